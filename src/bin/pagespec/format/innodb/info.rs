//! InnoDB's `info`.

use pagespec::innodb::layout::{Body, CompressionAlgorithm, SpaceFlags};
use pagespec::innodb::{Index, Schema, SpaceKind, SystemTable, Table, Tablespace};
use pagespec::{ErrorKind, PageNumber, PagedFile, Result};
use serde_json::{Value as Json, json};

use super::open::{schema, table, tablespace};
use crate::input::Input;
use crate::message::with_advice;

pub fn info(input: &Input<'_>) -> Result<Json> {
    let space = tablespace(input)?;
    let first = space.page(PageNumber(0))?;
    let mut facts = json!({
        "engine": engine(space.flags(), first.header.and_then(|header| header.previous)),
        "kind": space.kind(),
        "compression": compression(&space),
        "page_size": space.page_size(),
        "pages": space.page_count(),
        "space_id": space.header().map(|header| header.space_id),
        "flags": format!("{:#x}", space.flags().bits()),
        "checksum": first.sealed_with,
    });
    space.verify_supported().and_then(|()| space.verify_length()).unwrap_or_else(|error| input.lost(&error));
    if space.kind() == SpaceKind::Undo {
        return Ok(facts);
    }
    let is_one_asked_for = input.options.schema.is_some() || input.options.table.is_some();
    if !is_one_asked_for && space.verify_supported().is_ok() {
        let tables = tables(&space).inspect_err(|error| input.lost(error)).unwrap_or_default();
        if tables.len() > 1 {
            facts["tables"] = tables.into();
            return Ok(facts);
        }
    }
    match schema(input, &space).and_then(|schema| table(input, space, schema)) {
        Ok(table) => describe(input, &table, &mut facts),
        Err(error) if error.kind() == ErrorKind::Usage && !is_one_asked_for => input.note(with_advice(&error)),
        Err(_) if first.sealed_with.is_none() => {}
        Err(error) => input.lost(&error),
    }
    Ok(facts)
}

/// MySQL 8 writes its version where page 0 has no use for a left neighbour.
fn engine(flags: SpaceFlags, version: Option<PageNumber>) -> String {
    match (flags, version) {
        (_, Some(PageNumber(id @ 80_000..1_000_000))) if flags.has_sdi() => {
            format!("MySQL {}.{}.{}", id / 10_000, id / 100 % 100, id % 100)
        }
        _ if flags.has_sdi() => "MySQL 8".into(),
        (SpaceFlags::MySql(_), _) => "MySQL 5 or MariaDB".into(),
        _ => "MariaDB".into(),
    }
}

fn describe(input: &Input<'_>, table: &Table, facts: &mut Json) {
    let index = |index: Index<'_>| {
        let entries = index.rows().filter(|row| row.as_ref().inspect_err(|error| input.lost(error)).is_ok()).count();
        let columns = index.columns().map(|column| column.name.as_str());
        let key: Vec<&str> = match table.schema().indexes.iter().find(|known| known.name == index.name()) {
            Some(known) => known.parts.iter().map(|part| table.schema().columns[part.column].name.as_str()).collect(),
            None => columns.take(usize::from(index.root() != table.clustered().root())).collect(),
        };
        json!({ "name": index.name(), "id": index.id(), "key": key, "root": index.root(), "depth": index.depth().ok(), "entries": entries })
    };
    let indexes: Vec<Json> = table.indexes().map(index).collect();
    facts["table"] = json!(table.schema().name);
    facts["row_format"] = json!(table.row_format().map_or("COMPACT or DYNAMIC".into(), |format| format.to_string()));
    facts["record_style"] = json!(table.clustered().style());
    facts["rows"] = indexes[0]["entries"].clone();
    facts["columns"] = table
        .columns()
        .map(|column| json!({ "name": column.name, "nullable": column.nullable, "type": column.kind.to_string() }))
        .collect();
    facts["indexes"] = indexes.into();
}

/// The kind of compression, if there is any. MySQL marks page compression only on the pages.
fn compression(space: &Tablespace) -> Option<String> {
    const FIRST_PAGES: u32 = 8;
    if space.flags().compressed_page_size().is_some() {
        return Some(format!("ROW_FORMAT=COMPRESSED, of pages of {} bytes", space.flags().page_size()));
    }
    let algorithm = match space.flags() {
        SpaceFlags::FullCrc32(flags) => Some(CompressionAlgorithm(flags.compression())),
        _ => space.pages(1..FIRST_PAGES).flatten().find_map(|(_, page)| match page.body {
            Body::MySqlCompressed(page) => Some(page.algorithm),
            Body::MariaDbCompressed(page) => Some(page.algorithm),
            _ => None,
        }),
    };
    Some(format!("of whole pages, with {}", algorithm?.name()?.to_lowercase()))
}

/// The tables that a shared tablespace's dictionary lists. That of `ibdata1` also has those in other files.
fn tables(space: &Tablespace) -> Result<Vec<Json>> {
    let listed = |table: &SystemTable| {
        let clustered = table.indexes.iter().map(|index| &index.record).find(|index| index.kind.clustered());
        json!({
            "name": table.name(),
            "space_id": table.record.space_id,
            "columns": table.columns.len(),
            "indexes": table.indexes.len(),
            "index_id": clustered.map(|index| index.id),
            "root": clustered.and_then(|index| index.root),
        })
    };
    match space.kind() {
        SpaceKind::System | SpaceKind::General if space.flags().has_sdi() => {
            Ok(Schema::names_in_sdi(space)?.into_iter().map(|name| json!({ "name": name })).collect())
        }
        _ => Ok(space.system_tables()?.iter().map(listed).collect()),
    }
}

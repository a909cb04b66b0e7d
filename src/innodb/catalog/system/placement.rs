//! Finds a schema's table in the system tablespace, and compares the schema with what the dictionary knows.

use super::{SystemTable, system_tables};
use crate::innodb::layout::{MainType, SYSTEM_SPACE_ID, Style, SysColumn, Width};
use crate::innodb::schema::{Column, Placement, Schema, Server, Storage};
use crate::innodb::space::Space;
use crate::innodb::types::{Charset, ColumnType};
use crate::{Error, ErrorKind, Result, Source};

/// InnoDB adds this column for a full-text index, and keeps it when the index is dropped.
const DOCUMENT_ID: &str = "FTS_DOC_ID";
/// How many names an error lists.
const MOST_LISTED: usize = 20;

/// The schema with the roots that the `SYS_*` tables have for `table`, if `space` has those tables.
pub(crate) fn placed_in(mut schema: Schema, space: &Space<impl Source>, table: &str) -> Result<Schema> {
    if !space.has_system_tables() {
        return Ok(schema);
    }
    let found = system_table(space, table)?;
    // Only MySQL 5 and MariaDB have these tables. They tell which of them made the table of a hand-written statement.
    let readings = schema.as_read_by(&[Server::MariaDb, Server::OldMariaDb, Server::MySql5]);
    schema = readings.into_iter().find(|reading| found.verify(reading).is_ok()).unwrap_or(schema);
    found.verify(&schema).map_err(|error| error.context(format_args!("the schema contradicts {}", found.name())))?;
    schema.dictionary.placements = vec![found.placement()?];
    Ok(schema)
}

/// The table of that name, which must be stored in this file.
pub(crate) fn system_table(space: &Space<impl Source>, name: &str) -> Result<SystemTable> {
    let found = pick(&system_tables(space)?, name)?.clone();
    if found.record.space_id != SYSTEM_SPACE_ID {
        let (name, id) = (found.name(), found.record.space_id);
        return Err(Error::usage(format_args!("{name} is not in this file, but in the tablespace with the id {id}")));
    }
    Ok(found)
}

/// An exact match comes before one in another letter case, since a server on Unix tells the two apart.
fn pick<'t>(tables: &'t [SystemTable], wanted: &str) -> Result<&'t SystemTable> {
    let matching = |is_same: &dyn Fn(&str) -> bool| -> Vec<&SystemTable> {
        let is_wanted = |name: String| is_same(&name) || name.split_once('.').is_some_and(|(_, bare)| is_same(bare));
        tables.iter().filter(|table| is_wanted(table.name())).collect()
    };
    let mut found = matching(&|name| name == wanted);
    if found.is_empty() {
        found = matching(&|name| name.eq_ignore_ascii_case(wanted));
    }
    let partitions = matching(&|name| name.split_once('#').is_some_and(|(bare, _)| bare.eq_ignore_ascii_case(wanted)));
    let (trouble, candidates) = match (&found[..], partitions.is_empty()) {
        (&[only], _) => return Ok(only),
        ([], true) => ("is not in the dictionary", tables.iter().filter(|table| table.is_stored_here()).collect()),
        ([], false) => ("has partitions", partitions),
        _ => ("is in several databases", found),
    };
    let mut names: Vec<String> = candidates.iter().take(MOST_LISTED).map(|table| table.name()).collect();
    names.extend((candidates.len() > MOST_LISTED).then(|| format!("and {} more", candidates.len() - MOST_LISTED)));
    let advice = if names.is_empty() {
        "this file holds no table".to_owned()
    } else {
        format!("name one of: {}", names.join(", "))
    };
    Err(Error::usage(format_args!("the table {wanted} {trouble}; {advice}")))
}

impl SystemTable {
    /// Whether it is a user's table whose rows are in the system tablespace.
    fn is_stored_here(&self) -> bool {
        self.record.space_id == SYSTEM_SPACE_ID && self.record.name.contains(&b'/')
    }

    fn placement(&self) -> Result<Placement> {
        let mut indexes: Vec<_> = self.indexes.iter().map(|index| &index.record).collect();
        indexes.sort_by_key(|index| !index.kind.clustered());
        if !indexes.first().is_some_and(|first| first.kind.clustered() && first.root.is_some()) {
            return Err(Error::damaged(format_args!("the dictionary has no clustered root for {}", self.name())));
        }
        let roots = indexes
            .iter()
            .filter_map(|index| Some((String::from_utf8_lossy(&index.name).into(), index.root?, index.id)));
        Ok(Placement { space_id: SYSTEM_SPACE_ID, roots: roots.collect(), core_columns: None })
    }

    /// Columns may go by other names, as they do in a schema that was written from memory, but not by each other's.
    fn verify(&self, schema: &Schema) -> Result<()> {
        let is_named = |column: &SysColumn, name: &str| column.name.eq_ignore_ascii_case(name.as_bytes());
        let known = self
            .columns
            .iter()
            .filter(|column| !column.precise_type.is_virtual() && *column.name != *DOCUMENT_ID.as_bytes());
        let stated =
            schema.columns.iter().filter(|column| column.storage != Storage::Virtual && column.name != DOCUMENT_ID);
        let (known, stated): (Vec<_>, Vec<_>) = (known.collect(), stated.collect());
        if known.len() != stated.len() {
            return Err(mismatch(format_args!("it has {} stored columns, not {}", known.len(), stated.len())));
        }
        for (position, (listed, column)) in known.iter().zip(&stated).enumerate() {
            let moved = known.iter().position(|other| is_named(other, &column.name)).filter(|&other| other != position);
            let moved = moved.map(|other| format!("it is column {}, not {}", other + 1, position + 1));
            if let Some(difference) = moved.or_else(|| difference(listed, column)) {
                return Err(column.context(mismatch(difference)));
            }
        }

        let clustered = self.indexes.iter().find(|index| index.record.kind.clustered());
        let known_key = clustered.iter().flat_map(|index| &index.fields);
        let stated_key = schema.clustered_index().into_iter().flat_map(|index| &index.parts);
        let known_positions = known_key.clone().map(|field| known.iter().position(|column| column.name == field.name));
        if !known_positions
            .eq(stated_key.map(|part| stated.iter().position(|&column| *column == schema.columns[part.column])))
        {
            let names: Vec<_> = known_key.map(|field| String::from_utf8_lossy(&field.name)).collect();
            return Err(mismatch(format_args!("its rows have the key ({})", names.join(", "))));
        }
        Ok(())
    }
}

/// What the dictionary has on a column, where that would make it read otherwise than the schema says.
fn difference(known: &SysColumn, stated: &Column) -> Option<String> {
    let SysColumn { main_type, precise_type, length, .. } = *known;
    if precise_type.not_null() == stated.nullable {
        return Some(if stated.nullable { "it is NOT NULL" } else { "it can be NULL" }.to_owned());
    }
    let charset = Charset::from_collation_id(precise_type.collation().into()).ok();
    if let Some((known, _)) = charset.zip(stated.kind.charset()).filter(|(known, stated)| known != stated) {
        return Some(format!("it has the character set {known}"));
    }
    let is_blob = [MainType::BLOB, MainType::GEOMETRY].contains(&main_type);
    let has_width = match stated.kind.width(Style::Old, None) {
        Width::Blob => is_blob,
        Width::Fixed(width) => !is_blob && length == u32::from(width),
        // Of a variable field, only the size of its length matters.
        width => !is_blob && width.is_long() == Width::Variable(length).is_long(),
    };
    let has_type = match stated.kind {
        ColumnType::Integer { unsigned, .. } => main_type == MainType::INTEGER && unsigned == precise_type.unsigned(),
        ColumnType::Float | ColumnType::Double => [MainType::FLOAT, MainType::DOUBLE].contains(&main_type),
        // The older temporal types are integers.
        ColumnType::Time(_) | ColumnType::DateTime(_) | ColumnType::Timestamp(_) | ColumnType::Decimal { .. } => {
            main_type == MainType::FIXED_BINARY
        }
        _ => true,
    };
    let sign = if main_type == MainType::INTEGER && precise_type.unsigned() { ", unsigned" } else { "" };
    let name = main_type.name().unwrap_or("unknown");
    (!has_width || !has_type)
        .then(|| format!("InnoDB stores it as {name} of {length} bytes{sign}, not as {}", stated.kind))
}

fn mismatch(message: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Mismatch, message)
}

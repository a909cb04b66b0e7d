//! InnoDB's part of the commands.

mod build;
mod info;
mod open;
mod rows;
pub mod scan;

use std::fs::File;
use std::path::Path;

use pagespec::arbitrary::Unstructured;
use pagespec::innodb::layout::{Page, SpaceFlags};
use pagespec::innodb::{self, Index, Schema, SpaceKind, Table, Tablespace};
use pagespec::{ErrorKind, Explanation, PageNumber, PagedFile, Report, Result};
use serde_json::{Value as Json, json};

use self::open::{note_assumptions, schema, table, tablespace};
use super::{Format, has_extension};
use crate::input::Input;
use crate::parallel::ordered;
use crate::request::{self, generate};
use crate::text::RowInput;

pub struct Innodb;

impl Format for Innodb {
    type File = Tablespace;

    const EXTENSIONS: &[&str] = &["ibd"];
    const OPTIONS: &[&str] = &[
        "--output sql",
        "--index",
        "--deleted",
        "--scan",
        "--ignore-checksums",
        "--history",
        "--checksum",
        "--engine",
    ];

    fn recognizes(file: &File) -> bool {
        innodb::recognizes(file)
    }

    /// Doublewrite files and redo logs may start like a tablespace, and are none.
    fn is_data_file(path: &Path) -> bool {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit() || letter == '_');
        has_extension(path, &["ibd", "ibu"]) || matches!(stem, "ibdata" | "undo") && stem != name
    }

    /// With the schema if there is one that can be used. Only one that was asked for must be.
    fn open(input: &Input<'_>) -> Result<Tablespace> {
        let space = tablespace(input)?;
        if space.verify_supported().is_err() || space.kind() == SpaceKind::Undo {
            return Ok(space);
        }
        let table = match schema(input, &space) {
            Err(error) if input.options.schema.is_some() || input.options.table.is_some() => return Err(error),
            schema => schema.and_then(|schema| table(input, tablespace(input)?, schema)),
        };
        Ok(table.map(Table::into_tablespace).unwrap_or_else(|error| {
            input.note(format_args!("{error}; new-style records are read only as far as their headers"));
            space
        }))
    }

    fn info(input: &Input<'_>) -> Result<Json> {
        let space = tablespace(input)?;
        let first = space.page(PageNumber(0))?;
        let mut facts = json!({
            "engine": engine(space.flags(), first.header.and_then(|header| header.previous)),
            "kind": space.kind(),
            "compression": info::compression(&space),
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
            let tables = info::tables(&space).inspect_err(|error| input.lost(error)).unwrap_or_default();
            if tables.len() > 1 {
                facts["tables"] = tables.into();
                return Ok(facts);
            }
        }
        match schema(input, &space).and_then(|schema| table(input, space, schema)) {
            Ok(table) => describe(input, &table, &mut facts),
            Err(error) if error.kind() == ErrorKind::Usage && !is_one_asked_for => input.note(error),
            Err(_) if first.sealed_with.is_none() => {}
            Err(error) => input.lost(&error),
        }
        Ok(facts)
    }

    fn rows(input: &Input<'_>, args: &request::rows::Args, printer: &request::rows::Printer<'_>) -> Result<()> {
        rows::rows(input, args, printer)
    }

    fn inflated(file: &Tablespace, number: PageNumber) -> Result<(Page, Explanation)> {
        Ok((file.inflated_page(number)?, file.explain_inflated(number)?))
    }

    fn check(file: &Tablespace) -> Result<Report> {
        let mut report = file.check_pages(1..1)?;
        ordered(file.check_parts()?.iter(), &mut report, |part, (), turn| {
            let own = file.check_part(part)?;
            *turn.wait()? += own;
            Ok(())
        })?;
        Ok(report)
    }

    fn build(args: &request::build::Args, rows: RowInput, output: &mut File) -> Result<()> {
        let schema = Schema::open(&args.schema, args.table())?;
        args.table.as_deref().map_or(Ok(()), |table| schema.verify_name(table))?;
        note_assumptions(&schema, None);
        let mut builder = build::start(args, &schema, output)?;
        build::input::push_all(rows, &mut builder)?;
        build::finish(args, builder)
    }

    fn generate(args: &generate::Args, u: &mut Unstructured<'_>) -> Result<Vec<(&'static str, Vec<u8>)>> {
        build::generate(args, u)
    }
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

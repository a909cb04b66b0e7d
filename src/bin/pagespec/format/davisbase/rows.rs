//! DavisBase's `rows`.

use pagespec::davisbase::{Index, Kind, Part, Schema, Table};
use pagespec::{PageNumber, Result};

use super::lines::Keys;
use super::open::{open, schema, schema_or_beside};
use crate::input::Input;
use crate::message::usage;
use crate::request::rows;
use crate::request::rows::Output;

pub fn rows(input: &Input<'_>, args: &rows::Args, printer: &rows::Printer<'_>) -> Result<()> {
    let tree = open(input)?;
    tree.dialect_hint().into_iter().for_each(|hint| input.note(hint));
    match tree.kind() {
        Kind::Index if args.output == Output::Sql => Err(usage("--output sql needs a table, and this is an index")),
        Kind::Table => print_rows(input, &tree.table()?, args, printer),
        Kind::Index => print_entries(input, &tree.index()?, args, printer),
    }
}

fn print_rows(input: &Input<'_>, table: &Table<'_>, args: &rows::Args, printer: &rows::Printer<'_>) -> Result<()> {
    let rowid =
        |text: &str| text.trim().parse::<i32>().map_err(|_| usage(format_args!("expected a rowid, found {text:?}")));
    let parts = table.parts()?;
    note_left_out(input, &parts);
    let parts = match args.bounds(rowid)? {
        Some(bounds) => vec![table.scan::<i32>(bounds)?],
        None => parts.iter().map(|part| table.rows_in(part)).collect(),
    };
    if args.output == Output::Sql {
        let missing = || usage("--output sql needs the columns' names: give --schema, as no catalog lists the table");
        let inserts = schema_or_beside(input)?.ok_or_else(missing)?.inserts();
        return printer.insert(parts.into_iter(), |row, batch| inserts.push(row, batch));
    }
    if printer.is_csv() {
        printer.header(["rowid".to_owned()].into_iter().chain(column_names(input, table)?))?;
    }
    let keys = Keys::new();
    printer.print(parts.into_iter(), |row, cells| keys.row(row.rowid(), row.values(), cells))
}

fn print_entries(input: &Input<'_>, index: &Index<'_>, args: &rows::Args, printer: &rows::Printer<'_>) -> Result<()> {
    let parts = index.parts()?;
    note_unreached(input, &parts);
    note_left_out(input, &parts);
    let parts = match args.bounds(|text| Ok(text.to_owned()))? {
        Some(bounds) => vec![index.scan::<String>(bounds)?],
        None => parts.iter().map(|part| index.rows_in(part)).collect(),
    };
    printer.header(["key", "rowids"])?;
    let keys = Keys::new();
    printer.print(parts.into_iter(), |entry, cells| keys.entry(&entry.key(), entry.rowids(), cells))
}

fn note_unreached(input: &Input<'_>, parts: &[Part]) {
    if let Some(pages) = some_pages(parts.iter().flat_map(Part::unreached_pages)) {
        input.note(format_args!("the tree does not reach {pages}; the entries there are given all the same"));
    }
}

fn note_left_out(input: &Input<'_>, parts: &[Part]) {
    if let Some(pages) = some_pages(parts.iter().flat_map(Part::undercounted_pages).copied()) {
        let cause = "either the count was not raised or they were deleted";
        input.note(format_args!("{pages}: whole cells lie past the cell count, and are not given: {cause}"));
    }
}

fn some_pages(mut pages: impl Iterator<Item = PageNumber>) -> Option<String> {
    Some(match (pages.next()?, pages.count()) {
        (first, 0) => format!("page {first}"),
        (first, more) => format!("page {first} and {more} more"),
    })
}

/// From `--schema`, else from the catalog, unless that disagrees with the first row; else they are numbered.
fn column_names(input: &Input<'_>, table: &Table<'_>) -> Result<Vec<String>> {
    let width = table.seek(i32::MIN).into_iter().flatten().flatten().next().map(|row| row.values().len());
    let names = |schema: Schema| schema.columns.into_iter().map(|column| column.name).collect::<Vec<_>>();
    match (schema(input)?.map(names), width) {
        (Some(names), _) if width.is_none_or(|width| width == names.len()) => return Ok(names),
        (Some(names), Some(width)) => {
            input.note(format_args!(
                "the schema has {} columns and the rows {width}, so they are numbered",
                names.len()
            ));
        }
        _ => {}
    }
    Ok((1..=width.unwrap_or(0)).map(|number| format!("column{number}")).collect())
}

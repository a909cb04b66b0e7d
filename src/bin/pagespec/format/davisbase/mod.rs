//! DavisBase tables, indexes and database folders.

use std::fs::File;
use std::path::{Path, PathBuf};

use pagespec::arbitrary::Unstructured;
use pagespec::davisbase::generate::{Config, Damaged, Valid};
use pagespec::davisbase::layout::RowId;
use pagespec::davisbase::{
    BuildOptions, Builder, CatalogTable, ColumnType, Database, Index, IndexBuilder, Kind, Part, Schema, Table, Tree,
    recognizes,
};
use pagespec::{Error, ErrorKind, PageNumber, PagedFile, Result, Value};
use serde_json::{Value as Json, json};

use super::Format;
use crate::input::Input;
use crate::lines::{Cells, Key, Lines};
use crate::message::usage;
use crate::request::rows::Output;
use crate::request::{build, generate, rows};
use crate::text::{self, RowInput, parse_json, read_text};

pub struct DavisBase;

impl Format for DavisBase {
    type File = Tree;

    const EXTENSIONS: &[&str] = &["tbl", "ndx"];
    const OPTIONS: &[&str] = &["--column", "--output sql"];

    fn recognizes(file: &File) -> bool {
        recognizes(file)
    }

    fn open(input: &Input<'_>) -> Result<Tree> {
        let file = input.file()?;
        match input.options.page_size {
            page_size if input.options.format.is_some() => Tree::lenient(file, page_size),
            Some(page_size) if file.metadata()?.len() > 0 => Tree::with_page_size(file, page_size),
            _ => Tree::open(input.path),
        }
        .map_err(|error| match error.kind() {
            ErrorKind::Unsupported | ErrorKind::UnknownFormat => {
                let advice = "--format davisbase reads it as the edition with a 16-byte header all the same";
                Error::new(error.kind(), format_args!("{error}; {advice}"))
            }
            _ => error,
        })
    }

    fn info(input: &Input<'_>) -> Result<Json> {
        if input.path.is_dir() { folder_info(input) } else { file_info(input, &Self::open(input)?) }
    }

    fn rows(input: &Input<'_>, args: &rows::Args, printer: &rows::Printer<'_>) -> Result<()> {
        let tree = Self::open(input)?;
        tree.dialect_hint().into_iter().for_each(|hint| input.note(hint));
        match tree.kind() {
            Kind::Index if args.output == Output::Sql => Err(usage("--output sql needs a table, and this is an index")),
            Kind::Table => print_rows(input, &tree.table()?, args, printer),
            Kind::Index => print_entries(input, &tree.index()?, args, printer),
        }
    }

    fn build(args: &build::Args, rows: RowInput, output: &mut File) -> Result<()> {
        let schema = Schema::from_sql(&read_text(&args.schema)?, args.table())?;
        let mut options = BuildOptions::default();
        options.page_size = args.page_size.unwrap_or(options.page_size);
        if let Some(column) = &args.column {
            let mut builder = IndexBuilder::new(output, &schema, column, &options)?;
            for_each_row(rows, &schema, |rowid, values| builder.push(rowid, values))?;
            return builder.finish().map(drop);
        }
        if args.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(Kind::Index.extension())) {
            return Err(usage("an index needs --column"));
        }
        let mut builder = Builder::new(output, &schema, &options)?;
        for_each_row(rows, &schema, |rowid, values| builder.push(rowid, values))?;
        builder.finish().map(drop)
    }

    fn generate(args: &generate::Args, u: &mut Unstructured<'_>) -> Result<Vec<(&'static str, Vec<u8>)>> {
        let mut config = if args.all_forms { Config::all() } else { Config::default() };
        if let Some(size) = args.page_size {
            // A generator never fails, so it would pass over a size that the format does not allow.
            Tree::with_page_size(Vec::new(), size)?;
            config.page_sizes = vec![size];
        }
        if args.damage {
            let table = Damaged::of_kind(Kind::Table, &config, u).map_err(usage)?;
            let index = Damaged::of_kind(Kind::Index, &config, u).map_err(usage)?;
            return Ok(vec![
                ("tbl.damage.json", generate::damage_json(table.damage)),
                ("ndx.damage.json", generate::damage_json(index.damage)),
                ("tbl", table.bytes),
                ("ndx", index.bytes),
            ]);
        }
        let valid = Valid::generate(&config, u).map_err(usage)?;
        let (keys, mut rows, mut entries) = (Keys::new(), Lines::default(), Lines::default());
        for (rowid, values) in valid.rows {
            rows.row(|cells| keys.row(rowid, values, cells))?;
        }
        for (key, rowids) in valid.index.entries {
            entries.row(|cells| keys.entry(&key, rowids, cells))?;
        }
        Ok(vec![
            ("tbl", valid.bytes),
            ("tbl.rows.jsonl", rows.bytes),
            ("ndx", valid.index.bytes),
            ("ndx.rows.jsonl", entries.bytes),
        ])
    }
}

fn for_each_row(
    rows: RowInput,
    schema: &Schema,
    mut push: impl FnMut(RowId, &[Value<'_>]) -> Result<()>,
) -> Result<()> {
    #[derive(serde::Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Line<'a> {
        rowid: RowId,
        #[serde(borrow)]
        values: Vec<Value<'a>>,
    }
    let (keys, mut count) = (Keys::new(), 0);
    let chunks = rows.chunks(csv_columns(schema), move |row, cells| {
        count += 1;
        cells.value(&keys.rowid, row[0].as_ref().unwrap_or(&count.into()));
        cells.spread(&keys.values, row[1..].iter().map(|value| value.clone().unwrap_or_default()));
    });
    chunks?.for_each_line(|line| parse_json(line).and_then(|Line { rowid, values }| push(rowid, &values)))
}

/// Rows without a `rowid` are numbered from 1. Without a schema, `rows` calls the columns `column1` and so on.
fn csv_columns(schema: &Schema) -> Vec<text::Column> {
    let stored = schema.columns.iter().zip(1..).map(|(column, number)| {
        let kind = match column.kind {
            ColumnType::Text => text::Kind::Text,
            ColumnType::Float | ColumnType::Double => text::Kind::Fractional,
            ColumnType::Time | ColumnType::DateTime | ColumnType::Date => text::Kind::Other,
            _ => text::Kind::Integer,
        };
        text::Column {
            alias: Some(format!("column{number}")),
            ..text::Column::new(&column.name, kind, column.nullable)
        }
    });
    [text::Column::new("rowid", text::Kind::Integer, false).optional()].into_iter().chain(stored).collect()
}

/// Spells rows and entries.
struct Keys {
    rowid: Key,
    values: Key,
    key: Key,
    rowids: Key,
}

impl Keys {
    fn new() -> Self {
        let [rowid, values, key, rowids] = ["rowid", "values", "key", "rowids"].map(Key::new);
        Self { rowid, values, key, rowids }
    }

    fn row<'v>(&self, rowid: RowId, values: impl IntoIterator<Item = Value<'v>>, cells: &mut Cells<'_>) -> Result<()> {
        cells.value(&self.rowid, &rowid.0.into());
        cells.spread(&self.values, values);
        Ok(())
    }

    fn entry(&self, key: &Value<'_>, rowids: impl IntoIterator<Item = RowId>, cells: &mut Cells<'_>) -> Result<()> {
        cells.value(&self.key, key);
        cells.array(&self.rowids, rowids.into_iter().map(|rowid| rowid.0.into()));
        Ok(())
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
        let inserts = schema(input)?.ok_or_else(missing)?.inserts();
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

fn schema(input: &Input<'_>) -> Result<Option<Schema>> {
    let name = input.options.table.as_deref().or_else(|| input.path.file_stem()?.to_str());
    match &input.options.schema {
        Some(path) => Schema::from_sql(&read_text(path)?, name).map(Some),
        None => {
            Ok(Database::containing(input.path).ok().and_then(|database| Some(database.table(name?)?.schema.clone())))
        }
    }
}

fn file_info(input: &Input<'_>, tree: &Tree) -> Result<Json> {
    tree.dialect_hint().into_iter().for_each(|hint| input.note(hint));
    let mut info = json!({
        "kind": tree.kind().to_string(),
        "page_size": tree.page_size(),
        "pages": tree.page_count(),
        "root": tree.root(),
        "depth": tree.depth().ok(),
    });
    let lost = |error: Error| input.lost(&error);
    match tree.kind() {
        Kind::Table => {
            info["rows"] = count(tree.table()?.rows(), lost).into();
            info["columns"] = schema(input)?.as_ref().map(columns).into();
        }
        Kind::Index => {
            info["key_type"] = tree.index()?.key_type()?.map(ColumnType::name).into();
            info["entries"] = count(tree.index()?.rows(), lost).into();
        }
    }
    Ok(info)
}

fn folder_info(input: &Input<'_>) -> Result<Json> {
    let database = Database::open(input.path)?;
    database.faults().iter().for_each(|fault| input.lost(fault));
    let table = |CatalogTable { schema, path, indexes, .. }: &CatalogTable| {
        let lost = |error: Error| input.lost(&error.context(&schema.name));
        let rows =
            |path: &Path| Tree::open(path).and_then(|tree| Ok(count(tree.table()?.rows(), lost))).map_err(lost).ok();
        let index = |(column, path): &(String, PathBuf)| json!({ "column": column, "file": path.to_string_lossy() });
        json!({
            "name": schema.name,
            "file": path.as_deref().map(Path::to_string_lossy),
            "rows": path.as_deref().and_then(rows),
            "columns": columns(schema),
            "indexes": indexes.iter().map(index).collect::<Json>(),
        })
    };
    Ok(json!({ "kind": "database", "tables": database.tables().iter().map(table).collect::<Json>() }))
}

fn count<T>(rows: impl Iterator<Item = Result<T>>, lost: impl Fn(Error)) -> usize {
    rows.filter_map(|row| row.map_err(&lost).ok()).count()
}

fn columns(schema: &Schema) -> Json {
    let columns = schema.columns.iter();
    columns
        .map(|column| json!({ "name": column.name, "type": column.kind.name(), "nullable": column.nullable }))
        .collect()
}

//! DavisBase's `build`.

use std::fs::File;

use pagespec::davisbase::layout::RowId;
use pagespec::davisbase::{BuildOptions, Builder, ColumnType, IndexBuilder, Kind, Schema};
use pagespec::{Result, Value};

use super::lines::Keys;
use crate::message::usage;
use crate::request::build;
use crate::text::{self, RowInput, parse_json, read_text};

pub fn build(args: &build::Args, rows: RowInput, output: &mut File) -> Result<()> {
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
pub fn csv_columns(schema: &Schema) -> Vec<text::Column> {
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

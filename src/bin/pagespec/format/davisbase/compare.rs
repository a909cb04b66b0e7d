//! DavisBase's `compare`.

use pagespec::davisbase::layout::{Cell, Datum};
use pagespec::davisbase::{Column, ColumnType, Index, Kind, Schema, Tree};
use pagespec::{Likeness, PagedFile, Result, Value};

use super::build::csv_columns;
use super::open::{open, schema_or_beside};
use crate::input::Input;
use crate::request::compare::Sides;
use crate::text::{self, Record, RowInput};

pub fn sides(input: &Input<'_>, rows: RowInput) -> Result<Vec<Sides>> {
    let tree = open(input)?;
    Ok(vec![match tree.kind() {
        Kind::Table => of_table(input, &tree, rows)?,
        Kind::Index => of_index(&tree.index()?, rows)?,
    }])
}

fn of_table(input: &Input<'_>, tree: &Tree, rows: RowInput) -> Result<Sides> {
    let mut expected = Vec::new();
    for row in tree.table()?.rows() {
        expected.push(row.map(|row| [vec![row.rowid().0.into()], row.to_vec()].concat())?);
    }
    let schema = schema_or_beside(input)?.map_or_else(|| stored_schema(tree), Ok)?;
    let likeness = [Likeness::Plain].into_iter().chain(schema.columns.iter().map(|column| likeness(column.kind)));
    let named = csv_columns(&schema);
    let mut columns: Vec<_> = named.iter().map(|column| column.name.clone()).zip(likeness).collect();
    let mut found = rows.records(named, Some("values"))?;
    // Many readers do not show rowids.
    if !found.is_empty() && found.iter().all(|record| record[0].is_none()) {
        columns.remove(0);
        expected.iter_mut().for_each(|row| drop(row.remove(0)));
        found.iter_mut().for_each(|record| drop(record.remove(0)));
    }
    Ok(Sides { part: None, columns, expected, found: found.into_iter().map(with_nulls).collect() })
}

/// Numbered columns, of as much of their type as the comparison needs. Each stored value states its own.
fn stored_schema(tree: &Tree) -> Result<Schema> {
    let mut kinds = Vec::new();
    for page in tree.pages(..) {
        for cell in page?.1.cells() {
            let Cell::TableLeaf(cell) = cell else { continue };
            kinds.resize(kinds.len().max(cell.record.values.len()), ColumnType::Int);
            for (kind, datum) in kinds.iter_mut().zip(&cell.record.values) {
                *kind = match datum {
                    Datum::Float(_) if *kind != ColumnType::Double => ColumnType::Float,
                    Datum::Double(_) => ColumnType::Double,
                    Datum::Text(_) => ColumnType::Text,
                    Datum::Time(_) | Datum::DateTime(_) | Datum::Date(_) => ColumnType::DateTime,
                    _ => *kind,
                };
            }
        }
    }
    let column = |(kind, number)| Column::new(format!("column{number}"), kind).or_null();
    Ok(Schema::new("", kinds.into_iter().zip(1_usize..).map(column)))
}

fn of_index(index: &Index<'_>, rows: RowInput) -> Result<Sides> {
    let mut expected = Vec::new();
    for entry in index.rows() {
        let entry = entry?;
        let rowids = serde_json::Value::from_iter(entry.rowids().map(|rowid| rowid.0));
        expected.push(vec![entry.key().into_owned(), rowids.to_string().into()]);
    }
    let kind = index.key_type()?.unwrap_or(ColumnType::Text);
    let mut named = csv_columns(&Schema::new("", [Column::new("key", kind).or_null()])).split_off(1);
    named.push(text::Column::new("rowids", text::Kind::Text, false));
    let columns = named.iter().map(|column| column.name.clone()).zip([likeness(kind), Likeness::Json]).collect();
    Ok(Sides { part: None, columns, expected, found: rows.records(named, None)?.into_iter().map(with_nulls).collect() })
}

fn likeness(kind: ColumnType) -> Likeness {
    if kind == ColumnType::Float { Likeness::Single } else { Likeness::Plain }
}

fn with_nulls(record: Record) -> Vec<Value<'static>> {
    record.into_iter().map(Option::unwrap_or_default).collect()
}

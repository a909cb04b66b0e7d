//! DavisBase.

mod build;
mod check;
mod command;
mod generate;
mod layout;
mod open;
mod read;
mod view;

use std::io::Cursor;
use std::path::PathBuf;

use pagespec::davisbase::layout::{Page, PageHeader, RowId};
use pagespec::davisbase::{BuildOptions, Builder, IndexBuilder, Schema, Tree};
use pagespec::{PageModel, PagedFile, Result, Value};

const DOGS: &str = "ramse/dogs/table/dogs.tbl";
const DOG_NAMES: &str = "ramse/dogs/table/dogs.name.ndx";
const KINDS: &str = "ramse/index_types/table/kinds.tbl";

type Rows = Vec<(RowId, Vec<Value<'static>>)>;
type Entries = Vec<(Value<'static>, Vec<RowId>)>;

fn sample(name: &str) -> PathBuf {
    crate::support::files::sample("davisbase", name)
}

fn bytes_of(name: &str) -> Vec<u8> {
    std::fs::read(sample(name)).unwrap()
}

fn schema(columns: &str) -> Schema {
    Schema::from_sql(&format!("CREATE TABLE t ({columns})"), None).unwrap()
}

fn options(page_size: usize, fill_percent: u8) -> BuildOptions {
    let mut options = BuildOptions::default();
    (options.page_size, options.fill_percent) = (page_size, fill_percent);
    options
}

/// Rows 1 to `count`, each with ten times its rowid.
fn tens(count: i32) -> Rows {
    (1..=count).map(|rowid| (RowId(rowid), vec![(10 * rowid).into()])).collect()
}

fn build_table(schema: &Schema, rows: &Rows, options: &BuildOptions) -> Result<Vec<u8>> {
    let mut builder = Builder::new(Cursor::new(Vec::new()), schema, options)?;
    rows.iter().try_for_each(|(rowid, values)| builder.push(*rowid, values))?;
    Ok(builder.finish()?.into_inner())
}

/// An index on the first column.
fn build_index(schema: &Schema, rows: &Rows, options: &BuildOptions) -> Result<Vec<u8>> {
    let mut builder = IndexBuilder::new(Cursor::new(Vec::new()), schema, &schema.columns[0].name, options)?;
    rows.iter().try_for_each(|(rowid, values)| builder.push(*rowid, values))?;
    Ok(builder.finish()?.into_inner())
}

fn rows_of(bytes: &[u8]) -> Rows {
    let tree = Tree::new(bytes).unwrap();
    let rows = tree.table().unwrap().rows().map(Result::unwrap);
    rows.map(|row| (row.rowid(), row.values().map(Value::into_owned).collect())).collect()
}

fn entries_of(bytes: &[u8]) -> Entries {
    let tree = Tree::new(bytes).unwrap();
    let entries = tree.index().unwrap().rows().map(Result::unwrap);
    entries.map(|entry| (entry.key().into_owned(), entry.rowids().collect())).collect()
}

#[track_caller]
fn assert_no_finding(bytes: &[u8]) {
    assert_eq!(Tree::new(bytes).unwrap().check().unwrap().findings(), []);
}

/// A file of 512-byte pages with one of them changed.
fn edited(mut bytes: Vec<u8>, number: usize, edit: impl FnOnce(&mut PageHeader, &mut Page)) -> Vec<u8> {
    let place = &mut bytes[512 * number..][..512];
    let mut page = Page::parse(place).unwrap();
    let mut header = page.header.unwrap();
    edit(&mut header, &mut page);
    page.header = Some(header);
    place.copy_from_slice(&page.to_bytes().unwrap());
    bytes
}

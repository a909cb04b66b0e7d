//! InnoDB.

mod as_servers_mean;
mod build;
mod cases;
mod collations;
mod damage;
mod definition;
mod editing;
mod engines;
mod frm;
mod generate;
mod histories;
mod json;
mod layout;
mod mariadb;
mod named_engine;
mod options;
mod read;
mod records;
mod recovery;
mod schema;
mod server;
mod spaces;
mod stale;
mod types;
mod weights;

use std::io::Cursor;
use std::path::Path;

use pagespec::Value;
use pagespec::innodb::layout::ExportFile;
use pagespec::innodb::{BuildOptions, Builder, Rows, Schema, Table, Tablespace};
use serde_json::Value as Json;

use crate::support::files::sample;

fn sample_table(name: &str) -> Table {
    Table::open(sample("innodb", &format!("{name}.ibd"))).unwrap()
}

fn table_of(bytes: Vec<u8>, schema: &Schema) -> Table<Vec<u8>> {
    Table::new(Tablespace::new(bytes).unwrap(), schema.clone()).unwrap()
}

fn build<'v>(schema: &Schema, options: &BuildOptions, rows: impl IntoIterator<Item = Vec<Value<'v>>>) -> Vec<u8> {
    build_for(schema, options, rows).bytes
}

/// A built file, with the table that it is to be imported into.
struct Built {
    bytes: Vec<u8>,
    schema: Schema,
    export_file: Option<ExportFile>,
}

fn build_for<'v>(schema: &Schema, options: &BuildOptions, rows: impl IntoIterator<Item = Vec<Value<'v>>>) -> Built {
    let mut builder = Builder::new(Cursor::new(Vec::new()), schema, options).unwrap();
    rows.into_iter().for_each(|row| builder.push(&row).unwrap());
    let (schema, export_file) = (builder.schema().clone(), builder.export_file());
    Built { bytes: builder.finish().unwrap().into_inner(), schema, export_file }
}

fn page_size(page_size: usize) -> BuildOptions {
    let mut options = BuildOptions::default();
    options.page_size = page_size;
    options
}

fn sql(text: &str) -> Schema {
    Schema::from_sql(text, None).unwrap()
}

fn ids<S: pagespec::Source>(rows: Rows<'_, S>) -> Vec<i64> {
    rows.map(|row| row.unwrap().get("id").unwrap().as_i64().unwrap()).collect()
}

/// Rows as the `rows` command spells them.
fn as_json(schema: &Schema, rows: &[Vec<Value<'_>>]) -> Vec<Json> {
    let object = |row: &Vec<Value<'_>>| {
        schema
            .stored_columns()
            .zip(row)
            .map(|(column, value)| (column.name.clone(), serde_json::json!(value)))
            .collect()
    };
    rows.iter().map(object).collect()
}

/// The corpus's folder of InnoDB files, for the tests of what only MySQL writes.
fn corpus(name: &str) -> Option<std::path::PathBuf> {
    std::env::var_os("PAGESPEC_CORPUS").map(|corpus| Path::new(&corpus).join("innodb").join(name))
}

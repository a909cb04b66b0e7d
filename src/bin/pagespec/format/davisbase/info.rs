//! DavisBase's `info`.

use std::path::{Path, PathBuf};

use pagespec::davisbase::{CatalogTable, ColumnType, Database, Kind, Schema, Tree};
use pagespec::{Error, PagedFile, Result};
use serde_json::{Value as Json, json};

use super::open::{open, schema};
use crate::input::Input;

pub fn info(input: &Input<'_>) -> Result<Json> {
    if input.path.is_dir() { folder_info(input) } else { file_info(input, &open(input)?) }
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

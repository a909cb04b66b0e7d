//! The part of the commands for a `.frm`.

use std::fs::File;
use std::path::Path;

use pagespec::innodb::{FrmFile, Schema};
use pagespec::{Error, ErrorKind, Result};
use serde_json::{Value as Json, json};

use super::{Format, has_extension};
use crate::input::Input;
use crate::message::usage;
use crate::request::{build, compare, rows};
use crate::text::RowInput;

pub struct Frm;

impl Format for Frm {
    type File = FrmFile;

    const EXTENSIONS: &[&str] = &["frm"];
    const OPTIONS: &[&str] = &[];

    fn recognizes(file: &File) -> bool {
        FrmFile::recognizes(file)
    }

    /// Views and the tables of other engines have a `.frm` too.
    fn is_data_file(path: &Path) -> bool {
        let is_foreign = |error: Error| error.kind() == ErrorKind::Unsupported;
        let read = |file| FrmFile::new(file).and_then(|file| Schema::from_frm(file.frm()?, String::new()));
        has_extension(path, Self::EXTENSIONS) && !File::open(path).is_ok_and(|file| read(file).is_err_and(is_foreign))
    }

    fn open(input: &Input<'_>) -> Result<FrmFile> {
        FrmFile::new(input.file()?)
    }

    fn info(input: &Input<'_>) -> Result<Json> {
        let file = Self::open(input)?;
        let frm = file.frm()?;
        let schema = Schema::from_frm(frm, Schema::table_name(input.path).unwrap_or_default())?;
        let (server, id) = (if frm.header.is_mariadb_10() { "MariaDB" } else { "MySQL" }, frm.header.server_version);
        let columns = schema.columns.iter().map(|column| {
            json!({ "name": column.name, "nullable": column.nullable, "generated": column.generated, "type": column.kind.to_string() })
        });
        let indexes = schema.indexes.iter().map(|index| {
            let key: Vec<&str> = index.parts.iter().map(|part| schema.columns[part.column].name.as_str()).collect();
            json!({ "name": index.name, "key": key })
        });
        Ok(json!({
            "engine": format!("{server} {}.{}.{}", id / 10_000, id / 100 % 100, id % 100),
            "table": schema.name,
            "columns": columns.collect::<Json>(),
            "indexes": indexes.collect::<Json>(),
        }))
    }

    fn rows(_: &Input<'_>, _: &rows::Args, _: &rows::Printer<'_>) -> Result<()> {
        Err(no_rows())
    }

    fn build(_: &build::Args, _: RowInput, _: &mut File) -> Result<()> {
        Err(only_assembled())
    }

    fn compare(_: &Input<'_>, _: &compare::Args, _: RowInput) -> Result<Vec<compare::Sides>> {
        Err(no_rows())
    }
}

fn no_rows() -> Error {
    usage("a .frm has only the table's definition, which `schema` prints; its rows are in the .ibd")
}

pub fn only_assembled() -> Error {
    usage("a .frm is written only by `assemble` and `mutate`, from a real one")
}

//! The schema that goes with a file.

use std::path::{Component, Path, PathBuf};

use super::dictionary::dictionary_of;
use super::file_name::stored_name;
use super::system::{placed_in, system_table};
use crate::innodb::schema::Schema;
use crate::innodb::space::{Space, SpaceKind};
use crate::innodb::types::ColumnType;
use crate::{Error, ErrorKind, Result, Source, file_beside};

/// The schema for `space`, which was opened from `path`: its dictionary, else the `.sql` file beside it, else the `.frm`.
pub(crate) fn schema_of_file(space: &Space<impl Source>, path: &Path, table: Option<&str>) -> Result<Schema> {
    match (space.kind, table) {
        (SpaceKind::Undo, _) => return Err(Error::usage("an undo tablespace holds no table")),
        (SpaceKind::System, Some(table)) if !space.flags.has_sdi() && of_table(path, "sql").is_none() => {
            return placed_in(Schema::open(in_data_directory(space, path, table)?, None)?, space, table);
        }
        (SpaceKind::System, None) if !space.flags.has_sdi() && of_table(path, "sql").is_none() => {
            return Err(Error::usage("no schema: the system tablespace holds several tables, and none was named"));
        }
        _ => {}
    }
    let schema = find(space, path, table.or(Schema::table_name(path).as_deref()))?;
    table.map_or(Ok(()), |table| schema.verify_name(table)).map(|()| schema)
}

fn find(space: &Space<impl Source>, path: &Path, table: Option<&str>) -> Result<Schema> {
    let damage = match dictionary_of(space, path, table) {
        Ok(Some(schema)) => return Ok(schema),
        Err(error) if error.kind() != ErrorKind::Damaged => return Err(error),
        other => other.err(),
    };
    match damage {
        Some(damage) if of_table(path, "sql").or_else(|| of_table(path, "frm")).is_none() => Err(damage),
        _ => Schema::beside(path, table),
    }
}

impl Schema {
    /// The schema in the `.sql` file beside `path`, or else in the `.frm`. `table` is as for [`of_file`](Self::of_file).
    ///
    /// The server keeps the `.frm` up to date, and nobody the SQL. So where there are both, the `.frm` counts, and it is
    /// an error if the SQL contradicts it.
    pub fn beside(path: &Path, table: Option<&str>) -> Result<Self> {
        let Some(beside) = of_table(path, "sql").or_else(|| of_table(path, "frm")) else {
            let name = path.with_extension("sql");
            return Err(Error::usage(format_args!(
                "no schema: the file has none, and there is no {} or .frm",
                name.display()
            )));
        };
        let schema = Self::open(&beside, table.or(Self::table_name(path).as_deref()))?;
        let frm = of_table(path, "frm").filter(|frm| *frm != beside);
        // SQL is also the way round a `.frm` that cannot be read.
        let Some((mut listed, frm)) = frm.and_then(|frm| Some((Self::open(&frm, None).ok()?, frm))) else {
            return Ok(schema);
        };
        let Some((stated, found)) = schema.with_uuids_of(&listed).first_difference(&listed) else {
            (listed.name, listed.database) = (schema.name, schema.database);
            return Ok(listed);
        };
        let (sql, frm) = (beside.display(), frm.display());
        let message = format_args!(
            "{sql} contradicts {frm}: it has {stated} where that has {found}; name the right one as the schema"
        );
        Err(Error::new(ErrorKind::Mismatch, message))
    }

    /// SQL does not tell in which order a UUID's bytes are stored, so it contradicts neither.
    fn with_uuids_of(&self, frm: &Self) -> Self {
        let mut schema = self.clone();
        for (column, listed) in schema.columns.iter_mut().zip(&frm.columns) {
            if column.remarks.uuid_assumed && listed.kind == ColumnType::OldUuid {
                column.kind = ColumnType::OldUuid;
            }
        }
        schema
    }
}

/// The `.frm` of a table in the system tablespace at `path`.
pub(super) fn in_data_directory(space: &Space<impl Source>, path: &Path, table: &str) -> Result<PathBuf> {
    let found = system_table(space, table)?;
    let stored = PathBuf::from(format!("{}.ibd", String::from_utf8_lossy(&found.record.name)));
    // The name comes from the file, and must not lead out of the data directory.
    let is_plain = stored.components().all(|part| matches!(part, Component::Normal(_)));
    let frm = of_table(&path.with_file_name(&stored), "frm").filter(|_| is_plain);
    frm.ok_or_else(|| Error::usage(format_args!("no schema: the data directory has no .frm for {}", found.name())))
}

/// The file with that extension beside `path`, named like it or, for a partition, like the whole table.
pub(super) fn of_table(path: &Path, extension: &str) -> Option<PathBuf> {
    file_beside(path, extension)
        .or_else(|| file_beside(path.with_file_name(format!("{}.ibd", stored_name(path)?)), extension))
}

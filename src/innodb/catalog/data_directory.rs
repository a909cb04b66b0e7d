//! The schema that goes with a file.

use std::path::{Component, Path, PathBuf};

use super::file_name::stored_name;
use crate::innodb::schema::Schema;
use crate::innodb::space::{SpaceKind, Tablespace};
use crate::{Error, ErrorKind, Result, Source, file_beside};

impl Schema {
    /// The schema for `space`, which was opened from `path`: the [dictionary](Self::from_dictionary) that
    /// describes it, or else the `.sql` file beside it, or else the `.frm`.
    ///
    /// Where either has several tables, `table` picks one; by default the file's name does. A `table` that matches
    /// nothing is an error. For a `table` in the system tablespace, it is the `.frm` in the database's folder.
    pub fn of_file<S: Source>(space: &Tablespace<S>, path: &Path, table: Option<&str>) -> Result<Self> {
        match (space.kind(), table) {
            (SpaceKind::Undo, _) => return Err(Error::usage("an undo tablespace holds no table")),
            (SpaceKind::System, Some(table)) if !space.flags.has_sdi() && of_table(path, "sql").is_none() => {
                return Self::open(in_data_directory(space, path, table)?, None)?.placed_in(space, table);
            }
            (SpaceKind::System, None) if !space.flags.has_sdi() && of_table(path, "sql").is_none() => {
                return Err(Error::usage("no schema: the system tablespace holds several tables, and none was named"));
            }
            _ => {}
        }
        let schema = Self::find(space, path, table.or(Self::table_name(path).as_deref()))?;
        table.map_or(Ok(()), |table| schema.verify_name(table)).map(|()| schema)
    }

    fn find<S: Source>(space: &Tablespace<S>, path: &Path, table: Option<&str>) -> Result<Self> {
        let own = match Self::from_dictionary(space, path, table) {
            Ok(Some(schema)) => return Ok(schema),
            Err(error) if error.kind() != ErrorKind::Damaged => return Err(error),
            other => other.err(),
        };
        match own {
            Some(damage) if of_table(path, "sql").or_else(|| of_table(path, "frm")).is_none() => Err(damage),
            _ => Self::beside(path, table),
        }
    }

    /// The schema in the `.sql` file beside `path`, or else in the `.frm`. `table` is as for [`of_file`](Self::of_file).
    pub fn beside(path: &Path, table: Option<&str>) -> Result<Self> {
        let Some(beside) = of_table(path, "sql").or_else(|| of_table(path, "frm")) else {
            let name = path.with_extension("sql");
            return Err(Error::usage(format_args!(
                "no schema: the file has none, and there is no {} or .frm",
                name.display()
            )));
        };
        Self::open(beside, table.or(Self::table_name(path).as_deref()))
    }
}

/// The `.frm` of a table in the system tablespace at `path`.
pub(crate) fn in_data_directory<S: Source>(space: &Tablespace<S>, path: &Path, table: &str) -> Result<PathBuf> {
    let found = space.system_table(table)?;
    let stored = PathBuf::from(format!("{}.ibd", String::from_utf8_lossy(&found.record.name)));
    // The name comes from the file, and must not lead out of the data directory.
    let is_plain = stored.components().all(|part| matches!(part, Component::Normal(_)));
    let frm = of_table(&path.with_file_name(&stored), "frm").filter(|_| is_plain);
    frm.ok_or_else(|| Error::usage(format_args!("no schema: the data directory has no .frm for {}", found.name())))
}

/// The file with that extension beside `path`, named like it or, for a partition, like the whole table.
pub(crate) fn of_table(path: &Path, extension: &str) -> Option<PathBuf> {
    file_beside(path, extension)
        .or_else(|| file_beside(path.with_file_name(format!("{}.ibd", stored_name(path)?)), extension))
}

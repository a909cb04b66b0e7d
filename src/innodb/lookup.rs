//! The public ways to ask a [`Tablespace`] for a schema. The catalog does the work.

use super::catalog;
use super::schema::Schema;
use super::table::Tablespace;
use crate::{Result, Source};
#[cfg(feature = "schema")]
use {
    super::schema::{Document, TableDefinition},
    std::path::Path,
};

#[cfg(feature = "schema")]
impl Schema {
    /// The schema for `space`, which was opened from `path`: the [dictionary](Self::from_dictionary) that
    /// describes it, or else the `.sql` file beside it, or else the `.frm`.
    ///
    /// Where either has several tables, `table` picks one; by default the file's name does. A `table` that matches
    /// nothing is an error. For a `table` in the system tablespace, it is the `.frm` in the database's folder.
    pub fn of_file<S: Source>(space: &Tablespace<S>, path: &Path, table: Option<&str>) -> Result<Self> {
        catalog::schema_of_file(&space.space, path, table)
    }

    /// The dictionary that describes `space`, which was opened from `path`: its own, or for a later partition that of
    /// the first partition beside it. In a general tablespace, `table` picks one.
    pub fn from_dictionary<S: Source>(space: &Tablespace<S>, path: &Path, table: Option<&str>) -> Result<Option<Self>> {
        catalog::dictionary_of(&space.space, path, table)
    }

    /// Reads the definition that a file of MySQL 8 carries, if it has one. In a general tablespace, `table` picks one,
    /// as `name` or `database.name`.
    ///
    /// Of a partitioned table, only the first partition has it.
    pub fn from_sdi<S: Source>(space: &Tablespace<S>, table: Option<&str>) -> Result<Option<Self>> {
        catalog::sdi_schema(&space.space, table)
    }

    /// The tables in the dictionary of a file of MySQL 8, each as `database.name`.
    pub fn names_in_sdi<S: Source>(space: &Tablespace<S>) -> Result<Vec<String>> {
        Ok(catalog::sdi_documents(&space.space)?.iter().map(Document::qualified_name).collect())
    }
}

impl Schema {
    /// This schema for `table` in the system tablespace of MySQL 5 or MariaDB, whose dictionary has its roots.
    ///
    /// `table` is `database.name`, or `name` if only one database has it; a partition is `name#P#partition`. It is an
    /// error if the dictionary contradicts the schema. For any other file the schema stays as it is.
    pub fn placed_in<S: Source>(self, space: &Tablespace<S>, table: &str) -> Result<Self> {
        catalog::placed_in(self, &space.space, table)
    }
}

#[cfg(feature = "schema")]
impl TableDefinition {
    /// The statement that a file of MySQL 8 carries, if it has one. `table` is as for [`Schema::from_sdi`].
    ///
    /// It needs the `schema` feature.
    pub fn from_sdi<S: Source>(space: &Tablespace<S>, table: Option<&str>) -> Result<Option<Self>> {
        catalog::sdi_definition(&space.space, table)
    }
}

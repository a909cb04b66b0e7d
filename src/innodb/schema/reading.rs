//! Servers make different tables of some hand-written SQL. A schema keeps each one's reading until a file or a named
//! engine tells which applies.

use super::{Column, IndexDefinition, Schema, Storage, quoted};
use crate::{Error, Result};

/// The servers that differ in how they read a statement, each with its default settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Server {
    MySql5,
    MySql8,
    MySql9,
    /// Before 10.10.
    OldMariaDb,
    MariaDb,
}

impl Server {
    /// A schema's own columns and indexes are the reading of the first.
    #[cfg(feature = "schema")]
    pub(super) const ALL: [Self; 5] = [Self::MySql8, Self::MySql9, Self::MariaDb, Self::OldMariaDb, Self::MySql5];

    #[cfg(feature = "schema")]
    pub(super) fn is_mariadb(self) -> bool {
        matches!(self, Self::OldMariaDb | Self::MariaDb)
    }
}

/// What one server makes of a statement.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Reading {
    pub(super) server: Server,
    pub(super) columns: Vec<Column>,
    pub(super) indexes: Vec<IndexDefinition>,
}

impl Schema {
    /// The different tables that `servers` make of this one's statement, in their order.
    ///
    /// There are none if all servers agree, or if the caller has changed the columns or indexes since.
    pub(crate) fn as_read_by(&self, servers: &[Server]) -> Vec<Self> {
        if !self.readings.first().is_some_and(|first| first.columns == self.columns && first.indexes == self.indexes) {
            return Vec::new();
        }
        let agreed = Self { readings: Vec::new(), ..self.clone() };
        let mut tables = Vec::new();
        for reading in servers.iter().filter_map(|&server| self.readings.iter().find(|read| read.server == server)) {
            let table = Self { columns: reading.columns.clone(), indexes: reading.indexes.clone(), ..agreed.clone() };
            if !tables.contains(&table) {
                tables.push(table);
            }
        }
        tables
    }

    /// Fails unless this reading also gives the right rows of a file with the `other`, in which fewer columns can be NULL.
    ///
    /// That is so if their bits would be the last of the null bitmap and add no byte to it: they are then never set.
    /// Only where the columns lie `in_table_order` can that be known.
    pub(crate) fn verify_reads_like(&self, other: &Self, in_table_order: bool) -> Result<()> {
        let nullable = |column: &&Column| column.nullable && column.storage != Storage::Virtual;
        let names = |schema: &Self| schema.columns.iter().filter(nullable).map(|column| column.name.clone()).collect();
        let (ours, theirs): (Vec<_>, Vec<_>) = (names(self), names(other));
        let is_doubtful = |&position: &usize| self.columns[position].nullable != other.columns[position].nullable;
        let mut indexed = self.indexes.iter().flat_map(|index| &index.parts).map(|part| part.column);
        let has_same_bitmap = ours.starts_with(&theirs) && ours.len().div_ceil(8) == theirs.len().div_ceil(8);
        let mut all = (0..self.columns.len()).filter(|_| !(in_table_order && has_same_bitmap));
        match indexed.find(is_doubtful).or_else(|| all.find(is_doubtful)) {
            None => Ok(()),
            Some(position) => Err(Error::usage(format_args!(
                "the TIMESTAMP {} is NOT NULL in MySQL 5 and MariaDB before 10.10, and can be NULL in later servers: \
                 write which, or give what SHOW CREATE TABLE prints",
                quoted(&self.columns[position].name)
            ))),
        }
    }
}

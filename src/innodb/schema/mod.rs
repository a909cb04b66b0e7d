//! A table's definition, and SQL, `.frm` and SDI to and from it. Nothing here reads a file.

mod column;
#[cfg(feature = "schema")]
mod comparison;
mod definition;
mod frm;
mod index;
mod reading;
#[cfg(feature = "schema")]
mod sdi;
mod server_type;
#[cfg(feature = "schema")]
mod sql;
mod versioning;

pub(crate) use self::column::Fallback;
#[cfg(feature = "arbitrary")]
pub(crate) use self::column::SHAPES;
pub use self::column::{Column, Storage};
pub use self::definition::TableDefinition;
#[cfg(feature = "schema")]
pub(crate) use self::definition::{ForeignKey, NO_FOREIGN_KEYS};
pub use self::index::{IndexDefinition, IndexKind, KeyPart};
pub(crate) use self::reading::Server;
#[cfg(feature = "schema")]
pub(crate) use self::sdi::Document;
pub(crate) use self::server_type::{DATETIME_WIDTH, TIME_WIDTH};
pub(crate) use self::versioning::is_open_end;

use std::fmt;

use crate::innodb::layout::Style;
use crate::{Error, Result};

/// InnoDB's limit on the fields of a record.
pub(crate) const MAX_COLUMNS: usize = 1023;

/// The columns and indexes of a table. It displays as `CREATE TABLE`.
///
/// With the `schema` feature it comes from SQL or from a file's own dictionary, and without it from a `.frm`.
/// It can also be made by hand:
///
/// ```
/// use pagespec::innodb::{Charset, Column, ColumnType, Schema};
///
/// let id = Column::new("id", ColumnType::Integer { bytes: 4, unsigned: false });
/// let name = Column::new("name", ColumnType::VarChar(20, Charset::UTF8MB4)).or_null();
/// let schema = Schema::new("dogs", [id, name]).with_primary_key([0]);
/// assert!(schema.to_string().contains("PRIMARY KEY (`id`)"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Schema {
    /// The table's name.
    pub name: String,
    /// Its columns, in table order.
    pub columns: Vec<Column>,
    /// Its keys and indexes.
    pub indexes: Vec<IndexDefinition>,
    /// The row format that a builder uses. A reader takes it from the file.
    pub row_format: RowFormat,
    /// The table's `AUTO_INCREMENT=N`: the least number that the next row gets. A dictionary has it as of the last
    /// `CREATE` or `ALTER`.
    pub auto_increment: Option<u64>,
    /// Empty unless the source names it.
    pub(crate) database: String,
    pub(crate) dictionary: Dictionary,
    /// Empty unless it comes from SQL that servers read differently.
    readings: Vec<reading::Reading>,
}

/// What only MySQL 8's dictionary knows about a table.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Dictionary {
    /// One for each partition, or one for the table.
    pub(crate) placements: Vec<Placement>,
}

/// Where one partition of a table is, and how it began.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Placement {
    pub(crate) space_id: u32,
    /// The root and id of each index, by its name.
    pub(crate) roots: Vec<(String, crate::PageNumber, u64)>,
    /// How many of the user's columns it had before an instant `ADD COLUMN` of the older kind.
    pub(crate) core_columns: Option<usize>,
}

/// How records are laid out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
#[non_exhaustive]
pub enum RowFormat {
    /// Old-style records. An off-page value keeps 768 bytes in its record.
    Redundant,
    /// New-style records. An off-page value keeps 768 bytes in its record.
    Compact,
    /// New-style records. An off-page value keeps nothing in its record.
    #[default]
    Dynamic,
    /// Compressed pages. They are read with the `compression` feature, but not built.
    Compressed,
}

impl RowFormat {
    /// The style of its records.
    pub fn style(self) -> Style {
        if self == Self::Redundant { Style::Old } else { Style::New }
    }
}

impl fmt::Display for RowFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_uppercase())
    }
}

impl Schema {
    /// A DYNAMIC table with no key.
    pub fn new(name: impl Into<String>, columns: impl IntoIterator<Item = Column>) -> Self {
        let (columns, row_format, dictionary) =
            (columns.into_iter().collect(), RowFormat::default(), Dictionary::default());
        Self {
            name: name.into(),
            columns,
            indexes: Vec::new(),
            row_format,
            auto_increment: None,
            database: String::new(),
            dictionary,
            readings: Vec::new(),
        }
    }

    /// Adds a primary key on columns given by their positions, or as [`KeyPart`]s.
    #[must_use]
    pub fn with_primary_key(mut self, parts: impl IntoIterator<Item = impl Into<KeyPart>>) -> Self {
        self.indexes.insert(0, IndexDefinition::new("PRIMARY", IndexKind::Primary, parts));
        self
    }

    /// The columns that a row has: the user's stored ones.
    pub fn stored_columns(&self) -> impl Iterator<Item = &Column> {
        self.columns.iter().filter(|column| column.storage == Storage::Stored)
    }

    /// Whether some text is taken for `latin1` only because the statement named no character set.
    pub fn assumes_charset(&self) -> bool {
        self.stored_columns().any(|column| column.remarks.charset_assumed)
    }

    /// Whether some UUID is taken for the newer type only because SQL does not tell it from
    /// [`ColumnType::OldUuid`](crate::innodb::ColumnType::OldUuid).
    ///
    /// The two differ for a UUID that is not of the standard variant.
    pub fn assumes_uuid_order(&self) -> bool {
        self.stored_columns().any(|column| column.remarks.uuid_assumed)
    }

    /// Fails unless this is the schema of `table`, which is `name` or `database.name` in any letter case.
    ///
    /// A source with only one table gives that one whatever it is asked for, since a file is often named otherwise.
    pub fn verify_name(&self, table: &str) -> Result<()> {
        verify_name(&self.database, &self.name, table)
    }

    /// The index that holds the rows: the primary key, else the first unique key on whole NOT NULL columns.
    /// With neither, rows are keyed by a hidden row id.
    pub fn clustered_index(&self) -> Option<&IndexDefinition> {
        let can_cluster = |part: &KeyPart| {
            self.columns.get(part.column).is_some_and(|column| {
                !column.nullable
                    && (column.storage == Storage::Stored || column.remarks.period.is_some())
                    && part.prefix.is_none_or(|prefix| column.is_covered_by(prefix))
            })
        };
        let unique = |index: &&IndexDefinition| index.kind == IndexKind::Unique && index.parts.iter().all(can_cluster);
        self.indexes.iter().find(|index| index.kind == IndexKind::Primary).or_else(|| self.indexes.iter().find(unique))
    }

    /// The other indexes.
    pub fn secondary_indexes(&self) -> impl Iterator<Item = &IndexDefinition> {
        let clustered = self.clustered_index();
        self.indexes.iter().filter(move |&index| clustered.is_none_or(|clustered| !std::ptr::eq(index, clustered)))
    }

    pub(crate) fn validate(&self) -> Result<()> {
        if !(1..=MAX_COLUMNS).contains(&self.columns.len()) {
            return Err(Error::usage(format_args!(
                "expected 1 to {MAX_COLUMNS} columns, found {}",
                self.columns.len()
            )));
        }
        self.columns.iter().try_for_each(|column| column.kind.validate().map_err(|error| column.context(error)))?;
        let is_sound = |index: &&IndexDefinition| {
            let has_parts = (1..=MAX_COLUMNS).contains(&index.parts.len()) || index.kind == IndexKind::Other;
            has_parts && index.parts.iter().all(|part| part.column < self.columns.len())
        };
        match self.indexes.iter().find(|index| !is_sound(index)) {
            Some(index) => {
                Err(Error::usage(format_args!("the index {} must name columns of the table", quoted(&index.name))))
            }
            None => Ok(()),
        }
    }
}

pub(crate) fn verify_name(database: &str, name: &str, table: &str) -> Result<()> {
    let same = |known: &str, given: &str| known.to_lowercase() == given.to_lowercase();
    let is_qualified = |(first, second)| same(name, second) && (database.is_empty() || same(database, first));
    if same(name, table) || table.split_once('.').is_some_and(is_qualified) {
        return Ok(());
    }
    let dot = if database.is_empty() { "" } else { "." };
    Err(Error::usage(format_args!("there is no table {table:?} in the schema, only {database}{dot}{name}")))
}

pub(crate) fn quoted(name: &str) -> String {
    format!("`{}`", name.replace('`', "``"))
}

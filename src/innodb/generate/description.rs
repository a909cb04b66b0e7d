//! A table and its history, before there are any bytes.

use macro_rules_attribute::apply;

use super::json::Json;
use crate::fuzz::Typed;
use crate::innodb::build::{BuildOptions, Engine};
use crate::innodb::layout::{ChecksumKind, Style};
use crate::innodb::{Collation, Column, ColumnType, IndexDefinition, RowFormat, Schema, Storage};
use crate::{Bytes, Error, Result, Value};

/// All that was drawn for a [`Valid`](super::Valid): the table, and the statements that were run on it.
///
/// As a [`Case`](crate::Case) it builds its file, and shrinks.
///
/// ```
/// use pagespec::Case;
/// use pagespec::arbitrary::Unstructured;
/// use pagespec::innodb::generate::{Config, Description};
///
/// let drawn = Description::generate(&Config::default(), &mut Unstructured::new(&pagespec::entropy(7, 4096)))?;
/// let smallest = drawn.shrink(|file| file.schema.columns.len() > 1).build()?;
/// assert_eq!((smallest.schema.columns.len(), smallest.rows.len()), (2, 0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[apply(model)]
pub struct Description {
    pub(super) engine: Option<Engine>,
    pub(super) page_size: usize,
    pub(super) checksum: ChecksumKind,
    pub(super) row_format: RowFormat,
    /// The dropped ones come last.
    pub(super) columns: Vec<Declared>,
    pub(super) indexes: Vec<IndexDefinition>,
    /// How records tell which of the altered columns they have.
    pub(super) scheme: Scheme,
    /// How many records a page takes before it splits, even if more would fit.
    pub(super) records_per_page: Option<u16>,
    /// The longest piece of a large object. With none, off-page values are chains.
    pub(super) large_object_piece: Option<u32>,
    pub(super) counters: Counters,
    /// Whether the inserts at the start go into each index in its key order, as in a bulk load.
    pub(super) bulk_load: bool,
    pub(super) steps: Vec<Step>,
}

/// Where the server's counters stood when the table was made.
#[apply(model)]
#[derive(Copy)]
pub(super) struct Counters {
    pub(super) space_id: u32,
    pub(super) index_id: u64,
    pub(super) lsn: u64,
    pub(super) transaction: u64,
    pub(super) row_id: u64,
}

impl Counters {
    pub(super) const LEAST: Self = Self { space_id: 1, index_id: 1, lsn: 1, transaction: 1, row_id: 1 };
    /// Higher space ids are the servers' own, no server has written more log, and the other ids must go on in 48 bits.
    pub(super) const MOST: Self =
        Self { space_id: 0xf000_0000, index_id: 1 << 40, lsn: 1 << 55, transaction: 1 << 47, row_id: 1 << 47 };
}

/// A column.
#[apply(model)]
pub(super) struct Declared {
    pub(super) name: String,
    pub(super) kind: ColumnType,
    pub(super) collation: Option<Collation>,
    pub(super) nullable: bool,
    pub(super) is_virtual: bool,
    /// The number that WKB gives its spatial type, or 0 for any.
    pub(super) shape: u8,
    pub(super) srid: Option<u32>,
    pub(super) altered: Altered,
}

/// What instant `ALTER TABLE`s did to a column. They are numbered from 1.
#[apply(model)]
#[derive(Default)]
pub(super) struct Altered {
    pub(super) added_in: u8,
    /// What it holds in the rows that are older than it.
    pub(super) default: Cell,
    pub(super) dropped_in: Option<u8>,
    /// Where in the table a dropped column stood.
    pub(super) stood_at: usize,
}

#[apply(model)]
#[derive(Copy)]
pub(super) enum Scheme {
    Plain,
    MariaDb,
    /// MySQL 8.0.12 to 8.0.28.
    FieldCounts,
    /// MySQL since 8.0.29.
    RowVersions,
}

/// One transaction. It does nothing if its row is gone or its key is taken, so any step can be left out.
#[apply(model)]
pub(super) enum Step {
    /// Adds the row that later steps call `row`, as it was written after `version` instant changes.
    Insert {
        row: u32,
        version: u8,
        cells: Vec<Cell>,
    },
    Update {
        row: u32,
        column: usize,
        cell: Cell,
    },
    /// Replaces or removes a member of a JSON document in place, as `JSON_REPLACE` and `JSON_REMOVE` do.
    Patch {
        row: u32,
        column: usize,
        member: u8,
        value: Option<Json>,
    },
    /// Delete-marks `count` rows in key order, from `row` on.
    Delete {
        row: u32,
        count: u8,
    },
    /// Removes the delete-marked records. Unless it `frees_pages`, each leaf keeps one record.
    Purge {
        frees_pages: bool,
    },
}

/// A value, in the form in which a reader gives it back.
#[apply(model)]
pub(super) enum Cell {
    Json(Json),
    #[cfg_attr(feature = "serde", serde(untagged))]
    Plain(Typed),
}

impl Default for Cell {
    fn default() -> Self {
        Value::Null.into()
    }
}

impl From<Value<'static>> for Cell {
    fn from(value: Value<'static>) -> Self {
        Self::Plain(Typed(value))
    }
}

impl Cell {
    pub(super) fn is_null(&self) -> bool {
        matches!(self, Self::Plain(Typed(Value::Null)))
    }

    pub(super) fn value(&self) -> Value<'static> {
        match self {
            Self::Json(document) => document.to_string().into(),
            Self::Plain(Typed(value)) => value.clone(),
        }
    }

    /// What a field of `column` holds for it, or `None` for NULL.
    pub(super) fn stored(&self, column: &Column, style: Style, scratch: &mut Vec<u8>) -> Result<Option<Bytes>> {
        scratch.clear();
        let encoded = match self {
            _ if self.is_null() && column.nullable => return Ok(None),
            _ if self.is_null() => Err(Error::value("expected a value, found NULL")),
            Self::Json(document) => document.encode(scratch),
            Self::Plain(Typed(value)) => column.kind.encode_in(style, value, scratch),
        };
        encoded.map(|()| Some(scratch[..].into())).map_err(|error| column.context(error))
    }
}

impl Declared {
    pub(super) fn new(name: impl Into<String>, kind: ColumnType) -> Self {
        let (name, altered) = (name.into(), Altered::default());
        Self { name, kind, collation: None, nullable: false, is_virtual: false, shape: 0, srid: None, altered }
    }

    pub(super) fn column(&self) -> Column {
        let mut column = Column::new(&self.name, self.kind.clone());
        (column.collation, column.nullable) = (self.collation, self.nullable);
        (column.remarks.shape, column.remarks.srid, column.remarks.names_collation) = (self.shape, self.srid, true);
        if self.is_virtual {
            // A constant depends on no column that shrinking might take away.
            (column.storage, column.generated, column.remarks.expression) = (Storage::Virtual, true, Some("7"));
        }
        column
    }

    /// Whether the records that were written after `version` instant changes have it.
    pub(super) fn is_in(&self, version: u8) -> bool {
        self.altered.added_in <= version && self.altered.dropped_in.is_none_or(|dropped| dropped > version)
    }
}

impl Description {
    pub(super) fn options(&self) -> BuildOptions {
        BuildOptions { page_size: self.page_size, checksum: self.checksum, engine: self.engine }
    }

    /// The table with every column that it ever had, and no word of when.
    pub(super) fn schema(&self) -> Schema {
        let mut schema = Schema::new("t", self.columns.iter().map(Declared::column));
        (schema.indexes, schema.row_format) = (self.indexes.clone(), self.row_format);
        schema
    }
}

//! A valid table, and an index on it.

use std::fmt;
use std::io::Cursor;

use super::image::Image;
use crate::davisbase::build::{BuildOptions, Builder, Converter, IndexBuilder};
use crate::davisbase::layout::RowId;
use crate::davisbase::read::{Key, Schema};
use crate::{Error, Value};

pub(super) type Rows = Vec<(RowId, Vec<Value<'static>>)>;

/// A table and an index on which `check` has no finding, with what they hold.
#[derive(Clone)]
#[non_exhaustive]
pub struct Valid {
    /// The `.tbl` file.
    pub bytes: Vec<u8>,
    /// The size of the pages of both files.
    pub page_size: usize,
    /// The table's columns.
    pub schema: Schema,
    /// Its rows, as the generator drew them.
    pub rows: Vec<(RowId, Vec<Value<'static>>)>,
    /// An index on one of the columns.
    pub index: ValidIndex,
}

/// The index of a [`Valid`] table.
#[derive(Clone)]
#[non_exhaustive]
pub struct ValidIndex {
    /// The `.ndx` file.
    pub bytes: Vec<u8>,
    /// The position of its column in the schema.
    pub column: usize,
    /// Its keys in order, each with its rowids.
    pub entries: Vec<(Value<'static>, Vec<RowId>)>,
}

impl Valid {
    /// The files of given rows, in the plain forms.
    pub(super) fn of(schema: Schema, column: usize, rows: Rows, options: &BuildOptions) -> crate::Result<Self> {
        let mut drafts = Drafts::new(&schema, column, options)?;
        rows.into_iter().try_for_each(|(rowid, values)| drafts.push(rowid, values))?;
        drafts.finish(schema, options, None)
    }
}

impl fmt::Debug for Valid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Valid")
            .field("size", &self.bytes.len())
            .field("page_size", &self.page_size)
            .field("columns", &self.schema.columns.len())
            .field("rows", &self.rows.len())
            .field("index", &self.index)
            .finish_non_exhaustive()
    }
}

impl fmt::Debug for ValidIndex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ValidIndex")
            .field("size", &self.bytes.len())
            .field("column", &self.column)
            .field("entries", &self.entries.len())
            .finish_non_exhaustive()
    }
}

/// Both files while they are being built.
pub(super) struct Drafts {
    table: Builder<Cursor<Vec<u8>>>,
    index: IndexBuilder<Cursor<Vec<u8>>>,
    column: usize,
    rows: Rows,
    dead: Vec<RowId>,
}

impl Drafts {
    pub(super) fn new(schema: &Schema, column: usize, options: &BuildOptions) -> crate::Result<Self> {
        let index = IndexBuilder::new(Cursor::default(), schema, &schema.columns[column].name, options)?;
        Ok(Self {
            table: Builder::new(Cursor::default(), schema, options)?,
            index,
            column,
            rows: Vec::new(),
            dead: Vec::new(),
        })
    }

    /// Leaves out a row whose key has all the rowids that a cell holds.
    pub(super) fn push(&mut self, rowid: RowId, values: Vec<Value<'static>>) -> crate::Result<()> {
        if self.index.push(rowid, &values).is_ok() {
            self.table.push(rowid, &values)?;
            self.rows.push((rowid, values));
        }
        Ok(())
    }

    pub(super) fn push_deleted(&mut self, rowid: RowId, values: &[Value<'_>]) -> crate::Result<()> {
        if self.rows.is_empty() {
            return Err(Error::usage("the first row is the best witness of the page size, so it cannot be deleted"));
        }
        self.dead.push(rowid);
        self.table.push(rowid, values)
    }

    pub(super) fn finish(self, schema: Schema, options: &BuildOptions, shuffle: Option<u64>) -> crate::Result<Valid> {
        let Self { table, index, column, rows, dead } = self;
        let page_size = options.page_size;
        let [mut table, mut index] =
            [table.finish()?, index.finish()?].map(|written| Image { bytes: written.into_inner(), page_size });
        if let Some(seed) = shuffle {
            table.shuffle(seed)?;
            index.shuffle(seed)?;
        }
        table.delete(&dead)?;

        let converter = Converter::new(&schema, options)?;
        let keyed = rows.iter().map(|(rowid, row)| Ok((converter.datum(column, &row[column])?, *rowid, &row[column])));
        let mut keyed = keyed.collect::<crate::Result<Vec<_>>>()?;
        keyed.sort_by(|a, b| Key::from(&a.0).cmp(&Key::from(&b.0)));
        let groups = keyed.chunk_by(|a, b| Key::from(&a.0) == Key::from(&b.0));
        let entries = groups.map(|group| (group[0].2.clone(), group.iter().map(|row| row.1).collect())).collect();
        Ok(Valid {
            bytes: table.bytes,
            page_size,
            schema,
            index: ValidIndex { bytes: index.bytes, column, entries },
            rows,
        })
    }
}

//! Writes a tablespace from rows.

mod encoder;
mod export;
mod fit;
mod off_page;
mod options;
mod order;
mod packed;
mod rows;
mod sdi;
mod secondary;
mod space;
mod target;
mod tree;
mod unsorted;
mod warning;

pub use encoder::{EncodedRow, Encoder};
pub use options::{BuildOptions, Engine};
pub use target::LeftOut;
pub use warning::BuildWarning;
#[cfg(feature = "arbitrary")]
pub(super) use {
    encoder::NO_EARLIER_VERSION,
    fit::Room,
    off_page::OffPage,
    order::SortOrder,
    space::Segment,
    target::{fits_key_limits, target_table},
};

use std::io::{Read, Seek, Write};

use packed::Packed;
use rows::RowOrder;
use secondary::SecondaryWriter;
pub(super) use space::SpaceWriter;
use tree::TreeWriter;
use unsorted::Unsorted;

use super::layout::{ExportFile, Geometry};
use crate::innodb::schema::{RowFormat, Schema};
use crate::innodb::space::not_supported;
use crate::innodb::table::{Plan, Role};
use crate::{Error, Result, Value};

/// Writes a tablespace for `ALTER TABLE … IMPORT TABLESPACE`, one row at a time.
///
/// Name the server in [`BuildOptions::engine`], and import the file into the table that [`schema`](Self::schema)
/// gives. Rows come in key order, unless you ask for [`in_any_order`](Self::in_any_order).
///
/// The entries of secondary indexes are sorted in 48 MiB of memory, and beyond that in nameless files in
/// [`std::env::temp_dir`]. Only the keys of unique ones all stay in memory, so that a duplicate is refused at once.
///
/// ```
/// use std::io::Cursor;
/// use pagespec::innodb::{BuildOptions, Builder, Column, ColumnType, Engine, Schema, Table, Tablespace};
///
/// let schema = Schema::new("days", [Column::new("day", ColumnType::Date)]).with_primary_key([0]);
/// let mut builder = Builder::new(Cursor::new(Vec::new()), &schema, &BuildOptions::for_engine(Engine::MySql))?;
/// builder.push(&["2024-02-29".into()])?;
/// assert!(builder.push(&["1999-12-31".into()]).is_err(), "rows come in key order");
/// let bytes = builder.finish()?.into_inner();
///
/// let table = Table::new(Tablespace::new(bytes)?, schema)?;
/// assert_eq!(table.rows().count(), 1);
/// # Ok::<(), pagespec::Error>(())
/// ```
#[derive(Debug)]
pub struct Builder<W> {
    pub(super) space: SpaceWriter<W>,
    pub(super) tree: TreeWriter,
    pub(super) secondary: Vec<SecondaryWriter>,
    pub(super) encoder: Encoder,
    sdi: Option<TreeWriter>,
    table: Schema,
    engine: Option<Engine>,
    left_out: Vec<LeftOut>,
    warnings: Vec<BuildWarning>,
    rows: RowOrder,
    /// The largest `AUTO_INCREMENT` value that has been given out.
    auto_increment: u64,
}

/// One index of the file, for the SDI or the `.cfg` file to describe.
pub(super) struct Written<'a> {
    pub(super) plan: &'a Plan,
    space_id: u32,
    pub(super) tree: &'a TreeWriter,
    /// How many of its fields its definition names: none for the key on the hidden row id.
    pub(super) declared_fields: usize,
    pub(super) is_unique: bool,
}

impl<W: Write + Seek> Builder<W> {
    /// Starts a tablespace in `writer`, which must be empty.
    pub fn new(writer: W, schema: &Schema, options: &BuildOptions) -> Result<Self> {
        schema.validate()?;
        Geometry::validate(options.page_size)?;
        if schema.row_format == RowFormat::Compressed {
            return Err(not_supported("a compressed table (ROW_FORMAT=COMPRESSED, KEY_BLOCK_SIZE or PAGE_COMPRESSED)"));
        }
        if schema.is_versioned() {
            return Err(crate::Error::unsupported("a table WITH SYSTEM VERSIONING cannot be built"));
        }
        let (table, left_out) = target::target_table(schema, options)?;
        table.validate()?;
        let warnings = warning::warnings(schema, &table, &left_out, options.engine);
        Ok(Self { left_out, warnings, ..Self::for_target(writer, table, options) })
    }

    /// Starts a tablespace for exactly this table.
    pub(super) fn for_target(writer: W, table: Schema, options: &BuildOptions) -> Self {
        let flags = options.space_flags(table.row_format == RowFormat::Dynamic);
        let (mut space, encoder) =
            (SpaceWriter::new(writer, flags, options.sealed_with()), Encoder::new(&table, options));
        let sdi = flags.has_sdi().then(|| sdi::start_tree(&mut space));
        let mut start_tree = |id, plan: &Plan| TreeWriter::new(&mut space, id, encoder.room.style, plan.format.clone());
        let mut tree = start_tree(1, &encoder.plan);
        if flags.has_sdi() {
            tree.off_page = off_page::OffPage::LargeObject(usize::MAX);
        }
        let secondary = (2..)
            .zip(&encoder.secondary)
            .map(|(id, index)| {
                let entries = Unsorted::new(encoder.room.style, encoder.index_count());
                SecondaryWriter::new(start_tree(id, &index.plan), entries, index.is_unique)
            })
            .collect();
        let auto_increment = encoder.counter.and(table.auto_increment).map_or(0, |next| next.saturating_sub(1));
        let (engine, left_out) = (options.engine, Vec::new());
        Self {
            space,
            tree,
            secondary,
            encoder,
            sdi,
            table,
            engine,
            left_out,
            warnings: Vec::new(),
            rows: RowOrder::default(),
            auto_increment,
        }
    }

    /// Takes rows in any order, and in bounded memory even if the table has unique indexes.
    ///
    /// Rows are written as they come for as long as they are in order. When one is not, those are read back from the
    /// writer, and all are sorted as the entries of secondary indexes are. A duplicate key may then be an error only of
    /// [`finish`](Self::finish), which gives the two rows' numbers, counted from 1.
    ///
    /// If the builder [trusts the order](BuildWarning::OrderTrusted) of the key, rows must still come in order.
    #[must_use]
    pub fn in_any_order(mut self) -> Self
    where
        W: Read,
    {
        self.space.read_back = Some(W::read_exact);
        self.secondary.iter_mut().for_each(SecondaryWriter::defer_uniqueness);
        self
    }

    /// The table to import the file into: the given one, without the indexes that are [left out](Self::left_out).
    ///
    /// Create it exactly so. MySQL aborts if the table has an index that the file lacks.
    pub fn schema(&self) -> &Schema {
        &self.table
    }

    /// The secondary indexes that the file lacks. Add them after the import.
    ///
    /// With an engine named, an index is written if it is a B-tree on stored columns that are numbers, dates, bytes or
    /// text in a collation that a [`Collator`](super::Collator) knows.
    pub fn left_out(&self) -> &[LeftOut] {
        &self.left_out
    }

    /// What to tell whoever imports the file.
    pub fn warnings(&self) -> &[BuildWarning] {
        &self.warnings
    }

    /// The `NAME.cfg` that must stand beside `NAME.ibd`, if the file is for MariaDB and has secondary indexes.
    ///
    /// Ask after the last row, since it holds the next `AUTO_INCREMENT` value.
    pub fn export_file(&self) -> Option<ExportFile> {
        let next = self.encoder.counter.map_or(0, |_| self.auto_increment.saturating_add(1));
        (self.engine == Some(Engine::MariaDb) && !self.secondary.is_empty())
            .then(|| export::describe(&self.table, &self.indexes(), self.space.page_size(), next))
    }

    /// Adds a row, which has a value for each stored column and must follow the last in the order of the clustered key.
    ///
    /// That order is checked, unless a [warning](BuildWarning::OrderTrusted) says otherwise. Two keys of a unique index
    /// that are equal in their collation are an error. A row that is refused leaves the builder as it was.
    pub fn push(&mut self, row: &[Value<'_>]) -> Result<()> {
        self.push_encoded(self.encoder.encode(row)?)
    }

    /// The half of [`push`](Self::push) that needs no order. Clone it to encode rows on other threads.
    pub fn encoder(&self) -> &Encoder {
        &self.encoder
    }

    /// The other half, for a row from this builder's encoder.
    pub fn push_encoded(&mut self, row: EncodedRow) -> Result<()> {
        let record = self.admit(row)?;
        self.rows.push(record.borrowed(), &mut self.tree, &mut self.space)
    }

    /// Writes what remains, and gives the writer back.
    pub fn finish(mut self) -> Result<W> {
        self.write_sdi()?;
        self.rows.finish(&self.encoder, &mut self.tree, &mut self.space)?;
        let is_mariadb = matches!(self.engine, None | Some(Engine::MariaDb));
        self.tree.finish(&mut self.space, |root| {
            if is_mariadb {
                root.max_transaction = self.auto_increment;
            }
        })?;
        let mut indexes = self.secondary.into_iter().zip(&self.encoder.secondary);
        indexes.try_for_each(|(writer, index)| writer.finish(index, &mut self.space))?;
        self.space.finish()
    }

    pub(super) fn write_sdi(&mut self) -> Result<()> {
        let Some(tree) = self.sdi.take() else { return Ok(()) };
        let documents = sdi::Documents::new(&self.table, &self.indexes(), self.space.flags, self.auto_increment)?;
        documents.write(tree, &mut self.space)
    }

    /// The clustered index, and then the others.
    pub(super) fn indexes(&self) -> Vec<Written<'_>> {
        let declared_fields = self.table.clustered_index().map_or(0, |index| index.parts.len());
        let clustered = Written {
            plan: &self.encoder.plan,
            space_id: self.space.id,
            tree: &self.tree,
            declared_fields,
            is_unique: declared_fields > 0,
        };
        let secondary = self.encoder.secondary.iter().zip(&self.secondary).map(|(index, writer)| Written {
            plan: &index.plan,
            space_id: self.space.id,
            tree: &writer.tree,
            declared_fields: index.declared_fields,
            is_unique: index.is_unique,
        });
        [clustered].into_iter().chain(secondary).collect()
    }

    /// Checks a row against the earlier ones, files its secondary entries, and gives its record.
    fn admit(&mut self, mut row: EncodedRow) -> Result<Packed<Vec<u8>>> {
        let lengths = &row.clustered.key_lengths;
        if lengths.len() != self.encoder.plan.format.key_fields || row.entries.len() != self.secondary.len() {
            return Err(Error::usage("the row was encoded for another table"));
        }
        self.encoder.room.verify(row.clustered.record.bytes.len())?;
        self.verify_unique(&row)?;
        let key = &mut row.clustered.record.data_mut()[..lengths.iter().copied().map(usize::from).sum()];
        if self.encoder.plan.fields[0].role == Role::RowId {
            key.iter_mut().rev().zip((self.rows.count + 1).to_le_bytes()).for_each(|(stored, byte)| *stored = byte);
            row.entries.iter_mut().for_each(|entry| entry.set_row_id(key));
        }
        self.rows.admit((key, lengths), &self.encoder, &mut self.tree, &mut self.space)?;

        self.auto_increment = self.auto_increment.max(row.auto_increment);
        self.secondary
            .iter_mut()
            .zip(&row.entries)
            .try_for_each(|(index, entry)| index.push(entry, self.rows.count))?;
        self.tree.write_off_page(&mut self.space, row.clustered)
    }

    fn verify_unique(&self, row: &EncodedRow) -> Result<()> {
        let mut indexes = self.secondary.iter().zip(&self.encoder.secondary).zip(&row.entries);
        indexes.try_for_each(|((writer, index), entry)| writer.verify_unique(&index.plan, entry))
    }
}

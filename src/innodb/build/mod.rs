//! Writes a tablespace from rows.

mod encoder;
mod off_page;
mod space;
mod tree;

use std::cmp::Ordering;
use std::io::{Seek, Write};

#[cfg(feature = "arbitrary")]
pub(super) use encoder::NO_EARLIER_VERSION;
pub use encoder::{EncodedRow, Encoder};

use super::layout::{ChecksumKind, Geometry, Record, SpaceFlags};
use super::read::{Role, RowFormat, Schema, not_supported};
use crate::{Bytes, Error, Result, Value};
use space::Space;
use tree::TreeWriter;

/// The choices that a schema leaves open.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BuildOptions {
    /// The page size, from 4 to 64 KiB; 16 KiB by default. It must be the server's.
    pub page_size: usize,
    /// How pages are sealed. MariaDB imports `Crc32` only if it runs with that algorithm.
    pub checksum: ChecksumKind,
}

impl Default for BuildOptions {
    fn default() -> Self {
        Self { page_size: 16384, checksum: ChecksumKind::FullCrc32 }
    }
}

/// Writes a tablespace that MariaDB imports, one row at a time and in constant memory.
///
/// It writes the clustered index only, since MariaDB imports no other without a `.cfg` file: create the table without
/// them, and add them after the import.
///
/// ```
/// use std::io::Cursor;
/// use pagespec::innodb::{BuildOptions, Builder, Column, ColumnType, Schema, Table, Tablespace};
///
/// let schema = Schema::new("days", [Column::new("day", ColumnType::Date)]).with_primary_key([0]);
/// let mut builder = Builder::new(Cursor::new(Vec::new()), &schema, &BuildOptions::default())?;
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
    pub(super) space: Space<W>,
    pub(super) tree: TreeWriter,
    pub(super) encoder: Encoder,
    rows: u64,
    last_key: Vec<Bytes>,
}

impl<W: Write + Seek> Builder<W> {
    /// Starts a tablespace in `writer`, which must be empty.
    pub fn new(writer: W, schema: &Schema, options: &BuildOptions) -> Result<Self> {
        schema.validate()?;
        Geometry::validate(options.page_size)?;
        if schema.row_format == RowFormat::Compressed {
            return Err(not_supported("a compressed table (ROW_FORMAT=COMPRESSED, KEY_BLOCK_SIZE or PAGE_COMPRESSED)"));
        }
        let dynamic = schema.row_format == RowFormat::Dynamic;
        let flags = SpaceFlags::plain(options.page_size, options.checksum == ChecksumKind::FullCrc32, dynamic);
        Ok(Self {
            space: Space::new(writer, flags, options.checksum),
            tree: TreeWriter::new(schema.row_format.style()),
            encoder: Encoder::new(schema, options.page_size),
            rows: 0,
            last_key: Vec::new(),
        })
    }

    /// Adds a row, which has a value for each stored column and must follow the last in the order of the clustered key.
    ///
    /// That order is checked for numbers, dates and bytes. For text it is trusted, since collations are not known
    /// here. A row that is refused leaves the builder as it was.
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
        self.push_record(record)
    }

    /// Writes what remains, and gives the writer back.
    pub fn finish(mut self) -> Result<W> {
        self.tree.finish(&mut self.space, &self.encoder.plan.format)?;
        self.space.finish()
    }

    pub(super) fn push_record(&mut self, record: Record) -> Result<()> {
        self.tree.push(&mut self.space, &self.encoder.plan.format, record)
    }

    /// Numbers the row if the table has no key, and holds its key against the last row's.
    pub(super) fn admit(&mut self, mut row: EncodedRow) -> Result<Record> {
        let plan = &self.encoder.plan;
        let Some(key) = row.record.fields.get_mut(..plan.format.key_fields) else {
            return Err(Error::usage("the row was encoded for another table"));
        };
        if plan.fields[0].role == Role::RowId {
            key[0].data.iter_mut().rev().zip((self.rows + 1).to_le_bytes()).for_each(|(stored, byte)| *stored = byte);
        }
        let (last, next) = (self.last_key.iter().map(|data| Some(&**data)), key.iter().map(|field| Some(&*field.data)));
        if let Some(order) = plan.compare(last, next).filter(|order| self.rows > 0 && order.is_ge()) {
            let problem = match order {
                Ordering::Equal => "the key is a duplicate of the last row's",
                _ => "the key is out of order: rows must come in key order",
            };
            return Err(plan.fields[0].column.blame(Error::value(problem)));
        }
        self.rows += 1;
        self.last_key.clear();
        self.last_key.extend(key.iter().map(|field| field.data.clone()));
        self.tree.auto_increment = self.tree.auto_increment.max(row.auto_increment);
        self.write_off_page(row)
    }

    pub(super) fn write_off_page(&mut self, EncodedRow { mut record, off_page, .. }: EncodedRow) -> Result<Record> {
        for (index, rest) in off_page {
            record.fields[index].external = Some(self.space.write_off_page(&rest)?);
        }
        Ok(record)
    }
}

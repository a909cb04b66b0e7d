//! Writes a tablespace from rows.

mod off_page;
mod space;
mod tree;

use std::cmp::Ordering;
use std::io::{Seek, Write};

use super::layout::{
    ChecksumKind, Content, ExternalRef, Field, Geometry, IndexPage, InstantMark, Record, RollPointer, SpaceFlags, Width,
};
use super::read::{Column, Engine, Plan, Role, RowFormat, Schema, Storage, not_supported};
use crate::describe::size;
use crate::{Bytes, Describe, Error, Result, Value};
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
    pub(super) plan: Plan,
    /// For each field, the place of its value in a row.
    sources: Vec<Option<usize>>,
    /// How much of an off-page value stays in its record.
    local_prefix: usize,
    rows: u64,
    last_key: Vec<Bytes>,
    /// The defaults of the fields beyond the core ones, in a table with instant columns.
    pub(super) defaults: Vec<Option<Bytes>>,
    scratch: Vec<u8>,
}

impl<W: Write + Seek> Builder<W> {
    /// Starts a tablespace in `writer`, which must be empty.
    pub fn new(writer: W, schema: &Schema, options: &BuildOptions) -> Result<Self> {
        schema.validate()?;
        Geometry::validate(options.page_size)?;
        if schema.row_format == RowFormat::Compressed {
            return Err(not_supported("a compressed table (ROW_FORMAT=COMPRESSED)"));
        }
        // A fresh table has no past, and so no room for dropped columns.
        let mut schema = schema.clone();
        for column in &mut schema.columns {
            column.history = Default::default();
            column.storage = if column.storage == Storage::Stored { Storage::Stored } else { Storage::Virtual };
        }
        let (style, dynamic) = (schema.row_format.style(), schema.row_format == RowFormat::Dynamic);
        let plan = Plan::clustered(&schema, Engine { style, is_mysql_8: false });
        let source = |role| plan.shown.iter().position(|&shown| plan.fields[shown].role == role);
        let flags = SpaceFlags::plain(options.page_size, options.checksum == ChecksumKind::FullCrc32, dynamic);
        Ok(Self {
            space: Space::new(writer, flags, options.checksum),
            tree: TreeWriter::new(style),
            sources: plan.fields.iter().map(|field| source(field.role)).collect(),
            plan,
            local_prefix: if dynamic { 0 } else { 768 },
            rows: 0,
            last_key: Vec::new(),
            defaults: Vec::new(),
            scratch: Vec::new(),
        })
    }

    /// The columns that each row must have, in order: the user's stored ones.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = &Column> {
        self.plan.shown.iter().map(|&field| &self.plan.fields[field].column)
    }

    /// Adds a row, which must follow the last in the order of the clustered key.
    ///
    /// That order is checked for numbers, dates and bytes. For text it is trusted, since collations are not known
    /// here. A row that is refused leaves the builder as it was.
    pub fn push(&mut self, row: &[Value<'_>]) -> Result<()> {
        let record = self.record(row)?;
        self.tree.push(&mut self.space, &self.plan.format, record)
    }

    /// Writes what remains, and gives the writer back.
    pub fn finish(mut self) -> Result<W> {
        self.tree.finish(&mut self.space, &self.plan.format)?;
        self.space.finish()
    }

    /// The record for the next row. Its off-page values are written at once.
    pub(super) fn record(&mut self, row: &[Value<'_>]) -> Result<Record> {
        if row.len() != self.plan.shown.len() {
            return Err(Error::value(format_args!("expected {} values, found {}", self.plan.shown.len(), row.len())));
        }
        let mut contents =
            (0..self.plan.fields.len()).map(|field| self.content(field, row)).collect::<Result<Vec<_>>>()?;
        self.verify_order(&contents)?;
        // MariaDB leaves out the last fields while they hold their defaults.
        let core_fields = self.plan.format.core_fields;
        while contents.len() > core_fields
            && contents.last().map(|last| &last.data) == self.defaults.get(contents.len() - core_fields - 1)
        {
            contents.pop();
        }
        let record = self.fitted(contents)?;

        self.rows += 1;
        self.last_key.clear();
        self.last_key.extend(record.fields[..self.plan.format.key_fields].iter().map(|field| field.data.clone()));
        let counted = self.columns().position(|column| column.auto_increment);
        if let Some(counter) = counted.map(|column| &row[column]) {
            self.tree.auto_increment =
                self.tree.auto_increment.max(counter.to_integer(0..=u64::MAX.into()).unwrap_or(0) as u64);
        }
        Ok(record)
    }

    #[inline]
    fn content(&mut self, index: usize, row: &[Value<'_>]) -> Result<Content> {
        let field = &self.plan.fields[index];
        let generated = match field.role {
            Role::RowId | Role::DocumentId => (self.rows + 1).into(),
            Role::RollPointer => return Ok(Content { data: Some(no_earlier_version()), external: None }),
            _ => Value::Integer(0),
        };
        let data = match self.sources[index].map_or(&generated, |source| &row[source]) {
            Value::Null if field.column.nullable => None,
            Value::Null => return Err(field.column.blame(Error::value("expected a value, found NULL"))),
            value => {
                self.scratch.clear();
                field.encode(self.tree.style, value, &mut self.scratch)?;
                Some(self.scratch[..].into())
            }
        };
        Ok(Content { data, external: None })
    }

    fn verify_order(&self, contents: &[Content]) -> Result<()> {
        let (last, next) =
            (self.last_key.iter().map(|field| Some(&**field)), contents.iter().map(|content| content.data.as_deref()));
        let problem = match self.plan.compare(last, next).filter(|_| self.rows > 0) {
            Some(Ordering::Equal) => "the key is a duplicate of the last row's",
            Some(Ordering::Greater) => "the key is out of order: rows must come in key order",
            _ => return Ok(()),
        };
        Err(self.plan.fields[0].column.blame(Error::value(problem)))
    }

    /// Makes the record, and moves its longest values off the page until two such records fit on one.
    pub(super) fn fitted(&mut self, contents: Vec<Content>) -> Result<Record> {
        /// Lengths and end offsets have 14 bits.
        const LIMIT_OF_OFFSETS: usize = (1 << 14) - 1;
        let (style, format) = (self.tree.style, &self.plan.format);
        let limit = (IndexPage::capacity(style, self.space.page_size(), 0) / 2).min(LIMIT_OF_OFFSETS);
        let added = contents.len() - format.core_fields;
        let mark = (added > 0).then(|| InstantMark::added_fields(added as u16)).transpose()?;
        let mut record = Record::compose(style, format, mark, None, contents.into_iter())?;

        let mut moved = Vec::new();
        while record.extra_size() + record.data_size() >= limit {
            let least = (self.local_prefix + size::<ExternalRef>()).max(2 * size::<ExternalRef>());
            let movable = |&(index, field): &(usize, &Field)| {
                let width: Width = format.fields[index].width;
                index >= format.key_fields && width.is_long() && field.external.is_none() && field.data.len() > least
            };
            let Some((index, _)) =
                record.fields.iter().enumerate().filter(movable).max_by_key(|(_, field)| field.data.len())
            else {
                let longest = record
                    .fields
                    .iter()
                    .zip(&self.plan.fields)
                    .max_by_key(|(field, _)| field.size())
                    .map(|(_, field)| &field.column);
                let size = record.extra_size() + record.data_size();
                let error = Error::value(format_args!(
                    "the record is too large for its page: expected under {limit} bytes, found {size}"
                ));
                return Err(longest.map_or(error.clone(), |column| column.blame(error)));
            };
            let mut contents: Vec<Content> = record.fields.into_iter().map(Content::from).collect();
            let whole = contents[index].data.take().unwrap_or_default();
            contents[index] =
                Content { data: Some(whole[..self.local_prefix].into()), external: Some(ExternalRef::default()) };
            record = Record::compose(style, format, mark, None, contents.into_iter())?;
            moved.push((index, whole));
        }
        for (index, whole) in moved {
            record.fields[index].external = Some(self.space.write_off_page(&whole[self.local_prefix..])?);
        }
        Ok(record)
    }
}

/// The roll pointer of a row that every transaction may see.
pub(super) fn no_earlier_version() -> Bytes {
    static BYTES: std::sync::LazyLock<Bytes> = std::sync::LazyLock::new(|| {
        RollPointer::new().with_insert(true).explain().map(|explained| explained.bytes.into()).unwrap_or_default()
    });
    BYTES.clone()
}

//! Builds an index: sorts the rows, plans the tree, and writes it.

use std::cmp::Ordering;
use std::collections::btree_map::{BTreeMap, Entry};
use std::io::{Seek, Write};

use super::convert::Converter;
use super::plan::Plan;
use super::unique::UniqueKeys;
use super::{BuildOptions, PageWriter, footprint};
use crate::davisbase::layout::{
    Cell, Datum, IndexInteriorCell, IndexInteriorHeader, IndexLeafCell, IndexRecord, IndexRecordHeader, PageHeader,
    PageType, RowId,
};
use crate::davisbase::read::{Key, NumberSet, Schema};
use crate::describe::size;
use crate::{Error, Result, Value};

/// Writes an index on one column from a table's rows, in any order. It holds the keys in memory.
#[derive(Debug)]
pub struct IndexBuilder<W: Write + Seek> {
    pages: PageWriter<W>,
    converter: Converter,
    unique: UniqueKeys,
    options: BuildOptions,
    position: usize,
    seen: NumberSet,
    entries: BTreeMap<Ordered, Vec<RowId>>,
}

/// A value that compares as a key.
#[derive(Debug)]
struct Ordered(Datum);

impl Ord for Ordered {
    fn cmp(&self, other: &Self) -> Ordering {
        Key::from(&self.0).cmp(&Key::from(&other.0))
    }
}

impl PartialOrd for Ordered {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Ordered {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Ordered {}

impl BuildOptions {
    /// How many rowids a key can have. Any entry may have to stand on an interior page.
    fn most_rowids(&self, key: &Datum) -> usize {
        let bare = size::<IndexInteriorHeader>() + size::<IndexRecordHeader>() + key.width();
        ((self.capacity() - footprint(bare)) / size::<RowId>()).min(u8::MAX.into())
    }
}

impl<W: Write + Seek> IndexBuilder<W> {
    /// Starts an index on `column` at the start of `writer`, which needs no buffer.
    pub fn new(writer: W, schema: &Schema, column: &str, options: &BuildOptions) -> Result<Self> {
        let (pages, converter) = (PageWriter::new(writer, options)?, Converter::new(schema, options)?);
        let (position, options, unique) = (schema.position(column)?, options.clone(), UniqueKeys::new(schema)?);
        Ok(Self { pages, converter, unique, options, position, seen: NumberSet::default(), entries: BTreeMap::new() })
    }

    /// Adds a whole row of the table. One that is refused leaves the builder as it was.
    pub fn push(&mut self, rowid: impl Into<RowId>, values: &[Value<'_>]) -> Result<()> {
        let rowid = rowid.into();
        self.converter.verify(rowid, values)?;
        if self.seen.contains(rowid.0.cast_unsigned()) {
            return Err(Error::value(format_args!("expected each rowid once, found {rowid} again")));
        }
        let key = self.converter.datum(self.position, &values[self.position])?;
        let most = self.options.most_rowids(&key);
        let entry = self.entries.entry(Ordered(key));
        if matches!(&entry, Entry::Occupied(rowids) if rowids.get().len() == most) {
            let key = &values[self.position];
            let error = Error::value(format_args!("too many rows have the key {key}: one cell holds {most} rowids"));
            return Err(self.converter.in_column(self.position, error));
        }
        self.unique.insert(rowid, |column| self.converter.datum(column, &values[column]))?;
        entry.or_default().push(rowid);
        self.seen.insert(rowid.0.cast_unsigned());
        Ok(())
    }

    /// Writes the index. Page 0 is the first leaf, and the root is the last page.
    pub fn finish(mut self) -> Result<W> {
        let record = |(Ordered(key), mut rowids): (Ordered, Vec<RowId>)| {
            rowids.sort_unstable();
            IndexRecord { key, rowids }
        };
        let records: Vec<_> = self.entries.into_iter().map(record).collect();
        let plan = Plan::new(records.iter().map(IndexRecord::size).collect(), self.options.room());
        let mut leaves = plan.leaves().skip(1);
        for (page, parent) in plan.pages.iter().zip(plan.parents()) {
            let entries = page.entries.iter().map(|&entry| records[entry].clone());
            let (page_type, right, cells): (_, _, Result<Vec<_>>) = match page.children.split_last() {
                None => {
                    let cells = entries.map(|record| IndexLeafCell::new(record).map(Cell::IndexLeaf));
                    (PageType::INDEX_LEAF, leaves.next(), cells.collect())
                }
                Some((&right, left)) => {
                    let cell = |(&child, record)| IndexInteriorCell::new(child, record).map(Cell::IndexInterior);
                    (PageType::INDEX_INTERIOR, Some(right), left.iter().zip(entries).map(cell).collect())
                }
            };
            let number = self.pages.allocate();
            self.pages.write(number, PageHeader { page_type, right, parent, ..PageHeader::default() }, cells?)?;
        }
        self.pages.finish()
    }
}

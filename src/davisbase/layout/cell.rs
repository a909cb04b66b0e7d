//! The four kinds of cell, one for each type of page.
//!
//! A payload size is a stored field and not a computed one, because engines disagree on what it counts.

use binrw::{binrw, binwrite};
use macro_rules_attribute::apply;

use super::{Datum, IndexRecord, RowId, TableRecord};
use crate::describe::size;
use crate::{Error, PageNumber, Result};

/// What precedes a row.
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct TableLeafHeader {
    /// The size of the record in bytes, without this field and the rowid.
    pub payload_size: u16,
    /// The row's key.
    pub rowid: RowId,
}

/// A row with its rowid.
#[apply(variable)]
#[binrw]
#[brw(big)]
pub struct TableLeafCell {
    /// The payload's size, and the rowid.
    pub header: TableLeafHeader,
    /// The row.
    pub record: TableRecord,
}

impl TableLeafCell {
    /// The cell of a row, with its true payload size.
    pub fn new(rowid: RowId, values: Vec<Datum>) -> Result<Self> {
        let record = TableRecord { values };
        Ok(Self { header: TableLeafHeader { payload_size: payload_size(record.size())?, rowid }, record })
    }
}

/// The boundary between two subtrees of a table. It has no payload.
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct TableInteriorCell {
    /// The subtree before the boundary.
    pub left_child: PageNumber,
    /// No rowid to the left is greater than this, and none to the right is smaller.
    pub rowid: RowId,
}

/// What precedes an entry in an index's leaf.
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct IndexLeafHeader {
    /// The size of the record in bytes, without this field.
    pub payload_size: u16,
}

/// An index entry in a leaf.
#[apply(variable)]
#[binrw]
#[brw(big)]
pub struct IndexLeafCell {
    /// The payload's size.
    pub header: IndexLeafHeader,
    /// The entry.
    pub record: IndexRecord,
}

impl IndexLeafCell {
    /// The cell of an entry, with its true payload size.
    pub fn new(record: IndexRecord) -> Result<Self> {
        Ok(Self { header: IndexLeafHeader { payload_size: payload_size(record.size())? }, record })
    }
}

/// What precedes an entry in an index's interior page.
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct IndexInteriorHeader {
    /// The subtree whose keys are smaller than this entry's.
    pub left_child: PageNumber,
    /// The size of the record in bytes, without this field and the child.
    pub payload_size: u16,
}

/// An index entry between two subtrees. No leaf repeats it.
#[apply(variable)]
#[binrw]
#[brw(big)]
pub struct IndexInteriorCell {
    /// The left child, and the payload's size.
    pub header: IndexInteriorHeader,
    /// The entry.
    pub record: IndexRecord,
}

impl IndexInteriorCell {
    /// The cell of an entry, with its true payload size.
    pub fn new(left_child: PageNumber, record: IndexRecord) -> Result<Self> {
        Ok(Self { header: IndexInteriorHeader { left_child, payload_size: payload_size(record.size())? }, record })
    }
}

/// A cell of any kind. Only the type of its page tells which.
#[apply(variable)]
#[binwrite]
#[bw(big)]
pub enum Cell {
    /// A row.
    TableLeaf(TableLeafCell),
    /// A boundary between rows.
    TableInterior(TableInteriorCell),
    /// An index entry.
    IndexLeaf(IndexLeafCell),
    /// An index entry with a child.
    IndexInterior(IndexInteriorCell),
}

impl Cell {
    /// How many bytes it takes, whatever its payload size says.
    pub fn size(&self) -> usize {
        match self {
            Self::TableLeaf(cell) => size::<TableLeafHeader>() + cell.record.size(),
            Self::TableInterior(_) => size::<TableInteriorCell>(),
            Self::IndexLeaf(cell) => size::<IndexLeafHeader>() + cell.record.size(),
            Self::IndexInterior(cell) => size::<IndexInteriorHeader>() + cell.record.size(),
        }
    }
}

fn payload_size(bytes: usize) -> Result<u16> {
    bytes.try_into().map_err(|_| Error::value(format_args!("a record of {bytes} bytes is larger than any page")))
}

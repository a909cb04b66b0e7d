//! The records of one index, which come in any order and are written at the end.

use std::io::{Seek, Write};

use super::packed::Packed;
use super::space::SpaceWriter;
use super::tree::TreeWriter;
use crate::innodb::layout::{Record, RecordHeader, RecordShape, Style};
use crate::innodb::table::Plan;
use crate::sorter::Sorter;
use crate::{Error, PageOffset, Result};

/// How much memory all the indexes of a table may take for sorting.
const MEMORY: usize = 48 << 20;

/// A sorter's key is a record's sort key and its row's number. The payload is [`Tag`] and the record.
#[derive(Debug)]
pub(super) struct Unsorted {
    sorter: Sorter,
    style: Style,
}

/// What a record's bytes do not tell.
struct Tag {
    origin: u16,
    deleted: bool,
    /// How many bytes of its sort key no other record may share; 0 if any may.
    unique: u32,
}

impl Tag {
    const SIZE: usize = 7;

    fn to_bytes(&self) -> [u8; Self::SIZE] {
        let ([a, b], [c, d, e, f]) = (self.origin.to_le_bytes(), self.unique.to_le_bytes());
        [a, b, c, d, e, f, self.deleted.into()]
    }

    fn from_bytes([a, b, c, d, e, f, deleted]: [u8; Self::SIZE]) -> Self {
        Self { origin: u16::from_le_bytes([a, b]), unique: u32::from_le_bytes([c, d, e, f]), deleted: deleted != 0 }
    }
}

impl Unsorted {
    /// For one index of a table that has `indexes` of them.
    pub(super) fn new(style: Style, indexes: usize) -> Self {
        Self { sorter: Sorter::new(MEMORY / indexes), style }
    }

    /// Adds the record of row number `row`. No other may share the first `unique` bytes of its sort key, unless that
    /// is 0. Records with equal keys keep the order of their rows.
    pub(super) fn push(&mut self, key: &[u8], unique: usize, row: u64, record: Packed<&[u8]>) -> Result<()> {
        let tag = Tag { origin: record.origin, deleted: record.header.info().deleted(), unique: unique as u32 };
        Ok(self.sorter.push(&[key, &row.to_be_bytes()], &[&tag.to_bytes(), record.bytes])?)
    }

    /// Gives `tree` the records in order. The error for a duplicate shows the first `named` fields of `index`.
    pub(super) fn write<W: Write + Seek>(
        self,
        (index, named): (&Plan, usize),
        tree: &mut TreeWriter,
        space: &mut SpaceWriter<W>,
    ) -> Result<()> {
        let (mut last_key, mut last_row) = (Vec::new(), 0);
        self.sorter.drain(|key, payload| {
            let ((key, row), (tag, bytes)) = (key.split_last_chunk().zip(payload.split_first_chunk()))
                .ok_or_else(|| Error::damaged("a temporary file has changed"))?;
            let (Tag { origin, deleted, unique }, row) = (Tag::from_bytes(*tag), u64::from_be_bytes(*row));
            let (unique, origin) = (&key[..unique as usize], PageOffset(origin));
            if !unique.is_empty() && unique == last_key {
                let record = Record::parse(bytes, origin, RecordShape::leaf(self.style, &index.format))?;
                return Err(duplicate(index, &record, named, [last_row.min(row), last_row.max(row)]));
            }
            unique.clone_into(&mut last_key);
            last_row = row;

            let mut header = RecordHeader::parse(bytes, origin, self.style)?;
            header.set_info(header.info().with_deleted(deleted));
            // A record that was read back may have owned a slot of its page's directory.
            header.set_owned(0)?;
            tree.push(space, Packed { header, origin: origin.0, bytes })
        })
    }
}

fn duplicate(index: &Plan, record: &Record, named: usize, [earlier, later]: [u64; 2]) -> Error {
    let fields = index.fields.iter().zip(&record.fields).take(named);
    let values = fields.filter_map(|(field, stored)| field.column.kind.decode_lossy(&stored.data).ok());
    let key = values.map(|value| format!("{:?}", value.to_string())).collect::<Vec<_>>().join(", ");
    Error::value(format_args!(
        "index `{}`: the key of row {later} is a duplicate of row {earlier}'s: {key}",
        index.name
    ))
}

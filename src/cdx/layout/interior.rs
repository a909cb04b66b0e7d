//! The entries of an interior node.

use binrw::binrw;
use macro_rules_attribute::apply;

use super::{NodeHeader, Pointer, RecordNumber};
use crate::describe::{offset_of, size};
use crate::page::{Canvas, decode};
use crate::{Bytes, Error, Result};

/// Stands for one child of an interior node. The entries follow the node's header, in order.
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import(key_length: u16))]
pub struct InteriorEntry {
    /// The last key under the child, whole and with its pad.
    #[br(count = key_length)]
    pub key: Bytes,
    /// That key's record, and the child.
    pub branch: Branch,
}

/// The end of an interior entry. Unlike the rest of the file it is big-endian.
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct Branch {
    /// The record of the last entry under the child.
    pub record: RecordNumber,
    /// The child.
    pub child: Pointer,
}

impl InteriorEntry {
    pub(super) fn paint_all(entries: &[Self], canvas: &mut Canvas, mut offset: usize) -> Result<()> {
        for (index, entry) in entries.iter().enumerate() {
            let (expected, found) = (entries[0].key.len(), entry.key.len());
            if found != expected {
                let message = format_args!("entries[{index}].key: expected {expected} bytes as before, found {found}");
                return Err(Error::value(message).at_byte(offset));
            }
            offset = canvas.put(offset, format_args!("entries[{index}]"), entry)?;
        }
        Ok(())
    }
}

/// The entries of an interior node where they lie, for a search that copies no key.
#[derive(Clone, Copy, Debug)]
pub(crate) struct InteriorEntries<'a> {
    page: &'a [u8],
    key_length: usize,
    count: usize,
}

impl<'a> InteriorEntries<'a> {
    pub(crate) fn room(page_size: usize) -> usize {
        page_size.saturating_sub(NodeHeader::SIZE)
    }

    #[inline]
    pub(crate) fn stride(key_length: usize) -> usize {
        key_length + size::<Branch>()
    }

    #[inline]
    pub(crate) fn new(page: &'a [u8], header: &NodeHeader, key_length: u16) -> Result<Self> {
        let entries = Self { page, key_length: key_length.into(), count: header.key_count.into() };
        if entries.offset(entries.count) > page.len() {
            let most = Self::room(page.len()) / Self::stride(entries.key_length);
            let error = Error::expected(format_args!("at most {most} interior entries"), entries.count);
            return Err(error.at_byte(offset_of::<NodeHeader>("key_count")));
        }
        Ok(entries)
    }

    /// No walk can go on from a node without children.
    #[inline]
    pub(crate) fn non_empty(self) -> Result<Self> {
        if self.count == 0 {
            return Err(
                Error::expected("entries in an interior node", "none").at_byte(offset_of::<NodeHeader>("key_count"))
            );
        }
        Ok(self)
    }

    #[inline]
    pub(crate) fn len(self) -> usize {
        self.count
    }

    #[inline]
    pub(crate) fn offset(self, index: usize) -> usize {
        NodeHeader::SIZE + index * Self::stride(self.key_length)
    }

    pub(super) fn offsets(self) -> impl Iterator<Item = usize> {
        (0..self.count).map(move |index| self.offset(index))
    }

    #[inline]
    pub(crate) fn key(self, index: usize) -> &'a [u8] {
        &self.page[self.offset(index)..][..self.key_length]
    }

    #[inline]
    pub(crate) fn branch(self, index: usize) -> Result<Branch> {
        decode(self.page, self.offset(index) + self.key_length)
    }
}

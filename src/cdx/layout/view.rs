//! Views: the entries of a node, found in place for the walks and seeks that must not copy them.
//!
//! A property test compares each view with its declaration.

use super::packing::{Packer, stray_bits};
use super::{Branch, EntryInfo, Geometry, LeafHeader, NodeHeader, NonCompactNode, Pointer, RecordNumber};
use crate::describe::{offset_of, size};
use crate::page::decode;
use crate::{Error, Result};

/// The entries of a node that stores its keys whole: an `InteriorNode` or a `NonCompactNode`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct InteriorEntries<'a> {
    page: &'a [u8],
    key_length: usize,
    /// The size of an entry.
    stride: usize,
    count: usize,
}

impl<'a> InteriorEntries<'a> {
    pub(crate) fn new(page: &'a [u8], header: &NodeHeader, key_length: u16, geometry: Geometry) -> Result<Self> {
        let key_length = usize::from(key_length);
        let stride = key_length + if geometry.compact { size::<Branch>() } else { NonCompactNode::TARGET_SIZE };
        let entries = Self { page, key_length, stride, count: header.key_count.into() };
        if entries.offset(entries.count) > page.len() {
            return Err(too_many(page.len().saturating_sub(NodeHeader::SIZE) / stride, entries.count));
        }
        Ok(entries)
    }

    /// Fails for a node without children, from which no walk can go on.
    pub(crate) fn non_empty(self) -> Result<Self> {
        if self.count == 0 {
            return Err(
                Error::expected("entries in an interior node", "none").at_byte(offset_of::<NodeHeader>("key_count"))
            );
        }
        Ok(self)
    }

    pub(crate) fn len(self) -> usize {
        self.count
    }

    pub(crate) fn offset(self, index: usize) -> usize {
        NodeHeader::SIZE + index * self.stride
    }

    pub(crate) fn key(self, index: usize) -> &'a [u8] {
        &self.page[self.offset(index)..][..self.key_length]
    }

    /// The number that follows the key. In an interior node of a non-compact index that is the child, and no record.
    pub(crate) fn record(self, index: usize) -> RecordNumber {
        RecordNumber(self.number_at(self.offset(index) + self.key_length))
    }

    /// The number that ends the entry.
    pub(crate) fn child(self, index: usize) -> Pointer {
        Pointer(self.number_at(self.offset(index + 1) - size::<Pointer>()))
    }

    fn number_at(self, offset: usize) -> u32 {
        self.page[offset..].first_chunk().copied().map_or(0, u32::from_be_bytes)
    }
}

/// The entries of an [`ExteriorNode`](super::ExteriorNode), read in place: the numbers and the stored text of each.
///
/// It allocates nothing, and ends after an error.
///
/// ```
/// use pagespec::cdx::layout::LeafEntries;
///
/// let file = std::fs::read("formats/cdx/samples/lowbytes.cdx")?;
/// let (info, text) = LeafEntries::new(&file[1024..1536], 10)?.next().unwrap()?;
/// assert_eq!((info.record.0, info.trail_count, text), (3072, 6, &b"BULK"[..]));
/// # Ok::<(), pagespec::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LeafEntries<'a> {
    page: &'a [u8],
    pub(crate) header: LeafHeader,
    packer: Packer,
    key_length: usize,
    offset: usize,
    end: usize,
    text_start: usize,
}

impl<'a> LeafEntries<'a> {
    /// Reads the headers of the leaf that fills `page`. The key length is in its tree's header.
    #[inline]
    pub fn new(page: &'a [u8], key_length: u16) -> Result<Self> {
        let count = usize::from(decode::<NodeHeader>(page, 0)?.key_count);
        let header: LeafHeader = decode(page, NodeHeader::SIZE)?;
        let packer = Packer::new(header.packing).map_err(|error| error.at_byte(LeafHeader::field_offset("packing")))?;
        let (offset, end) = (LeafHeader::END, LeafHeader::END + count * packer.size);
        if end > page.len() {
            let most = (page.len() - offset) / packer.size;
            let error = Error::expected(format_args!("at most {most} leaf entries"), count);
            return Err(error.at_byte(offset_of::<NodeHeader>("key_count")));
        }
        Ok(Self { page, header, packer, key_length: key_length.into(), offset, end, text_start: page.len() })
    }

    pub(crate) fn remaining(&self) -> usize {
        (self.end - self.offset) / self.packer.size
    }

    /// The bytes between the entries and the text that has been read.
    fn free_space(&self) -> usize {
        self.text_start - self.end
    }

    /// For after the last entry. The stated free space is all that shows a wrong key count or key length.
    pub(crate) fn verify_free_space(&self) -> Result<()> {
        let (left, stated) = (self.free_space(), self.header.free_space);
        if left == usize::from(stated) {
            return Ok(());
        }
        let error = Error::expected(format_args!("{left} bytes of free space"), stated);
        Err(error.at_byte(LeafHeader::field_offset("free_space")))
    }

    /// Where the numbers of an entry start.
    pub(crate) fn offset_of(&self, index: usize) -> usize {
        LeafHeader::END + index * self.packer.size
    }
}

impl<'a> Iterator for LeafEntries<'a> {
    type Item = Result<(EntryInfo, &'a [u8])>;

    #[inline(always)] // It runs for each key, and a call would slow `check`.
    fn next(&mut self) -> Option<Self::Item> {
        let offset = self.offset;
        if offset >= self.end {
            return None;
        }
        let info = self.packer.unpack(&self.page[offset..]);
        if let Some(info) = info
            && let Some(length) = info.text_length(self.key_length)
            && length <= self.free_space()
        {
            self.offset += self.packer.size;
            self.text_start -= length;
            return Some(Ok((info, &self.page[self.text_start..][..length])));
        }
        self.offset = self.end;
        Some(Err(misfit(info, self.key_length, self.free_space()).at_byte(offset)))
    }
}

#[cold]
fn misfit(info: Option<EntryInfo>, key_length: usize, room: usize) -> Error {
    info.map_or_else(stray_bits, |info| info.misfit(key_length, room))
}

#[cold]
fn too_many(most: usize, count: usize) -> Error {
    Error::expected(format_args!("at most {most} entries"), count).at_byte(offset_of::<NodeHeader>("key_count"))
}

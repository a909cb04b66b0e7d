//! Leaves, which FoxPro's manual calls exterior nodes.

use binrw::binrw;
use macro_rules_attribute::apply;

use super::packing::{Packer, stray_bits};
use super::{EntryInfo, NodeHeader, Packing};
use crate::describe::{offset_of, size};
use crate::page::{Canvas, Scanner, decode};
use crate::{Bytes, Error, ErrorKind, Result};

/// Says how a leaf's entries are packed. It stands at byte 12 of the node.
#[apply(fixed)]
#[binrw]
#[brw(little)]
pub struct LeafHeader {
    /// The bytes left between the last entry and the key text.
    pub free_space: u16,
    /// As many ones as a record number has bits, up to 32.
    pub record_mask: u32,
    /// As many ones as a duplicate count has bits. Beyond 8 bits, the low byte of one mask for both counts.
    pub duplicate_mask: u8,
    /// As many ones as a trail count has bits. Beyond 8 bits, the high byte of that one mask.
    pub trail_mask: u8,
    /// The widths themselves.
    pub packing: Packing,
}

impl LeafHeader {
    /// Where the entries start.
    pub(crate) const END: usize = NodeHeader::SIZE + size::<Self>();

    /// The header whose masks agree with `packing`, unless no entry can be packed that way.
    pub fn new(packing: Packing, free_space: u16) -> Result<Self> {
        let [record, duplicate, trail] = Packer::new(packing)?.masks;
        let [duplicate_mask, trail_mask] = match u8::try_from(duplicate) {
            Ok(duplicate) => [duplicate, trail as u8],
            Err(_) => (duplicate as u16).to_le_bytes(),
        };
        Ok(Self { free_space, record_mask: record as u32, duplicate_mask, trail_mask, packing })
    }

    /// Where a field lies in the node.
    pub(crate) fn place_of(field: &str) -> usize {
        NodeHeader::SIZE + offset_of::<Self>(field)
    }
}

/// The part of a key that a leaf stores. Each entry's lies just below the one before, from the page's end down.
#[apply(variable)]
#[binrw]
#[brw(little)]
#[br(import(length: usize))]
pub struct KeyText(#[br(count = length)] pub Bytes);

/// One key of a leaf, which lies in two places.
#[apply(model)]
pub struct LeafEntry {
    /// The record, and how much of the key is left out.
    pub info: EntryInfo,
    /// The bytes of the key that neither repeat the key before it nor are pad.
    pub text: KeyText,
}

impl LeafEntry {
    #[inline]
    pub(crate) fn new(info: EntryInfo, text: &[u8]) -> Self {
        Self { info, text: KeyText(text.into()) }
    }
}

/// The body of a leaf.
///
/// It is written as it stands. An entry's counts and text must add up to the tag's key length, or the keys after it
/// shift; [`Builder`](crate::cdx::Builder) makes leaves from keys.
#[apply(model)]
pub struct Leaf {
    /// How the entries are packed.
    pub header: LeafHeader,
    /// The entries, in order.
    pub entries: Vec<LeafEntry>,
}

impl Leaf {
    pub(super) fn scan(scanner: &mut Scanner<'_>, key_length: u16) -> Result<Self> {
        let mut stored = LeafEntries::new(scanner.page(), key_length)?;
        let entries = stored.by_ref().map(|entry| entry.map(|(info, text)| LeafEntry::new(info, text)));
        let entries = entries.collect::<Result<_>>()?;
        scanner.claim(NodeHeader::SIZE..stored.end);
        scanner.claim(stored.text_start..scanner.page().len());
        Ok(Self { header: stored.header, entries })
    }

    pub(super) fn paint(&self, canvas: &mut Canvas, page_size: usize) -> Result<()> {
        let mut offset = canvas.put(NodeHeader::SIZE, "leaf", &self.header)?;
        let packing = self.header.packing;
        let packer = Packer::new(packing).map_err(|error| error.with_kind(ErrorKind::Value))?;
        for (index, &LeafEntry { info, .. }) in self.entries.iter().enumerate() {
            let path = format_args!("entries[{index}].info");
            let bytes = packer.pack(info).map_err(|error| error.context(path).at_byte(offset))?;
            offset = canvas.put_bytes(offset, path, &bytes[..packer.size], |to| packing.label_entry(info, to))?;
        }
        let mut start = page_size;
        for (index, LeafEntry { text, .. }) in self.entries.iter().enumerate() {
            let path = format_args!("entries[{index}].text");
            start = Canvas::before(start, text.0.len(), path)?;
            canvas.put(start, path, text)?;
        }
        Ok(())
    }
}

/// The entries of a leaf where they lie: each one's numbers, and its stored text. It ends after an error.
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
    #[inline(always)]
    pub fn new(page: &'a [u8], key_length: u16) -> Result<Self> {
        let count = usize::from(decode::<NodeHeader>(page, 0)?.key_count);
        let header: LeafHeader = decode(page, NodeHeader::SIZE)?;
        let packer = Packer::new(header.packing).map_err(|error| error.at_byte(LeafHeader::place_of("packing")))?;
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
        Err(error.at_byte(LeafHeader::place_of("free_space")))
    }

    /// Where the numbers of an entry start.
    pub(crate) fn offset_of(&self, index: usize) -> usize {
        LeafHeader::END + index * self.packer.size
    }
}

impl<'a> Iterator for LeafEntries<'a> {
    type Item = Result<(EntryInfo, &'a [u8])>;

    #[inline(always)]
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
    let Some(info) = info else { return stray_bits() };
    match info.text_length(key_length) {
        Some(length) => Error::expected(format_args!("key text within the {room} bytes that are left"), length),
        None => Error::expected(
            format_args!("duplicate and trail counts within a key of {key_length} bytes"),
            format_args!("{} + {}", info.duplicate_count, info.trail_count),
        ),
    }
}

//! Exterior nodes, which are the leaves of a tree.

#![expect(missing_debug_implementations, reason = "binrw derives no `Debug` for named arguments")]

use std::ops::Range;

use std::iter::repeat_n;

use binrw::helpers::args_iter;
use binrw::{BinResult, BinWrite, binrw};
use macro_rules_attribute::apply;

use super::node::{fills_a_page, free_bytes};
use super::packing::{Packed, Packer};
use super::{EntryInfo, NodeHeader, Packing};
use crate::describe::{Labeler, offset_of, size};
use crate::page::Reserved;
use crate::{Bytes, Result};

/// The compact index exterior node record (`CDXEXTNODE`): a leaf, as a whole page.
///
/// Read a node as a [`TreeNode`](super::TreeNode), which takes the same arguments and tells the two kinds apart. Each
/// key is stored relative to the one before, so read and change them with [`keys`](Self::keys) and
/// [`set_keys`](Self::set_keys).
///
/// ```
/// use pagespec::binrw::{BinRead, BinWrite, args, io::Cursor};
/// use pagespec::cdx::layout::TreeNode;
///
/// let page = &std::fs::read("formats/cdx/samples/lowbytes.cdx")?[1024..1536];
/// let node = TreeNode::read_args(&mut Cursor::new(page), args! { key_length: 10, page_size: 512 })?;
/// let TreeNode::Exterior(node) = node else { panic!("not a leaf") };
/// assert_eq!(node.keys(b' ')?[0].key.to_string(), "BULK      ");
///
/// let mut written = Cursor::new(Vec::new());
/// node.write(&mut written)?;
/// assert_eq!(written.get_ref(), page);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[apply(variable)]
#[binrw]
#[brw(little)]
#[br(import { key_length: u16, page_size: usize })]
#[br(pre_assert(fills_a_page(page_size), "expected a page size that is a multiple of 512, found {page_size}"))]
#[bw(assert(
    entries.len() == texts.len() && fills_a_page(self.size()),
    "the node does not fill a page with one text for each entry: change its keys with `set_keys`"
))]
#[doc(alias("exterior node", "leaf node", "CDXEXTNODE"))]
pub struct ExteriorNode {
    /// The flags and the sibling links. Its `key_count` is written from the entries.
    #[bw(try_map = |header: &NodeHeader| header.counting(entries.len()))]
    pub header: NodeHeader,
    /// The free space, and how the entries are packed.
    #[br(try_map = |leaf: LeafHeader| Packer::new(leaf.packing).map(|_| leaf))]
    pub leaf: LeafHeader,
    /// For each key, its record number and how many of its bytes are left out.
    #[br(parse_with = args_iter(repeat_n((leaf.packing,), header.key_count.into())), map = Reserved::into_vec)]
    #[bw(args(leaf.packing))]
    #[cfg_attr(false, label = Self::label_entries)]
    pub entries: Vec<EntryInfo>,
    /// What the entries and texts leave of the page. Engines leave stale bytes here.
    #[br(count = ExteriorNode::free_space(leaf.packing, &entries, key_length, page_size)?)]
    pub free: Bytes,
    /// For each key, the bytes that are stored. On disk they run backward: the first key's text ends the page.
    #[br(parse_with = args_iter(entries.iter().rev().map(|entry| (entry.text_length(key_length.into()).unwrap_or(0),))))]
    #[br(map = |texts: Reserved<KeyText>| { let mut texts = texts.into_vec(); texts.reverse(); texts })]
    #[bw(write_with = last_first)]
    #[cfg_attr(false, label = Self::label_texts)]
    pub texts: Vec<KeyText>,
}

/// How the entries of a leaf are packed. It starts at byte 12 of the node.
#[apply(fixed)]
#[binrw]
#[brw(little)]
pub struct LeafHeader {
    /// The number of bytes between the last entry and the key texts (`freeSpc`).
    #[doc(alias("available free space", "freeSpc"))]
    pub free_space: u16,
    /// The record number mask (`recMask`): the low `record_bits` bits set, up to 32.
    #[doc(alias("record number mask", "recMask"))]
    pub record_mask: u32,
    /// The duplicate byte count mask (`dupMask`). For counts of over 8 bits, the low byte of one mask for both counts.
    #[doc(alias("duplicate byte count mask", "dupMask"))]
    pub duplicate_mask: u8,
    /// The trailing byte count mask (`trlMask`). For counts of over 8 bits, the high byte of that mask.
    #[doc(alias("trailing byte count mask", "trlMask"))]
    pub trail_mask: u8,
    /// The widths from which the masks follow.
    pub packing: Packing,
}

/// The part of a key that a leaf stores: what neither repeats the key before it nor is padding.
///
/// Its argument is the length, from [`EntryInfo::text_length`]. A length of 0 is possible, so a plain `read`, which
/// passes that default, succeeds and reads nothing: use `read_args`.
#[apply(variable)]
#[binrw]
#[brw(little)]
#[br(import(length: usize))]
pub struct KeyText(#[br(count = length)] pub Bytes);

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
    pub(crate) fn field_offset(field: &str) -> usize {
        NodeHeader::SIZE + offset_of::<Self>(field)
    }
}

impl ExteriorNode {
    /// A node of `page_size` bytes with these entries and texts, and with the masks and free space that suit them.
    pub(crate) fn packed(
        header: NodeHeader,
        packing: Packing,
        (entries, texts): (Vec<EntryInfo>, Vec<KeyText>),
        page_size: usize,
    ) -> Result<Self> {
        let (header, leaf) = (header.counting(entries.len())?, LeafHeader::new(packing, 0)?);
        let mut node = Self { header, leaf, entries, free: Bytes::default(), texts };
        node.free = free_bytes(node.size(), page_size)?;
        node.leaf.free_space = node.free.len() as u16;
        Ok(node)
    }

    /// The length of `free`. It is computed, so that a node whose stated free space is wrong can still be read.
    fn free_space(packing: Packing, entries: &[EntryInfo], key_length: u16, page_size: usize) -> BinResult<usize> {
        let entry_size = usize::from(packing.entry_size);
        let mut free = page_size - LeafHeader::END;
        for (index, entry) in entries.iter().enumerate() {
            let rest = entry.text_length(key_length.into()).and_then(|length| free.checked_sub(entry_size + length));
            free = rest.ok_or_else(|| binrw::Error::AssertFail {
                pos: (LeafHeader::END + index * entry_size) as u64,
                message: format!(
                    "entries[{index}]: {}",
                    entry.misfit(key_length.into(), free.saturating_sub(entry_size))
                ),
            })?;
        }
        Ok(free)
    }

    /// Where `free` lies.
    pub(super) fn unused(&self) -> Range<usize> {
        let start = LeafHeader::END + self.entries.len() * usize::from(self.leaf.packing.entry_size);
        start..start + self.free.len()
    }

    pub(super) fn size(&self) -> usize {
        self.unused().end + self.texts.iter().map(|text| text.0.len()).sum::<usize>()
    }

    fn label_entries(&self, labeler: &mut Labeler<'_>) {
        let table = self.leaf.packing.entry_table();
        labeler.elements(&Vec::from_iter(self.entries.iter().map(|&entry| Packed(entry, &table))));
    }

    fn label_texts(&self, labeler: &mut Labeler<'_>) {
        let start = labeler.mark();
        labeler.elements(&self.texts);
        labeler.mirror_since(start);
    }
}

#[binrw::writer(writer)]
#[allow(clippy::ptr_arg, reason = "binrw passes the field's own type")]
fn last_first(texts: &Vec<KeyText>) -> BinResult<()> {
    texts.iter().rev().try_for_each(|text| text.write(writer))
}

//! Interior nodes.

#![expect(missing_debug_implementations, reason = "binrw derives no `Debug` for named arguments")]

use std::ops::Range;

use binrw::binrw;
use macro_rules_attribute::apply;

use super::node::{fills_a_page, free_bytes};
use super::{NodeHeader, Pointer, RecordNumber};
use crate::describe::size;
use crate::{Bytes, Result};

/// The compact index interior node record (`CDXINTNODE`): a whole page, with one entry for each child.
///
/// Read a node as a [`TreeNode`](super::TreeNode), which takes the same arguments and tells the two kinds apart. Read
/// as this type, a leaf is an error. A wrong `key_length` cannot be noticed here: it gives wrong keys and children.
#[apply(variable)]
#[binrw]
#[brw(little)]
#[br(import { key_length: u16, page_size: usize })]
#[bw(assert(
    entries.iter().all(|entry| entry.key.len() == entries[0].key.len()),
    "the keys of one node must all have the same length"
))]
#[bw(assert(fills_a_page(self.size()), "the node does not fill a page: change its entries with `set_entries`"))]
#[doc(alias("interior node", "index node", "CDXINTNODE"))]
pub struct InteriorNode {
    /// The flags and the sibling links. Its `key_count` is written from the entries.
    #[br(assert(fills_a_page(page_size), "expected a page size that is a multiple of 512, found {page_size}"))]
    #[br(assert(!header.attributes.leaf(), "expected an interior node, found a leaf: read either kind as a `TreeNode`"))]
    #[br(assert(
        usize::from(header.key_count) <= InteriorNode::capacity(key_length, page_size),
        "expected at most {} interior entries, found {}", InteriorNode::capacity(key_length, page_size), header.key_count
    ))]
    #[bw(try_map = |header: &NodeHeader| header.counting(entries.len()))]
    pub header: NodeHeader,
    /// One entry for each child, in key order.
    #[br(args { count: header.key_count.into(), inner: (key_length,) })]
    pub entries: Vec<InteriorEntry>,
    /// The rest of the page. Engines leave stale bytes here.
    #[br(count = page_size - InteriorNode::end_of(&entries))]
    pub free: Bytes,
}

/// The entry for one child of an interior node.
///
/// Its argument is the key length. The default, 0, is refused, so use `read_args`.
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import(key_length: u16))]
#[br(pre_assert(key_length > 0, "expected a key length from 1 on, found 0: pass the tree's to `read_args`"))]
pub struct InteriorEntry {
    /// The last key under the child, whole and with its padding.
    #[br(count = key_length)]
    pub key: Bytes,
    /// That key's record number, and the pointer to the child.
    pub branch: Branch,
}

/// The end of an interior entry. Unlike the rest of the file it is big-endian.
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct Branch {
    /// The record number of the last entry under the child.
    pub record: RecordNumber,
    /// The pointer to the child.
    pub child: Pointer,
}

impl InteriorNode {
    /// A node of `page_size` bytes that holds `entries`, unless they do not fit.
    pub fn new(header: NodeHeader, entries: Vec<InteriorEntry>, page_size: usize) -> Result<Self> {
        let free = free_bytes(Self::end_of(&entries), page_size)?;
        Ok(Self { header: header.counting(entries.len())?, entries, free })
    }

    /// Replaces the entries, and keeps the size of the page. If they do not fit, nothing changes.
    pub fn set_entries(&mut self, entries: Vec<InteriorEntry>) -> Result<()> {
        Self::new(self.header, entries, self.size()).map(|node| *self = node)
    }

    /// How many entries fit a page.
    pub(crate) fn capacity(key_length: u16, page_size: usize) -> usize {
        page_size.saturating_sub(NodeHeader::SIZE) / (usize::from(key_length) + size::<Branch>())
    }

    fn end_of(entries: &[InteriorEntry]) -> usize {
        NodeHeader::SIZE + entries.iter().map(|entry| entry.key.len() + size::<Branch>()).sum::<usize>()
    }

    pub(super) fn size(&self) -> usize {
        self.unused().end
    }

    /// Where `free` lies.
    pub(super) fn unused(&self) -> Range<usize> {
        let start = Self::end_of(&self.entries);
        start..start + self.free.len()
    }
}

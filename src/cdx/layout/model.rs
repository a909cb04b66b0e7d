//! A node as a [`Page`](super::Page) and a dump hold it: its declaration, without the free bytes.
//!
//! These types only carry values. Reading and writing go through the declarations.

use macro_rules_attribute::apply;

use super::node::free_bytes;
use super::{
    Attributes, BitmapBits, BitmapNode, EntryInfo, ExteriorNode, InteriorEntry, InteriorNode, KeyText, LeafHeader,
    NodeHeader, Pointer, RecordNumber, TreeNode,
};
use crate::{Bytes, Result};

/// An [`InteriorNode`], [`ExteriorNode`] or [`BitmapNode`] without its free bytes, which the page keeps as a gap.
///
/// This is the form in a [`Page`](super::Page) and in a dump. To read, edit or write one node, use its declaration,
/// [`TreeNode`].
#[apply(model)]
pub struct Node {
    /// The root and leaf flags.
    pub attributes: Attributes,
    /// The node before this one on its level.
    pub left: Option<Pointer>,
    /// The node after this one on its level.
    pub right: Option<Pointer>,
    /// What follows the header.
    pub body: Body,
}

/// What a node holds.
#[apply(model)]
#[non_exhaustive]
pub enum Body {
    /// One entry for each child.
    Interior(Vec<InteriorEntry>),
    /// One entry for each record.
    Leaf(Leaf),
    /// One bit for each record.
    Bitmap(Bitmap),
}

/// The body of an [`ExteriorNode`], which is the declaration to read, edit or write a leaf with.
///
/// It is written as it stands, which lets a test or a fuzzer make a wrong one: unless an entry's counts and text add up
/// to the key length, the keys after it shift. To change keys safely, convert the page to an [`ExteriorNode`] and use
/// [`set_keys`](ExteriorNode::set_keys).
#[apply(model)]
pub struct Leaf {
    /// How the entries are packed.
    pub header: LeafHeader,
    /// The entries, in order.
    pub entries: Vec<LeafEntry>,
}

/// One key of a leaf. On disk its numbers lie near the start of the page, and its text near the end.
#[apply(model)]
pub struct LeafEntry {
    /// The record number, and how much of the key is left out.
    pub info: EntryInfo,
    /// The bytes of the key that neither repeat the key before it nor are padding.
    pub text: KeyText,
}

/// The body of a [`BitmapNode`].
#[apply(model)]
pub struct Bitmap {
    /// One more than the number of records: the node header's key count.
    pub bit_count: u16,
    /// The bits.
    pub stored: BitmapBits,
}

impl Node {
    fn new(NodeHeader { attributes, left, right, .. }: NodeHeader, body: Body) -> Self {
        Self { attributes, left, right, body }
    }

    pub(super) fn key_count(&self) -> usize {
        match &self.body {
            Body::Interior(entries) => entries.len(),
            Body::Leaf(leaf) => leaf.entries.len(),
            Body::Bitmap(bitmap) => bitmap.bit_count.into(),
        }
    }

    pub(super) fn header(&self) -> Result<NodeHeader> {
        let Self { attributes, left, right, .. } = *self;
        NodeHeader { attributes, key_count: 0, left, right }.counting(self.key_count())
    }
}

impl Leaf {
    pub(super) fn declaration(&self, header: NodeHeader, page_size: usize) -> Result<ExteriorNode> {
        let entries = self.entries.iter().map(|entry| entry.info).collect();
        let texts = self.entries.iter().map(|entry| KeyText(entry.text.0[..].into())).collect();
        let node = ExteriorNode::packed(header, self.header.packing, (entries, texts), page_size)?;
        Ok(ExteriorNode { leaf: self.header, ..node })
    }
}

impl Bitmap {
    /// Each record, with its key.
    pub fn records(&self) -> impl Iterator<Item = (RecordNumber, bool)> {
        self.stored.records(self.bit_count)
    }

    pub(super) fn declaration(&self, header: NodeHeader, page_size: usize) -> Result<BitmapNode> {
        let node = BitmapNode { header, bitmap: self.stored.clone(), free: Bytes::default() };
        Ok(BitmapNode { free: free_bytes(node.unused().start, page_size)?, ..node })
    }
}

impl From<TreeNode> for Node {
    fn from(node: TreeNode) -> Self {
        match node {
            TreeNode::Interior(node) => node.into(),
            TreeNode::Exterior(node) => node.into(),
        }
    }
}

impl From<InteriorNode> for Node {
    fn from(node: InteriorNode) -> Self {
        Self::new(node.header, Body::Interior(node.entries))
    }
}

impl From<ExteriorNode> for Node {
    fn from(node: ExteriorNode) -> Self {
        let entries = node.entries.into_iter().zip(node.texts).map(|(info, text)| LeafEntry { info, text });
        Self::new(node.header, Body::Leaf(Leaf { header: node.leaf, entries: entries.collect() }))
    }
}

impl From<BitmapNode> for Node {
    fn from(node: BitmapNode) -> Self {
        Self::new(node.header, Body::Bitmap(Bitmap { bit_count: node.header.key_count, stored: node.bitmap }))
    }
}

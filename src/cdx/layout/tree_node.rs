//! Either kind of node of a tree.

#![expect(missing_debug_implementations, reason = "binrw derives no `Debug` for named arguments")]

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use binrw::{BinRead, BinResult, Endian, binrw};
use macro_rules_attribute::apply;

use super::{ExteriorNode, InteriorNode, NodeHeader};
use crate::error::OtherForm;

/// A node of a tree, of the kind that its `leaf` attribute names. This is the way to read whatever a pointer leads to.
///
/// Reading needs the `key_length` from the tree's header, and the file's `page_size`, which is 512 but in some of
/// Harbour's files.
///
/// ```
/// use pagespec::binrw::{BinRead, args, io::Cursor};
/// use pagespec::cdx::layout::{IndexHeader, TreeNode};
///
/// let mut file = Cursor::new(std::fs::read("formats/cdx/samples/types.cdx")?);
/// file.set_position(1536);
/// let tag = IndexHeader::read(&mut file)?.header;
///
/// // Down the left edge of the tree.
/// let mut pointer = tag.root;
/// let leaf = loop {
///     file.set_position(pointer.0.into());
///     match TreeNode::read_args(&mut file, args! { key_length: tag.key_length, page_size: 512 })? {
///         TreeNode::Interior(node) => pointer = node.entries[0].branch.child,
///         TreeNode::Exterior(leaf) => break leaf,
///     }
/// };
/// assert_eq!((leaf.header.left, usize::from(leaf.leaf.free_space)), (None, leaf.free.len()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # A wrong `key_length`
///
/// No node stores the key length, so a wrong one often reads without an error, and gives wrong keys. In a leaf with
/// entries it can be noticed: `leaf.free_space` then differs from the length of `free`. In an interior node it cannot,
/// and the children are wrong too.
#[apply(variable)]
#[binrw]
#[brw(little)]
#[br(import { key_length: u16, page_size: usize })]
pub enum TreeNode {
    /// A node without the `leaf` attribute.
    Interior(#[br(parse_with = if_leaf_is::<false, InteriorNode, _>, args { key_length, page_size })] InteriorNode),
    /// A node with the `leaf` attribute.
    Exterior(
        #[br(parse_with = if_leaf_is::<true, ExteriorNode, _>, args { key_length, page_size })]
        #[bw(assert(self_0.header.attributes.leaf(), "expected the leaf attribute on an exterior node"))]
        ExteriorNode,
    ),
}

impl TreeNode {
    /// The flags and the sibling links.
    pub fn header(&self) -> &NodeHeader {
        match self {
            Self::Interior(node) => &node.header,
            Self::Exterior(node) => &node.header,
        }
    }

    /// Where the node's `free` lies.
    pub(super) fn unused(&self) -> Range<usize> {
        match self {
            Self::Interior(node) => node.unused(),
            Self::Exterior(node) => node.unused(),
        }
    }
}

/// Reads a node if its `leaf` attribute is `LEAF`. A variant's `pre_assert` cannot look ahead in the stream.
fn if_leaf_is<const LEAF: bool, T: BinRead, R: Read + Seek>(
    reader: &mut R,
    endian: Endian,
    args: T::Args<'_>,
) -> BinResult<T> {
    let pos = reader.stream_position()?;
    if NodeHeader::read(reader)?.attributes.leaf() != LEAF {
        return Err(binrw::Error::Custom { pos, err: Box::new(OtherForm) });
    }
    reader.seek(SeekFrom::Start(pos))?;
    T::read_options(reader, endian, args)
}

//! What all nodes share.

use binrw::binrw;
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

use super::Pointer;
use crate::describe::size;
use crate::page::MAX_PAGE_SIZE;
use crate::{Bytes, Error, ErrorKind, Result};

pub(super) const STANDARD_PAGE_SIZE: usize = 512;

/// The start of every node.
#[apply(variable)]
#[binrw]
#[brw(little)]
#[derive(Copy, Hash)]
pub struct NodeHeader {
    /// The node attributes (`attr`): whether it is the root, and whether it is a leaf.
    #[doc(alias = "attr")]
    pub attributes: Attributes,
    /// The number of keys present (`nKeys`); in a bitmap, the number of bits.
    #[doc(alias = "nKeys")]
    pub key_count: u16,
    /// The node to the left on the same level (`leftPtr`); all ones if there is none.
    #[doc(alias = "leftPtr")]
    #[br(map = Pointer::from_link)]
    #[bw(map = Pointer::to_link)]
    pub left: Option<Pointer>,
    /// The node to the right on the same level (`rightPtr`); all ones if there is none.
    #[doc(alias = "rightPtr")]
    #[br(map = Pointer::from_link)]
    #[bw(map = Pointer::to_link)]
    pub right: Option<Pointer>,
}

impl NodeHeader {
    pub(crate) const SIZE: usize = size::<Self>();

    /// The same header with another key count, unless that is too large.
    pub(super) fn counting(self, count: usize) -> Result<Self> {
        let too_many = |_| Error::new(ErrorKind::PageFull, format_args!("{count} entries are too many for a node"));
        Ok(Self { key_count: count.try_into().map_err(too_many)?, ..self })
    }
}

/// The node attributes (`CDX_NODE_*`).
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(little)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct Attributes {
    /// The root node (`CDX_NODE_ROOT`): the header points to it.
    #[doc(alias = "CDX_NODE_ROOT")]
    pub root: bool,
    /// A leaf, or exterior node (`CDX_NODE_LEAF`): it lists records, not other nodes.
    #[doc(alias = "CDX_NODE_LEAF")]
    pub leaf: bool,
    /// Set by Visual FoxPro on some nodes. Readers ignore it.
    pub batch: bool,
    /// Zeros.
    pub reserved: B13,
}

/// A node that no tree uses, kept for reuse. The rest of its page is stale.
#[apply(fixed)]
#[binrw]
#[brw(little)]
pub struct FreeNode {
    /// The next free node; 0 or all ones at the end of the list.
    pub next: Pointer,
}

/// Whether a node of `size` bytes can be a whole page.
pub(super) fn fills_a_page(size: usize) -> bool {
    (1..=MAX_PAGE_SIZE).contains(&size) && size.is_multiple_of(STANDARD_PAGE_SIZE)
}

/// The zeros that fill a page of which `used` bytes are taken.
pub(super) fn free_bytes(used: usize, page_size: usize) -> Result<Bytes> {
    if !fills_a_page(page_size) {
        return Err(Error::value(format_args!("expected a page size that is a multiple of 512, found {page_size}")));
    }
    let too_full =
        || Error::new(ErrorKind::PageFull, format_args!("the node needs {used} bytes of a page of {page_size}"));
    page_size.checked_sub(used).map(Bytes::zeros).ok_or_else(too_full)
}

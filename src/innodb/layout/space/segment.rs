//! Segments: the pages that belong to one part of an index, or to an undo log.

use binrw::binrw;
use macro_rules_attribute::apply;

use super::list::{ListBase, ListNode};
use crate::{PageNumber, PageOffset};

/// The pages of one segment. Each index has two: one for its leaves and off-page values, one for the rest.
///
/// To read it, pass `(extent_pages,)`, as for an [`ExtentDescriptor`](super::ExtentDescriptor) (`fseg_inode_t`).
#[doc(alias = "fseg_inode_t")]
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import(extent_pages: usize))]
#[br(pre_assert(extent_pages != 0, "pass the number of pages in an extent, which cannot be 0"))]
pub struct SegmentInode {
    /// The segment's id, or 0 if the inode is unused (`FSEG_ID`).
    #[doc(alias = "FSEG_ID")]
    pub segment_id: u64,
    /// How many pages are in use in the `partial` extents (`FSEG_NOT_FULL_N_USED`).
    #[doc(alias = "FSEG_NOT_FULL_N_USED")]
    pub partial_used: u32,
    /// Its extents with no page in use (`FSEG_FREE`).
    #[doc(alias = "FSEG_FREE")]
    pub free: ListBase,
    /// Its extents with some pages in use (`FSEG_NOT_FULL`).
    #[doc(alias = "FSEG_NOT_FULL")]
    pub partial: ListBase,
    /// Its extents with every page in use (`FSEG_FULL`).
    #[doc(alias = "FSEG_FULL")]
    pub full: ListBase,
    /// 97937874 while the inode is in use (`FSEG_MAGIC_N`).
    #[doc(alias = "FSEG_MAGIC_N")]
    pub magic: u32,
    /// Single pages, which a segment takes before any whole extent (`FSEG_FRAG_ARR`). There is room for half an extent.
    #[doc(alias = "FSEG_FRAG_ARR")]
    #[br(parse_with = |reader, endian, ()| (0..extent_pages / 2).map(|_| binrw::BinRead::read_options(reader, endian, ()).map(PageNumber::from_link)).collect())]
    #[bw(map = |pages| pages.iter().map(PageNumber::to_link).collect::<Vec<_>>())]
    pub fragments: Vec<Option<PageNumber>>,
}

impl SegmentInode {
    /// The `magic` of an inode in use.
    pub const MAGIC: u32 = 97_937_874;
}

/// The body of a page of segment inodes.
///
/// To read it, pass `(count, extent_pages)`: how many inodes to read, and the pages in an [extent](super::ExtentDescriptor).
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import(count: usize, extent_pages: usize))]
#[br(pre_assert(extent_pages != 0, "pass the number of pages in an extent, which cannot be 0"))]
pub struct InodePage {
    /// The page's position in one of the tablespace's two lists of inode pages (`FSEG_INODE_PAGE_NODE`).
    #[doc(alias = "FSEG_INODE_PAGE_NODE")]
    pub node: ListNode,
    /// The inodes, up to the last that was ever used (`FSEG_ARR_OFFSET`).
    #[doc(alias = "FSEG_ARR_OFFSET")]
    #[br(args { count, inner: (extent_pages,) })]
    pub inodes: Vec<SegmentInode>,
}

/// Where a segment's inode lies (`fseg_header_t`).
#[doc(alias = "fseg_header_t")]
#[apply(fixed)]
#[binrw]
#[brw(big)]
#[derive(Default)]
pub struct SegmentHeader {
    /// The tablespace's id (`FSEG_HDR_SPACE`).
    #[doc(alias = "FSEG_HDR_SPACE")]
    pub space_id: u32,
    /// The inode's page (`FSEG_HDR_PAGE_NO`).
    #[doc(alias = "FSEG_HDR_PAGE_NO")]
    pub page: PageNumber,
    /// The inode's offset (`FSEG_HDR_OFFSET`).
    #[doc(alias = "FSEG_HDR_OFFSET")]
    pub offset: PageOffset,
}

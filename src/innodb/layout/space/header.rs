//! Page 0: the tablespace's header.

use binrw::binrw;
use macro_rules_attribute::apply;

use super::extent::ExtentDescriptor;
use super::flags::SpaceFlags;
use super::list::ListBase;
use crate::describe::size;

/// What a tablespace says about itself, at byte 38 of page 0 (`fsp_header_t`).
#[doc(alias = "fsp_header_t")]
#[apply(variable)]
#[binrw]
#[brw(big)]
#[derive(Copy, Default)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct SpaceHeader {
    /// The tablespace's id (`FSP_SPACE_ID`).
    #[doc(alias = "FSP_SPACE_ID")]
    pub space_id: u32,
    /// Unused (`FSP_NOT_USED`).
    #[doc(alias = "FSP_NOT_USED")]
    pub unused: u32,
    /// How many pages the tablespace has (`FSP_SIZE`).
    #[doc(alias = "FSP_SIZE")]
    pub size: u32,
    /// The first page whose extent has no descriptor yet (`FSP_FREE_LIMIT`).
    #[doc(alias = "FSP_FREE_LIMIT")]
    pub free_limit: u32,
    /// The page size and the features in use (`FSP_SPACE_FLAGS`).
    #[doc(alias = "FSP_SPACE_FLAGS")]
    pub flags: SpaceFlags,
    /// How many pages are in use in the `free_fragments` extents (`FSP_FRAG_N_USED`).
    #[doc(alias = "FSP_FRAG_N_USED")]
    pub fragments_used: u32,
    /// The extents with no page in use (`FSP_FREE`).
    #[doc(alias = "FSP_FREE")]
    pub free: ListBase,
    /// The extents that still have single pages to give (`FSP_FREE_FRAG`).
    #[doc(alias = "FSP_FREE_FRAG")]
    pub free_fragments: ListBase,
    /// The extents that have given all their pages singly (`FSP_FULL_FRAG`).
    #[doc(alias = "FSP_FULL_FRAG")]
    pub full_fragments: ListBase,
    /// The id that the next segment gets (`FSP_SEG_ID`).
    #[doc(alias = "FSP_SEG_ID")]
    pub next_segment_id: u64,
    /// The inode pages with no unused inode (`FSP_SEG_INODES_FULL`).
    #[doc(alias = "FSP_SEG_INODES_FULL")]
    pub full_inodes: ListBase,
    /// The inode pages with an unused inode (`FSP_SEG_INODES_FREE`).
    #[doc(alias = "FSP_SEG_INODES_FREE")]
    pub free_inodes: ListBase,
}

impl SpaceHeader {
    /// What stands in the header's place on the later descriptor pages.
    pub(crate) fn zeroed() -> Self {
        crate::page::decode(&[0; size::<Self>()], 0).unwrap_or_default()
    }
}

/// The body of page 0, and of each later page of extent descriptors.
///
/// To read it, pass `(count, extent_pages)`: how many descriptors to read, and the pages in an
/// [extent](ExtentDescriptor).
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import(count: usize, extent_pages: usize))]
#[br(pre_assert(extent_pages != 0, "pass the number of pages in an extent, which cannot be 0"))]
pub struct DescriptorPage {
    /// The tablespace's header. It is all zeros except on page 0.
    pub space: SpaceHeader,
    /// The descriptors, up to the last that was set up (`XDES_ARR_OFFSET`).
    #[doc(alias = "XDES_ARR_OFFSET")]
    #[br(args { count, inner: (extent_pages,) })]
    pub extents: Vec<ExtentDescriptor>,
}

/// The id of the system tablespace.
pub(crate) const SYSTEM_SPACE_ID: u32 = 0;

//! The header of an index page.

use binrw::binrw;
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

use crate::PageOffset;
use crate::innodb::layout::record::Style;
use crate::innodb::layout::space::SegmentHeader;

/// The header of an index page, at byte 38 (`PAGE_HEADER`).
#[doc(alias = "PAGE_HEADER")]
#[apply(fixed)]
#[binrw]
#[brw(big)]
#[derive(Default)]
pub struct IndexHeader {
    /// How many slots the directory has (`PAGE_N_DIR_SLOTS`).
    #[doc(alias = "PAGE_N_DIR_SLOTS")]
    pub slot_count: u16,
    /// Where the record heap ends (`PAGE_HEAP_TOP`).
    #[doc(alias = "PAGE_HEAP_TOP")]
    pub heap_top: PageOffset,
    /// How many records the heap has, and their style (`PAGE_N_HEAP`).
    #[doc(alias = "PAGE_N_HEAP")]
    pub heap: HeapInfo,
    /// The origin of the first record on the free list (`PAGE_FREE`).
    #[doc(alias = "PAGE_FREE")]
    #[br(map = |offset: PageOffset| (offset.0 != 0).then_some(offset))]
    #[bw(map = |offset| offset.unwrap_or_default())]
    #[cfg_attr(feature = "arbitrary", arbitrary(with = |u: &mut arbitrary::Unstructured<'_>| Ok(Some(PageOffset(u.arbitrary()?)).filter(|offset| offset.0 != 0))))]
    pub free_list: Option<PageOffset>,
    /// How many bytes of the heap belong to no live record (`PAGE_GARBAGE`).
    #[doc(alias = "PAGE_GARBAGE")]
    pub garbage: u16,
    /// The origin of the record inserted last, or 0 (`PAGE_LAST_INSERT`).
    #[doc(alias = "PAGE_LAST_INSERT")]
    pub last_insert: PageOffset,
    /// Which way the last inserts went (`PAGE_DIRECTION`).
    #[doc(alias = "PAGE_DIRECTION")]
    pub inserts: InsertInfo,
    /// How many inserts in a row went that way (`PAGE_N_DIRECTION`).
    #[doc(alias = "PAGE_N_DIRECTION")]
    pub insert_run: u16,
    /// How many records the chain has between infimum and supremum (`PAGE_N_RECS`).
    #[doc(alias = "PAGE_N_RECS")]
    pub record_count: u16,
    /// In a secondary index, the last transaction to change the page (`PAGE_MAX_TRX_ID`, `PAGE_ROOT_AUTO_INC`). On
    /// MariaDB's clustered root, `AUTO_INCREMENT`.
    #[doc(alias("PAGE_MAX_TRX_ID", "PAGE_ROOT_AUTO_INC"))]
    pub max_transaction: u64,
    /// The height above the leaves (`PAGE_LEVEL`).
    #[doc(alias = "PAGE_LEVEL")]
    pub level: u16,
    /// The index that the page belongs to (`PAGE_INDEX_ID`).
    #[doc(alias = "PAGE_INDEX_ID")]
    pub index_id: u64,
    /// On a root, the segment of the leaves (`PAGE_BTR_SEG_LEAF`). Elsewhere zeros.
    #[doc(alias = "PAGE_BTR_SEG_LEAF")]
    pub leaf_segment: SegmentHeader,
    /// On a root, the segment of the other pages (`PAGE_BTR_SEG_TOP`). Elsewhere zeros.
    #[doc(alias = "PAGE_BTR_SEG_TOP")]
    pub top_segment: SegmentHeader,
}

impl IndexHeader {
    /// The style of the page's records.
    pub fn style(&self) -> Style {
        if self.heap.new_style() { Style::New } else { Style::Old }
    }
}

/// The size and style of a page's heap (`PAGE_N_HEAP`).
#[doc(alias = "PAGE_N_HEAP")]
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct HeapInfo {
    /// How many records it has: infimum, supremum, the live ones and the free ones.
    pub count: B15,
    /// Set for COMPACT and DYNAMIC, clear for REDUNDANT (`page_is_comp`).
    #[doc(alias = "page_is_comp")]
    pub new_style: bool,
}

/// A hint for page splits, which MariaDB shares with a count.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct InsertInfo {
    /// 1 for left, 2 for right, 5 for neither (`PAGE_DIRECTION_B`).
    #[doc(alias = "PAGE_DIRECTION_B")]
    pub direction: B3,
    /// On MariaDB's instant root, how many fields records had before the first instant change (`PAGE_INSTANT`).
    #[doc(alias = "PAGE_INSTANT")]
    pub core_fields: B13,
}

impl InsertInfo {
    pub(super) const LEFT: u8 = 1;
    pub(super) const RIGHT: u8 = 2;
    pub(crate) const NO_DIRECTION: u8 = 5;
}

//! Extents: runs of pages, and which of their pages are free.

use binrw::binrw;
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

use super::list::ListNode;

/// Who owns an extent, a run of 64 pages or 1 MiB, whichever is larger, and which of its pages are free.
///
/// To read it, pass `(extent_pages,)`: 256 for pages of 4 KiB, 128 for 8 KiB, and 64 for larger ones (`xdes_t`).
#[doc(alias = "xdes_t")]
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import(extent_pages: usize))]
#[br(pre_assert(extent_pages != 0, "pass the number of pages in an extent, which cannot be 0"))]
pub struct ExtentDescriptor {
    /// The segment that owns the extent, or 0 (`XDES_ID`).
    #[doc(alias = "XDES_ID")]
    pub segment_id: u64,
    /// Its position in a list of extents (`XDES_FLST_NODE`).
    #[doc(alias = "XDES_FLST_NODE")]
    pub node: ListNode,
    /// Which sort of list that is (`XDES_STATE`).
    #[doc(alias = "XDES_STATE")]
    pub state: ExtentState,
    /// Two bits for each page (`XDES_BITMAP`).
    #[doc(alias = "XDES_BITMAP")]
    #[br(count = extent_pages / PageStates::PAGES)]
    pub pages: Vec<PageStates>,
}

impl ExtentDescriptor {
    /// Where the list node, which addresses point at, lies in a descriptor.
    pub(crate) const NODE: usize = size_of::<u64>();

    /// Whether the extent's page `index` is unused.
    pub fn is_free(&self, index: usize) -> bool {
        let marked = |states: &PageStates| states.free()[index % PageStates::PAGES];
        self.state == ExtentState::UNUSED || self.pages.get(index / PageStates::PAGES).is_none_or(marked)
    }
}

codes! {
    /// What an extent is used for.
    pub struct ExtentState(u32) {
        /// The descriptor has not been set up (`XDES_NOT_INITED`).
        #[doc(alias = "XDES_NOT_INITED")]
        UNUSED = 0,
        /// Wholly free (`XDES_FREE`).
        #[doc(alias = "XDES_FREE")]
        FREE = 1,
        /// Its pages are given out one at a time, and some are left (`XDES_FREE_FRAG`).
        #[doc(alias = "XDES_FREE_FRAG")]
        FREE_FRAGMENTS = 2,
        /// Its pages were given out one at a time, and none is left (`XDES_FULL_FRAG`).
        #[doc(alias = "XDES_FULL_FRAG")]
        FULL_FRAGMENTS = 3,
        /// It belongs to one segment (`XDES_FSEG`).
        #[doc(alias = "XDES_FSEG")]
        SEGMENT = 4,
        /// A fragment extent that MySQL 8 has lent to one segment (`XDES_FSEG_FRAG`).
        #[doc(alias = "XDES_FSEG_FRAG")]
        SEGMENT_FRAGMENTS = 5,
    }
}

/// The state of four pages of an extent.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(little)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct PageStates {
    /// The first page is unused (`XDES_FREE_BIT`).
    #[doc(alias = "XDES_FREE_BIT")]
    pub free_0: bool,
    /// Has no meaning; servers set it (`XDES_CLEAN_BIT`).
    #[doc(alias = "XDES_CLEAN_BIT")]
    pub clean_0: bool,
    /// The second page is unused.
    pub free_1: bool,
    /// Has no meaning; servers set it.
    pub clean_1: bool,
    /// The third page is unused.
    pub free_2: bool,
    /// Has no meaning; servers set it.
    pub clean_2: bool,
    /// The fourth page is unused.
    pub free_3: bool,
    /// Has no meaning; servers set it.
    pub clean_3: bool,
}

impl PageStates {
    pub(crate) const PAGES: usize = 4;

    pub(crate) fn free(self) -> [bool; Self::PAGES] {
        [self.free_0(), self.free_1(), self.free_2(), self.free_3()]
    }

    pub(crate) fn with_free([a, b, c, d]: [bool; Self::PAGES]) -> Self {
        Self::from_disk([u8::MAX]).with_free_0(a).with_free_1(b).with_free_2(c).with_free_3(d)
    }
}

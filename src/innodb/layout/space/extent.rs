//! How a tablespace accounts for its pages: extents, segments, and the lists that link them.

use binrw::binrw;
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

use super::header::{SpaceFlags, SpaceHeader};
use crate::describe::size;
use crate::innodb::layout::frame::{BODY, TRAILER_SIZE};
use crate::{PageNumber, PageOffset};

/// A place in the tablespace (`fil_addr_t`).
#[doc(alias = "fil_addr_t")]
#[apply(fixed)]
#[binrw]
#[brw(big)]
#[derive(Default)]
pub struct Address {
    /// The page, if the address points anywhere (`FIL_ADDR_PAGE`).
    #[doc(alias = "FIL_ADDR_PAGE")]
    #[br(map = PageNumber::from_link)]
    #[bw(map = PageNumber::to_link)]
    pub page: Option<PageNumber>,
    /// The byte within that page (`FIL_ADDR_BYTE`).
    #[doc(alias = "FIL_ADDR_BYTE")]
    pub offset: PageOffset,
}

/// The head of a doubly linked list whose nodes may lie on any page (`flst_base_node_t`).
#[doc(alias = "flst_base_node_t")]
#[apply(fixed)]
#[binrw]
#[brw(big)]
#[derive(Default)]
pub struct ListBase {
    /// How many nodes the list has (`FLST_LEN`).
    #[doc(alias = "FLST_LEN")]
    pub length: u32,
    /// The first node (`FLST_FIRST`).
    #[doc(alias = "FLST_FIRST")]
    pub first: Address,
    /// The last node (`FLST_LAST`).
    #[doc(alias = "FLST_LAST")]
    pub last: Address,
}

/// A node of such a list (`flst_node_t`).
#[doc(alias = "flst_node_t")]
#[apply(fixed)]
#[binrw]
#[brw(big)]
#[derive(Default)]
pub struct ListNode {
    /// The node before (`FLST_PREV`).
    #[doc(alias = "FLST_PREV")]
    pub previous: Address,
    /// The node after (`FLST_NEXT`).
    #[doc(alias = "FLST_NEXT")]
    pub next: Address,
}

impl ListBase {
    /// The head of a list of `length` nodes, given the address of each.
    pub(crate) fn over(length: usize, address: impl Fn(usize) -> Address) -> Self {
        length.checked_sub(1).map_or_else(Self::default, |last| Self {
            length: length as u32,
            first: address(0),
            last: address(last),
        })
    }
}

impl ListNode {
    /// The node at `index` of such a list.
    pub(crate) fn within(index: usize, length: usize, address: impl Fn(usize) -> Address) -> Self {
        let at = |index: usize| if index < length { address(index) } else { Address::default() };
        Self { previous: at(index.wrapping_sub(1)), next: at(index + 1) }
    }
}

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
    /// Its place in a list of extents (`XDES_FLST_NODE`).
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

/// The pages of one segment. Each index has two: one for its leaves and off-page values, one for the rest.
///
/// To read it, pass `(extent_pages,)`, as for an [`ExtentDescriptor`] (`fseg_inode_t`).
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
/// To read it, pass `(count, extent_pages)`: how many inodes to read, and the pages in an [extent](ExtentDescriptor).
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import(count: usize, extent_pages: usize))]
#[br(pre_assert(extent_pages != 0, "pass the number of pages in an extent, which cannot be 0"))]
pub struct InodePage {
    /// The page's place in one of the tablespace's two lists of inode pages (`FSEG_INODE_PAGE_NODE`).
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

/// What follows from the page size.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Geometry {
    /// The size of a page on disk.
    pub(crate) page_size: usize,
    /// Its size in memory, which is larger under `ROW_FORMAT=COMPRESSED`.
    inflated_size: usize,
}

impl Geometry {
    pub(crate) const PAGE_SIZES: [usize; 5] = [4096, 8192, 16384, 32768, 65536];
    pub(crate) const ZIP_SIZES: [usize; 5] = [1024, 2048, 4096, 8192, 16384];
    pub(crate) const FIRST_DESCRIPTOR: usize = BODY + size::<SpaceHeader>();
    pub(crate) const FIRST_INODE: usize = BODY + size::<ListNode>();
    pub(crate) const INODE_PAGE: PageNumber = PageNumber(2);
    pub(crate) const FIRST_ROOT: PageNumber = PageNumber(3);

    pub(crate) const fn new(page_size: usize) -> Self {
        Self { page_size, inflated_size: page_size }
    }

    /// That of a tablespace with these flags, if its pages can have `page_size` bytes on disk.
    pub(crate) fn of(flags: SpaceFlags, page_size: usize) -> Option<Self> {
        let is_zip = flags.compressed_page_size().is_some();
        let inflated_size = if is_zip { flags.page_size() } else { page_size };
        let is_possible = Self::PAGE_SIZES.contains(&page_size) || is_zip && Self::ZIP_SIZES.contains(&page_size);
        (is_possible && Self::PAGE_SIZES.contains(&inflated_size)).then_some(Self { page_size, inflated_size })
    }

    pub(crate) fn validate(page_size: usize) -> crate::Result<()> {
        let error =
            || crate::Error::usage(format_args!("expected a page size of {:?}, found {page_size}", Self::PAGE_SIZES));
        Self::PAGE_SIZES.contains(&page_size).then_some(()).ok_or_else(error)
    }

    pub(crate) fn extent_pages(self) -> usize {
        ((1 << 20) / self.inflated_size).max(64)
    }

    /// A descriptor page covers as many pages as a page has bytes on disk.
    pub(crate) fn descriptors_per_page(self) -> usize {
        self.page_size / self.extent_pages()
    }

    pub(crate) fn descriptor_size(self) -> usize {
        ExtentDescriptor::NODE + size::<ListNode>() + size::<ExtentState>() + self.extent_pages() / PageStates::PAGES
    }

    pub(crate) fn descriptors_end(self) -> usize {
        Self::FIRST_DESCRIPTOR + self.descriptors_per_page() * self.descriptor_size()
    }

    /// The page and offset of an extent's descriptor.
    pub(crate) fn descriptor_of(self, extent: usize) -> (PageNumber, usize) {
        let index = extent % self.descriptors_per_page();
        let page = (extent - index) * self.extent_pages();
        (PageNumber(page as u32), Self::FIRST_DESCRIPTOR + index * self.descriptor_size())
    }

    pub(crate) fn inode_size(self) -> usize {
        size_of::<u64>()
            + 2 * size_of::<u32>()
            + 3 * size::<ListBase>()
            + self.extent_pages() / 2 * size::<PageNumber>()
    }

    /// How many inodes a page has before only zeros follow.
    pub(crate) fn inodes_in(self, page: &[u8]) -> usize {
        used(&page[Self::FIRST_INODE..self.page_size - TRAILER_SIZE], self.inode_size())
    }

    /// How many descriptors a page has before only zeros follow.
    pub(crate) fn descriptors_in(self, page: &[u8]) -> usize {
        used(&page[Self::FIRST_DESCRIPTOR..self.descriptors_end()], self.descriptor_size())
    }
}

fn used(array: &[u8], each: usize) -> usize {
    crate::bytes::trim_end(&array[..array.len() / each * each], 0).len().div_ceil(each)
}

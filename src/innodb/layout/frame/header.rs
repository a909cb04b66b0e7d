//! The header of every page.

use binrw::binrw;
use macro_rules_attribute::apply;

use super::page_type::PageType;
use super::trailer::ClassicTrailer;
use crate::PageNumber;
use crate::describe::size;

/// Where a page's own content starts.
pub(crate) const BODY: usize = size::<FileHeader>();
pub(crate) const TRAILER_SIZE: usize = size::<ClassicTrailer>();

/// The first 38 bytes of every page.
#[apply(fixed)]
#[binrw]
#[brw(big)]
#[derive(Default)]
pub struct FileHeader {
    /// The page's checksum (`FIL_PAGE_SPACE_OR_CHKSUM`). Under `full_crc32` it is the encryption key's version instead,
    /// or 0.
    #[doc(alias = "FIL_PAGE_SPACE_OR_CHKSUM")]
    pub checksum: u32,
    /// The page's own number (`FIL_PAGE_OFFSET`).
    #[doc(alias = "FIL_PAGE_OFFSET")]
    pub page_number: PageNumber,
    /// The left neighbour on the same level of an index (`FIL_PAGE_PREV`). On page 0, MySQL 8 keeps its version here.
    #[doc(alias = "FIL_PAGE_PREV")]
    #[br(map = PageNumber::from_link)]
    #[bw(map = PageNumber::to_link)]
    pub previous: Option<PageNumber>,
    /// The right neighbour on the same level of an index (`FIL_PAGE_NEXT`).
    #[doc(alias = "FIL_PAGE_NEXT")]
    #[br(map = PageNumber::from_link)]
    #[bw(map = PageNumber::to_link)]
    pub next: Option<PageNumber>,
    /// The log sequence number of the page's last change (`FIL_PAGE_LSN`).
    #[doc(alias = "FIL_PAGE_LSN")]
    pub lsn: u64,
    /// What the page holds (`FIL_PAGE_TYPE`).
    #[doc(alias = "FIL_PAGE_TYPE")]
    pub page_type: PageType,
    /// Mostly 0: a flush position, an encryption key's version or an R-tree's split number (`FIL_PAGE_FILE_FLUSH_LSN`).
    #[doc(alias = "FIL_PAGE_FILE_FLUSH_LSN")]
    pub special: u64,
    /// The tablespace's id (`FIL_PAGE_SPACE_ID`).
    #[doc(alias = "FIL_PAGE_SPACE_ID")]
    pub space_id: u32,
}

/// The first 24 bytes of a [`FileHeader`], which every form of page compression keeps.
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct KeptHeader {
    /// In MySQL, the inflated page's checksum (`FIL_PAGE_SPACE_OR_CHKSUM`). In MariaDB `0xdeadbeef`, or 0 under
    /// `full_crc32`.
    #[doc(alias = "FIL_PAGE_SPACE_OR_CHKSUM")]
    pub checksum: u32,
    /// The page's own number (`FIL_PAGE_OFFSET`).
    #[doc(alias = "FIL_PAGE_OFFSET")]
    pub page_number: PageNumber,
    /// The left neighbour on the same level of an index (`FIL_PAGE_PREV`).
    #[doc(alias = "FIL_PAGE_PREV")]
    #[br(map = PageNumber::from_link)]
    #[bw(map = PageNumber::to_link)]
    pub previous: Option<PageNumber>,
    /// The right neighbour on the same level of an index (`FIL_PAGE_NEXT`).
    #[doc(alias = "FIL_PAGE_NEXT")]
    #[br(map = PageNumber::from_link)]
    #[bw(map = PageNumber::to_link)]
    pub next: Option<PageNumber>,
    /// The log sequence number of the page's last change (`FIL_PAGE_LSN`).
    #[doc(alias = "FIL_PAGE_LSN")]
    pub lsn: u64,
}

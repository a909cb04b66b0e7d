//! The rollback segments, which list the undo logs.

#![expect(missing_debug_implementations, reason = "binrw derives no `Debug` for named arguments")]

use binrw::binrw;
use macro_rules_attribute::apply;

use crate::describe::size;
use crate::innodb::layout::frame::{BODY, TRAILER_SIZE};
use crate::innodb::layout::space::{ListBase, SegmentHeader};
use crate::{Padded, PageNumber};

fn from_links(stored: Vec<PageNumber>) -> Vec<Option<PageNumber>> {
    stored.into_iter().map(PageNumber::from_link).collect()
}

fn to_links(links: &[Option<PageNumber>]) -> Vec<PageNumber> {
    links.iter().map(PageNumber::to_link).collect()
}

/// The body of page 3 of an undo tablespace of MySQL 8: where its rollback segments are (`RSEG_ARRAY_HEADER`).
#[doc(alias = "RSEG_ARRAY_HEADER")]
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import { page_size: usize })]
pub struct RollbackSegmentArray {
    /// `RSEG` in ASCII, plus 1 (`RSEG_ARRAY_VERSION_OFFSET`).
    #[doc(alias = "RSEG_ARRAY_VERSION_OFFSET")]
    pub version: u32,
    /// Meant as the number of rollback segments, but left at 0 (`RSEG_ARRAY_SIZE_OFFSET`).
    #[doc(alias = "RSEG_ARRAY_SIZE_OFFSET")]
    pub size: u32,
    /// The segment that this page belongs to (`RSEG_ARRAY_FSEG_HEADER_OFFSET`).
    #[doc(alias = "RSEG_ARRAY_FSEG_HEADER_OFFSET")]
    pub segment: SegmentHeader,
    /// The page of each rollback segment (`RSEG_ARRAY_PAGES_OFFSET`). The slots end 200 bytes before the trailer.
    #[doc(alias = "RSEG_ARRAY_PAGES_OFFSET")]
    #[br(count = Self::capacity(page_size), map = from_links)]
    #[bw(map = |slots| to_links(slots))]
    pub slots: Vec<Option<PageNumber>>,
}

impl RollbackSegmentArray {
    pub(crate) fn capacity(page_size: usize) -> usize {
        const RESERVED: usize = 200;
        let fixed = BODY + 2 * size::<u32>() + size::<SegmentHeader>() + RESERVED + TRAILER_SIZE;
        page_size.saturating_sub(fixed) / size::<PageNumber>()
    }
}

/// The body of a rollback segment's page: the undo logs of running and of committed transactions (`trx_rsegf_t`).
#[doc(alias = "trx_rsegf_t")]
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import { page_size: usize })]
pub struct RollbackSegment {
    /// The most pages that it may have, in effect no limit (`TRX_RSEG_MAX_SIZE`, `TRX_RSEG_FORMAT`). 0 since MariaDB
    /// 10.3.5.
    #[doc(alias = "TRX_RSEG_MAX_SIZE", alias = "TRX_RSEG_FORMAT")]
    pub max_size: u32,
    /// How many pages the logs in `history` take (`TRX_RSEG_HISTORY_SIZE`).
    #[doc(alias = "TRX_RSEG_HISTORY_SIZE")]
    pub history_size: u32,
    /// The logs of committed transactions that wait for purge, newest first (`TRX_RSEG_HISTORY`).
    #[doc(alias = "TRX_RSEG_HISTORY")]
    pub history: ListBase,
    /// The segment that this page belongs to (`TRX_RSEG_FSEG_HEADER`).
    #[doc(alias = "TRX_RSEG_FSEG_HEADER")]
    pub segment: SegmentHeader,
    /// The first page of each undo segment that is in use or cached (`TRX_RSEG_UNDO_SLOTS`). A slot for each 16 bytes
    /// of a page.
    #[doc(alias = "TRX_RSEG_UNDO_SLOTS")]
    #[br(count = Self::capacity(page_size), map = from_links)]
    #[bw(map = |slots| to_links(slots))]
    pub slots: Vec<Option<PageNumber>>,
    /// In MariaDB and MySQL 8, the highest transaction number that it has seen (`TRX_RSEG_MAX_TRX_ID`,
    /// `TRX_RSEG_MAX_TRX_NO`).
    #[doc(alias = "TRX_RSEG_MAX_TRX_ID", alias = "TRX_RSEG_MAX_TRX_NO")]
    pub last_transaction: u64,
    /// In MariaDB, where the binary log ended at the last commit (`TRX_RSEG_BINLOG_OFFSET`).
    #[doc(alias = "TRX_RSEG_BINLOG_OFFSET")]
    pub binlog_offset: u64,
    /// In MariaDB, that log's file (`TRX_RSEG_BINLOG_NAME`).
    #[doc(alias = "TRX_RSEG_BINLOG_NAME")]
    pub binlog_name: Padded<512>,
}

impl RollbackSegment {
    pub(crate) fn capacity(page_size: usize) -> usize {
        page_size / 16
    }
}

//! Undo logs, in an undo tablespace or the system tablespace.

#![expect(missing_debug_implementations, reason = "binrw derives no `Debug` for named arguments")]

use binrw::{BinRead, BinResult, args, binrw};
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

use crate::describe::size;
use crate::innodb::layout::frame::BODY;
use crate::innodb::layout::space::{ListBase, ListNode, SegmentHeader};
use crate::{Bytes, Padded, PageOffset};

/// The body of a page of an undo segment. Its offsets are written as they stand.
#[apply(variable)]
#[binrw]
#[brw(big)]
pub struct UndoPage {
    /// What every such page starts with.
    pub header: UndoPageHeader,
    /// On the segment's first page, which has none before it, the segment's header.
    #[br(if(header.node.previous.page.is_none()))]
    pub segment: Option<UndoSegmentHeader>,
    /// On the first page, the logs. Only the last can go on to other pages.
    #[br(parse_with = chained_logs, args(if segment.is_some() { header.free } else { PageOffset(0) }))]
    pub logs: Vec<UndoLog>,
    /// On a later page, undo records of the last log.
    #[br(count = if segment.is_some() { 0 } else { usize::from(header.free).saturating_sub(Self::FIRST_RECORD) })]
    pub records: Bytes,
}

impl UndoPage {
    pub(crate) const FIRST_RECORD: usize = BODY + size::<UndoPageHeader>();
    pub(crate) const FIRST_LOG: usize = Self::FIRST_RECORD + size::<UndoSegmentHeader>();
}

#[binrw::parser(reader, endian)]
fn chained_logs(free: PageOffset) -> BinResult<Vec<UndoLog>> {
    let (mut logs, mut start) = (Vec::new(), PageOffset(UndoPage::FIRST_LOG as u16));
    while start.0 != 0 && start < free {
        start = logs.push_mut(UndoLog::read_options(reader, endian, args! { start, free })?).header.next;
    }
    Ok(logs)
}

/// The header of an undo page, at byte 38 (`TRX_UNDO_PAGE_HDR`).
#[doc(alias = "TRX_UNDO_PAGE_HDR")]
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct UndoPageHeader {
    /// 1 for the undo of inserts, 2 for that of updates and deletes (`TRX_UNDO_PAGE_TYPE`). 0 since MariaDB 10.3, which
    /// mixes them.
    #[doc(alias = "TRX_UNDO_PAGE_TYPE")]
    pub kind: u16,
    /// Where the records of the latest transaction start on this page (`TRX_UNDO_PAGE_START`).
    #[doc(alias = "TRX_UNDO_PAGE_START")]
    pub latest: PageOffset,
    /// The first unused byte (`TRX_UNDO_PAGE_FREE`).
    #[doc(alias = "TRX_UNDO_PAGE_FREE")]
    pub free: PageOffset,
    /// The page's position among those of its segment (`TRX_UNDO_PAGE_NODE`).
    #[doc(alias = "TRX_UNDO_PAGE_NODE")]
    pub node: ListNode,
}

/// The header of an undo segment, at byte 56 of its first page (`TRX_UNDO_SEG_HDR`).
#[doc(alias = "TRX_UNDO_SEG_HDR")]
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct UndoSegmentHeader {
    /// What the last log's transaction has come to (`TRX_UNDO_STATE`).
    #[doc(alias = "TRX_UNDO_STATE")]
    pub state: UndoState,
    /// Where the last log starts, or 0 (`TRX_UNDO_LAST_LOG`).
    #[doc(alias = "TRX_UNDO_LAST_LOG")]
    pub last_log: PageOffset,
    /// The segment's inode (`TRX_UNDO_FSEG_HEADER`).
    #[doc(alias = "TRX_UNDO_FSEG_HEADER")]
    pub segment: SegmentHeader,
    /// The segment's pages (`TRX_UNDO_PAGE_LIST`).
    #[doc(alias = "TRX_UNDO_PAGE_LIST")]
    pub pages: ListBase,
}

codes! {
    /// The state of an undo segment.
    pub struct UndoState(u16) {
        /// The transaction is running (`TRX_UNDO_ACTIVE`).
        #[doc(alias = "TRX_UNDO_ACTIVE")]
        ACTIVE = 1,
        /// It has ended, and the segment is kept for another (`TRX_UNDO_CACHED`).
        #[doc(alias = "TRX_UNDO_CACHED")]
        CACHED = 2,
        /// It has ended, and the undo of its inserts can be freed (`TRX_UNDO_TO_FREE`).
        #[doc(alias = "TRX_UNDO_TO_FREE")]
        TO_FREE = 3,
        /// It has ended, and purge will free the segment (`TRX_UNDO_TO_PURGE`).
        #[doc(alias = "TRX_UNDO_TO_PURGE")]
        TO_PURGE = 4,
        /// It is prepared for a two-phase commit, in MariaDB or up to MySQL 8.0.28 (`TRX_UNDO_PREPARED_80028`).
        #[doc(alias = "TRX_UNDO_PREPARED_80028")]
        PREPARED = 5,
        /// It is prepared in the storage engine, since MySQL 8.0.29 (`TRX_UNDO_PREPARED`).
        #[doc(alias = "TRX_UNDO_PREPARED")]
        PREPARED_IN_ENGINE = 6,
        /// It is prepared in the transaction coordinator too (`TRX_UNDO_PREPARED_IN_TC`).
        #[doc(alias = "TRX_UNDO_PREPARED_IN_TC")]
        PREPARED_IN_COORDINATOR = 7,
    }
}

/// The undo log of one transaction, as far as it lies on its segment's first page.
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import { start: PageOffset, free: PageOffset })]
pub struct UndoLog {
    /// The log's header.
    #[br(assert(header.content_size(start, free).is_some(), "the log at {start} ends inside its own header"))]
    pub header: UndoLogHeader,
    /// The id of the XA transaction.
    #[br(if(header.flags.xid()))]
    pub xid: Option<Xid>,
    /// Room for an XA id and for GTIDs, and the undo records from `first_record` on.
    #[br(count = header.content_size(start, free).unwrap_or(0))]
    pub content: Bytes,
}

/// The header of an undo log (`trx_ulogf_t`).
#[doc(alias = "trx_ulogf_t")]
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct UndoLogHeader {
    /// The transaction's id (`TRX_UNDO_TRX_ID`).
    #[doc(alias = "TRX_UNDO_TRX_ID")]
    pub transaction: u64,
    /// Its position in the order of commits, once the log is in a history list (`TRX_UNDO_TRX_NO`).
    #[doc(alias = "TRX_UNDO_TRX_NO")]
    pub commit_number: u64,
    /// 1 if it may have delete-marked records, which purge must remove (`TRX_UNDO_DEL_MARKS`, `TRX_UNDO_NEEDS_PURGE`).
    #[doc(alias = "TRX_UNDO_DEL_MARKS", alias = "TRX_UNDO_NEEDS_PURGE")]
    pub needs_purge: u16,
    /// Where its first record that has not been purged starts (`TRX_UNDO_LOG_START`).
    #[doc(alias = "TRX_UNDO_LOG_START")]
    pub first_record: PageOffset,
    /// What follows this header (`TRX_UNDO_FLAGS`, `TRX_UNDO_XID_EXISTS`).
    #[doc(alias = "TRX_UNDO_FLAGS", alias = "TRX_UNDO_XID_EXISTS")]
    pub flags: UndoLogFlags,
    /// 1 if the transaction creates or drops a table or an index (`TRX_UNDO_DICT_TRANS`).
    #[doc(alias = "TRX_UNDO_DICT_TRANS")]
    pub changes_dictionary: u8,
    /// That table's id (`TRX_UNDO_TABLE_ID`).
    #[doc(alias = "TRX_UNDO_TABLE_ID")]
    pub table_id: u64,
    /// The next log on this page, or 0 (`TRX_UNDO_NEXT_LOG`).
    #[doc(alias = "TRX_UNDO_NEXT_LOG")]
    pub next: PageOffset,
    /// The previous log on this page, or 0 (`TRX_UNDO_PREV_LOG`).
    #[doc(alias = "TRX_UNDO_PREV_LOG")]
    pub previous: PageOffset,
    /// Its position in its rollback segment's history (`TRX_UNDO_HISTORY_NODE`).
    #[doc(alias = "TRX_UNDO_HISTORY_NODE")]
    pub history: ListNode,
}

impl UndoLogHeader {
    /// The size of this header and of the XA id that it announces.
    pub(crate) fn size_with_xid(&self) -> usize {
        size::<Self>() + if self.flags.xid() { size::<Xid>() } else { 0 }
    }

    fn content_size(&self, start: PageOffset, free: PageOffset) -> Option<usize> {
        let end = if self.next.0 == 0 { free } else { self.next };
        usize::from(end).checked_sub(usize::from(start) + self.size_with_xid())
    }
}

/// What follows the header of an undo log.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct UndoLogFlags {
    /// An XA id (`TRX_UNDO_FLAG_XID`).
    #[doc(alias = "TRX_UNDO_FLAG_XID")]
    pub xid: bool,
    /// In MySQL 8, the GTID of the commit (`TRX_UNDO_FLAG_GTID`).
    #[doc(alias = "TRX_UNDO_FLAG_GTID")]
    pub gtid: bool,
    /// In MySQL 8, the GTID of `XA PREPARE` (`TRX_UNDO_FLAG_XA_PREPARE_GTID`).
    #[doc(alias = "TRX_UNDO_FLAG_XA_PREPARE_GTID")]
    pub prepare_gtid: bool,
    /// Unused.
    pub unused: B5,
}

/// The id of an XA transaction, as X/Open defines it.
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct Xid {
    /// The format of the two names, or -1 for no id (`TRX_UNDO_XA_FORMAT`).
    #[doc(alias = "TRX_UNDO_XA_FORMAT")]
    pub format: i32,
    /// The length of the global transaction's name (`TRX_UNDO_XA_TRID_LEN`).
    #[doc(alias = "TRX_UNDO_XA_TRID_LEN")]
    pub transaction_length: u32,
    /// The length of the branch's name (`TRX_UNDO_XA_BQUAL_LEN`).
    #[doc(alias = "TRX_UNDO_XA_BQUAL_LEN")]
    pub branch_length: u32,
    /// The two names, and then whatever the server's buffer held (`TRX_UNDO_XA_XID`).
    #[doc(alias = "TRX_UNDO_XA_XID")]
    pub names: Padded<128>,
}

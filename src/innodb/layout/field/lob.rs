//! An off-page value as one of MySQL 8's large objects.

use binrw::binrw;
use macro_rules_attribute::apply;

use super::system_fields::TransactionId;
use crate::describe::size;
use crate::innodb::layout::frame::{BODY, TRAILER_SIZE};
use crate::innodb::layout::space::{ListBase, ListNode};
use crate::{Bytes, PageNumber};

/// The body of the first page of a MySQL 8 large object (`first_page_t`).
#[doc(alias = "first_page_t")]
#[apply(variable)]
#[binrw]
#[brw(big)]
#[derive(Default)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct LobFirstPage {
    /// The format's version, 0 (`OFFSET_VERSION`).
    #[doc(alias = "OFFSET_VERSION")]
    pub format: u8,
    /// The lowest bit forbids partial updates (`OFFSET_FLAGS`).
    #[doc(alias = "OFFSET_FLAGS")]
    pub flags: u8,
    /// The object's version, raised by each partial update (`OFFSET_LOB_VERSION`).
    #[doc(alias = "OFFSET_LOB_VERSION")]
    pub version: u32,
    /// The last transaction to change the object (`OFFSET_LAST_TRX_ID`).
    #[doc(alias = "OFFSET_LAST_TRX_ID")]
    pub last_transaction: TransactionId,
    /// The undo number of that change (`OFFSET_LAST_UNDO_NO`).
    #[doc(alias = "OFFSET_LAST_UNDO_NO")]
    pub last_undo: u32,
    /// How many bytes of data are on this page (`OFFSET_DATA_LEN`).
    #[doc(alias = "OFFSET_DATA_LEN")]
    #[br(temp)]
    #[bw(try_calc = data.len().try_into())]
    length: u32,
    /// The transaction that made the page (`OFFSET_TRX_ID`).
    #[doc(alias = "OFFSET_TRX_ID")]
    pub transaction: TransactionId,
    /// The entries whose data, in this order, is the value (`OFFSET_INDEX_LIST`).
    #[doc(alias = "OFFSET_INDEX_LIST")]
    pub index: ListBase,
    /// The unused entries (`OFFSET_INDEX_FREE_NODES`).
    #[doc(alias = "OFFSET_INDEX_FREE_NODES")]
    pub free: ListBase,
    /// Room for the first entries (`LOB_PAGE_DATA`).
    #[doc(alias = "LOB_PAGE_DATA")]
    pub entries: [LobEntry; LobFirstPage::ENTRY_COUNT],
    /// Data, which is part of the value only while an entry of `index` names this page.
    #[br(count = length)]
    pub data: Bytes,
}

impl LobFirstPage {
    pub(crate) const ENTRY_COUNT: usize = 10;
}

/// One piece of a large object (`index_entry_t`).
#[doc(alias = "index_entry_t")]
#[apply(fixed)]
#[binrw]
#[brw(big)]
#[derive(Default)]
pub struct LobEntry {
    /// Its position among the object's pieces (`OFFSET_PREV`, `OFFSET_NEXT`).
    #[doc(alias("OFFSET_PREV", "OFFSET_NEXT"))]
    pub node: ListNode,
    /// The entries that this one has superseded (`OFFSET_VERSIONS`).
    #[doc(alias = "OFFSET_VERSIONS")]
    pub older: ListBase,
    /// The transaction that made the piece (`OFFSET_TRXID`).
    #[doc(alias = "OFFSET_TRXID")]
    pub transaction: TransactionId,
    /// The transaction that changed it last (`OFFSET_TRXID_MODIFIER`).
    #[doc(alias = "OFFSET_TRXID_MODIFIER")]
    pub last_transaction: TransactionId,
    /// The undo number of its making (`OFFSET_TRX_UNDO_NO`).
    #[doc(alias = "OFFSET_TRX_UNDO_NO")]
    pub undo: u32,
    /// The undo number of its last change (`OFFSET_TRX_UNDO_NO_MODIFIER`).
    #[doc(alias = "OFFSET_TRX_UNDO_NO_MODIFIER")]
    pub last_undo: u32,
    /// The page with its data (`OFFSET_PAGE_NO`).
    #[doc(alias = "OFFSET_PAGE_NO")]
    #[br(map = PageNumber::from_link)]
    #[bw(map = PageNumber::to_link)]
    pub page: Option<PageNumber>,
    /// How many bytes it has (`OFFSET_DATA_LEN`).
    #[doc(alias = "OFFSET_DATA_LEN")]
    pub length: u16,
    /// The other half of the length's slot, unused.
    pub unused: u16,
    /// The object's version in which it was made (`OFFSET_LOB_VERSION`).
    #[doc(alias = "OFFSET_LOB_VERSION")]
    pub version: u32,
}

/// The body of a page of further entries of a large object (`node_page_t`).
///
/// To read it, pass `(count,)`: how many entries fit the page, 272 for one of 16 KiB.
#[doc(alias = "node_page_t")]
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import(count: usize))]
#[br(pre_assert(count != 0, "pass the number of entries in the page, which cannot be 0"))]
pub struct LobIndexPage {
    /// The format's version, 0 (`OFFSET_VERSION`).
    #[doc(alias = "OFFSET_VERSION")]
    pub format: u8,
    /// As many entries as fit (`LOB_PAGE_DATA`).
    #[doc(alias = "LOB_PAGE_DATA")]
    #[br(count = count)]
    pub entries: Vec<LobEntry>,
}

impl LobIndexPage {
    pub(crate) const FIRST_ENTRY: usize = BODY + size::<u8>();

    pub(crate) fn capacity(page_size: usize) -> usize {
        page_size.saturating_sub(Self::FIRST_ENTRY + TRAILER_SIZE) / size::<LobEntry>()
    }
}

/// The body of a data page of a large object (`data_page_t`).
#[doc(alias = "data_page_t")]
#[apply(variable)]
#[binrw]
#[brw(big)]
#[derive(Default)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct LobDataPage {
    /// The format's version, 0 (`OFFSET_VERSION`).
    #[doc(alias = "OFFSET_VERSION")]
    pub format: u8,
    /// How many bytes of data are on this page (`OFFSET_DATA_LEN`).
    #[doc(alias = "OFFSET_DATA_LEN")]
    #[br(temp)]
    #[bw(try_calc = data.len().try_into())]
    length: u32,
    /// The transaction that made the page (`OFFSET_TRX_ID`).
    #[doc(alias = "OFFSET_TRX_ID")]
    pub transaction: TransactionId,
    /// One piece of the value (`LOB_PAGE_DATA`).
    #[doc(alias = "LOB_PAGE_DATA")]
    #[br(count = length)]
    pub data: Bytes,
}

//! Off-page values under `ROW_FORMAT=COMPRESSED`. Their references give the length after inflating.

#![expect(missing_debug_implementations, reason = "binrw derives no `Debug` for named arguments")]

use binrw::binrw;
use macro_rules_attribute::apply;

use crate::describe::size;
use crate::innodb::layout::field::TransactionId;
use crate::innodb::layout::frame::{BODY, TRAILER_SIZE};
use crate::innodb::layout::space::{ListBase, ListNode};
use crate::{Bytes, PageNumber};

/// The body of a page in a compressed chain, which the file headers' `next` links (`FIL_PAGE_TYPE_ZBLOB`).
#[doc(alias = "FIL_PAGE_TYPE_ZBLOB")]
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import { page_size: usize })]
pub struct ZipBlobPage {
    /// This part of the value's one zlib stream. On the last page, zeros follow the stream's end.
    #[br(count = page_size.saturating_sub(BODY))]
    pub data: Bytes,
}

/// The body of the first page of a compressed large object, which is a list of zlib streams (`z_first_page_t`).
#[doc(alias = "z_first_page_t")]
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import { page_size: usize })]
pub struct ZipLobFirstPage {
    /// The format's version, 0.
    pub format: u8,
    /// The lowest bit forbids partial updates.
    pub flags: u8,
    /// The object's version, raised by each partial update.
    pub version: u32,
    /// The last transaction to change the object.
    pub last_transaction: TransactionId,
    /// The undo number of that change.
    pub last_undo: u32,
    /// How many bytes of data are on this page.
    #[br(temp)]
    #[bw(try_calc = data.len().try_into())]
    length: u32,
    /// The transaction that wrote the data.
    pub transaction: TransactionId,
    /// The newest page of further entries.
    #[br(map = PageNumber::from_link)]
    #[bw(map = PageNumber::to_link)]
    pub index_page: Option<PageNumber>,
    /// The newest page of further fragment entries.
    #[br(map = PageNumber::from_link)]
    #[bw(map = PageNumber::to_link)]
    pub fragment_entry_page: Option<PageNumber>,
    /// The unused entries.
    pub free: ListBase,
    /// The entries whose streams, in this order, are the value.
    pub index: ListBase,
    /// The unused fragment entries.
    pub free_fragments: ListBase,
    /// The entries of the object's fragment pages.
    pub fragments: ListBase,
    /// Room for the first entries: 5, 20, 40, 80 or 100 on pages of 1 to 16 KiB.
    #[br(count = Self::capacities(page_size).0)]
    pub entries: Vec<ZipLobEntry>,
    /// Room for the first fragment entries: 5, 20, 40, 100 or 200.
    #[br(count = Self::capacities(page_size).1)]
    pub fragment_entries: Vec<ZipFragmentEntry>,
    /// The start of a stream, while an entry names this page.
    #[br(count = length)]
    pub data: Bytes,
}

impl ZipLobFirstPage {
    pub(crate) fn capacities(page_size: usize) -> (usize, usize) {
        match page_size {
            ..=1024 => (5, 5),
            1025..=2048 => (20, 20),
            2049..=4096 => (40, 40),
            4097..=8192 => (80, 100),
            _ => (100, 200),
        }
    }
}

/// One zlib stream of a compressed large object, which holds up to 128 KiB of the value (`z_index_entry_t`).
#[doc(alias = "z_index_entry_t")]
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct ZipLobEntry {
    /// Its position among the object's streams.
    pub node: ListNode,
    /// The entries that this one has superseded.
    pub older: ListBase,
    /// The transaction that made the stream.
    pub transaction: TransactionId,
    /// The transaction that changed it last.
    pub last_transaction: TransactionId,
    /// The undo number of its making.
    pub undo: u32,
    /// The undo number of its last change.
    pub last_undo: u32,
    /// The page on which the stream starts (`OFFSET_Z_PAGE_NO`). It goes on along the file headers' `next`.
    #[doc(alias = "OFFSET_Z_PAGE_NO")]
    #[br(map = PageNumber::from_link)]
    #[bw(map = PageNumber::to_link)]
    pub page: Option<PageNumber>,
    /// The id of the fragment that ends the stream, or 65535 (`OFFSET_Z_FRAG_ID`).
    #[doc(alias = "OFFSET_Z_FRAG_ID")]
    pub fragment: u16,
    /// How many bytes the stream inflates to (`OFFSET_DATA_LEN`).
    #[doc(alias = "OFFSET_DATA_LEN")]
    pub length: u32,
    /// How many bytes the stream has (`OFFSET_ZDATA_LEN`).
    #[doc(alias = "OFFSET_ZDATA_LEN")]
    pub stream_length: u32,
    /// The object's version in which it was made.
    pub version: u32,
}

fn room_for_entries(page_size: usize) -> usize {
    page_size.saturating_sub(BODY + size::<u8>() + TRAILER_SIZE)
}

/// The body of a page of further entries of a compressed large object (`z_index_page_t`).
#[doc(alias = "z_index_page_t")]
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import { page_size: usize })]
pub struct ZipLobIndexPage {
    /// The format's version, 0.
    pub format: u8,
    /// As many entries as fit.
    #[br(count = Self::capacity(page_size))]
    pub entries: Vec<ZipLobEntry>,
}

impl ZipLobIndexPage {
    pub(crate) fn capacity(page_size: usize) -> usize {
        room_for_entries(page_size) / size::<ZipLobEntry>()
    }
}

/// How full one fragment page is (`z_frag_entry_t`).
#[doc(alias = "z_frag_entry_t")]
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct ZipFragmentEntry {
    /// Its position among the object's fragment entries.
    pub node: ListNode,
    /// The fragment page.
    #[br(map = PageNumber::from_link)]
    #[bw(map = PageNumber::to_link)]
    pub page: Option<PageNumber>,
    /// How many fragments are in use there (`OFFSET_N_FRAGS`).
    #[doc(alias = "OFFSET_N_FRAGS")]
    pub count: u16,
    /// How many bytes they hold (`OFFSET_USED_LEN`).
    #[doc(alias = "OFFSET_USED_LEN")]
    pub used: u16,
    /// How many bytes are free (`OFFSET_TOTAL_FREE_LEN`).
    #[doc(alias = "OFFSET_TOTAL_FREE_LEN")]
    pub free: u16,
    /// The size of the largest free fragment (`OFFSET_BIG_FREE_LEN`).
    #[doc(alias = "OFFSET_BIG_FREE_LEN")]
    pub largest_free: u16,
}

/// The body of a page of further fragment entries (`z_frag_node_page_t`).
#[doc(alias = "z_frag_node_page_t")]
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import { page_size: usize })]
pub struct ZipFragmentEntryPage {
    /// The format's version, 0.
    pub format: u8,
    /// As many entries as fit.
    #[br(count = Self::capacity(page_size))]
    pub entries: Vec<ZipFragmentEntry>,
}

impl ZipFragmentEntryPage {
    pub(crate) fn capacity(page_size: usize) -> usize {
        room_for_entries(page_size) / size::<ZipFragmentEntry>()
    }
}

//! The fixed header before a record's origin.

use binrw::binrw;
use macro_rules_attribute::{apply, macro_rules_derive};
use modular_bitfield::prelude::*;

use super::error::too_wide;
use crate::describe::size;
use crate::{PageOffset, Result};

/// The two physical forms of a record.
#[apply(model)]
#[derive(Copy, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub enum Style {
    /// `ROW_FORMAT=REDUNDANT`: each record says where its fields end.
    Old,
    /// `ROW_FORMAT=COMPACT` and `DYNAMIC`: a record can be taken apart only with its [`RecordFormat`](super::RecordFormat).
    New,
}

impl Style {
    pub(crate) fn header_size(self) -> usize {
        match self {
            Self::Old => size::<OldHeader>(),
            Self::New => size::<NewHeader>(),
        }
    }
}

/// The six bytes before the origin of an old-style record (`REC_N_OLD_EXTRA_BYTES`). Fields are listed from the least
/// significant bit, which is nearest the origin.
#[doc(alias = "REC_N_OLD_EXTRA_BYTES")]
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct OldHeader {
    /// The next record's origin, from the start of the page (`REC_NEXT`). 0 ends a list.
    #[doc(alias("REC_NEXT"))]
    pub next: u16,
    /// The end offsets take one byte each, not two (`REC_OLD_SHORT`).
    #[doc(alias("REC_OLD_SHORT", "1byte_offs_flag"))]
    pub short_ends: bool,
    /// How many fields the record has (`n_fields`).
    #[doc(alias("n_fields"))]
    pub field_count: B10,
    /// The record's position in the order of the heap (`heap_no`). 0 and 1 are infimum and supremum.
    #[doc(alias("heap_no"))]
    pub heap_number: B13,
    /// How many records it owns (`n_owned`), if a directory slot points at it.
    #[doc(alias("n_owned"))]
    pub owned: B4,
    /// The info bits (`REC_INFO_*`).
    #[doc(alias("info_bits"))]
    pub info: InfoBits,
}

/// The five bytes before the origin of a new-style record (`REC_N_NEW_EXTRA_BYTES`). Fields are listed from the least
/// significant bit, which is nearest the origin.
///
/// ```
/// use std::io::Cursor;
/// use pagespec::binrw::BinRead;
/// use pagespec::innodb::layout::{NewHeader, Status};
///
/// let header = NewHeader::read(&mut Cursor::new([0x20, 0x00, 0x10, 0x00, 0x1f]))?;
/// assert_eq!((header.heap_number(), header.status(), header.next()), (2, Status::Ordinary, 31));
/// assert!(header.info().deleted());
/// # Ok::<(), pagespec::binrw::Error>(())
/// ```
#[doc(alias = "REC_N_NEW_EXTRA_BYTES")]
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct NewHeader {
    /// The distance to the next record's origin, modulo 64 Ki (`REC_NEXT`). 0 ends a list.
    #[doc(alias("REC_NEXT"))]
    pub next: u16,
    /// What sort of record it is (`REC_NEW_STATUS`).
    #[doc(alias("REC_NEW_STATUS"))]
    pub status: Status,
    /// The record's position in the order of the heap (`heap_no`). 0 and 1 are infimum and supremum.
    #[doc(alias("heap_no"))]
    pub heap_number: B13,
    /// How many records it owns (`n_owned`), if a directory slot points at it.
    #[doc(alias("n_owned"))]
    pub owned: B4,
    /// The info bits (`REC_INFO_*`).
    #[doc(alias("info_bits"))]
    pub info: InfoBits,
}

impl NewHeader {
    pub(crate) fn linked(self, origin: PageOffset, next: Option<PageOffset>) -> Self {
        self.with_next(next.map_or(0, |next| next.0.wrapping_sub(origin.0)))
    }
}

/// What sort of record a new-style one is.
#[macro_rules_derive(NestedCode!)]
#[apply(model)]
#[derive(Specifier, Copy, Hash)]
#[bits = 3]
pub enum Status {
    /// A row or index entry, on a leaf (`REC_STATUS_ORDINARY`).
    #[doc(alias("REC_STATUS_ORDINARY"))]
    Ordinary,
    /// A key and a child page, above the leaves (`REC_STATUS_NODE_PTR`).
    #[doc(alias("REC_STATUS_NODE_PTR"))]
    NodePointer,
    /// The record before all others on its page (`REC_STATUS_INFIMUM`).
    #[doc(alias("REC_STATUS_INFIMUM"))]
    Infimum,
    /// The record after all others on its page (`REC_STATUS_SUPREMUM`).
    #[doc(alias("REC_STATUS_SUPREMUM"))]
    Supremum,
    /// In MariaDB, a row with instantly added fields (`REC_STATUS_INSTANT`).
    #[doc(alias("REC_STATUS_INSTANT"))]
    Instant,
    /// Unused.
    Reserved5,
    /// Unused.
    Reserved6,
    /// Unused.
    Reserved7,
}

/// The info bits of a record: the high half of its header's first byte.
#[macro_rules_derive(NestedBits!)]
#[bitfield(bits = 4)]
#[derive(Specifier, Clone, Copy, PartialEq, Eq, Hash)]
pub struct InfoBits {
    /// It sorts before every key: the first node pointer of a level, or MariaDB's metadata record (`REC_INFO_MIN_REC_FLAG`).
    #[doc(alias("REC_INFO_MIN_REC_FLAG"))]
    pub minimum: bool,
    /// It is deleted, and waits for purge (`REC_INFO_DELETED_FLAG`).
    #[doc(alias("REC_INFO_DELETED_FLAG"))]
    pub deleted: bool,
    /// A row version precedes the header, in MySQL 8.0.29 and later (`REC_INFO_VERSION_FLAG`).
    #[doc(alias("REC_INFO_VERSION_FLAG"))]
    pub versioned: bool,
    /// A field count precedes the header, in MySQL 8.0.12 to 8.0.28 (`REC_INFO_INSTANT_FLAG`).
    #[doc(alias("REC_INFO_INSTANT_FLAG"))]
    pub counted: bool,
}

/// The header of a record of either style. To read it, pass the page's [`Style`].
#[apply(fixed)]
#[binrw]
#[brw(big)]
#[br(import(style: Style))]
pub enum RecordHeader {
    /// On a REDUNDANT page.
    #[br(pre_assert(style == Style::Old))]
    Old(OldHeader),
    /// On a COMPACT or DYNAMIC page.
    New(NewHeader),
}

/// Evaluates an expression for whichever header this is.
macro_rules! either {
    ($header:expr, $inner:ident => $expression:expr) => {
        match $header {
            RecordHeader::Old($inner) => $expression,
            RecordHeader::New($inner) => $expression,
        }
    };
}

impl RecordHeader {
    /// The style of the record.
    pub fn style(self) -> Style {
        match self {
            Self::Old(_) => Style::Old,
            Self::New(_) => Style::New,
        }
    }

    /// The record's info bits.
    #[inline]
    pub fn info(self) -> InfoBits {
        either!(self, header => header.info())
    }

    /// The record's position in the order of the heap.
    #[inline]
    pub fn heap_number(self) -> u16 {
        either!(self, header => header.heap_number())
    }

    /// How many records it owns in the directory.
    #[inline]
    pub fn owned(self) -> u8 {
        either!(self, header => header.owned())
    }

    /// The origin of the next record, if this one's is `origin` and the list goes on.
    #[inline]
    pub fn next(self, origin: PageOffset, page_size: usize) -> Option<PageOffset> {
        let mask = page_size.next_power_of_two().wrapping_sub(1) as u16;
        match self {
            Self::Old(header) => (header.next() != 0).then(|| PageOffset(header.next())),
            Self::New(header) => (header.next() != 0).then(|| PageOffset(origin.0.wrapping_add(header.next()) & mask)),
        }
    }

    /// Points the record whose origin is `origin` at `next`, or ends the list with it.
    pub fn set_next(&mut self, origin: PageOffset, next: Option<PageOffset>) {
        match self {
            Self::Old(header) => header.set_next(next.unwrap_or_default().0),
            Self::New(header) => *header = header.linked(origin, next),
        }
    }

    /// Sets the record's info bits.
    pub fn set_info(&mut self, info: InfoBits) {
        either!(self, header => header.set_info(info));
    }

    /// Sets the heap number, which must fit 13 bits.
    pub fn set_heap_number(&mut self, number: u16) -> Result<()> {
        either!(self, header => header.set_heap_number_checked(number)).map_err(|_| too_wide("heap_number", number))
    }

    /// Sets the owned count, which must fit 4 bits.
    pub fn set_owned(&mut self, owned: u8) -> Result<()> {
        either!(self, header => header.set_owned_checked(owned)).map_err(|_| too_wide("owned", owned))
    }
}

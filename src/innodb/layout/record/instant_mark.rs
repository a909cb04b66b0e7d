//! What says which fields a record has, after an instant `ALTER TABLE`.

#![expect(missing_debug_implementations, reason = "binrw derives no `Debug` for named arguments")]

use binrw::binrw;
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

use super::error::too_wide;
use super::header::{NewHeader, Status};
use super::outward::{from_mirrored, to_mirrored};
use crate::Result;

/// A count of fields under 128.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(little)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct ShortCount {
    /// In MySQL, how many fields the record has. In MariaDB, how many beyond the core fields, less one.
    pub count: B7,
    /// Always clear.
    pub two_bytes: bool,
}

/// MySQL's count of 128 fields or more.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(little)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct LongCount {
    /// How many fields the record has, the system's included.
    pub count: B15,
    /// Always set.
    pub two_bytes: bool,
}

/// MariaDB's count of 128 or more, whose halves lie the other way round.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(little)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct SplitCount {
    /// The count, divided by 128.
    pub high: u8,
    /// The count, modulo 128.
    pub low: B7,
    /// Always set.
    pub two_bytes: bool,
}

impl SplitCount {
    const RADIX: usize = 1 << <B7 as Specifier>::BITS;

    /// The count that the halves make.
    pub fn count(self) -> usize {
        usize::from(self.high()) * Self::RADIX + usize::from(self.low())
    }
}

/// How many instant changes a MySQL table had been through when the record was written.
#[doc(alias = "row_version")]
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct RowVersion(pub u8);

/// What says which fields a record has, after an instant `ALTER TABLE`. It lies just before the header, which tells
/// its form. Its bytes are read and written as a record meets them: the one nearest the header first.
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(return_unexpected_error, import { header: NewHeader })]
#[derive(Copy, Hash)]
#[non_exhaustive]
pub enum InstantMark {
    /// MySQL's count of fields (8.0.12 to 8.0.28), if the header's `counted` bit is set.
    #[br(pre_assert(header.is_counted()), assert(!self_0.two_bytes()))]
    FieldCount(ShortCount),
    /// The same in two bytes.
    #[br(pre_assert(header.is_counted()))]
    LongFieldCount(
        #[br(map = from_mirrored)]
        #[bw(map = to_mirrored)]
        LongCount,
    ),
    /// MariaDB's count of added fields, if the header's status is `Instant`.
    #[br(pre_assert(header.status() == Status::Instant), assert(!self_0.two_bytes()))]
    AddedFields(ShortCount),
    /// The same in two bytes.
    #[br(pre_assert(header.status() == Status::Instant))]
    LongAddedFields(
        #[br(map = from_mirrored)]
        #[bw(map = to_mirrored)]
        SplitCount,
    ),
    /// MySQL's row version (8.0.29 and later), if the header's `versioned` bit is set.
    #[br(pre_assert(header.status() != Status::Instant && !header.is_counted()))]
    RowVersion(RowVersion),
}

impl NewHeader {
    /// Whether an [`InstantMark`] precedes it, in a leaf record.
    pub fn has_instant_mark(self) -> bool {
        self.status() == Status::Instant || self.info().counted() || self.info().versioned()
    }

    fn is_counted(self) -> bool {
        self.info().counted() && self.status() != Status::Instant
    }
}

impl InstantMark {
    /// MySQL's mark for a record of `count` fields.
    pub fn field_count(count: u16) -> Result<Self> {
        match u8::try_from(count).map(|count| ShortCount::new().with_count_checked(count)) {
            Ok(Ok(short)) => Ok(Self::FieldCount(short)),
            _ => {
                let long = LongCount::new().with_two_bytes(true).with_count_checked(count);
                long.map(Self::LongFieldCount).map_err(|_| too_wide("the field count", count))
            }
        }
    }

    /// MariaDB's mark for a record with `added` fields beyond the core ones, one at least.
    pub fn added_fields(added: u16) -> Result<Self> {
        let stored = usize::from(added.wrapping_sub(1));
        let low = (stored % SplitCount::RADIX) as u8;
        match u8::try_from(stored / SplitCount::RADIX).map_err(|_| too_wide("the count of added fields", added))? {
            0 => Ok(Self::AddedFields(ShortCount::new().with_count(low))),
            high => Ok(Self::LongAddedFields(SplitCount::new().with_two_bytes(true).with_high(high).with_low(low))),
        }
    }

    pub(super) fn size(self) -> usize {
        match self {
            Self::FieldCount(count) | Self::AddedFields(count) => size_of_val(&count),
            Self::LongFieldCount(count) => size_of_val(&count),
            Self::LongAddedFields(count) => size_of_val(&count),
            Self::RowVersion(version) => size_of_val(&version),
        }
    }
}

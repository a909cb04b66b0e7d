//! The end offsets, null flags and lengths that lie before a record's header, and the system fields after its origin.

use binrw::binrw;
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

use super::instant_mark::ShortCount;
use crate::{Error, PageNumber, Result};

/// Where a field of an old-style record ends, if the record has at most 127 bytes of data and none off the page.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct ShortEnd {
    /// The field's end, from the origin.
    pub end: B7,
    /// The field is NULL (`REC_1BYTE_SQL_NULL_MASK`). One of fixed width still takes its room.
    #[doc(alias = "REC_1BYTE_SQL_NULL_MASK")]
    pub null: bool,
}

/// Where a field of any other old-style record ends.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct LongEnd {
    /// The field's end, from the origin.
    pub end: B14,
    /// The field ends in an external reference (`REC_2BYTE_EXTERN_MASK`).
    #[doc(alias = "REC_2BYTE_EXTERN_MASK")]
    pub external: bool,
    /// The field is NULL (`REC_2BYTE_SQL_NULL_MASK`). One of fixed width still takes its room.
    #[doc(alias = "REC_2BYTE_SQL_NULL_MASK")]
    pub null: bool,
}

impl LongEnd {
    /// The size of field `index`, which starts at `start` and ends here.
    pub(super) fn size_after(self, start: u16, index: usize) -> Result<usize> {
        let found = match self.end().checked_sub(start) {
            Some(_) if self.null() && self.external() => "NULL and off-page at once".to_owned(),
            Some(size) => return Ok(size.into()),
            None => format!("{} after {start}", self.end()),
        };
        Err(Error::expected(format_args!("a valid end offset for field {index}"), found))
    }
}

impl ShortEnd {
    /// The same in the long form.
    pub(super) fn widened(self) -> LongEnd {
        LongEnd::new().with_end(self.end().into()).with_null(self.null())
    }
}

/// A byte of a new-style record's null bitmap. The byte nearest the header comes first, and its lowest bit is the
/// first nullable field's.
#[apply(fixed)]
#[binrw]
#[brw(big)]
#[derive(Default)]
pub struct NullFlags(pub u8);

impl NullFlags {
    pub(crate) const PER_BYTE: usize = 8;

    /// Whether the `index`th nullable field of a record is NULL, if this is the byte with its flag.
    pub fn get(self, index: usize) -> bool {
        self.0 >> (index % Self::PER_BYTE) & 1 != 0
    }

    /// The same with its first `count` flags cleared.
    pub(super) fn without_first(self, count: usize) -> Self {
        Self(self.0 & u8::MAX.unbounded_shl(count as u32))
    }

    /// Sets the flag of the `index`th nullable field.
    pub fn set(&mut self, index: usize, null: bool) {
        self.0 ^= u8::from(self.get(index) != null) << (index % Self::PER_BYTE);
    }
}

/// The length of a variable field of a new-style record: under 128, or up to 255 if the column can hold no more.
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct ShortLength(pub u8);

/// The length of a variable field in two bytes. The byte nearest the header has the flags and the high bits, so in
/// address order it is little-endian.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(little)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct LongLength {
    /// How many bytes the field has in the record.
    pub length: B14,
    /// The field ends in an external reference.
    pub external: bool,
    /// Always set: it tells this form from the short one.
    pub two_bytes: bool,
}

/// Counts and lengths all say in the same bit of their nearest byte whether they have another.
pub(super) fn has_second_byte(nearest: u8) -> bool {
    ShortCount::from_disk([nearest]).two_bytes()
}

/// The last field of a record above the leaves.
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct NodePointer {
    /// The page whose keys start at this record's.
    pub child: PageNumber,
}

/// The field `DB_TRX_ID`, which follows the key in a clustered index.
#[doc(alias = "DB_TRX_ID")]
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct TransactionId {
    /// The transaction that wrote the record. MariaDB resets it to 0 once every reader may see the row.
    pub id: B48,
}

/// The field `DB_ROLL_PTR`, which follows `DB_TRX_ID`: where the row's earlier version can be found.
#[doc(alias = "DB_ROLL_PTR")]
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct RollPointer {
    /// The undo record's offset.
    pub offset: u16,
    /// The undo record's page.
    pub page: u32,
    /// Its rollback segment.
    pub segment: B7,
    /// The row was inserted, so there is no earlier version.
    pub insert: bool,
}

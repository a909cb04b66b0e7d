//! Where each field of an old-style record ends.

use binrw::binrw;
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

use super::outward::{from_mirrored, to_mirrored};
use crate::{Error, Result};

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

/// Where one field of an old-style record ends.
#[binrw]
#[brw(big)]
#[br(import(short: bool), return_unexpected_error)]
#[derive(Clone, Copy, Debug)]
pub(super) enum End {
    #[br(pre_assert(!short))]
    Long(
        #[br(map = from_mirrored)]
        #[bw(map = to_mirrored)]
        LongEnd,
    ),
    #[br(pre_assert(short))]
    Short(ShortEnd),
}

impl End {
    pub(super) fn widened(self) -> LongEnd {
        match self {
            Self::Long(long) => long,
            Self::Short(short) => short.widened(),
        }
    }

    /// `None` if `end` is too large for this form, or the field needs the flag of the long one.
    pub(super) fn new(short: bool, end: usize, null: bool, is_external: bool) -> Option<Self> {
        Some(match short {
            true if is_external => return None,
            true => Self::Short(ShortEnd::new().with_end_checked(end.try_into().ok()?).ok()?.with_null(null)),
            false => {
                let long = LongEnd::new().with_end_checked(end.try_into().ok()?).ok()?;
                Self::Long(long.with_null(null).with_external(is_external))
            }
        })
    }
}

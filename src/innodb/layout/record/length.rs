//! How long each variable field of a new-style record is.

use binrw::binrw;
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

use super::field::{Field, LengthSize};
use super::format::Width;
use super::instant_mark::ShortCount;
use super::outward::{from_mirrored, to_mirrored};
use crate::ErrorKind;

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

/// The length of one variable field of a new-style record: a [`ShortLength`], or the two bytes of a [`LongLength`].
#[binrw]
#[brw(big)]
#[br(import(field: usize, width: Width))]
#[br(assert(
    self.is_external() || width.allows(self.size()),
    width.refusal(field, Self { nearest, second }.size(), ErrorKind::Mismatch)
))]
#[derive(Clone, Copy, Debug)]
pub(super) struct Length {
    pub(super) nearest: ShortLength,
    #[br(if(width.is_long() && has_second_byte(nearest.0)))]
    second: Option<u8>,
}

impl Length {
    pub(super) fn long(self) -> Option<LongLength> {
        self.second.map(|second| from_mirrored([self.nearest.0, second]))
    }

    pub(super) fn size(self) -> usize {
        self.long().map_or(self.nearest.0.into(), |long| long.length().into())
    }

    pub(super) fn is_external(self) -> bool {
        self.long().is_some_and(|long| long.external())
    }

    /// `None` if the field has too many bytes for a length of this `form`, or needs the flag of the long one.
    pub(super) fn of(field: &Field, form: LengthSize) -> Option<Self> {
        let is_external = field.external.is_some();
        Some(match form {
            LengthSize::Short if is_external => return None,
            LengthSize::Short => Self { nearest: ShortLength(field.size().try_into().ok()?), second: None },
            LengthSize::Long => {
                let long = LongLength::new().with_length_checked(field.size().try_into().ok()?).ok()?;
                let [nearest, second] = to_mirrored(&long.with_two_bytes(true).with_external(is_external));
                Self { nearest: ShortLength(nearest), second: Some(second) }
            }
        })
    }
}

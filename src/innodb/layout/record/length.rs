//! How long each variable field of a new-style record is.

use binrw::binrw;
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

use super::instant_mark::ShortCount;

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

//! The bit layouts of dates and times in a field.

use binrw::binrw;
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

/// A DATE.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct PackedDate {
    /// The day of the month, or 0.
    pub day: B5,
    /// The month, or 0.
    pub month: B4,
    /// The year.
    pub year: B14,
    /// Always set: the flipped sign of an integer.
    pub positive: bool,
}

/// A DATETIME of MySQL 5.6.4 and later. A byte follows for each two digits of its fraction.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct PackedDateTime {
    /// The seconds.
    pub second: B6,
    /// The minutes.
    pub minute: B6,
    /// The hours.
    pub hour: B5,
    /// The day of the month, or 0.
    pub day: B5,
    /// 13 times the year, plus the month.
    pub year_month: B17,
    /// Always set.
    pub positive: bool,
}

/// The whole seconds of a TIME of MySQL 5.6.4 and later, without its sign.
///
/// The bytes of the fraction follow. The two are then stored as one signed integer.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct PackedTime {
    /// The seconds.
    pub second: B6,
    /// The minutes.
    pub minute: B6,
    /// The hours, up to 838.
    pub hour: B12,
}

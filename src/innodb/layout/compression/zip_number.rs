//! Numbers of one byte or two, on a compressed index page.

use binrw::binrw;
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

/// A number in one byte or two.
#[apply(variable)]
#[binrw]
#[brw(big)]
#[derive(Copy)]
pub enum ZipNumber {
    /// A number in one byte.
    #[br(assert(!self_0.two_bytes()))]
    Short(ShortZipNumber),
    /// A number in two bytes.
    #[br(assert(self_0.two_bytes()))]
    Long(LongZipNumber),
}

impl ZipNumber {
    /// Its value.
    pub fn get(self) -> u16 {
        match self {
            Self::Short(short) => short.value().into(),
            Self::Long(long) => long.value(),
        }
    }

    /// Its lowest bit, which is a flag in a log entry's target and in a field's code.
    pub fn flag(self) -> bool {
        self.get() & 1 != 0
    }

    /// Its value without that flag.
    pub fn above_flag(self) -> u16 {
        self.get() >> 1
    }
}

/// A number under 128 on a compressed index page.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct ShortZipNumber {
    /// The number.
    pub value: B7,
    /// Always clear.
    pub two_bytes: bool,
}

/// A number under 32768 on a compressed index page.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct LongZipNumber {
    /// The number.
    pub value: B15,
    /// Always set.
    pub two_bytes: bool,
}

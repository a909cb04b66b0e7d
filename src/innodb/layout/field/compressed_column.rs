//! A value of one of MariaDB's COMPRESSED columns.

use binrw::binrw;
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

/// The first byte of a COMPRESSED column's value, unless that is empty.
///
/// The value's plain length follows, big-endian, and then the stream. After a byte of 0 the value follows as it is.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct ColumnCompression {
    /// How many bytes the plain length takes.
    pub length_size: B3,
    /// The stream lacks zlib's header and checksum, as it does unless `column_compression_zlib_wrap` is on.
    pub bare: bool,
    /// 0 for none, 8 for zlib.
    pub method: B4,
}

//! The trailer of every page that is not compressed.

use binrw::binrw;
use macro_rules_attribute::apply;

/// The last 8 bytes of every page that is not compressed.
///
/// To read it, pass `(full_crc32,)` from the tablespace's flags. A plain `read` passes `false`, and so reads the classic
/// form.
#[apply(fixed)]
#[binrw]
#[brw(big)]
#[br(import(full_crc32: bool))]
pub enum Trailer {
    /// MariaDB's default since 10.5.
    #[br(pre_assert(full_crc32))]
    FullCrc32(FullCrc32Trailer),
    /// Every other tablespace.
    Classic(ClassicTrailer),
}

impl Trailer {
    /// The low half of the log sequence number.
    pub fn lsn_low(self) -> u32 {
        match self {
            Self::FullCrc32(trailer) => trailer.lsn_low,
            Self::Classic(trailer) => trailer.lsn_low,
        }
    }
}

/// The trailer of MySQL, and of MariaDB without `full_crc32` (`FIL_PAGE_END_LSN_OLD_CHKSUM`).
#[doc(alias = "FIL_PAGE_END_LSN_OLD_CHKSUM")]
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct ClassicTrailer {
    /// The header's checksum again; under the `innodb` algorithm, a second one over the header.
    pub checksum: u32,
    /// The low half of the header's `lsn`, which shows that the page was written whole.
    pub lsn_low: u32,
}

/// The trailer under MariaDB's `full_crc32`.
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct FullCrc32Trailer {
    /// The low half of the header's `lsn` (`FIL_PAGE_FCRC32_END_LSN`).
    #[doc(alias = "FIL_PAGE_FCRC32_END_LSN")]
    pub lsn_low: u32,
    /// The CRC-32C of every byte before it (`FIL_PAGE_FCRC32_CHECKSUM`).
    #[doc(alias = "FIL_PAGE_FCRC32_CHECKSUM")]
    pub checksum: u32,
}

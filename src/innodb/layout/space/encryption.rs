//! What tells that a tablespace of MariaDB is encrypted.

use binrw::binrw;
use macro_rules_attribute::apply;

use super::geometry::Geometry;
use crate::Padded;
use crate::innodb::layout::frame::BODY;

/// The start of MariaDB's encryption data on page 0.
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct CryptHeader {
    /// A constant (`CRYPT_MAGIC`).
    #[doc(alias = "CRYPT_MAGIC")]
    pub magic: Padded<6>,
    /// 0 if the pages are not encrypted.
    pub scheme: u8,
}

impl CryptHeader {
    pub(crate) fn offset(geometry: Geometry) -> usize {
        BODY + geometry.descriptors_end()
    }

    /// It stays when the pages are decrypted.
    pub(crate) fn is_present(self) -> bool {
        self.magic.0 == *b"s\x0e\x0cREt"
    }

    pub(crate) fn is_encrypted(self) -> bool {
        self.is_present() && self.scheme != 0
    }
}

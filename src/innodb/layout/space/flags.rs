//! A tablespace's flags, in each server's layout.

use binrw::binrw;
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

use super::compression_algorithm::CompressionAlgorithm;
use crate::innodb::layout::frame::PageType;

/// The flags of a tablespace, in one of three layouts.
#[apply(model)]
#[binrw]
#[brw(big)]
#[br(map = Self::from_bits)]
#[bw(map = |flags: &Self| flags.bits())]
#[derive(Copy, Hash)]
pub enum SpaceFlags {
    /// MariaDB's, told by its marker.
    FullCrc32(FullCrc32Flags),
    /// MariaDB's older one, told by `page_compression`. Without that it agrees with MySQL's.
    MariaDb(MariaDbFlags),
    /// MySQL's.
    MySql(MySqlFlags),
}

impl crate::Describe for SpaceFlags {
    const BITS: Option<usize> = MySqlFlags::BITS;

    fn structure() -> crate::Structure {
        MySqlFlags::structure()
    }

    fn label(&self, labeler: &mut crate::describe::Labeler<'_>) {
        match self {
            Self::FullCrc32(flags) => flags.label(labeler),
            Self::MariaDb(flags) => flags.label(labeler),
            Self::MySql(flags) => flags.label(labeler),
        }
    }
}

impl Default for SpaceFlags {
    fn default() -> Self {
        Self::from_bits(0)
    }
}

impl SpaceFlags {
    const DEFAULT_PAGE_SIZE: usize = 16384;
    /// Sizes are stored as the shift that gives them from this.
    pub(super) const SIZE_UNIT: usize = 512;

    /// Picks the layout. The marker comes first, since MySQL would take it for a compressed page size.
    pub fn from_bits(bits: u32) -> Self {
        let bytes = bits.to_be_bytes();
        match (FullCrc32Flags::from_disk(bytes), MariaDbFlags::from_disk(bytes)) {
            (flags, _) if flags.marker() => Self::FullCrc32(flags),
            (_, flags) if flags.page_compression() => Self::MariaDb(flags),
            _ => Self::MySql(MySqlFlags::from_disk(bytes)),
        }
    }

    /// The flags as the number on disk.
    pub fn bits(self) -> u32 {
        u32::from_be_bytes(match self {
            Self::FullCrc32(flags) => flags.to_disk(),
            Self::MariaDb(flags) => flags.to_disk(),
            Self::MySql(flags) => flags.to_disk(),
        })
    }

    /// The flags of a plain tablespace with pages of one of `Geometry::PAGE_SIZES`.
    pub(crate) fn plain(page_size: usize, full_crc32: bool, dynamic: bool) -> Self {
        let shift = (page_size / Self::SIZE_UNIT).ilog2() as u8;
        if full_crc32 {
            return Self::FullCrc32(FullCrc32Flags::new().with_marker(true).with_page_size(shift));
        }
        let shift = if page_size == Self::DEFAULT_PAGE_SIZE { 0 } else { shift };
        Self::MySql(MySqlFlags::new().with_post_antelope(dynamic).with_atomic_blobs(dynamic).with_page_size(shift))
    }

    pub(crate) fn size_on_disk(self) -> usize {
        self.compressed_page_size().unwrap_or(self.page_size())
    }

    /// The size of a page in memory. A compressed table's pages are smaller on disk.
    pub fn page_size(self) -> usize {
        let shift = match self {
            Self::FullCrc32(flags) => flags.page_size(),
            Self::MariaDb(flags) => flags.page_size(),
            Self::MySql(flags) => flags.page_size(),
        };
        if shift == 0 { Self::DEFAULT_PAGE_SIZE } else { Self::SIZE_UNIT << shift }
    }

    /// The size of a page on disk under `ROW_FORMAT=COMPRESSED`.
    pub fn compressed_page_size(self) -> Option<usize> {
        let Self::MySql(flags) = self else { return None };
        (flags.zip_size() != 0).then(|| Self::SIZE_UNIT << flags.zip_size())
    }

    /// Whether pages are sealed with [`ChecksumKind::FullCrc32`](crate::innodb::layout::ChecksumKind::FullCrc32).
    pub fn is_full_crc32(self) -> bool {
        matches!(self, Self::FullCrc32(_))
    }

    /// Whether the file holds MySQL 8's dictionary information.
    pub fn has_sdi(self) -> bool {
        matches!(self, Self::MySql(flags) if flags.sdi())
    }

    /// The feature that keeps this crate from reading the pages, if the flags name one.
    pub fn unsupported_feature(self) -> Option<&'static str> {
        match self {
            Self::MySql(flags) if flags.encrypted() => Some("an encrypted table"),
            _ if !cfg!(feature = "compression") && self != self.uncompressed() => {
                Some("without the crate's `compression` feature, a compressed table")
            }
            Self::FullCrc32(flags) => CompressionAlgorithm(flags.compression()).unsupported_feature(),
            _ => None,
        }
    }

    /// What the flags mean if MariaDB 10.1.0 to 10.1.20 wrote them, unless they are impossible in its layout.
    ///
    /// Many values are possible in both layouts, so only the checksum of page 0 tells which one holds.
    ///
    /// ```
    /// use pagespec::innodb::layout::SpaceFlags;
    ///
    /// assert_eq!(SpaceFlags::from_bits(0x8021).as_early_mariadb().unwrap().page_size(), 8192);
    /// ```
    #[doc(alias = "fsp_flags_convert_from_101")]
    pub fn as_early_mariadb(self) -> Option<Self> {
        let early = EarlyMariaDbFlags::from_disk(self.bits().to_be_bytes());
        let flags = MariaDbFlags::new()
            .with_post_antelope(early.post_antelope())
            .with_zip_size(early.zip_size())
            .with_atomic_blobs(early.atomic_blobs())
            .with_page_size(early.page_size())
            .with_page_compression(early.page_compression());
        let is_possible = !self.is_full_crc32()
            && early.unused() == 0
            && (early.post_antelope() || !early.atomic_blobs())
            && early.page_compression() == (early.compression_level() != 0)
            && early.compression_level() <= 9
            && early.atomic_writes() <= 2
            && matches!(early.page_size(), 0 | 3 | 4 | 6 | 7);
        is_possible.then(|| Self::from_bits(u32::from_be_bytes(flags.to_disk())))
    }

    /// The flags of a tablespace whose pages are those of this one, inflated.
    pub(crate) fn uncompressed(self) -> Self {
        match self {
            Self::FullCrc32(flags) => Self::FullCrc32(flags.with_compression(0)),
            Self::MariaDb(flags) => Self::MySql(MySqlFlags::from_disk(flags.with_page_compression(false).to_disk())),
            Self::MySql(flags) => Self::MySql(flags.with_zip_size(0)),
        }
    }

    /// Whether the row format is one that servers wrote before they set the type of BLOB pages.
    #[doc(alias = "validate_blob_page_type")]
    pub(crate) fn may_have_untyped_blobs(self) -> bool {
        matches!(self, Self::MySql(flags) if !flags.atomic_blobs())
    }
}

/// The tablespace flags of MySQL.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct MySqlFlags {
    /// The row format is DYNAMIC or COMPRESSED (`FSP_FLAGS_POS_POST_ANTELOPE`).
    #[doc(alias = "FSP_FLAGS_POS_POST_ANTELOPE")]
    pub post_antelope: bool,
    /// Compressed pages have 512 << n bytes; 0 if they are not compressed (`FSP_FLAGS_POS_ZIP_SSIZE`).
    #[doc(alias = "FSP_FLAGS_POS_ZIP_SSIZE")]
    pub zip_size: B4,
    /// Off-page values keep no prefix in their record (`FSP_FLAGS_POS_ATOMIC_BLOBS`).
    #[doc(alias = "FSP_FLAGS_POS_ATOMIC_BLOBS")]
    pub atomic_blobs: bool,
    /// Pages have 512 << n bytes; 0 means 16 KiB (`FSP_FLAGS_POS_PAGE_SSIZE`).
    #[doc(alias = "FSP_FLAGS_POS_PAGE_SSIZE")]
    pub page_size: B4,
    /// The file lies outside the data directory (`FSP_FLAGS_POS_DATA_DIR`).
    #[doc(alias = "FSP_FLAGS_POS_DATA_DIR")]
    pub data_directory: bool,
    /// The tablespace may hold several tables (`FSP_FLAGS_POS_SHARED`).
    #[doc(alias = "FSP_FLAGS_POS_SHARED")]
    pub shared: bool,
    /// The tablespace is temporary (`FSP_FLAGS_POS_TEMPORARY`).
    #[doc(alias = "FSP_FLAGS_POS_TEMPORARY")]
    pub temporary: bool,
    /// The pages are encrypted (`FSP_FLAGS_POS_ENCRYPTION`).
    #[doc(alias = "FSP_FLAGS_POS_ENCRYPTION")]
    pub encrypted: bool,
    /// The file holds its tables' definitions (`FSP_FLAGS_POS_SDI`).
    #[doc(alias = "FSP_FLAGS_POS_SDI")]
    pub sdi: bool,
    /// Unused.
    pub unused: B17,
}

/// The tablespace flags of MariaDB without `full_crc32`.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct MariaDbFlags {
    /// The row format is DYNAMIC or COMPRESSED.
    pub post_antelope: bool,
    /// Compressed pages have 512 << n bytes; 0 if they are not compressed.
    pub zip_size: B4,
    /// Off-page values keep no prefix in their record.
    pub atomic_blobs: bool,
    /// Pages have 512 << n bytes; 0 means 16 KiB.
    pub page_size: B4,
    /// Left to MySQL.
    pub reserved: B6,
    /// Each page is compressed as a whole (`FSP_FLAGS_POS_PAGE_COMPRESSION`).
    #[doc(alias = "FSP_FLAGS_POS_PAGE_COMPRESSION")]
    pub page_compression: bool,
    /// Unused.
    pub unused: B15,
}

/// The tablespace flags of MariaDB 10.1.0 to 10.1.20, which put new flags where the page size had been.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct EarlyMariaDbFlags {
    /// The row format is DYNAMIC or COMPRESSED.
    pub post_antelope: bool,
    /// Compressed pages have 512 << n bytes; 0 if they are not compressed.
    pub zip_size: B4,
    /// Off-page values keep no prefix in their record.
    pub atomic_blobs: bool,
    /// Each page is compressed as a whole (`FSP_FLAGS_POS_PAGE_COMPRESSION_MARIADB101`).
    #[doc(alias = "FSP_FLAGS_POS_PAGE_COMPRESSION_MARIADB101")]
    pub page_compression: bool,
    /// The level of that compression, 1 to 9 (`FSP_FLAGS_POS_PAGE_COMPRESSION_LEVEL_MARIADB101`).
    #[doc(alias = "FSP_FLAGS_POS_PAGE_COMPRESSION_LEVEL_MARIADB101")]
    pub compression_level: B4,
    /// The table's `ATOMIC_WRITES`: 0 for the default, 1 for on, 2 for off (`FSP_FLAGS_POS_ATOMIC_WRITES_MARIADB101`).
    #[doc(alias = "FSP_FLAGS_POS_ATOMIC_WRITES_MARIADB101")]
    pub atomic_writes: B2,
    /// Pages have 512 << n bytes; 0 means 16 KiB (`FSP_FLAGS_POS_PAGE_SSIZE_MARIADB101`).
    #[doc(alias = "FSP_FLAGS_POS_PAGE_SSIZE_MARIADB101")]
    pub page_size: B4,
    /// The file lies outside the data directory.
    pub data_directory: bool,
    /// Unused.
    pub unused: B14,
}

/// The tablespace flags of MariaDB with `full_crc32`.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct FullCrc32Flags {
    /// Pages have 512 << n bytes (`FSP_FLAGS_FCRC32_POS_PAGE_SSIZE`).
    #[doc(alias = "FSP_FLAGS_FCRC32_POS_PAGE_SSIZE")]
    pub page_size: B4,
    /// Always set: it tells this layout from the others (`FSP_FLAGS_FCRC32_POS_MARKER`).
    #[doc(alias = "FSP_FLAGS_FCRC32_POS_MARKER")]
    pub marker: bool,
    /// The [`CompressionAlgorithm`] of each page, or 0 (`FSP_FLAGS_FCRC32_POS_COMPRESSED_ALGO`).
    #[doc(alias = "FSP_FLAGS_FCRC32_POS_COMPRESSED_ALGO")]
    pub compression: B3,
    /// Unused.
    pub unused: B24,
}

#[cfg(feature = "arbitrary")]
impl arbitrary::Arbitrary<'_> for SpaceFlags {
    fn arbitrary(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
        u.arbitrary().map(Self::from_bits)
    }
}

impl PageType {
    /// Whether the page holds records, in a tablespace with these flags.
    pub(crate) fn is_index(self, flags: SpaceFlags) -> bool {
        matches!(self, Self::INDEX | Self::RTREE | Self::SDI)
            || self == Self::SDI_BLOB_OR_INSTANT_ROOT && !flags.has_sdi()
    }
}

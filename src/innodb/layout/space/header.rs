//! Page 0: the tablespace's header and flags.

use binrw::binrw;
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

use super::extent::{ExtentDescriptor, Geometry, ListBase};
use crate::describe::size;
use crate::innodb::layout::compression::CompressionAlgorithm;
use crate::innodb::layout::frame::BODY;
use crate::innodb::layout::record::{FieldFormat, RecordFormat, RollPointer, TransactionId};
use crate::{Padded, PageNumber};

/// What a tablespace says about itself, at byte 38 of page 0 (`fsp_header_t`).
#[doc(alias = "fsp_header_t")]
#[apply(variable)]
#[binrw]
#[brw(big)]
#[derive(Copy, Default)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct SpaceHeader {
    /// The tablespace's id (`FSP_SPACE_ID`).
    #[doc(alias = "FSP_SPACE_ID")]
    pub space_id: u32,
    /// Unused (`FSP_NOT_USED`).
    #[doc(alias = "FSP_NOT_USED")]
    pub unused: u32,
    /// How many pages the tablespace has (`FSP_SIZE`).
    #[doc(alias = "FSP_SIZE")]
    pub size: u32,
    /// The first page whose extent has no descriptor yet (`FSP_FREE_LIMIT`).
    #[doc(alias = "FSP_FREE_LIMIT")]
    pub free_limit: u32,
    /// The page size and the features in use (`FSP_SPACE_FLAGS`).
    #[doc(alias = "FSP_SPACE_FLAGS")]
    pub flags: SpaceFlags,
    /// How many pages are in use in the `free_fragments` extents (`FSP_FRAG_N_USED`).
    #[doc(alias = "FSP_FRAG_N_USED")]
    pub fragments_used: u32,
    /// The extents with no page in use (`FSP_FREE`).
    #[doc(alias = "FSP_FREE")]
    pub free: ListBase,
    /// The extents that still have single pages to give (`FSP_FREE_FRAG`).
    #[doc(alias = "FSP_FREE_FRAG")]
    pub free_fragments: ListBase,
    /// The extents that have given all their pages singly (`FSP_FULL_FRAG`).
    #[doc(alias = "FSP_FULL_FRAG")]
    pub full_fragments: ListBase,
    /// The id that the next segment gets (`FSP_SEG_ID`).
    #[doc(alias = "FSP_SEG_ID")]
    pub next_segment_id: u64,
    /// The inode pages with no unused inode (`FSP_SEG_INODES_FULL`).
    #[doc(alias = "FSP_SEG_INODES_FULL")]
    pub full_inodes: ListBase,
    /// The inode pages with an unused inode (`FSP_SEG_INODES_FREE`).
    #[doc(alias = "FSP_SEG_INODES_FREE")]
    pub free_inodes: ListBase,
}

impl SpaceHeader {
    /// What stands in the header's place on the later descriptor pages.
    pub(crate) fn zeroed() -> Self {
        crate::page::decode(&[0; size::<Self>()], 0).unwrap_or_default()
    }
}

/// The body of page 0, and of each later page of extent descriptors.
///
/// To read it, pass `(count, extent_pages)`: how many descriptors to read, and the pages in an
/// [extent](ExtentDescriptor).
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import(count: usize, extent_pages: usize))]
#[br(pre_assert(extent_pages != 0, "pass the number of pages in an extent, which cannot be 0"))]
pub struct DescriptorPage {
    /// The tablespace's header. It is all zeros except on page 0.
    pub space: SpaceHeader,
    /// The descriptors, up to the last that was set up (`XDES_ARR_OFFSET`).
    #[doc(alias = "XDES_ARR_OFFSET")]
    #[br(args { count, inner: (extent_pages,) })]
    pub extents: Vec<ExtentDescriptor>,
}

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
    const SIZE_UNIT: usize = 512;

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

    /// Whether pages are sealed with [`ChecksumKind::FullCrc32`](super::ChecksumKind::FullCrc32).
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

    /// Every kind of flags that a file's pages can be told by, for when page 0 is lost.
    pub(crate) fn guesses() -> impl Iterator<Item = Self> {
        let of_size = |size| {
            let Self::FullCrc32(full) = Self::plain(size, true, false) else { return None };
            let algorithms = [0, CompressionAlgorithm::ZLIB.0, CompressionAlgorithm::LZ4.0];
            let full = algorithms.map(|algorithm| Self::FullCrc32(full.with_compression(algorithm)));
            Some(full.into_iter().chain([Self::plain(size, false, false)]))
        };
        let zip = |size: usize| {
            let flags = MySqlFlags::new().with_post_antelope(true).with_atomic_blobs(true);
            Self::MySql(flags.with_zip_size((size / Self::SIZE_UNIT).ilog2() as u8))
        };
        Geometry::PAGE_SIZES.into_iter().filter_map(of_size).flatten().chain(Geometry::ZIP_SIZES.map(zip))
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

/// Where MySQL 8 keeps the table's definition. It stands on page 0, after the descriptors and the encryption key.
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct SdiRoot {
    /// The format's version, 1.
    pub version: u32,
    /// The root of the SDI's B-tree.
    pub root: PageNumber,
}

impl SdiRoot {
    pub(crate) fn offset(geometry: Geometry) -> usize {
        const ENCRYPTION_INFO_SIZE: usize = 115;
        geometry.descriptors_end() + ENCRYPTION_INFO_SIZE
    }
}

/// The fixed fields of an SDI record. A zlib stream of JSON follows, on the page or off it.
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct SdiHeader {
    /// 1 for a table, 2 for a tablespace.
    pub object_type: u32,
    /// The object's id in the data dictionary.
    pub object_id: u64,
    /// The transaction that wrote the record.
    pub transaction: TransactionId,
    /// Its undo record.
    pub roll_pointer: RollPointer,
    /// The length of the JSON.
    pub inflated_length: u32,
    /// The length of the zlib stream.
    pub deflated_length: u32,
}

impl SdiHeader {
    /// The format of the records in the SDI's B-tree.
    pub fn record_format() -> RecordFormat {
        let widths = [
            size::<u32>(),
            size::<u64>(),
            size::<TransactionId>(),
            size::<RollPointer>(),
            size::<u32>(),
            size::<u32>(),
        ];
        let fixed = widths.into_iter().map(|width| FieldFormat::fixed(width as u16));
        RecordFormat::new(fixed.chain([FieldFormat::blob()])).with_key_fields(2)
    }
}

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

    pub(crate) fn is_encrypted(self) -> bool {
        self.magic.0 == *b"s\x0e\x0cREt" && self.scheme != 0
    }
}

#[cfg(feature = "arbitrary")]
impl arbitrary::Arbitrary<'_> for SpaceFlags {
    fn arbitrary(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
        u.arbitrary().map(Self::from_bits)
    }
}

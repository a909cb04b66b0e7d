//! How one page is stored, and the one place where a stored page becomes an ordinary one.

use super::whole_page::{CompressedSize, FullCrc32CompressedPage, MariaDbCompressedPage, MySqlCompressedPage};
use super::zip_view;
use crate::Result;
use crate::bytes::set_length;
use crate::innodb::layout::frame::{ChecksumKind, FileHeader, PageType};
use crate::innodb::layout::space::{CompressionAlgorithm, SpaceFlags};
use crate::page::{decode, decode_with};

/// How one page is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Packing {
    Plain,
    /// Under `ROW_FORMAT=COMPRESSED`, a page without records. It differs only in its size and its checksum.
    Zip,
    ZipIndex,
    MySql,
    MariaDb,
    FullCrc32(CompressionAlgorithm),
}

impl Packing {
    pub(crate) fn of(header: &FileHeader, flags: SpaceFlags) -> Self {
        match (header.page_type, flags) {
            (kind, SpaceFlags::FullCrc32(flags)) if flags.compression() != 0 && CompressedSize::of(kind).marker() => {
                Self::FullCrc32(CompressionAlgorithm(flags.compression()))
            }
            (_, SpaceFlags::FullCrc32(_)) => Self::Plain,
            (kind, _) if flags.compressed_page_size().is_some() => match kind.is_index(flags) {
                true => Self::ZipIndex,
                false => Self::Zip,
            },
            (PageType::COMPRESSED, _) => Self::MySql,
            (PageType::PAGE_COMPRESSED, _) => Self::MariaDb,
            _ => Self::Plain,
        }
    }

    pub(crate) fn needs_inflating(self) -> bool {
        !matches!(self, Self::Plain | Self::Zip)
    }

    /// Whether the page's headers are compressed with the rest.
    pub(crate) fn is_whole_page(self) -> bool {
        matches!(self, Self::MySql | Self::MariaDb | Self::FullCrc32(_))
    }

    /// Whether the checksum is that of the inflated page, not of the stored one.
    pub(crate) fn is_sealed_inside(self) -> bool {
        matches!(self, Self::MySql | Self::MariaDb)
    }

    /// The bytes that the checksum is computed on and stored in.
    pub(crate) fn sealed_part(self, page: &[u8]) -> &[u8] {
        if let Self::FullCrc32(_) = self { &page[..CompressedSize::of_page(page)] } else { page }
    }

    /// The algorithm by which `page` is whole: the inflated page if it is sealed inside, and else the stored one.
    pub(crate) fn checksum(self, page: &[u8], flags: SpaceFlags) -> Option<ChecksumKind> {
        match self {
            Self::Zip | Self::ZipIndex => ChecksumKind::detect_zip(page),
            _ => ChecksumKind::detect(self.sealed_part(page), flags.is_full_crc32()),
        }
    }

    /// Makes `page` what the server holds in memory. It never grows beyond the page size in `flags`.
    pub(crate) fn inflate(self, stored: &[u8], flags: SpaceFlags, page: &mut Vec<u8>) -> Result<()> {
        set_length(page, if self == Self::ZipIndex { flags.page_size() } else { stored.len() });
        page.fill(0);
        match self {
            Self::Plain | Self::Zip => page.copy_from_slice(stored),
            Self::ZipIndex => drop(zip_view::inflate(stored, page)?),
            Self::MySql => decode::<MySqlCompressedPage>(stored, 0)?.inflate(page)?,
            Self::MariaDb => decode::<MariaDbCompressedPage>(stored, 0)?.inflate(page)?,
            Self::FullCrc32(algorithm) => {
                let (compressed, _) = decode_with::<FullCrc32CompressedPage>(stored, 0, binrw::args! { algorithm })?;
                compressed.inflate(algorithm, page)?;
            }
        }
        Ok(())
    }
}

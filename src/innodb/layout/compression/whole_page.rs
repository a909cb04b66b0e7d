//! Page compression. Each of its three forms is a whole page from byte 0; what follows it is a hole in the file.

#![expect(missing_debug_implementations, reason = "binrw derives no `Debug` for named arguments")]

use binrw::binrw;
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

use crate::describe::size;
use crate::innodb::layout::frame::{BODY, FileHeader, KeptHeader, PageType, encode};
use crate::innodb::layout::space::CompressionAlgorithm;
use crate::page::decode;
use crate::{Bytes, Error, Padded, Result};

/// A page of a MySQL table with `COMPRESSION` (`FIL_PAGE_COMPRESSED`).
#[doc(alias = "FIL_PAGE_COMPRESSED")]
#[apply(variable)]
#[binrw]
#[brw(big)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct MySqlCompressedPage {
    /// The start of the inflated page's header.
    pub header: KeptHeader,
    /// Always 14 (`FIL_PAGE_TYPE`).
    #[doc(alias = "FIL_PAGE_TYPE")]
    pub page_type: PageType,
    /// The format's version, 1 or 2 (`FIL_PAGE_VERSION`). They differ only if the page is also encrypted.
    #[doc(alias = "FIL_PAGE_VERSION")]
    pub version: u8,
    /// What compressed the data (`FIL_PAGE_ALGORITHM_V1`).
    #[doc(alias = "FIL_PAGE_ALGORITHM_V1")]
    pub algorithm: CompressionAlgorithm,
    /// The inflated page's type (`FIL_PAGE_ORIGINAL_TYPE_V1`).
    #[doc(alias = "FIL_PAGE_ORIGINAL_TYPE_V1")]
    pub original_type: PageType,
    /// How many bytes the data inflates to: the page size less 38 (`FIL_PAGE_ORIGINAL_SIZE_V1`).
    #[doc(alias = "FIL_PAGE_ORIGINAL_SIZE_V1")]
    pub original_size: u16,
    /// How many bytes of data follow (`FIL_PAGE_COMPRESS_SIZE_V1`).
    #[br(temp)]
    #[bw(try_calc = data.len().try_into())]
    length: u16,
    /// The tablespace's id (`FIL_PAGE_SPACE_ID`).
    #[doc(alias = "FIL_PAGE_SPACE_ID")]
    pub space_id: u32,
    /// The page from byte 38 on, with its trailer, compressed.
    #[br(count = length)]
    pub data: Bytes,
}

impl MySqlCompressedPage {
    pub(super) fn inflate(&self, page: &mut [u8]) -> Result<()> {
        let KeptHeader { checksum, page_number, previous, next, lsn } = self.header;
        let (page_type, space_id) = (self.original_type, self.space_id);
        encode(page, 0, &FileHeader { checksum, page_number, previous, next, lsn, page_type, special: 0, space_id })?;
        let body = &mut page[BODY..];
        if usize::from(self.original_size) != body.len() {
            return Err(Error::expected(format_args!("an original size of {}", body.len()), self.original_size));
        }
        self.algorithm.inflate(&self.data, body)
    }
}

/// A page of a MariaDB table with `PAGE_COMPRESSED`, without `full_crc32` (`FIL_PAGE_PAGE_COMPRESSED`).
#[doc(alias = "FIL_PAGE_PAGE_COMPRESSED")]
#[apply(variable)]
#[binrw]
#[brw(big)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct MariaDbCompressedPage {
    /// A copy of the start of the inflated page's header.
    pub header: KeptHeader,
    /// Always 34354 (`FIL_PAGE_TYPE`).
    #[doc(alias = "FIL_PAGE_TYPE")]
    pub page_type: PageType,
    /// The high bytes of the algorithm's slot, zeros.
    pub unused: Padded<7>,
    /// What compressed the data (`FIL_PAGE_COMP_ALGO`).
    #[doc(alias = "FIL_PAGE_COMP_ALGO")]
    pub algorithm: CompressionAlgorithm,
    /// The tablespace's id (`FIL_PAGE_SPACE_ID`).
    #[doc(alias = "FIL_PAGE_SPACE_ID")]
    pub space_id: u32,
    /// How many bytes of data follow (`FIL_PAGE_COMP_SIZE`).
    #[br(temp)]
    #[bw(try_calc = data.len().try_into())]
    length: u16,
    /// The whole page, with its own checksums, compressed.
    #[br(count = length)]
    pub data: Bytes,
}

impl MariaDbCompressedPage {
    pub(super) fn inflate(&self, page: &mut [u8]) -> Result<()> {
        self.algorithm.inflate(&self.data, page)
    }
}

/// A page of a MariaDB table with `PAGE_COMPRESSED`, under `full_crc32`. The tablespace's flags name the algorithm.
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import { algorithm: CompressionAlgorithm })]
pub struct FullCrc32CompressedPage {
    /// A copy of the start of the inflated page's header.
    pub header: KeptHeader,
    /// The size of this structure, where other pages have their type.
    #[br(temp, assert(stored.is_possible(), "expected a compressed size, found {stored:?}"))]
    #[bw(try_calc = CompressedSize::exactly(Self::FRAME + data.len() + length_low.iter().len()))]
    stored: CompressedSize,
    /// The whole page, compressed, and zeros up to the size. The checksum in it is stale.
    #[br(count = stored.bytes() - Self::FRAME - usize::from(algorithm.needs_length()))]
    pub data: Bytes,
    /// With LZ4, LZO and Snappy, the low byte of what the size would be without the zeros.
    #[br(if(algorithm.needs_length()))]
    pub length_low: Option<u8>,
    /// The CRC-32C of every byte before it (`FIL_PAGE_FCRC32_CHECKSUM`).
    #[doc(alias = "FIL_PAGE_FCRC32_CHECKSUM")]
    pub checksum: u32,
}

impl FullCrc32CompressedPage {
    /// The size of the fields that every such page has around its data.
    pub(crate) const FRAME: usize = size::<KeptHeader>() + size::<CompressedSize>() + size::<u32>();

    pub(super) fn inflate(&self, algorithm: CompressionAlgorithm, page: &mut [u8]) -> Result<()> {
        let zeros = self.length_low.map_or(0, u8::wrapping_neg);
        algorithm.inflate(&self.data[..self.data.len().saturating_sub(zeros.into())], page)
    }
}

/// How much of a page's room a [`FullCrc32CompressedPage`] takes.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct CompressedSize {
    /// The size, in units of 256 bytes.
    pub units: B15,
    /// Always set: it tells a size from a page type (`FIL_PAGE_COMPRESS_FCRC32_MARKER`).
    pub marker: bool,
}

impl CompressedSize {
    pub(crate) const UNIT: usize = 256;

    pub(super) fn of(page_type: PageType) -> Self {
        Self::from_disk(page_type.0.to_be_bytes())
    }

    /// The size that `page` states, as far as it has that many bytes.
    pub(crate) fn of_page(page: &[u8]) -> usize {
        decode(page, size::<KeptHeader>()).map_or(0, Self::bytes).min(page.len())
    }

    /// The size in bytes.
    pub fn bytes(self) -> usize {
        usize::from(self.units()) * Self::UNIT
    }

    fn is_possible(self) -> bool {
        self.marker() && (1..=u8::MAX.into()).contains(&self.units())
    }

    fn exactly(bytes: usize) -> Result<Self, String> {
        let units = u8::try_from(bytes / Self::UNIT).ok().filter(|_| bytes.is_multiple_of(Self::UNIT));
        let units = units.ok_or_else(|| format!("expected up to 255 units of {} bytes, found {bytes}", Self::UNIT))?;
        Ok(Self::new().with_marker(true).with_units(units.into()))
    }
}

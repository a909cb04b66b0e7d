//! Page checksums.

use std::ops::Range;

use crc_fast::crc32_iscsi as crc32c;
use macro_rules_attribute::apply;

use super::header::{BODY, FileHeader, KeptHeader, TRAILER_SIZE};
use super::in_place::edit;
use super::trailer::{ClassicTrailer, FullCrc32Trailer};
use crate::describe::size;
use crate::page::decode;

/// The header from `page_number` to `page_type`. The classic sums leave out the fields after it.
const SUMMED_HEADER: Range<usize> = size_of::<u32>()..BODY - size_of::<u64>() - size_of::<u32>();
/// The two parts of it that count under `ROW_FORMAT=COMPRESSED`: those before and after `lsn`.
const ZIP_SUMMED_HEADER: [Range<usize>; 2] =
    [SUMMED_HEADER.start..size::<KeptHeader>() - size_of::<u64>(), size::<KeptHeader>()..SUMMED_HEADER.end];
const NO_CHECKSUM: u32 = 0xdead_beef;

/// An algorithm that seals a page.
///
/// ```
/// use pagespec::innodb::layout::ChecksumKind;
///
/// let mut page = vec![7; 16384];
/// ChecksumKind::Crc32.seal(&mut page);
/// assert_eq!(ChecksumKind::detect(&page, false), Some(ChecksumKind::Crc32));
/// ```
#[apply(model)]
#[derive(Copy, Default, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[non_exhaustive]
pub enum ChecksumKind {
    /// One CRC-32C over the whole page, in its last four bytes. MariaDB's default since 10.5.
    #[default]
    FullCrc32,
    /// The CRC-32C of the header, xor that of the body. MySQL's default since 5.7.
    Crc32,
    /// The same with each aligned 8-byte word reversed, as old big-endian servers computed it.
    Crc32BigEndian,
    /// InnoDB's own hash, the default up to MySQL 5.6. Under `ROW_FORMAT=COMPRESSED`, Adler-32.
    Innodb,
    /// The constant `0xdeadbeef`.
    None,
}

impl ChecksumKind {
    /// What current servers write.
    pub(crate) fn usual(full_crc32: bool) -> Self {
        if full_crc32 { Self::FullCrc32 } else { Self::Crc32 }
    }

    /// The algorithm by which `page` is whole, among those that its tablespace allows.
    pub fn detect(page: &[u8], full_crc32: bool) -> Option<Self> {
        let kinds: &[Self] = if full_crc32 {
            &[Self::FullCrc32]
        } else {
            &[Self::Crc32, Self::None, Self::Innodb, Self::Crc32BigEndian]
        };
        kinds.iter().copied().find(|kind| kind.verify(page))
    }

    /// Whether `page` carries this algorithm's checksums.
    pub fn verify(self, page: &[u8]) -> bool {
        // The trailer's sum comes first, since it rules out most algorithms without reading the body.
        self.second_sum_holds(page) && self.sums(page).is_some_and(|(stored, computed)| stored == computed)
    }

    /// Computes this algorithm's checksums into `page`. A slice too short to be a page is left alone.
    pub fn seal(self, page: &mut [u8]) {
        let Some((_, sum)) = self.sums(page) else { return };
        let end = page.len() - TRAILER_SIZE;
        if self == Self::FullCrc32 {
            return edit(page, end, |trailer: &mut FullCrc32Trailer| trailer.checksum = sum);
        }
        edit(page, 0, |header: &mut FileHeader| header.checksum = sum);
        let second = self.second_sum(page, sum);
        edit(page, end, |trailer: &mut ClassicTrailer| trailer.checksum = second);
    }

    /// Like [`detect`](Self::detect), for a page of a table with `ROW_FORMAT=COMPRESSED`. It has no trailer.
    #[doc(alias = "page_zip_verify_checksum")]
    pub fn detect_zip(page: &[u8]) -> Option<Self> {
        let holds = |kind: &Self| kind.zip_sums(page).is_some_and(|(stored, computed)| stored == computed);
        [Self::Crc32, Self::None, Self::Innodb, Self::Crc32BigEndian].into_iter().find(holds)
    }

    /// Like [`seal`](Self::seal), for such a page. `full_crc32` stands for `crc32` there, as it does in the server.
    #[doc(alias = "page_zip_calc_checksum")]
    pub fn seal_zip(self, page: &mut [u8]) {
        if let Some((_, sum)) = self.zip_sums(page) {
            edit(page, 0, |header: &mut FileHeader| header.checksum = sum);
        }
    }

    /// The checksum of such a page as it is stored, and as it should be.
    pub(crate) fn zip_sums(self, page: &[u8]) -> Option<(u32, u32)> {
        let stored = decode::<FileHeader>(page, 0).ok()?.checksum;
        let from_space_id = BODY - size_of::<u32>()..page.len();
        let parts = ZIP_SUMMED_HEADER.into_iter().chain([from_space_id]);
        let computed = match self {
            Self::FullCrc32 | Self::Crc32 => parts.fold(0, |sum, part| sum ^ crc32c(&page[part])),
            Self::Crc32BigEndian => parts.fold(0, |sum, part| sum ^ crc32c(&reverse_words(page, part))),
            Self::Innodb => parts.fold(0, |sum, part| adler32(sum, &page[part])),
            Self::None => NO_CHECKSUM,
        };
        Some((stored, computed))
    }

    /// The main checksum as it is stored, and as it should be.
    pub(crate) fn sums(self, page: &[u8]) -> Option<(u32, u32)> {
        let end = page.len().checked_sub(TRAILER_SIZE)?;
        let body = page.get(BODY..end)?;
        let computed = match self {
            Self::FullCrc32 => {
                let stored = decode::<FullCrc32Trailer>(page, end).ok()?.checksum;
                return Some((stored, crc32c(&page[..page.len() - size_of_val(&stored)])));
            }
            Self::Crc32 => crc32c(&page[SUMMED_HEADER]) ^ crc32c(body),
            Self::Crc32BigEndian => {
                crc32c(&reverse_words(page, SUMMED_HEADER)) ^ crc32c(&reverse_words(page, BODY..end))
            }
            Self::Innodb => fold(&page[SUMMED_HEADER]).wrapping_add(fold(body)),
            Self::None => NO_CHECKSUM,
        };
        Some((decode::<FileHeader>(page, 0).ok()?.checksum, computed))
    }

    fn second_sum(self, page: &[u8], first: u32) -> u32 {
        if self == Self::Innodb { fold(&page[..SUMMED_HEADER.end]) } else { first }
    }

    fn second_sum_holds(self, page: &[u8]) -> bool {
        let (Ok(header), Ok(trailer)) =
            (decode::<FileHeader>(page, 0), decode::<ClassicTrailer>(page, page.len().saturating_sub(TRAILER_SIZE)))
        else {
            return false;
        };
        self == Self::FullCrc32 || trailer.checksum == self.second_sum(page, header.checksum)
    }
}

fn reverse_words(page: &[u8], range: Range<usize>) -> Vec<u8> {
    let unaligned = range.start.next_multiple_of(8) - range.start;
    let mut bytes = page[range].to_vec();
    for word in bytes.get_mut(unaligned..).unwrap_or_default().as_chunks_mut().0 {
        *word = u64::from_le_bytes(*word).to_be_bytes();
    }
    bytes
}

/// InnoDB starts it from 0, where zlib starts from 1. Sums of 64 bits cannot overflow within a page.
fn adler32(start: u32, bytes: &[u8]) -> u32 {
    const MODULUS: u64 = 65521;
    let (mut low, mut high) = (u64::from(start & 0xffff), u64::from(start >> 16));
    for &byte in bytes {
        low += u64::from(byte);
        high += low;
    }
    (((high % MODULUS) << 16) | (low % MODULUS)) as u32
}

fn fold(bytes: &[u8]) -> u32 {
    const INNER_MASK: u32 = 1_653_893_711;
    const OUTER_MASK: u32 = 1_463_735_687;
    let mut sum = 0u32;
    for &byte in bytes {
        let byte = u32::from(byte);
        sum = (((sum ^ byte ^ INNER_MASK) << 8).wrapping_add(sum) ^ OUTER_MASK).wrapping_add(byte);
    }
    sum
}

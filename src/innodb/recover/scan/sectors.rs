//! Finds pages in bytes of any kind.

use std::ops::Range;

use super::copies::Torn;
use crate::innodb::layout::{
    BODY, ClassicTrailer, CompressedSize, FileHeader, FullCrc32Trailer, Packing, PageType, SpaceFlags, TRAILER_SIZE,
};
use crate::innodb::space::{Found, verify_and_inflate};
use crate::page::{MAX_PAGE_SIZE, decode};
use crate::{Result, Source};

/// A page can start at any sector of a disk.
const SECTOR: usize = 512;
/// How much is read at a time. It stays in the processor's cache.
const CHUNK: usize = 256 << 10;
/// On some processors the kernel copies into a buffer four times as fast if it starts at a page of memory.
const ALIGNMENT: usize = 4096;
/// No server has written 64 PiB of log, while nearly all other data looks as if it had.
const MOST_LSN: u64 = 1 << 56;

/// Calls `take` with each page of `source`, sealed or not, and tells which bytes could not be read. Notes in `torn` each
/// header of an index page or an off-page value that starts no whole page.
pub(super) fn carve(
    source: &impl Source,
    mut progress: impl FnMut(u64),
    torn: &mut Torn,
    mut take: impl FnMut(Found),
) -> Result<Vec<Range<u64>>> {
    let (size, guesses) = (source.size()?, SpaceFlags::guesses().collect::<Vec<_>>());
    let (mut buffer, mut page, mut unreadable) = (vec![0; ALIGNMENT + MAX_PAGE_SIZE + CHUNK], Vec::new(), Vec::new());
    let aligned = buffer.as_ptr().align_offset(ALIGNMENT).min(ALIGNMENT);
    let window = &mut buffer[aligned..][..MAX_PAGE_SIZE + CHUNK];
    // The window holds `filled` bytes from `start` on.
    let (mut start, mut filled) = (0, 0);
    while start < size {
        let end = (size - start).min(window.len() as u64) as usize;
        read_past_errors(source, start + filled as u64, &mut window[filled..end], &mut unreadable);
        // Only at the source's end may a page start where less than a whole one of any size is left.
        let (mut at, last) = (0, if end == window.len() { CHUNK } else { end });
        while at < last {
            let header = header_at(&window[at..end]);
            let found =
                header.and_then(|header| page_at(header, &window[at..end], start + at as u64, &guesses, &mut page));
            if let Some(header) = header.filter(|header| holds_rows(header.page_type))
                && found.is_none_or(|(found, _)| !found.is_sealed)
            {
                let lsn = torn.entry((header.space_id, header.page_number)).or_default();
                *lsn = header.lsn.max(*lsn);
            }
            at += found.map_or(SECTOR, |(_, length)| length);
            found.into_iter().for_each(|(found, _)| take(found));
        }
        window.copy_within(at.min(end)..end, 0);
        (start, filled) = (start + at as u64, end.saturating_sub(at));
        progress(start.min(size));
    }
    Ok(unreadable)
}

/// A failing disk has sectors that cannot be read. They count as zeros.
fn read_past_errors(source: &impl Source, offset: u64, buffer: &mut [u8], unreadable: &mut Vec<Range<u64>>) {
    if source.read_exact_at(offset, buffer).is_ok() {
        return;
    }
    for (sector, start) in buffer.chunks_mut(SECTOR).zip((offset..).step_by(SECTOR)) {
        if source.read_exact_at(start, sector).is_err() {
            sector.fill(0);
            let end = start + sector.len() as u64;
            match unreadable.last_mut() {
                Some(last) if last.end == start => last.end = end,
                _ => unreadable.push(start..end),
            }
        }
    }
}

/// The header that `bytes` start with, if it can be a page's.
fn header_at(bytes: &[u8]) -> Option<FileHeader> {
    // Any run of zeros would match a trailer, so a log sequence number whose low half is zero does not count.
    decode(bytes, 0).ok().filter(|header: &FileHeader| header.lsn < MOST_LSN && header.lsn as u32 != 0)
}

/// Whether a page of this type has records, or parts of their values.
fn holds_rows(page_type: PageType) -> bool {
    use PageType as Type;
    matches!(
        page_type,
        Type::INDEX | Type::SDI | Type::SDI_BLOB_OR_INSTANT_ROOT | Type::COMPRESSED | Type::PAGE_COMPRESSED
    ) || matches!(page_type, Type::BLOB | Type::ZIP_BLOB | Type::ZIP_BLOB_NEXT)
        || (Type::LOB_INDEX.0..=Type::ZIP_LOB_FRAGMENT_ENTRIES.0).contains(&page_type.0)
}

/// The page that `bytes` start with, and how many of them it surely fills. `page` is room to inflate it in.
fn page_at(
    stored: FileHeader,
    bytes: &[u8],
    offset: u64,
    guesses: &[SpaceFlags],
    page: &mut Vec<u8>,
) -> Option<(Found, usize)> {
    let mut unsealed = None;
    for &flags in guesses {
        let (size, packing) = (flags.size_on_disk(), Packing::of(&stored, flags));
        if !looks_like_page(bytes, &stored, flags, packing) {
            continue;
        }
        page.clear();
        page.extend_from_slice(&bytes[..size.min(bytes.len())]);
        page.resize(size, 0);
        let found = |header: FileHeader, page: &[u8], is_sealed| {
            let index = decode(page, BODY).ok().filter(|_| header.page_type.is_index(flags));
            Found { offset, flags, header, index, is_sealed, is_outdated: false }
        };
        match verify_and_inflate(stored, page, flags) {
            // In an image of a disk, the hole after a compressed page is not there.
            Ok(header) => {
                return Some((found(header, page, true), if packing.is_whole_page() { SECTOR } else { size }));
            }
            Err(_) if packing == Packing::Plain && stored.page_type != PageType::ALLOCATED => {
                unsealed.get_or_insert((found(stored, page, false), SECTOR));
            }
            Err(_) => {}
        }
    }
    unsealed
}

/// What can be told without a checksum, which would take a thousand times as long.
fn looks_like_page(bytes: &[u8], header: &FileHeader, flags: SpaceFlags, packing: Packing) -> bool {
    let size = flags.size_on_disk();
    match packing {
        // Tables of small numbers often repeat a word a page later, but seldom with a checksum beside it.
        Packing::Plain if flags.is_full_crc32() => decode(bytes, size - TRAILER_SIZE)
            .is_ok_and(|trailer: FullCrc32Trailer| trailer.lsn_low == header.lsn as u32 && trailer.checksum != 0),
        Packing::Plain => decode(bytes, size - TRAILER_SIZE)
            .is_ok_and(|trailer: ClassicTrailer| trailer.lsn_low == header.lsn as u32 && trailer.checksum != 0),
        Packing::Zip => header.checksum != 0 && is_needed_in_zip(header, size),
        Packing::FullCrc32(_) => CompressedSize::of_page(bytes) < size,
        Packing::ZipIndex | Packing::MySql | Packing::MariaDb => true,
    }
}

/// Whether rows can need such a page of a compressed table.
fn is_needed_in_zip(header: &FileHeader, size: usize) -> bool {
    match header.page_type {
        // MySQL notes in `special` where the value's record was.
        PageType::ZIP_BLOB | PageType::ZIP_BLOB_NEXT | PageType::SDI_ZIP_BLOB => true,
        _ if header.special != 0 => false,
        PageType::SPACE_HEADER | PageType::DESCRIPTORS => (header.page_number.0 as usize).is_multiple_of(size),
        PageType(code) => (PageType::ZIP_LOB_FIRST.0..=PageType::ZIP_LOB_FRAGMENT_ENTRIES.0).contains(&code),
    }
}

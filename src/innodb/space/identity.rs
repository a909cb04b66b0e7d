//! What a file is: its page size, its flags and its kind, by page 0 or else by the next pages.

use std::ops::Range;

use macro_rules_attribute::apply;

use super::stored_page::verify_and_inflate;
use crate::innodb::layout::{
    BODY, CryptHeader, DoublewriteArea, DoublewriteHeader, FileHeader, Geometry, PageType, RollbackSegment,
    SYSTEM_SPACE_ID, SdiRoot, SpaceFlags, SpaceHeader, TransactionSystemPage,
};
use crate::page::{decode, decode_with};
use crate::source::{cut_short, read_page};
use crate::{Describe, Error, ErrorKind, PageNumber, Result, Source};

/// Each file of a system tablespace has a whole number of these.
const MEBIBYTE: u64 = 1 << 20;
const SEVERAL_FILES: &str = "a system tablespace of several files (join them in order, as `cat ibdata1 ibdata2` does)";

/// What a tablespace is for.
#[apply(model)]
#[derive(Copy, Hash)]
#[non_exhaustive]
pub enum SpaceKind {
    /// One table or partition, in a file of its own.
    Table,
    /// Any number of tables: a file of `CREATE TABLESPACE`, or `mysql.ibd`.
    General,
    /// `ibdata1`: the transaction system, the dictionary of MySQL 5 and MariaDB, and any number of tables.
    System,
    /// Rollback segments and undo logs.
    Undo,
    /// The temporary tables of a running server.
    Temporary,
}

pub(super) struct Identity {
    pub(super) id: Option<u32>,
    pub(super) was_encrypted: bool,
    pub(super) geometry: Geometry,
    pub(super) flags: SpaceFlags,
    /// `None` if page 0 is damaged.
    pub(super) header: Option<SpaceHeader>,
    pub(super) kind: SpaceKind,
    pub(super) doublewrite: Vec<Range<u32>>,
    pub(super) unsupported: Option<&'static str>,
}

/// Whether `source` looks like an InnoDB tablespace, be it damaged or of a kind that is not supported.
pub fn recognizes(source: &impl Source) -> bool {
    first_page(source).is_some() || probe(source, None).or_else(|| later_file(source)).is_some()
}

/// The tablespace header, if the file starts as page 0 does.
fn first_page(source: &impl Source) -> Option<SpaceHeader> {
    let mut head = [0; Geometry::FIRST_DESCRIPTOR];
    source.read_exact_at(0, &mut head).ok()?;
    let (file, space): (FileHeader, SpaceHeader) = (decode(&head, 0).ok()?, decode(&head, BODY).ok()?);
    let typed = file.page_type == PageType::SPACE_HEADER;
    let untyped = file.page_type == PageType::ALLOCATED
        && file.space_id == space.space_id
        && space.size > 2
        && space.flags.bits() == 0;
    (file.page_number == PageNumber(0) && (typed || untyped && space.next_segment_id != 0)).then_some(space)
}

/// The header of the page at `position` and its bytes, if it is whole by these flags and `suits` accepts its number.
fn whole_page(
    source: &impl Source,
    (flags, page_size): (SpaceFlags, usize),
    position: PageNumber,
    suits: impl Fn(PageNumber) -> bool,
) -> Option<(FileHeader, Vec<u8>)> {
    let mut page = Vec::new();
    Geometry::of(flags, page_size)?;
    read_page(source, position, page_size, page_size, &mut page).ok()?;
    let header = FileHeader::of(&page, flags).ok().filter(|header| suits(header.page_number))?;
    Some((verify_and_inflate(header, &mut page, flags).ok()?, page))
}

fn page_at(source: &impl Source, layout: (SpaceFlags, usize), number: PageNumber) -> Option<(FileHeader, Vec<u8>)> {
    whole_page(source, layout, number, |found| found == number)
}

/// Without page 0, the flags that make one of the next pages whole.
fn probe(source: &impl Source, page_size: Option<usize>) -> Option<SpaceFlags> {
    let mut guesses =
        SpaceFlags::guesses().filter(|&flags| page_size.is_none_or(|given| given == flags.size_on_disk()));
    guesses.find(|&flags| (1..=3).any(|n| page_at(source, (flags, flags.size_on_disk()), PageNumber(n)).is_some()))
}

/// The flags of a file such as `ibdata2`, whose pages are numbered on from those of the file before it.
fn later_file(source: &impl Source) -> Option<SpaceFlags> {
    SpaceFlags::guesses().filter(|&flags| flags == flags.uncompressed()).find(|&flags| {
        (0..=3).any(|position| {
            let earlier = |found: PageNumber| PageNumber(found.0.saturating_sub(position)).offset(flags.page_size());
            let suits = |found| earlier(found) > 0 && earlier(found).is_multiple_of(MEBIBYTE);
            let page = whole_page(source, (flags, flags.page_size()), PageNumber(position), suits);
            page.is_some_and(|(header, _)| header.space_id == SYSTEM_SPACE_ID)
        })
    })
}

impl Identity {
    /// `given` is the page size on disk, if the caller knows better than the file.
    pub(super) fn of(source: &impl Source, size: u64, given: Option<usize>) -> Result<Self> {
        let (claimed, layout) =
            (first_page(source), |flags: SpaceFlags| (flags, given.unwrap_or(flags.size_on_disk())));
        let meanings =
            claimed.iter().flat_map(|header| [Some(header.flags), header.flags.as_early_mariadb()]).flatten();
        let whole =
            meanings.clone().filter_map(|flags| Some((flags, page_at(source, layout(flags), PageNumber(0))?.1)));
        let first = whole.min_by_key(|(flags, page)| !is_borne_out(*flags, page));
        // The claimed flags say more than probing can, so they stand where the two agree.
        let agreeing = |probed: SpaceFlags| {
            let shape = |flags: SpaceFlags| (flags.size_on_disk(), flags.compressed_page_size(), flags.is_full_crc32());
            meanings.clone().find(|&claimed| shape(claimed) == shape(probed)).unwrap_or(probed)
        };
        let found = first.as_ref().map(|&(flags, _)| flags).or_else(|| probe(source, given).map(agreeing));
        let (flags, is_later_file) = match found.or(claimed.map(|header| header.flags)) {
            Some(flags) => (flags, false),
            None => (later_file(source).ok_or_else(|| not_a_tablespace(size))?, true),
        };
        let page_size = layout(flags).1;
        let is_possible =
            Geometry::PAGE_SIZES.contains(&flags.page_size()) && flags.size_on_disk() <= flags.page_size();
        let Some(geometry) = Geometry::of(flags, page_size).filter(|_| is_possible) else {
            let error = Error::expected("flags with a page size of 4 to 64 KiB", format_args!("{:#x}", flags.bits()));
            return Err(error.on_page(PageNumber(0)).in_structure(SpaceHeader::structure().name));
        };

        let crypt = first.as_ref().and_then(|(_, page)| decode(page, CryptHeader::offset(geometry)).ok());
        let stated = claimed.filter(|_| first.is_some());
        let id = agreed_id(source, (flags, page_size), stated.map(|header| header.space_id));
        let header = stated.filter(|header| Some(header.space_id) == id);
        let transactions = page_at(source, (flags, page_size), TransactionSystemPage::PAGE)
            .filter(|(file, _)| (file.page_type, file.space_id) == (PageType::TRANSACTION_SYSTEM, SYSTEM_SPACE_ID));
        let is_system = header.map_or(transactions.is_some(), |header| header.space_id == SYSTEM_SPACE_ID);
        let has_more_files = header.is_some_and(|header| PageNumber(header.size).offset(page_size) > size);
        let is_split = is_later_file || is_system && has_more_files && size.is_multiple_of(MEBIBYTE);
        let unsupported = flags
            .unsupported_feature()
            .or(crypt.is_some_and(CryptHeader::is_encrypted).then_some("an encrypted table"))
            .or(is_split.then_some(SEVERAL_FILES));
        let kind = match flags {
            _ if is_system || is_later_file => SpaceKind::System,
            SpaceFlags::MySql(flags) if flags.temporary() => SpaceKind::Temporary,
            SpaceFlags::MySql(flags) if flags.shared() => SpaceKind::General,
            _ if holds_undo(source, (flags, page_size), header) => SpaceKind::Undo,
            _ => SpaceKind::Table,
        };
        let doublewrite =
            if is_system { doublewrite(transactions.map(|(_, page)| page), geometry) } else { Vec::new() };
        let header = header.or(claimed.filter(|_| unsupported.is_some()));
        let was_encrypted = crypt.is_some_and(CryptHeader::is_present);
        Ok(Self { id, was_encrypted, geometry, flags, header, kind, doublewrite, unsupported })
    }
}

/// The id that page 0 has `stated`, unless the next pages agree on another. Page 0 can be foreign like any other.
fn agreed_id(source: &impl Source, layout: (SpaceFlags, usize), stated: Option<u32>) -> Option<u32> {
    let mut ids = Vec::new();
    for (header, _) in (1..=3).filter_map(|number| page_at(source, layout, PageNumber(number))) {
        if Some(header.space_id) == stated {
            return stated;
        }
        ids.push(header.space_id);
    }
    ids.iter().copied().find(|id| ids.iter().filter(|&other| other == id).count() > 1).or(stated)
}

/// A compressed table's page 0 has one size in both layouts of the flags. Read in the wrong one, those of early MariaDB
/// have an unused bit set, or promise an SDI that the page does not name.
fn is_borne_out(flags: SpaceFlags, first_page: &[u8]) -> bool {
    let SpaceFlags::MySql(mysql) = flags else { return true };
    let sdi =
        Geometry::of(flags, first_page.len()).and_then(|geometry| decode(first_page, SdiRoot::offset(geometry)).ok());
    mysql.unused() == 0 && (!mysql.sdi() || sdi.is_some_and(|sdi: SdiRoot| sdi.version != 0))
}

fn not_a_tablespace(size: u64) -> Error {
    match size < Geometry::FIRST_DESCRIPTOR as u64 {
        true => cut_short(Geometry::PAGE_SIZES[0] as u64, size),
        false => Error::new(ErrorKind::UnknownFormat, "not an InnoDB tablespace: no page has its header"),
    }
}

/// No flag marks an undo tablespace. It has rollback segments where a table has its root, or no segment at all.
fn holds_undo(source: &impl Source, layout: (SpaceFlags, usize), header: Option<SpaceHeader>) -> bool {
    const LEAST_SIZE: u64 = 10 * MEBIBYTE;
    let page_size = layout.1;
    match page_at(source, layout, Geometry::FIRST_ROOT) {
        Some((file, page)) if file.page_type == PageType::SYSTEM => {
            let rollback = decode_with::<RollbackSegment>(&page, BODY, binrw::args! { page_size });
            rollback.is_ok_and(|(body, _)| {
                (body.segment.space_id, body.segment.page) == (file.space_id, Geometry::INODE_PAGE)
            })
        }
        Some((file, _)) => file.page_type == PageType::ROLLBACK_SEGMENT_ARRAY,
        None => header.is_some_and(|header| {
            header.next_segment_id == 1 && PageNumber(header.size).offset(page_size) >= LEAST_SIZE
        }),
    }
}

/// The extents that the transaction system's page names, or the usual ones if that page is lost.
fn doublewrite(transactions: Option<Vec<u8>>, geometry: Geometry) -> Vec<Range<u32>> {
    let extent = geometry.extent_pages() as u32;
    let stated = transactions.and_then(|page| decode(&page, page.len() - DoublewriteHeader::FROM_END).ok());
    let blocks = match stated.map(|header: DoublewriteHeader| header.area) {
        Some(DoublewriteArea { magic: DoublewriteArea::MAGIC, blocks }) => blocks.map(|block| block.0),
        Some(_) => return Vec::new(),
        None => [extent, 2 * extent],
    };
    blocks.into_iter().map(|start| start..start.saturating_add(extent)).collect()
}

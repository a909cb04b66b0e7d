//! What a page holds, by its type.

use std::sync::LazyLock;

use binrw::args;
use macro_rules_attribute::apply;

use crate::innodb::layout::compression::{
    FullCrc32CompressedPage, MariaDbCompressedPage, MySqlCompressedPage, Packing, ZipBlobPage, ZipFragmentEntryPage,
    ZipFragmentPage, ZipIndexPage, ZipLobFirstPage, ZipLobIndexPage,
};
use crate::innodb::layout::field::{BlobPage, LobDataPage, LobFirstPage, LobIndexPage};
use crate::innodb::layout::frame::{BODY, FileHeader, PageType};
use crate::innodb::layout::index::{IndexPage, IndexView, Relay};
use crate::innodb::layout::record::RecordFormat;
use crate::innodb::layout::space::{DescriptorPage, Geometry, InodePage, SYSTEM_SPACE_ID, SpaceFlags};
use crate::innodb::layout::system::{
    ChangeBufferHeader, DictionaryHeader, RollbackSegment, RollbackSegmentArray, SdiHeader, TransactionSystemPage,
    UndoPage,
};
use crate::page::{Canvas, Scanner};
use crate::{Error, PageNumber, Result};

pub(crate) static SDI_FORMAT: LazyLock<RecordFormat> = LazyLock::new(SdiHeader::record_format);

/// What lies between a page's header and trailer.
#[apply(model)]
#[non_exhaustive]
pub enum Body {
    /// The tablespace header and extent descriptors.
    Descriptors(DescriptorPage),
    /// Segment inodes.
    Inodes(InodePage),
    /// Records.
    Index(IndexPage),
    /// A part of an off-page value, in a chain.
    Blob(BlobPage),
    /// The first page of a large object.
    LobFirst(Box<LobFirstPage>),
    /// Further entries of a large object.
    LobIndex(LobIndexPage),
    /// Data of a large object, be it compressed or not.
    LobData(LobDataPage),
    /// Nothing that is declared. Whatever there is stands in the page's gaps.
    Opaque,
    /// Records, under `ROW_FORMAT=COMPRESSED`.
    ZipIndex(ZipIndexPage),
    /// A part of an off-page value, in a compressed chain.
    ZipBlob(ZipBlobPage),
    /// The first page of a compressed large object.
    ZipLobFirst(ZipLobFirstPage),
    /// Further entries of a compressed large object.
    ZipLobIndex(ZipLobIndexPage),
    /// The short ends of a compressed large object's streams.
    ZipFragments(ZipFragmentPage),
    /// Further entries for such pages.
    ZipFragmentEntries(ZipFragmentEntryPage),
    /// A whole page that MySQL compressed.
    MySqlCompressed(MySqlCompressedPage),
    /// A whole page that MariaDB compressed, without `full_crc32`.
    MariaDbCompressed(MariaDbCompressedPage),
    /// A whole page that MariaDB compressed, under `full_crc32`.
    FullCrc32Compressed(FullCrc32CompressedPage),
    /// Page 3 of the system tablespace.
    ChangeBuffer(ChangeBufferHeader),
    /// Page 5 of the system tablespace.
    TransactionSystem(Box<TransactionSystemPage>),
    /// Page 7 of the system tablespace.
    Dictionary(DictionaryHeader),
    /// Page 3 of an undo tablespace of MySQL 8.
    RollbackSegmentArray(RollbackSegmentArray),
    /// A rollback segment.
    RollbackSegment(Box<RollbackSegment>),
    /// Undo logs, or more records of one.
    Undo(UndoPage),
}

impl Body {
    /// Reads the body, and gives the reason if some of it is left as bytes.
    pub(super) fn scan(
        scanner: &mut Scanner<'_>,
        header: &FileHeader,
        flags: SpaceFlags,
        geometry: Geometry,
        format: Option<&RecordFormat>,
        relay: Option<&mut Relay<'_>>,
    ) -> Result<(Self, Option<Error>)> {
        let body = match Packing::of(header, flags) {
            Packing::Plain if header.page_type.is_index(flags) => {
                let format = match header.page_type {
                    PageType::SDI if IndexView::new(scanner.page())?.header.heap.new_style() => Some(&*SDI_FORMAT),
                    PageType::RTREE => None,
                    _ => format,
                };
                return IndexPage::scan(scanner, format, relay).map(|(index, trouble)| (Self::Index(index), trouble));
            }
            Packing::Plain => Self::scan_plain(scanner, header, geometry)?,
            Packing::Zip => Self::scan_zip(scanner, header, geometry)?,
            Packing::ZipIndex => Self::ZipIndex(ZipIndexPage::scan(scanner, flags.page_size())?),
            Packing::MySql => Self::MySqlCompressed(scanner.read(0)?),
            Packing::MariaDb => Self::MariaDbCompressed(scanner.read(0)?),
            Packing::FullCrc32(algorithm) => {
                Self::FullCrc32Compressed(scanner.read_with::<FullCrc32CompressedPage>(0, args! { algorithm })?)
            }
        };
        Ok((body, None))
    }

    fn scan_plain(scanner: &mut Scanner<'_>, header: &FileHeader, geometry: Geometry) -> Result<Self> {
        let page_size = geometry.page_size;
        let system_page = (header.space_id == SYSTEM_SPACE_ID).then_some(header.page_number);
        Ok(match (header.page_type, system_page) {
            (PageType::BLOB | PageType::SDI_BLOB_OR_INSTANT_ROOT, _) => Self::Blob(scanner.read(BODY)?),
            (PageType::LOB_FIRST, _) => Self::LobFirst(Box::new(scanner.read(BODY)?)),
            (PageType::LOB_INDEX, _) => Self::LobIndex(scanner.read_with(BODY, (LobIndexPage::capacity(page_size),))?),
            (PageType::LOB_DATA, _) => Self::LobData(scanner.read(BODY)?),
            (PageType::UNDO_LOG, _) => Self::Undo(scanner.read(BODY)?),
            (PageType::TRANSACTION_SYSTEM, _) => {
                Self::TransactionSystem(Box::new(TransactionSystemPage::scan(scanner)?))
            }
            (PageType::SYSTEM, Some(ChangeBufferHeader::PAGE)) => {
                Self::ChangeBuffer(scanner.read(ChangeBufferHeader::OFFSET)?)
            }
            (PageType::SYSTEM, Some(DictionaryHeader::PAGE)) => Self::Dictionary(scanner.read(BODY)?),
            (PageType::SYSTEM, _) => {
                Self::RollbackSegment(Box::new(scanner.read_with::<RollbackSegment>(BODY, args! { page_size })?))
            }
            (PageType::ROLLBACK_SEGMENT_ARRAY, _) => {
                Self::RollbackSegmentArray(scanner.read_with::<RollbackSegmentArray>(BODY, args! { page_size })?)
            }
            _ => Self::scan_allocation(scanner, header, geometry)?,
        })
    }

    fn scan_zip(scanner: &mut Scanner<'_>, header: &FileHeader, geometry: Geometry) -> Result<Self> {
        let (page_size, slots) = (geometry.page_size, ZipFragmentPage::slots_in(scanner.page()));
        Ok(match header.page_type {
            PageType::ZIP_BLOB | PageType::ZIP_BLOB_NEXT | PageType::SDI_ZIP_BLOB => {
                Self::ZipBlob(scanner.read_with::<ZipBlobPage>(BODY, args! { page_size })?)
            }
            PageType::ZIP_LOB_FIRST => {
                Self::ZipLobFirst(scanner.read_with::<ZipLobFirstPage>(BODY, args! { page_size })?)
            }
            PageType::ZIP_LOB_DATA => Self::LobData(scanner.read(BODY)?),
            PageType::ZIP_LOB_INDEX => {
                Self::ZipLobIndex(scanner.read_with::<ZipLobIndexPage>(BODY, args! { page_size })?)
            }
            PageType::ZIP_LOB_FRAGMENTS => {
                Self::ZipFragments(scanner.read_with::<ZipFragmentPage>(BODY, args! { page_size, slots })?)
            }
            PageType::ZIP_LOB_FRAGMENT_ENTRIES => {
                Self::ZipFragmentEntries(scanner.read_with::<ZipFragmentEntryPage>(BODY, args! { page_size })?)
            }
            _ => Self::scan_allocation(scanner, header, geometry)?,
        })
    }

    /// The pages that account for the others, which every tablespace has.
    fn scan_allocation(scanner: &mut Scanner<'_>, header: &FileHeader, geometry: Geometry) -> Result<Self> {
        let (page, extent_pages) = (scanner.page(), geometry.extent_pages());
        Ok(match (header.page_type, header.page_number) {
            (PageType::SPACE_HEADER | PageType::DESCRIPTORS, _) | (PageType::ALLOCATED, PageNumber(0)) => {
                Self::Descriptors(scanner.read_with(BODY, (geometry.descriptors_in(page), extent_pages))?)
            }
            (PageType::INODE, _) => Self::Inodes(scanner.read_with(BODY, (geometry.inodes_in(page), extent_pages))?),
            _ => Self::Opaque,
        })
    }

    pub(super) fn kind(&self) -> &'static str {
        match self {
            Self::Descriptors(_) => "space header",
            Self::Inodes(_) => "segment inodes",
            Self::Index(IndexPage { header, .. }) | Self::ZipIndex(ZipIndexPage { header, .. }) => {
                if header.level == 0 { "leaf" } else { "interior" }
            }
            Self::Blob(_) | Self::LobFirst(_) | Self::LobIndex(_) | Self::LobData(_) => "off-page value",
            Self::ZipBlob(_) | Self::ZipLobFirst(_) | Self::ZipLobIndex(_) => "off-page value",
            Self::ZipFragments(_) | Self::ZipFragmentEntries(_) => "off-page value",
            Self::MySqlCompressed(_) | Self::MariaDbCompressed(_) | Self::FullCrc32Compressed(_) => "compressed",
            Self::ChangeBuffer(_) => "change buffer header",
            Self::TransactionSystem(_) => "transaction system",
            Self::Dictionary(_) => "dictionary header",
            Self::RollbackSegmentArray(_) => "rollback segment array",
            Self::RollbackSegment(_) => "rollback segment",
            Self::Undo(_) => "undo log",
            Self::Opaque => "opaque",
        }
    }

    pub(super) fn paint(&self, canvas: &mut Canvas, page_size: usize) -> Result<()> {
        match self {
            Self::Index(body) => return body.paint(canvas, page_size),
            Self::ZipIndex(body) => return body.paint(canvas, page_size),
            Self::TransactionSystem(body) => return body.paint(canvas, page_size),
            Self::Opaque => return Ok(()),
            Self::Descriptors(body) => canvas.put(BODY, "", body),
            Self::Inodes(body) => canvas.put(BODY, "", body),
            Self::Blob(body) => canvas.put(BODY, "blob", body),
            Self::LobFirst(body) => canvas.put(BODY, "lob", &**body),
            Self::LobIndex(body) => canvas.put(BODY, "lob", body),
            Self::LobData(body) => canvas.put(BODY, "lob", body),
            Self::ZipBlob(body) => canvas.put(BODY, "blob", body),
            Self::ZipLobFirst(body) => canvas.put(BODY, "lob", body),
            Self::ZipLobIndex(body) => canvas.put(BODY, "lob", body),
            Self::ZipFragments(body) => canvas.put(BODY, "lob", body),
            Self::ZipFragmentEntries(body) => canvas.put(BODY, "lob", body),
            Self::MySqlCompressed(body) => canvas.put(0, "", body),
            Self::MariaDbCompressed(body) => canvas.put(0, "", body),
            Self::FullCrc32Compressed(body) => canvas.put(0, "", body),
            Self::ChangeBuffer(body) => canvas.put(ChangeBufferHeader::OFFSET, "change_buffer", body),
            Self::Dictionary(body) => canvas.put(BODY, "dictionary", body),
            Self::RollbackSegmentArray(body) => canvas.put(BODY, "array", body),
            Self::RollbackSegment(body) => canvas.put(BODY, "rollback", &**body),
            Self::Undo(body) => canvas.put(BODY, "undo", body),
        }
        .map(drop)
    }
}

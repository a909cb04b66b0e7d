//! A whole page.

use macro_rules_attribute::apply;

use super::body::Body;
use crate::bytes::trim_end;
use crate::innodb::layout::compression::{CompressedSize, Packing};
use crate::innodb::layout::frame::{
    ChecksumKind, ClassicTrailer, FileHeader, FullCrc32Trailer, PageType, TRAILER_SIZE, Trailer, encode,
};
use crate::innodb::layout::index::{IndexEditor, Relay};
use crate::innodb::layout::record::RecordFormat;
use crate::innodb::layout::space::{Geometry, SpaceFlags};
use crate::innodb::layout::system::SdiRoot;
use crate::page::{Canvas, Scanner};
use crate::{Error, Gap, PageModel, PageNumber, Result};

const CHECKSUM_FAILS: &str = "the checksum fails";

/// One page of a tablespace, without loss.
///
/// ```
/// use pagespec::innodb::Tablespace;
/// use pagespec::innodb::layout::Body;
/// use pagespec::{PageModel, PageNumber, PagedFile};
///
/// let file = Tablespace::open("formats/innodb/samples/dogs.ibd")?;
/// let mut page = file.page(PageNumber(3))?;
/// let before = page.to_bytes()?;
///
/// let Body::Index(index) = &mut page.body else { panic!("page 3 is the root") };
/// index.header.max_transaction += 1;
/// let changed = page.to_bytes()?.iter().zip(&before).filter(|(new, old)| new != old).count();
/// assert_eq!(changed, 1);
/// # Ok::<(), pagespec::Error>(())
/// ```
#[apply(model)]
#[non_exhaustive]
pub struct Page {
    /// The page's size on disk, in bytes.
    pub size: usize,
    /// Why some of the page is carried as bytes, or that its checksum fails.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub note: Option<String>,
    /// The algorithm that [`reseal`](PageModel::reseal) uses: the one by which the page was whole, else the usual one.
    pub sealed_with: Option<ChecksumKind>,
    /// The file header. A page of zeros has none, nor has one of an unsupported tablespace. One that is
    /// compressed as a whole has its own, in its body.
    pub header: Option<FileHeader>,
    /// What the page holds.
    pub body: Body,
    /// On page 0 of MySQL 8, where the table's definition is.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub sdi: Option<SdiRoot>,
    /// The trailer, which a page has if it has a header, except under `ROW_FORMAT=COMPRESSED`.
    pub trailer: Option<Trailer>,
    /// The bytes outside the declared structures.
    pub gaps: Vec<Gap>,
}

impl Page {
    /// Reads a page of a tablespace with these `flags`. With `format`, it goes down to the fields of new-style records.
    ///
    /// A compressed page is read as it is stored. Only a size that no page has is an error. What is damaged or
    /// unsupported is carried as bytes, with a note.
    pub fn parse(bytes: &[u8], flags: SpaceFlags, format: Option<&RecordFormat>) -> Result<Self> {
        Self::scan(bytes, flags, format, None)
    }

    pub(super) fn scan(
        bytes: &[u8],
        flags: SpaceFlags,
        format: Option<&RecordFormat>,
        relay: Option<&mut Relay<'_>>,
    ) -> Result<Self> {
        if let Some(feature) = flags.unsupported_feature().filter(|_| bytes.len() <= crate::page::MAX_PAGE_SIZE) {
            return Ok(Self::opaque(bytes, Some(feature)));
        }
        let Some(geometry) = Geometry::of(flags, bytes.len()) else {
            let sizes = "a page of 4, 8, 16, 32 or 64 KiB, or a compressed one of 1 or 2";
            return Err(Error::expected(sizes, format_args!("{} bytes", bytes.len())));
        };
        let header = FileHeader::of(bytes, flags)?;
        let (mut scanner, packing) = (Scanner::new(bytes), Packing::of(&header, flags));
        if trim_end(bytes, 0).is_empty() || header.page_type.unsupported_feature().is_some() {
            return Ok(Self::opaque(bytes, header.page_type.unsupported_feature()));
        }
        let has_header = !packing.is_whole_page();
        let stored_header = has_header.then(|| scanner.read(0)).transpose()?;
        let trailer = (packing == Packing::Plain)
            .then(|| scanner.read_with(bytes.len() - TRAILER_SIZE, (flags.is_full_crc32(),)))
            .transpose()?;
        let (body, trouble) = Body::scan(&mut scanner, &header, flags, geometry, format, relay)
            .unwrap_or_else(|error| (Body::Opaque, Some(error)));
        let has_sdi = flags.has_sdi() && header.page_number == PageNumber(0) && matches!(body, Body::Descriptors(_));
        let sdi = has_sdi.then(|| scanner.read(sdi_offset(&body, trailer, bytes.len()))).transpose()?;

        let (mut inflated, is_sealed_inside) = (Vec::new(), packing.is_sealed_inside());
        let trouble = trouble.or_else(|| (!has_header).then(|| packing.inflate(bytes, flags, &mut inflated).err())?);
        let whole_by = packing.checksum(if is_sealed_inside { &inflated } else { bytes }, flags);
        Ok(Self {
            size: bytes.len(),
            note: trouble.map(|error| error.to_string()).or_else(|| whole_by.is_none().then(|| CHECKSUM_FAILS.into())),
            sealed_with: (!is_sealed_inside).then(|| whole_by.unwrap_or(ChecksumKind::usual(flags.is_full_crc32()))),
            header: stored_header,
            body,
            sdi,
            trailer,
            gaps: scanner.gaps(),
        })
    }

    /// Reads a page of the doublewrite area. It is a copy from any tablespace, perhaps a compressed or encrypted one,
    /// and the server may have been stopped while writing it. So what does not parse is no cause for a note.
    pub(crate) fn parse_copy(bytes: &[u8]) -> Self {
        let parse = |full_crc32| Self::parse(bytes, SpaceFlags::plain(bytes.len(), full_crc32, true), None).ok();
        let whole = [true, false].into_iter().filter_map(parse).find(|page| page.note.is_none());
        whole.unwrap_or_else(|| Self::opaque(bytes, None))
    }

    /// Reads what [`Packing::inflate`] gave, after giving it the trailer and checksums that an ordinary page has.
    pub(crate) fn parse_inflated(bytes: &mut [u8], flags: SpaceFlags, format: Option<&RecordFormat>) -> Result<Self> {
        let (flags, full_crc32) = (flags.uncompressed(), flags.is_full_crc32());
        if ChecksumKind::detect(bytes, full_crc32).is_none() {
            let (checksum, header) = (ChecksumKind::usual(full_crc32), FileHeader::of(bytes, flags)?);
            encode(bytes, bytes.len() - TRAILER_SIZE, &Trailer::matching(&header, checksum))?;
            checksum.seal(bytes);
        }
        Self::parse(bytes, flags, format)
    }

    /// A page with nothing declared, because it is all zeros or uses an unsupported `feature`.
    pub(crate) fn opaque(bytes: &[u8], feature: Option<&str>) -> Self {
        let (note, gaps) = (feature.map(|feature| format!("{feature} is not supported")), Scanner::new(bytes).gaps());
        Self {
            size: bytes.len(),
            note,
            sealed_with: None,
            header: None,
            body: Body::Opaque,
            sdi: None,
            trailer: None,
            gaps,
        }
    }

    /// A page with a trailer to match its header. Its checksums are set by [`to_sealed_bytes`](Self::to_sealed_bytes).
    pub fn new(size: usize, checksum: ChecksumKind, header: FileHeader, body: Body) -> Self {
        let (sealed_with, trailer, header) = (Some(checksum), Some(Trailer::matching(&header, checksum)), Some(header));
        Self { size, note: None, sealed_with, header, body, sdi: None, trailer, gaps: Vec::new() }
    }

    /// The server's own moves on this page's records.
    ///
    /// It is an error unless this is an uncompressed index page, with its records' fields, whose parts agree.
    pub fn edit_records(&mut self) -> Result<IndexEditor<'_>> {
        let (kind, page_type) = (self.body.kind(), self.header.map(|header| header.page_type));
        match &mut self.body {
            Body::Index(index) => {
                IndexEditor::new(index, &mut self.gaps, self.size, page_type == Some(PageType::RTREE))
            }
            Body::ZipIndex(_)
            | Body::MySqlCompressed(_)
            | Body::MariaDbCompressed(_)
            | Body::FullCrc32Compressed(_) => {
                Err(Error::unsupported("editing the records of a compressed page is not supported"))
            }
            _ => Err(Error::usage(format_args!("expected an index page, found one of another kind: {kind}"))),
        }
    }

    /// Writes the page with fresh checksums. Records that it has no room for are [`PageFull`](crate::ErrorKind::PageFull).
    pub fn to_sealed_bytes(&self) -> Result<Vec<u8>> {
        let mut bytes = self.to_bytes().map_err(|error| match &self.body {
            Body::Index(index) => index.overflow(self.size).unwrap_or(error),
            _ => error,
        })?;
        self.reseal(&mut bytes);
        Ok(bytes)
    }
}

/// It follows the descriptors, whose size in a compressed table depends on the page size in memory.
fn sdi_offset(body: &Body, trailer: Option<Trailer>, page_size: usize) -> usize {
    let zip = match (body, trailer) {
        (Body::Descriptors(body), None) => Geometry::of(body.space.flags, page_size),
        _ => None,
    };
    SdiRoot::offset(zip.unwrap_or(Geometry::new(page_size.max(1))))
}

impl PageModel for Page {
    fn size(&self) -> usize {
        self.size
    }

    fn kind(&self) -> &'static str {
        match (&self.body, self.header.map(|header| header.page_type)) {
            (Body::Descriptors(_), Some(PageType::DESCRIPTORS)) => "extent descriptors",
            (Body::Index(_) | Body::ZipIndex(_), Some(PageType::SDI)) => "dictionary",
            (Body::Opaque, Some(PageType::CHANGE_BUFFER_BITMAP)) => "change buffer bitmap",
            (Body::Opaque, None) if self.gaps.is_empty() => "unused",
            (body, _) => body.kind(),
        }
    }

    fn record_count(&self) -> usize {
        match &self.body {
            Body::Index(index) => index.records.len(),
            Body::ZipIndex(index) => index.header.record_count.into(),
            _ => 0,
        }
    }

    fn note(&self) -> Option<&str> {
        self.note.as_deref()
    }

    fn paint(&self, canvas: &mut Canvas) -> Result<()> {
        canvas.gaps(&self.gaps)?;
        if let Some(header) = &self.header {
            canvas.put(0, "header", header)?;
        }
        self.body.paint(canvas, self.size)?;
        if let Some(sdi) = &self.sdi {
            canvas.put(sdi_offset(&self.body, self.trailer, self.size), "sdi", sdi)?;
        }
        if let Some(trailer) = &self.trailer {
            canvas.put(Canvas::before(self.size, TRAILER_SIZE, "trailer")?, "trailer", trailer)?;
        }
        Ok(())
    }

    fn reseal(&self, bytes: &mut [u8]) {
        let Some(kind) = self.sealed_with else { return };
        match (&self.body, self.header, self.trailer) {
            (Body::FullCrc32Compressed(_), ..) => {
                let size = CompressedSize::of_page(bytes);
                kind.seal(&mut bytes[..size]);
            }
            (_, Some(_), None) => kind.seal_zip(bytes),
            _ => kind.seal(bytes),
        }
    }
}

impl Trailer {
    fn matching(header: &FileHeader, checksum: ChecksumKind) -> Self {
        let lsn_low = header.lsn as u32;
        match checksum {
            ChecksumKind::FullCrc32 => Self::FullCrc32(FullCrc32Trailer { lsn_low, checksum: 0 }),
            _ => Self::Classic(ClassicTrailer { checksum: 0, lsn_low }),
        }
    }
}

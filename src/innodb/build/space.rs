//! Gives out pages, and at the end accounts for them in extent descriptors and segment inodes.

use std::collections::BTreeSet;
use std::io::{self, Seek, SeekFrom, Write};
use std::ops::RangeInclusive;

use crate::innodb::layout::{
    Address, BODY, Body, ChecksumKind, DescriptorPage, ExtentDescriptor, ExtentState, FileHeader, Geometry, InodePage,
    ListBase, ListNode, Page, PageStates, PageType, SdiRoot, SegmentHeader, SegmentInode, SpaceFlags, SpaceHeader,
};
use crate::page::Canvas;
use crate::{Error, Gap, PageModel, PageNumber, PageOffset, Result};

/// The versions of the tablespace format and of the SDI tree, neither of which MySQL 8 has raised.
pub(super) const SPACE_VERSION: u32 = 1;
const SDI_VERSION: u32 = 1;
/// An extent that starts with a descriptor page also holds a change buffer bitmap.
const BOOKKEEPING_PAGES: usize = 2;
/// The size of a new file in MySQL 8, which aborts on one that is much shorter.
const FEWEST_PAGES_WITH_SDI: usize = 7;

/// A table must be in some database. The server replaces this name, and the ids, on import.
pub(super) const DATABASE: &str = "test";

/// A segment, by the position of its inode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Segment(usize);

impl Segment {
    fn id(self) -> u64 {
        self.0 as u64 + 1
    }
}

#[derive(Debug, Default)]
struct SegmentPages {
    singles: Vec<PageNumber>,
    /// The extent that it is filling.
    open: Option<usize>,
}

/// Its pages are given out in order, but those that came back go first.
#[derive(Clone, Debug)]
struct Extent {
    /// `None` for an extent of single pages.
    owner: Option<Segment>,
    /// How many pages are in use.
    used: usize,
    /// Those that were in use and are free again.
    freed: BTreeSet<usize>,
}

/// What page 0 says in a file of MySQL 8.
#[derive(Clone, Copy, Debug)]
pub(super) struct SdiAnchor {
    pub(super) server_version: u32,
    pub(super) root: PageNumber,
}

/// `Read::read_exact`, of a writer that has it.
type ReadExact<W> = fn(&mut W, &mut [u8]) -> io::Result<()>;

#[derive(Debug)]
pub(crate) struct SpaceWriter<W> {
    pub(crate) writer: W,
    /// The server gives the tablespace another on import.
    pub(crate) id: u32,
    /// The log sequence number of the pages that are written next.
    pub(crate) lsn: u64,
    pub(super) read_back: Option<ReadExact<W>>,
    canvas: Canvas,
    pub(crate) flags: SpaceFlags,
    checksum: ChecksumKind,
    geometry: Geometry,
    extents: Vec<Extent>,
    /// The extent that gives out single pages.
    fragments: usize,
    segments: Vec<SegmentPages>,
    inode_pages: Vec<PageNumber>,
    pub(super) sdi: Option<SdiAnchor>,
}

impl<W: Write + Seek> SpaceWriter<W> {
    pub(super) fn new(writer: W, flags: SpaceFlags, checksum: ChecksumKind) -> Self {
        Self {
            writer,
            id: 1,
            lsn: 1,
            read_back: None,
            canvas: Canvas::default(),
            flags,
            checksum,
            geometry: Geometry::new(flags.page_size()),
            extents: vec![Extent::new(None, BOOKKEEPING_PAGES)],
            fragments: 0,
            segments: Vec::new(),
            inode_pages: Vec::new(),
            sdi: None,
        }
    }

    pub(crate) fn page_size(&self) -> usize {
        self.geometry.page_size
    }

    fn inodes_per_page(&self) -> usize {
        const RESERVED_AT_END: usize = 10;
        (self.page_size() - Geometry::FIRST_INODE - RESERVED_AT_END) / self.geometry.inode_size()
    }

    pub(super) fn add_segment(&mut self) -> Segment {
        if self.segments.len().is_multiple_of(self.inodes_per_page()) {
            let page = self.take_single();
            self.inode_pages.push(page);
        }
        self.segments.push(SegmentPages::default());
        Segment(self.segments.len() - 1)
    }

    /// A root is the first single page of its segment.
    pub(super) fn allocate_root(&mut self, segment: Segment) -> PageNumber {
        let root = self.take_single();
        self.segments[segment.0].singles.push(root);
        root
    }

    /// As in the server, a segment takes single pages until it has half an extent of them, and whole extents after.
    pub(crate) fn allocate(&mut self, segment: Segment) -> PageNumber {
        let (pages, state) = (self.geometry.extent_pages(), &self.segments[segment.0]);
        let extent = match state.open {
            None if state.singles.len() < pages / 2 && self.extents[self.fragments].used < pages => {
                let single = self.take_from(self.fragments);
                self.segments[segment.0].singles.push(single);
                return single;
            }
            Some(extent) if self.extents[extent].used < pages => extent,
            _ => self.add_extent(Some(segment)),
        };
        self.segments[segment.0].open = Some(extent);
        self.take_from(extent)
    }

    /// Takes back a page other than a root. It keeps its content until it is given out again.
    #[cfg(feature = "arbitrary")]
    pub(crate) fn free(&mut self, segment: Segment, page: PageNumber) {
        let pages = self.geometry.extent_pages();
        let extent = &mut self.extents[page.0 as usize / pages];
        extent.used -= 1;
        extent.freed.insert(page.0 as usize % pages);
        self.segments[segment.0].singles.retain(|&single| single != page);
    }

    fn take_single(&mut self) -> PageNumber {
        if self.extents[self.fragments].used == self.geometry.extent_pages() {
            self.fragments = self.add_extent(None);
        }
        self.take_from(self.fragments)
    }

    fn take_from(&mut self, extent: usize) -> PageNumber {
        let Extent { used, freed, .. } = &mut self.extents[extent];
        let page = freed.pop_first().unwrap_or(*used);
        *used += 1;
        PageNumber((extent * self.geometry.extent_pages() + page) as u32)
    }

    fn add_extent(&mut self, owner: Option<Segment>) -> usize {
        if self.extents.len().is_multiple_of(self.geometry.descriptors_per_page()) {
            self.extents.push(Extent::new(None, BOOKKEEPING_PAGES));
        }
        self.extents.push(Extent::new(owner, 0));
        self.extents.len() - 1
    }

    pub(crate) fn header(&self, page_number: PageNumber, page_type: PageType) -> FileHeader {
        FileHeader { page_number, page_type, lsn: self.lsn, space_id: self.id, ..FileHeader::default() }
    }

    pub(crate) fn segment_header(&self, segment: Segment) -> SegmentHeader {
        let (page, slot) = (segment.0 / self.inodes_per_page(), segment.0 % self.inodes_per_page());
        let offset = Geometry::FIRST_INODE + slot * self.geometry.inode_size();
        SegmentHeader { space_id: self.id, page: self.inode_pages[page], offset: PageOffset(offset as u16) }
    }

    pub(crate) fn write(&mut self, header: FileHeader, body: Body) -> Result<()> {
        self.write_over(Vec::new(), header, body)
    }

    /// Writes a page whose structures go on top of `gaps`.
    pub(crate) fn write_over(&mut self, gaps: Vec<Gap>, mut header: FileHeader, body: Body) -> Result<()> {
        let sdi = self.sdi.filter(|_| header.page_number == PageNumber(0));
        if let Some(sdi) = sdi {
            (header.previous, header.next) = (Some(PageNumber(sdi.server_version)), Some(PageNumber(SPACE_VERSION)));
        }
        let mut page = Page::new(self.page_size(), self.checksum, header, body);
        page.gaps = gaps;
        page.sdi = sdi.map(|sdi| SdiRoot { version: SDI_VERSION, root: sdi.root });
        let bytes = self.canvas.render(page.size, |canvas| page.paint(canvas))?;
        page.reseal(bytes);
        self.writer.seek(SeekFrom::Start(header.page_number.offset(page.size)))?;
        Ok(self.writer.write_all(bytes)?)
    }

    /// Reads a page that it has written.
    pub(super) fn read(&mut self, number: PageNumber, page: &mut Vec<u8>) -> Result<()> {
        let read_exact = self.read_back.ok_or_else(|| io::Error::from(io::ErrorKind::Unsupported))?;
        page.resize(self.page_size(), 0);
        self.writer.seek(SeekFrom::Start(number.offset(page.len())))?;
        read_exact(&mut self.writer, page).map_err(|error| Error::from(error).context("cannot read the output back"))
    }

    pub(crate) fn finish(mut self) -> Result<W> {
        let (geometry, pages) = (self.geometry, self.geometry.extent_pages());
        let mut descriptors: Vec<_> = self.extents.iter().map(|extent| extent.descriptor(pages)).collect();
        let mut list = |owner, used: RangeInclusive<usize>| {
            link(geometry, &self.extents, &mut descriptors, |extent| {
                extent.owner == owner && used.contains(&extent.used)
            })
        };
        let partly_used = |owner| {
            self.extents
                .iter()
                .filter(|extent| extent.owner == owner && extent.used < pages)
                .map(|extent| extent.used as u32)
                .sum()
        };

        let inode = |segment: Segment| SegmentInode {
            segment_id: segment.id(),
            partial_used: partly_used(Some(segment)),
            free: list(Some(segment), 0..=0),
            partial: list(Some(segment), 1..=pages - 1),
            full: list(Some(segment), pages..=pages),
            magic: SegmentInode::MAGIC,
            fragments: (0..pages / 2).map(|slot| self.segments[segment.0].singles.get(slot).copied()).collect(),
        };
        let inodes: Vec<_> = (0..self.segments.len()).map(Segment).map(inode).collect();
        let free_limit = (self.extents.len() * pages) as u32;
        let (size, written) = match &self.extents[..] {
            [only] => (
                only.reach().max(if self.sdi.is_some() { FEWEST_PAGES_WITH_SDI } else { 0 }) as u32,
                only.reach() as u32,
            ),
            _ => (free_limit, free_limit - self.extents.last().map_or(0, |last| pages - last.reach()) as u32),
        };
        let mut space = SpaceHeader {
            space_id: self.id,
            size,
            free_limit,
            flags: self.flags,
            fragments_used: partly_used(None),
            free_fragments: list(None, 0..=pages - 1),
            full_fragments: list(None, pages..=pages),
            next_segment_id: Segment(self.segments.len()).id(),
            ..SpaceHeader::default()
        };
        if written < size {
            self.writer.seek(SeekFrom::Start(PageNumber(size).offset(geometry.page_size) - 1))?;
            self.writer.write_all(&[0])?;
        }

        let (full, per_page) = (inodes.len() / self.inodes_per_page(), self.inodes_per_page());
        let inode_pages = std::mem::take(&mut self.inode_pages);
        space.full_inodes = self.write_inodes(&inode_pages[..full], &inodes[..full * per_page])?;
        space.free_inodes = self.write_inodes(&inode_pages[full..], &inodes[full * per_page..])?;
        for (index, extents) in descriptors.chunks(geometry.descriptors_per_page()).enumerate() {
            let (number, _) = geometry.descriptor_of(index * geometry.descriptors_per_page());
            let page_type = if index == 0 { PageType::SPACE_HEADER } else { PageType::DESCRIPTORS };
            let body = DescriptorPage {
                space: std::mem::replace(&mut space, SpaceHeader::zeroed()),
                extents: extents.to_vec(),
            };
            self.write(self.header(number, page_type), Body::Descriptors(body))?;
            self.write(self.header(PageNumber(number.0 + 1), PageType::CHANGE_BUFFER_BITMAP), Body::Opaque)?;
        }
        self.writer.flush()?;
        Ok(self.writer)
    }

    /// Writes one of the two lists of inode pages.
    fn write_inodes(&mut self, pages: &[PageNumber], inodes: &[SegmentInode]) -> Result<ListBase> {
        let address = |index: usize| Address { page: Some(pages[index]), offset: PageOffset(BODY as u16) };
        for (index, inodes) in inodes.chunks(self.inodes_per_page()).enumerate() {
            let body = InodePage { node: ListNode::within(index, pages.len(), address), inodes: inodes.to_vec() };
            self.write(self.header(pages[index], PageType::INODE), Body::Inodes(body))?;
        }
        Ok(ListBase::over(pages.len(), address))
    }
}

impl Extent {
    fn new(owner: Option<Segment>, used: usize) -> Self {
        Self { owner, used, freed: BTreeSet::new() }
    }

    /// How many of its pages have ever been given out.
    fn reach(&self) -> usize {
        self.used + self.freed.len()
    }

    fn descriptor(&self, pages: usize) -> ExtentDescriptor {
        let is_free = |page: usize| page >= self.reach() || self.freed.contains(&page);
        let states = |first: usize| PageStates::with_free(std::array::from_fn(|page| is_free(first + page)));
        ExtentDescriptor {
            segment_id: self.owner.map_or(0, Segment::id),
            node: ListNode::default(),
            state: match self.owner {
                Some(_) => ExtentState::SEGMENT,
                None if self.used == pages => ExtentState::FULL_FRAGMENTS,
                None => ExtentState::FREE_FRAGMENTS,
            },
            pages: (0..pages).step_by(PageStates::PAGES).map(states).collect(),
        }
    }
}

/// Links the descriptors of the extents that `belong` together.
fn link(
    geometry: Geometry,
    extents: &[Extent],
    descriptors: &mut [ExtentDescriptor],
    belong: impl Fn(&Extent) -> bool,
) -> ListBase {
    let members: Vec<usize> = (0..extents.len()).filter(|&extent| belong(&extents[extent])).collect();
    let address = |member: usize| {
        let (page, offset) = geometry.descriptor_of(members[member]);
        Address { page: Some(page), offset: PageOffset((offset + ExtentDescriptor::NODE) as u16) }
    };
    for (member, &extent) in members.iter().enumerate() {
        descriptors[extent].node = ListNode::within(member, members.len(), address);
    }
    ListBase::over(members.len(), address)
}

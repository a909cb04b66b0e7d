//! Gives out pages, and at the end accounts for them in extent descriptors and segment inodes.

use std::io::{Seek, SeekFrom, Write};

use crate::innodb::layout::{
    Address, BODY, Body, ChecksumKind, DescriptorPage, ExtentDescriptor, ExtentState, FileHeader, Geometry, InodePage,
    ListBase, ListNode, Page, PageStates, PageType, SegmentHeader, SegmentInode, SpaceFlags, SpaceHeader,
};
use crate::page::Canvas;
use crate::{PageModel, PageNumber, PageOffset, Result};

/// The server gives the tablespace another on import.
const SPACE_ID: u32 = 1;
const LSN: u64 = 1;
/// An extent that starts with a descriptor page also holds a change buffer bitmap.
const BOOKKEEPING_PAGES: usize = 2;

/// An index's two segments, in the order of their inodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Segment {
    Top,
    Leaves,
}

impl Segment {
    fn id(self) -> u64 {
        self as u64 + 1
    }
}

/// Its pages are given out in order, so one number says which are in use.
#[derive(Clone, Copy, Debug)]
struct Extent {
    /// `None` for an extent of single pages.
    owner: Option<Segment>,
    used: usize,
}

#[derive(Debug)]
pub(crate) struct Space<W> {
    writer: W,
    canvas: Canvas,
    flags: SpaceFlags,
    checksum: ChecksumKind,
    geometry: Geometry,
    extents: Vec<Extent>,
    /// Each segment's single pages, and the extent that it is filling.
    segments: [(Vec<PageNumber>, Option<usize>); 2],
    /// The size of a large object's pieces, if off-page values take MySQL 8's form.
    pub(crate) large_object_piece: Option<usize>,
}

impl<W: Write + Seek> Space<W> {
    pub(super) fn new(writer: W, flags: SpaceFlags, checksum: ChecksumKind) -> Self {
        Self {
            writer,
            canvas: Canvas::default(),
            flags,
            checksum,
            geometry: Geometry { page_size: flags.page_size() },
            extents: vec![Extent { owner: None, used: Geometry::FIRST_ROOT.0 as usize + 1 }],
            segments: [(vec![Geometry::FIRST_ROOT], None), (Vec::new(), None)],
            large_object_piece: None,
        }
    }

    pub(crate) fn page_size(&self) -> usize {
        self.geometry.page_size
    }

    /// As in the server, a segment takes single pages until it has half an extent of them, and whole extents after.
    pub(super) fn allocate(&mut self, segment: Segment) -> PageNumber {
        let (pages, (singles, open)) = (self.geometry.extent_pages(), &mut self.segments[segment as usize]);
        let extent = match *open {
            None if singles.len() < pages / 2 && self.extents[0].used < pages => 0,
            Some(extent) if self.extents[extent].used < pages => extent,
            _ => {
                if self.extents.len().is_multiple_of(self.geometry.descriptors_per_page()) {
                    self.extents.push(Extent { owner: None, used: BOOKKEEPING_PAGES });
                }
                self.extents.push(Extent { owner: Some(segment), used: 0 });
                *open.insert(self.extents.len() - 1)
            }
        };
        let number = PageNumber((extent * pages + self.extents[extent].used) as u32);
        self.extents[extent].used += 1;
        singles.extend((extent == 0).then_some(number));
        number
    }

    pub(super) fn header(&self, page_number: PageNumber, page_type: PageType) -> FileHeader {
        FileHeader { page_number, page_type, lsn: LSN, space_id: SPACE_ID, ..FileHeader::default() }
    }

    pub(super) fn segment_header(&self, segment: Segment) -> SegmentHeader {
        let offset = Geometry::FIRST_INODE + segment as usize * self.geometry.inode_size();
        SegmentHeader { space_id: SPACE_ID, page: Geometry::INODE_PAGE, offset: PageOffset(offset as u16) }
    }

    pub(super) fn write(&mut self, header: FileHeader, body: Body) -> Result<()> {
        let page = Page::new(self.page_size(), self.checksum, header, body);
        let bytes = self.canvas.render(page.size, |canvas| page.paint(canvas))?;
        page.reseal(bytes);
        self.writer.seek(SeekFrom::Start(header.page_number.offset(page.size)))?;
        Ok(self.writer.write_all(bytes)?)
    }

    pub(super) fn finish(mut self) -> Result<W> {
        let (geometry, pages) = (self.geometry, self.geometry.extent_pages());
        let mut descriptors: Vec<_> = self.extents.iter().map(|extent| extent.descriptor(pages)).collect();
        let mut list = |owner, full| {
            link(geometry, &self.extents, &mut descriptors, |extent| {
                extent.owner == owner && (extent.used == pages) == full
            })
        };
        let partly_used = |owner| {
            self.extents
                .iter()
                .filter(|extent| extent.owner == owner && extent.used < pages)
                .map(|extent| extent.used as u32)
                .sum()
        };

        let inodes = [Segment::Top, Segment::Leaves].map(|segment| SegmentInode {
            segment_id: segment.id(),
            partial_used: partly_used(Some(segment)),
            free: ListBase::default(),
            partial: list(Some(segment), false),
            full: list(Some(segment), true),
            magic: SegmentInode::MAGIC,
            fragments: (0..pages / 2).map(|slot| self.segments[segment as usize].0.get(slot).copied()).collect(),
        });
        let inode_page = Address { page: Some(Geometry::INODE_PAGE), offset: PageOffset(BODY as u16) };
        let free_limit = (self.extents.len() * pages) as u32;
        let mut space = SpaceHeader {
            space_id: SPACE_ID,
            size: if let [only] = self.extents[..] { only.used as u32 } else { free_limit },
            free_limit,
            flags: self.flags,
            fragments_used: partly_used(None),
            free_fragments: list(None, false),
            full_fragments: list(None, true),
            next_segment_id: Segment::Leaves.id() + 1,
            free_inodes: ListBase { length: 1, first: inode_page, last: inode_page },
            ..SpaceHeader::default()
        };
        if self.extents.last().is_some_and(|last| last.owner.is_some() && last.used < pages) {
            self.writer.seek(SeekFrom::Start(PageNumber(space.size).offset(geometry.page_size) - 1))?;
            self.writer.write_all(&[0])?;
        }

        let inodes = InodePage { node: ListNode::default(), inodes: inodes.into() };
        self.write(self.header(Geometry::INODE_PAGE, PageType::INODE), Body::Inodes(inodes))?;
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
}

impl Extent {
    fn descriptor(self, pages: usize) -> ExtentDescriptor {
        let states = |first: usize| PageStates::with_free(std::array::from_fn(|page| first + page >= self.used));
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

//! An index page read in place: its lists of records, and their fields.

use std::ops::Range;

use super::directory::DirectorySlot;
use super::header::IndexHeader;
use crate::innodb::layout::frame::BODY;
use crate::innodb::layout::record::{
    Located, RecordFormat, RecordHeader, RecordShape, Span, Steps, Style, locate_with,
};
use crate::page::decode;
use crate::{Error, ErrorKind, PageOffset, Result};

/// The records of a page, and the spans of their fields. It can be used for one page after another.
#[derive(Clone, Debug, Default)]
pub(crate) struct Locations {
    pub(crate) records: Vec<Located>,
    pub(crate) spans: Vec<Span>,
    steps: Steps,
}

impl Locations {
    pub(crate) fn clear(&mut self) {
        self.records.clear();
        self.spans.clear();
        self.steps.forget();
    }

    pub(crate) fn spans_of(&self, record: &Located) -> &[Span] {
        &self.spans[record.spans.clone()]
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct IndexView<'a> {
    pub(crate) page: &'a [u8],
    pub(crate) header: IndexHeader,
    pub(crate) style: Style,
}

impl<'a> IndexView<'a> {
    pub(crate) fn new(page: &'a [u8]) -> Result<Self> {
        decode(page, BODY).map(|header: IndexHeader| Self { page, header, style: header.style() })
    }

    pub(crate) fn shape<'f>(&self, format: Option<&'f RecordFormat>) -> RecordShape<'f> {
        RecordShape { style: self.style, node_pointer: self.header.level > 0, format }
    }

    /// The directory, from the infimum's slot on, if there is room for it above the heap's start.
    pub(crate) fn directory(&self) -> Option<impl Iterator<Item = DirectorySlot>> {
        let count = usize::from(self.header.slot_count);
        DirectorySlot::start(self.page.len(), count).filter(|&start| start >= self.style.heap_start())?;
        Some((1..=count).filter_map(|slots| decode(self.page, DirectorySlot::start(self.page.len(), slots)?).ok()))
    }

    /// The live records, in key order.
    pub(crate) fn chain(&self) -> List<'a> {
        let infimum = PageOffset(self.style.infimum() as u16);
        let first =
            RecordHeader::parse(self.page, infimum, self.style).ok().and_then(|h| h.next(infimum, self.page.len()));
        self.list(infimum.into(), first, Some(PageOffset(self.style.supremum() as u16)))
    }

    /// The last live record, reached from the directory's last group but one.
    pub(crate) fn last(&self) -> Option<(PageOffset, RecordHeader)> {
        let slot = DirectorySlot::start(self.page.len(), usize::from(self.header.slot_count).checked_sub(1)?)?;
        let (DirectorySlot(owner), mut chain) = (decode(self.page, slot).ok()?, self.chain());
        if usize::from(owner) != self.style.infimum() {
            chain.next = Some(owner);
        }
        chain.take(2 * DirectorySlot::OWNED.end()).last()?.ok()
    }

    /// The records that were purged or moved away, and whose room has not been used again.
    pub(crate) fn free_list(&self) -> List<'a> {
        self.list(BODY, self.header.free_list, None)
    }

    fn list(&self, from: usize, next: Option<PageOffset>, end: Option<PageOffset>) -> List<'a> {
        let first_origin = self.style.heap_start() + self.style.header_size();
        let origins = first_origin..usize::from(self.header.heap_top).min(self.page.len()) + 1;
        List {
            page: self.page,
            style: self.style,
            room: origins.len().div_ceil(self.style.header_size()),
            origins,
            from,
            next,
            end,
        }
    }

    /// Finds the fields of every live record. If their sizes do not add up to the heap, the format is not this page's.
    pub(crate) fn locate_live(&self, format: Option<&RecordFormat>, into: &mut Locations) -> Result<()> {
        self.verify_live_bytes(self.locate_list(self.chain(), format, into)?)
    }

    pub(crate) fn verify_live_bytes(&self, total: usize) -> Result<()> {
        if total != self.live_bytes() {
            let kind = if self.style == Style::New { ErrorKind::Mismatch } else { ErrorKind::Damaged };
            let message = format_args!("expected records of {} bytes in all, found {total}", self.live_bytes());
            return Err(Error::new(kind, message));
        }
        Ok(())
    }

    /// Finds the fields of a list's records, and sums their sizes. It stops once that is more than a page holds.
    pub(crate) fn locate_list(
        &self,
        list: List<'_>,
        format: Option<&RecordFormat>,
        into: &mut Locations,
    ) -> Result<usize> {
        into.clear();
        // Each style gets a loop of its own, in which the other's branches are gone.
        match self.style {
            Style::Old => self.locate_each(List { style: Style::Old, ..list }, format, into),
            Style::New => self.locate_each(List { style: Style::New, ..list }, format, into),
        }
    }

    #[inline(always)] // It runs for each record, and a call would slow `rows` and `check`.
    fn locate_each(&self, list: List<'_>, format: Option<&RecordFormat>, into: &mut Locations) -> Result<usize> {
        let (page, shape, mut total) = (self.page, self.shape(format), 0);
        for item in list {
            let (origin, header) = item?;
            let record = locate_with(&mut into.steps, page, origin, header, shape, &mut into.spans)?;
            total += into.records.push_mut(record).bytes.len();
            if total > page.len() {
                break;
            }
        }
        Ok(total)
    }

    /// Finds the fields of the records at these origins.
    pub(crate) fn locate_at(&self, origins: &[PageOffset], format: &RecordFormat, into: &mut Locations) -> Result<()> {
        into.clear();
        origins.iter().try_for_each(|&origin| {
            let (header, shape) = (RecordHeader::parse(self.page, origin, self.style)?, self.shape(Some(format)));
            let record = locate_with(&mut into.steps, self.page, origin, header, shape, &mut into.spans)?;
            into.records.push(record);
            Ok(())
        })
    }

    /// How many bytes the live records take, according to the header.
    pub(crate) fn live_bytes(&self) -> usize {
        usize::from(self.header.heap_top).saturating_sub(self.style.heap_start() + usize::from(self.header.garbage))
    }
}

/// Follows next pointers. It ends after the first error.
#[derive(Debug)]
pub(crate) struct List<'a> {
    page: &'a [u8],
    style: Style,
    origins: Range<usize>,
    /// How many more records the heap can hold. A list that has more has a cycle.
    room: usize,
    from: usize,
    next: Option<PageOffset>,
    end: Option<PageOffset>,
}

#[cold]
fn broken_link(from: usize, next: Option<PageOffset>, origins: Range<usize>) -> Error {
    let heap = format_args!("a record between {} and {}", origins.start, origins.end - 1);
    let error = match next {
        None => Error::expected("a chain that ends at the supremum", "a next pointer of 0"),
        Some(next) if origins.contains(&next.into()) => {
            Error::expected("a list that ends", format_args!("a cycle through {next}"))
        }
        Some(next) => Error::expected(heap, format_args!("a pointer to {next}")),
    };
    error.at_byte(from)
}

impl Iterator for List<'_> {
    type Item = Result<(PageOffset, RecordHeader)>;

    #[inline(always)] // It runs for each record, and a call would slow `rows` and `check`.
    fn next(&mut self) -> Option<Self::Item> {
        if self.next == self.end {
            return None;
        }
        let origin = self.next.filter(|&next| self.origins.contains(&next.into()) && self.room > 0);
        let Some((origin, Ok(header))) =
            origin.map(|origin| (origin, RecordHeader::parse(self.page, origin, self.style)))
        else {
            return Some(Err(broken_link(
                self.from,
                std::mem::replace(&mut self.next, self.end),
                self.origins.clone(),
            )));
        };
        (self.from, self.next, self.room) = (origin.into(), header.next(origin, self.page.len()), self.room - 1);
        Some(Ok((origin, header)))
    }
}

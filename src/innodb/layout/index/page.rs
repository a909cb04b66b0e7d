//! The body of an index page.

use std::collections::HashSet;
use std::ops::Range;

use macro_rules_attribute::apply;

use super::boundaries::Boundaries;
use super::directory::DirectorySlot;
use super::header::{HeapInfo, IndexHeader, InsertInfo};
use super::relay::Relay;
use super::view::{IndexView, List};
use crate::innodb::layout::frame::{BODY, TRAILER_SIZE};
use crate::innodb::layout::record::{Record, RecordFormat, Style};
use crate::page::{Canvas, Scanner};
use crate::{Error, ErrorKind, PageOffset, Result};

/// A node of a B-tree or R-tree. Its counts and pointers are written as they stand.
///
/// So after changing `records` by hand, call [`repack`](Self::repack); or change them through an
/// [`IndexEditor`](super::IndexEditor).
#[apply(model)]
pub struct IndexPage {
    /// The index header.
    pub header: IndexHeader,
    /// Infimum and supremum.
    pub boundaries: Boundaries,
    /// The live records, in the order of the chain.
    pub records: Vec<PlacedRecord>,
    /// The records on the free list, in its order.
    pub free: Vec<PlacedRecord>,
    /// The directory, from the infimum's slot on.
    pub directory: Vec<DirectorySlot>,
}

/// A record and where it lies.
#[apply(model)]
pub struct PlacedRecord {
    /// The record's origin.
    pub origin: PageOffset,
    /// The record.
    pub record: Record,
}

impl PlacedRecord {
    pub(super) fn range(&self) -> Range<usize> {
        usize::from(self.origin) - self.record.extra_size()..usize::from(self.origin) + self.record.data_size()
    }
}

impl IndexPage {
    /// Infimum and supremum have the first two heap numbers.
    pub(crate) const FIRST_HEAP_NUMBER: u16 = 2;

    /// Reads what can be read, and gives the reason if that is not everything.
    pub(crate) fn scan(
        scanner: &mut Scanner<'_>,
        format: Option<&RecordFormat>,
        relay: Option<&mut Relay<'_>>,
    ) -> Result<(Self, Option<Error>)> {
        let view = IndexView::new(scanner.page())?;
        let (header, boundaries) = (scanner.read(BODY)?, scanner.read_with(Boundaries::OFFSET, (view.style,))?);
        let directory: Vec<_> = view.directory().into_iter().flatten().collect();
        let page_size = view.page.len();
        scanner.claim(DirectorySlot::start(page_size, directory.len()).unwrap_or(0)..page_size - TRAILER_SIZE);

        // An old-style record is whole without a format, so a wrong one must not hide its fields.
        let format = format.filter(|_| view.style == Style::New);
        let has_fields = view.style == Style::Old || format.is_some();
        let (records, mut trouble) = match has_fields.then(|| read_live(&view, format, relay)) {
            Some(Ok((records, ranges))) => {
                ranges.into_iter().for_each(|range| scanner.claim(range));
                (records, None)
            }
            failed => {
                let mut trouble = failed.and_then(Result::err);
                (scan_list(scanner, &view, view.chain(), None, &mut trouble), trouble)
            }
        };
        let free = scan_list(scanner, &view, view.free_list(), format.filter(|_| trouble.is_none()), &mut trouble);
        let explain = |error: Error| match error.kind() {
            ErrorKind::Mismatch => {
                error.context("the schema contradicts the records, so only their headers are declared")
            }
            _ => error,
        };
        Ok((Self { header, boundaries, records, free, directory }, trouble.map(explain)))
    }

    pub(crate) fn paint(&self, canvas: &mut Canvas, page_size: usize) -> Result<()> {
        canvas.put(BODY, "index", &self.header)?;
        canvas.put(Boundaries::OFFSET, "boundaries", &self.boundaries)?;
        let mut spare = Vec::new();
        for (name, list) in [("records", &self.records), ("free", &self.free)] {
            for (index, PlacedRecord { origin, record }) in list.iter().enumerate() {
                record.paint_through(&mut spare, canvas, (*origin).into(), &format_args!("{name}[{index}]"))?;
            }
        }
        for (index, slot) in self.directory.iter().enumerate() {
            let start = DirectorySlot::start(page_size, index + 1)
                .ok_or_else(|| Error::value("the directory is larger than the page"))?;
            canvas.put(start, format_args!("directory[{index}]"), slot)?;
        }
        Ok(())
    }

    /// Lays `records`, which are in key order, into the heap of an empty leaf. It links and numbers them, and makes the
    /// directory and the header's counts. Whether they fit shows when the page is written.
    ///
    /// The page belongs to no index yet: its index id and segment headers are zeros. To lay out the records of a page
    /// that was read, use [`repack`](Self::repack).
    pub fn new(style: Style, records: impl IntoIterator<Item = Record>) -> Result<Self> {
        Self::with_garbage(style, records.into_iter().map(|record| (record, true)))
    }

    /// Like `new`, but the records that are not marked live go on the free list.
    pub(crate) fn with_garbage(style: Style, heap: impl Iterator<Item = (Record, bool)>) -> Result<Self> {
        Self::lay_out(style, heap.map(|(record, live)| ([record.extra_size(), record.data_size()], record, live)))
    }

    /// Each record comes after its sizes before and after the origin, so it may be a bare header.
    pub(crate) fn lay_out(style: Style, heap: impl Iterator<Item = ([usize; 2], Record, bool)>) -> Result<Self> {
        let offset = |at: usize| {
            u16::try_from(at)
                .map(PageOffset)
                .map_err(|_| Error::new(ErrorKind::PageFull, "the records exceed any page"))
        };
        let (mut records, mut free) = (Vec::with_capacity(heap.size_hint().0), Vec::new());
        let (mut top, mut garbage, mut heap_count) = (style.heap_start(), 0, Self::FIRST_HEAP_NUMBER);
        for ([extra_size, data_size], mut record, live) in heap {
            let (start, origin) = (top, top + extra_size);
            record.header.set_heap_number(heap_count)?;
            (top, heap_count) = (origin + data_size, heap_count + 1);
            garbage += if live { 0 } else { top - start };
            if live { &mut records } else { &mut free }.push(PlacedRecord { origin: offset(origin)?, record });
        }

        let (infimum, supremum) = (offset(style.infimum())?, offset(style.supremum())?);
        let (first, first_free) = (link(&mut records, Some(supremum)), link(&mut free, None));
        let group = *DirectorySlot::OWNED.start();
        let mut directory = vec![DirectorySlot(infimum)];
        for owner in records.iter_mut().skip(group - 1).step_by(group) {
            owner.record.header.set_owned(group as u8)?;
            directory.push(DirectorySlot(owner.origin));
        }
        directory.push(DirectorySlot(supremum));

        let header = IndexHeader {
            slot_count: directory.len() as u16,
            heap_top: offset(top)?,
            heap: HeapInfo::new().with_count(heap_count).with_new_style(style == Style::New),
            free_list: first_free,
            garbage: garbage as u16,
            inserts: InsertInfo::new().with_direction(InsertInfo::NO_DIRECTION),
            record_count: records.len() as u16,
            ..IndexHeader::default()
        };
        let boundaries = Boundaries::new(style, first.unwrap_or(supremum), (records.len() % group + 1) as u8);
        Ok(Self { header, boundaries, records, free, directory })
    }

    /// The error for a page that cannot be written, if that is because its heap runs into its directory.
    pub(crate) fn overflow(&self, page_size: usize) -> Option<Error> {
        let (room, top) = (DirectorySlot::start(page_size, self.directory.len()).unwrap_or(0), self.header.heap_top);
        let message = format_args!("the records end at byte {top}, and the page has room for them up to {room}");
        (usize::from(top) > room).then(|| Error::new(ErrorKind::PageFull, message))
    }

    /// How many bytes of records a page holds, if there are `count` of them.
    pub(crate) fn capacity(style: Style, page_size: usize, count: usize) -> usize {
        let slots = 2 + count.div_ceil(*DirectorySlot::OWNED.start());
        DirectorySlot::start(page_size, slots).unwrap_or(0).saturating_sub(style.heap_start())
    }
}

/// Points each record at the next and the last at `end`, and gives the start of the list.
fn link(list: &mut [PlacedRecord], end: Option<PageOffset>) -> Option<PageOffset> {
    list.iter_mut().rev().fold(end, |next, placed| {
        placed.record.header.set_next(placed.origin, next);
        Some(placed.origin)
    })
}

/// Reads the chain, and tells where each record lies. If their sizes do not add up to the heap, the format is not this
/// page's.
fn read_live(
    view: &IndexView<'_>,
    format: Option<&RecordFormat>,
    mut relay: Option<&mut Relay<'_>>,
) -> Result<(Vec<PlacedRecord>, Vec<Range<usize>>)> {
    let count = (view.live_bytes() / view.style.header_size()).min(view.header.record_count.into());
    let mut records = Vec::with_capacity(if relay.is_some() { 0 } else { count });
    let (mut ranges, mut total) = (Vec::with_capacity(count), 0);
    for item in view.chain() {
        let (origin, _) = item?;
        let placed = PlacedRecord { origin, record: Record::read_at(view.page, origin, view.shape(format))? };
        total += ranges.push_mut(placed.range()).len();
        match &mut relay {
            Some(relay) => relay.pass_on(origin, placed.record)?,
            None => records.push(placed),
        }
        if total > view.page.len() {
            break;
        }
    }
    view.verify_live_bytes(total).map(|()| (records, ranges))
}

/// Reads a list that may be broken, one record at a time. Of a record whose fields cannot be found it keeps the header.
fn scan_list(
    scanner: &mut Scanner<'_>,
    view: &IndexView<'_>,
    list: List<'_>,
    format: Option<&RecordFormat>,
    trouble: &mut Option<Error>,
) -> Vec<PlacedRecord> {
    let (mut records, mut seen) = (Vec::new(), HashSet::new());
    // Damaged records may claim the same bytes again and again, but not more than a page's worth.
    let mut budget = if view.style == Style::Old || format.is_some() { view.page.len() } else { 0 };
    for item in list {
        match item {
            Ok((origin, header)) if seen.insert(origin) => {
                let whole = (budget > 0).then(|| Record::read_at(view.page, origin, view.shape(format)).ok()).flatten();
                let placed = records.push_mut(PlacedRecord { origin, record: whole.unwrap_or(Record::bare(header)) });
                budget = budget.saturating_sub(placed.range().len());
                scanner.claim(placed.range());
            }
            Ok(_) => {}
            Err(error) => drop(trouble.get_or_insert(error)),
        }
    }
    records
}

//! The view of a record: finds its fields in its page, and copies nothing.

use std::io::Cursor;

use binrw::{BinRead, args};

use super::end_offset::{LongEnd, ShortEnd};
use super::error::{mismatch, unreadable};
use super::format::{RecordFormat, RecordShape, Selection};
use super::header::{NewHeader, OldHeader, RecordHeader, Status, Style};
use super::instant_mark::InstantMark;
use super::length::has_second_byte;
use super::new::NewRecord;
use super::node_pointer::NodePointer;
use super::span::{Located, Span, State, Taken};
use super::steps::Steps;
use crate::describe::size;
use crate::innodb::layout::field::ExternalRef;
use crate::page::{Declared, decode};
use crate::{Error, ErrorKind, PageOffset, Result};

impl RecordHeader {
    /// Reads the header that ends at `origin`.
    #[inline(always)] // It runs for each record, and a call would slow `rows` and `check`.
    pub fn parse(page: &[u8], origin: PageOffset, style: Style) -> Result<Self> {
        let Some(start) = usize::from(origin).checked_sub(style.header_size()) else {
            return Err(Error::expected("room for a record header", format_args!("an origin of {origin}")));
        };
        match style {
            Style::Old => decode(page, start).map(Self::Old),
            Style::New => decode(page, start).map(Self::New),
        }
    }
}

/// Reads what lies before a position, nearest first.
struct Backward<'a>(&'a [u8]);

impl<'a> Backward<'a> {
    /// Starts before the header of the record at `origin`.
    fn from(page: &'a [u8], origin: PageOffset, style: Style) -> Self {
        Self(page.get(..usize::from(origin).wrapping_sub(style.header_size())).unwrap_or_default())
    }

    fn take<T: Declared>(&mut self) -> Result<T> {
        let start =
            self.0.len().checked_sub(size::<T>()).ok_or_else(|| Error::damaged("the record starts before its page"))?;
        let (rest, bytes) = self.0.split_at(start);
        self.0 = rest;
        decode(bytes, 0)
    }

    fn has_two_bytes(&self) -> bool {
        self.0.last().is_some_and(|&byte| has_second_byte(byte))
    }
}

/// Appends the spans of the record at `origin`, whose header has been read. A new-style one needs a format.
pub(crate) fn locate(
    page: &[u8],
    origin: PageOffset,
    header: RecordHeader,
    shape: RecordShape<'_>,
    spans: &mut Vec<Span>,
) -> Result<Located> {
    locate_with(&mut Steps::default(), page, origin, header, shape, spans)
}

/// `steps` must have been made for this shape, or for none.
#[inline(always)] // It runs for each record, and a call would slow `rows` and `check`.
pub(crate) fn locate_with(
    steps: &mut Steps,
    page: &[u8],
    origin: PageOffset,
    header: RecordHeader,
    shape: RecordShape<'_>,
    spans: &mut Vec<Span>,
) -> Result<Located> {
    let first = spans.len();
    let taken = match header {
        RecordHeader::Old(header) => old_style(page, origin, header, shape, spans),
        RecordHeader::New(header) => new_style(steps, page, origin, header, shape, spans),
    };
    let located = taken.and_then(|Taken { start, end, has_external }| {
        if end > page.len() {
            return Err(past_the_page(end));
        }
        let pointer = shape.node_pointer.then(|| decode(page, end - size::<NodePointer>())).transpose()?;
        let child = pointer.map(|NodePointer { child }| child);
        Ok(Located { header, origin, bytes: start..end, spans: first..spans.len(), child, has_external })
    });
    located.map_err(|error| {
        spans.truncate(first);
        error.in_structure("Record").at_byte(origin.into())
    })
}

#[cold]
fn past_the_page(end: usize) -> Error {
    mismatch(format_args!("expected a record within its page, found one that ends at {end}"))
}

#[inline(always)] // It runs for each record, and a call would slow `rows` and `check`.
fn new_style(
    steps: &mut Steps,
    page: &[u8],
    origin: PageOffset,
    header: NewHeader,
    shape: RecordShape<'_>,
    spans: &mut Vec<Span>,
) -> Result<Taken> {
    let mut extra = Backward::from(page, origin, Style::New).0;
    if !steps.suit(header) {
        extra = prepare(steps, Backward(extra), header, shape)?;
    }
    let taken = steps.take(extra, origin.into(), spans).ok_or_else(|| misfit(page, origin, shape))?;
    Ok(Taken { end: taken.end + usize::from(shape.node_pointer) * size::<NodePointer>(), ..taken })
}

/// Makes the steps suit the record, and gives what lies before its instant mark.
#[inline(never)]
fn prepare<'a>(
    steps: &mut Steps,
    mut before: Backward<'a>,
    header: NewHeader,
    shape: RecordShape<'_>,
) -> Result<&'a [u8]> {
    let format = shape.format.ok_or_else(|| Error::usage("a new-style record cannot be read without its format"))?;
    steps.prepare(format, header, instant_mark(header, &mut before, shape)?, shape.node_pointer).map(|()| before.0)
}

fn instant_mark(header: NewHeader, before: &mut Backward<'_>, shape: RecordShape<'_>) -> Result<Option<InstantMark>> {
    if !header.has_instant_mark() || shape.node_pointer {
        return Ok(None);
    }
    Ok(Some(match (header.status() == Status::Instant, header.info().counted(), before.has_two_bytes()) {
        (true, _, true) => InstantMark::LongAddedFields(before.take()?),
        (true, _, false) => InstantMark::AddedFields(before.take()?),
        (_, true, true) => InstantMark::LongFieldCount(before.take()?),
        (_, true, false) => InstantMark::FieldCount(before.take()?),
        _ => InstantMark::RowVersion(before.take()?),
    }))
}

/// The view only sees that a record does not fit its format. The declaration says why.
#[cold]
fn misfit(page: &[u8], origin: PageOffset, shape: RecordShape<'_>) -> Error {
    let mut stream = Cursor::new(page);
    stream.set_position(origin.0.into());
    let read = |format| NewRecord::read_args(&mut stream, args! { format, above_leaves: shape.node_pointer }).err();
    let error = shape.format.and_then(read).map(|error| unreadable(&error, origin));
    error.unwrap_or_else(|| mismatch("the record does not fit its format"))
}

fn reference_fits(length: usize) -> Result<()> {
    if length < size::<ExternalRef>() {
        return Err(Error::expected("room for an external reference", format_args!("a field of {length} bytes")));
    }
    Ok(())
}

#[inline(never)]
fn old_style(
    page: &[u8],
    origin: PageOffset,
    header: OldHeader,
    shape: RecordShape<'_>,
    spans: &mut Vec<Span>,
) -> Result<Taken> {
    let (mut before, first) = (Backward::from(page, origin, Style::Old), spans.len());
    let mark = (header.info().versioned() && !shape.node_pointer).then(|| before.take()).transpose()?;
    let (mut start, mut has_external) = (0, false);
    for index in 0..header.field_count() {
        let end = if header.short_ends() { before.take().map(ShortEnd::widened) } else { before.take::<LongEnd>() }?;
        let size = end.size_after(start, index.into())?;
        let state = match (end.null(), end.external()) {
            (true, _) => State::Null,
            (_, true) => reference_fits(size).map(|()| State::External)?,
            _ => State::Stored,
        };
        spans.push(Span { start: u32::from(origin.0) + u32::from(start), size: size as u16, state });
        (start, has_external) = (end.end(), has_external || end.external());
    }
    if shape.node_pointer {
        let last = (header.field_count() > 0).then(|| spans.pop()).flatten();
        if !last.is_some_and(|span| span.state == State::Stored && span.range().len() == size::<NodePointer>()) {
            return Err(Error::damaged("expected a child page as the last field of a node pointer"));
        }
    }
    if let Some(format) = shape.format {
        align(header, mark.map(InstantMark::RowVersion), shape, format, first, spans)?;
    }
    Ok(Taken { start: before.0.len(), end: usize::from(origin) + usize::from(start), has_external })
}

/// Validates an old-style record's spans, from the `first` on, by the format, and adds those that it lacks.
fn align(
    header: OldHeader,
    mark: Option<InstantMark>,
    shape: RecordShape<'_>,
    format: &RecordFormat,
    first: usize,
    spans: &mut Vec<Span>,
) -> Result<()> {
    let column_map = format.column_map(header.info(), shape.node_pointer);
    let count = (spans.len() - first).saturating_sub(column_map.iter().len());
    let selection = match mark {
        Some(mark) => format.marked(mark, 0)?,
        None if shape.node_pointer => Selection::first(format.key_fields),
        None => format.counted(count)?,
    };
    if selection.of(format).count() != count {
        return Err(mismatch(format_args!("expected {} fields, found {count}", selection.of(format).count())));
    }
    let wanted = if shape.node_pointer { format.key_fields } else { usize::MAX };
    for (index, field) in format.fields.iter().enumerate().take(wanted) {
        let at = first + index + usize::from(column_map.is_some_and(|map| index >= map));
        match spans.get(at).filter(|_| selection.has(index, field)) {
            None => spans.insert(at.min(spans.len()), Span::ABSENT),
            Some(span) if span.state == State::Stored && !field.width.allows(span.range().len()) => {
                return Err(field.width.refusal(index, span.range().len(), ErrorKind::Mismatch));
            }
            Some(span) if span.state == State::Null && !field.nullable => {
                return Err(mismatch(format_args!("expected a value in field {index}, found NULL")));
            }
            Some(_) => {}
        }
    }
    Ok(())
}

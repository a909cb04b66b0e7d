//! A record read in place.

use std::ops::Range;

use super::format::RecordShape;
use super::header::RecordHeader;
use super::locate::locate;
use super::span::{Located, Span, State};
use crate::innodb::layout::field::ExternalRef;
use crate::{PageNumber, PageOffset, Result};

/// The fields of a [`Record`](super::Record), borrowed from its page. Rows are read this way, since it copies nothing.
///
/// ```
/// use pagespec::PageOffset;
/// use pagespec::innodb::layout::{FieldFormat, RecordFormat, RecordShape, RecordView, Style};
///
/// let format = RecordFormat::new([FieldFormat::fixed(2), FieldFormat::variable(20).or_null()]);
/// let bytes = b"\x05\x00\0\0\0\0\0\x80\x01Rover";
/// let view = RecordView::new(bytes, PageOffset(7), RecordShape::leaf(Style::New, &format))?;
/// assert_eq!(view.fields().last().unwrap().data, Some(&b"Rover"[..]));
/// # Ok::<(), pagespec::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct RecordView<'a> {
    page: &'a [u8],
    located: Located,
    spans: Vec<Span>,
}

/// One field of a [`RecordView`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FieldView<'a> {
    /// Its bytes in the record, up to the external reference, or `None` for NULL.
    pub data: Option<&'a [u8]>,
    /// Where the rest of the value is, if it goes on off the page.
    pub external: Option<ExternalRef>,
}

impl<'a> RecordView<'a> {
    /// Finds the fields of the record whose origin is at `origin`. A new-style one needs its format.
    pub fn new(page: &'a [u8], origin: PageOffset, shape: RecordShape<'_>) -> Result<Self> {
        let (header, mut spans) = (RecordHeader::parse(page, origin, shape.style)?, Vec::new());
        locate(page, origin, header, shape, &mut spans).map(|located| Self { page, located, spans })
    }

    /// The fixed header.
    pub fn header(&self) -> RecordHeader {
        self.located.header
    }

    /// Where the record lies in the page, with what precedes its origin.
    pub fn range(&self) -> Range<usize> {
        self.located.bytes.clone()
    }

    /// The fields that the record has.
    pub fn fields(&self) -> impl Iterator<Item = FieldView<'a>> {
        self.spans.iter().filter(|span| span.state != State::Absent).map(|span| {
            let (data, external) = span.split(self.page);
            FieldView { data: (span.state != State::Null).then_some(data), external }
        })
    }

    /// The child page, in a record above the leaves.
    pub fn child(&self) -> Option<PageNumber> {
        self.located.child
    }
}

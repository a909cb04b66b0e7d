//! Records: what lies on both sides of an origin.

mod canonical;
mod compose;
mod format;
mod header;
mod locate;
mod parts;
mod write;

use macro_rules_attribute::apply;

pub use canonical::Symbol;
pub use format::{FieldFormat, RecordFormat, RecordShape, Width};
pub use header::{InfoBits, NewHeader, OldHeader, RecordHeader, Status, Style};
pub use parts::{
    InstantMark, LongCount, LongEnd, LongLength, NodePointer, NullFlags, RollPointer, RowVersion, ShortCount, ShortEnd,
    ShortLength, SplitCount, TransactionId,
};

pub(crate) use compose::Content;
pub(crate) use locate::{Located, Span, State, locate, locate_in_place};

use super::ExternalRef;
use crate::describe::size;
use crate::{Bytes, PageOffset, Result};

/// A whole record of either style. It holds all that is needed to write it again, with no format.
///
/// ```
/// use pagespec::PageOffset;
/// use pagespec::innodb::layout::{FieldFormat, Record, RecordFormat, RecordShape, Style};
///
/// let format = RecordFormat::new([FieldFormat::fixed(2), FieldFormat::variable(20).or_null()]);
/// let record = Record::new(Style::New, &format, &[Some(b"\x80\x01"), Some(b"Rover")])?;
///
/// // A length, the null bitmap and the header; then, from the origin, the fields.
/// let bytes = record.to_bytes()?;
/// assert_eq!(bytes, b"\x05\x00\0\0\0\0\0\x80\x01Rover");
/// assert_eq!(Record::parse(&bytes, PageOffset(7), RecordShape::leaf(Style::New, &format))?, record);
/// # Ok::<(), pagespec::Error>(())
/// ```
#[apply(model)]
pub struct Record {
    /// The fixed header. It is written as it stands.
    pub header: RecordHeader,
    /// What says which fields the record has, if the table was altered instantly.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub instant: Option<InstantMark>,
    /// The null bitmap with the fields' own flags cleared, nearest byte first: its size, and any stray bits.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "<[u8]>::is_empty"))]
    pub null_padding: Bytes,
    /// The fields that the record has. Empty if it is new-style and its format is unknown.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Vec::is_empty"))]
    pub fields: Vec<Field>,
    /// The child page, in a record above the leaves.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub node_pointer: Option<NodePointer>,
}

/// One field of a [`Record`]. Its length or end offset is computed when it is written, in the size that stands here.
///
/// To change its value to one of another size, or to NULL, use [`Record::set_field`].
#[apply(model)]
#[derive(Default)]
pub struct Field {
    /// Its null flag, if it has one. In the old style every field does.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub null: Option<bool>,
    /// The size of its length, if the record is new-style and stores one.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub length: Option<LengthSize>,
    /// Its bytes in the record, up to the external reference.
    pub data: Bytes,
    /// Where the rest of the value is, if it goes on off the page.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub external: Option<ExternalRef>,
}

impl Field {
    /// Whether the field is NULL.
    #[inline]
    pub fn is_null(&self) -> bool {
        self.null == Some(true)
    }

    /// How many bytes it takes after the origin.
    #[inline]
    pub fn size(&self) -> usize {
        self.data.len() + self.external.map_or(0, |_| size::<ExternalRef>())
    }
}

/// Which structure holds a field's length.
#[apply(model)]
#[derive(Copy, Hash)]
pub enum LengthSize {
    /// A [`ShortLength`].
    Short,
    /// A [`LongLength`].
    Long,
}

impl Record {
    /// Reads the record whose origin is at `origin` in `bytes`, which may be a page or less.
    pub fn parse(bytes: &[u8], origin: PageOffset, shape: RecordShape<'_>) -> Result<Self> {
        let header = RecordHeader::parse(bytes, origin, shape.style)?;
        if shape.style == Style::New && shape.format.is_none() {
            return Ok(Self::bare(header));
        }
        let mut spans = Vec::new();
        locate(bytes, origin, header, shape, &mut spans).map(|located| Self::copied(bytes, &located, &spans))
    }

    /// A record of which only the header is known.
    pub(crate) fn bare(header: RecordHeader) -> Self {
        Self { header, instant: None, null_padding: Bytes::default(), fields: Vec::new(), node_pointer: None }
    }

    pub(crate) fn copied(page: &[u8], located: &Located, spans: &[Span]) -> Self {
        let mut fields = Vec::with_capacity(spans.len());
        for span in spans.iter().filter(|span| span.state != State::Absent) {
            let ((data, external), null) = (span.split(page), span.has_null_flag.then_some(span.state == State::Null));
            fields.push(Field { null, length: span.length, data: data.into(), external });
        }
        let mut null_padding = Bytes::from(&page[located.null_bitmap.clone()]);
        null_padding.reverse();
        let flag_count = fields.iter().filter(|field| field.null.is_some()).count();
        for (byte, first) in null_padding.iter_mut().zip((0..flag_count).step_by(NullFlags::PER_BYTE)) {
            let mut flags = NullFlags(*byte);
            (first..flag_count.min(first + NullFlags::PER_BYTE)).for_each(|index| flags.set(index, false));
            *byte = flags.0;
        }
        let node_pointer = located.child.map(|child| NodePointer { child });
        Self { header: located.header, instant: located.mark, null_padding, fields, node_pointer }
    }
}

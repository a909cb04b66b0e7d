//! Makes a record from its fields' values, in the form that a server would choose.

use super::either::Record;
use super::end_offset::ShortEnd;
use super::error::too_wide;
use super::field::{Field, LengthSize};
use super::format::{FieldFormat, RecordFormat, Selection, Width};
use super::header::{InfoBits, NewHeader, OldHeader, RecordHeader, Status, Style};
use super::instant_mark::InstantMark;
use super::length::has_second_byte;
use super::node_pointer::NodePointer;
use crate::innodb::layout::field::ExternalRef;
use crate::{Bytes, Error, ErrorKind, PageNumber, Result};

/// What goes into one field.
#[derive(Clone, Debug, Default)]
pub(crate) struct Content {
    /// `None` for NULL.
    pub(crate) data: Option<Bytes>,
    pub(crate) external: Option<ExternalRef>,
}

impl From<Field> for Content {
    fn from(field: Field) -> Self {
        Self { external: field.external, data: (!field.is_null()).then_some(field.data) }
    }
}

fn contents(values: &[Option<&[u8]>]) -> impl Iterator<Item = Content> {
    values.iter().map(|value| Content { data: value.map(Bytes::from), external: None })
}

impl Record {
    /// A leaf record with a value or `None` for each core field. It is not yet linked or numbered.
    pub fn new(style: Style, format: &RecordFormat, values: &[Option<&[u8]>]) -> Result<Self> {
        Self::compose(style, format, None, None, contents(values))
    }

    /// A leaf record of an instantly altered table, with a value or `None` for each field that `mark` selects.
    ///
    /// An old-style record counts its fields anyway, so of the marks it stores only a row version.
    pub fn new_instant(
        style: Style,
        format: &RecordFormat,
        mark: InstantMark,
        values: &[Option<&[u8]>],
    ) -> Result<Self> {
        Self::compose(style, format, Some(mark), None, contents(values))
    }

    /// A node pointer with a value or `None` for each key field.
    pub fn new_node_pointer(
        style: Style,
        format: &RecordFormat,
        key: &[Option<&[u8]>],
        child: PageNumber,
    ) -> Result<Self> {
        Self::compose(style, format, None, Some(child), contents(key))
    }

    /// Gives the `index`th of its fields a value or `None`, and adjusts that field's flags and the sizes of lengths.
    ///
    /// If the record is on a page, [`repack`](crate::innodb::layout::IndexPage::repack) that afterwards.
    pub fn set_field(&mut self, format: &RecordFormat, index: usize, value: Option<&[u8]>) -> Result<()> {
        let selection = match self.header {
            RecordHeader::Old(_) if self.instant.is_none() => Selection::first(self.fields.len()),
            _ => format.select(self.instant, self.node_pointer.is_some(), 0)?.0,
        };
        let (Some(field), Some(format)) = (self.fields.get_mut(index), selection.of(format).nth(index)) else {
            return Err(Error::usage(format_args!("the record has no field {index}")));
        };
        *field = Field::compose(
            self.header.style(),
            index,
            format,
            Content { data: value.map(Bytes::from), external: None },
        )?;
        if let RecordHeader::Old(header) = self.header {
            self.header = RecordHeader::Old(header.with_short_ends(self.old_header()?.short_ends()));
        }
        Ok(())
    }

    pub(crate) fn compose(
        style: Style,
        format: &RecordFormat,
        mark: Option<InstantMark>,
        child: Option<PageNumber>,
        mut contents: impl Iterator<Item = Content>,
    ) -> Result<Self> {
        let (selection, null_bytes) =
            format.select(mark, child.is_some(), 0).map_err(|e| e.with_kind(ErrorKind::Value))?;
        let miscounted =
            || Error::value(format_args!("expected a value for each of {} fields", selection.of(format).count()));
        let mut fields = Vec::with_capacity(format.fields.len());
        for (index, field) in selection.of(format).enumerate() {
            fields.push(Field::compose(style, index, field, contents.next().ok_or_else(miscounted)?)?);
        }
        if contents.next().is_some() {
            return Err(miscounted());
        }

        let versioned = matches!(mark, Some(InstantMark::RowVersion(_)));
        let counted = matches!(mark, Some(InstantMark::FieldCount(_) | InstantMark::LongFieldCount(_)));
        let info = InfoBits::new().with_versioned(versioned);
        let status = match (child, mark) {
            (Some(_), _) => Status::NodePointer,
            (_, Some(_)) if !versioned && !counted => Status::Instant,
            _ => Status::Ordinary,
        };
        let mut record = Self {
            header: RecordHeader::New(NewHeader::new().with_status(status).with_info(info.with_counted(counted))),
            instant: mark.filter(|_| style == Style::New || versioned),
            null_padding: Bytes::zeros(if style == Style::New { null_bytes } else { 0 }),
            fields,
            node_pointer: child.map(|child| NodePointer { child }),
        };
        if style == Style::Old {
            record.header = RecordHeader::Old(record.old_header()?.with_info(info));
        }
        Ok(record)
    }

    fn old_header(&self) -> Result<OldHeader> {
        let count = self.fields.len() + self.node_pointer.iter().len();
        let header = u16::try_from(count).ok().and_then(|count| OldHeader::new().with_field_count_checked(count).ok());
        let short = u8::try_from(self.data_size()).is_ok_and(|size| ShortEnd::new().with_end_checked(size).is_ok())
            && self.fields.iter().all(|field| field.external.is_none());
        Ok(header.ok_or_else(|| too_wide("field_count", count))?.with_short_ends(short))
    }
}

impl Field {
    #[inline]
    fn compose(style: Style, index: usize, format: &FieldFormat, Content { data, external }: Content) -> Result<Self> {
        let null = (format.nullable || style == Style::Old).then_some(data.is_none());
        let Some(data) = data else {
            return match (style, format.width) {
                _ if !format.nullable => {
                    Err(Error::value(format_args!("expected a value in field {index}, found NULL")))
                }
                (Style::Old, Width::Fixed(width)) => {
                    Ok(Self { null, data: Bytes::zeros(width.into()), ..Self::default() })
                }
                _ => Ok(Self { null, ..Self::default() }),
            };
        };
        if !format.width.allows(data.len()) {
            return Err(format.width.refusal(index, data.len(), ErrorKind::Value));
        }
        let fits_one_byte = || u8::try_from(data.len()).is_ok_and(|size| !has_second_byte(size));
        let length = match format.width {
            _ if style == Style::Old => None,
            Width::Fixed(_) => None,
            width if width.is_long() && (external.is_some() || !fits_one_byte()) => Some(LengthSize::Long),
            _ => Some(LengthSize::Short),
        };
        Ok(Self { null, length, data, external })
    }
}

//! Writes a record outward from its origin: the inverse of `locate`.

use std::fmt::Display;

use super::header::too_wide;
use super::{
    Field, InstantMark, LengthSize, LongEnd, LongLength, NodePointer, NullFlags, Record, RecordHeader, ShortEnd,
    ShortLength,
};
use crate::describe::size;
use crate::page::{Canvas, Declared};
use crate::{Error, Explanation, Result};

/// Writes structures before a position, nearest first.
struct Backward<'a> {
    canvas: &'a mut Canvas,
    position: usize,
}

impl Backward<'_> {
    #[inline]
    fn put<T: Declared>(&mut self, path: impl Display, value: T) -> Result<()> {
        self.position = Canvas::before(self.position, size::<T>(), &path)?;
        self.canvas.put(self.position, path, &value).map(drop)
    }
}

impl Record {
    /// How many bytes lie before the origin.
    pub fn extra_size(&self) -> usize {
        let variable = match self.header {
            RecordHeader::Old(header) => {
                let each = if header.short_ends() { size::<ShortEnd>() } else { size::<LongEnd>() };
                each * (self.fields.len() + self.node_pointer.iter().len())
            }
            RecordHeader::New(_) => {
                let lengths = self.fields.iter().filter_map(|field| field.length).map(|length| match length {
                    LengthSize::Short => size::<ShortLength>(),
                    LengthSize::Long => size::<LongLength>(),
                });
                self.null_padding.len() + lengths.sum::<usize>()
            }
        };
        self.header.style().header_size() + self.instant.map_or(0, InstantMark::size) + variable
    }

    /// How many bytes lie after the origin.
    pub fn data_size(&self) -> usize {
        self.fields.iter().map(Field::size).sum::<usize>() + self.node_pointer.map_or(0, |_| size::<NodePointer>())
    }

    /// Writes the record alone. Its origin is at [`extra_size`](Self::extra_size).
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut canvas = Canvas::default();
        canvas.render(self.extra_size() + self.data_size(), |canvas| self.paint(canvas, self.extra_size(), &""))?;
        Ok(canvas.into_bytes())
    }

    /// Writes the record alone, and labels each of its bytes.
    pub fn explain(&self) -> Result<Explanation> {
        Canvas::explain(self.extra_size() + self.data_size(), |canvas| self.paint(canvas, self.extra_size(), &""))
    }

    /// `path` is empty or ends in a dot.
    pub(crate) fn paint(&self, canvas: &mut Canvas, origin: usize, path: &dyn Display) -> Result<()> {
        let mut before = Backward { canvas, position: origin };
        match self.header {
            RecordHeader::Old(header) => before.put(format_args!("{path}header"), header)?,
            RecordHeader::New(header) => before.put(format_args!("{path}header"), header)?,
        }
        let instant = format_args!("{path}instant");
        match self.instant {
            None => {}
            Some(InstantMark::FieldCount(count) | InstantMark::AddedFields(count)) => before.put(instant, count)?,
            Some(InstantMark::LongFieldCount(count)) => before.put(instant, count)?,
            Some(InstantMark::LongAddedFields(count)) => before.put(instant, count)?,
            Some(InstantMark::RowVersion(version)) => before.put(instant, version)?,
        }
        match self.header {
            RecordHeader::Old(header) => self.paint_ends(&mut before, header.short_ends(), path),
            RecordHeader::New(_) => {
                self.paint_nulls(&mut before, path).and_then(|()| self.paint_lengths(&mut before, path))
            }
        }
        .map_err(|error| error.at_byte(origin))?;

        let mut end = origin;
        for (index, field) in self.fields.iter().enumerate() {
            end = canvas.put_bytes(end, format_args!("{path}fields[{index}]"), &field.data, |labeler| {
                labeler.variant("Field", "The field's bytes in the record.", |labeler| {
                    labeler.run(field.data.len(), &field.data)
                });
            })?;
            if let Some(external) = &field.external {
                end = canvas.put(end, format_args!("{path}fields[{index}].external"), external)?;
            }
        }
        self.node_pointer
            .iter()
            .try_for_each(|pointer| canvas.put(end, format_args!("{path}node_pointer"), pointer).map(drop))
    }

    fn paint_ends(&self, before: &mut Backward<'_>, short: bool, path: &dyn Display) -> Result<()> {
        let fields = self.fields.iter().map(|field| (field.size(), field.is_null(), field.external.is_some()));
        let mut end = 0;
        for (index, (size, null, external)) in
            fields.chain(self.node_pointer.map(|_| (size::<NodePointer>(), false, false))).enumerate()
        {
            end += size;
            let path = format_args!("{path}ends[{index}]");
            let too_wide = || {
                too_wide(
                    &path.to_string(),
                    if short && external { "an external flag".to_owned() } else { end.to_string() },
                )
            };
            if short {
                let stored = u8::try_from(end).ok().and_then(|end| ShortEnd::new().with_end_checked(end).ok());
                before.put(path, stored.filter(|_| !external).ok_or_else(too_wide)?.with_null(null))?;
            } else {
                let stored = u16::try_from(end).ok().and_then(|end| LongEnd::new().with_end_checked(end).ok());
                before.put(path, stored.ok_or_else(too_wide)?.with_null(null).with_external(external))?;
            }
        }
        Ok(())
    }

    fn paint_nulls(&self, before: &mut Backward<'_>, path: &dyn Display) -> Result<()> {
        let mut nulls = self.fields.iter().filter_map(|field| field.null);
        for (index, &padding) in self.null_padding.iter().enumerate() {
            let mut flags = NullFlags(padding);
            nulls.by_ref().take(NullFlags::PER_BYTE).enumerate().for_each(|(bit, null)| flags.set(bit, null));
            before.put(format_args!("{path}nulls[{index}]"), flags)?;
        }
        match nulls.next() {
            Some(_) => Err(Error::value(format_args!("{path}null_padding has too few bytes for the null flags"))),
            None => Ok(()),
        }
    }

    fn paint_lengths(&self, before: &mut Backward<'_>, path: &dyn Display) -> Result<()> {
        for (index, field) in self.fields.iter().enumerate() {
            let (path, size, external) =
                (format_args!("{path}fields[{index}].length"), field.size(), field.external.is_some());
            let too_wide = || {
                too_wide(&path.to_string(), if external { "an external field".to_owned() } else { size.to_string() })
            };
            match field.length {
                None => {}
                Some(LengthSize::Short) => {
                    before.put(path, ShortLength(size.try_into().ok().filter(|_| !external).ok_or_else(too_wide)?))?;
                }
                Some(LengthSize::Long) => {
                    let stored =
                        u16::try_from(size).ok().and_then(|size| LongLength::new().with_length_checked(size).ok());
                    before.put(path, stored.ok_or_else(too_wide)?.with_two_bytes(true).with_external(external))?;
                }
            }
        }
        Ok(())
    }
}

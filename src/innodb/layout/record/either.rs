//! A record whose style is known only once its page is read.

use std::fmt::Display;
use std::io::{Cursor, Read, Seek, Write};

use binrw::meta::{EndianKind, ReadEndian, WriteEndian};
use binrw::{BinRead, BinResult, BinWrite, Endian, args};
use macro_rules_attribute::apply;

use super::error::unreadable;
use super::field::Field;
use super::format::{RecordFormat, RecordShape};
use super::header::{RecordHeader, Style};
use super::instant_mark::InstantMark;
use super::labels::paint;
use super::locate::locate;
use super::new::{NewRecord, new_extra_size};
use super::node_pointer::NodePointer;
use super::old::{OldRecord, old_extra_size};
use super::outward::{Outward, from_mirrored};
use crate::describe::size;
use crate::page::Canvas;
use crate::{Bytes, Error, Explanation, PageOffset, Result};

/// A whole record of either style, as pages and dumps hold it. It is read and written as an [`OldRecord`] or a
/// [`NewRecord`], and converts to and from them.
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

impl Record {
    /// Reads the record whose origin is at `origin` in `bytes`, which may be a page or less.
    pub fn parse(bytes: &[u8], origin: PageOffset, shape: RecordShape<'_>) -> Result<Self> {
        let header = RecordHeader::parse(bytes, origin, shape.style)?;
        // An old-style record is read without its format, but must agree with one that is given.
        if shape.style == Style::Old && shape.format.is_some() {
            locate(bytes, origin, header, shape, &mut Vec::new())?;
        }
        Self::read_at(bytes, origin, shape)
    }

    pub(crate) fn read_at(page: &[u8], origin: PageOffset, shape: RecordShape<'_>) -> Result<Self> {
        let mut stream = Cursor::new(page);
        stream.set_position(origin.0.into());
        Self::read_args(&mut stream, shape).map_err(|error| unreadable(&error, origin))
    }

    /// A record of which only the header is known.
    pub(crate) fn bare(header: RecordHeader) -> Self {
        Self { header, instant: None, null_padding: Bytes::default(), fields: Vec::new(), node_pointer: None }
    }

    /// How many bytes lie before the origin.
    pub fn extra_size(&self) -> usize {
        let mark = self.instant.map_or(0, InstantMark::size);
        match self.header {
            RecordHeader::Old(header) => old_extra_size(header, mark, &self.fields, self.node_pointer),
            RecordHeader::New(_) => new_extra_size(mark, &self.null_padding, &self.fields),
        }
    }

    /// How many bytes lie after the origin.
    pub fn data_size(&self) -> usize {
        self.fields.iter().map(Field::size).sum::<usize>() + self.node_pointer.map_or(0, |_| size::<NodePointer>())
    }

    /// How many bytes it takes in a page's heap.
    pub fn size(&self) -> usize {
        self.extra_size() + self.data_size()
    }

    /// Writes the record alone. Its origin is at [`extra_size`](Self::extra_size).
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut canvas = Canvas::default();
        canvas.render(self.size(), |canvas| self.paint(canvas, self.extra_size(), &""))?;
        Ok(canvas.into_bytes())
    }

    /// Writes the record alone, and labels each of its bytes.
    pub fn explain(&self) -> Result<Explanation> {
        Canvas::explain(self.size(), |canvas| self.paint(canvas, self.extra_size(), &""))
    }

    fn paint(&self, canvas: &mut Canvas, origin: usize, path: &dyn Display) -> Result<()> {
        self.paint_through(&mut Vec::new(), canvas, origin, path)
    }

    /// A declaration owns its fields, so they are copied into `spare`, whose memory serves one record after another.
    pub(crate) fn paint_through(
        &self,
        spare: &mut Vec<Field>,
        canvas: &mut Canvas,
        origin: usize,
        path: &dyn Display,
    ) -> Result<()> {
        spare.resize_with(self.fields.len(), Field::default);
        for (copy, Field { null, length, data, external }) in spare.iter_mut().zip(&self.fields) {
            (copy.null, copy.length, copy.external) = (*null, *length, *external);
            copy.data.clone_from(data);
        }
        let copy = Self { fields: std::mem::take(spare), null_padding: self.null_padding.clone(), ..*self };
        copy.paint_once(canvas, origin, path).map(|fields| *spare = fields)
    }

    /// Becomes the declaration of its style, which is written. Gives back the fields.
    pub(crate) fn paint_once(self, canvas: &mut Canvas, origin: usize, path: &dyn Display) -> Result<Vec<Field>> {
        match self.header.style() {
            Style::Old => OldRecord::try_from(self)
                .and_then(|old| paint(&old, old.extra_size(), canvas, origin, path).map(|()| old.fields)),
            Style::New => NewRecord::try_from(self)
                .and_then(|new| paint(&new, new.extra_size(), canvas, origin, path).map(|()| new.fields)),
        }
    }
}

impl OldRecord {
    /// Gives a field a value or `None`, and adjusts its null flag and the size of the end offsets.
    pub fn set_field(&mut self, format: &RecordFormat, index: usize, value: Option<&[u8]>) -> Result<()> {
        set_field(self, format, index, value)
    }
}

impl NewRecord {
    /// Gives a field a value or `None`, and adjusts its null flag and the size of its length.
    pub fn set_field(&mut self, format: &RecordFormat, index: usize, value: Option<&[u8]>) -> Result<()> {
        set_field(self, format, index, value)
    }
}

fn set_field<T>(declared: &mut T, format: &RecordFormat, index: usize, value: Option<&[u8]>) -> Result<()>
where
    T: Clone + Into<Record> + TryFrom<Record, Error = Error>,
{
    let mut record: Record = declared.clone().into();
    record.set_field(format, index, value)?;
    record.try_into().map(|edited| *declared = edited)
}

impl From<OldRecord> for Record {
    fn from(OldRecord { header, row_version, fields, node_pointer }: OldRecord) -> Self {
        let instant = row_version.map(InstantMark::RowVersion);
        Self { instant, fields, node_pointer, ..Self::bare(RecordHeader::Old(header)) }
    }
}

impl From<NewRecord> for Record {
    fn from(NewRecord { header, instant, null_padding, fields, node_pointer }: NewRecord) -> Self {
        Self { header: RecordHeader::New(header), instant, null_padding, fields, node_pointer }
    }
}

impl TryFrom<Record> for OldRecord {
    type Error = Error;

    fn try_from(Record { header, instant, fields, node_pointer, .. }: Record) -> Result<Self> {
        let RecordHeader::Old(header) = header else { return Err(Error::value("the record is new-style")) };
        let row_version = instant.map(|mark| match mark {
            InstantMark::RowVersion(version) => Ok(version),
            _ => Err(Error::value("an old-style record has no instant mark but a row version")),
        });
        Ok(Self { header, row_version: row_version.transpose()?, fields, node_pointer })
    }
}

impl TryFrom<Record> for NewRecord {
    type Error = Error;

    fn try_from(Record { header, instant, null_padding, fields, node_pointer }: Record) -> Result<Self> {
        let RecordHeader::New(header) = header else { return Err(Error::value("the record is old-style")) };
        Ok(Self { header, instant, null_padding, fields, node_pointer })
    }
}

/// Reads the declaration that the shape names, from a stream that stands at the origin.
impl BinRead for Record {
    type Args<'a> = RecordShape<'a>;

    fn read_options<R: Read + Seek>(reader: &mut R, _: Endian, shape: RecordShape<'_>) -> BinResult<Self> {
        let above_leaves = shape.node_pointer;
        match (shape.style, shape.format) {
            (Style::Old, _) => OldRecord::read_args(reader, args! { above_leaves }).map(Self::from),
            (Style::New, Some(format)) => NewRecord::read_args(reader, args! { format, above_leaves }).map(Self::from),
            (Style::New, None) => {
                let header = from_mirrored(BinRead::read_be(&mut Outward::<_, Self>::new(reader))?);
                Ok(Self::bare(RecordHeader::New(header)))
            }
        }
    }
}

/// Writes the declaration of its style, to a stream that stands at the origin.
impl BinWrite for Record {
    type Args<'a> = ();

    fn write_options<W: Write + Seek>(&self, writer: &mut W, _: Endian, (): ()) -> BinResult<()> {
        let pos = writer.stream_position()?;
        let unfit = |error: Error| binrw::Error::Custom { pos, err: Box::new(error) };
        match self.header.style() {
            Style::Old => OldRecord::try_from(self.clone()).map_err(unfit)?.write(writer),
            Style::New => NewRecord::try_from(self.clone()).map_err(unfit)?.write(writer),
        }
    }
}

impl ReadEndian for Record {
    const ENDIAN: EndianKind = <NewRecord as ReadEndian>::ENDIAN;
}

impl WriteEndian for Record {
    const ENDIAN: EndianKind = <NewRecord as WriteEndian>::ENDIAN;
}

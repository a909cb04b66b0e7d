//! The new-style record of COMPACT, DYNAMIC and COMPRESSED tables.

#![expect(missing_debug_implementations, reason = "binrw derives no `Debug` for named arguments")]

use binrw::binrw;
use binrw::helpers::args_iter;
use macro_rules_attribute::apply;

use super::field::{Field, LengthSize};
use super::format::RecordFormat;
use super::header::NewHeader;
use super::instant_mark::InstantMark;
use super::length::{Length, LongLength, ShortLength};
use super::node_pointer::NodePointer;
use super::null_bitmap::NullFlags;
use super::outward::{ORIGIN, Outward, from_mirrored, to_mirrored};
use super::stored::Stored;
use crate::describe::size;
use crate::page::{Reserved, ShortList};
use crate::{Bytes, Error, Result};

/// A whole record of a COMPACT, DYNAMIC or COMPRESSED table, which only its index's [`RecordFormat`] can take apart.
///
/// The stream must stand at the record's **origin**, both to read and to write. The header, instant mark, null bitmap
/// and lengths lie before it and are listed nearest first; the fields follow it. The null bitmap and the lengths are
/// computed from the fields when the record is written.
///
/// Reading takes the index's `format`, and `above_leaves`, which is set if the record is a node pointer.
///
/// ```
/// use std::io::Cursor;
/// use pagespec::binrw::{BinRead, BinWrite, args};
/// use pagespec::innodb::layout::{FieldFormat, NewRecord, RecordFormat};
///
/// let format = RecordFormat::new([FieldFormat::fixed(2), FieldFormat::variable(20).or_null()]);
/// // The name's length, the null bitmap and the header; then, from the origin, the id and the name.
/// let mut stream = Cursor::new(b"\x05\x00\0\0\x10\0\0\x80\x01Rover".to_vec());
/// stream.set_position(7);
/// let mut record = NewRecord::read_args(&mut stream, args! { format: &format, above_leaves: false })?;
/// assert_eq!((record.header.heap_number(), &*record.fields[1].data), (2, &b"Rover"[..]));
///
/// record.fields[1].data = "Lassie".into();
/// stream.set_position(7);
/// record.write(&mut stream)?;
/// assert_eq!(stream.get_ref(), b"\x06\x00\0\0\x10\0\0\x80\x01Lassie");
/// # Ok::<(), pagespec::binrw::Error>(())
/// ```
#[doc(alias("rec_t", "compact record", "new-style record"))]
#[apply(documented)]
#[binrw]
#[brw(big, map_stream = Outward::<_, Self>::new)]
#[br(import { format: &RecordFormat, above_leaves: bool })]
pub struct NewRecord {
    /// The fixed header, which is written as it stands.
    #[br(map = from_mirrored)]
    #[bw(map = to_mirrored)]
    pub header: NewHeader,
    /// Which fields the record has, if its header says that it was written after an instant `ALTER TABLE`.
    #[br(if(header.has_instant_mark() && !above_leaves), args { header })]
    pub instant: Option<InstantMark>,
    #[br(temp, try_calc = format.stored_in(header, instant, above_leaves))]
    #[bw(ignore)]
    stored: Stored<'_>,
    /// The null bitmap: a bit for each nullable field, from the lowest bit of the nearest byte on.
    #[br(temp, parse_with = args_iter(std::iter::repeat_n((), stored.null_bytes)))]
    #[bw(try_calc = self.null_bitmap())]
    nulls: ShortList<NullFlags>,
    /// The null bitmap with the fields' own flags cleared, nearest byte first. It keeps the size, and any stray bits.
    #[br(try_calc = stored.null_padding(&nulls))]
    #[bw(ignore)]
    pub null_padding: Bytes,
    /// The length of each variable field that is not NULL, in one byte or two.
    #[br(temp, parse_with = args_iter(stored.variable_fields(&nulls)))]
    #[bw(try_calc = self.lengths())]
    lengths: ShortList<Length>,
    /// The fields, from the origin on. One that is NULL takes no room.
    #[brw(seek_before = ORIGIN)]
    #[br(parse_with = args_iter(stored.fields(&nulls, &lengths)), map = Reserved::into_vec)]
    pub fields: Vec<Field>,
    /// The child page, in a record above the leaves.
    #[br(if(above_leaves))]
    pub node_pointer: Option<NodePointer>,
}

impl NewRecord {
    /// How many bytes lie before the origin. A stream needs that much room before its position.
    pub fn extra_size(&self) -> usize {
        new_extra_size(self.instant.map_or(0, InstantMark::size), &self.null_padding, &self.fields)
    }

    #[inline]
    pub(super) fn null_bitmap(&self) -> Result<ShortList<NullFlags>> {
        let mut bitmap: ShortList<_> = self.null_padding.iter().copied().map(NullFlags).collect();
        for (flag, null) in self.fields.iter().filter_map(|field| field.null).enumerate() {
            let byte = bitmap.get_mut(flag / NullFlags::PER_BYTE);
            byte.ok_or_else(|| Error::value("null_padding has too few bytes for the null flags"))?.set(flag, null);
        }
        Ok(bitmap)
    }

    #[inline]
    pub(super) fn lengths(&self) -> Result<ShortList<Length>> {
        let mut lengths = ShortList::default();
        for (index, field) in self.fields.iter().enumerate() {
            let Some(form) = field.length else { continue };
            let unwritable = || field.unwritable(&format!("fields[{index}].length"), field.size());
            lengths.push(Length::of(field, form).ok_or_else(unwritable)?);
        }
        Ok(lengths)
    }
}

pub(super) fn new_extra_size(mark: usize, null_padding: &Bytes, fields: &[Field]) -> usize {
    let lengths = fields.iter().filter_map(|field| field.length).map(|length| match length {
        LengthSize::Short => size::<ShortLength>(),
        LengthSize::Long => size::<LongLength>(),
    });
    size::<NewHeader>() + mark + null_padding.len() + lengths.sum::<usize>()
}

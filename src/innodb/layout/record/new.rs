//! The new-style record of COMPACT, DYNAMIC and COMPRESSED tables.

#![expect(missing_debug_implementations, reason = "binrw derives no `Debug` for named arguments")]

use binrw::binrw;
use macro_rules_attribute::apply;

use super::extra::{Few, Length, field_shapes, null_padding, read_each, stored_widths};
use super::field::Field;
use super::format::{RecordFormat, Stored};
use super::header::NewHeader;
use super::instant_mark::InstantMark;
use super::node_pointer::NodePointer;
use super::null_bitmap::NullFlags;
use super::outward::{ORIGIN, Outward, from_mirrored, to_mirrored};
use crate::Bytes;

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
#[apply(record)]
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
    #[bw(ignore)]
    #[br(temp, try_calc = format.stored_in(header, instant, above_leaves))]
    stored: Stored<'_>,
    /// The null bitmap: a bit for each nullable field, from the lowest bit of the nearest byte on.
    #[bw(try_calc = self.null_bitmap())]
    #[br(temp, parse_with = read_each(std::iter::repeat_n((), stored.null_bytes)))]
    nulls: Few<NullFlags>,
    /// The null bitmap with the fields' own flags cleared, nearest byte first. It keeps the size, and any stray bits.
    #[bw(ignore)]
    #[br(try_calc = null_padding(stored, &nulls))]
    pub null_padding: Bytes,
    /// The length of each variable field that is not NULL, in one byte or two.
    #[bw(try_calc = self.lengths())]
    #[br(temp, parse_with = read_each(stored_widths(stored, &nulls)))]
    lengths: Few<Length>,
    /// The fields, from the origin on. One that is NULL takes no room.
    #[brw(seek_before = ORIGIN)]
    #[br(parse_with = read_each(field_shapes(stored, &nulls, &lengths)))]
    pub fields: Vec<Field>,
    /// The child page, in a record above the leaves.
    #[br(if(above_leaves))]
    pub node_pointer: Option<NodePointer>,
}

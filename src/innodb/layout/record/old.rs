//! The old-style record of REDUNDANT tables.

#![expect(missing_debug_implementations, reason = "binrw derives no `Debug` for named arguments")]

use binrw::binrw;
use macro_rules_attribute::apply;

use super::extra::{End, Few, end_sizes, old_field_shapes, read_each};
use super::field::{Field, FieldShape};
use super::header::OldHeader;
use super::instant_mark::RowVersion;
use super::node_pointer::NodePointer;
use super::outward::{ORIGIN, Outward, from_mirrored, to_mirrored};

/// A whole record of a REDUNDANT table. It says where each of its fields ends, so it needs no schema.
///
/// The stream must stand at the record's **origin**, both to read and to write. The header, row version and end
/// offsets lie before it and are listed nearest first; the fields follow it. The end offsets are computed from the
/// fields when the record is written.
///
/// Reading takes `above_leaves`, which is set if the record is a node pointer.
///
/// ```
/// use std::io::Cursor;
/// use pagespec::binrw::{BinRead, BinWrite, args};
/// use pagespec::innodb::layout::OldRecord;
///
/// // Two end offsets, the last field's first, and the header; then, from the origin, the id and the name.
/// let mut stream = Cursor::new(b"\x07\x02\0\0\x10\x05\0\0\x80\x01Rover".to_vec());
/// stream.set_position(8);
/// let mut record = OldRecord::read_args(&mut stream, args! { above_leaves: false })?;
/// assert_eq!((record.header.field_count(), &*record.fields[1].data), (2, &b"Rover"[..]));
///
/// record.fields[1].data = "Lassie".into();
/// stream.set_position(8);
/// record.write(&mut stream)?;
/// assert_eq!(stream.get_ref(), b"\x08\x02\0\0\x10\x05\0\0\x80\x01Lassie");
/// # Ok::<(), pagespec::binrw::Error>(())
/// ```
#[doc(alias("rec_t", "redundant record", "old-style record"))]
#[apply(record)]
#[binrw]
#[brw(big, map_stream = Outward::<_, Self>::new)]
#[br(import { above_leaves: bool })]
pub struct OldRecord {
    /// The fixed header, which is written as it stands.
    #[br(map = from_mirrored)]
    #[bw(map = to_mirrored)]
    pub header: OldHeader,
    /// MySQL's row version, if the header's `versioned` bit is set. The other instant schemes use its field count.
    #[br(if(header.info().versioned() && !above_leaves))]
    pub row_version: Option<RowVersion>,
    /// Where each field ends, and whether it is NULL or goes on off the page. A child page counts as a field.
    #[bw(try_calc = self.ends())]
    #[br(temp, parse_with = read_each(end_sizes(header)))]
    ends: Few<End>,
    #[bw(ignore)]
    #[br(temp, try_calc = old_field_shapes(&ends, above_leaves))]
    shapes: Few<FieldShape>,
    /// The fields, from the origin on. One of fixed width takes its room even when it is NULL.
    #[brw(seek_before = ORIGIN)]
    #[br(parse_with = read_each(shapes.0.into_iter()))]
    pub fields: Vec<Field>,
    /// The child page, in a record above the leaves.
    #[br(if(above_leaves))]
    pub node_pointer: Option<NodePointer>,
}

//! The old-style record of REDUNDANT tables.

#![expect(missing_debug_implementations, reason = "binrw derives no `Debug` for named arguments")]

use binrw::binrw;
use binrw::helpers::args_iter;
use macro_rules_attribute::apply;

use super::end_offset::{End, LongEnd, ShortEnd};
use super::field::{Field, FieldShape};
use super::header::OldHeader;
use super::instant_mark::RowVersion;
use super::node_pointer::NodePointer;
use super::outward::{ORIGIN, Outward, from_mirrored, to_mirrored};
use crate::describe::size;
use crate::page::Reserved;
use crate::{Bytes, Error, Result};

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
#[apply(documented)]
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
    #[br(temp, count = header.field_count(), args { inner: (header.short_ends(),) })]
    #[bw(try_calc = self.ends())]
    ends: Vec<End>,
    #[br(temp, try_calc = field_shapes(&ends, above_leaves))]
    #[bw(ignore)]
    shapes: Vec<FieldShape>,
    /// The fields, from the origin on. One of fixed width takes its room even when it is NULL.
    #[brw(seek_before = ORIGIN)]
    #[br(parse_with = args_iter(shapes), map = Reserved::into_vec)]
    pub fields: Vec<Field>,
    /// The child page, in a record above the leaves.
    #[br(if(above_leaves))]
    pub node_pointer: Option<NodePointer>,
}

/// Each field reaches from the end of the one before it to its own. The child page is left out.
fn field_shapes(ends: &[End], above_leaves: bool) -> Result<Vec<FieldShape>> {
    let (mut shapes, mut start) = (Vec::with_capacity(ends.len()), 0);
    for (index, end) in ends.iter().map(|end| end.widened()).enumerate() {
        let size = end.size_after(start, index)?;
        shapes.push(FieldShape { null: Some(end.null()), length: None, size, is_external: end.external() });
        start = end.end();
    }
    let is_child =
        |last: FieldShape| (last.null, last.size, last.is_external) == (Some(false), size::<NodePointer>(), false);
    if above_leaves && !shapes.pop().is_some_and(is_child) {
        return Err(Error::damaged("expected a child page as the last field of a node pointer"));
    }
    Ok(shapes)
}

impl OldRecord {
    /// How many bytes lie before the origin. A stream needs that much room before its position.
    pub fn extra_size(&self) -> usize {
        let mark = self.row_version.map_or(0, |_| size::<RowVersion>());
        old_extra_size(self.header, mark, &self.fields, self.node_pointer)
    }

    pub(super) fn ends(&self) -> Result<Vec<End>> {
        let child = self.node_pointer.map(|_| Field { data: Bytes::zeros(size::<NodePointer>()), ..Field::default() });
        let (mut ends, mut end) = (Vec::with_capacity(self.header.field_count().into()), 0);
        for (index, field) in self.fields.iter().chain(&child).enumerate() {
            end += field.size();
            let stored = End::new(self.header.short_ends(), end, field.is_null(), field.external.is_some());
            ends.push(stored.ok_or_else(|| field.unwritable(&format!("ends[{index}]"), end))?);
        }
        Ok(ends)
    }
}

pub(super) fn old_extra_size(
    header: OldHeader,
    mark: usize,
    fields: &[Field],
    node_pointer: Option<NodePointer>,
) -> usize {
    let each = if header.short_ends() { size::<ShortEnd>() } else { size::<LongEnd>() };
    size::<OldHeader>() + mark + each * (fields.len() + node_pointer.iter().len())
}

//! The field tables and the labels of records. `variable` cannot derive them, since a record's first fields run downward.

use std::fmt::Display;

use binrw::{BinWrite, binwrite};

use super::docs::Docs;
use super::end_offset::End;
use super::field::Field;
use super::header::{NewHeader, OldHeader};
use super::new::NewRecord;
use super::node_pointer::NodePointer;
use super::old::OldRecord;
use crate::describe::Labeler;
use crate::page::Canvas;
use crate::{Describe, Explanation, Result, Structure};

impl Describe for NewRecord {
    const BITS: Option<usize> = None;

    fn structure() -> Structure {
        Self::DOCS.table(NewHeader::BITS, &["instant", "nulls", "lengths", "fields", "node_pointer"])
    }

    fn label(&self, labeler: &mut Labeler<'_>) {
        let (docs, start) = (Self::DOCS, labeler.mark());
        docs.label(labeler, "header", &self.header);
        self.instant.inspect(|mark| docs.label(labeler, "instant", mark));
        docs.label(labeler, "nulls", &self.null_bitmap().unwrap_or_default());
        let variable_fields = self.fields.iter().enumerate().filter(|(_, field)| field.length.is_some());
        for ((index, _), length) in variable_fields.zip(self.lengths().unwrap_or_default()) {
            let path = format!("fields[{index}].length");
            match length.long() {
                Some(long) => docs.label_as(labeler, "lengths", &path, &long),
                None => docs.label_as(labeler, "lengths", &path, &length.nearest),
            }
        }
        labeler.mirror_since(start);
        docs.label_from_origin(labeler, &self.fields, self.node_pointer);
    }

    fn explain(&self) -> Result<Explanation> {
        Canvas::explain_part(|canvas| paint(self, self.extra_size(), canvas, self.extra_size(), &""))
    }
}

impl Describe for OldRecord {
    const BITS: Option<usize> = None;

    fn structure() -> Structure {
        Self::DOCS.table(OldHeader::BITS, &["row_version", "ends", "fields", "node_pointer"])
    }

    fn label(&self, labeler: &mut Labeler<'_>) {
        let (docs, start) = (Self::DOCS, labeler.mark());
        docs.label(labeler, "header", &self.header);
        self.row_version.inspect(|version| docs.label(labeler, "row_version", version));
        for (index, end) in self.ends().unwrap_or_default().iter().enumerate() {
            let path = format!("ends[{index}]");
            match end {
                End::Long(long) => docs.label_as(labeler, "ends", &path, long),
                End::Short(short) => docs.label_as(labeler, "ends", &path, short),
            }
        }
        labeler.mirror_since(start);
        docs.label_from_origin(labeler, &self.fields, self.node_pointer);
    }

    fn explain(&self) -> Result<Explanation> {
        Canvas::explain_part(|canvas| paint(self, self.extra_size(), canvas, self.extra_size(), &""))
    }
}

/// Puts a record on a page, around `origin`.
pub(super) fn paint<R>(
    record: &R,
    extra_size: usize,
    canvas: &mut Canvas,
    origin: usize,
    path: &dyn Display,
) -> Result<()>
where
    R: Describe + for<'a> BinWrite<Args<'a> = ()>,
{
    let (start, whole) =
        (Canvas::before(origin, extra_size, path)?, FromStart { extra_size: extra_size as i64, record });
    canvas.put_with(start, path, &whole, (), |labeler| record.label(labeler)).map(drop)
}

/// A record as it is written from its first byte, like any other structure.
#[binwrite]
#[bw(big)]
struct FromStart<'r, R: for<'a> BinWrite<Args<'a> = ()>> {
    #[bw(ignore)]
    extra_size: i64,
    #[bw(seek_before = std::io::SeekFrom::Current(*extra_size))]
    record: &'r R,
}

impl Docs {
    fn of(self, field: &str) -> &'static str {
        let doc = self.fields.iter().find(|(name, _)| *name == field).map(|(_, doc)| *doc);
        debug_assert!(doc.is_some(), "{} has no field {field}", self.name);
        doc.unwrap_or_default()
    }

    /// The header, and then fields of varying width.
    fn table(self, header_bits: Option<usize>, rest: &[&'static str]) -> Structure {
        let widths = [("header", header_bits)].into_iter().chain(rest.iter().map(|&name| (name, None)));
        Structure::sequence(
            self.name,
            self.doc,
            &widths.map(|(name, bits)| (name, self.of(name), bits)).collect::<Vec<_>>(),
        )
    }

    fn label(self, labeler: &mut Labeler<'_>, field: &str, value: &impl Describe) {
        self.label_as(labeler, field, field, value);
    }

    fn label_as(self, labeler: &mut Labeler<'_>, field: &str, path: &str, value: &impl Describe) {
        labeler.field(self.name, path, self.of(field), None, |labeler| value.label(labeler));
    }

    fn label_from_origin(self, labeler: &mut Labeler<'_>, fields: &[Field], node_pointer: Option<NodePointer>) {
        labeler.field(self.name, "fields", self.of("fields"), None, |labeler| labeler.elements(fields));
        node_pointer.inspect(|pointer| self.label(labeler, "node_pointer", pointer));
    }
}

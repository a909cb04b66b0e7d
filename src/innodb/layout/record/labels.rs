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
use crate::describe::{Labeler, StoredType};
use crate::page::Canvas;
use crate::{Bytes, Describe, Explanation, Result, Structure};

impl Describe for NewRecord {
    const BITS: Option<usize> = None;

    fn structure() -> Structure {
        Self::DOCS.table::<NewHeader>(&["instant", "nulls", "lengths", "fields", "node_pointer"])
    }

    fn label(&self, labeler: &mut Labeler<'_>) {
        let (docs, start) = (Self::DOCS, labeler.mark());
        docs.label(labeler, "header", &self.header);
        self.instant.inspect(|mark| docs.label(labeler, "instant", mark));
        docs.label(labeler, "nulls", &self.null_bitmap().unwrap_or_default().to_vec());
        let variable_fields = self.fields.iter().enumerate().filter(|(_, field)| field.length.is_some());
        for ((index, _), length) in variable_fields.zip(self.lengths().unwrap_or_default().iter()) {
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
        Self::DOCS.table::<OldHeader>(&["row_version", "ends", "fields", "node_pointer"])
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
    fn field(self, name: &str) -> (&'static str, &'static str, &'static str) {
        let field = self.fields.iter().find(|field| field.0 == name);
        debug_assert!(field.is_some(), "{} has no field {name}", self.name);
        field.copied().unwrap_or_default()
    }

    /// The header, and then fields of varying width.
    fn table<Header: Describe>(self, rest: &[&str]) -> Structure {
        let (name, doc, type_name) = self.field("header");
        let header = (name, doc, StoredType::of::<Header>(type_name));
        let rest = rest.iter().map(|name| self.field(name));
        let rest = rest.map(|(name, doc, type_name)| (name, doc, StoredType::of::<Bytes>(type_name)));
        Structure::sequence(self.name, self.doc, [header].into_iter().chain(rest))
    }

    fn label(self, labeler: &mut Labeler<'_>, field: &str, value: &impl Describe) {
        self.label_as(labeler, field, field, value);
    }

    fn label_as(self, labeler: &mut Labeler<'_>, field: &str, path: &str, value: &impl Describe) {
        labeler.field(self.name, path, self.field(field).1, None, |labeler| value.label(labeler));
    }

    fn label_from_origin(self, labeler: &mut Labeler<'_>, fields: &[Field], node_pointer: Option<NodePointer>) {
        labeler.field(self.name, "fields", self.field("fields").1, None, |labeler| labeler.elements(fields));
        node_pointer.inspect(|pointer| self.label(labeler, "node_pointer", pointer));
    }
}

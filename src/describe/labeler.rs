//! Walks a value along the bytes that it wrote.

use std::fmt::{Display, Write};
use std::io::Cursor;

use binrw::{BinRead, Endian};

use super::frame::{Frame, MAGIC_DOC};
use super::table::first_paragraph;
use super::{BitLabel, Describe, Label, Structure};
use crate::Bytes;

/// Longer runs are shortened in a label's value; the bytes stand beside it in full.
const LONGEST_VALUE: usize = 40;

/// Collects the labels of one structure. The declarations call it, field by field.
#[derive(Debug)]
pub struct Labeler<'a> {
    bytes: &'a [u8],
    labels: &'a mut Vec<Label>,
    position: usize,
    path: String,
    scope: Scope,
}

#[derive(Clone, Copy, Debug)]
struct Scope {
    structure: &'static str,
    doc: &'static str,
    endian: Endian,
}

impl<'a> Labeler<'a> {
    pub(crate) fn new(bytes: &'a [u8], labels: &'a mut Vec<Label>, position: usize, path: String) -> Self {
        Self { bytes, labels, position, path, scope: Scope { structure: "", doc: "", endian: Endian::Big } }
    }

    fn within(&mut self, scope: Scope, body: impl FnOnce(&mut Self)) {
        let (outer, length) = (std::mem::replace(&mut self.scope, scope), self.path.len());
        body(self);
        self.scope = outer;
        self.path.truncate(length);
    }

    pub(crate) fn field(
        &mut self,
        structure: &'static str,
        name: &str,
        doc: &'static str,
        endian: Option<Endian>,
        body: impl FnOnce(&mut Self),
    ) {
        self.within(Scope { structure, doc, endian: endian.unwrap_or(self.scope.endian) }, |labeler| {
            labeler.path.extend([if labeler.path.is_empty() { "" } else { "." }, name]);
            body(labeler);
        });
    }

    /// Labels an enum's variant, whose doc replaces that of the field which holds it.
    pub fn variant(&mut self, structure: &'static str, doc: &'static str, body: &dyn Fn(&mut Self)) {
        self.within(Scope { structure, doc, ..self.scope }, body);
    }

    /// Labels a newtype. Its own doc is used only where no field holds it.
    pub fn value(&mut self, structure: &'static str, doc: &'static str, body: &dyn Fn(&mut Self)) {
        if self.scope.doc.is_empty() { self.variant(structure, doc, body) } else { body(self) }
    }

    pub(crate) fn elements<T: Describe>(&mut self, elements: &[T]) {
        for (index, element) in elements.iter().enumerate() {
            self.element(index, &|labeler| element.label(labeler));
        }
    }

    fn element(&mut self, index: usize, body: &dyn Fn(&mut Self)) {
        self.within(self.scope, |labeler| {
            let _ = write!(labeler.path, "[{index}]");
            body(labeler);
        });
    }

    /// The point from which [`mirror_since`](Self::mirror_since) is to work.
    pub(crate) fn mark(&self) -> (usize, usize) {
        (self.labels.len(), self.position)
    }

    /// Reverses the order of the runs labelled since `mark`, for fields that are declared toward lower addresses.
    pub(crate) fn mirror_since(&mut self, (first, start): (usize, usize)) {
        for label in &mut self.labels[first..] {
            label.range = start + self.position - label.range.end..start + self.position - label.range.start;
        }
    }

    /// A computed field is not kept in the struct, so its value is read back.
    pub fn computed<T: Describe + for<'b> BinRead<Args<'b> = ()>>(&mut self) {
        let mut rest = Cursor::new(self.bytes.get(self.position..).unwrap_or_default());
        if let Ok(value) = T::read_options(&mut rest, self.scope.endian, ()) {
            value.label(self);
        }
    }

    pub(super) fn position(&self) -> usize {
        self.position
    }

    /// Passes over padding, which is then labelled like any other gap.
    pub(super) fn skip(&mut self, size: usize) {
        self.position += size;
    }

    /// Labels the next `size` bytes as they were written.
    pub(super) fn written(&mut self, size: usize) {
        self.run(size, self.bytes.get(self.position..self.position + size).unwrap_or_default());
    }

    pub(crate) fn leaf(&mut self, size: usize, value: impl Display) {
        self.push(size, value.to_string(), Vec::new());
    }

    pub(crate) fn run(&mut self, size: usize, bytes: &[u8]) {
        let shown = bytes.len().min(LONGEST_VALUE);
        let more = if shown < bytes.len() { "…" } else { "" };
        self.leaf(size, format_args!("{:?}{more}", Bytes::from(&bytes[..shown])));
    }

    /// Labels a bitfield, given the values of the fields in its table.
    pub(crate) fn packed(&mut self, table: &Structure, endian: Endian, values: impl IntoIterator<Item = String>) {
        let bits = table.fields.iter().zip(values).map(|(field, value)| {
            let shift = field.shift.unwrap_or(0);
            BitLabel {
                range: shift..shift + field.bits.unwrap_or(0),
                name: field.name,
                value,
                meaning: field.doc.clone(),
            }
        });
        self.within(Scope { structure: table.name, endian, ..self.scope }, |labeler| {
            let label = labeler.push(table.bits.unwrap_or(0) / 8, String::new(), bits.collect());
            if label.meaning.is_empty() {
                label.meaning.clone_from(&table.doc);
            }
        });
    }

    fn push(&mut self, size: usize, value: String, bits: Vec<BitLabel>) -> &mut Label {
        let range = self.position..self.position + size;
        self.position = range.end;
        let Scope { structure, doc, endian } = self.scope;
        let (path, meaning) = (self.path.clone(), first_paragraph(doc));
        self.labels.push_mut(Label { range, structure: Some(structure), path, value, meaning, bits, endian })
    }
}

#[allow(missing_docs, reason = "only the derive calls them")]
impl Frame {
    pub fn label_repr(self, labeler: &mut Labeler<'_>, variant: &str) {
        self.repr.into_iter().for_each(|bytes| labeler.leaf(bytes, variant));
    }

    pub fn label_magic(self, labeler: &mut Labeler<'_>, structure: &'static str) {
        if self.magic > 0 {
            labeler.field(structure, "magic", MAGIC_DOC, self.order.endian(), |labeler| labeler.written(self.magic));
        }
    }

    /// Labels a field of the struct whose frame is `owner`. It is not generic, since each copy would cost compile time.
    pub fn label_field(
        self,
        labeler: &mut Labeler<'_>,
        owner: Self,
        (structure, name, doc): (&'static str, &str, &'static str),
        body: &dyn Fn(&mut Labeler<'_>),
    ) {
        labeler.skip(self.before.unwrap_or(0));
        self.label_magic(labeler, structure);
        labeler.field(structure, name, doc, self.order.within(owner.order).endian(), body);
        labeler.skip(self.after.unwrap_or(0));
    }
}

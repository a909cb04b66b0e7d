//! What follows a record's origin.

use binrw::{NamedArgs, binrw};
use macro_rules_attribute::apply;

use super::error::too_wide;
use crate::describe::{Frame, Labeler, size};
use crate::innodb::layout::field::ExternalRef;
use crate::{Bytes, Describe, Error, Structure};

/// One field of a record. What the record says of it before the origin is computed from this when it is written.
///
/// To change its size or make it NULL, use the record's `set_field`, which also picks the form of its length. A record
/// that has changed its size needs new room on its page: see [`IndexPage::repack`](crate::innodb::layout::IndexPage::repack).
#[apply(model)]
#[binrw]
#[brw(big)]
#[br(import_raw(shape: FieldShape))]
#[derive(Default)]
pub struct Field {
    /// Its null flag, if it has one. In the old style every field does.
    #[br(calc = shape.null)]
    #[bw(ignore)]
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub null: Option<bool>,
    /// The size of its length, if the record is new-style and stores one.
    #[br(calc = shape.length)]
    #[bw(ignore)]
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub length: Option<LengthSize>,
    /// Its bytes in the record, up to the external reference.
    #[br(count = shape.size.saturating_sub(usize::from(shape.is_external) * REFERENCE))]
    #[br(assert(!shape.is_external || shape.size >= REFERENCE, "expected room for an external reference"))]
    pub data: Bytes,
    /// Where the rest of the value is, if it goes on off the page.
    #[br(if(shape.is_external))]
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub external: Option<ExternalRef>,
}

/// What a record says of one [`Field`] before its origin: the arguments that read it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, NamedArgs)]
#[non_exhaustive]
pub struct FieldShape {
    /// Its null flag, if it has one.
    pub null: Option<bool>,
    /// The size of its stored length, if it has one.
    pub length: Option<LengthSize>,
    /// How many bytes it takes, with any external reference.
    pub size: usize,
    /// Whether it ends in an external reference.
    pub is_external: bool,
}

pub(super) const REFERENCE: usize = size::<ExternalRef>();

impl Field {
    /// Whether the field is NULL.
    pub fn is_null(&self) -> bool {
        self.null == Some(true)
    }

    /// How many bytes it takes after the origin.
    pub fn size(&self) -> usize {
        self.data.len() + self.external.map_or(0, |_| REFERENCE)
    }

    /// Why the length or end offset at `path` cannot hold `number` for this field.
    #[cold]
    pub(super) fn unwritable(&self, path: &str, number: usize) -> Error {
        if self.external.is_some() { too_wide(path, "an external field") } else { too_wide(path, number) }
    }
}

/// Its data takes the field's own name, as in `fields[2]`.
impl Describe for Field {
    const BITS: Option<usize> = None;

    fn structure() -> Structure {
        let fields = [
            ("data", "The field's bytes in the record, up to the external reference.", describe!(@stored Bytes)),
            (
                "external",
                "Where the rest of the value is, if it goes on off the page.",
                describe!(@stored Option<ExternalRef>),
            ),
        ];
        let fields = fields.map(|field| (field, Frame::BARE.optional()));
        Structure::framed("Field", "The field's bytes in the record.", Frame::BARE, &fields)
    }

    fn label(&self, labeler: &mut Labeler<'_>) {
        labeler.variant("Field", "The field's bytes in the record.", &|labeler| self.data.label(labeler));
        labeler.field("Field", "external", "", None, |labeler| self.external.iter().for_each(|to| to.label(labeler)));
    }
}

/// Which structure holds a field's length.
#[apply(model)]
#[derive(Copy, Hash)]
pub enum LengthSize {
    /// A [`ShortLength`](super::ShortLength).
    Short,
    /// A [`LongLength`](super::LongLength).
    Long,
}

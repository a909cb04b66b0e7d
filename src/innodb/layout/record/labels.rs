//! The field table and the labels of a record, whose first fields run downward from its origin.

use binrw::{BinWrite, binwrite};

use super::extra::{End, Few, Length};
use super::field::Field;
use super::null_bitmap::NullFlags;
use crate::Describe;
use crate::describe::Labeler;

/// Like `variable`, for a record. It understands three directives, each in a field's first attribute: `bw(ignore)` on
/// what is not on disk, `bw(try_calc = self.method())` on what is computed, and the turn upward at the origin.
macro_rules! record {
    ($($item:tt)*) => {
        model!($($item)*);
        describe_record!($($item)*);
    };
}

macro_rules! describe_record {
    ($(#$attribute:tt)* pub struct $name:ident {
        $($(#$field_attribute:tt)* $visibility:vis $field:ident: $type:ty),* $(,)?
    }) => {
        impl $crate::Describe for $name {
            const BITS: Option<usize> = None;

            fn structure() -> $crate::Structure {
                let rows = [$(describe_record!(@bits $type, $($field_attribute)*).map(|bits| {
                    (stringify!($field), doc_of!($($field_attribute)*), bits)
                })),*];
                let rows: Vec<_> = rows.into_iter().flatten().collect();
                $crate::Structure::sequence(stringify!($name), doc_of!($($attribute)*), &rows)
            }

            fn label(&self, labeler: &mut $crate::describe::Labeler<'_>) {
                let mut extra = Some(labeler.mark());
                $(describe_record!(
                    @label self, labeler, extra, ($name, $field, doc_of!($($field_attribute)*)), $($field_attribute)*
                );)*
            }

            fn explain(&self) -> $crate::Result<$crate::Explanation> {
                $crate::page::Canvas::explain_part(|canvas| self.paint(canvas, self.extra_size(), &""))
            }
        }

        impl $name {
            /// Puts the record on a page, around `origin`.
            pub(super) fn paint(&self, canvas: &mut $crate::page::Canvas, origin: usize, path: &dyn std::fmt::Display) -> $crate::Result<()> {
                let extra_size = self.extra_size();
                let start = $crate::page::Canvas::before(origin, extra_size, path)?;
                let whole = super::labels::FromStart { extra_size: extra_size as i64, record: self };
                canvas.put_with(start, path, &whole, (), |labeler| $crate::Describe::label(self, labeler)).map(drop)
            }
        }
    };

    (@bits $type:ty, [doc $($doc:tt)*] $($rest:tt)*) => { describe_record!(@bits $type, $($rest)*) };
    (@bits $type:ty, [bw(ignore)] $($rest:tt)*) => { None };
    (@bits $type:ty, [br(map $($map:tt)*)] $($rest:tt)*) => { Some(<$type as $crate::Describe>::BITS) };
    (@bits $type:ty, $($rest:tt)*) => { Some(None) };

    (@label $self:ident, $labeler:ident, $extra:ident, $field:tt, [doc $($doc:tt)*] $($rest:tt)*) => {
        describe_record!(@label $self, $labeler, $extra, $field, $($rest)*)
    };
    (@label $self:ident, $labeler:ident, $extra:ident, $field:tt, [bw(ignore)] $($rest:tt)*) => {};
    (@label $self:ident, $labeler:ident, $extra:ident, ($name:ident, $field:ident, $doc:expr),
        [bw(try_calc = self.$method:ident())] $($rest:tt)*
    ) => {
        for (path, element) in $self.$method().iter().flat_map(|list| {
            super::labels::Computed::elements(list, stringify!($field), &$self.fields)
        }) {
            $labeler.field(stringify!($name), &path, $doc, None, |labeler| super::labels::Computed::label(element, labeler));
        }
    };
    (@label $self:ident, $labeler:ident, $extra:ident, $field:tt, [brw(seek_before = ORIGIN)] $($rest:tt)*) => {
        if let Some(mark) = $extra.take() {
            $labeler.mirror_since(mark);
        }
        describe_record!(@label $self, $labeler, $extra, $field, $($rest)*)
    };
    (@label $self:ident, $labeler:ident, $extra:ident, ($name:ident, $field:ident, $doc:expr), [br(if $($condition:tt)*)] $($rest:tt)*) => {
        if let Some(value) = &$self.$field {
            $labeler.field(stringify!($name), stringify!($field), $doc, None, |labeler| $crate::Describe::label(value, labeler));
        }
    };
    (@label $self:ident, $labeler:ident, $extra:ident, ($name:ident, $field:ident, $doc:expr), $($rest:tt)*) => {
        $labeler.field(stringify!($name), stringify!($field), $doc, None, |labeler| $crate::Describe::label(&$self.$field, labeler))
    };
}

/// A record as it is written from its first byte, like any other structure.
#[binwrite]
#[bw(big)]
pub(super) struct FromStart<'r, R: for<'a> BinWrite<Args<'a> = ()>> {
    #[bw(ignore)]
    pub(super) extra_size: i64,
    #[bw(seek_before = std::io::SeekFrom::Current(*extra_size))]
    pub(super) record: &'r R,
}

/// An element of a list that is computed from a record's fields.
pub(super) trait Computed: Sized {
    fn label(&self, labeler: &mut Labeler<'_>);

    /// Each element with its path.
    fn elements<'a>(list: &'a Few<Self>, name: &str, _: &[Field]) -> Vec<(String, &'a Self)> {
        list.0.iter().enumerate().map(|(index, element)| (format!("{name}[{index}]"), element)).collect()
    }
}

impl Computed for NullFlags {
    fn label(&self, labeler: &mut Labeler<'_>) {
        Describe::label(self, labeler);
    }
}

impl Computed for End {
    fn label(&self, labeler: &mut Labeler<'_>) {
        match self {
            Self::Short(short) => short.label(labeler),
            Self::Long(long) => long.label(labeler),
        }
    }
}

impl Computed for Length {
    fn label(&self, labeler: &mut Labeler<'_>) {
        match self.long() {
            Some(long) => long.label(labeler),
            None => self.nearest.label(labeler),
        }
    }

    /// A length is named after its field.
    fn elements<'a>(list: &'a Few<Self>, _: &str, fields: &[Field]) -> Vec<(String, &'a Self)> {
        let owners = fields.iter().enumerate().filter(|(_, field)| field.length.is_some());
        owners.map(|(index, _)| format!("fields[{index}].length")).zip(&list.0).collect()
    }
}

//! A declaration's doc comments as data, for a field table and labels that are not derived.

#[derive(Clone, Copy, Debug)]
pub(super) struct Docs {
    pub(super) name: &'static str,
    pub(super) doc: &'static str,
    /// Each field's name, doc comment and type.
    pub(super) fields: &'static [(&'static str, &'static str, &'static str)],
}

/// Like `model`, and keeps the doc comments as `DOCS`.
macro_rules! documented {
    (@docs $(#$attribute:tt)* pub struct $name:ident { $($(#$inner:tt)* $_visibility:vis $field:ident: $type:ty,)* }) => {
        impl $name {
            pub(super) const DOCS: super::docs::Docs = super::docs::Docs {
                name: stringify!($name),
                doc: doc_of!($($attribute)*),
                fields: &[$((stringify!($field), doc_of!($($inner)*), stringify!($type))),*],
            };
        }
    };
    ($($item:tt)*) => {
        model!($($item)*);
        documented!(@docs $($item)*);
    };
}

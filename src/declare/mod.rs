//! The attributes that turn one declaration into everything else.
//!
//! | `#[apply(…)]` | On | Adds |
//! |---|---|---|
//! | `model` | a part of a page model | `Clone`, `Debug`, `Eq`, serde |
//! | `variable` | a `#[binrw]` struct, newtype or enum | those, and `Describe` |
//! | `fixed` | the same, with no computed field and no value that cannot be written | those, and `Copy`, `Hash`, `Arbitrary` |
//! | `bits` | a `#[bitfield]` that `#[binrw]` maps to and from its bytes | the same as `fixed`, and `Default` |
//!
//! `derive_describe`, which users have too, says which of binrw's directives the labels follow.
//!
//! What they derive is `#[inline]`, so that an importer compiles only those functions that it calls.
//!
//! Where the labels of a field depend on another field, `#[cfg_attr(false, label = Self::method)]` names the method that
//! makes them. The compiler drops that attribute, so only `describe!` sees it.

#[macro_use]
mod describe;
#[macro_use]
mod bits;

/// Adds attributes after an item's own, so that binrw has removed its computed fields before any derive runs.
///
/// It moves the item's own `#` tokens along one by one: new ones would hide binrw's variables from its directives.
macro_rules! append {
    ([$($added:tt)*] [$($own:tt)*] pub $($item:tt)*) => { $($own)* $($added)* pub $($item)* };
    ($added:tt [$($own:tt)*] $hash:tt $attribute:tt $($rest:tt)*) => {
        append!($added [$($own)* $hash $attribute] $($rest)*);
    };
}

macro_rules! model {
    ($($item:tt)*) => {
        append!([
            #[derive(Clone, Debug, PartialEq, Eq)]
            #[cfg_attr(
                feature = "serde",
                derive(serde::Serialize, serde::Deserialize),
                serde(rename_all = "snake_case", deny_unknown_fields)
            )]
        ] [] $($item)*);
    };
}

macro_rules! variable {
    ($($item:tt)*) => {
        model!($($item)*);
        describe!($($item)*);
    };
}

macro_rules! fixed {
    ($($item:tt)*) => {
        variable!(
            #[derive(Copy, Hash)]
            #[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
            $($item)*
        );
    };
}

/// Declares a stored number with named values. Values without a name survive a round trip.
///
/// A function after `else` may say what such a value means.
macro_rules! codes {
    ($(#$attribute:tt)* pub struct $name:ident($type:ty) {
        $($(#$code_attribute:tt)* $code:ident = $value:literal),* $(,)?
    } $(else $meaning:path)?) => {
        $(#$attribute)*
        #[binrw::binrw]
        #[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
        pub struct $name(pub $type);

        impl $name {
            $($(#$code_attribute)* pub const $code: Self = Self($value);)*

            /// The name of this value's constant, if it has one.
            pub fn name(self) -> Option<&'static str> {
                match self.0 {
                    $($value => Some(stringify!($code)),)*
                    _ => None,
                }
            }
        }

        impl std::fmt::Debug for $name {
            #[inline]
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                $(if let (None, Some(meaning)) = (self.name(), $meaning(*self)) {
                    return write!(f, "{} ({meaning})", self.0);
                })?
                write!(f, "{} ({})", self.0, self.name().unwrap_or("unknown"))
            }
        }

        impl $crate::Describe for $name {
            const BITS: Option<usize> = <$type as $crate::Describe>::BITS;
            const BYTE_ORDER: $crate::describe::ByteOrder = <$type as $crate::Describe>::BYTE_ORDER;

            #[inline]
            fn structure() -> $crate::Structure {
                $crate::Structure::code(stringify!($name), doc_of!($($attribute)*), describe!(@stored $type), &[$(
                    (concat!(stringify!($code), " = ", stringify!($value)), doc_of!($($code_attribute)*), $value)
                ),*])
            }

            #[inline]
            fn label(&self, labeler: &mut $crate::describe::Labeler<'_>) {
                labeler.leaf(size_of::<$type>(), format_args!("{self:?}"));
            }
        }
    };
}

/// Declares a format's rules, each as a constant with its doc comment as its summary, and `RULES`, which lists them.
macro_rules! rules {
    ($($(#$attribute:tt)* $constant:ident = $severity:ident($name:literal);)*) => {
        $($(#$attribute)*
        pub(crate) const $constant: $crate::Rule = $crate::Rule::new($name, $crate::Severity::$severity, doc_of!($($attribute)*));)*

        /// Every rule that `check` enforces for this format.
        pub const RULES: &[$crate::Rule] = &[$($constant),*];
    };
}

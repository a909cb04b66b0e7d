//! Derives `Describe` from a binrw declaration. Users' crates expand these macros too, so every path starts at `$crate`.

/// Derives [`Describe`](crate::Describe) for a `#[binrw]` struct or enum of your own: its field table, and `explain`.
///
/// Put `#[apply(derive_describe)]` above `#[binrw]`. Doc comments become the fields' meanings.
///
/// ```
/// use pagespec::binrw::{self, BinRead, binrw, io::Cursor};
/// use pagespec::{Bytes, Describe, apply, derive_describe};
///
/// /// A name with its length.
/// #[apply(derive_describe)]
/// #[binrw]
/// #[brw(little, magic = b"NM")]
/// struct Name {
///     /// How many bytes follow.
///     #[bw(try_calc = text.len().try_into())]
///     length: u16,
///     /// The name.
///     #[br(count = length)]
///     text: Bytes,
/// }
///
/// assert_eq!(Name::structure().field("text").unwrap().offset, Some(4));
/// insta::assert_snapshot!(Name::read(&mut Cursor::new(b"NM\x03\0Rex"))?.explain()?, @r#"
/// 0000  4e 4d                    magic = "NM"
/// 0002  03 00                    length = 3
/// 0004  52 65 78                 text = "Rex"
/// "#);
/// # Ok::<(), pagespec::Error>(())
/// ```
///
/// It takes a struct with named fields, a newtype, or an enum whose variants hold one value at most, without generics.
/// Each field's type must implement `Describe`, as numbers, arrays, `Vec`, `NullString` and this crate's structures do.
///
/// | Directive | In the table and the labels |
/// |---|---|
/// | `magic`; `pad_before` and `pad_after` with a literal | bytes of their own |
/// | `temp`, `bw(calc)`, `bw(try_calc)` | the field, with the value that was written |
/// | `if`, on an `Option` | the field where it is present. Any other `Option` stands for a stored "none". |
/// | `ignore` | no bytes |
/// | `repr`, on an enum | the name of the variant |
/// | `map` | the field's own type, which must be as wide as what is stored |
/// | `align_*`, `seek_before`, other padding | offsets after it are unknown, and `explain` fails if it adds bytes |
#[macro_export]
macro_rules! derive_describe {
    ($($item:tt)*) => {
        $($item)*
        $crate::describe!($($item)*);
    };
}

/// The doc comment among a list of attributes.
#[doc(hidden)]
#[macro_export]
macro_rules! doc_of {
    (@line doc = $text:literal) => { concat!($text, "\n") };
    (@line $($other:tt)*) => { "" };
    ($([$($attribute:tt)*])*) => { concat!($($crate::doc_of!(@line $($attribute)*)),*) };
}

/// Implements `Describe` for an item, without repeating the item.
#[doc(hidden)]
#[macro_export]
macro_rules! describe {
    ($(#$attribute:tt)* $_visibility:vis struct $name:ident {
        $($(#$field_attribute:tt)* $visibility:vis $field:ident: $type:ty),* $(,)?
    }) => {
        impl $crate::Describe for $name {
            const BITS: Option<usize> = $crate::derived::sum(&[
                $crate::directives!(frame $($attribute)*).around(Some(0)),
                $($crate::directives!(frame $($field_attribute)*).around(<$type as $crate::Describe>::BITS)),*
            ]);
            const BYTE_ORDER: $crate::derived::ByteOrder = $crate::directives!(frame $($attribute)*).order;

            #[inline]
            fn structure() -> $crate::Structure {
                let fields = &[$((
                    (stringify!($field), $crate::doc_of!($($field_attribute)*), $crate::describe!(@stored $type)),
                    $crate::directives!(frame $($field_attribute)*),
                )),*];
                let frame = $crate::directives!(frame $($attribute)*);
                $crate::Structure::framed(stringify!($name), $crate::doc_of!($($attribute)*), frame, fields)
            }

            #[inline]
            fn label(&self, labeler: &mut $crate::derived::Labeler<'_>) {
                let outer = $crate::directives!(frame $($attribute)*);
                outer.label_magic(labeler, stringify!($name));
                $($crate::directives!(frame $($field_attribute)*).label_field(
                    labeler,
                    outer,
                    (stringify!($name), stringify!($field), $crate::doc_of!($($field_attribute)*)),
                    &|_labeler| $crate::directives!((label _labeler, self, self.$field, $type) $($field_attribute)*),
                );)*
            }
        }
    };
    ($(#$attribute:tt)* $_visibility:vis struct $name:ident($(#$field_attribute:tt)* $visibility:vis $type:ty $(,)?);) => {
        impl $crate::Describe for $name {
            const BITS: Option<usize> =
                $crate::directives!(frame $($attribute)* $($field_attribute)*).around(<$type as $crate::Describe>::BITS);
            const BYTE_ORDER: $crate::derived::ByteOrder = <$type as $crate::Describe>::BYTE_ORDER
                .within($crate::directives!(frame $($attribute)* $($field_attribute)*).order);

            #[inline]
            fn structure() -> $crate::Structure {
                let stored = $crate::derived::StoredType::of::<Self>(stringify!($type));
                $crate::Structure::newtype(stringify!($name), $crate::doc_of!($($attribute)*), stored)
            }

            #[inline]
            fn label(&self, labeler: &mut $crate::derived::Labeler<'_>) {
                $crate::directives!(frame $($attribute)*).label_magic(labeler, stringify!($name));
                labeler.value(stringify!($name), $crate::doc_of!($($attribute)*), &|labeler| {
                    $crate::Describe::label(&self.0, labeler)
                });
            }
        }
    };
    ($(#$attribute:tt)* $_visibility:vis enum $name:ident {
        $($(#$variant_attribute:tt)* $variant:ident $(($(#$inner_attribute:tt)* $type:ty $(,)?))? $(= $value:expr)?),* $(,)?
    }) => {
        impl $crate::Describe for $name {
            const BITS: Option<usize> = $crate::directives!(frame $($attribute)*).repr_bits();
            const BYTE_ORDER: $crate::derived::ByteOrder = $crate::directives!(frame $($attribute)*).order;

            #[inline]
            fn structure() -> $crate::Structure {
                let variants = &[$((
                    (
                        concat!(stringify!($variant) $(, " = ", stringify!($value))?),
                        $crate::doc_of!($($variant_attribute)*),
                        $crate::describe!(@stored $($type)?),
                    ),
                    $crate::directives!(frame $($variant_attribute)* $($($inner_attribute)*)?),
                )),*];
                let frame = $crate::directives!(frame $($attribute)*);
                $crate::Structure::choice(stringify!($name), $crate::doc_of!($($attribute)*), frame, variants)
            }

            #[inline]
            fn label(&self, labeler: &mut $crate::derived::Labeler<'_>) {
                let outer = $crate::directives!(frame $($attribute)*);
                outer.label_magic(labeler, stringify!($name));
                match self {$(
                    Self::$variant $(($crate::describe!(@bind inner, $type)))? => {
                        $crate::directives!(frame $($variant_attribute)*).label_magic(labeler, stringify!($name));
                        labeler.variant(stringify!($name), $crate::doc_of!($($variant_attribute)*), &|labeler| {
                            outer.label_repr(labeler, stringify!($variant));
                            $(<$type as $crate::Describe>::label(inner, labeler);)?
                        });
                    }
                )*}
            }
        }
    };
    (@stored) => { $crate::derived::StoredType::NOTHING };
    (@stored $type:ty) => { $crate::derived::StoredType::of::<$type>(stringify!($type)) };
    (@bind $name:ident, $type:ty) => { $name };
}

/// Goes through the binrw directives among a list of attributes, one at a time.
///
/// With `frame` it gives their `Frame`, and with `(label …)` the statement that labels the field. The state is that
/// goal, the calls on the `Frame` so far, and the rest of the current attribute with its name.
#[doc(hidden)]
#[macro_export]
macro_rules! directives {
    (@ frame [$($calls:tt)*] $_side:ident()) => { $crate::derived::Frame::BARE $($calls)* };
    (@ (label $labeler:ident, $owner:expr, $value:expr, $type:ty) $calls:tt $_side:ident()) => {
        $crate::Describe::label(&$value, $labeler)
    };

    // The next attribute. Doc lines go four at a time, to stay within the compiler's limit on recursion.
    (@ (label $labeler:ident, $owner:expr, $($_more:tt)*) $calls:tt $_side:ident()
        [cfg_attr(false, label = $method:path)] $($rest:tt)*) => { $method($owner, $labeler) };
    (@ $goal:tt $calls:tt $_side:ident() [doc = $a:tt] [doc = $b:tt] [doc = $c:tt] [doc = $d:tt] $($rest:tt)*) => {
        $crate::directives!(@ $goal $calls br() $($rest)*)
    };
    (@ $goal:tt $calls:tt $_side:ident() [br $list:tt] $($rest:tt)*) => { $crate::directives!(@ $goal $calls br $list $($rest)*) };
    (@ $goal:tt $calls:tt $_side:ident() [bw $list:tt] $($rest:tt)*) => { $crate::directives!(@ $goal $calls bw $list $($rest)*) };
    (@ $goal:tt $calls:tt $_side:ident() [brw $list:tt] $($rest:tt)*) => { $crate::directives!(@ $goal $calls bw $list $($rest)*) };
    (@ $goal:tt $calls:tt $_side:ident() $_other:tt $($rest:tt)*) => { $crate::directives!(@ $goal $calls br() $($rest)*) };

    // The directives that decide how a field is labelled.
    (@ (label $labeler:ident, $owner:expr, $value:expr, $type:ty) $calls:tt $side:ident(temp $($_more:tt)*) $($rest:tt)*) => {
        $labeler.computed::<$type>()
    };
    (@ (label $($goal:tt)*) $calls:tt bw(calc $($_more:tt)*) $($rest:tt)*) => { $crate::directives!(@ (label $($goal)*) [] br(temp)) };
    (@ (label $($goal:tt)*) $calls:tt bw(try_calc $($_more:tt)*) $($rest:tt)*) => { $crate::directives!(@ (label $($goal)*) [] br(temp)) };
    (@ (label $($goal:tt)*) $calls:tt bw(ignore $($_more:tt)*) $($rest:tt)*) => { () };
    (@ (label $labeler:ident, $owner:expr, $value:expr, $type:ty) $calls:tt $side:ident(if $($_more:tt)*) $($rest:tt)*) => {
        $value.iter().for_each(|value| $crate::Describe::label(value, $labeler))
    };

    // The directives that shape its frame. Labels follow what is written, so most count only on that side.
    (@ frame [$($calls:tt)*] $side:ident(if $_condition:tt $(, $($more:tt)*)?) $($rest:tt)*) => {
        $crate::directives!(@ frame [$($calls)* .optional()] $side($($($more)*)?) $($rest)*)
    };
    (@ frame [$($calls:tt)*] bw(repr = $type:ty $(, $($more:tt)*)?) $($rest:tt)*) => {
        $crate::directives!(@ frame [$($calls)* .repr(size_of::<$type>())] bw($($($more)*)?) $($rest)*)
    };
    (@ frame $calls:tt bw(repr($type:ty) $($more:tt)*) $($rest:tt)*) => {
        $crate::directives!(@ frame $calls bw(repr = $type $($more)*) $($rest)*)
    };
    (@ $goal:tt [$($calls:tt)*] $side:ident($name:ident = $value:expr $(, $($more:tt)*)?) $($rest:tt)*) => {
        $crate::directives!(@call $goal [$($calls)*] $side $name($value) ($($($more)*)?) $($rest)*)
    };
    (@ $goal:tt $calls:tt $side:ident($name:ident $(, $($more:tt)*)?) $($rest:tt)*) => {
        $crate::directives!(@call $goal $calls $side $name() ($($($more)*)?) $($rest)*)
    };
    (@ $goal:tt $calls:tt $side:ident($name:ident $arguments:tt $(, $($more:tt)*)?) $($rest:tt)*) => {
        $crate::directives!(@call $goal $calls $side $name $arguments ($($($more)*)?) $($rest)*)
    };

    (@call frame [$($calls:tt)*] bw magic($value:expr) $($rest:tt)*) => { $crate::directives!(@ frame [$($calls)* .magic(&$value)] bw $($rest)*) };
    (@call frame [$($calls:tt)*] bw pad_before($size:literal) $($rest:tt)*) => { $crate::directives!(@ frame [$($calls)* .before(Some($size))] bw $($rest)*) };
    (@call frame [$($calls:tt)*] bw pad_after($size:literal) $($rest:tt)*) => { $crate::directives!(@ frame [$($calls)* .after(Some($size))] bw $($rest)*) };
    (@call frame [$($calls:tt)*] bw big() $($rest:tt)*) => { $crate::directives!(@ frame [$($calls)* .endian($crate::binrw::Endian::Big)] bw $($rest)*) };
    (@call frame [$($calls:tt)*] bw little() $($rest:tt)*) => { $crate::directives!(@ frame [$($calls)* .endian($crate::binrw::Endian::Little)] bw $($rest)*) };
    (@call frame [$($calls:tt)*] bw ignore() $($rest:tt)*) => { $crate::directives!(@ frame [$($calls)* .ignored()] bw $($rest)*) };
    (@call frame [$($calls:tt)*] bw $name:ident $_arguments:tt $($rest:tt)*) => {
        $crate::directives!(@ frame [$($calls)* .other(stringify!($name))] bw $($rest)*)
    };
    (@call $goal:tt $calls:tt $side:ident $_name:ident $_arguments:tt $($rest:tt)*) => { $crate::directives!(@ $goal $calls $side $($rest)*) };

    ($goal:tt $($attribute:tt)*) => { $crate::directives!(@ $goal [] br() $($attribute)*) };
}

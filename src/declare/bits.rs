//! Bitfields. modular-bitfield packs the fields, and binrw reads and writes the bytes.

/// Completes a `#[bitfield]`, whose fields are listed from the least significant bit.
///
/// modular-bitfield knows no byte order, and its `From<[u8; N]>` would take a big-endian structure's bytes backwards.
/// So its type stays private, inside a public one that has the same accessors and converts in the order on disk.
macro_rules! bits {
    ($(#[doc $($doc:tt)*])* #[bitfield] $(#$binrw:tt)* pub struct $name:ident {
        $($(#$field_attribute:tt)* pub $field:ident: $type:ty),* $(,)?
    }) => {
        pastey::paste! {
            #[bitfield]
            #[derive(Clone, Copy, PartialEq, Eq, Hash)]
            struct [<$name Bits>] { $($field: $type),* }

            $(#[doc $($doc)*])*
            $(#$binrw)*
            #[derive(Clone, Copy, PartialEq, Eq, Hash)]
            pub struct $name([<$name Bits>]);

            impl $name {
                const ORDER: binrw::Endian = $crate::describe::own_endian(<Self as binrw::meta::WriteEndian>::ENDIAN);

                /// Every bit clear.
                #[must_use]
                pub const fn new() -> Self {
                    Self([<$name Bits>]::new())
                }

                /// Reads it from its bytes, in their order on disk.
                #[inline]
                pub fn from_disk(bytes: [u8; size_of::<$name>()]) -> Self {
                    Self([<$name Bits>]::from_bytes($crate::describe::in_order(bytes, Self::ORDER)))
                }

                /// Its bytes, in their order on disk.
                #[inline]
                pub fn to_disk(self) -> [u8; size_of::<$name>()] {
                    $crate::describe::in_order(self.0.into_bytes(), Self::ORDER)
                }

                /// Reads it from its bytes, the least significant first.
                #[deprecated(note = "use `from_disk`, which takes the bytes in their order on disk")]
                #[inline]
                pub const fn from_bytes(bytes: [u8; size_of::<$name>()]) -> Self {
                    Self([<$name Bits>]::from_bytes(bytes))
                }

                /// Its bytes, the least significant first.
                #[deprecated(note = "use `to_disk`, which gives the bytes in their order on disk")]
                #[inline]
                pub const fn into_bytes(self) -> [u8; size_of::<$name>()] {
                    self.0.into_bytes()
                }
            }
        }

        impl $name {
            $(accessors!($(#$field_attribute)* $field: $type);)*
        }

        /// The same as `from_disk`. In release 4412a6d it took the least significant byte first: see [`upgrading`](crate::upgrading).
        impl From<[u8; size_of::<$name>()]> for $name {
            #[inline]
            fn from(bytes: [u8; size_of::<$name>()]) -> Self {
                Self::from_disk(bytes)
            }
        }

        /// The same as `to_disk`. In release 4412a6d it gave the least significant byte first: see [`upgrading`](crate::upgrading).
        impl From<$name> for [u8; size_of::<$name>()] {
            #[inline]
            fn from(bits: $name) -> Self {
                bits.to_disk()
            }
        }

        impl std::fmt::Debug for $name {
            #[inline]
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($name))$(.field(stringify!($field), &self.$field()))*.finish()
            }
        }

        impl $crate::Describe for $name {
            const BITS: Option<usize> = Some(8 * size_of::<$name>());
            const BYTE_ORDER: $crate::describe::ByteOrder = $crate::describe::ByteOrder::of_number(8 * size_of::<$name>())
                .within($crate::describe::ByteOrder::Declared(Self::ORDER));

            #[inline]
            fn structure() -> $crate::Structure {
                let fields = &[$(bit_field!($(#$field_attribute)* $field: $type)),*];
                $crate::Structure::packed(stringify!($name), doc_of!($([doc $($doc)*])*), Self::ORDER, fields)
            }

            #[inline]
            fn label(&self, labeler: &mut $crate::describe::Labeler<'_>) {
                labeler.packed(&Self::structure(), Self::ORDER, [$(format!("{:?}", self.$field())),*]);
            }

            #[inline]
            fn from_prefix(bytes: &[u8]) -> Option<Self> {
                bytes.first_chunk().copied().map(Self::from_disk)
            }
        }

        #[cfg(feature = "arbitrary")]
        impl arbitrary::Arbitrary<'_> for $name {
            fn arbitrary(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
                u.arbitrary().map(Self::from_disk)
            }
        }

        bit_traits!($name, $($field: $type),*);
    };
}

/// A field of a bitfield, as its table takes it.
macro_rules! bit_field {
    ($(#$attribute:tt)* $field:ident: $type:ty) => {(
        stringify!($field),
        doc_of!($($attribute)*),
        $crate::describe::StoredType::bits(stringify!($type), <$type as Specifier>::BITS),
    )};
}

/// Passes on the six accessors that modular-bitfield gives a field. Being inline, they are compiled only where used.
macro_rules! accessors {
    ($(#$attribute:tt)* $field:ident: $type:ty) => { pastey::paste! {
        $(#$attribute)*
        #[inline]
        #[must_use]
        pub fn $field(&self) -> <$type as Specifier>::InOut {
            self.0.$field()
        }

        #[doc = concat!("Sets [`", stringify!($field), "`](Self::", stringify!($field), "). Panics if the value is too wide.")]
        #[inline]
        pub fn [<set_ $field>](&mut self, value: <$type as Specifier>::InOut) {
            self.0.[<set_ $field>](value);
        }

        #[doc = concat!("A copy with another [`", stringify!($field), "`](Self::", stringify!($field), "). Panics if the value is too wide.")]
        #[must_use]
        #[inline]
        pub fn [<with_ $field>](self, value: <$type as Specifier>::InOut) -> Self {
            Self(self.0.[<with_ $field>](value))
        }

        /// The same as the setter, but a value that is too wide is an error.
        #[inline]
        pub fn [<set_ $field _checked>](&mut self, value: <$type as Specifier>::InOut) -> Result<(), modular_bitfield::error::OutOfBounds> {
            self.0.[<set_ $field _checked>](value)
        }

        /// A copy with another value in the field, or an error if the value is too wide.
        #[inline]
        pub fn [<with_ $field _checked>](self, value: <$type as Specifier>::InOut) -> Result<Self, modular_bitfield::error::OutOfBounds> {
            self.0.[<with_ $field _checked>](value).map(Self)
        }

        /// The same as the getter: every bit pattern of this field has a value.
        #[inline]
        pub fn [<$field _or_err>](&self) -> Result<<$type as Specifier>::InOut, modular_bitfield::error::InvalidBitPattern<<$type as Specifier>::Bytes>> {
            self.0.[<$field _or_err>]()
        }
    } };
}

/// For a bitfield of flags that is a field of another. It shows as the names of those that are set.
macro_rules! NestedBits {
    ($(#$attribute:tt)* pub struct $name:ident { $($(#$field_attribute:tt)* pub $field:ident: $type:ty),* $(,)? }) => {
        impl std::fmt::Debug for $name {
            #[inline]
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let set = [$(self.$field().then_some(stringify!($field))),*].into_iter().flatten();
                write!(f, "{{{}}}", set.collect::<Vec<_>>().join(", "))
            }
        }

        describe_nested!($name, $crate::Structure::packed(
            stringify!($name),
            doc_of!($($attribute)*),
            binrw::Endian::Little,
            &[$(bit_field!($(#$field_attribute)* $field: $type)),*],
        ));

        #[cfg(feature = "arbitrary")]
        impl arbitrary::Arbitrary<'_> for $name {
            fn arbitrary(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
                Ok(pastey::paste!(Self::new()$(.[<with_ $field>](u.arbitrary()?))*))
            }
        }

        bit_traits!($name, $($field: $type),*);
    };
}

/// For an enum that is a field of a bitfield. Its table lists the number of each variant.
macro_rules! NestedCode {
    ($(#$attribute:tt)* pub enum $name:ident { $($(#$variant_attribute:tt)* $variant:ident),* $(,)? }) => {
        describe_nested!($name, $crate::Structure::code(
            stringify!($name),
            doc_of!($($attribute)*),
            $crate::describe::StoredType::bits("", <$name as Specifier>::BITS),
            &[$((stringify!($variant), doc_of!($($variant_attribute)*), $name::$variant as u64)),*],
        ));
    };
}

macro_rules! describe_nested {
    ($name:ident, $table:expr) => {
        impl $crate::Describe for $name {
            const BITS: Option<usize> = Some(<$name as Specifier>::BITS);

            #[inline]
            fn structure() -> $crate::Structure {
                $table
            }

            // It has no byte to itself: the bitfield that holds it gives its label.
            #[inline]
            fn label(&self, _: &mut $crate::describe::Labeler<'_>) {}
        }
    };
}

macro_rules! bit_traits {
    ($name:ident, $($field:ident: $type:ty),*) => {
        impl Default for $name {
            #[inline]
            fn default() -> Self {
                Self::new()
            }
        }

        #[cfg(feature = "serde")]
        const _: () = {
            use modular_bitfield::Specifier;
            use unpacked::$name as Fields;

            // In a module of its own, so that serde knows it by the bitfield's name.
            mod unpacked {
                #[allow(unused_imports, reason = "a bitfield of flags alone needs none")]
                use super::*;

                #[derive(serde::Serialize, serde::Deserialize)]
                #[serde(deny_unknown_fields)]
                pub(super) struct $name {
                    $(pub(super) $field: <$type as modular_bitfield::Specifier>::InOut),*
                }
            }

            impl serde::Serialize for $name {
                fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                    Fields { $($field: self.$field()),* }.serialize(serializer)
                }
            }

            impl<'de> serde::Deserialize<'de> for $name {
                fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                    let (fields, mut bits) = (Fields::deserialize(deserializer)?, Self::new());
                    $(pastey::paste!(bits.[<set_ $field _checked>](fields.$field)).map_err(|_| {
                        let (name, width) = (stringify!($field), <$type as Specifier>::BITS);
                        serde::de::Error::custom(format!("{name} has {width} bits, too few for {:?}", fields.$field))
                    })?;)*
                    Ok(bits)
                }
            }
        };
    };
}

//! Floating-point numbers that keep their bits through comparison and through a dump.

use binrw::binrw;
use binrw::meta::WriteEndian;

use crate::describe::{ByteOrder, Labeler, StoredType, own_endian};
use crate::{Describe, Structure};

/// A float in a dump.
#[cfg(feature = "serde")]
#[derive(serde::Deserialize)]
#[serde(untagged, expecting = "expected a number, or its bits in hex")]
enum Dumped {
    Number(f64),
    Text(String),
}

#[cfg(feature = "serde")]
impl Dumped {
    fn number(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            Self::Text(text) => text.trim().parse().ok(),
        }
    }

    fn unexpected(&self) -> serde::de::Unexpected<'_> {
        match self {
            Self::Number(number) => serde::de::Unexpected::Float(*number),
            Self::Text(text) => serde::de::Unexpected::Str(text),
        }
    }
}

macro_rules! exact_float {
    ($(#$attribute:tt)* $name:ident($float:ty, $bits:ty)) => {
        $(#$attribute)*
        ///
        /// Two are equal if their bits are. In a dump a finite one is a number, and any other its bits in hex.
        #[binrw]
        #[brw(big)]
        #[derive(Clone, Copy, Debug, Default)]
        #[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
        pub struct $name(pub $float);

        impl PartialEq for $name {
            fn eq(&self, other: &Self) -> bool {
                self.0.to_bits() == other.0.to_bits()
            }
        }

        impl Eq for $name {}

        impl Describe for $name {
            const BITS: Option<usize> = <$float as Describe>::BITS;
            const BYTE_ORDER: ByteOrder = ByteOrder::Declared(own_endian(<Self as WriteEndian>::ENDIAN));

            fn structure() -> Structure {
                Structure::newtype(stringify!($name), doc_of!($($attribute)*), StoredType::of::<Self>(stringify!($float)))
            }

            fn label(&self, labeler: &mut Labeler<'_>) {
                labeler.value(stringify!($name), doc_of!($($attribute)*), &|labeler| self.0.label(labeler));
            }
        }

        #[cfg(feature = "serde")]
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                if self.0.is_finite() {
                    // Widening is exact, so no reader of the number has to round twice.
                    serializer.serialize_f64(self.0.into())
                } else {
                    serializer.collect_str(&format_args!("{:#x}", self.0.to_bits()))
                }
            }
        }

        #[cfg(feature = "serde")]
        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let dumped = Dumped::deserialize(deserializer)?;
                let float = match &dumped {
                    Dumped::Text(text) if let Some(digits) = text.strip_prefix("0x") => {
                        <$bits>::from_str_radix(digits, 16).ok().map(<$float>::from_bits)
                    }
                    _ => dumped.number().map(|wide| wide as $float).filter(|float| float.is_finite()),
                };
                let expected = concat!("a finite ", stringify!($float), " or its bits in hex");
                float.map(Self).ok_or_else(|| serde::de::Error::invalid_value(dumped.unexpected(), &expected))
            }
        }
    };
}

exact_float! {
    /// An IEEE 754 number of single precision.
    Float(f32, u32)
}

exact_float! {
    /// An IEEE 754 number of double precision.
    Double(f64, u64)
}

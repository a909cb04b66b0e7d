//! Makes up a value of any declaration, by answering its `Deserialize`.
//!
//! A field's value comes from its path alone, so it stays when its neighbours change. A number's bytes ascend from one
//! whose top bit is set, as in `c1 c2 c3 c4`: no other byte order, width or sign gives the same number.

use std::collections::HashSet;
use std::fmt::Display;

use pagespec::Structure;
use serde::de::value::{Error, U32Deserializer};
use serde::de::{self, DeserializeOwned, DeserializeSeed, Error as _, Visitor};

/// What a field must be for its structure to be valid.
#[derive(Clone, Copy)]
pub enum Pin {
    /// A number's value, a flag as 0 or 1, or the length of a list or of bytes.
    Number(u64),
    /// An `Option` that is `None`.
    Absent,
    Variant(&'static str),
}

impl From<u64> for Pin {
    fn from(number: u64) -> Self {
        Self::Number(number)
    }
}

impl From<&'static str> for Pin {
    fn from(variant: &'static str) -> Self {
        Self::Variant(variant)
    }
}

/// Each pin is for the paths that end as it says, with or without their indexes. The first that matches counts.
pub type Pins = Vec<(&'static str, Pin)>;

macro_rules! pins {
    ($($path:literal = $pin:expr),* $(,)?) => { vec![$(($path, $crate::declarations::composer::Pin::from($pin))),*] };
}
pub(crate) use pins;

/// Lists show only so many elements.
pub const SHOWN_ELEMENTS: usize = 3;

pub fn compose<T: DeserializeOwned>(tables: &[Structure], pins: &Pins) -> Result<T, Error> {
    let mut composer = Composer { tables, pins, taken: HashSet::new() };
    T::deserialize(Slot { composer: &mut composer, path: String::new(), depth: 0, bits: None, is_shown: true })
}

struct Composer<'a> {
    /// serde knows neither the width of a bit-field nor that of padded bytes.
    tables: &'a [Structure],
    pins: &'a Pins,
    taken: HashSet<u64>,
}

/// One field to be filled.
struct Slot<'c, 'a> {
    composer: &'c mut Composer<'a>,
    /// Such as `log[1].target.Long.value`.
    path: String,
    /// How many structs hold it.
    depth: usize,
    bits: Option<usize>,
    is_shown: bool,
}

impl<'a> Slot<'_, 'a> {
    fn inner(&mut self, step: impl Display, bits: Option<usize>) -> Slot<'_, 'a> {
        let path = format!("{}{step}", self.path).trim_start_matches('.').to_owned();
        Slot { composer: self.composer, path, depth: self.depth, bits, is_shown: self.is_shown }
    }

    fn pin(&self) -> Option<Pin> {
        let mut parts: Vec<&str> = self.path.split('.').collect();
        let with_indexes = format!(".{}", self.path);
        // An element of a list is not the list.
        let holders = parts.len() - 1;
        parts[..holders].iter_mut().for_each(|part| *part = part.split('[').next().unwrap_or(part));
        let paths = [with_indexes, format!(".{}", parts.join("."))];
        let matches = |end: &str| paths.iter().any(|path| path.ends_with(&format!(".{end}")));
        self.composer.pins.iter().find(|(end, _)| matches(end)).map(|&(_, pin)| pin)
    }

    /// FNV-1a, since the standard library's hash may change between toolchains.
    fn hash(&self) -> u64 {
        let step = |hash: u32, byte: u8| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
        (self.path.bytes().fold(0x811c_9dc5, step) >> 8).into()
    }

    fn choose(&mut self, candidates: impl Iterator<Item = u64>) -> u64 {
        if let Some(Pin::Number(number)) = self.pin() { number } else { self.first_free(candidates) }
    }

    /// The first of the `candidates` that no other field has.
    fn first_free(&mut self, mut candidates: impl Iterator<Item = u64>) -> u64 {
        let first = candidates.next().expect("there is a candidate");
        let is_free = |number: &u64| !self.is_shown || self.composer.taken.insert(*number);
        std::iter::once(first).chain(candidates).find(is_free).unwrap_or(first)
    }

    fn number(&mut self, type_bits: u32) -> u64 {
        let (bits, hash) = (self.bits.map_or(type_bits, |bits| type_bits.min(bits as u32)), self.hash());
        if bits < 8 {
            // Neither 0 nor all ones, which read the same from both ends.
            let count = (1u64 << bits).saturating_sub(2).max(1);
            return self.choose((0..count).map(|step| 1 + (hash + step) % count));
        }
        const FIRST_BYTES: u64 = 0xf8 - 0x81;
        let ascending = |first: u64| first * 0x0101_0101_0101_0101 + 0x0001_0203_0405_0607;
        self.choose((0..FIRST_BYTES).map(|step| ascending(0x81 + (hash + step) % FIRST_BYTES) >> (64 - bits)))
    }

    /// The outermost lists and texts differ in length, so that their counts do. Those within them are brief.
    fn length(&mut self, brief: u64) -> usize {
        let lengths = if self.depth > 1 { brief..brief + 1 } else { brief + 1..u64::MAX };
        self.choose(lengths) as usize
    }
}

macro_rules! numbers {
    ($($method:ident $visit:ident $type:ty),*) => {$(
        fn $method<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value, Error> {
            visitor.$visit(self.number(<$type>::BITS) as $type)
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Slot<'_, '_> {
    type Error = Error;

    numbers! {
        deserialize_u8 visit_u8 u8, deserialize_u16 visit_u16 u16, deserialize_u32 visit_u32 u32,
        deserialize_u64 visit_u64 u64, deserialize_i8 visit_i8 i8, deserialize_i16 visit_i16 i16,
        deserialize_i32 visit_i32 i32, deserialize_i64 visit_i64 i64
    }

    serde::forward_to_deserialize_any! { f32 f64 char str bytes byte_buf unit unit_struct tuple_struct map identifier ignored_any }

    /// A float, which is all that asks for anything.
    fn deserialize_any<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_f64(self.number(16) as f64 / -7.0)
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_bool(!matches!(self.pin(), Some(Pin::Number(0))))
    }

    /// Bytes, as letters that ascend.
    fn deserialize_string<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value, Error> {
        let length = self.bits.map_or_else(|| self.length(3), |bits| bits / 8);
        let hash = self.hash();
        let first = self.first_free((0..26).map(|step| u64::from(b'a') + (hash + step) % 26)) as u8;
        visitor.visit_string((char::from(first)..='z').chain(('a'..='z').cycle()).take(length).collect())
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        if let Some(Pin::Absent) = self.pin() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value, Error> {
        let length = self.length(1);
        self.deserialize_tuple(length, visitor)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value, Error> {
        let steps = (0..length).map(|index| (format!("[{index}]"), None, index < SHOWN_ELEMENTS));
        visitor.visit_seq(Members(self, steps.collect::<Vec<_>>().into_iter()))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        mut self,
        name: &str,
        fields: &[&str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        let members = self.members(name, fields);
        self.depth += 1;
        visitor.visit_seq(Members(self, members))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        mut self,
        name: &str,
        variants: &[&str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        let (index, variant) = self.variant(name, variants)?;
        visitor.visit_enum(Variant(self.inner(format_args!(".{variant}"), None), index))
    }
}

/// The step to a field or an element, its width if a table states it, and whether it is shown.
type Steps = std::vec::IntoIter<(String, Option<usize>, bool)>;

impl Slot<'_, '_> {
    fn members(&self, structure: &str, fields: &[&str]) -> Steps {
        let table = self.composer.tables.iter().find(|table| table.name == structure);
        let step = |field: &&str| (format!(".{field}"), table.and_then(|table| table.field(field)?.bits), true);
        fields.iter().map(step).collect::<Vec<_>>().into_iter()
    }

    /// Unless one is pinned, any variant but the first, which is often stored as 0.
    fn variant(&self, name: &str, snake_case: &[&str]) -> Result<(u32, String), Error> {
        let capitalized = |word: &str| word[..1].to_uppercase() + &word[1..];
        let variants: Vec<String> = snake_case.iter().map(|name| name.split('_').map(capitalized).collect()).collect();
        let index = match self.pin() {
            Some(Pin::Variant(pinned)) => variants
                .iter()
                .position(|variant| variant == pinned)
                .ok_or_else(|| Error::custom(format!("{name} has no variant {pinned}")))?,
            _ => (self.hash() as usize).checked_rem(variants.len() - 1).map_or(0, |later| 1 + later),
        };
        Ok((index as u32, variants[index].clone()))
    }
}

struct Members<'c, 'a>(Slot<'c, 'a>, Steps);

impl<'de> de::SeqAccess<'de> for Members<'_, '_> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Error> {
        let Some((step, bits, is_shown)) = self.1.next() else { return Ok(None) };
        let mut member = self.0.inner(step, bits);
        member.is_shown &= is_shown;
        seed.deserialize(member).map(Some)
    }
}

struct Variant<'c, 'a>(Slot<'c, 'a>, u32);

impl<'de> de::EnumAccess<'de> for Variant<'_, '_> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Error> {
        Ok((seed.deserialize(U32Deserializer::new(self.1))?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Variant<'_, '_> {
    type Error = Error;

    fn unit_variant(self) -> Result<(), Error> {
        Ok(())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Error> {
        seed.deserialize(self.0)
    }

    fn tuple_variant<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value, Error> {
        de::Deserializer::deserialize_tuple(self.0, length, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, fields: &'static [&'static str], visitor: V) -> Result<V::Value, Error> {
        de::Deserializer::deserialize_struct(self.0, "", fields, visitor)
    }
}

//! From the text of a JSON document to its binary form.
//!
//! A document can have millions of values, so no tree of them is made, and no whole `JsonContainer`. Each value is
//! *staged* in the output as it is parsed, as a [`JsonDocument`] of its own. When a container ends, its staged values are
//! turned into its entries and its data where they lie.

use std::fmt;
use std::io::Cursor;
use std::ops::Range;

use binrw::BinWrite;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::{MAX_DEPTH, counted, length_size, little_endian};
use crate::describe::size;
use crate::innodb::layout::{
    JsonContainer, JsonDocument, JsonKeyEntry, JsonLiteral, JsonString, JsonType, JsonValue, JsonValueEntry, JsonWord,
};
use crate::{Error, Result};

pub(in crate::innodb::types) fn encode(text: &str, out: &mut Vec<u8>) -> Result<()> {
    let (start, mut parser) = (out.len(), serde_json::Deserializer::from_str(text));
    let parsed = Stager { out, depth: 0 }.deserialize(&mut parser).and_then(|()| parser.end());
    parsed.inspect_err(|_| out.truncate(start)).map_err(|error| match error.is_data() {
        true => Error::value(error),
        false => Error::value(error).context("not a JSON document"),
    })
}

/// Appends the next value of the text, after its type.
struct Stager<'o> {
    out: &'o mut Vec<u8>,
    depth: usize,
}

impl Stager<'_> {
    fn scalar<E: de::Error>(self, value: JsonValue) -> Result<(), E> {
        let end = self.out.len();
        write_at(end, &JsonDocument { value }, self.out).map_err(E::custom)
    }

    fn inner<E: de::Error>(&mut self) -> Result<Stager<'_>, E> {
        match self.depth {
            MAX_DEPTH => Err(E::custom(format_args!("JSON values nest deeper than {MAX_DEPTH}"))),
            depth => Ok(Stager { out: self.out, depth: depth + 1 }),
        }
    }
}

impl<'de> DeserializeSeed<'de> for Stager<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Stager<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        self.scalar(JsonValue::Literal(JsonLiteral::NULL))
    }

    fn visit_bool<E: de::Error>(self, flag: bool) -> Result<(), E> {
        self.scalar(JsonValue::Literal(if flag { JsonLiteral::TRUE } else { JsonLiteral::FALSE }))
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<(), E> {
        let narrow = number.try_into().map(JsonValue::Int16).or_else(|_| number.try_into().map(JsonValue::Int32));
        self.scalar(narrow.unwrap_or(JsonValue::Int64(number)))
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<(), E> {
        match number.try_into() {
            Ok(signed) => self.visit_i64(signed),
            Err(_) => self.scalar(JsonValue::Uint64(number)),
        }
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<(), E> {
        self.scalar(JsonValue::Double(number.to_bits()))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<(), E> {
        self.scalar(JsonValue::String(JsonString::from(text.as_bytes())))
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<(), A::Error> {
        let start = self.out.len();
        while items.next_element_seed(self.inner()?)?.is_some() {}
        lay_out([JsonType::SMALL_ARRAY, JsonType::LARGE_ARRAY], &Members::default(), start, self.out)
            .map_err(de::Error::custom)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<(), A::Error> {
        let (start, mut members) = (self.out.len(), Members::default());
        self.inner::<A::Error>()?;
        while let Some(key) = map.next_key::<String>()? {
            let staged = self.out.len();
            map.next_value_seed(self.inner()?)?;
            members.push(&key, staged..self.out.len()).map_err(de::Error::custom)?;
        }
        members.sort(start, self.out);
        lay_out([JsonType::SMALL_OBJECT, JsonType::LARGE_OBJECT], &members, start, self.out).map_err(de::Error::custom)
    }
}

/// The members of an object.
#[derive(Default)]
struct Members {
    /// Their keys, one after another.
    text: Vec<u8>,
    list: Vec<Member>,
}

/// Where a member's key is in the text, and where its value is staged.
struct Member {
    key: Range<u32>,
    value: Range<u32>,
}

impl Members {
    fn push(&mut self, key: &str, value: Range<usize>) -> Result<()> {
        let narrow = |range: Range<usize>| Ok::<_, Error>(fitted(range.start)?..fitted(range.end)?);
        let start = self.text.len();
        self.text.extend(key.as_bytes());
        self.list.push(Member { key: narrow(start..self.text.len())?, value: narrow(value)? });
        Ok(())
    }

    fn keys(&self) -> impl Iterator<Item = &[u8]> {
        self.list.iter().map(|member| &self.text[widened(&member.key)])
    }

    /// Puts the members, and their values from `start` on, in the server's order. Of equal keys the last remains.
    fn sort(&mut self, start: usize, out: &mut Vec<u8>) {
        let rank = |member: &Member| (member.key.len(), &self.text[widened(&member.key)]);
        if self.list.is_sorted_by(|left, right| rank(left) < rank(right)) {
            return;
        }
        self.list.sort_unstable_by_key(|member| (rank(member), std::cmp::Reverse(member.value.start)));
        self.list.dedup_by_key(|member| rank(member));
        // The longest value may be most of the document, so it is not copied.
        let longest = (0..self.list.len()).max_by_key(|&at| self.list[at].value.len()).unwrap_or(0);
        let copied =
            |members: &[Member]| members.iter().flat_map(|member| &out[widened(&member.value)]).copied().collect();
        let (before, after): (Vec<u8>, Vec<u8>) = (copied(&self.list[..longest]), copied(&self.list[longest + 1..]));
        let kept = widened(&self.list[longest].value);
        out.truncate(kept.end);
        out.splice(start..kept.start, before);
        out.extend(after);
    }
}

fn widened(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

fn fitted<T: TryFrom<usize>>(number: usize) -> Result<T> {
    number.try_into().map_err(|_| Error::value("a JSON key or document is too long"))
}

/// The type of the value that is staged at `at`, and where the rest of it lies.
fn staged(at: usize, out: &[u8]) -> Result<(JsonType, Range<usize>)> {
    let (kind, start) = (JsonType(out[at]), at + size::<JsonType>());
    let length = match kind {
        JsonType::LITERAL => size::<JsonLiteral>(),
        JsonType::INT16 => size::<i16>(),
        JsonType::INT32 => size::<i32>(),
        JsonType::INT64 | JsonType::UINT64 | JsonType::DOUBLE => size::<u64>(),
        JsonType::STRING => length_size(&out[start..])? + counted(&out[start..])?.len(),
        _ => {
            let word = JsonWord::size(kind.is_large());
            little_endian(&out[start + word..][..word]) as usize
        }
    };
    Ok((kind, start..start + length))
}

/// Makes the values that are staged from `start` on into one staged container: the small kind if that holds them.
fn lay_out([small, large]: [JsonType; 2], members: &Members, start: usize, out: &mut Vec<u8>) -> Result<()> {
    let (mut count, mut small_data, mut at) = (0, 0, start);
    while at < out.len() {
        let (kind, value) = staged(at, out)?;
        small_data += if kind.is_inline(false) { 0 } else { value.len() };
        (count, at) = (count + 1, value.end);
    }
    let keys_size: usize = members.keys().map(<[u8]>::len).sum();
    let is_large = JsonContainer::data_start(small, count) + keys_size + small_data > u16::MAX.into();
    let kind = if is_large { large } else { small };
    let word =
        |number| if is_large { fitted(number).map(JsonWord::Large) } else { fitted(number).map(JsonWord::Small) };

    // Offsets count from the origin. The values move out of the way of what comes before them.
    let origin = start + size::<JsonType>();
    let (mut end, staged_end) = (JsonContainer::data_start(kind, count), out.len());
    let mut at = origin + end + keys_size;
    out.resize(at + (staged_end - start), 0);
    out.copy_within(start..staged_end, at);

    for (index, key) in members.keys().enumerate() {
        let entry = JsonKeyEntry { offset: word(end)?, length: fitted(key.len())? };
        write_at(origin + JsonContainer::key_entry(kind, index), &entry, out)?;
        out[origin + end..][..key.len()].copy_from_slice(key);
        end += key.len();
    }
    for index in 0..count {
        let (of_value, value) = staged(at, out)?;
        at = value.end;
        let number = if of_value.is_inline(is_large) {
            little_endian(&out[value]) as usize
        } else {
            out.copy_within(value.clone(), origin + end);
            end += value.len();
            end - value.len()
        };
        let entry = JsonValueEntry { kind: of_value, value: word(number)? };
        write_at(origin + JsonContainer::value_entry(kind, count, index), &entry, out)?;
    }
    out.truncate(origin + end);
    write_at(start, &(kind, word(count)?, word(end)?), out)
}

fn write_at<T: for<'a> BinWrite<Args<'a> = ()>>(at: usize, structure: &T, out: &mut Vec<u8>) -> Result<()> {
    let mut stream = Cursor::new(out);
    stream.set_position(at as u64);
    Ok(structure.write_le(&mut stream)?)
}

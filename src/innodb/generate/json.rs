//! JSON documents with what their text does not tell: the types of SQL, and the room that partial updates left unused.

use std::fmt;
use std::io::Cursor;

use binrw::BinWrite;
use macro_rules_attribute::apply;

use crate::fuzz::{Typed, edited, shorter, without};
use crate::innodb::ColumnType;
use crate::innodb::layout::frm::FieldType;
use crate::innodb::layout::{
    JsonContainer, JsonDocument, JsonKeyEntry, JsonLiteral, JsonOpaque, JsonType, JsonValue, JsonValueEntry, JsonWord,
};
use crate::{Bytes, DateTime, Error, Result, Time, Value};

/// It displays as MySQL 8 prints it.
#[apply(model)]
pub(super) enum Json {
    Array(Vec<Member>),
    /// Its keys ascend by length, and then by their bytes.
    Object(Vec<Member>),
    /// A number that came from an UNSIGNED column, and so is stored as one.
    Unsigned(u32),
    #[cfg_attr(feature = "serde", serde(untagged))]
    Scalar(Typed),
}

#[apply(model)]
pub(super) struct Member {
    /// Empty in an array.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "String::is_empty"))]
    key: String,
    value: Json,
    /// What partial updates did to it. Only playing a step sets these.
    #[cfg_attr(feature = "serde", serde(skip))]
    is_removed: bool,
    #[cfg_attr(feature = "serde", serde(skip))]
    stale: Bytes,
}

impl From<Value<'static>> for Json {
    fn from(value: Value<'static>) -> Self {
        Self::Scalar(Typed(value))
    }
}

impl Member {
    pub(super) fn new(key: &str, value: Json) -> Self {
        Self { key: key.to_owned(), value, is_removed: false, stale: Bytes::default() }
    }

    /// Its value's type and bytes.
    fn written(&self) -> Result<(JsonType, Vec<u8>)> {
        let (value, mut stream) = (self.value.declared()?, Cursor::new(Vec::new()));
        value.write(&mut stream)?;
        Ok((value.kind(), stream.into_inner()))
    }

    /// What it takes among its container's data: `bytes` unless they fit its entry, then the rest of earlier values.
    fn room(&self, (kind, bytes): &(JsonType, Vec<u8>), in_large: bool) -> Vec<u8> {
        let current = if kind.is_inline(in_large) { &[][..] } else { bytes };
        [current, self.stale.get(current.len()..).unwrap_or_default()].concat()
    }
}

impl Json {
    /// Replaces or removes a member where it lies, so that the document keeps its length if the new value fits.
    pub(super) fn patch(&mut self, member: usize, value: Option<&Self>) -> Result<()> {
        let (Self::Array(members) | Self::Object(members)) = self else { return Ok(()) };
        let mut present: Vec<&mut Member> = members.iter_mut().filter(|member| !member.is_removed).collect();
        let Some(member) = member.checked_rem(present.len()).map(|position| present.swap_remove(position)) else {
            return Ok(());
        };
        member.stale = member.room(&member.written()?, false).into();
        match value {
            Some(value) => member.value = value.clone(),
            None => member.is_removed = true,
        }
        Ok(())
    }

    pub(super) fn has_string_over(&self, bytes: usize) -> bool {
        match self {
            Self::Array(members) | Self::Object(members) => members.iter().any(|it| it.value.has_string_over(bytes)),
            Self::Unsigned(_) => false,
            Self::Scalar(Typed(value)) => value.as_str().is_some_and(|text| text.len() > bytes),
        }
    }

    pub(super) fn smaller(&self) -> Vec<Self> {
        let within = |members: &Vec<Member>, container: fn(Vec<Member>) -> Self| {
            let with_smaller = |position: usize| {
                let with = move |value| edited(members, |members| members[position].value = value);
                members[position].value.smaller().into_iter().map(with)
            };
            let lists =
                without(members, members.len(), |members| members).chain((0..members.len()).flat_map(with_smaller));
            members.iter().map(|member| member.value.clone()).chain(lists.map(container)).collect()
        };
        let smaller: Vec<Self> = match self {
            Self::Scalar(Typed(Value::Null)) => return Vec::new(),
            Self::Scalar(Typed(value)) => shorter(value).into_iter().map(Self::from).collect(),
            Self::Unsigned(number) => vec![Value::from(*number).into()],
            Self::Array(members) => within(members, Self::Array),
            Self::Object(members) => within(members, Self::Object),
        };
        [Value::Null.into()].into_iter().chain(smaller).collect()
    }

    pub(super) fn encode(&self, out: &mut Vec<u8>) -> Result<()> {
        Ok(JsonDocument { value: self.declared()? }.write(&mut Cursor::new(out))?)
    }

    fn declared(&self) -> Result<JsonValue> {
        Ok(match self {
            Self::Array(members) => {
                JsonValue::Array(container([JsonType::SMALL_ARRAY, JsonType::LARGE_ARRAY], members)?)
            }
            Self::Object(members) if members.is_sorted_by(|a, b| (a.key.len(), &a.key) < (b.key.len(), &b.key)) => {
                JsonValue::Object(container([JsonType::SMALL_OBJECT, JsonType::LARGE_OBJECT], members)?)
            }
            Self::Object(_) => return Err(Error::value("expected JSON keys in the order in which they are stored")),
            &Self::Unsigned(number) => number.try_into().map_or(JsonValue::Uint32(number), JsonValue::Uint16),
            Self::Scalar(Typed(value)) => scalar(value)?,
        })
    }
}

fn scalar(value: &Value<'_>) -> Result<JsonValue> {
    let opaque = |field_type, bytes: &[u8]| JsonValue::Opaque(JsonOpaque { field_type, content: bytes.into() });
    Ok(match *value {
        Value::Null => JsonValue::Literal(JsonLiteral::NULL),
        Value::Bool(flag) => JsonValue::Literal(if flag { JsonLiteral::TRUE } else { JsonLiteral::FALSE }),
        Value::Integer(number) if let Ok(number) = number.try_into() => JsonValue::Int16(number),
        Value::Integer(number) if let Ok(number) = number.try_into() => JsonValue::Int32(number),
        Value::Integer(number) if let Ok(number) = number.try_into() => JsonValue::Int64(number),
        Value::Integer(number) if let Ok(number) = number.try_into() => JsonValue::Uint64(number),
        Value::Float(number) => JsonValue::Double(number.to_bits()),
        Value::Text(ref text) => JsonValue::String(text.as_bytes().into()),
        Value::Decimal(ref decimal) => {
            let scale = decimal.fraction().len() as u8;
            let precision = decimal.integer().len() as u8 + scale;
            let mut bytes = vec![precision, scale];
            ColumnType::Decimal { precision, scale }.encode(value, &mut bytes)?;
            opaque(FieldType::NEWDECIMAL, &bytes)
        }
        Value::Date(date) => {
            opaque(FieldType::DATE, &packed(ColumnType::DateTime(6), &DateTime { date, time: Time::default() }.into())?)
        }
        Value::Time(_) => opaque(FieldType::TIME, &packed(ColumnType::Time(6), value)?),
        Value::DateTime(_) => opaque(FieldType::DATETIME, &packed(ColumnType::DateTime(6), value)?),
        _ => return Err(value.is_not("a value that JSON holds")),
    })
}

/// A time is the number that a column would hold, but signed and little-endian.
fn packed(kind: ColumnType, value: &Value<'_>) -> Result<[u8; 8]> {
    let mut stored = Vec::new();
    kind.encode(value, &mut stored)?;
    let unsigned = stored.iter().fold(0, |number, &byte| number << 8 | u64::from(byte));
    Ok(unsigned.wrapping_sub(1 << (8 * stored.len() - 1)).to_le_bytes())
}

/// The container of the first of `kinds` whose offsets reach far enough.
fn container(kinds: [JsonType; 2], members: &[Member]) -> Result<JsonContainer> {
    let written = members.iter().map(Member::written).collect::<Result<Vec<_>>>()?;
    kinds
        .into_iter()
        .find_map(|kind| lay_out(kind, members, &written))
        .ok_or_else(|| Error::value("a JSON key is too long"))
}

/// A removed member has no entries, but its key and value stay where they were.
fn lay_out(kind: JsonType, members: &[Member], written: &[(JsonType, Vec<u8>)]) -> Option<JsonContainer> {
    let large = kind.is_large();
    let word = |number: usize| {
        if large { number.try_into().ok().map(JsonWord::Large) } else { number.try_into().ok().map(JsonWord::Small) }
    };
    let count = members.iter().filter(|member| !member.is_removed).count();
    let start = JsonContainer::data_start(kind, count);
    let (mut keys, mut values) = (Vec::new(), Vec::new());
    let mut data = vec![0; JsonContainer::data_start(kind, members.len()) - start];
    for member in members.iter().filter(|_| kind.is_object()) {
        let entry = JsonKeyEntry { offset: word(start + data.len())?, length: member.key.len().try_into().ok()? };
        keys.extend((!member.is_removed).then_some(entry));
        data.extend(member.key.bytes());
    }
    for (member, written @ (kind, bytes)) in members.iter().zip(written) {
        let inline = || bytes.iter().rfold(0, |number, &byte| number << 8 | usize::from(byte));
        let value = word(if kind.is_inline(large) { inline() } else { start + data.len() })?;
        values.extend((!member.is_removed).then_some(JsonValueEntry { kind: *kind, value }));
        data.extend(member.room(written, large));
    }
    Some(JsonContainer { count: word(count)?, size: word(start + data.len())?, keys, values, data: data.into() })
}

impl fmt::Display for Json {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (members, open, close) = match self {
            Self::Array(members) => (members, '[', ']'),
            Self::Object(members) => (members, '{', '}'),
            Self::Unsigned(number) => return write!(f, "{number}"),
            Self::Scalar(Typed(value)) => {
                return match value {
                    Value::Null => f.write_str("null"),
                    Value::Bool(flag) => write!(f, "{flag}"),
                    Value::Float(number) => write!(f, "{number:?}"),
                    Value::Integer(_) | Value::Decimal(_) => write!(f, "{value}"),
                    _ => write!(f, "{}", serde_json::Value::from(value.to_string())),
                };
            }
        };
        write!(f, "{open}")?;
        for (position, member) in members.iter().filter(|member| !member.is_removed).enumerate() {
            f.write_str(if position > 0 { ", " } else { "" })?;
            if open == '{' {
                write!(f, "{}: ", serde_json::Value::from(member.key.as_str()))?;
            }
            write!(f, "{}", member.value)?;
        }
        write!(f, "{close}")
    }
}

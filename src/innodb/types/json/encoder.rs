//! From the text of a JSON document to its binary form.

use std::io::Cursor;

use binrw::BinWrite;
use serde_json::Value as Json;

use super::MAX_DEPTH;
use crate::innodb::layout::{
    JsonContainer, JsonDocument, JsonKeyEntry, JsonLiteral, JsonType, JsonValue, JsonValueEntry, JsonWord,
};
use crate::{Error, Result};

pub(in crate::innodb::types) fn encode(text: &str, out: &mut Vec<u8>) -> Result<()> {
    let json = serde_json::from_str(text).map_err(|error| Error::value(error).context("not a JSON document"))?;
    let mut stream = Cursor::new(out);
    stream.set_position(stream.get_ref().len() as u64);
    Ok(JsonDocument { value: value(&json, 0)? }.write(&mut stream)?)
}

fn value(json: &Json, depth: usize) -> Result<JsonValue> {
    Ok(match json {
        Json::Null => JsonValue::Literal(JsonLiteral::NULL),
        Json::Bool(flag) => JsonValue::Literal(if *flag { JsonLiteral::TRUE } else { JsonLiteral::FALSE }),
        Json::Number(number) => match (number.as_i64(), number.as_u64()) {
            (Some(number), _) if let Ok(number) = number.try_into() => JsonValue::Int16(number),
            (Some(number), _) if let Ok(number) = number.try_into() => JsonValue::Int32(number),
            (Some(number), _) => JsonValue::Int64(number),
            (_, Some(number)) => JsonValue::Uint64(number),
            _ => JsonValue::Double(number.as_f64().unwrap_or_default().to_bits()),
        },
        Json::String(text) => JsonValue::String(text.as_bytes().into()),
        _ if depth == MAX_DEPTH => {
            return Err(Error::value(format_args!("JSON values nest deeper than {MAX_DEPTH}")));
        }
        Json::Array(items) => {
            JsonValue::Array(container([JsonType::SMALL_ARRAY, JsonType::LARGE_ARRAY], &[], items.iter(), depth + 1)?)
        }
        Json::Object(members) => {
            let mut keys: Vec<&str> = members.keys().map(String::as_str).collect();
            keys.sort_by_key(|&key| (key.len(), key));
            let (kinds, values) =
                ([JsonType::SMALL_OBJECT, JsonType::LARGE_OBJECT], keys.iter().map(|&key| &members[key]));
            JsonValue::Object(container(kinds, &keys, values, depth + 1)?)
        }
    })
}

/// The container of the first of `kinds` that holds everything.
fn container<'a>(
    kinds: [JsonType; 2],
    keys: &[&str],
    values: impl Iterator<Item = &'a Json>,
    depth: usize,
) -> Result<JsonContainer> {
    let written = |json| {
        let (value, mut stream) = (value(json, depth)?, Cursor::new(Vec::new()));
        value.write(&mut stream)?;
        Ok((value.kind(), stream.into_inner()))
    };
    let values = values.map(written).collect::<Result<Vec<_>>>()?;
    kinds
        .into_iter()
        .find_map(|kind| lay_out(kind, keys, &values))
        .ok_or_else(|| Error::value("a JSON key is too long"))
}

/// `None` if an offset or a key's length does not fit.
fn lay_out(kind: JsonType, keys: &[&str], values: &[(JsonType, Vec<u8>)]) -> Option<JsonContainer> {
    let word = |number: usize| match kind.is_large() {
        true => number.try_into().ok().map(JsonWord::Large),
        false => number.try_into().ok().map(JsonWord::Small),
    };
    let (start, mut data) = (JsonContainer::data_start(kind, values.len()), Vec::new());
    let mut append = |bytes: &[u8]| word(start + data.len()).inspect(|_| data.extend_from_slice(bytes));

    let key_entry =
        |key: &&str| Some(JsonKeyEntry { offset: append(key.as_bytes())?, length: key.len().try_into().ok()? });
    let keys = keys.iter().map(key_entry).collect::<Option<_>>()?;
    let value_entry = |(of_value, bytes): &(JsonType, Vec<u8>)| {
        let value = if of_value.is_inline(kind.is_large()) {
            word(super::little_endian(bytes) as usize)
        } else {
            append(bytes)
        };
        Some(JsonValueEntry { kind: *of_value, value: value? })
    };
    let values: Vec<_> = values.iter().map(value_entry).collect::<Option<_>>()?;
    Some(JsonContainer { count: word(values.len())?, size: word(start + data.len())?, keys, values, data: data.into() })
}

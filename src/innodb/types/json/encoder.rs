//! From the text of a JSON document to its binary form.

use serde_json::Value as Json;

use super::*;

pub(in crate::innodb::types) fn encode(text: &str, out: &mut Vec<u8>) -> Result<()> {
    let json = serde_json::from_str(text).map_err(|error| Error::value(error).context("not a JSON document"))?;
    let (kind, bytes) = value(&json, 0)?;
    out.push(kind);
    out.extend(bytes);
    Ok(())
}

fn value(json: &Json, depth: usize) -> Result<(u8, Vec<u8>)> {
    let literal =
        |value| (LITERAL, LITERALS.iter().position(|known| *known == value).map(|at| at as u8).into_iter().collect());
    Ok(match json {
        Json::Null => literal(Value::Null),
        Json::Bool(flag) => literal(Value::Bool(*flag)),
        Json::Number(number) => match (number.as_i64(), number.as_u64()) {
            (Some(number), _) if let Ok(number) = i16::try_from(number) => (INT16, number.to_le_bytes().into()),
            (Some(number), _) if let Ok(number) = i32::try_from(number) => (INT32, number.to_le_bytes().into()),
            (Some(number), _) => (INT64, number.to_le_bytes().into()),
            (_, Some(number)) => (UINT64, number.to_le_bytes().into()),
            _ => (DOUBLE, number.as_f64().unwrap_or_default().to_le_bytes().into()),
        },
        Json::String(text) => {
            let (mut bytes, mut length) = (Vec::new(), text.len());
            while length >= MORE.into() {
                bytes.push(length as u8 | MORE);
                length >>= 7;
            }
            (STRING, [&bytes[..], &[length as u8], text.as_bytes()].concat())
        }
        _ if depth == MAX_DEPTH => {
            return Err(Error::value(format_args!("JSON values nest deeper than {MAX_DEPTH}")));
        }
        Json::Array(items) => container([SMALL_ARRAY, LARGE_ARRAY], &[], items.iter(), depth + 1)?,
        Json::Object(members) => {
            let mut keys: Vec<&str> = members.keys().map(String::as_str).collect();
            keys.sort_by_key(|&key| (key.len(), key));
            container([SMALL_OBJECT, LARGE_OBJECT], &keys, keys.iter().map(|&key| &members[key]), depth + 1)?
        }
    })
}

fn container<'a>(
    kinds: [u8; 2],
    keys: &[&str],
    values: impl Iterator<Item = &'a Json>,
    depth: usize,
) -> Result<(u8, Vec<u8>)> {
    let values = values.map(|json| value(json, depth)).collect::<Result<Vec<_>>>()?;
    let mut forms = kinds.into_iter().zip([2, 4]);
    forms
        .find_map(|(kind, width)| Some((kind, lay_out(keys, &values, width)?)))
        .ok_or_else(|| Error::value("a JSON key is too long"))
}

/// The container with offsets of `width` bytes, if everything fits them.
fn lay_out(keys: &[&str], values: &[(u8, Vec<u8>)], width: usize) -> Option<Vec<u8>> {
    let word = |number: usize, size: usize| {
        let bytes = (number as u64).to_le_bytes();
        bytes[size..].iter().all(|&byte| byte == 0).then(|| bytes[..size].to_vec())
    };
    let start = 2 * width + keys.len() * (width + KEY_LENGTH_SIZE) + values.len() * (1 + width);
    let (mut entries, mut data) = (Vec::new(), Vec::new());
    for key in keys {
        entries.extend([word(start + data.len(), width)?, word(key.len(), KEY_LENGTH_SIZE)?].concat());
        data.extend(key.bytes());
    }
    for (kind, bytes) in values {
        entries.push(*kind);
        if is_inline(*kind, width) {
            entries.extend(bytes.iter().chain(&[0; 4]).take(width));
        } else {
            entries.extend(word(start + data.len(), width)?);
            data.extend(bytes);
        }
    }
    Some([word(values.len(), width)?, word(start + data.len(), width)?, entries, data].concat())
}

//! Text, bytes, ENUM and SET.

use std::borrow::Cow;

use super::Charset;
use super::integer::unsigned;
use crate::bytes::trim_end;
use crate::innodb::layout::Style;
use crate::{Error, Result, Value};

/// CHAR loses its pad.
#[inline]
pub(super) fn decode_padded(charset: Charset, bytes: &[u8]) -> Result<Cow<'_, str>> {
    match charset.min_bytes() {
        1 => charset.decode(trim_end(bytes, b' ')),
        _ => Ok(charset.decode(bytes)?.trim_end_matches(' ').to_owned().into()),
    }
}

/// Appends the value if it is within both limits.
#[inline]
pub(super) fn encode(
    charset: Charset,
    most_characters: usize,
    most_bytes: usize,
    value: &Value<'_>,
    out: &mut Vec<u8>,
) -> Result<()> {
    let bytes = if charset.is_binary() { value.to_binary()? } else { charset.encode(value.to_text()?)? };
    if bytes.len() > most_characters.min(most_bytes) {
        let characters =
            value.as_str().filter(|_| !charset.is_binary()).map_or(bytes.len(), |text| text.chars().count());
        let (most, found, unit) = match bytes.len() > most_bytes {
            true => (most_bytes, bytes.len(), "bytes"),
            false => (most_characters, characters, if charset.is_binary() { "bytes" } else { "characters" }),
        };
        if found > most {
            return Err(Error::value(format_args!("expected at most {most} {unit}, found {found}")));
        }
    }
    out.extend_from_slice(&bytes);
    Ok(())
}

/// A new-style record pads only to one byte a character, if the character set has characters that short.
#[inline]
pub(super) fn encode_padded(
    charset: Charset,
    length: usize,
    style: Style,
    value: &Value<'_>,
    out: &mut Vec<u8>,
) -> Result<()> {
    let start = out.len();
    encode(charset, length, usize::MAX, value, out)?;
    let size = out.len() - start;
    let padded =
        if style == Style::New && charset.min_bytes() == 1 { length } else { length * charset.max_bytes() as usize };
    match *if charset.is_binary() { Cow::Borrowed(&[0][..]) } else { charset.encode(" ")? } {
        [pad] => out.resize(out.len() + padded.saturating_sub(size), pad),
        ref pad => out.extend(pad.iter().cycle().take(padded.saturating_sub(size))),
    }
    Ok(())
}

/// Labels count from 1. The server stores 0 for a value that it could not take, and shows that as empty.
pub(super) fn decode_enum<'a>(labels: &'a [String], bytes: &[u8]) -> Result<&'a str> {
    let Some(index) = (unsigned(bytes) as usize).checked_sub(1) else { return Ok("") };
    labels
        .get(index)
        .map(String::as_str)
        .ok_or_else(|| Error::expected(format_args!("one of {} labels", labels.len()), index + 1))
}

pub(super) fn exact_position(labels: &[String]) -> impl Fn(&str) -> Option<usize> {
    |text| labels.iter().position(|label| label == text)
}

pub(super) fn enum_number(position: impl Fn(&str) -> Option<usize>, value: &Value<'_>) -> Result<u64> {
    let text = value.to_text()?;
    let number = position(text).map(|index| index as u64 + 1);
    number.or(text.is_empty().then_some(0)).ok_or_else(|| value.is_not("a label of the ENUM"))
}

pub(super) fn decode_set<'a>(labels: &'a [String], bytes: &[u8]) -> Result<Cow<'a, str>> {
    let bits = unsigned(bytes);
    if bits.unbounded_shr(labels.len() as u32) != 0 {
        return Err(Error::expected(
            format_args!("a set of {} labels", labels.len()),
            format_args!("the bits {bits:#x}"),
        ));
    }
    let mut members =
        labels.iter().enumerate().filter(|(index, _)| bits >> index & 1 != 0).map(|(_, label)| label.as_str());
    let first = members.next().unwrap_or_default().into();
    Ok(members
        .fold(first, |joined: Cow<'_, str>, label| if joined.is_empty() { label.into() } else { joined + "," + label }))
}

pub(super) fn set_bits(position: impl Fn(&str) -> Option<usize>, value: &Value<'_>) -> Result<u64> {
    let bit = |member: &str| position(member).map(|index| 1 << index);
    let mut members = value.to_text()?.split(',').filter(|member| !member.is_empty());
    members.try_fold(0, |bits, member| Some(bits | bit(member)?)).ok_or_else(|| value.is_not("labels of the SET"))
}

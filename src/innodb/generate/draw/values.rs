//! Draws values, already in the form in which a reader gives them back.

use arbitrary::{Result, Unstructured};

use crate::fuzz::{Random, edgy, one_in};
use crate::innodb::generate::alphabets::alphabets;
use crate::innodb::generate::description::Declared;
use crate::innodb::{Charset, ColumnType};
use crate::{Date, DateTime, Decimal, Time, Value};

/// Where one length byte becomes two, and where a column's limit does.
pub(crate) const LENGTH_EDGES: &[usize] = &[1, 127, 128, 255, 256];
pub(super) const MAX_INLINE: usize = 300;

/// Many bytes for the price of a few.
pub(crate) fn filler(length: usize, u: &mut Unstructured<'_>) -> Result<Vec<u8>> {
    Ok(Random(u16::into(u.arbitrary()?)).bytes(length))
}

pub(super) fn value(column: &Declared, page_size: Option<usize>, u: &mut Unstructured<'_>) -> Result<Value<'static>> {
    Ok(match column.kind {
        ColumnType::Integer { bytes, unsigned } => {
            Value::Integer(i128::from(bits(8 * bytes, u)?) - if unsigned { 0 } else { 1 << (8 * bytes - 1) })
        }
        ColumnType::Bit(count) => bits(count, u)?.into(),
        ColumnType::Decimal { precision, scale } => decimal(precision, scale, u)?.into(),
        ColumnType::Float => Some(u.arbitrary::<f32>()?).filter(|float| float.is_normal()).unwrap_or(0.0).into(),
        ColumnType::Double => Some(u.arbitrary::<f64>()?).filter(|float| float.is_normal()).unwrap_or(0.0).into(),
        ColumnType::Year => {
            Some(1900 + u16::from(u.arbitrary::<u8>()?)).filter(|&year| year > 1900).unwrap_or(0).into()
        }
        ColumnType::Date => date(u)?.into(),
        ColumnType::Time(digits) | ColumnType::OldTime(digits) => {
            let time = time(838, digits, u)?;
            Time { negative: time.micros() != 0 && u.arbitrary()?, ..time }.into()
        }
        ColumnType::DateTime(digits) | ColumnType::OldDateTime(digits) => {
            DateTime { date: date(u)?, time: time(23, digits, u)? }.into()
        }
        ColumnType::Timestamp(digits) | ColumnType::OldTimestamp(digits) => {
            let date = Date::from_unix_days(edgy(u, 1..=24_854, &[])? as i64).unwrap_or_default();
            DateTime { date, time: time(23, digits, u)? }.into()
        }
        ColumnType::Char(length, Charset::BINARY) => filler(length.into(), u)?.into(),
        ColumnType::Char(most, charset) => string(charset, most.into(), u)?,
        ColumnType::VarChar(most, charset) => string(charset, most.into(), u)?,
        ColumnType::Text(size, charset) => {
            let most = (size.max_bytes() / charset.max_bytes()) as usize;
            match page_size {
                Some(page_size) if one_in(u, 12)? => {
                    of_length(charset, u.int_in_range(page_size / 2..=2 * page_size)?.min(most), u)?
                }
                _ => string(charset, most.min(MAX_INLINE), u)?,
            }
        }
        ColumnType::Enum(ref labels) => u.choose(labels)?.clone().into(),
        ColumnType::Set(ref labels) => {
            let members = bits(labels.len() as u8, u)?;
            labels
                .iter()
                .enumerate()
                .filter(|(bit, _)| members >> bit & 1 != 0)
                .map(|(_, label)| label.as_str())
                .collect::<Vec<_>>()
                .join(",")
                .into()
        }
        ColumnType::Vector(dimensions) => filler(dimensions.into(), u)?
            .into_iter()
            .flat_map(|byte| f32::from(byte).to_le_bytes())
            .collect::<Vec<_>>()
            .into(),
        // The others have a structure of their own, or are not drawn.
        _ => Value::Null,
    })
}

/// A number of so many bits, often at an end or in the middle, where a signed one is zero.
pub(super) fn bits(count: u8, u: &mut Unstructured<'_>) -> Result<u64> {
    let most = u64::MAX >> (64 - count);
    if one_in(u, 2)? { u.choose(&[0, most / 2, most / 2 + 1, most]).copied() } else { u.int_in_range(0..=most) }
}

pub(super) fn decimal(precision: u8, scale: u8, u: &mut Unstructured<'_>) -> Result<Decimal> {
    let (nines, zeros) = (one_in(u, 4)?, edgy(u, 0..=precision.into(), &[])?);
    let mut digits = filler(precision.into(), u)?;
    digits.iter_mut().for_each(|digit| *digit = if nines { b'9' } else { b'0' + *digit % 10 });
    digits[..zeros].fill(b'0');
    let (integer, fraction) = digits.split_at((precision - scale).into());
    Ok(Decimal::from_digits(u.arbitrary()?, integer, fraction))
}

pub(super) fn date(u: &mut Unstructured<'_>) -> Result<Date> {
    if one_in(u, 10)? {
        return Ok(Date::default());
    }
    Ok(Date {
        year: edgy(u, 1000..=9999, &[1970])? as i16,
        month: u.int_in_range(1..=12)?,
        day: u.int_in_range(1..=28)?,
    })
}

pub(super) fn time(max_hour: usize, precision: u8, u: &mut Unstructured<'_>) -> Result<Time> {
    let (hour, minute, second) = (edgy(u, 0..=max_hour, &[])? as u16, u.int_in_range(0..=59)?, u.int_in_range(0..=59)?);
    let fraction = edgy(u, 0..=10usize.pow(precision.into()) - 1, &[1])? as u32;
    Ok(Time {
        negative: false,
        hour,
        minute,
        second,
        microsecond: fraction * 10u32.pow((6 - precision).into()),
        precision,
    })
}

pub(super) fn string(charset: Charset, most: usize, u: &mut Unstructured<'_>) -> Result<Value<'static>> {
    let length = if one_in(u, 2)? { edgy(u, 0..=most, LENGTH_EDGES)? } else { u.int_in_range(0..=most.min(12))? };
    of_length(charset, length, u)
}

pub(super) fn of_length(charset: Charset, length: usize, u: &mut Unstructured<'_>) -> Result<Value<'static>> {
    let bytes = filler(length, u)?;
    if charset.is_binary() {
        return Ok(bytes.into());
    }
    let alphabet = alphabets().iter().find(|(known, _)| *known == charset).map_or(&[][..], |(_, special)| special);
    let special = if one_in(u, 2)? { alphabet } else { &[] };
    let character = |byte: u8| special.get(usize::from(byte % 16)).copied().unwrap_or((b'a' + byte % 26).into());
    Ok(bytes.into_iter().map(character).collect::<String>().into())
}

//! Draws values, already in the form in which a reader gives them back.

use arbitrary::{Result, Unstructured};

use super::{Config, refused};
use crate::fuzz::{Random, edgy, one_in};
use crate::innodb::{Charset, Column, ColumnType, Schema};
use crate::{Date, DateTime, Decimal, Time, Value};

/// Each character set that is drawn, and characters in it that trip readers up.
pub(super) const ALPHABETS: &[(&str, &str)] = &[
    ("utf8mb4", "é漢😀\"\n"),
    ("latin1", "é€ÿ\\\t"),
    ("ascii", ",'\0"),
    ("utf8mb3", "é漢я"),
    ("utf16", "漢😀"),
    ("ucs2", "é漢"),
    ("utf32", "é😀"),
    ("gbk", "汉字"),
    ("sjis", "日本"),
    ("cp1251", "яЖ"),
];

/// Where one length byte becomes two, and where a column's limit does.
pub(super) const LENGTH_EDGES: &[usize] = &[1, 127, 128, 255, 256];
const MAX_INLINE: usize = 300;

/// Rows whose first column counts in key order.
pub(super) struct RowSource<'a> {
    schema: &'a Schema,
    /// The page size, if values may go off the page.
    page_size: Option<usize>,
    forced_page_size: usize,
    count: usize,
    step: usize,
}

impl<'a> RowSource<'a> {
    pub(super) fn new(
        schema: &'a Schema,
        config: &Config,
        page_size: usize,
        count: usize,
        u: &mut Unstructured<'_>,
    ) -> Result<Self> {
        let step = u.int_in_range(1..=(1 << 30) / count.clamp(1, 1 << 30))?;
        Ok(Self { schema, page_size: config.off_page.then_some(page_size), forced_page_size: page_size, count, step })
    }

    pub(super) fn draw(
        &mut self,
        number: usize,
        force_off_page: bool,
        u: &mut Unstructured<'_>,
    ) -> Result<Vec<Value<'static>>> {
        let descending = self.schema.clustered_index().is_some_and(|index| index.parts[0].descending);
        let counter = (if descending { self.count - 1 - number } else { number } * self.step) as u32;
        let first = match self.schema.columns[0].kind {
            ColumnType::Integer { unsigned: false, .. } => (i64::from(counter) - (1 << 29)).into(),
            ColumnType::VarChar(most, _) => {
                let length = edgy(u, size_of_val(&counter)..=most.into(), LENGTH_EDGES)?;
                [&counter.to_be_bytes()[..], &filler(length - size_of_val(&counter), u)?].concat().into()
            }
            _ => counter.into(),
        };
        let mut row = vec![first];
        for column in &self.schema.columns[1..] {
            row.push(match column.name.as_str() {
                "body" if force_off_page => filler(self.forced_page_size, u)?.into(),
                _ => draw(column, self.page_size, u)?,
            });
        }
        Ok(row)
    }
}

/// Many bytes for the price of one.
pub(super) fn filler(length: usize, u: &mut Unstructured<'_>) -> Result<Vec<u8>> {
    Ok(Random(u8::into(u.arbitrary()?)).bytes(length))
}

/// A value for the column. With a page size, it may be long enough to go off such a page.
pub(super) fn draw(column: &Column, page_size: Option<usize>, u: &mut Unstructured<'_>) -> Result<Value<'static>> {
    if column.nullable && one_in(u, 4)? {
        return Ok(Value::Null);
    }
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
        ColumnType::Geometry => {
            const POINT: &[u8] = b"\0\0\0\0\x01\x01\0\0\0";
            let [x, y] = u.arbitrary::<[i8; 2]>()?.map(|coordinate| f64::from(coordinate).to_le_bytes());
            [POINT, &x, &y].concat().into()
        }
        ColumnType::Vector(dimensions) => filler(dimensions.into(), u)?
            .into_iter()
            .flat_map(|byte| f32::from(byte).to_le_bytes())
            .collect::<Vec<_>>()
            .into(),
        ColumnType::Json => json(3, page_size.is_some(), u)?.into(),
        ColumnType::Uuid | ColumnType::OldUuid => {
            format!("{:08x}-0000-4000-8000-{:012x}", bits(32, u)?, bits(48, u)?).into()
        }
        ColumnType::Inet4 | ColumnType::Inet6 => {
            let size = if column.kind == ColumnType::Inet4 { 4 } else { 16 };
            column.kind.decode(&crate::fuzz::bytes_exactly(u, size)?).map_err(refused)?.into_owned()
        }
        ColumnType::Compressed(ref plain) => draw(&Column::new("", (**plain).clone()), page_size, u)?,
    })
}

/// A number of so many bits, often at an end or in the middle, where a signed one is zero.
fn bits(count: u8, u: &mut Unstructured<'_>) -> Result<u64> {
    let most = u64::MAX >> (64 - count);
    if one_in(u, 2)? { u.choose(&[0, most / 2, most / 2 + 1, most]).copied() } else { u.int_in_range(0..=most) }
}

fn decimal(precision: u8, scale: u8, u: &mut Unstructured<'_>) -> Result<Decimal> {
    let (nines, zeros) = (one_in(u, 4)?, edgy(u, 0..=precision.into(), &[])?);
    let mut digits = filler(precision.into(), u)?;
    digits.iter_mut().for_each(|digit| *digit = if nines { b'9' } else { b'0' + *digit % 10 });
    digits[..zeros].fill(b'0');
    let (integer, fraction) = digits.split_at((precision - scale).into());
    Ok(Decimal::from_digits(u.arbitrary()?, integer, fraction))
}

fn date(u: &mut Unstructured<'_>) -> Result<Date> {
    if one_in(u, 10)? {
        return Ok(Date::default());
    }
    Ok(Date {
        year: edgy(u, 1000..=9999, &[1970])? as i16,
        month: u.int_in_range(1..=12)?,
        day: u.int_in_range(1..=28)?,
    })
}

fn time(max_hour: usize, precision: u8, u: &mut Unstructured<'_>) -> Result<Time> {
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

fn string(charset: Charset, most: usize, u: &mut Unstructured<'_>) -> Result<Value<'static>> {
    let length = if one_in(u, 2)? { edgy(u, 0..=most, LENGTH_EDGES)? } else { u.int_in_range(0..=most.min(12))? };
    of_length(charset, length, u)
}

fn of_length(charset: Charset, length: usize, u: &mut Unstructured<'_>) -> Result<Value<'static>> {
    let bytes = filler(length, u)?;
    if charset.is_binary() {
        return Ok(bytes.into());
    }
    let mut special = Vec::new();
    if one_in(u, 2)? {
        for (name, alphabet) in ALPHABETS {
            special.extend(
                alphabet
                    .chars()
                    .filter(|_| name.parse::<Charset>().map_err(refused).is_ok_and(|named| named == charset)),
            );
        }
    }
    let character = |byte: u8| special.get(usize::from(byte % 16)).copied().unwrap_or((b'a' + byte % 26).into());
    Ok(bytes.into_iter().map(character).collect::<String>().into())
}

/// A document as the server prints it, with its keys in stored order.
fn json(depth: usize, large: bool, u: &mut Unstructured<'_>) -> Result<String> {
    let items = |u: &mut Unstructured<'_>| {
        (0..u.int_in_range(0..=3)?).map(|_| json(depth - 1, large, u)).collect::<Result<Vec<_>>>()
    };
    Ok(match u.int_in_range(0..=if depth == 0 { 3 } else { 7 })? {
        0 => u.choose(&["null", "true", "false", "-1", "0.5", "18446744073709551615"])?.to_string(),
        1 => (bits(64, u)? as i64 >> *u.choose(&[0, 32, 48])?).to_string(),
        2 if large && one_in(u, 20)? => format!("\"{}\"", "x".repeat(1 << 16)),
        2 | 3 => format!("\"{}\"", "j".repeat(edgy(u, 0..=MAX_INLINE, LENGTH_EDGES)?)),
        4 | 5 => format!("[{}]", items(u)?.join(", ")),
        _ => format!(
            "{{{}}}",
            items(u)?
                .iter()
                .enumerate()
                .map(|(key, item)| format!("\"k{key}\": {item}"))
                .collect::<Vec<_>>()
                .join(", ")
        ),
    })
}

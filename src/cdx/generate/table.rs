//! Writes the `.dbf` of a description.

use std::io::Cursor;

use binrw::BinWrite;

use super::tags::Tag;
use crate::cdx::KeyType;
use crate::cdx::layout::{DbfField, DbfFieldFlags, DbfFieldType, DbfHeader, DbfRecord, DeletionMark};
use crate::cdx::table::{CodePage, JULIAN_DAY_OF_1970};
use crate::fuzz::Typed;
use crate::{Bytes, Error, ErrorKind, Padded, Result, Value};

#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub(super) struct Record {
    pub(super) deleted: bool,
    /// One for each tag.
    pub(super) values: Vec<Typed>,
}

const LARGEST: usize = 1 << 30;
const DIGITS: usize = 18;
const DECIMALS: usize = 2;
const END_OF_FILE: u8 = 0x1a;

/// The table, in which `skipped` deleted, blank records come before these. Its values have been verified.
pub(super) fn write(tags: &[Tag], skipped: u32, records: &[Record]) -> Result<Vec<u8>> {
    let header = header(tags, skipped, records)?;
    let size = usize::from(header.record_length).saturating_mul(header.record_count as usize);
    if size > LARGEST {
        return Err(Error::usage(format_args!("expected a table of {LARGEST} bytes at most, found {size}")));
    }
    let unwritable = |error| Error::from_binrw(ErrorKind::Value, &error);
    let mut out = Cursor::new(Vec::with_capacity(header.length() + size + 1));
    header.write(&mut out).map_err(unwritable)?;
    if skipped > 0 {
        let blank = Record { deleted: true, values: vec![Typed::default(); tags.len()] };
        declared(&blank, &header)?.write(&mut out).map_err(unwritable)?;
        let others = out.get_ref()[header.length()..].repeat(skipped as usize - 1);
        std::io::Write::write_all(&mut out, &others)?;
    }
    for record in records {
        declared(record, &header)?.write(&mut out).map_err(unwritable)?;
    }
    END_OF_FILE.write(&mut out).map_err(unwritable)?;
    Ok(out.into_inner())
}

fn header(tags: &[Tag], skipped: u32, records: &[Record]) -> Result<DbfHeader> {
    use DbfFieldType as Type;
    let (mut fields, mut record_length) = (Vec::new(), 1_u16);
    let mut add = |name: &str, field_type, width: u16, decimals: u8, flags| {
        let ([length, high_byte], name) = (width.to_le_bytes(), Padded::new(name.as_bytes()).unwrap_or_default());
        let (displacement, decimals, reserved) = (record_length.into(), decimals | high_byte, Padded::default());
        fields.push(DbfField {
            name,
            field_type,
            displacement,
            length,
            decimals,
            flags,
            next_value: 0,
            step: 0,
            reserved,
        });
        record_length = record_length.checked_add(width).ok_or_else(|| Error::usage("the fields outgrow a record"))?;
        Ok::<_, Error>(())
    };
    for (position, tag) in tags.iter().enumerate() {
        let mut numbers = records.iter().filter_map(|record| record.values[position].0.as_f64());
        let (field_type, width, decimals) = match tag.key_type {
            KeyType::Numeric if numbers.all(fits_digits) => (Type::NUMERIC, DIGITS as u16, DECIMALS as u8),
            KeyType::Numeric => (Type::DOUBLE, tag.field_length(), DECIMALS as u8),
            KeyType::Currency => (Type::CURRENCY, tag.field_length(), 4),
            KeyType::Text => (Type::CHARACTER, tag.field_length(), 0),
            KeyType::Date => (Type::DATE, tag.field_length(), 0),
            KeyType::DateTime => (Type::DATETIME, tag.field_length(), 0),
            KeyType::Integer => (Type::INTEGER, tag.field_length(), 0),
            KeyType::Logical => (Type::LOGICAL, tag.field_length(), 0),
        };
        add(&Tag::field_name(position), field_type, width, decimals, DbfFieldFlags::new().with_nullable(tag.nullable))?;
    }
    if let nullable @ 1.. = tags.iter().filter(|tag| tag.nullable).count() {
        let flags = DbfFieldFlags::new().with_system(true).with_binary(true);
        add("_NullFlags", Type::NULL_FLAGS, nullable.div_ceil(8) as u16, 0, flags)?;
    }
    let is_old =
        |field: &DbfField| matches!(field.field_type, Type::CHARACTER | Type::NUMERIC | Type::DATE | Type::LOGICAL);
    let is_visual = !fields.iter().all(is_old) || tags.iter().any(|tag| tag.candidate || tag.bitmap || tag.collated);
    Ok(DbfHeader {
        version: if is_visual { 0x30 } else { 0x03 },
        last_update: [99, 1, 1],
        record_count: skipped + records.len() as u32,
        record_length,
        reserved: Padded::default(),
        encrypted: 0,
        multi_user: Padded::default(),
        table_flags: tags.iter().any(|tag| !tag.name.is_empty()).into(),
        // Windows-1252.
        code_page_mark: 0x03,
        padding: Padded::default(),
        fields,
        backlink: vec![0; if is_visual { 263 } else { 0 }].into(),
    })
}

/// Whether a field of digits holds the number exactly.
fn fits_digits(number: f64) -> bool {
    number.abs() < 1e12 && (number * 100.0).round() / 100.0 == number
}

fn declared(record: &Record, header: &DbfHeader) -> Result<DbfRecord> {
    let fields = || header.fields.iter().zip(&record.values);
    let nulls: Vec<bool> =
        fields().filter(|(field, _)| field.flags.nullable()).map(|(_, value)| value.0.is_null()).collect();
    let null_flags = nulls.chunks(8).map(|bits| bits.iter().rev().fold(0, |byte, &bit| byte << 1 | u8::from(bit)));
    Ok(DbfRecord {
        deletion_mark: if record.deleted { DeletionMark::DELETED } else { DeletionMark::LIVE },
        values: fields().map(|(field, value)| stored(field, &value.0)).collect::<Result<_>>()?,
        null_flags: Vec::from_iter(null_flags).into(),
        rest: Bytes::default(),
    })
}

fn stored(field: &DbfField, value: &Value<'_>) -> Result<Bytes> {
    use DbfFieldType as Type;
    let (width, blank) = match field.field_type {
        Type::CHARACTER => (u16::from_le_bytes([field.length, field.decimals]), b' '),
        Type::NUMERIC | Type::DATE | Type::LOGICAL => (field.length.into(), b' '),
        _ => (field.length.into(), 0),
    };
    let mut bytes = Vec::with_capacity(width.into());
    match value {
        Value::Text(text) => bytes.extend_from_slice(&CodePage::default().encoding().encode(text)?),
        Value::Float(number) if blank == b' ' => bytes.extend(format!("{number:DIGITS$.DECIMALS$}").bytes()),
        Value::Float(number) => bytes.extend(number.to_le_bytes()),
        Value::Integer(integer) => bytes.extend((*integer as i32).to_le_bytes()),
        Value::Decimal(amount) => {
            bytes.extend(amount.as_str().replace('.', "").parse::<i64>().map_err(Error::value)?.to_le_bytes())
        }
        Value::Bool(truth) => bytes.push(if *truth { b'T' } else { b'F' }),
        Value::Date(date) => bytes.extend(date.to_string().bytes().filter(u8::is_ascii_digit)),
        Value::DateTime(moment) => {
            let day = moment.date.unix_days().unwrap_or_default() + JULIAN_DAY_OF_1970;
            bytes.extend([day, moment.time.micros() / 1000].into_iter().flat_map(|half| (half as i32).to_le_bytes()));
        }
        _ => {}
    }
    bytes.resize(width.into(), blank);
    Ok(bytes.into())
}

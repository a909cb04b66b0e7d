//! Schemas and values, drawn with a bias toward their limits.

use arbitrary::{Result, Unstructured};

use super::Config;
use crate::davisbase::layout::TypeCode;
use crate::davisbase::read::{ColumnType, MILLIS_PER_DAY, MOMENTS, PRECISION, YEAR_ZERO};
use crate::fuzz::{edgy, one_in};
use crate::{Date, DateTime, Time, Value};

pub(super) fn column_types(config: &Config, u: &mut Unstructured<'_>) -> Result<Vec<ColumnType>> {
    let count = if one_in(u, 16)? { *u.choose(&[17, 128, u8::MAX, u8::MAX])? } else { u.int_in_range(1..=8)? };
    let kinds = (0..count.min(config.max_columns).max(1)).map(|_| {
        let is_text = one_in(u, 4)? && config.column_types.contains(&ColumnType::Text);
        Ok(if is_text { ColumnType::Text } else { *u.choose(&config.column_types).unwrap_or(&ColumnType::Text) })
    });
    kinds.collect()
}

/// Whether a reader gives the value back as it is. Builders also take other spellings, and round floats.
pub(super) fn is_exact(kind: ColumnType, value: &Value<'_>) -> bool {
    use ColumnType as Type;
    match (kind, value) {
        (Type::Float, &Value::Float(float)) => float.is_nan() || f64::from(float as f32) == float,
        (Type::Time, Value::Time(time)) | (Type::DateTime, Value::DateTime(DateTime { time, .. })) => {
            time.precision == PRECISION
        }
        (Type::TinyInt | Type::SmallInt | Type::Int | Type::BigInt | Type::Year, Value::Integer(_)) => true,
        (Type::Double, Value::Float(_)) | (Type::Date, Value::Date(_)) | (Type::Text, Value::Text(_)) => true,
        _ => value.is_null(),
    }
}

pub(super) fn value(kind: ColumnType, config: &Config, u: &mut Unstructured<'_>) -> Result<Value<'static>> {
    if one_in(u, 10)? && config.nulls {
        return Ok(Value::Null);
    }
    let allowed = |float: f64| Value::from(if config.non_finite || float.is_finite() { float } else { 0.0 });
    let last_moment = MOMENTS.end - 1;
    Ok(match kind {
        ColumnType::TinyInt => integer(u, i8::MIN, i8::MAX)?.into(),
        ColumnType::SmallInt => integer(u, i16::MIN, i16::MAX)?.into(),
        ColumnType::Int => integer(u, i32::MIN, i32::MAX)?.into(),
        ColumnType::BigInt => integer(u, i64::MIN, i64::MAX)?.into(),
        ColumnType::Year => (integer(u, i8::MIN, i8::MAX)? + i64::from(YEAR_ZERO)).into(),
        ColumnType::Float => {
            let edges = [0.0, -0.0, f32::MIN, f32::MAX, f32::from_bits(1), f32::NAN, f32::NEG_INFINITY];
            let float = if one_in(u, 4)? { *u.choose(&edges)? } else { u.arbitrary()? };
            allowed(float.into())
        }
        ColumnType::Double => {
            let edges = [0.0, -0.0, f64::MIN, f64::MAX, f64::from_bits(1), f64::NAN, f64::INFINITY];
            allowed(if one_in(u, 4)? { *u.choose(&edges)? } else { u.arbitrary()? })
        }
        ColumnType::Time => Time::from_micros(1000 * integer(u, 0, MILLIS_PER_DAY - 1)?, PRECISION).into(),
        ColumnType::DateTime => DateTime::from_unix_micros(1000 * integer(u, 0, last_moment)?, PRECISION).into(),
        ColumnType::Date => Date::from_unix_days(integer(u, 0, last_moment / MILLIS_PER_DAY)?).into(),
        ColumnType::Text => text(u)?.into(),
    })
}

/// Often a small number, so that an index has keys that repeat.
fn integer<T: Into<i64>>(u: &mut Unstructured<'_>, least: T, most: T) -> Result<i64> {
    let (least, most) = (least.into(), most.into());
    match u.int_in_range(0..=7_u8)? {
        0 | 1 => Ok(u.int_in_range(-2..=3_i64)?.max(least)),
        2 => Ok(least),
        3 => Ok(most),
        _ => u.int_in_range(least..=most),
    }
}

/// A few letters in a cycle, so that long texts cost few bytes and share long prefixes.
fn text(u: &mut Unstructured<'_>) -> Result<String> {
    let length = if one_in(u, 6)? { edgy(u, 0..=TypeCode::MAX_PORTABLE_TEXT, &[])? } else { u.int_in_range(0..=12)? };
    let mut letters = [0; 3];
    let alphabet = if one_in(u, 4)? { b' '..=b'~' } else { b'a'..=b'e' };
    for letter in &mut letters {
        *letter = u.int_in_range(alphabet.clone())?;
    }
    Ok(letters.into_iter().cycle().take(length).map(char::from).collect())
}

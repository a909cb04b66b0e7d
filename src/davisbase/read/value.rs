//! From stored values to the crate's typed ones.

use std::borrow::Cow;
use std::ops::Range;

use crate::davisbase::layout::{Datum, TypeCode};
use crate::{Date, DateTime, Error, Result, Time, Value};

/// The year that a stored 0 stands for.
pub(crate) const YEAR_ZERO: i16 = 2000;
pub(crate) const MILLIS_PER_DAY: i64 = 86_400_000;
/// The years 1 to 9999, in milliseconds since 1970.
pub(crate) const MOMENTS: Range<i64> = -719_162 * MILLIS_PER_DAY..2_932_897 * MILLIS_PER_DAY;
/// How many digits of a second are stored.
pub(crate) const PRECISION: u8 = 3;

/// The value of a field that a cell's view has measured.
#[inline(always)] // It runs for each value, and a call would slow `rows`.
pub(crate) fn datum(code: TypeCode, bytes: &[u8]) -> Datum {
    Datum::fixed_in_place(code, bytes).unwrap_or_else(|| Datum::Text(bytes.into()))
}

/// Text borrows from the page. A timestamp outside the years 1 to 9999 is given as milliseconds.
#[inline]
pub(crate) fn value((code, bytes): (TypeCode, &[u8])) -> Value<'_> {
    if code.text_length().is_some() {
        return Value::Text(latin1(bytes));
    }
    let moment = |millis: i64| MOMENTS.contains(&millis).then_some(millis);
    match datum(code, bytes) {
        Datum::Null => Value::Null,
        Datum::TinyInt(value) => value.into(),
        Datum::SmallInt(value) => value.into(),
        Datum::Int(value) => value.into(),
        Datum::BigInt(value) => value.into(),
        Datum::Float(value) => value.0.into(),
        Datum::Double(value) => value.0.into(),
        Datum::Year(value) => (YEAR_ZERO + i16::from(value)).into(),
        Datum::Time(millis) => {
            Time::from_micros(i64::from(millis) * 1000, PRECISION).map_or(millis.into(), Value::Time)
        }
        Datum::DateTime(millis) => moment(millis)
            .and_then(|millis| DateTime::from_unix_micros(millis * 1000, PRECISION))
            .map_or(millis.into(), Value::DateTime),
        Datum::Date(millis) => moment(millis)
            .and_then(|millis| Date::from_unix_days(millis.div_euclid(MILLIS_PER_DAY)))
            .map_or(millis.into(), Value::Date),
        Datum::Text(text) => latin1(&text).into_owned().into(),
    }
}

#[inline]
fn latin1(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) if text.is_ascii() => text.into(),
        _ => bytes.iter().copied().map(char::from).collect(),
    }
}

/// Fails on a TIME that is no time of day, and on a timestamp outside the years 1 to 9999.
#[inline]
pub(crate) fn verify_range(code: TypeCode, bytes: &[u8]) -> Result<()> {
    if !matches!(code, TypeCode::TIME | TypeCode::DATETIME | TypeCode::DATE) {
        return Ok(());
    }
    match datum(code, bytes) {
        Datum::Time(millis) if !(0..MILLIS_PER_DAY).contains(&millis.into()) => {
            Err(Error::expected(format_args!("a TIME from 0 to {} milliseconds", MILLIS_PER_DAY - 1), millis))
        }
        Datum::DateTime(millis) | Datum::Date(millis) if !MOMENTS.contains(&millis) => {
            Err(Error::expected("a date within the years 1 to 9999", format_args!("{millis} milliseconds since 1970")))
        }
        _ => Ok(()),
    }
}

//! The typed values that every format reads and builds from.

mod decimal;
mod digits;
#[cfg(not(feature = "files"))]
mod float;
mod json;
mod quoting;
mod spelling;
pub(crate) mod sql;
mod time;

use std::borrow::Cow;
use std::fmt;

pub use decimal::Decimal;
#[cfg(feature = "innodb")]
pub(crate) use digits::{Digits, Word};
#[cfg(not(feature = "files"))]
use float::Buffer as FloatBuffer;
pub use spelling::{Csv, Json, Spelling, Sql};
pub use time::{Date, DateTime, Time};
#[cfg(feature = "files")]
use zmij::Buffer as FloatBuffer;

use crate::bytes::{from_hex, to_hex};
use crate::{Error, Result};

/// One value of a row or key. Text and bytes borrow from their page where they can.
///
/// Builders also take a value as its text: a date as `"2016-03-23"`, a decimal as `"0.30"`, bytes as `"0x00ff"`.
///
/// NaN equals itself here. Decimals and times are equal only if they have as many digits: `1.0` is not `1.00`.
///
/// ```
/// use pagespec::Value;
///
/// let row: [Value; 3] = [933.into(), "Rover".into(), None::<i32>.into()];
/// assert_eq!(row[0].as_i64(), Some(933));
/// assert_eq!(row.map(|value| value.to_string()), ["933", "Rover", "NULL"]);
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Value<'a> {
    /// SQL's NULL.
    #[default]
    Null,
    /// A logical value.
    Bool(bool),
    /// An integer of any width and sign, a year or a bit string.
    Integer(i128),
    /// A floating-point number. One of single precision is widened.
    Float(f64),
    /// An exact decimal number.
    Decimal(Decimal),
    /// A day.
    Date(Date),
    /// A time of day or a duration.
    Time(Time),
    /// A day and a time, in UTC where the format has time zones.
    DateTime(DateTime),
    /// Text, the label of an enumeration, the labels of a set joined by commas, or the text of a JSON document.
    Text(Cow<'a, str>),
    /// Bytes.
    Binary(Cow<'a, [u8]>),
}

impl Value<'_> {
    /// A copy that borrows nothing.
    pub fn into_owned(self) -> Value<'static> {
        match self {
            Self::Null => Value::Null,
            Self::Bool(value) => Value::Bool(value),
            Self::Integer(value) => Value::Integer(value),
            Self::Float(value) => Value::Float(value),
            Self::Decimal(value) => Value::Decimal(value),
            Self::Date(value) => Value::Date(value),
            Self::Time(value) => Value::Time(value),
            Self::DateTime(value) => Value::DateTime(value),
            Self::Text(text) => Value::Text(text.into_owned().into()),
            Self::Binary(bytes) => Value::Binary(bytes.into_owned().into()),
        }
    }

    /// Whether this is NULL.
    pub fn is_null(&self) -> bool {
        matches!(self, Self::Null)
    }

    /// The value, if it is an integer within `i64`.
    pub fn as_i64(&self) -> Option<i64> {
        if let Self::Integer(value) = *self { value.try_into().ok() } else { None }
    }

    /// The value, if it is a floating-point number.
    pub fn as_f64(&self) -> Option<f64> {
        if let Self::Float(value) = *self { Some(value) } else { None }
    }

    /// The value, if it is text.
    pub fn as_str(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    /// The value, if it is bytes.
    pub fn as_bytes(&self) -> Option<&[u8]> {
        if let Self::Binary(bytes) = self { Some(bytes) } else { None }
    }
}

/// What builders and seeks use to take a value as the type that they need.
impl Value<'_> {
    #[cold]
    pub(crate) fn is_not(&self, expected: impl fmt::Display) -> Error {
        let shown: String = self.to_string().chars().take(40).collect();
        match self {
            Self::Text(_) => Error::value(format_args!("expected {expected}, found {shown:?}")),
            _ => Error::value(format_args!("expected {expected}, found {shown}")),
        }
    }

    pub(crate) fn to_integer(&self, range: std::ops::RangeInclusive<i128>) -> Result<i128> {
        let integer = match self {
            Self::Integer(value) => Some(*value),
            Self::Bool(value) => Some((*value).into()),
            // Beyond 2^53 a float may already have lost digits.
            Self::Float(value) if value.fract() == 0.0 && value.abs() < (1u64 << 53) as f64 => Some(*value as i128),
            Self::Text(text) => text.trim().parse().ok(),
            _ => None,
        };
        let error = || self.is_not(format_args!("an integer from {} to {}", range.start(), range.end()));
        integer.filter(|integer| range.contains(integer)).ok_or_else(error)
    }

    pub(crate) fn to_float(&self) -> Result<f64> {
        match self {
            Self::Float(value) => Ok(*value),
            Self::Integer(value) => Ok(*value as f64),
            _ => self.to_string().trim().parse().map_err(|_| self.is_not("a number")),
        }
    }

    pub(crate) fn to_decimal(&self) -> Result<Decimal> {
        match self {
            Self::Decimal(value) => Ok(*value),
            Self::Text(text) => text.parse(),
            // Unlike the JSON form, this one never has an exponent.
            Self::Float(value) => value.to_string().parse(),
            _ => self.to_string().parse(),
        }
    }

    pub(crate) fn to_date(&self) -> Result<Date> {
        match self {
            Self::Date(value) => Ok(*value),
            Self::Text(text) => text.parse(),
            _ => Err(self.is_not("a date")),
        }
    }

    pub(crate) fn to_time(&self) -> Result<Time> {
        match self {
            Self::Time(value) => Ok(*value),
            Self::Text(text) => text.parse(),
            _ => Err(self.is_not("a time")),
        }
    }

    pub(crate) fn to_date_time(&self) -> Result<DateTime> {
        match self {
            Self::DateTime(value) => Ok(*value),
            Self::Date(date) => Ok(DateTime { date: *date, time: Time::default() }),
            Self::Text(text) => text.parse(),
            _ => Err(self.is_not("a date and time")),
        }
    }

    pub(crate) fn to_text(&self) -> Result<&str> {
        self.as_str().ok_or_else(|| self.is_not("text"))
    }

    pub(crate) fn to_binary(&self) -> Result<Cow<'_, [u8]>> {
        match self {
            Self::Binary(bytes) => Ok(Cow::Borrowed(bytes)),
            Self::Text(text) if let Some(bytes) = text.strip_prefix("0x").and_then(from_hex) => Ok(bytes.into()),
            _ => Err(self.is_not("bytes as 0x and hex")),
        }
    }
}

impl PartialEq for Value<'_> {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Null, Self::Null) => true,
            (Self::Bool(value), Self::Bool(other)) => value == other,
            (Self::Integer(value), Self::Integer(other)) => value == other,
            (Self::Float(value), Self::Float(other)) => value == other || value.is_nan() && other.is_nan(),
            (Self::Decimal(value), Self::Decimal(other)) => value == other,
            (Self::Date(value), Self::Date(other)) => value == other,
            (Self::Time(value), Self::Time(other)) => value == other,
            (Self::DateTime(value), Self::DateTime(other)) => value == other,
            (Self::Text(value), Self::Text(other)) => value == other,
            (Self::Binary(value), Self::Binary(other)) => value == other,
            _ => false,
        }
    }
}

impl Eq for Value<'_> {}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.pad("NULL"),
            Self::Bool(value) => value.fmt(f),
            Self::Integer(value) => value.fmt(f),
            Self::Float(value) => match json::non_finite(*value) {
                Some(name) => f.pad(name),
                None => f.pad(FloatBuffer::new().format_finite(*value)),
            },
            Self::Decimal(value) => value.fmt(f),
            Self::Date(value) => value.fmt(f),
            Self::Time(value) => value.fmt(f),
            Self::DateTime(value) => value.fmt(f),
            Self::Text(text) => f.pad(text),
            Self::Binary(bytes) => f.pad(&to_hex(bytes)),
        }
    }
}

macro_rules! value_from {
    ($($variant:ident($($type:ty),*)),*) => {$($(
        impl<'a> From<$type> for Value<'a> {
            fn from(value: $type) -> Self {
                Self::$variant(value.into())
            }
        }
    )*)*};
}

value_from! {
    Bool(bool), Integer(i8, i16, i32, i64, i128, u8, u16, u32, u64), Float(f32, f64), Decimal(Decimal),
    Date(Date), Time(Time), DateTime(DateTime), Text(&'a str, &'a String, String, Cow<'a, str>), Binary(&'a [u8], &'a Vec<u8>, Vec<u8>)
}

impl<'a, const N: usize> From<&'a [u8; N]> for Value<'a> {
    fn from(bytes: &'a [u8; N]) -> Self {
        bytes.as_slice().into()
    }
}

impl<'a, T: Into<Value<'a>>> From<Option<T>> for Value<'a> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

//! Column types, each with its decoding and encoding.

mod address;
mod charset;
mod collation;
mod compressed;
mod decimal;
mod decode;
mod display;
mod engine;
mod integer;
pub(crate) mod json;
mod labels;
mod order;
mod string;
mod temporal;

pub use charset::Charset;
pub use collation::Collation;
pub(crate) use decode::{AsValue, Formatted};
pub(crate) use display::literal;
pub use engine::Engine;
pub(crate) use labels::{LabelIndex, has_lookalikes};
pub use order::Collator;
pub(crate) use order::Order;
use std::borrow::Cow;

use crate::describe::size;
use crate::innodb::layout::{ColumnCompression, Style, Width};
use crate::{Decimal, Error, Result, Value};

/// With serde these are their names.
#[cfg(feature = "serde")]
macro_rules! by_name {
    ($($type:ty),*) => {$(
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
            }
        }
    )*};
}

#[cfg(feature = "serde")]
by_name!(Charset, Collation);

/// The size class of a BLOB or TEXT column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
pub enum BlobSize {
    /// Up to 255 bytes.
    Tiny,
    /// Under 64 KiB.
    Normal,
    /// Under 16 MiB.
    Medium,
    /// Under 4 GiB.
    Long,
}

impl BlobSize {
    #[cfg(any(feature = "schema", feature = "arbitrary"))]
    pub(crate) const ALL: [Self; 4] = [Self::Tiny, Self::Normal, Self::Medium, Self::Long];

    pub(crate) fn max_bytes(self) -> u32 {
        u32::MAX >> (8 * (Self::Long as u32 - self as u32))
    }

    pub(crate) fn prefix(self) -> &'static str {
        ["tiny", "", "medium", "long"][self as usize]
    }
}

/// The type of a column. It displays as SQL.
///
/// The binary string types are the text types with [`Charset::BINARY`].
///
/// ```
/// use pagespec::innodb::ColumnType;
///
/// let price = ColumnType::Decimal { precision: 5, scale: 2 };
/// assert_eq!(price.decode(b"\x7f\xf3\xcd")?.to_string(), "-12.50");
///
/// let mut stored = Vec::new();
/// price.encode(&"-12.5".into(), &mut stored)?;
/// assert_eq!(stored, b"\x7f\xf3\xcd");
/// # Ok::<(), pagespec::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
#[non_exhaustive]
pub enum ColumnType {
    /// TINYINT to BIGINT.
    Integer {
        /// Its width, from 1 to 8.
        bytes: u8,
        /// Whether it is UNSIGNED.
        unsigned: bool,
    },
    /// DECIMAL.
    Decimal {
        /// How many digits it has, up to 65.
        precision: u8,
        /// How many of them follow the point.
        scale: u8,
    },
    /// FLOAT.
    Float,
    /// DOUBLE.
    Double,
    /// BIT, with its number of bits.
    Bit(u8),
    /// YEAR.
    Year,
    /// DATE.
    Date,
    /// TIME, with the digits of its fraction.
    Time(u8),
    /// DATETIME, with the digits of its fraction.
    DateTime(u8),
    /// TIMESTAMP, with the digits of its fraction.
    Timestamp(u8),
    /// TIME as stored before MySQL 5.6.4 and MariaDB 10.1. Only MariaDB gave it a fraction.
    OldTime(u8),
    /// DATETIME of that generation.
    OldDateTime(u8),
    /// TIMESTAMP of that generation.
    OldTimestamp(u8),
    /// CHAR or BINARY, with its length in characters.
    Char(u8, Charset),
    /// VARCHAR or VARBINARY, with its greatest length in characters.
    VarChar(u16, Charset),
    /// TEXT or BLOB. MariaDB's JSON is LONGTEXT.
    Text(BlobSize, Charset),
    /// ENUM, with its labels.
    Enum(Vec<String>),
    /// SET, with its labels.
    Set(Vec<String>),
    /// Any spatial type. Its value is four bytes of SRID and then WKB.
    Geometry,
    /// VECTOR, with its number of dimensions. Its value is that many little-endian floats.
    Vector(u16),
    /// MySQL's binary JSON.
    Json,
    /// MariaDB's UUID. Its groups are stored last to first if it is of version 1 to 5.
    Uuid,
    /// UUID as MariaDB stored it from 10.7 until 10.11.4 and 11.1.1: always last to first.
    ///
    /// The server prints both as `uuid`, and only a `.frm` tells them apart. SQL may mark this one `/* mariadb-10.7 */`.
    OldUuid,
    /// MariaDB's INET4.
    Inet4,
    /// MariaDB's INET6.
    Inet6,
    /// A VARCHAR, VARBINARY, TEXT or BLOB that MariaDB stores COMPRESSED. It is encoded without compression.
    Compressed(Box<ColumnType>),
}

impl ColumnType {
    /// The value that a field's bytes stand for. Text borrows from them unless it must be converted.
    pub fn decode<'a>(&'a self, bytes: &'a [u8]) -> Result<Value<'a>> {
        self.validate()?;
        match self.scalar_size() {
            Some(size) if size != bytes.len() => Err(Error::expected(format_args!("{size} bytes"), bytes.len())),
            _ => self.decode_into(bytes, AsValue(|error| error)),
        }
    }

    /// Like [`decode`](Self::decode), but also takes text that the server stores though it is no Unicode.
    ///
    /// A character that Unicode lacks becomes `?`, as when the server converts it. Two surrogates become their
    /// character, and one alone U+FFFD. Bytes that no server would store are still an error.
    pub fn decode_lossy<'a>(&'a self, bytes: &'a [u8]) -> Result<Value<'a>> {
        self.decode(bytes).or_else(|error| match *self {
            Self::Char(_, charset) => Ok(charset.decode_lossy(bytes)?.trim_end_matches(' ').to_owned().into()),
            Self::VarChar(_, charset) | Self::Text(_, charset) => charset.decode_lossy(bytes).map(Value::from),
            Self::Json => json::decode_lossy(bytes).map(Value::from),
            Self::Compressed(ref plain) if self.validate().is_ok() => {
                plain.decode_lossy(&compressed::expand(bytes, plain.max_bytes())?).map(Value::into_owned)
            }
            _ => Err(error),
        })
    }

    fn decode_compressed(&self, stored: &[u8]) -> Result<Value<'static>> {
        self.decode(&compressed::expand(stored, self.max_bytes())?).map(Value::into_owned)
    }

    /// Appends the bytes that a new-style record holds for `value`, which is not NULL. Nothing is rounded or cut,
    /// except that a FLOAT takes the nearest number that it can hold.
    pub fn encode(&self, value: &Value<'_>, out: &mut Vec<u8>) -> Result<()> {
        self.validate().and_then(|()| self.encode_in(Style::New, value, out))
    }

    /// Encodes for a valid type.
    pub(crate) fn encode_in(&self, style: Style, value: &Value<'_>, out: &mut Vec<u8>) -> Result<()> {
        let size = self.scalar_size().unwrap_or(0);
        match *self {
            Self::Integer { unsigned, .. } => integer::encode(value, size, unsigned, out)?,
            Self::Bit(bits) => integer::push(value.to_integer(0..=(1 << bits) - 1)? as u64, size, out),
            Self::Char(length, charset) => string::encode_padded(charset, length.into(), style, value, out)?,
            Self::VarChar(length, charset) => string::encode(charset, length.into(), usize::MAX, value, out)?,
            Self::Text(size, charset) => string::encode(charset, usize::MAX, size.max_bytes() as usize, value, out)?,
            Self::Decimal { precision, scale } => decimal::encode(precision, scale, value, out)?,
            Self::Float => out.extend((finite(value, |float| (float as f32).is_finite())? as f32).to_le_bytes()),
            Self::Double => out.extend(finite(value, f64::is_finite)?.to_le_bytes()),
            Self::Year => temporal::encode_year(value, out)?,
            Self::Date => temporal::encode_date(value, out)?,
            Self::Time(digits) => temporal::encode_time(digits, value, out)?,
            Self::DateTime(digits) => temporal::encode_date_time(digits, value, out)?,
            Self::Timestamp(digits) => temporal::encode_timestamp(digits, digits.next_multiple_of(2), value, out)?,
            Self::OldTime(digits) => temporal::encode_old_time(digits, size, value, out)?,
            Self::OldDateTime(digits) => temporal::encode_old_date_time(digits, size, value, out)?,
            Self::OldTimestamp(digits) => temporal::encode_timestamp(digits, digits, value, out)?,
            Self::Enum(ref labels) => {
                integer::push(string::enum_number(string::exact_position(labels), value)?, size, out)
            }
            Self::Set(ref labels) => integer::push(string::set_bits(string::exact_position(labels), value)?, size, out),
            Self::Geometry => out.extend_from_slice(&value.to_binary()?),
            Self::Vector(dimensions) => match value.to_binary()? {
                bytes if bytes.len() % 4 == 0 && bytes.len() / 4 <= dimensions.into() => out.extend_from_slice(&bytes),
                _ => return Err(value.is_not(format_args!("up to {dimensions} floats of 4 bytes"))),
            },
            Self::Json => json::encode(value.to_text()?, out)?,
            Self::Uuid => address::encode_uuid(false, value, out)?,
            Self::OldUuid => address::encode_uuid(true, value, out)?,
            Self::Inet4 => out.extend(address::encode_inet4(value)?),
            Self::Inet6 => out.extend(address::encode_inet6(value)?),
            Self::Compressed(ref plain) => {
                let start = out.len();
                plain.encode_in(style, value, out)?;
                compressed::mark_plain(start, out);
            }
        }
        Ok(())
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let valid = match *self {
            Self::Integer { bytes, .. } => (1..=8).contains(&bytes),
            Self::Decimal { precision, scale } => {
                (1..=Decimal::MAX_DIGITS).contains(&precision.into()) && scale <= precision
            }
            Self::Bit(bits) => (1..=64).contains(&bits),
            Self::Time(digits) | Self::DateTime(digits) | Self::Timestamp(digits) => digits <= 6,
            Self::OldTime(digits) | Self::OldDateTime(digits) | Self::OldTimestamp(digits) => digits <= 6,
            Self::Enum(ref labels) => labels.len() <= u16::MAX.into(),
            Self::Set(ref labels) => (1..=64).contains(&labels.len()),
            Self::Compressed(ref plain) => matches!(**plain, Self::VarChar(..) | Self::Text(..)),
            _ => true,
        };
        if valid { Ok(()) } else { Err(Error::usage(format_args!("no server has the type {self}"))) }
    }

    /// The width of a type that is no string.
    pub(crate) fn scalar_size(&self) -> Option<usize> {
        let fraction = |digits: u8| usize::from(digits).div_ceil(2);
        Some(match *self {
            Self::Integer { bytes, .. } => bytes.into(),
            Self::Decimal { precision, scale } => decimal::size(precision, scale),
            Self::Float | Self::Inet4 => 4,
            Self::Uuid | Self::OldUuid | Self::Inet6 => 16,
            Self::Double => 8,
            Self::Bit(bits) => usize::from(bits).div_ceil(8),
            Self::Year => 1,
            Self::Date => 3,
            Self::Time(digits) => 3 + fraction(digits),
            Self::DateTime(digits) => 5 + fraction(digits),
            Self::Timestamp(digits) | Self::OldTimestamp(digits) => 4 + fraction(digits),
            Self::OldTime(digits) => [3, 4, 4, 5, 5, 5, 6][usize::from(digits)],
            Self::OldDateTime(digits) => [8, 6, 6, 7, 7, 7, 8][usize::from(digits)],
            Self::Enum(ref labels) => 1 + usize::from(labels.len() > 255),
            Self::Set(ref labels) => Some(labels.len().div_ceil(8)).filter(|&bytes| bytes <= 4).unwrap_or(8),
            _ => return None,
        })
    }

    pub(crate) fn charset(&self) -> Option<Charset> {
        match *self {
            Self::Char(_, charset) | Self::VarChar(_, charset) | Self::Text(_, charset) => Some(charset),
            Self::Compressed(ref plain) => plain.charset(),
            _ => None,
        }
    }

    /// The labels of an ENUM or SET.
    pub(crate) fn labels(&self) -> Option<&[String]> {
        if let Self::Enum(labels) | Self::Set(labels) = self { Some(labels) } else { None }
    }

    /// The bytes that a field would hold without `COMPRESSED`.
    pub(crate) fn expanded<'a>(&self, stored: &'a [u8]) -> Result<Cow<'a, [u8]>> {
        if let Self::Compressed(plain) = self {
            compressed::expand(stored, plain.max_bytes())
        } else {
            Ok(stored.into())
        }
    }

    /// The type that it would be without `COMPRESSED`.
    pub(crate) fn uncompressed(&self) -> &Self {
        if let Self::Compressed(plain) = self { plain } else { self }
    }

    /// The most bytes of a VARCHAR or TEXT value.
    fn max_bytes(&self) -> u32 {
        match *self {
            Self::VarChar(length, charset) => u32::from(length) * charset.max_bytes(),
            Self::Text(size, _) => size.max_bytes(),
            _ => 0,
        }
    }

    /// How a field of this type is stored, or of its first `prefix` characters in a key.
    pub(crate) fn width(&self, style: Style, prefix: Option<u16>) -> Width {
        /// InnoDB gives a length to any longer field, so that it can go off the page.
        const MAX_FIXED: u32 = 768;
        match *self {
            Self::Char(length, charset) => {
                let bytes = |characters: u16| u32::from(characters) * charset.max_bytes();
                let fixed = charset.is_fixed_width() || style == Style::Old && prefix.is_none();
                match bytes(prefix.unwrap_or(u16::MAX).min(length.into())) {
                    size @ 1..=MAX_FIXED if fixed => Width::Fixed(size as u16),
                    _ => Width::Variable(bytes(length.into())),
                }
            }
            Self::VarChar(..) => Width::Variable(self.max_bytes()),
            Self::Compressed(ref plain) if matches!(**plain, Self::VarChar(..)) => {
                Width::Variable(plain.max_bytes() + size::<ColumnCompression>() as u32)
            }
            Self::Vector(dimensions) => Width::Variable(4 * u32::from(dimensions)),
            _ => self.scalar_size().map_or(Width::Blob, |size| Width::Fixed(size as u16)),
        }
    }
}

fn float(bytes: &[u8]) -> f64 {
    match (bytes.try_into(), bytes.try_into()) {
        (Ok(single), _) => f32::from_le_bytes(single).into(),
        (_, double) => double.map_or(f64::NAN, f64::from_le_bytes),
    }
}

fn finite(value: &Value<'_>, fits: fn(f64) -> bool) -> Result<f64> {
    Some(value.to_float()?)
        .filter(|&float| fits(float))
        .ok_or_else(|| value.is_not("a finite number within the type's range"))
}

//! Typed keys, in both directions.

use std::fmt;
use std::str::FromStr;

use crate::bytes::{to_hex, trim_end};
use crate::cdx::collation::Collation;
use crate::cdx::table::{CodePage, Datum, JULIAN_DAY_OF_1970, MILLIS_PER_DAY, Numeric};
use crate::encoding::Encoding;
use crate::{Bytes, Date, DateTime, Decimal, Error, ErrorKind, Result, Value};

/// The byte with which a key is padded to the key length.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pad {
    /// For text in byte order.
    Space,
    /// For collated text, and for every other type.
    Zero,
}

impl Pad {
    /// 0x20 or 0x00.
    pub fn byte(self) -> u8 {
        match self {
            Self::Space => b' ',
            Self::Zero => 0,
        }
    }
}

/// The type of a tag's keys. Each is stored so that byte order is the order of the values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum KeyType {
    /// Text in the table's code page.
    Text,
    /// A double of 8 bytes. Harbour stores integers and currency this way too.
    Numeric,
    /// A Julian day number, as a double. The empty date is 0, and reads as NULL.
    Date,
    /// A Julian day number and the fraction of the day, as a double.
    DateTime,
    /// A signed integer of 4 bytes.
    Integer,
    /// A signed count of ten-thousandths, of 8 bytes.
    Currency,
    /// `T` or `F`.
    Logical,
}

impl KeyType {
    pub(in crate::cdx) const ALL: [Self; 7] =
        [Self::Text, Self::Numeric, Self::Date, Self::DateTime, Self::Integer, Self::Currency, Self::Logical];

    /// The name by which it is parsed and displayed.
    pub fn name(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Numeric => "numeric",
            Self::Date => "date",
            Self::DateTime => "datetime",
            Self::Integer => "integer",
            Self::Currency => "currency",
            Self::Logical => "logical",
        }
    }

    /// The length of its keys, without the extra byte of a nullable one. Text can have any.
    pub fn key_length(self) -> Option<u16> {
        match self {
            Self::Text => None,
            Self::Logical => Some(1),
            Self::Integer => Some(4),
            Self::Numeric | Self::Date | Self::DateTime | Self::Currency => Some(8),
        }
    }

    fn fits(self, length: usize) -> bool {
        self.key_length().is_none_or(|fixed| usize::from(fixed) == length)
    }
}

impl fmt::Display for KeyType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for KeyType {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.into_iter().find(|kind| kind.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names = Self::ALL.map(Self::name).join(", ");
            Error::usage(format_args!("expected a key type ({names}), found {name:?}"))
        })
    }
}

/// All that is known of how a tag's keys are encoded.
#[derive(Clone, Copy, Debug)]
pub(in crate::cdx) struct Codec {
    pub(in crate::cdx) key_length: u16,
    pub(in crate::cdx) pad: Option<Pad>,
    pub(in crate::cdx) key_type: Option<KeyType>,
    pub(in crate::cdx) nullable: bool,
    pub(in crate::cdx) collated: bool,
    /// The tables of weights that its collation may have. Text can be encoded if there is just one.
    pub(in crate::cdx) weights: &'static [Collation],
    pub(in crate::cdx) candidate: bool,
    pub(in crate::cdx) ignore_case: bool,
    /// The file has Harbour's mark, so datetimes are rounded in Harbour's way.
    pub(in crate::cdx) harbour: bool,
    pub(in crate::cdx) encoding: Encoding,
}

impl Default for Codec {
    fn default() -> Self {
        Self::bytes(0, None)
    }
}

pub(in crate::cdx) const NOT_NULL: u8 = 0x80;
const SIGN: u64 = 1 << 63;
const CURRENCY_SCALE: usize = 4;

impl Codec {
    /// For keys of no known type.
    pub(in crate::cdx) fn bytes(key_length: u16, pad: Option<Pad>) -> Self {
        let (nullable, collated, candidate, ignore_case, harbour) = Default::default();
        Self {
            key_length,
            pad,
            key_type: None,
            nullable,
            collated,
            weights: &[],
            candidate,
            ignore_case,
            harbour,
            encoding: Encoding::ASCII,
        }
    }

    /// Keys whose pad is unknown are in the same order under either, so zero serves.
    pub(in crate::cdx) fn pad_byte(self) -> u8 {
        self.pad.map_or(0, Pad::byte)
    }

    pub(in crate::cdx) fn value_length(self) -> usize {
        usize::from(self.key_length).saturating_sub(self.nullable.into())
    }

    /// Whether the keys may be numbers followed by a byte of padding. On a nullable field, Visual FoxPro makes a
    /// candidate key one byte longer, though it does not put the byte for NULL in front.
    pub(super) fn has_spare_byte(self) -> bool {
        let fits = |key_type: KeyType| key_type.fits(self.value_length().saturating_sub(1));
        self.candidate && !self.nullable && (fits(KeyType::Integer) || fits(KeyType::Numeric))
    }

    /// Whether the key length suits a type.
    pub(super) fn holds(self, key_type: KeyType) -> bool {
        key_type.fits(self.value_length()) || self.has_spare_byte() && key_type.fits(self.value_length() - 1)
    }

    /// The type of the keys that are made from such values. Only the key length tells an integer from a double.
    pub(in crate::cdx) fn type_for(self, example: Datum<'_>) -> KeyType {
        match example {
            Datum::Null | Datum::Text(_) => KeyType::Text,
            Datum::Number(_) if self.holds(KeyType::Integer) => KeyType::Integer,
            Datum::Number(_) => KeyType::Numeric,
            Datum::Currency(_) => KeyType::Currency,
            Datum::Date(_) => KeyType::Date,
            Datum::DateTime(_) => KeyType::DateTime,
            Datum::Logical(_) => KeyType::Logical,
        }
    }

    pub(super) fn pad_of(self, key_type: KeyType) -> Pad {
        if key_type == KeyType::Text && !self.collated { Pad::Space } else { Pad::Zero }
    }

    /// The pad that follows from the header alone: from a collation, or from a length that only text can have.
    pub(in crate::cdx) fn implied_pad(self) -> Option<Pad> {
        let only_text = KeyType::ALL.iter().filter(|kind| kind.fits(self.value_length())).count() == 1;
        (self.collated || only_text).then(|| self.pad_of(KeyType::Text))
    }

    /// The same with a type, unless the key length or a pad that is known rules it out.
    pub(in crate::cdx) fn typed(self, key_type: KeyType) -> Result<Self> {
        let (pad, length) = (self.pad_of(key_type), self.value_length());
        let mismatch = |reason: fmt::Arguments<'_>| Err(Error::new(ErrorKind::Mismatch, reason));
        if !self.holds(key_type) {
            return mismatch(format_args!("keys of {length} bytes cannot be of type {key_type}"));
        }
        // A logical key is never padded, so nothing is known by its pad.
        if let Some(known) = self.pad.filter(|&known| known != pad && key_type != KeyType::Logical) {
            return mismatch(format_args!("keys padded with {:#04x} cannot be of type {key_type}", known.byte()));
        }
        Ok(Self { key_type: Some(key_type), pad: Some(pad), ..self })
    }

    /// The same with the type that `value` suggests, if none is known.
    pub(in crate::cdx) fn suiting(self, value: &Value<'_>) -> Result<Self> {
        if self.key_type.is_some() || matches!(value, Value::Null | Value::Binary(_)) {
            return Ok(self);
        }
        self.typed(match value {
            Value::Bool(_) => KeyType::Logical,
            Value::Date(_) | Value::DateTime(_) => KeyType::DateTime,
            // Every tag of a file can name a collation, whatever its type. Collated text takes two bytes a character.
            Value::Text(_) if self.collated && !matches!(self.value_length(), 2 | 6 | 10..) => return Err(needs_type()),
            Value::Text(_) if self.collated || self.pad != Some(Pad::Zero) => KeyType::Text,
            Value::Text(_) if KeyType::Logical.fits(self.value_length()) => KeyType::Logical,
            Value::Text(text) if text.parse::<DateTime>().is_ok() => KeyType::DateTime,
            _ => self.type_for(Datum::Number(Numeric::Integer(0))),
        })
    }

    /// The value of a padded key, if its type is known and it is not the weights of a collation.
    pub(super) fn decode(self, key: &[u8]) -> Result<Option<Value<'_>>> {
        let Some(key_type) = self.key_type else { return Ok(None) };
        let invalid = || Error::expected(format_args!("a key of type {key_type}"), to_hex(key));
        let bytes = match key {
            _ if key_type == KeyType::Text && self.collated => return Ok(None),
            [bytes @ .., 0] if key_type != KeyType::Text && self.has_spare_byte() => bytes,
            _ if !self.nullable => key,
            [NOT_NULL, bytes @ ..] => bytes,
            [0, ..] => return Ok(Some(Value::Null)),
            _ => return Err(invalid()),
        };
        let value = match key_type {
            KeyType::Text => Some(Value::Text(self.encoding.decode(trim_end(bytes, b' '))?)),
            KeyType::Logical => matches!(bytes, b"T" | b"F").then(|| Value::Bool(bytes == b"T")),
            KeyType::Integer => bytes.try_into().ok().map(|bytes| (i32::from_be_bytes(bytes) ^ i32::MIN).into()),
            _ => bytes.try_into().ok().and_then(|bytes| decode_wide(key_type, u64::from_be_bytes(bytes))),
        };
        value.map(Some).ok_or_else(invalid)
    }

    /// Appends the key of `value`, short of any pad. Bytes are taken as a key already.
    #[inline]
    pub(in crate::cdx) fn encode(self, value: &Value<'_>, out: &mut Vec<u8>) -> Result<()> {
        let key_type = match (value, self.key_type) {
            (Value::Binary(bytes), _) => {
                out.extend_from_slice(bytes);
                return Ok(());
            }
            (Value::Null, _) if self.nullable => {
                out.resize(out.len() + usize::from(self.key_length), 0);
                return Ok(());
            }
            (Value::Null, Some(KeyType::Date | KeyType::DateTime)) => KeyType::Date,
            (Value::Null, _) | (_, None) => return Err(value.is_not("a value, since the tag is not nullable")),
            (_, Some(key_type)) => key_type,
        };
        out.extend(self.nullable.then_some(NOT_NULL));
        match key_type {
            KeyType::Text if self.collated => {
                self.collation()?.append_confirmed(&self.encoding.encode(value.to_text()?)?, out)?;
            }
            KeyType::Text => {
                let start = out.len();
                out.extend_from_slice(&self.encoding.encode(value.to_text()?)?);
                if self.ignore_case {
                    CodePage(Some(self.encoding.0)).set_case(&mut out[start..], true)?;
                }
            }
            KeyType::Logical => out.push(logical_key(truth(value)?)),
            KeyType::Integer => {
                let integer = value.to_integer(i32::MIN.into()..=i32::MAX.into())? as i32;
                out.extend((integer ^ i32::MIN).to_be_bytes());
            }
            KeyType::Currency => out.extend((ten_thousandths(value)?.cast_unsigned() ^ SIGN).to_be_bytes()),
            KeyType::Numeric => match value.to_float()? {
                number if number.is_nan() => return Err(value.is_not("a number")),
                number => out.extend(ordered(number).to_be_bytes()),
            },
            KeyType::Date | KeyType::DateTime => out.extend(self.moment_key(julian_millis(key_type, value)?)),
        }
        Ok(())
    }

    pub(super) fn collation(self) -> Result<&'static Collation> {
        let reason = match self.weights {
            [only] => return Ok(only),
            [] => "are not known",
            _ => "come in two kinds",
        };
        Err(Error::usage(format_args!(
            "the keys are the weights of a collation, which in code page {} {reason}: give the key as bytes",
            self.encoding.0
        )))
    }

    /// The key of a moment, given in milliseconds since the start of Julian day 0.
    ///
    /// FoxPro multiplies whole seconds by 1/86400, which for a quarter of them differs in the last place from dividing.
    pub(in crate::cdx) fn moment_key(self, millis: i64) -> [u8; 8] {
        let (day, time) = (millis / MILLIS_PER_DAY, millis % MILLIS_PER_DAY);
        let days = match self.harbour || time == 0 || time % 1000 != 0 {
            true => day as f64 + time as f64 / MILLIS_PER_DAY as f64,
            false => (millis / 1000) as f64 * (1.0 / 86_400.0),
        };
        ordered(days).to_be_bytes()
    }

    /// Whether two padded keys stand for the same value. Engines differ in the last place of a datetime.
    pub(in crate::cdx) fn same_key(self, first: &[u8], second: &[u8]) -> bool {
        let start = usize::from(self.nullable);
        let moment = |key: &[u8]| key.get(start..)?.first_chunk().copied().map(u64::from_be_bytes);
        first == second
            || self.key_type == Some(KeyType::DateTime)
                && first.get(..start) == second.get(..start)
                && moment(first).zip(moment(second)).is_some_and(|(first, second)| first.abs_diff(second) == 1)
    }

    /// Fails unless `key` is that of `value`: in the tag's type, or in any that the tag allows if that is unknown.
    pub(in crate::cdx) fn verify(self, key: &[u8], value: &Value<'_>) -> Result<()> {
        let verify_as = |codec: Self| {
            let (key, mut of_value) = (codec.padded(key), Vec::new());
            match codec.decode(&key) {
                Ok(Some(decoded)) if decoded == *value => return Ok(()),
                Ok(None) | Err(_) if value.is_null() => return Ok(()),
                _ => codec.encode(value, &mut of_value)?,
            }
            let of_value = codec.padded(&of_value);
            let [shown_key, shown_value] = match codec.same_key(&key, &of_value) {
                true => return Ok(()),
                false => [&key, &of_value].map(|key| codec.show(key)),
            };
            Err(Error::value(format_args!(
                "the key is that of {shown_key}, but the value is {shown_value}: remove one"
            )))
        };
        let mut others = KeyType::ALL.into_iter().filter(|_| self.key_type.is_none()).flat_map(|kind| self.typed(kind));
        let verdict = self.suiting(value).and_then(verify_as);
        verdict.or_else(|error| if others.any(|codec| verify_as(codec).is_ok()) { Ok(()) } else { Err(error) })
    }

    /// The key filled to the key length. It is longer only if it has more than padding there.
    fn padded(self, key: &[u8]) -> Vec<u8> {
        let mut padded = trim_end(key, self.pad_byte()).to_vec();
        padded.resize(padded.len().max(self.key_length.into()), self.pad_byte());
        padded
    }

    /// A padded key for a message: as its value if it has one.
    pub(in crate::cdx) fn show(self, key: &[u8]) -> String {
        match self.decode(key) {
            Ok(Some(Value::Text(text))) => format!("{text:?}"),
            Ok(Some(value)) => value.to_string(),
            _ if self.collated => to_hex(trim_end(key, self.pad_byte())),
            _ => format!("{:?}", Bytes::from(trim_end(key, self.pad_byte()))),
        }
    }
}

pub(super) fn needs_type() -> Error {
    Error::usage("the keys may be text or numbers: give the key type")
}

pub(super) fn logical_key(truth: bool) -> u8 {
    if truth { b'T' } else { b'F' }
}

fn truth(value: &Value<'_>) -> Result<bool> {
    match value.to_string().trim_matches('.').to_ascii_lowercase().as_str() {
        "t" | "true" => Ok(true),
        "f" | "false" => Ok(false),
        _ => Err(value.is_not("true or false")),
    }
}

/// The bits of a double, changed so that they sort as the numbers do.
fn ordered(number: f64) -> u64 {
    if number < 0.0 { !number.to_bits() } else { number.to_bits() | SIGN }
}

fn decode_wide(key_type: KeyType, bits: u64) -> Option<Value<'static>> {
    let number = f64::from_bits(if bits & SIGN == 0 { !bits } else { bits ^ SIGN });
    let since_1970 = (number - JULIAN_DAY_OF_1970 as f64) * MILLIS_PER_DAY as f64;
    let millis = since_1970.is_finite().then(|| since_1970.round() as i64);
    Some(match key_type {
        KeyType::Currency => currency((bits ^ SIGN).cast_signed()).into(),
        KeyType::Date | KeyType::DateTime if number == 0.0 => Value::Null,
        KeyType::Date => Date::from_unix_days(millis?.div_euclid(MILLIS_PER_DAY))?.into(),
        KeyType::DateTime => {
            let precision = if millis? % 1000 == 0 { 0 } else { 3 };
            DateTime::from_unix_micros(millis?.checked_mul(1000)?, precision)?.into()
        }
        _ => number.into(),
    })
}

/// Milliseconds since the start of Julian day 0, or 0 for the empty date.
fn julian_millis(key_type: KeyType, value: &Value<'_>) -> Result<i64> {
    if value.is_null() || value.as_str() == Some("") {
        return Ok(0);
    }
    let moment =
        if key_type == KeyType::Date { Value::Date(value.to_date()?) } else { value.clone() }.to_date_time()?;
    let days = moment.date.unix_days().ok_or_else(|| value.is_not("a day of the calendar"))?;
    if moment.time.microsecond % 1000 != 0 {
        return Err(value.is_not("a time in whole milliseconds"));
    }
    Ok((days + JULIAN_DAY_OF_1970) * MILLIS_PER_DAY + moment.time.micros() / 1000)
}

fn currency(ten_thousandths: i64) -> Decimal {
    let (mut digits, mut rest) = ([0; 19], ten_thousandths.unsigned_abs());
    for digit in digits.iter_mut().rev() {
        (*digit, rest) = (b'0' + (rest % 10) as u8, rest / 10);
    }
    let (integer, fraction) = digits.split_at(digits.len() - CURRENCY_SCALE);
    Decimal::from_digits(ten_thousandths < 0, integer, fraction)
}

fn ten_thousandths(value: &Value<'_>) -> Result<i64> {
    let amount = value.to_decimal()?;
    let (sign, fraction) = (if amount.is_negative() { "-" } else { "" }, amount.fraction().trim_end_matches('0'));
    let scaled = format!("{sign}{}{fraction:0<CURRENCY_SCALE$}", amount.integer()).parse().ok();
    scaled.filter(|_| fraction.len() <= CURRENCY_SCALE).ok_or_else(|| value.is_not("an amount of currency"))
}

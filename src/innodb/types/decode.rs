//! The one decoder of each type, whatever becomes of its value.

use std::borrow::Cow;

use super::{Charset, ColumnType, address, decimal, float, integer, json, string, temporal};
use crate::bytes::trim_end;
use crate::{Error, Result, Spelling, Value};

/// Where a decoded value goes.
pub(crate) trait Sink<'a>: Sized {
    type Output;

    fn take<V: Into<Value<'a>>>(self, decode: impl FnOnce() -> Result<V>) -> Result<Self::Output>;

    /// The same for text, which may be of use as it is `stored`, without its padding.
    #[inline]
    fn text(
        self,
        _: Charset,
        _stored: impl FnOnce() -> &'a [u8],
        decode: impl FnOnce() -> Result<Cow<'a, str>>,
    ) -> Result<Self::Output> {
        self.take(decode)
    }

    #[inline]
    fn decimal(self, packed: decimal::Packed<'_>) -> Result<Self::Output> {
        self.take(move || packed.decode())
    }
}

/// Gives the value itself, or the error with what the function adds to it.
pub(crate) struct AsValue<B>(pub(crate) B);

impl<'a, B: FnOnce(Error) -> Error> Sink<'a> for AsValue<B> {
    type Output = Value<'a>;

    #[inline]
    fn take<V: Into<Value<'a>>>(self, decode: impl FnOnce() -> Result<V>) -> Result<Value<'a>> {
        match decode() {
            Ok(decoded) => Ok(decoded.into()),
            Err(error) => Err(self.0(error)),
        }
    }
}

/// Appends its text. Each type gets a small function of its own, in which the compiler does away with the `Value`.
pub(crate) struct Formatted<'o, S>(pub(crate) &'o S, pub(crate) &'o mut Vec<u8>);

impl<'a, S: Spelling> Sink<'a> for Formatted<'_, S> {
    type Output = ();

    #[inline(never)]
    fn take<V: Into<Value<'a>>>(self, decode: impl FnOnce() -> Result<V>) -> Result<()> {
        self.0.write(&decode()?.into(), self.1)
    }

    #[inline(never)]
    fn text(
        self,
        charset: Charset,
        stored: impl FnOnce() -> &'a [u8],
        decode: impl FnOnce() -> Result<Cow<'a, str>>,
    ) -> Result<()> {
        if charset.extends_ascii() && self.0.write_plain(stored(), self.1) { Ok(()) } else { self.take(decode) }
    }

    #[inline(never)]
    fn decimal(self, packed: decimal::Packed<'_>) -> Result<()> {
        let Some(quote) = self.0.decimal_quote() else { return self.take(move || packed.decode()) };
        let (start, out) = (self.1.len(), self.1);
        out.extend_from_slice(quote);
        packed.format(out).inspect_err(|_| out.truncate(start))?;
        out.extend_from_slice(quote);
        Ok(())
    }
}

impl ColumnType {
    /// Decodes a field of a valid type whose width has been checked.
    #[inline(always)] // It runs for each value, and a call would slow `rows`.
    pub(crate) fn decode_into<'a, S: Sink<'a>>(&'a self, bytes: &'a [u8], sink: S) -> Result<S::Output> {
        match *self {
            Self::Integer { unsigned: false, .. } => sink.take(move || Ok(integer::signed(bytes))),
            Self::Integer { .. } | Self::Bit(_) => sink.take(move || Ok(integer::unsigned(bytes))),
            Self::Char(_, Charset::BINARY) | Self::VarChar(_, Charset::BINARY) | Self::Text(_, Charset::BINARY) => {
                sink.take(move || Ok(bytes))
            }
            Self::Char(_, charset) => {
                sink.text(charset, move || trim_end(bytes, b' '), move || string::decode_padded(charset, bytes))
            }
            Self::VarChar(_, charset) | Self::Text(_, charset) => {
                sink.text(charset, move || bytes, move || charset.decode(bytes))
            }
            Self::Decimal { precision, scale } => sink.decimal(decimal::Packed { precision, scale, bytes }),
            Self::Float | Self::Double => sink.take(move || Ok(float(bytes))),
            Self::Year => sink.take(move || Ok(temporal::decode_year(bytes))),
            Self::Date => sink.take(move || temporal::decode_date(bytes)),
            Self::Time(digits) => sink.take(move || temporal::decode_time(digits, bytes)),
            Self::DateTime(digits) => sink.take(move || temporal::decode_date_time(digits, bytes)),
            Self::Timestamp(digits) => {
                sink.take(move || temporal::decode_timestamp(digits, digits.next_multiple_of(2), bytes))
            }
            Self::OldTime(digits) => sink.take(move || temporal::decode_old_time(digits, bytes)),
            Self::OldDateTime(digits) => sink.take(move || temporal::decode_old_date_time(digits, bytes)),
            Self::OldTimestamp(digits) => sink.take(move || temporal::decode_timestamp(digits, digits, bytes)),
            Self::Enum(ref labels) => sink.take(move || string::decode_enum(labels, bytes)),
            Self::Set(ref labels) => sink.take(move || string::decode_set(labels, bytes)),
            Self::Geometry | Self::Vector(_) => sink.take(move || Ok(bytes)),
            Self::Json => sink.take(move || json::decode(bytes)),
            Self::Uuid => sink.take(move || Ok(address::decode_uuid(false, bytes))),
            Self::OldUuid => sink.take(move || Ok(address::decode_uuid(true, bytes))),
            Self::Inet4 => sink.take(move || Ok(address::decode_inet4(bytes))),
            Self::Inet6 => sink.take(move || Ok(address::decode_inet6(bytes))),
            Self::Compressed(ref plain) => sink.take(move || plain.decode_compressed(bytes)),
        }
    }
}

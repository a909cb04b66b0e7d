//! MySQL's binary JSON, to and from its text.
//!
//! The printer is a view of [`JsonDocument`](crate::innodb::layout::JsonDocument), whose containers would copy each value
//! once for every level above it.

#[cfg(any(feature = "schema", feature = "arbitrary"))]
mod encoder;
mod scalar;
mod sql;

use base64::Engine;
pub(crate) use sql::typed_expression;

use super::{Charset, decimal, temporal};
use crate::describe::size;
use crate::innodb::layout::frm::FieldType;
use crate::innodb::layout::{JsonContainer, JsonLengthPart, JsonLiteral, JsonType, JsonWord, PackedDateTime};
use crate::{Describe, Error, Result, Value};

/// The server's own limit is 100.
const MAX_DEPTH: usize = 120;

/// The document's text, character for character as MySQL 8 prints it.
pub(super) fn decode(bytes: &[u8]) -> Result<String> {
    String::from_utf8(print(bytes)?).map_err(|error| Error::damaged(error).context("binary JSON"))
}

/// Also takes the surrogates that the server lets through.
pub(super) fn decode_lossy(bytes: &[u8]) -> Result<String> {
    Charset::UTF8MB4.decode_lossy(&print(bytes)?)
}

fn print(bytes: &[u8]) -> Result<Vec<u8>> {
    // The server stores nothing at all in a NOT NULL column that was given no value.
    let Some((&kind, value)) = bytes.split_first() else { return Ok("null".into()) };
    let mut printer = Printer::new(bytes, false);
    printer.value(JsonType(kind), value, 0).map_err(|error| error.context("binary JSON"))?;
    Ok(printer.out)
}

fn part(bytes: &[u8], start: usize, length: usize) -> Result<&[u8]> {
    let part = bytes.get(start..).and_then(|rest| rest.get(..length));
    part.ok_or_else(|| {
        Error::expected(format_args!("{length} bytes at {start}"), format_args!("a value of {}", bytes.len()))
    })
}

fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rfold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// The number at `start` that is as wide as a `T`.
fn number<T: Describe>(bytes: &[u8], start: usize) -> Result<u64> {
    part(bytes, start, size::<T>()).map(little_endian)
}

/// How many bytes the length of the `JsonString` at the start of `bytes` takes.
fn length_size(bytes: &[u8]) -> Result<usize> {
    let last = bytes.iter().take(JsonLengthPart::MOST).position(|&byte| !JsonLengthPart::from_disk([byte]).more());
    last.map(|last| last + 1).ok_or_else(|| Error::damaged("a string's length does not end"))
}

/// The bytes of that string.
fn counted(bytes: &[u8]) -> Result<&[u8]> {
    let length = &bytes[..length_size(bytes)?];
    part(bytes, length.len(), JsonLengthPart::sum(length.iter().map(|&byte| JsonLengthPart::from_disk([byte]))))
}

struct Printer {
    out: Vec<u8>,
    limit: usize,
    /// Whether to print an expression of SQL that makes the document, and not its text.
    as_sql: bool,
    /// Whether it has met a value whose type the text does not show.
    has_typed: bool,
}

impl Printer {
    fn new(document: &[u8], as_sql: bool) -> Self {
        // No byte prints as more than a few characters, unless offsets make several values of the same bytes.
        let limit = if as_sql { 32 } else { 8 } * document.len() + 64;
        Self { out: Vec::new(), limit, as_sql, has_typed: false }
    }

    fn value(&mut self, kind: JsonType, bytes: &[u8], depth: usize) -> Result<()> {
        if self.out.len() > self.limit {
            return Err(Error::damaged("values overlap"));
        }
        let (start, is_container) = (self.out.len(), kind.is_object() || kind.is_array());
        match kind {
            _ if is_container && depth == MAX_DEPTH => {
                return Err(Error::damaged(format_args!("values nest deeper than {MAX_DEPTH}")));
            }
            _ if is_container => self.container(kind, bytes, depth + 1)?,
            JsonType::OPAQUE => {
                self.opaque(FieldType(number::<FieldType>(bytes, 0)? as u8), counted(&bytes[size::<FieldType>()..])?)?
            }
            _ => self.scalar(kind, bytes)?,
        }
        let typed = sql::type_of(kind, bytes);
        self.has_typed |= typed.is_some();
        if self.as_sql && !is_container {
            sql::cast(typed, start, &mut self.out)?;
        }
        Ok(())
    }

    /// Kept out of `value`, which recurses: in a debug build, spelling takes kilobytes of stack.
    fn scalar(&mut self, kind: JsonType, bytes: &[u8]) -> Result<()> {
        let value = match kind {
            JsonType::LITERAL => match JsonLiteral(number::<JsonLiteral>(bytes, 0)? as u8) {
                JsonLiteral::NULL => Value::Null,
                JsonLiteral::TRUE => true.into(),
                JsonLiteral::FALSE => false.into(),
                other => return Err(Error::expected("a literal", other.0)),
            },
            JsonType::INT16 => (number::<i16>(bytes, 0)? as i16).into(),
            JsonType::INT32 => (number::<i32>(bytes, 0)? as i32).into(),
            JsonType::INT64 => (number::<i64>(bytes, 0)? as i64).into(),
            JsonType::UINT16 => number::<u16>(bytes, 0)?.into(),
            JsonType::UINT32 => number::<u32>(bytes, 0)?.into(),
            JsonType::UINT64 => number::<u64>(bytes, 0)?.into(),
            JsonType::DOUBLE => {
                let double = f64::from_bits(number::<u64>(bytes, 0)?);
                let finite =
                    double.is_finite().then_some(double).ok_or_else(|| Error::expected("a finite number", double));
                return finite.map(|double| self.out.extend(scalar::double(double).bytes()));
            }
            JsonType::STRING => return counted(bytes).map(|text| scalar::string(text, &mut self.out)),
            _ => return Err(Error::expected("a value", format_args!("one of type {}", kind.0))),
        };
        value.write_json(&mut self.out);
        Ok(())
    }

    fn container(&mut self, kind: JsonType, bytes: &[u8], depth: usize) -> Result<()> {
        let (is_object, width) = (kind.is_object(), JsonWord::size(kind.is_large()));
        let word = |start: usize| part(bytes, start, width).map(|word| little_endian(word) as usize);
        let (count, bytes) = (word(0)?, part(bytes, 0, word(width)?)?);
        part(bytes, 0, JsonContainer::data_start(kind, count))?;

        let (open, close) = match (self.as_sql, is_object) {
            (false, true) => ("{", b'}'),
            (false, false) => ("[", b']'),
            (true, true) => ("JSON_OBJECT(", b')'),
            (true, false) => ("JSON_ARRAY(", b')'),
        };
        self.out.extend(open.bytes());
        for index in 0..count {
            self.out.extend(if index > 0 { &b", "[..] } else { b"" });
            if is_object {
                let entry = JsonContainer::key_entry(kind, index);
                let length = number::<u16>(bytes, entry + width)? as usize;
                let key = part(bytes, word(entry)?, length)?;
                if self.as_sql {
                    sql::text(key, &mut self.out)?;
                } else {
                    scalar::string(key, &mut self.out);
                }
                self.out.extend(if self.as_sql { b", " } else { b": " });
            }
            let entry = JsonContainer::value_entry(kind, count, index);
            let (of_value, slot) = (JsonType(bytes[entry]), entry + size::<JsonType>());
            let start = if of_value.is_inline(kind.is_large()) { slot } else { word(slot)? };
            self.value(of_value, bytes.get(start..).unwrap_or_default(), depth)?;
        }
        self.out.push(close);
        Ok(())
    }

    /// A value of an SQL type that JSON lacks, with the server's code for that type.
    fn opaque(&mut self, code: FieldType, bytes: &[u8]) -> Result<()> {
        let value = match (code, bytes) {
            (FieldType::NEWDECIMAL, &[precision, scale, ref digits @ ..]) => {
                decimal::Packed { precision, scale, bytes: digits }.verified()?.format(&mut self.out)?;
                return Ok(());
            }
            (FieldType::VAR_STRING, _) => {
                scalar::string(bytes, &mut self.out);
                return Ok(());
            }
            (FieldType::TIME, _) => temporal::unpack_time(number::<i64>(bytes, 0)? as i64, 6)?.map(Value::from),
            (FieldType::TIMESTAMP | FieldType::DATE | FieldType::DATETIME, _) => {
                let packed = number::<u64>(bytes, 0)?.to_be_bytes();
                let micros = super::integer::unsigned(&packed[size::<PackedDateTime>()..]);
                let moment = temporal::unpack_date_time(crate::page::decode(&packed, 0)?, micros, 6);
                moment.map(|moment| if code == FieldType::DATE { moment.date.into() } else { moment.into() })
            }
            _ => {
                // The server breaks its base64 into lines of 76 characters.
                let lines: Vec<_> =
                    bytes.chunks(57).map(|line| base64::engine::general_purpose::STANDARD.encode(line)).collect();
                Some(format!("base64:type{}:{}", code.0, lines.join("\n")).into())
            }
        };
        value.ok_or_else(|| Error::damaged("a date or time is out of range"))?.write_json(&mut self.out);
        Ok(())
    }
}

#[cfg(not(any(feature = "schema", feature = "arbitrary")))]
pub(super) fn encode(_: &str, _: &mut Vec<u8>) -> Result<()> {
    Err(Error::unsupported("writing JSON needs the `schema` feature"))
}

#[cfg(any(feature = "schema", feature = "arbitrary"))]
pub(super) use encoder::encode;

//! MySQL's binary JSON: a type byte and a value. Unlike the rest of InnoDB it is little-endian.
//!
//! An object or array has a count, its size, an entry for each key and each value, and then what they point at.
//! Counts and offsets take two bytes in a small one and four in a large one.

#[cfg(any(feature = "schema", feature = "arbitrary"))]
mod encoder;
mod scalar;
mod sql;

use base64::Engine;
pub(crate) use sql::typed_expression;

use super::{Charset, decimal, temporal};
use crate::describe::size;
use crate::innodb::layout::PackedDateTime;
use crate::{Error, Result, Value};

/// The server's own limit is 100.
const MAX_DEPTH: usize = 120;

const SMALL_OBJECT: u8 = 0;
const LARGE_OBJECT: u8 = 1;
const SMALL_ARRAY: u8 = 2;
const LARGE_ARRAY: u8 = 3;
const LITERAL: u8 = 4;
const INT16: u8 = 5;
const UINT16: u8 = 6;
const INT32: u8 = 7;
const UINT32: u8 = 8;
const INT64: u8 = 9;
const UINT64: u8 = 10;
const DOUBLE: u8 = 11;
const STRING: u8 = 12;
const OPAQUE: u8 = 15;
// The server's codes for the types of opaque values.
const TIMESTAMP: u8 = 7;
const DATE: u8 = 10;
const TIME: u8 = 11;
const DATETIME: u8 = 12;
const DECIMAL: u8 = 246;
const VAR_STRING: u8 = 253;
const LITERALS: [Value<'_>; 3] = [Value::Null, Value::Bool(true), Value::Bool(false)];
const KEY_LENGTH_SIZE: usize = 2;
/// A string's length has seven bits a byte, and this bit in all but the last.
const MORE: u8 = 0x80;

/// Whether a value stands in its entry, where an offset would.
fn is_inline(kind: u8, offset_size: usize) -> bool {
    matches!((kind, offset_size), (LITERAL | INT16 | UINT16, _) | (INT32 | UINT32, 4))
}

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
    printer.value(kind, value, 0).map_err(|error| error.context("binary JSON"))?;
    Ok(printer.out)
}

fn part(bytes: &[u8], start: usize, length: usize) -> Result<&[u8]> {
    let part = bytes.get(start..).and_then(|rest| rest.get(..length));
    part.ok_or_else(|| {
        Error::expected(format_args!("{length} bytes at {start}"), format_args!("a value of {}", bytes.len()))
    })
}

fn number(bytes: &[u8], start: usize, size: usize) -> Result<u64> {
    Ok(part(bytes, start, size)?.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte)))
}

fn counted(bytes: &[u8]) -> Result<&[u8]> {
    let prefix = part(bytes, 0, bytes.iter().take(4).take_while(|&byte| byte & MORE != 0).count() + 1)?;
    part(bytes, prefix.len(), prefix.iter().rev().fold(0, |length, byte| length << 7 | usize::from(byte & !MORE)))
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

    fn value(&mut self, kind: u8, bytes: &[u8], depth: usize) -> Result<()> {
        if self.out.len() > self.limit {
            return Err(Error::damaged("values overlap"));
        }
        let start = self.out.len();
        match kind {
            SMALL_OBJECT..=LARGE_ARRAY if depth == MAX_DEPTH => {
                return Err(Error::damaged(format_args!("values nest deeper than {MAX_DEPTH}")));
            }
            SMALL_OBJECT..=LARGE_ARRAY => self.container(kind, bytes, depth + 1)?,
            OPAQUE => self.opaque(number(bytes, 0, 1)? as u8, counted(&bytes[1..])?)?,
            _ => self.scalar(kind, bytes)?,
        }
        let typed = sql::type_of(kind, bytes);
        self.has_typed |= typed.is_some();
        if self.as_sql && !matches!(kind, SMALL_OBJECT..=LARGE_ARRAY) {
            sql::cast(typed, start, &mut self.out)?;
        }
        Ok(())
    }

    /// Kept out of `value`, which recurses: in a debug build, spelling takes kilobytes of stack.
    fn scalar(&mut self, kind: u8, bytes: &[u8]) -> Result<()> {
        let value = match kind {
            LITERAL if let Some(literal) = LITERALS.get(number(bytes, 0, 1)? as usize) => literal.clone(),
            INT16 => (number(bytes, 0, 2)? as i16).into(),
            INT32 => (number(bytes, 0, 4)? as i32).into(),
            INT64 => (number(bytes, 0, 8)? as i64).into(),
            UINT16 => number(bytes, 0, 2)?.into(),
            UINT32 => number(bytes, 0, 4)?.into(),
            UINT64 => number(bytes, 0, 8)?.into(),
            DOUBLE => {
                let double = f64::from_bits(number(bytes, 0, 8)?);
                let finite =
                    double.is_finite().then_some(double).ok_or_else(|| Error::expected("a finite number", double));
                return finite.map(|double| self.out.extend(scalar::double(double).bytes()));
            }
            STRING => return counted(bytes).map(|text| scalar::string(text, &mut self.out)),
            _ => return Err(Error::expected("a value", format_args!("one of type {kind}"))),
        };
        value.write_json(&mut self.out);
        Ok(())
    }

    fn container(&mut self, kind: u8, bytes: &[u8], depth: usize) -> Result<()> {
        let is_object = matches!(kind, SMALL_OBJECT | LARGE_OBJECT);
        let width = if matches!(kind, SMALL_OBJECT | SMALL_ARRAY) { 2 } else { 4 };
        let word = |start: usize| number(bytes, start, width).map(|word| word as usize);
        let (count, bytes) = (word(0)?, part(bytes, 0, word(width)?)?);
        let key_size = if is_object { width + KEY_LENGTH_SIZE } else { 0 };
        part(bytes, 2 * width, count.saturating_mul(key_size + 1 + width))?;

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
                let entry = 2 * width + index * key_size;
                let length = number(bytes, entry + width, KEY_LENGTH_SIZE)? as usize;
                let key = part(bytes, word(entry)?, length)?;
                if self.as_sql {
                    sql::text(key, &mut self.out)?;
                } else {
                    scalar::string(key, &mut self.out);
                }
                self.out.extend(if self.as_sql { b", " } else { b": " });
            }
            let entry = 2 * width + count * key_size + index * (1 + width);
            let start = if is_inline(bytes[entry], width) { entry + 1 } else { word(entry + 1)? };
            self.value(bytes[entry], bytes.get(start..).unwrap_or_default(), depth)?;
        }
        self.out.push(close);
        Ok(())
    }

    /// A value of an SQL type that JSON lacks, with the server's code for that type.
    fn opaque(&mut self, code: u8, bytes: &[u8]) -> Result<()> {
        let value = match (code, bytes) {
            (DECIMAL, &[precision, scale, ref digits @ ..]) => {
                decimal::Packed { precision, scale, bytes: digits }.verified()?.format(&mut self.out)?;
                return Ok(());
            }
            (VAR_STRING, _) => {
                scalar::string(bytes, &mut self.out);
                return Ok(());
            }
            (TIME, _) => temporal::unpack_time(number(bytes, 0, 8)? as i64, 6)?.map(Value::from),
            (TIMESTAMP | DATE | DATETIME, _) => {
                let packed = number(bytes, 0, 8)?.to_be_bytes();
                let micros = super::integer::unsigned(&packed[size::<PackedDateTime>()..]);
                let moment = temporal::unpack_date_time(crate::page::decode(&packed, 0)?, micros, 6);
                moment.map(|moment| if code == DATE { moment.date.into() } else { moment.into() })
            }
            _ => {
                // The server breaks its base64 into lines of 76 characters.
                let lines: Vec<_> =
                    bytes.chunks(57).map(|line| base64::engine::general_purpose::STANDARD.encode(line)).collect();
                Some(format!("base64:type{code}:{}", lines.join("\n")).into())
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

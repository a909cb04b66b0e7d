//! The text formats in which rows are written.

use super::Value;
use super::quoting::{has_any, in_quotes};
use crate::Result;
use crate::bytes::push_hex;

/// A way to write values as text, for [`AnyRow::write_value`](crate::AnyRow::write_value).
///
/// ```
/// use pagespec::{Csv, Json, Spelling, Sql, Value};
///
/// let (name, mut out) = (Value::from("O'Hara, S."), Vec::new());
/// Json.write(&name, &mut out)?;
/// Csv::GUARDED.write(&name, &mut out)?;
/// Sql.write(&name, &mut out)?;
/// assert_eq!(out, br#""O'Hara, S.""O'Hara, S."'O''Hara, S.'"#);
/// # Ok::<(), pagespec::Error>(())
/// ```
#[doc(alias = "format")]
pub trait Spelling {
    /// Appends a value, unless the format cannot express it.
    fn write(&self, value: &Value<'_>, out: &mut Vec<u8>) -> Result<()>;

    /// Appends `text` if it is all ASCII that needs no escape, and tells whether it did. One pass then both validates
    /// and formats it. Any other text is decoded and given to [`write`](Self::write).
    #[cfg_attr(not(api_snapshot), doc(hidden))]
    fn write_plain(&self, _text: &[u8], _out: &mut Vec<u8>) -> bool {
        false
    }

    /// What stands before and after a decimal, if it is otherwise written as it displays. Its digits can then go
    /// straight to the output. With `None`, it is given to [`write`](Self::write).
    #[cfg_attr(not(api_snapshot), doc(hidden))]
    fn decimal_quote(&self) -> Option<&[u8]> {
        None
    }
}

/// The format of [`Value::write_json`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Json;

/// The format of [`Value::write_sql`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Sql;

/// A cell of CSV. NULL is an empty cell, and empty text is `""`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Csv {
    guards_formulas: bool,
}

#[inline]
fn is_unprintable(byte: u8) -> bool {
    !(b' '..=b'~').contains(&byte)
}

#[inline]
fn write_unless(text: &[u8], is_special: impl Fn(u8) -> bool + Copy, quote: &[u8], out: &mut Vec<u8>) -> bool {
    let is_plain = !has_any(text, is_special);
    if is_plain {
        out.extend_from_slice(quote);
        out.extend_from_slice(text);
        out.extend_from_slice(quote);
    }
    is_plain
}

impl Spelling for Json {
    #[inline(always)] // It runs for each value, and a call would slow `rows`.
    fn write(&self, value: &Value<'_>, out: &mut Vec<u8>) -> Result<()> {
        value.write_json(out);
        Ok(())
    }

    #[inline]
    fn write_plain(&self, text: &[u8], out: &mut Vec<u8>) -> bool {
        write_unless(text, |byte| is_unprintable(byte) | (byte == b'"') | (byte == b'\\'), b"\"", out)
    }

    fn decimal_quote(&self) -> Option<&[u8]> {
        Some(b"\"")
    }
}

impl Spelling for Sql {
    #[inline(always)] // It runs for each value, and a call would slow `rows`.
    fn write(&self, value: &Value<'_>, out: &mut Vec<u8>) -> Result<()> {
        value.write_sql(out)
    }

    #[inline]
    fn write_plain(&self, text: &[u8], out: &mut Vec<u8>) -> bool {
        write_unless(text, super::sql::is_special, b"'", out)
    }

    fn decimal_quote(&self) -> Option<&[u8]> {
        Some(b"")
    }
}

impl Csv {
    /// Text that a spreadsheet would run as a formula gets a leading `'`.
    pub const GUARDED: Self = Self { guards_formulas: true };
    /// Text stands as it is.
    pub const VERBATIM: Self = Self { guards_formulas: false };

    /// The text of a guarded cell without its guard, if it has one.
    pub fn unguarded(cell: &str) -> Option<&str> {
        cell.strip_prefix('\'').filter(|rest| needs_guard(rest))
    }

    /// The csv crate cannot quote one empty cell and not another, which is how empty text differs from NULL.
    fn write_text(self, text: &str, out: &mut Vec<u8>) {
        let guard = (self.guards_formulas && needs_guard(text)).then_some(b'\'');
        if !text.is_empty() && !has_any(text.as_bytes(), |byte| matches!(byte, b',' | b'"' | b'\n' | b'\r')) {
            out.extend(guard);
            return out.extend_from_slice(text.as_bytes());
        }
        in_quotes(b'"', out, |out| {
            out.extend(guard);
            for piece in text.split_inclusive('"') {
                out.extend_from_slice(piece.as_bytes());
                out.extend(piece.ends_with('"').then_some(b'"'));
            }
        });
    }
}

/// Whether a spreadsheet would run the text. One that only looks guarded counts too, so that the guard can be undone.
fn needs_guard(text: &str) -> bool {
    let text = text.trim_start_matches('\'');
    text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@'])
}

impl Spelling for Csv {
    #[inline(always)] // It runs for each value, and a call would slow `rows`.
    fn write(&self, value: &Value<'_>, out: &mut Vec<u8>) -> Result<()> {
        match value {
            Value::Null => {}
            Value::Float(float) if let Some(name) = super::json::non_finite(*float) => {
                out.extend_from_slice(name.as_bytes())
            }
            Value::Bool(_) | Value::Integer(_) | Value::Float(_) => value.write_json(out),
            Value::Decimal(value) => value.format(out),
            Value::Date(value) => value.format(out),
            Value::Time(value) => value.format(out),
            Value::DateTime(value) => value.format(out),
            Value::Text(text) => self.write_text(text, out),
            Value::Binary(bytes) => {
                out.extend_from_slice(b"0x");
                push_hex(bytes, out);
            }
        }
        Ok(())
    }

    /// No formula starts with a letter or a digit.
    #[inline]
    fn write_plain(&self, text: &[u8], out: &mut Vec<u8>) -> bool {
        text.first().is_some_and(u8::is_ascii_alphanumeric)
            && write_unless(text, |byte| is_unprintable(byte) | (byte == b'"') | (byte == b','), b"", out)
    }

    fn decimal_quote(&self) -> Option<&[u8]> {
        Some(b"")
    }
}

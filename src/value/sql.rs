//! How values are formatted in the SQL of MySQL and MariaDB.

use super::FloatBuffer;
use super::Value;
use super::quoting::{has_any, in_quotes};
use crate::Result;
use crate::bytes::push_hex;

impl Value<'_> {
    /// Appends the value as a literal of MySQL and MariaDB. NaN and the infinities have none, and are an error.
    ///
    /// No literal holds a backslash or a control character, and text beyond ASCII names its character set. So it means
    /// the same with or without `NO_BACKSLASH_ESCAPES` and `ANSI_QUOTES`, and a terminal shows it as it is.
    ///
    /// ```
    /// let mut sql = Vec::new();
    /// pagespec::Value::from("O'Hara").write_sql(&mut sql)?;
    /// assert_eq!(sql, b"'O''Hara'");
    /// # Ok::<(), pagespec::Error>(())
    /// ```
    #[inline(always)] // It runs for each value, and a call would slow `rows`.
    pub fn write_sql(&self, out: &mut Vec<u8>) -> Result<()> {
        match self {
            Self::Null => out.extend_from_slice(b"NULL"),
            Self::Bool(_) | Self::Integer(_) => self.write_json(out),
            Self::Float(value) if !value.is_finite() => return Err(self.is_not("a finite number, as SQL has no other")),
            Self::Float(value) => {
                // Without an exponent it would be a DECIMAL, which has no negative zero.
                let mut buffer = FloatBuffer::new();
                let digits = buffer.format_finite(*value).as_bytes();
                out.extend_from_slice(digits);
                out.extend_from_slice(if digits.contains(&b'e') { b"" } else { b"e0" });
            }
            Self::Decimal(value) => value.format(out),
            Self::Date(value) => in_quotes(b'\'', out, |out| value.format(out)),
            Self::Time(value) => in_quotes(b'\'', out, |out| value.format(out)),
            Self::DateTime(value) => in_quotes(b'\'', out, |out| value.format(out)),
            Self::Text(text) if has_any(text.as_bytes(), is_special) => special_text(text, out),
            Self::Text(text) => in_quotes(b'\'', out, |out| out.extend_from_slice(text.as_bytes())),
            Self::Binary(bytes) => hex(bytes, out),
        }
        Ok(())
    }
}

#[inline]
pub(super) fn is_special(byte: u8) -> bool {
    !(b' '..=b'~').contains(&byte) | (byte == b'\'') | (byte == b'\\') | (byte == b'`')
}

fn special_text(text: &str, out: &mut Vec<u8>) {
    // A client in a double-byte character set can miss the backquote that ends a name, and would take one here for it.
    let needs_hex = text.contains(|letter: char| letter.is_control() || matches!(letter, '\\' | '`'));
    if needs_hex || !text.is_ascii() {
        out.extend_from_slice(b"_utf8mb4 ");
    }
    if needs_hex {
        return hex(text.as_bytes(), out);
    }
    in_quotes(b'\'', out, |out| {
        for piece in text.split_inclusive('\'') {
            out.extend_from_slice(piece.as_bytes());
            out.extend(piece.ends_with('\'').then_some(b'\''));
        }
    });
}

fn hex(bytes: &[u8], out: &mut Vec<u8>) {
    out.push(b'X');
    in_quotes(b'\'', out, |out| push_hex(bytes, out));
}

/// A statement in hex, for a name with CR LF in it: a client drops that CR, and a name has no escapes.
pub(crate) fn prepared(statement: &[u8]) -> Vec<u8> {
    let mut sql = b"SET @pagespec_statement = _utf8mb4 X'".to_vec();
    push_hex(statement, &mut sql);
    sql.extend_from_slice(PREPARED_END);
    sql
}

/// What follows the digits of a [`prepared`] statement.
pub(crate) const PREPARED_END: &[u8] =
    b"';\nPREPARE pagespec FROM @pagespec_statement; EXECUTE pagespec; DEALLOCATE PREPARE pagespec;\n";

//! A row's values as SQL that stores the same bytes again.

use std::io::Write;

use super::row::Row;
use crate::innodb::types::json::typed_expression;
use crate::innodb::types::{Charset, ColumnType};
use crate::{AnyRow, Result, Sql, Value};

impl Row<'_> {
    #[inline(always)]
    pub(super) fn literal(&self, position: usize, out: &mut Vec<u8>) -> Result<()> {
        let kind = self.plan.shown.get(position).map(|&field| &self.plan.fields[field].column.kind);
        let is_plain = kind.is_some_and(|kind| match *kind {
            ColumnType::Char(_, charset) | ColumnType::VarChar(_, charset) | ColumnType::Text(_, charset) => {
                matches!(charset, Charset::BINARY | Charset::UTF8MB4 | Charset::LATIN1)
            }
            ColumnType::Json => false,
            _ => true,
        });
        if is_plain && self.write_value(position, &Sql, out).is_ok() {
            Ok(())
        } else {
            self.exact_literal(position, kind, out)
        }
    }

    /// For a value whose text might not lead back to its bytes.
    #[inline(never)]
    fn exact_literal(&self, position: usize, kind: Option<&ColumnType>, out: &mut Vec<u8>) -> Result<()> {
        let charset = match kind {
            Some(&(ColumnType::Char(_, charset) | ColumnType::VarChar(_, charset) | ColumnType::Text(_, charset))) => {
                Some(charset)
            }
            _ => None,
        };
        match (&self.value(position), charset) {
            (Ok(Value::Text(text)), Some(charset)) if !matches!(charset, Charset::UTF8MB4 | Charset::LATIN1) => {
                legacy_text(text, self.stored(position)?.unwrap_or_default(), charset, out)
            }
            (Ok(Value::Text(_)), _)
                if matches!(kind, Some(ColumnType::Json))
                    && let Some(expression) = self.stored(position)?.and_then(typed_expression) =>
            {
                out.extend(expression);
                Ok(())
            }
            (Ok(value), _) => value.write_sql(out),
            // Bytes that are no text go as bare hex, which a server checks less strictly than a named character set.
            (Err(_), Some(_)) => {
                self.value_lossy(position).and_then(|_| Value::from(self.stored(position)?).write_sql(out))
            }
            (Err(error), None) => Err(error.clone()),
        }
    }
}

/// Two codes of a legacy character set may share a Unicode character, so all but UTF-8 goes as it is stored.
fn legacy_text(text: &str, stored: &[u8], charset: Charset, out: &mut Vec<u8>) -> Result<()> {
    if stored.strip_prefix(text.as_bytes()).is_some_and(|pad| pad.iter().all(|&byte| byte == b' ')) {
        return Value::from(text).write_sql(out);
    }
    write!(out, "_{charset} ")?;
    Value::from(stored).write_sql(out)
}

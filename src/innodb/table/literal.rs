//! A row's values as SQL that stores the same bytes again.

use std::io::Write;

use super::row::Row;
use crate::innodb::types::json::typed_expression;
use crate::innodb::types::{Charset, ColumnType};
use crate::{AnyRow, Result, Sql, Value};

impl Row<'_> {
    #[inline]
    pub(super) fn literal(&self, position: usize, out: &mut Vec<u8>) -> Result<()> {
        let Some(&field) = self.plan.shown.get(position) else { return self.value(position)?.write_sql(out) };
        let column = &self.plan.fields[field].column;
        let is_plain = match column.kind {
            ColumnType::Char(_, charset) | ColumnType::VarChar(_, charset) | ColumnType::Text(_, charset) => {
                converts_exactly(charset)
            }
            ColumnType::Json | ColumnType::Compressed(_) => false,
            _ => !column.remarks.ambiguous_labels,
        };
        if is_plain && self.write_value(position, &Sql, out).is_ok() {
            Ok(())
        } else {
            self.exact_literal(position, &column.kind, out)
        }
    }

    /// For a value whose text might not lead back to its bytes.
    #[inline(never)]
    fn exact_literal(&self, position: usize, kind: &ColumnType, out: &mut Vec<u8>) -> Result<()> {
        let stored = || kind.expanded(self.stored(position)?.unwrap_or_default());
        match (&self.value(position), kind.charset()) {
            (Ok(Value::Text(text)), Some(charset)) if !converts_exactly(charset) => {
                legacy_text(text, &stored()?, charset, out)
            }
            (Ok(Value::Text(_)), _) if kind.labels().is_some() => {
                let number = stored()?.iter().fold(0, |number, &byte| number << 8 | u64::from(byte));
                Value::from(number).write_sql(out)
            }
            (Ok(Value::Text(_)), _)
                if *kind == ColumnType::Json
                    && let Some(expression) = typed_expression(&stored()?) =>
            {
                out.extend(expression);
                Ok(())
            }
            (Ok(value), _) => value.write_sql(out),
            // Bytes that are no text go as bare hex, which a server checks less strictly than a named character set.
            (Err(_), Some(_)) => self.value_lossy(position).and_then(|_| Value::from(&*stored()?).write_sql(out)),
            (Err(error), None) => Err(error.clone()),
        }
    }
}

fn converts_exactly(charset: Charset) -> bool {
    matches!(charset, Charset::BINARY | Charset::UTF8MB4 | Charset::LATIN1)
}

/// Two codes of a legacy character set may share a Unicode character, so all but UTF-8 goes as it is stored.
fn legacy_text(text: &str, stored: &[u8], charset: Charset, out: &mut Vec<u8>) -> Result<()> {
    let is_utf8 = stored.strip_prefix(text.as_bytes()).is_some_and(|pad| pad.iter().all(|&byte| byte == b' '));
    if is_utf8 && charset.encode(text).is_ok_and(|converted| converted == text.as_bytes()) {
        return Value::from(text).write_sql(out);
    }
    write!(out, "_{charset} ")?;
    Value::from(stored).write_sql(out)
}

//! A document as an expression of SQL. Its text alone would turn decimals into doubles and dates into strings, and
//! change the last digit of some doubles.

use super::{Printer, scalar};
use crate::innodb::layout::JsonType;
use crate::innodb::layout::frm::FieldType;
use crate::{Error, Result, Value};

/// The expression for a stored document, unless its text says everything.
pub(crate) fn typed_expression(document: &[u8]) -> Option<Vec<u8>> {
    let (&kind, value) = document
        .split_first()
        .filter(|_| document.contains(&JsonType::OPAQUE.0) || document.contains(&JsonType::DOUBLE.0))?;
    let print = |as_sql| {
        let mut printer = Printer::new(document, as_sql);
        printer.value(JsonType(kind), value, 0).ok().filter(|()| printer.has_typed).map(|()| printer.out)
    };
    print(false).and_then(|_| print(true))
}

/// The type that a value must be cast to, if its text would give another type or value.
pub(super) fn type_of(kind: JsonType, bytes: &[u8]) -> Option<&'static str> {
    match (kind, FieldType(*bytes.first()?)) {
        (JsonType::OPAQUE, FieldType::NEWDECIMAL) => Some("DECIMAL(65)"),
        (JsonType::OPAQUE, FieldType::DATE) => Some("DATE"),
        (JsonType::OPAQUE, FieldType::TIME) => Some("TIME(6)"),
        (JsonType::OPAQUE, FieldType::DATETIME | FieldType::TIMESTAMP) => Some("DATETIME(6)"),
        (JsonType::DOUBLE, _) if !is_parsed_exactly(f64::from_le_bytes(*bytes.first_chunk()?)) => Some("DOUBLE"),
        _ => None,
    }
}

/// MySQL's JSON parser scales the digits by a power of ten, which is exact only if a double holds both exactly.
fn is_parsed_exactly(double: f64) -> bool {
    let text = scalar::double(double.abs());
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let power = exponent.parse::<i32>().map(|exponent| exponent - fraction.len() as i32);
    [whole, fraction].concat().parse::<u64>().is_ok_and(|digits| digits <= 1 << 53)
        && power.is_ok_and(|power| power.abs() <= 22)
}

/// Turns the JSON text of a scalar, which `out` has from `start` on, into an expression.
pub(super) fn cast(sql_type: Option<&str>, start: usize, out: &mut Vec<u8>) -> Result<()> {
    let json = out.split_off(start);
    out.extend(b"CAST(");
    match sql_type {
        None => text(&json, out)?,
        // MySQL 5.7 has no cast to DOUBLE, but a literal with an exponent is one.
        Some("DOUBLE") => out.extend(json.iter().chain(if json.contains(&b'e') { &b""[..] } else { b"e0" })),
        // A number with a point is a DECIMAL already, and a cast would limit its digits.
        Some(_) if !json.starts_with(b"\"") && json.contains(&b'.') => out.extend(json),
        Some(sql_type) => {
            out.extend(format!("CAST('{}' AS {sql_type})", String::from_utf8_lossy(&json).trim_matches('"')).bytes());
        }
    }
    out.extend(b" AS JSON)");
    Ok(())
}

pub(super) fn text(bytes: &[u8], out: &mut Vec<u8>) -> Result<()> {
    Value::from(str::from_utf8(bytes).map_err(Error::damaged)?).write_sql(out)
}

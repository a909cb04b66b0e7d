//! Constant defaults. A `.frm` and the dictionary both hold them in the server's own row format, which has InnoDB's
//! bytes except that integers are little-endian and strings have their length in front.

use super::clause::string;
use crate::innodb::layout::{Style, Width};
use crate::innodb::types::{Charset, ColumnType, literal};
use crate::{Error, Result, Value};

/// The value at the start of `row` as SQL. A type that is stored like a BLOB has no constant default.
pub(super) fn literal_of(kind: &ColumnType, row: &[u8]) -> Result<Option<String>> {
    let Some(stored) = as_innodb_stores(kind, row)? else { return Ok(None) };
    Ok(Some(match *kind {
        ColumnType::Char(_, Charset::BINARY) | ColumnType::Vector(_) => string(Charset::BINARY, &stored),
        ColumnType::Char(_, charset) => {
            let (pad, mut text) = (charset.encode(" ")?, &stored[..]);
            while let Some(shorter) = text.strip_suffix(&*pad) {
                text = shorter;
            }
            string(charset, text)
        }
        ColumnType::VarChar(_, charset) => string(charset, &stored),
        ColumnType::Bit(_) => format!("b'{:b}'", kind.decode(&stored)?.to_integer(0..=i128::MAX)?),
        // To the server '0' is 2000.
        ColumnType::Year => format!("'{:04}'", kind.decode(&stored)?.to_integer(0..=i128::MAX)?),
        ColumnType::Float => literal(&float(kind.decode(&stored)?.to_float()?)),
        _ => match &kind.decode_lossy(&stored)? {
            Value::Binary(bytes) => string(Charset::BINARY, bytes),
            value => literal(&value.to_string()),
        },
    }))
}

/// The shortest digits of a FLOAT, unless the server, which reads them as a double, would refuse them or round them to
/// another number.
fn float(exact: f64) -> String {
    let short = (exact as f32).to_string();
    let reads_back = short.parse().is_ok_and(|read: f64| read.abs() <= f32::MAX.into() && read as f32 == exact as f32);
    if reads_back { short } else { format!("{exact:e}") }
}

fn as_innodb_stores(kind: &ColumnType, row: &[u8]) -> Result<Option<Vec<u8>>> {
    let bytes = |start: usize, length: usize| {
        let found = row.get(start..start + length).map(<[u8]>::to_vec);
        found.ok_or_else(|| Error::expected(format_args!("{} bytes", start + length), row.len()))
    };
    let mut stored = match (kind, kind.width(Style::Old, None)) {
        (&ColumnType::Char(length, charset), _) => bytes(0, usize::from(length) * charset.max_bytes() as usize)?,
        (_, Width::Fixed(size)) => bytes(0, size.into())?,
        (_, Width::Variable(most)) => {
            let length = bytes(0, if most > u8::MAX.into() { 2 } else { 1 })?;
            bytes(length.len(), length.iter().rev().fold(0, |number, &byte| number << 8 | usize::from(byte)))?
        }
        _ => return Ok(None),
    };
    let is_signed = match kind {
        ColumnType::Integer { unsigned, .. } => Some(!unsigned),
        ColumnType::Date | ColumnType::OldTime(0) | ColumnType::OldDateTime(0) => Some(true),
        ColumnType::OldTimestamp(0) | ColumnType::Enum(_) | ColumnType::Set(_) => Some(false),
        _ => None,
    };
    if let Some(is_signed) = is_signed {
        stored.reverse();
        stored[0] ^= u8::from(is_signed) << 7;
    }
    Ok(Some(stored))
}

//! Column types as SQL.

use std::fmt;

use super::{Charset, ColumnType};

/// Text as a literal of SQL, escaped as the server's `SHOW CREATE TABLE` does.
pub(crate) fn literal(text: &str) -> String {
    let escaped = text.replace('\\', "\\\\").replace('\'', "''").replace('\n', "\\n").replace('\r', "\\r");
    format!("'{}'", escaped.replace('\0', "\\0").replace('\x1a', "\\Z"))
}

impl fmt::Display for ColumnType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_name(f)?;
        self.displayed_charset().map_or(Ok(()), |charset| write!(f, " CHARACTER SET {charset}"))
    }
}

impl ColumnType {
    /// The type as SQL, without its `CHARACTER SET` clause.
    pub(crate) fn without_charset(&self) -> String {
        fmt::from_fn(|f| self.write_name(f)).to_string()
    }

    /// The character set of text or labels. A binary string's type says by its name that it has none.
    pub(crate) fn displayed_charset(&self) -> Option<Charset> {
        match self {
            Self::Enum(_) | Self::Set(_) => Some(Charset::UTF8MB4),
            _ => self.charset().filter(|charset| !charset.is_binary()),
        }
    }

    fn write_name(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const OLD: &str = " /* mariadb-5.3 */";
        let temporal = |f: &mut fmt::Formatter<'_>, name: &str, digits: u8, mark: &str| match digits {
            0 => write!(f, "{name}{mark}"),
            _ => write!(f, "{name}({digits}){mark}"),
        };
        let quoted = |labels: &[String]| labels.iter().map(|label| literal(label)).collect::<Vec<_>>().join(",");
        match *self {
            Self::Integer { bytes, unsigned } => {
                let size = match bytes {
                    1 => "tiny",
                    2 => "small",
                    3 => "medium",
                    4 => "",
                    _ => "big",
                };
                write!(f, "{size}int{}", if unsigned { " unsigned" } else { "" })
            }
            Self::Decimal { precision, scale } => write!(f, "decimal({precision},{scale})"),
            Self::Float => f.write_str("float"),
            Self::Double => f.write_str("double"),
            Self::Bit(bits) => write!(f, "bit({bits})"),
            Self::Year => f.write_str("year"),
            Self::Date => f.write_str("date"),
            Self::Time(digits) => temporal(f, "time", digits, ""),
            Self::DateTime(digits) => temporal(f, "datetime", digits, ""),
            Self::Timestamp(digits) => temporal(f, "timestamp", digits, ""),
            Self::OldTime(digits) => temporal(f, "time", digits, OLD),
            Self::OldDateTime(digits) => temporal(f, "datetime", digits, OLD),
            Self::OldTimestamp(digits) => temporal(f, "timestamp", digits, OLD),
            Self::Char(length, Charset::BINARY) => write!(f, "binary({length})"),
            Self::VarChar(length, Charset::BINARY) => write!(f, "varbinary({length})"),
            Self::Text(size, Charset::BINARY) => write!(f, "{}blob", size.prefix()),
            Self::Char(length, _) => write!(f, "char({length})"),
            Self::VarChar(length, _) => write!(f, "varchar({length})"),
            Self::Text(size, _) => write!(f, "{}text", size.prefix()),
            Self::Enum(ref labels) => write!(f, "enum({})", quoted(labels)),
            Self::Set(ref labels) => write!(f, "set({})", quoted(labels)),
            Self::Geometry => f.write_str("geometry"),
            Self::Vector(dimensions) => write!(f, "vector({dimensions})"),
            Self::Json => f.write_str("json"),
            Self::Uuid => f.write_str("uuid"),
            Self::OldUuid => f.write_str("uuid /* mariadb-10.7 */"),
            Self::Inet4 => f.write_str("inet4"),
            Self::Inet6 => f.write_str("inet6"),
            Self::Compressed(ref plain) => write!(f, "{} COMPRESSED", plain.without_charset()),
        }
    }
}

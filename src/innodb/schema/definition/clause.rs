//! Text from a file as SQL, in which it must stay text.

use crate::bytes::to_hex;
use crate::innodb::schema::{Column, IndexKind, KeyPart, quoted};
use crate::innodb::types::{Charset, ColumnType, literal};
use crate::{Error, Result};

pub(super) fn utf8(bytes: &[u8]) -> String {
    literal(&String::from_utf8_lossy(bytes))
}

pub(super) fn comment(bytes: &[u8]) -> Option<String> {
    (!bytes.is_empty()).then(|| format!("COMMENT {}", utf8(bytes)))
}

/// Text in quotes if the server will store those very bytes for it, and otherwise hex.
pub(super) fn string(charset: Charset, bytes: &[u8]) -> String {
    let is_exact = |text: &str| charset.encode(text).is_ok_and(|again| again == bytes);
    let is_plain = |character: char| !character.is_control() || "\n\r\t".contains(character);
    match charset.decode(bytes) {
        Ok(text) if is_exact(&text) && text.chars().all(is_plain) => literal(&text),
        _ => format!("X'{}'", &to_hex(bytes)["0x".len()..]),
    }
}

/// The type of an ENUM or SET, given the bytes of its labels.
pub(super) fn labelled_type(column: &Column, labels: &[Vec<u8>]) -> Option<String> {
    let name = match column.kind {
        ColumnType::Enum(_) => "enum",
        ColumnType::Set(_) => "set",
        _ => return None,
    };
    let charset = column.collation?.charset();
    Some(format!("{name}({})", labels.iter().map(|label| string(charset, label)).collect::<Vec<_>>().join(",")))
}

/// The character set and the collation, unless the type's name says that it holds bytes.
pub(super) fn charset(column: &Column, collation: Option<&str>) -> Option<String> {
    let charset = column.collation?.charset();
    let collation = collation.map(|name| format!(" COLLATE {name}")).unwrap_or_default();
    (column.kind.charset() != Some(Charset::BINARY)).then(|| format!("CHARACTER SET {charset}{collation}"))
}

/// How a key's definition starts. `other` is the word for an index that is no B-tree.
pub(super) fn key_head(name: &str, kind: IndexKind, other: &str) -> String {
    match kind {
        IndexKind::Primary => "PRIMARY KEY".to_owned(),
        IndexKind::Unique | IndexKind::Hashed => format!("UNIQUE KEY {}", quoted(name)),
        IndexKind::Plain => format!("KEY {}", quoted(name)),
        IndexKind::FullText => format!("FULLTEXT KEY {}", quoted(name)),
        IndexKind::Other => format!("{other} KEY {}", quoted(name)),
    }
}

pub(super) fn key_part(column: &Column, part: KeyPart) -> String {
    let prefix = part.prefix.map(|prefix| format!("({prefix})")).unwrap_or_default();
    format!("{}{prefix}{}", quoted(&column.name), if part.descending { " DESC" } else { "" })
}

/// It displays as its constraint.
#[cfg(feature = "schema")]
pub(crate) struct ForeignKey {
    pub(crate) name: String,
    /// Each of the table's columns, and the one that it refers to.
    pub(crate) columns: Vec<(String, String)>,
    /// `None` for the table's own.
    pub(crate) database: Option<String>,
    pub(crate) table: String,
    pub(crate) on_delete: Option<&'static str>,
    pub(crate) on_update: Option<&'static str>,
}

#[cfg(feature = "schema")]
impl std::fmt::Display for ForeignKey {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (own, theirs): (Vec<_>, Vec<_>) =
            self.columns.iter().map(|(own, theirs)| (quoted(own), quoted(theirs))).unzip();
        write!(f, "CONSTRAINT {} FOREIGN KEY ({}) REFERENCES ", quoted(&self.name), own.join(", "))?;
        self.database.iter().try_for_each(|database| write!(f, "{}.", quoted(database)))?;
        write!(f, "{} ({})", quoted(&self.table), theirs.join(", "))?;
        self.on_delete.iter().try_for_each(|action| write!(f, " ON DELETE {action}"))?;
        self.on_update.iter().try_for_each(|action| write!(f, " ON UPDATE {action}"))
    }
}

pub(super) fn joined(clauses: impl IntoIterator<Item = Option<String>>) -> String {
    clauses.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

pub(super) fn word(is_present: bool, word: &str) -> Option<String> {
    is_present.then(|| word.to_owned())
}

/// SQL from a file, unless it could reach beyond its place in the statement: by a quote, a parenthesis or a comment
/// that it does not close, by ending the statement, or by a command to the client.
pub(super) fn verbatim(sql: &str) -> Result<&str> {
    /// The only comments that a server writes into a definition.
    const VERSIONED: [&str; 4] = [
        "/*!50531 ALGORITHM = 1 */",
        "/*!50531 ALGORITHM = 2 */",
        "/*!50611 ALGORITHM = 1 */",
        "/*!50611 ALGORITHM = 2 */",
    ];
    let (mut rest, mut quote, mut depth) = (sql.as_bytes(), None, Some(0usize));
    while let [byte, after @ ..] = rest {
        let mut length = 1;
        match (quote, *byte) {
            (Some(b'\'' | b'"'), b'\\') => length = 2,
            (Some(open), byte) => quote = quote.filter(|_| byte != open),
            (None, b'\'' | b'"' | b'`') => quote = Some(*byte),
            (None, b'(') => depth = depth.map(|depth| depth + 1),
            (None, b')') => depth = depth.and_then(|depth| depth.checked_sub(1)),
            (None, b'/') if let Some(known) = VERSIONED.iter().find(|known| rest.starts_with(known.as_bytes())) => {
                length = known.len();
            }
            (None, b'/') if after.starts_with(b"*") => depth = None,
            (None, b'-') if after.starts_with(b"-") && after.get(1).is_none_or(|&next| next <= b' ') => depth = None,
            (None, b';' | b'#' | b'\\' | 0) => depth = None,
            _ => {}
        }
        rest = rest.get(length..).unwrap_or_default();
    }
    match (quote, depth) {
        (None, Some(0)) => Ok(sql),
        _ => Err(Error::expected(
            "SQL that is whole in itself",
            format_args!("{:?}", &sql[..sql.floor_char_boundary(80)]),
        )),
    }
}

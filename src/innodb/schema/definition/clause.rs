//! Text from a file as SQL, in which it must stay text.

use crate::bytes::to_hex;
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
pub(super) fn labelled_type(kind: &ColumnType, charset: Charset, labels: &[Vec<u8>]) -> Option<String> {
    let name = match kind {
        ColumnType::Enum(_) => "enum",
        ColumnType::Set(_) => "set",
        _ => return None,
    };
    Some(format!("{name}({})", labels.iter().map(|label| string(charset, label)).collect::<Vec<_>>().join(",")))
}

/// MySQL 5 takes the collation `binary` only in quotes.
pub(super) fn collation_name(name: &str) -> &str {
    if name == "binary" { "`binary`" } else { name }
}

/// What `STORAGE` and `COLUMN_FORMAT` said, by the server's numbers for them.
pub(super) fn storage_choices(storage: u8, column_format: u8) -> Option<String> {
    let choice = |code: u8, words: [&str; 2]| Some((*words.get(usize::from(code).checked_sub(1)?)?).to_owned());
    let storage = choice(storage, ["STORAGE DISK", "STORAGE MEMORY"]);
    Some(joined([storage, choice(column_format, ["COLUMN_FORMAT FIXED", "COLUMN_FORMAT DYNAMIC"])]))
        .filter(|clauses| !clauses.is_empty())
}

pub(super) fn joined(clauses: impl IntoIterator<Item = Option<String>>) -> String {
    clauses.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

pub(super) fn word(is_present: bool, word: &str) -> Option<String> {
    is_present.then(|| word.to_owned())
}

/// SQL from a file, unless it could reach beyond its place in the statement: by a quote, a parenthesis or a comment
/// that it does not close, by ending the statement, or by a command to the client.
///
/// MySQL 5 keeps the user's comments in a partition's expression. Each becomes a space.
pub(super) fn verbatim(sql: &str) -> Result<String> {
    /// The only comments that a server writes into a definition.
    const VERSIONED: [&str; 4] = [
        "/*!50531 ALGORITHM = 1 */",
        "/*!50531 ALGORITHM = 2 */",
        "/*!50611 ALGORITHM = 1 */",
        "/*!50611 ALGORITHM = 2 */",
    ];
    let (mut rest, mut quote, mut depth) = (sql.as_bytes(), None, Some(0usize));
    let mut kept = Vec::new();
    while let [byte, after @ ..] = rest {
        if let Some(length) = comment_length(rest).filter(|_| quote.is_none()) {
            kept.push(b' ');
            rest = &rest[length..];
            continue;
        }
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
        kept.extend(rest.iter().take(length));
        rest = rest.get(length..).unwrap_or_default();
    }
    match (quote, depth) {
        (None, Some(0)) => Ok(String::from_utf8_lossy(&kept).into_owned()),
        _ => Err(Error::expected(
            "SQL that is whole in itself",
            format_args!("{:?}", &sql[..sql.floor_char_boundary(80)]),
        )),
    }
}

/// The length of the comment that `sql` starts with, if that ends and is none that a server runs.
fn comment_length(sql: &[u8]) -> Option<usize> {
    match sql {
        [b'/', b'*', b'!', ..] | [b'/', b'*', b'M', b'!', ..] => None,
        [b'/', b'*', rest @ ..] => rest.windows(2).position(|pair| pair == b"*/").map(|end| end + "/**/".len()),
        [b'#', ..] | [b'-', b'-', ..=b' ', ..] => sql.iter().position(|&byte| byte == b'\n'),
        _ => None,
    }
}

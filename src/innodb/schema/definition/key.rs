//! The definitions of keys in a statement.

use std::fmt;

use super::clause::{comment, joined};
use crate::innodb::schema::{Column, IndexDefinition, IndexKind, KeyPart, quoted};

/// It displays as the key's line.
pub(super) struct KeyDefinition<'a> {
    pub(super) index: &'a IndexDefinition,
    pub(super) parts: Vec<String>,
    /// Whether an index that is no B-tree is on vectors. Otherwise it is spatial.
    pub(super) is_vector: bool,
    pub(super) algorithm: Option<&'static str>,
    pub(super) block_size: Option<u32>,
    pub(super) comment: &'a [u8],
    pub(super) parser: Option<String>,
    /// The server's word for a key that the optimizer does not use.
    pub(super) unused: Option<&'static str>,
    pub(super) engine_options: Option<String>,
}

impl<'a> KeyDefinition<'a> {
    pub(super) fn new(index: &'a IndexDefinition, parts: Vec<String>) -> Self {
        Self {
            index,
            parts,
            is_vector: false,
            algorithm: None,
            block_size: None,
            comment: &[],
            parser: None,
            unused: None,
            engine_options: None,
        }
    }
}

impl fmt::Display for KeyDefinition<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = match self.index.kind {
            IndexKind::Primary => "PRIMARY KEY",
            IndexKind::Unique | IndexKind::Hashed => "UNIQUE KEY",
            IndexKind::Plain => "KEY",
            IndexKind::FullText => "FULLTEXT KEY",
            IndexKind::Other if self.is_vector => "VECTOR KEY",
            IndexKind::Other => "SPATIAL KEY",
        };
        f.write_str(&joined([
            Some(kind.to_owned()),
            (self.index.kind != IndexKind::Primary).then(|| quoted(&self.index.name)),
            Some(format!("({})", self.parts.join(","))),
            self.algorithm.map(|algorithm| format!("USING {algorithm}")),
            self.block_size.map(|size| format!("KEY_BLOCK_SIZE={size}")),
            comment(self.comment),
            self.parser.as_ref().map(|parser| format!("WITH PARSER {}", quoted(parser))),
            self.unused.map(str::to_owned),
            self.engine_options.clone(),
        ]))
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
impl fmt::Display for ForeignKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (referring, referenced): (Vec<_>, Vec<_>) =
            self.columns.iter().map(|(referring, referenced)| (quoted(referring), quoted(referenced))).unzip();
        write!(f, "CONSTRAINT {} FOREIGN KEY ({}) REFERENCES ", quoted(&self.name), referring.join(", "))?;
        self.database.iter().try_for_each(|database| write!(f, "{}.", quoted(database)))?;
        write!(f, "{} ({})", quoted(&self.table), referenced.join(", "))?;
        self.on_delete.iter().try_for_each(|action| write!(f, " ON DELETE {action}"))?;
        self.on_update.iter().try_for_each(|action| write!(f, " ON UPDATE {action}"))
    }
}

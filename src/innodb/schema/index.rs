//! A key or an index.

/// One key or index.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub struct IndexDefinition {
    /// Its name.
    pub name: String,
    /// What sort it is.
    pub kind: IndexKind,
    /// Its columns.
    pub parts: Vec<KeyPart>,
}

/// What sort of index one is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum IndexKind {
    /// The primary key.
    Primary,
    /// A unique B-tree.
    Unique,
    /// MariaDB's unique key on long values, which is a B-tree of their hashes.
    Hashed,
    /// Any other B-tree.
    Plain,
    /// A full-text index. It lives in other files, but adds a hidden column to the table.
    FullText,
    /// An index whose entries this crate cannot read: spatial, vector, or on an expression that SQL text leaves untyped.
    Other,
}

/// One column of an index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub struct KeyPart {
    /// Its position in [`Schema::columns`](super::Schema::columns).
    pub column: usize,
    /// How many characters are indexed, if not all.
    pub prefix: Option<u16>,
    /// Whether it sorts downward.
    pub descending: bool,
}

impl From<usize> for KeyPart {
    /// The whole of a column, ascending.
    fn from(column: usize) -> Self {
        Self { column, prefix: None, descending: false }
    }
}

impl IndexDefinition {
    /// An index on columns given by their positions, or as [`KeyPart`]s.
    pub fn new(name: impl Into<String>, kind: IndexKind, parts: impl IntoIterator<Item = impl Into<KeyPart>>) -> Self {
        Self { name: name.into(), kind, parts: parts.into_iter().map(Into::into).collect() }
    }
}

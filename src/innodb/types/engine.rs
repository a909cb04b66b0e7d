//! The servers that write InnoDB files.

use std::fmt;

/// The server that a file is written for. Their files differ, and MySQL crashes on importing MariaDB's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
#[non_exhaustive]
pub enum Engine {
    /// MySQL 8.0.23 and later: binary JSON, large objects, and the table's definition in the file (SDI).
    MySql,
    /// MySQL 5.7: binary JSON and chains of BLOB pages. Every key is ascending, since that server ignores `DESC`.
    MySql5,
    /// MariaDB 10.5 and later: JSON is text, and secondary indexes come with a `.cfg` file.
    MariaDb,
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::MySql => "MySQL",
            Self::MySql5 => "MySQL 5.7",
            Self::MariaDb => "MariaDB",
        })
    }
}

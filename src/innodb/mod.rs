//! InnoDB tablespaces of MySQL and MariaDB (`.ibd`). [`spec`] describes the format, and [`layout`] declares it.
//!
//! ```
//! let table = pagespec::innodb::open("formats/innodb/samples/dogs.ibd")?; // with the `schema` feature
//! let rover = table.get(&[933.into()])?.unwrap();
//! assert_eq!(rover.get("name")?, "Rover".into());
//! # Ok::<(), pagespec::Error>(())
//! ```

#[doc = include_str!("../../formats/innodb/README.md")]
pub mod spec {}

mod build;
mod catalog;
mod check;
mod frm;
#[cfg(feature = "arbitrary")]
pub mod generate;
pub mod layout;
mod lookup;
#[cfg(feature = "schema")]
mod open;
mod recover;
mod schema;
mod space;
mod table;
mod tablespace;
mod types;

pub use build::{BuildOptions, BuildWarning, Builder, EncodedRow, Encoder, Engine, LeftOut};
pub use catalog::{SystemIndex, SystemTable};
pub use check::{CheckPart, RULES};
pub use frm::{FrmFile, RULES as FRM_RULES};
#[cfg(feature = "schema")]
pub use open::OpenOptions;
pub use recover::{FoundIndex, Scan, ScanOptions};
pub use schema::{Column, IndexDefinition, IndexKind, KeyPart, RowFormat, Schema, Storage, TableDefinition};
pub use space::{FoundPages, SpaceKind, recognizes};
pub use table::{Index, Part, Row, Rows, Table, Tablespace};
pub use types::{BlobSize, Charset, Collation, Collator, ColumnType};

/// Opens a table with the schema that it carries or that lies beside it, as [`Table::open`] does.
#[cfg(feature = "schema")]
pub fn open(path: impl AsRef<std::path::Path>) -> crate::Result<Table> {
    Table::open(path)
}

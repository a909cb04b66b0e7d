//! Where a table's schema is looked for: MySQL 8's SDI, the `SYS_*` tables, and the files beside a tablespace.

#[cfg(feature = "schema")]
mod data_directory;
#[cfg(feature = "schema")]
mod definition;
#[cfg(feature = "schema")]
mod dictionary;
mod file_name;
#[cfg(feature = "schema")]
mod foreign_keys;
#[cfg(feature = "schema")]
mod schema_file;
mod system;

pub use self::system::{SystemIndex, SystemTable};

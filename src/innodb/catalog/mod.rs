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
mod placement;
#[cfg(feature = "schema")]
mod schema_file;
#[cfg(feature = "schema")]
mod sdi;
mod system;

pub use self::system::{SystemIndex, SystemTable};
pub(crate) use self::system::{label_system_records, placed_in, system_tables};
#[cfg(feature = "schema")]
pub(crate) use self::{
    data_directory::schema_of_file,
    dictionary::{dictionary_of, reconciled},
    sdi::{sdi_definition, sdi_documents, sdi_schema},
};

/// Without the `schema` feature, no dictionary can be read.
#[cfg(not(feature = "schema"))]
pub(crate) fn reconciled<S>(
    _: &super::space::Space<S>,
    schema: super::schema::Schema,
) -> crate::Result<super::schema::Schema> {
    Ok(schema)
}

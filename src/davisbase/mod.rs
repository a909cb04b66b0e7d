#![doc = include_str!("../../formats/davisbase/README.md")]

pub mod layout;

mod read;

mod check;

mod build;

#[cfg(feature = "arbitrary")]
pub mod generate;

pub use build::{BuildOptions, Builder, IndexBuilder, Separator};
pub use check::RULES;
pub use read::{
    CatalogTable, Column, ColumnType, Database, Entries, Entry, Index, Kind, Part, Row, Rows, Schema, Table, Tree,
    recognizes,
};

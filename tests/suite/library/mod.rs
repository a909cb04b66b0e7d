//! What the formats share in the library.

mod describe;
mod documents;
mod errors;
mod importer;
mod imports;
mod mutation;
mod rows;
mod sorter;
mod values;

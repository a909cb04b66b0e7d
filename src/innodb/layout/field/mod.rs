//! What one field of a record can hold, on the page and off it.

mod compressed_column;
mod off_page;
mod temporal;

pub use compressed_column::ColumnCompression;
pub use off_page::{BlobPage, ExternalLength, ExternalRef, LobDataPage, LobEntry, LobFirstPage, LobIndexPage};
pub use temporal::{PackedDate, PackedDateTime, PackedTime};

//! What one field of a record can hold, on the page and off it.

mod blob;
mod compressed_column;
mod external_ref;
mod lob;
mod system_fields;
mod temporal;

pub use blob::BlobPage;
pub use compressed_column::ColumnCompression;
pub use external_ref::{ExternalLength, ExternalRef};
pub use lob::{LobDataPage, LobEntry, LobFirstPage, LobIndexPage};
pub use system_fields::{RollPointer, SystemFields, TransactionId};
pub use temporal::{PackedDate, PackedDateTime, PackedTime};

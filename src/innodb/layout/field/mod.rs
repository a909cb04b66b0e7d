//! What one field of a record can hold, on the page and off it.

mod blob;
mod compressed_column;
mod external_ref;
mod json;
mod lob;
mod system_fields;
mod temporal;

pub use blob::{BlobHeader, BlobPage};
pub use compressed_column::ColumnCompression;
pub use external_ref::{ExternalLength, ExternalRef};
pub use json::{
    JsonContainer, JsonDocument, JsonKeyEntry, JsonLengthPart, JsonLiteral, JsonOpaque, JsonString, JsonType,
    JsonValue, JsonValueEntry, JsonWord,
};
pub use lob::{LobDataPage, LobEntry, LobFirstPage, LobIndexPage};
pub use system_fields::{RollPointer, SystemFields, TransactionId};
pub use temporal::{PackedDate, PackedDateTime, PackedTime};

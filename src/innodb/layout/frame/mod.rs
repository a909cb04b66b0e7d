//! What every page begins and ends with: its header, its type, its trailer and its checksums.

mod checksum;
mod header;
mod in_place;
mod page_type;
mod trailer;

pub use checksum::ChecksumKind;
pub use header::{FileHeader, KeptHeader};
pub use page_type::PageType;
pub use trailer::{ClassicTrailer, FullCrc32Trailer, Trailer};

pub(crate) use header::{BODY, TRAILER_SIZE};
pub(crate) use in_place::encode;

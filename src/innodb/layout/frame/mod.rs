//! What every page begins and ends with: its header, its type, its trailer and its checksums.

mod checksum;
mod header;

pub use checksum::ChecksumKind;
pub use header::{ClassicTrailer, FileHeader, FullCrc32Trailer, PageType, Trailer};

pub(crate) use header::{BODY, TRAILER_SIZE};

//! The two kinds of compression.
//!
//! `ROW_FORMAT=COMPRESSED`, "zip" in the engines' source, gives a tablespace smaller pages, and compresses the records
//! and off-page values in them. Page compression keeps the page size, compresses each page as a whole, and leaves the
//! rest of its room as a hole in the file.

mod codec;
mod packing;
mod whole_page;
mod zip_index;
mod zip_off_page;
mod zip_view;

pub use whole_page::{
    CompressedSize, CompressionAlgorithm, FullCrc32CompressedPage, KeptHeader, MariaDbCompressedPage,
    MySqlCompressedPage,
};
pub use zip_index::{
    DenseSlot, LongZipLength, LongZipNumber, ShortZipNumber, SystemFields, ZipColumns, ZipContent, ZipFields,
    ZipFormat, ZipIndexPage, ZipLength, ZipLogEntry, ZipLogRecord, ZipNumber, ZipTrailer,
};
pub use zip_off_page::{
    PageListBase, ZipBlobPage, ZipFragment, ZipFragmentEntry, ZipFragmentEntryPage, ZipFragmentPage, ZipLobEntry,
    ZipLobFirstPage, ZipLobIndexPage,
};

pub(crate) use codec::{Flush, MAX_ZLIB_RATIO, Zlib};
pub(crate) use packing::Packing;

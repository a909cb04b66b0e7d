//! The two kinds of compression.
//!
//! `ROW_FORMAT=COMPRESSED`, "zip" in the engines' source, gives a tablespace smaller pages, and compresses the records
//! and off-page values in them. Page compression keeps the page size, compresses each page as a whole, and leaves the
//! rest of its room as a hole in the file.

mod codec;
mod packing;
mod whole_page;
mod zip_fields;
mod zip_fragment;
mod zip_index;
mod zip_log;
mod zip_number;
mod zip_off_page;
mod zip_trailer;
mod zip_view;

pub use whole_page::{
    CompressedSize, FullCrc32CompressedPage, FullCrc32CompressedPageBinReadArgs, MariaDbCompressedPage,
    MySqlCompressedPage,
};
pub use zip_fields::{ZipColumns, ZipFields, ZipFormat};
pub use zip_fragment::{PageListBase, ZipFragment, ZipFragmentPage, ZipFragmentPageBinReadArgs};
pub use zip_index::ZipIndexPage;
pub use zip_log::{
    LongZipLength, ZipContent, ZipContentBinReadArgs, ZipLength, ZipLengthBinReadArgs, ZipLogEntry,
    ZipLogEntryBinReadArgs, ZipLogRecord, ZipLogRecordBinReadArgs,
};
pub use zip_number::{LongZipNumber, ShortZipNumber, ZipNumber};
pub use zip_off_page::{
    ZipBlobPage, ZipBlobPageBinReadArgs, ZipFragmentEntry, ZipFragmentEntryPage, ZipFragmentEntryPageBinReadArgs,
    ZipLobEntry, ZipLobFirstPage, ZipLobFirstPageBinReadArgs, ZipLobIndexPage, ZipLobIndexPageBinReadArgs,
};
pub use zip_trailer::{DenseSlot, ZipTrailer, ZipTrailerBinReadArgs};

pub(crate) use codec::{Flush, MAX_ZLIB_RATIO, Zlib};
pub(crate) use packing::Packing;

//! Rows that a server would not give: deleted ones, those on pages with bad checksums, and those that a scan finds.

mod bad_checksums;
mod deleted_rows;
mod scan;

pub(crate) use self::bad_checksums::ignore_checksums;
pub use self::scan::{FoundIndex, Scan, ScanOptions};

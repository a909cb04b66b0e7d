//! How a tablespace describes itself and accounts for its pages.

mod compression_algorithm;
mod encryption;
mod extent;
mod flags;
mod geometry;
mod header;
mod list;
mod segment;

pub use compression_algorithm::CompressionAlgorithm;
pub use extent::{ExtentDescriptor, ExtentState, PageStates};
pub use flags::{EarlyMariaDbFlags, FullCrc32Flags, MariaDbFlags, MySqlFlags, SpaceFlags};
pub use header::{DescriptorPage, SpaceHeader};
pub use list::{Address, ListBase, ListNode};
pub use segment::{InodePage, SegmentHeader, SegmentInode};

pub use encryption::CryptHeader;
pub(crate) use geometry::Geometry;
pub(crate) use header::SYSTEM_SPACE_ID;

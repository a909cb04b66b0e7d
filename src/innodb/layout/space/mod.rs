//! How a tablespace describes itself and accounts for its pages.

mod extent;
mod header;

pub use extent::{
    Address, ExtentDescriptor, ExtentState, InodePage, ListBase, ListNode, PageStates, SegmentHeader, SegmentInode,
};
pub use header::{
    DescriptorPage, EarlyMariaDbFlags, FullCrc32Flags, MariaDbFlags, MySqlFlags, SdiHeader, SdiRoot, SpaceFlags,
    SpaceHeader,
};

pub(crate) use extent::Geometry;
pub(crate) use header::CryptHeader;

//! Where the system tablespace keeps a copy of each page that is being written.

use binrw::binrw;
use macro_rules_attribute::apply;

use crate::PageNumber;
use crate::innodb::layout::space::SegmentHeader;

/// Where the server writes each page before it writes it in its place (`TRX_SYS_DOUBLEWRITE`). MySQL 8.0.20 moved this
/// to other files.
#[doc(alias = "TRX_SYS_DOUBLEWRITE")]
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct DoublewriteHeader {
    /// The segment that holds the area (`TRX_SYS_DOUBLEWRITE_FSEG`).
    #[doc(alias = "TRX_SYS_DOUBLEWRITE_FSEG")]
    pub segment: SegmentHeader,
    /// The area.
    pub area: DoublewriteArea,
    /// The same again, in case this page is torn (`TRX_SYS_DOUBLEWRITE_REPEAT`).
    #[doc(alias = "TRX_SYS_DOUBLEWRITE_REPEAT")]
    pub repeat: DoublewriteArea,
    /// 1783657386 if the copies carry their tablespace's id, as they do since MySQL 4.1
    /// (`TRX_SYS_DOUBLEWRITE_SPACE_ID_STORED`).
    #[doc(alias = "TRX_SYS_DOUBLEWRITE_SPACE_ID_STORED")]
    pub space_ids_stored: u32,
}

impl DoublewriteHeader {
    pub(crate) const FROM_END: usize = 200;
}

/// Two extents that hold copies of pages of any tablespace.
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct DoublewriteArea {
    /// 536853855 if the area exists (`TRX_SYS_DOUBLEWRITE_MAGIC`).
    #[doc(alias = "TRX_SYS_DOUBLEWRITE_MAGIC")]
    pub magic: u32,
    /// The first page of each extent (`TRX_SYS_DOUBLEWRITE_BLOCK1`, `TRX_SYS_DOUBLEWRITE_BLOCK2`).
    #[doc(alias = "TRX_SYS_DOUBLEWRITE_BLOCK1", alias = "TRX_SYS_DOUBLEWRITE_BLOCK2")]
    pub blocks: [PageNumber; 2],
}

impl DoublewriteArea {
    /// The `magic` of an area that exists.
    pub const MAGIC: u32 = 536_853_855;
}

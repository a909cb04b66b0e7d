//! Page 3 of the system tablespace, `ibdata1`.

use binrw::binrw;
use macro_rules_attribute::apply;

use crate::PageNumber;
use crate::innodb::layout::index::Boundaries;
use crate::innodb::layout::space::SegmentHeader;

/// The header of the change buffer, at byte 94 of page 3 (`IBUF_HEADER`). The root of its B-tree is page 4.
#[doc(alias = "IBUF_HEADER")]
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct ChangeBufferHeader {
    /// The segment of the change buffer's pages (`IBUF_TREE_SEG_HEADER`).
    #[doc(alias = "IBUF_TREE_SEG_HEADER")]
    pub segment: SegmentHeader,
}

impl ChangeBufferHeader {
    pub(crate) const PAGE: PageNumber = PageNumber(3);
    pub(crate) const ROOT: PageNumber = PageNumber(4);
    pub(crate) const OFFSET: usize = Boundaries::OFFSET;
}

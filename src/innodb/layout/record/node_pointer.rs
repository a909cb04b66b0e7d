//! What ends a record above the leaves.

use binrw::binrw;
use macro_rules_attribute::apply;

use crate::PageNumber;

/// The last field of a record above the leaves.
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct NodePointer {
    /// The page whose keys start at this record's.
    pub child: PageNumber,
}

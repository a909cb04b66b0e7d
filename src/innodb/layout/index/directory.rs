//! The directory of an index page.

use binrw::binrw;
use macro_rules_attribute::apply;

use crate::PageOffset;
use crate::describe::size;
use crate::innodb::layout::frame::TRAILER_SIZE;

/// A slot of the directory, which grows down from the trailer (`page_dir_slot_t`). It holds the origin of the last
/// record of a group.
#[doc(alias = "page_dir_slot_t")]
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct DirectorySlot(pub PageOffset);

impl DirectorySlot {
    /// How many records a slot owns, unless it is the infimum's or the supremum's.
    pub(crate) const OWNED: std::ops::RangeInclusive<usize> = 4..=8;

    /// Where a directory of `count` slots starts, which is where its last slot lies.
    pub(crate) fn start(page_size: usize, count: usize) -> Option<usize> {
        page_size.checked_sub(TRAILER_SIZE + count * size::<Self>())
    }
}

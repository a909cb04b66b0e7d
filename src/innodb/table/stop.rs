//! Records that were chosen one by one.

use crate::innodb::space::Custody;
use crate::{PageNumber, PageOffset};

/// A leaf on the way through an index, and the records to give there.
#[derive(Clone, Debug)]
pub(crate) struct Stop {
    pub(crate) page: PageNumber,
    /// Each one's origin, and its claim to its off-page values.
    pub(crate) records: Box<[(PageOffset, Custody)]>,
}

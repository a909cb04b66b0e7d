//! The leaves that an iterator is to visit.

use crate::{PageNumber, PageOffset, Result};

/// A run of an index's leaves, which one thread or machine can read alone.
#[derive(Clone, Debug)]
pub struct Part {
    /// An error stands where leaves could not be reached.
    pub(super) leaves: Vec<Result<Stop>>,
}

/// A leaf on the way through an index, and the records to give there.
#[derive(Clone, Debug)]
pub(crate) struct Stop {
    pub(crate) page: PageNumber,
    /// Their origins, or `None` for the live ones.
    pub(crate) picked: Option<Box<[PageOffset]>>,
}

impl Stop {
    pub(super) fn at_each(leaves: Vec<Result<PageNumber>>) -> Vec<Result<Self>> {
        leaves.into_iter().map(|leaf| leaf.map(|page| Self { page, picked: None })).collect()
    }
}

impl Part {
    /// Its leaf pages, in key order.
    pub fn pages(&self) -> impl Iterator<Item = PageNumber> {
        self.leaves.iter().flatten().map(|stop| stop.page)
    }
}

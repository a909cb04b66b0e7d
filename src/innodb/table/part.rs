//! The leaves that an iterator is to visit.

use std::ops::Range;
use std::sync::Arc;

use super::listing::Listing;
use super::repair::Repairable;
use super::stop::Stop;
use crate::{PageNumber, Result};

/// A run of an index's leaves, which one thread or machine can read alone.
#[derive(Clone, Debug)]
pub struct Part(pub(super) Leaves);

#[derive(Clone, Debug)]
pub(super) enum Leaves {
    /// The live records of the leaves at these positions.
    Listed(Arc<Repairable>, Range<usize>),
    /// An error stands where leaves could not be reached.
    Picked(Vec<Result<Stop>>),
}

impl Leaves {
    pub(super) fn all_of(listing: Listing) -> Self {
        let positions = 0..listing.leaves.len();
        Self::Listed(Arc::new(Repairable::new(listing)), positions)
    }

    /// Cuts them into runs of so many.
    pub(super) fn into_parts(self, count: usize) -> Vec<Part> {
        match self {
            Self::Listed(listing, Range { start, end }) => {
                let part = |first: usize| Part(Self::Listed(Arc::clone(&listing), first..end.min(first + count)));
                (start..end).step_by(count).map(part).collect()
            }
            Self::Picked(stops) => stops.chunks(count).map(|stops| Part(Self::Picked(stops.to_vec()))).collect(),
        }
    }
}

impl Part {
    /// Its leaf pages, in key order.
    pub fn pages(&self) -> impl Iterator<Item = PageNumber> {
        let (listed, picked) = match &self.0 {
            Leaves::Listed(shared, positions) => (&shared.listing.leaves[positions.clone()], &[][..]),
            Leaves::Picked(stops) => (&[][..], &stops[..]),
        };
        listed.iter().flatten().map(|leaf| leaf.page).chain(picked.iter().flatten().map(|stop| stop.page))
    }
}

//! The leaves from a key on, listed only as far as they are asked for.

use super::btree::BTree;
use super::listing::Place;
use super::plan::Key;
use crate::innodb::layout::Locations;
use crate::innodb::space::{Child, TreeWalk};
use crate::{Result, Source};

/// A walk, with the last three leaves that it listed.
#[derive(Debug)]
pub(super) struct Seek {
    walk: TreeWalk,
    previous: Option<Child>,
    leaf: Option<Child>,
    next: Option<Child>,
}

impl Seek {
    /// Stands just before the first leaf that can have `key`.
    pub(super) fn new(index: BTree<'_, impl Source>, key: Option<&Key>) -> Result<Self> {
        let BTree { space, tree, plan } = index;
        let choose = |page: &[u8], found: &Locations| {
            let Some(key) = key else { return 0 };
            found.records[1..].partition_point(|record| plan.compare_with(page, found.spans_of(record), key).is_lt())
        };
        let mut walk = TreeWalk::new(space, tree, &plan.format)?;
        let has_previous = walk.seek_before(space, plan, choose)?;
        let mut seek = Self { walk, previous: None, leaf: None, next: None };
        (0..1 + usize::from(has_previous)).try_for_each(|_| seek.advance(index))?;
        Ok(seek)
    }

    pub(super) fn advance(&mut self, index: BTree<'_, impl Source>) -> Result<()> {
        let next = self.walk.next(index.space, index.plan).transpose()?;
        self.previous = std::mem::replace(&mut self.leaf, std::mem::replace(&mut self.next, next));
        Ok(())
    }

    /// `None` after the last leaf.
    pub(super) fn place(&self) -> Option<Place<'_>> {
        Some(Place { previous: self.previous.as_ref(), leaf: self.leaf.as_ref()?, next: self.next.as_ref() })
    }
}

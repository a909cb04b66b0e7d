//! An index's leaves as their parents list them, and the comparison of each leaf with its place there.

use std::cmp::Ordering;
use std::collections::HashSet;

use super::btree::BTree;
use super::plan::Plan;
use super::row::Leaf;
use crate::innodb::layout::Locations;
use crate::innodb::space::{Child, KeyOrder, StoredKey, stale, verify_links};
use crate::{PageNumber, Result, Source};

/// The leaves of an index.
#[derive(Debug)]
pub(crate) struct Listing {
    /// In key order, with an error where a page above the leaves is lost or stale.
    pub(super) leaves: Vec<Result<Child>>,
}

/// A leaf between its neighbours.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    pub(super) previous: Option<&'a Child>,
    pub(super) leaf: &'a Child,
    pub(super) next: Option<&'a Child>,
}

/// The last key of the leaf that was compared last, so that the next need not read it again.
pub(super) type LastKey = Option<(PageNumber, StoredKey)>;

impl Listing {
    pub(super) fn new(leaves: Vec<Result<Child>>) -> Self {
        Self { leaves }
    }

    pub(super) fn place(&self, position: usize) -> Result<Place<'_>> {
        Ok(Place {
            leaf: self.leaves[position].as_ref().map_err(Clone::clone)?,
            previous: self.leaves[..position].iter().flatten().next_back(),
            next: self.leaves[position + 1..].iter().flatten().next(),
        })
    }

    /// Reads every leaf. Gives their pages, with an error before each that disagrees with its place.
    pub(super) fn verified(&self, index: BTree<'_, impl Source>) -> Vec<Result<PageNumber>> {
        let (mut leaf, mut last_key, mut pages) = (Leaf::default(), None, Vec::new());
        for position in 0..self.leaves.len() {
            let place = self.place(position);
            if let Ok(place) = place
                && index.locate_live(place.leaf.page, &mut leaf.page, &mut leaf.found).is_ok()
            {
                pages.extend(place.verify(index, &leaf, &mut last_key).err().map(Err));
            }
            pages.push(place.map(|place| place.leaf.page));
        }
        pages
    }
}

impl Place<'_> {
    /// Fails if the links or keys of `leaf`, which has been read, are not those of this place.
    pub(super) fn verify(self, index: BTree<'_, impl Source>, leaf: &Leaf, last_key: &mut LastKey) -> Result<()> {
        let (Leaf { page, found, .. }, number, plan) = (leaf, self.leaf.page, index.plan);
        // A scan has compared the links already. Those of a page whose checksum fails mean nothing.
        if !index.space.is_searchable() || index.space.is_ignored(number) {
            return Ok(());
        }
        verify_links(page, self.previous.map(|leaf| leaf.page), self.next.map(|leaf| leaf.page))?;
        if plan.is_outside(page, found, self.leaf.key.as_ref(), self.next.and_then(|next| next.key.as_ref())) {
            return Err(stale(number, "the keys that its parent gives it", "others"));
        }
        // Leaves that keep within their parents' keys cannot share one.
        if plan.is_ordered() && self.leaf.key.is_some() {
            return Ok(());
        }
        let keys = || StoredKey::all(page, found, &plan.format);
        let before = std::mem::replace(last_key, keys().next_back().map(|key| (number, key)));
        let (Some(previous), Some(first)) = (self.previous, keys().next()) else { return Ok(()) };
        if before.is_some_and(|(page, last)| page == previous.page && seems_before(plan, &last, &first)) {
            return Ok(());
        }
        let (mut page, mut found) = (Vec::new(), Locations::default());
        if index.locate_live(previous.page, &mut page, &mut found).is_err() {
            return Ok(());
        }
        let earlier = || StoredKey::all(&page, &found, &plan.format);
        if earlier().next_back().is_none_or(|last| seems_before(plan, &last, &first)) {
            return Ok(());
        }
        let earlier: HashSet<StoredKey> = earlier().collect();
        match keys().any(|key| earlier.contains(&key)) {
            true => Err(stale(number, "keys of its own", format_args!("some that page {} has too", previous.page))),
            false => Ok(()),
        }
    }
}

/// Whether two leaves that meet at these keys need no search for a key that both have.
///
/// Where the order is not known, it is enough that the bytes ascend both as they are and without their letter case.
fn seems_before(plan: &Plan, last: &StoredKey, first: &StoredKey) -> bool {
    plan.order(last, first).map(Ordering::is_lt).unwrap_or_else(|| {
        let differing = last.fields().zip(first.fields()).find(|(left, right)| left != right);
        let Some((Some(left), Some(right))) = differing else { return false };
        left < right && left.iter().map(u8::to_ascii_uppercase).lt(right.iter().map(u8::to_ascii_uppercase))
    })
}

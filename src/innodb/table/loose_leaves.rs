//! Which of the leaves that a scan found hold the table's rows, and in what order.
//!
//! A freed leaf keeps its index id and its records. Where no descriptor says which leaves are free, their links and
//! keys do.

use std::collections::HashSet;

use super::plan::Plan;
use super::rows::Key;
use crate::innodb::layout::{Located, Locations};
use crate::innodb::recover::{FREED_ROOT, Found};
use crate::innodb::space::{Pages, Tablespace, Tree, in_link_order};
use crate::{Error, PageNumber, Result, Source};

impl<S: Source> Tablespace<S> {
    /// The tree's leaves in key order, with an error for each one that they link to and that is not among them.
    pub(crate) fn found_leaves(&self, pages: &Pages, tree: Tree) -> Vec<Result<PageNumber>> {
        let dropped = self.was_dropped(pages, tree.index_id);
        let is_live = |found: &&Found| match self.found_free(pages, found) {
            Some(free) if !dropped => !free,
            _ => !is_unlinked(pages, found, tree.index_id),
        };
        let live = pages.values().filter(|found| found.is_leaf_of(tree.index_id)).filter(is_live);
        let is_own = |plan, found: &Found| self.try_leaf(found.header.page_number, tree, plan).is_ok();
        let live = live.filter(|found| {
            tree.index_id != FREED_ROOT || self.plan_of(FREED_ROOT).is_some_and(|plan| is_own(plan, found))
        });
        let linked = in_link_order(live.map(|found| found.header));
        let ordered = self.plan_of(tree.index_id).and_then(|plan| self.in_key_order(pages, tree, plan, &linked));
        let leaves = ordered.unwrap_or(linked);

        let mut named: HashSet<PageNumber> = leaves.iter().copied().collect();
        let mut missing = |link: Option<PageNumber>| {
            let page = link.filter(|&page| named.insert(page))?;
            Some(Err(Error::damaged("this leaf was not found, so its rows are missing").on_page(page)))
        };
        let with_neighbours = |number: &PageNumber| {
            let header = pages[number].header;
            [missing(header.previous), Some(Ok(*number)), missing(header.next)]
        };
        leaves.iter().flat_map(with_neighbours).flatten().collect()
    }

    /// A leaf of the tree that has records.
    pub(crate) fn any_found_leaf(&self, pages: &Pages, tree: Tree) -> Result<PageNumber> {
        let has_records =
            |found: &&Found| found.is_leaf_of(tree.index_id) && found.index.is_some_and(|own| own.record_count > 0);
        pages
            .values()
            .find(has_records)
            .map(|found| found.header.page_number)
            .ok_or_else(|| Error::damaged("no leaf was found"))
    }

    /// Whether every page of the index is free, in a tablespace that outlives its tables.
    pub(crate) fn was_dropped(&self, pages: &Pages, index_id: u64) -> bool {
        let mut own = pages.values().filter(|found| found.index.is_some_and(|index| index.index_id == index_id));
        self.is_shared() && own.all(|found| self.found_free(pages, found) == Some(true))
    }

    /// Sorts the leaves, and of two whose keys overlap keeps the newer. `None` if the order is a collation's.
    fn in_key_order(&self, pages: &Pages, tree: Tree, plan: &Plan, leaves: &[PageNumber]) -> Option<Vec<PageNumber>> {
        plan.fields[..plan.format.key_fields].iter().all(|field| field.column.kind.is_ordered()).then_some(())?;
        let (mut spans, mut others) = (Vec::new(), Vec::new());
        let (mut page, mut found) = (Vec::new(), Locations::default());
        for &number in leaves {
            match self.key_span(number, tree, plan, &mut page, &mut found) {
                Some((first, last)) => spans.push((first, last, number)),
                None => others.push(number),
            }
        }
        let order = |left: &Key, right: &Key| {
            let order = plan.compare(left.iter().map(Option::as_deref), right.iter().map(Option::as_deref));
            order.unwrap_or_else(|| left.cmp(right))
        };
        spans.sort_by(|(left, ..), (right, ..)| order(left, right));
        spans.dedup_by(|later, kept| {
            let overlaps = order(&later.0, &kept.1).is_le();
            if overlaps && pages[&later.2].header.lsn > pages[&kept.2].header.lsn {
                std::mem::swap(later, kept);
            }
            overlaps
        });
        Some(spans.into_iter().map(|(.., number)| number).chain(others).collect())
    }

    /// The first and last key of a sealed leaf that has any.
    fn key_span(
        &self,
        number: PageNumber,
        tree: Tree,
        plan: &Plan,
        page: &mut Vec<u8>,
        found: &mut Locations,
    ) -> Option<(Key, Key)> {
        self.read_node(number, tree, Some(0), page).ok()?.locate_live(Some(&plan.format), found).ok()?;
        let key = |record: &Located| {
            let fields = Plan::key(page, found.spans_of(record)).take(plan.format.key_fields);
            fields.map(|field| field.map(<[u8]>::to_vec)).collect()
        };
        let first = found.records.iter().find(|record| !record.header.info().minimum())?;
        Some((key(first), key(found.records.last()?))).filter(|_| !self.is_ignored(number))
    }
}

/// Whether the leaf was taken out of its tree: a neighbour has changed since and does not link back, or it has no
/// neighbour though it is not the root.
fn is_unlinked(pages: &Pages, leaf: &Found, index_id: u64) -> bool {
    let own = leaf.header;
    let disowns = |neighbour: Option<PageNumber>, back: fn(&Found) -> Option<PageNumber>| {
        let newer = neighbour
            .and_then(|number| pages.get(&number))
            .filter(|other| other.is_sealed && other.header.lsn >= own.lsn);
        newer.is_some_and(|other| !other.is_leaf_of(index_id) || back(other) != Some(own.page_number))
    };
    (own.previous, own.next) == (None, None) && !leaf.is_root()
        || disowns(own.previous, |other| other.header.next)
        || disowns(own.next, |other| other.header.previous)
}

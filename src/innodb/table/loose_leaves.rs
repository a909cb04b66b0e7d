//! The order of the leaves that a scan found. Their keys tell it, and show up a freed leaf that its links did not.

use std::collections::HashMap;

use super::btree::BTree;
use super::plan::{Key, Plan};
use crate::innodb::layout::{Located, Locations};
use crate::innodb::space::{Child, Tree, in_link_order};
use crate::{PageNumber, Result, Source};

impl<S: Source> BTree<'_, S> {
    /// Every leaf in key order, with an error where leaves are missing.
    pub(super) fn leaves(self) -> Vec<Result<Child>> {
        self.space.leaves_arranged(self.tree, self.plan, |mut loose| {
            if self.tree.index_id == Tree::FREED_INDEX_ID {
                loose.retain(|leaf| self.try_leaf(leaf.page_number).is_ok());
            }
            let lsns = loose.iter().map(|leaf| (leaf.page_number, leaf.lsn)).collect();
            let linked = in_link_order(loose.into_iter());
            self.in_key_order(&linked, &lsns).unwrap_or(linked)
        })
    }

    /// Sorts the leaves, and of two whose keys overlap keeps the newer. `None` if the order is not known.
    fn in_key_order(self, leaves: &[PageNumber], lsns: &HashMap<PageNumber, u64>) -> Option<Vec<PageNumber>> {
        let plan = self.plan;
        plan.is_ordered().then_some(())?;
        let (mut spans, mut others) = (Vec::new(), Vec::new());
        let (mut page, mut found) = (Vec::new(), Locations::default());
        for &number in leaves {
            match self.key_span(number, &mut page, &mut found) {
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
            if overlaps && lsns[&later.2] > lsns[&kept.2] {
                std::mem::swap(later, kept);
            }
            overlaps
        });
        Some(spans.into_iter().map(|(.., number)| number).chain(others).collect())
    }

    /// The first and last key of a sealed leaf that has any.
    fn key_span(self, number: PageNumber, page: &mut Vec<u8>, found: &mut Locations) -> Option<(Key, Key)> {
        self.locate_live(number, page, found).ok()?;
        let key = |record: &Located| {
            let fields = Plan::key(page, found.spans_of(record)).take(self.plan.format.key_fields);
            fields.map(|field| field.map(<[u8]>::to_vec)).collect()
        };
        let first = found.records.iter().find(|record| !record.header.info().minimum())?;
        Some((key(first), key(found.records.last()?))).filter(|_| !self.space.is_ignored(number))
    }
}

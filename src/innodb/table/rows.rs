//! The iterator over an index's leaves.

use std::cmp::Ordering;
use std::fs::File;
use std::iter::FusedIterator;
use std::ops::Bound;
use std::sync::Arc;

use super::btree::BTree;
use super::part::Stop;
use super::plan::Key;
use super::row::{Leaf, Row};
use crate::innodb::layout::{FileHeader, IndexView, Locations};
use crate::innodb::space::contradiction;
use crate::page::{decode, recycle};
use crate::{Error, PageNumber, Result, Source};

/// Rows in the order of their index. An error stands for the row or page that it names, and the next ones follow.
#[derive(Debug)]
pub struct Rows<'t, S = File> {
    index: BTree<'t, S>,
    route: Route,
    bounds: Option<(Bound<Key>, Bound<Key>)>,
    leaf: Arc<Leaf>,
    /// The records of `leaf` that are still to come.
    records: std::ops::Range<usize>,
    /// Whether they were picked, and so are given even if they are marked as deleted.
    picked: bool,
}

#[derive(Debug)]
pub(super) enum Route {
    Listed(std::vec::IntoIter<Result<Stop>>),
    /// Along the sibling links from `first`, until a key is beyond the bounds.
    Linked {
        first: PageNumber,
        last: Option<PageNumber>,
        next: Option<PageNumber>,
    },
}

impl<'t, S: Source> Rows<'t, S> {
    pub(super) fn new(index: BTree<'t, S>, route: Route) -> Self {
        Self { index, route, bounds: None, leaf: Arc::default(), records: 0..0, picked: false }
    }

    pub(super) fn within(self, bounds: (Bound<Key>, Bound<Key>)) -> Self {
        Self { bounds: Some(bounds), ..self }
    }

    #[inline(never)]
    fn next_leaf(&mut self) -> Option<Result<()>> {
        let stop = match &mut self.route {
            Route::Listed(leaves) => leaves.next()?,
            Route::Linked { next, .. } => Ok(Stop { page: next.take()?, picked: None }),
        };
        Some(stop.and_then(|stop| self.load(&stop).map_err(|error| error.on_page(stop.page))))
    }

    /// An error may leave records that could be salvaged, which then follow it.
    fn load(&mut self, &Stop { page: number, ref picked }: &Stop) -> Result<()> {
        let (Leaf { number: leaf_number, page, found }, format) = (recycle(&mut self.leaf), &self.index.plan.format);
        (*leaf_number, self.picked) = (number, picked.is_some());
        let loaded = self.index.space.read_node(number, self.index.tree, Some(0), page).and_then(|view| {
            self.route.arrive(number, &view)?;
            match picked {
                Some(origins) => view.locate_at(origins, format, found),
                None => view.locate_live(Some(format), found),
            }
        });
        let loaded = loaded.map_err(|error| salvage(self.index, number, (page, found), error));
        self.records = 0..found.records.len();
        loaded
    }

    /// Whether the record is one to show.
    #[inline(always)] // It runs for each row, and a call would slow `rows`.
    fn wants(&mut self, position: usize) -> bool {
        let info = self.leaf.found.records[position].header.info();
        if info.minimum() || self.bounds.is_some() && !self.is_within_bounds(position) {
            return false;
        }
        self.picked || !info.deleted() && !self.index.plan.is_history(&self.leaf.page, || self.leaf.spans_at(position))
    }

    /// Past the end of the range, this also ends the walk.
    #[inline(never)]
    fn is_within_bounds(&mut self, position: usize) -> bool {
        let Some((from, to)) = &self.bounds else { return true };
        let order = |key| self.index.plan.compare_with(&self.leaf.page, self.leaf.spans_at(position), key);
        let (early, late) = (from.as_ref().map(order), to.as_ref().map(order));
        if matches!(late, Bound::Included(Ordering::Greater) | Bound::Excluded(Ordering::Greater | Ordering::Equal)) {
            if let Route::Linked { next, .. } = &mut self.route {
                (*next, self.records) = (None, 0..0);
            }
            return false;
        }
        !matches!(early, Bound::Included(Ordering::Less) | Bound::Excluded(Ordering::Less | Ordering::Equal))
    }
}

/// Leaves in `found` the records that still parse on a leaf that failed with `error`, and gives the error to report.
#[cold]
fn salvage<S>(index: BTree<'_, S>, number: PageNumber, (page, found): (&[u8], &mut Locations), error: Error) -> Error {
    found.clear();
    match (index.space.salvage.as_ref().filter(|salvage| salvage.has_read(number)), IndexView::new(page)) {
        (Some(salvage), Ok(view)) => salvage.leaf(&view, index.tree.style, &index.plan.format, found, error),
        _ => contradiction(error),
    }
}

impl Route {
    /// Notes the leaf's right neighbour, if the links are being followed.
    fn arrive(&mut self, number: PageNumber, view: &IndexView<'_>) -> Result<()> {
        let Self::Linked { first, last, next } = self else { return Ok(()) };
        let header: FileHeader = decode(view.page, 0)?;
        if last.is_some() && (header.previous != *last || number == *first) {
            return Err(Error::expected("a leaf that points back at the one before it", "a broken or circular link"));
        }
        (*last, *next) = (Some(number), header.next);
        Ok(())
    }
}

impl<'t, S: Source> Iterator for Rows<'t, S> {
    type Item = Result<Row<'t>>;

    #[inline(always)] // It runs for each row, and a call would slow `rows`.
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            match self.records.next() {
                Some(record) if !self.wants(record) => {}
                Some(record) => return Some(Row::new(self.index.space, self.index.plan, &self.leaf, record)),
                None => {
                    if let Err(error) = self.next_leaf()? {
                        return Some(Err(error));
                    }
                }
            }
        }
    }
}

impl<S: Source> FusedIterator for Rows<'_, S> {}

//! The iterator over an index's leaves.

use std::cmp::Ordering;
use std::fs::File;
use std::iter::FusedIterator;
use std::ops::Bound;
use std::sync::Arc;

use super::plan::Plan;
use super::row::{Leaf, Row};
use crate::innodb::layout::{FileHeader, IndexView, Span};
use crate::innodb::space::{Stop, Tablespace, Tree};
use crate::page::{decode, recycle};
use crate::{Error, ErrorKind, PageNumber, Result, Source};

/// The first fields of a key, as they are stored.
pub(crate) type Key = Vec<Option<Vec<u8>>>;

/// Rows in the order of their index. An error stands for the row or page that it names, and the next ones follow.
#[derive(Debug)]
pub struct Rows<'t, S = File> {
    space: &'t Tablespace<S>,
    tree: Tree,
    plan: &'t Plan,
    route: Route,
    bounds: Option<(Bound<Key>, Bound<Key>)>,
    leaf: Arc<Leaf>,
    /// The records of `leaf` that are still to come.
    records: std::ops::Range<usize>,
    /// Whether they were picked, and so are given even if they are marked as deleted.
    picked: bool,
}

#[derive(Debug)]
pub(crate) enum Route {
    Listed(std::vec::IntoIter<Result<Stop>>),
    /// Along the sibling links from `first`, until a key is beyond the bounds.
    Linked {
        first: PageNumber,
        last: Option<PageNumber>,
        next: Option<PageNumber>,
    },
}

/// Says what a mismatch means.
pub(crate) fn contradiction(error: Error) -> Error {
    if error.kind() == ErrorKind::Mismatch { error.context("the schema contradicts the records") } else { error }
}

impl Plan {
    pub(crate) fn compare_with(&self, page: &[u8], spans: &[Span], key: &Key) -> Ordering {
        self.compare(Self::key(page, spans), key.iter().map(Option::as_deref)).unwrap_or(Ordering::Equal)
    }
}

impl<'t, S: Source> Rows<'t, S> {
    pub(crate) fn new(space: &'t Tablespace<S>, tree: Tree, plan: &'t Plan, route: Route) -> Self {
        Self { space, tree, plan, route, bounds: None, leaf: Arc::default(), records: 0..0, picked: false }
    }

    pub(crate) fn within(self, bounds: (Bound<Key>, Bound<Key>)) -> Self {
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
        let (Leaf { number: own, page, found }, format) = (recycle(&mut self.leaf), &self.plan.format);
        (*own, self.picked) = (number, picked.is_some());
        let loaded = self.space.read_node(number, self.tree, Some(0), page).and_then(|view| {
            self.route.arrive(number, &view)?;
            match picked {
                Some(origins) => view.locate_at(origins, format, found),
                None => view.locate_live(Some(format), found),
            }
        });
        let loaded = loaded.map_err(|error| self.space.salvage_leaf(number, self.tree, format, error, (page, found)));
        self.records = 0..found.records.len();
        loaded
    }

    /// Whether the record is one to show.
    #[inline(always)]
    fn wants(&mut self, place: usize) -> bool {
        let info = self.leaf.found.records[place].header.info();
        if info.minimum() || self.bounds.is_some() && !self.is_within_bounds(place) {
            return false;
        }
        self.picked || !info.deleted() && !self.plan.is_history(&self.leaf.page, || self.leaf.spans_at(place))
    }

    /// Past the end of the range, this also ends the walk.
    #[inline(never)]
    fn is_within_bounds(&mut self, place: usize) -> bool {
        let Some((from, to)) = &self.bounds else { return true };
        let order = |key| self.plan.compare_with(&self.leaf.page, self.leaf.spans_at(place), key);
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

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            match self.records.next() {
                Some(record) if !self.wants(record) => {}
                Some(record) => return Some(Row::new(self.space, self.plan, &self.leaf, record)),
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

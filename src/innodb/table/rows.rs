//! The iterator over an index's leaves.

use std::cmp::Ordering;
use std::collections::{HashSet, VecDeque};
use std::fs::File;
use std::iter::FusedIterator;
use std::ops::{Bound, Range};
use std::sync::Arc;

use super::btree::BTree;
use super::listing::{LastKey, Listing};
use super::part::Leaves;
use super::plan::Key;
use super::repair::Repairable;
use super::row::{Leaf, Row};
use super::seek::Seek;
use super::stop::Stop;
use crate::innodb::layout::{IndexView, Locations};
use crate::innodb::space::{Custody, contradiction};
use crate::page::recycle;
use crate::{Error, PageNumber, PageOffset, Result, Source};

/// Rows in the order of their index. An error stands for the row or page that it names, and the next ones follow.
///
/// Each leaf is compared with its parent and its neighbours. Where they disagree, as in a copy from a running server, an
/// error names the page. The whole file is then searched, once, so that each key still comes once.
#[derive(Debug)]
pub struct Rows<'t, S = File> {
    index: BTree<'t, S>,
    route: Route,
    /// What comes before the route goes on.
    stops: VecDeque<Result<Stop>>,
    /// The leaves that a seek has given.
    given: HashSet<PageNumber>,
    last_key: LastKey,
    bounds: Option<(Bound<Key>, Bound<Key>)>,
    leaf: Arc<Leaf>,
    /// The records of `leaf` that are still to come.
    records: Range<usize>,
    /// Whether they were picked as deleted, and so are given whatever their marks say.
    picked: bool,
}

#[derive(Debug)]
enum Route {
    Listed(Arc<Repairable>, Range<usize>),
    /// Until a key is beyond the bounds, or a page is in doubt.
    Sought(Box<Seek>),
    Ended,
}

impl<'t, S: Source> Rows<'t, S> {
    pub(super) fn new(index: BTree<'t, S>, leaves: Leaves) -> Self {
        match leaves {
            Leaves::Listed(listing, positions) => Self::along(index, Route::Listed(listing, positions)),
            Leaves::Picked(stops) => Self { stops: stops.into(), ..Self::along(index, Route::Ended) },
        }
    }

    pub(super) fn sought(index: BTree<'t, S>, seek: Seek) -> Self {
        Self::along(index, Route::Sought(Box::new(seek)))
    }

    fn along(index: BTree<'t, S>, route: Route) -> Self {
        let (stops, given, leaf) = Default::default();
        Self { index, route, stops, given, last_key: None, bounds: None, leaf, records: 0..0, picked: false }
    }

    pub(super) fn within(self, bounds: (Bound<Key>, Bound<Key>)) -> Self {
        Self { bounds: Some(bounds), ..self }
    }

    #[inline(never)]
    fn next_leaf(&mut self) -> Option<Result<()>> {
        if let Some(stop) = self.stops.pop_front() {
            return Some(stop.and_then(|stop| self.load(stop.page, Some(&stop.records))));
        }
        Some(match std::mem::replace(&mut self.route, Route::Ended) {
            Route::Listed(listing, mut positions) => {
                let visited = self.visit(&listing, positions.next()?);
                self.route = Route::Listed(listing, positions);
                visited
            }
            Route::Sought(seek) => self.seek_on(seek),
            Route::Ended => return None,
        })
    }

    /// Loads the leaf at that position. If it is in doubt, the repair says what to give in its place.
    fn visit(&mut self, shared: &Repairable, position: usize) -> Result<()> {
        let place = shared.listing.place(position)?;
        let verified = match self.load(place.leaf.page, None) {
            Ok(()) => place.verify(self.index, &self.leaf, &mut self.last_key),
            Err(error) if self.index.is_vacated(place.leaf.page) => Err(error),
            Err(error) => return Err(error),
        };
        if verified.is_err() || place.leaf.is_doubtful {
            self.records = 0..0;
            self.stops.extend(shared.stops_at(self.index, position).iter().cloned().map(Ok));
        }
        verified
    }

    /// Loads the seek's next leaf. If that is in doubt, the rest of the range may be anywhere in the index.
    fn seek_on(&mut self, mut seek: Box<Seek>) -> Result<()> {
        let is_listed = seek.advance(self.index).is_ok();
        let (is_trusted, loaded) = match seek.place() {
            _ if !is_listed => (false, Ok(())),
            None => return Ok(()),
            Some(place) => match self.load(place.leaf.page, None) {
                Ok(()) => {
                    let agrees = place.verify(self.index, &self.leaf, &mut self.last_key).is_ok();
                    (agrees && !place.leaf.is_doubtful, Ok(()))
                }
                Err(error) => (!self.index.is_vacated(place.leaf.page), Err(error)),
            },
        };
        if is_trusted {
            self.given.insert(self.leaf.number);
            self.route = Route::Sought(seek);
            return loaded;
        }
        let listing = Listing::new(self.index.leaves());
        let positions = 0..listing.leaves.len();
        (self.records, self.route) = (0..0, Route::Listed(Arc::new(Repairable::new(listing)), positions));
        Ok(())
    }

    /// Loads a leaf's live records, or the `picked` ones. An error may leave records that could be salvaged, which then
    /// follow it.
    fn load(&mut self, number: PageNumber, picked: Option<&[(PageOffset, Custody)]>) -> Result<()> {
        let Leaf { number: leaf_number, page, found, custody } = recycle(&mut self.leaf);
        let format = &self.index.plan.format;
        let origins: Vec<PageOffset>;
        (origins, *custody) = picked.unwrap_or_default().iter().copied().unzip();
        (*leaf_number, self.picked) = (number, custody.iter().any(|&custody| custody != Custody::Live));
        let loaded = self.index.space.read_node(number, self.index.tree, Some(0), page).and_then(|view| match picked {
            Some(_) => view.locate_at(&origins, format, found),
            None => view.locate_live(Some(format), found),
        });
        let loaded = loaded.map_err(|error| salvage(self.index, number, (page, found), error).on_page(number));
        self.records = if self.given.contains(&number) { 0..0 } else { 0..found.records.len() };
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
            if let Route::Sought(_) = self.route {
                (self.route, self.records) = (Route::Ended, 0..0);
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

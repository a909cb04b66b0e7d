//! The rows of a table or the entries of an index, one after another.

use std::ops::{Bound, Range, RangeBounds};
use std::sync::Arc;

use super::survey::Stray;
use super::{Key, Kind, Node, Part, Step, Tree, Walk, verify_range};
use crate::davisbase::layout::{CellBudget, CellView, Fields, RowId};
use crate::page::recycle;
use crate::{Error, PageNumber, Result, Source};

pub(super) type Bounds = (Bound<Key<'static>>, Bound<Key<'static>>);

/// A cell, with a share in its page.
#[derive(Clone)]
pub(super) struct Found {
    pub(super) node: Arc<Node>,
    pub(super) cell: CellView,
}

impl Found {
    pub(super) fn fields(&self) -> Fields<'_> {
        self.cell.fields(&self.node.bytes)
    }
}

/// Gives the cells that a walk passes, and among them the strays at the positions of their keys.
#[derive(Debug)]
pub(super) struct Cursor<'a, S> {
    pub(super) tree: &'a Tree<S>,
    walk: Walk<'a, S>,
    /// What is left of it. Its strays stand in reverse.
    part: Part,
    bounds: Option<Bounds>,
    /// Whether to pass over what the order of keys puts out of bounds.
    trusts_order: bool,
    /// Whether the walk is still on its way down to the first leaf.
    is_descending: bool,
    is_finished: bool,
    /// The cells still to give from the walk's page, and those of a stray page that go before them.
    slots: Range<usize>,
    stray_slots: Range<usize>,
    stray: Arc<Node>,
    budget: CellBudget,
    /// The row that was read last.
    latest: Option<(PageNumber, RowId)>,
    /// What to report before going on.
    pending: Option<Error>,
}

impl<'a, S: Source> Cursor<'a, S> {
    pub(super) fn new(tree: &'a Tree<S>, part: Result<Part>, bounds: Option<Bounds>) -> Self {
        let failure = part.as_ref().err().cloned();
        let mut part = part.unwrap_or_default();
        let (is_finished, pending) = (failure.is_some(), failure.or(part.cut.take()));
        part.strays.reverse();
        Self {
            tree,
            walk: tree.walk(),
            trusts_order: false,
            part,
            bounds,
            is_descending: true,
            is_finished,
            slots: 0..0,
            stray_slots: 0..0,
            stray: Arc::default(),
            budget: CellBudget::default(),
            latest: None,
            pending,
        }
    }

    pub(super) fn within(tree: &'a Tree<S>, bounds: Bounds) -> Self {
        Self { trusts_order: true, ..Self::new(tree, Ok(Part::default()), Some(bounds)) }
    }

    #[inline]
    pub(super) fn next(&mut self) -> Option<Result<Found>> {
        loop {
            if let Some(error) = self.pending.take() {
                return Some(Err(error));
            }
            let (node, slots) = match self.stray_slots.is_empty() {
                false => (&self.stray, &mut self.stray_slots),
                true if !self.part.strays.is_empty() && self.is_stray_due() => {
                    self.pending = self.load_stray().err();
                    continue;
                }
                true if !self.slots.is_empty() => (self.walk.node(), &mut self.slots),
                true if self.is_finished => return None,
                true => {
                    self.pending = self.advance().err();
                    continue;
                }
            };
            let cell = match node.cell(slots.next()?) {
                Ok(Some(cell)) => cell,
                Ok(None) => continue,
                Err(fault) => return Some(Err(fault.error)),
            };
            if let Err(error) = self.budget.spend(cell.end - cell.start) {
                *slots = 0..0;
                return Some(Err(error.on_page(node.number)));
            }
            let in_cell = |error: Error| error.on_page(node.number).at_byte(cell.start);
            let before = std::mem::replace(&mut self.latest, cell.rowid.map(|rowid| (node.number, rowid)));
            if let Err(error) = cell.verify_payload_size().and_then(|()| verify_ascent(before, self.latest)) {
                self.pending = Some(in_cell(error));
            }
            match self.bounds.as_ref().map(|bounds| position(bounds, &Key::of(&cell, &node.bytes))) {
                Some(Place::Beyond) if self.trusts_order => (self.is_finished, *slots) = (true, 0..0),
                Some(Place::Outside | Place::Beyond) => {}
                Some(Place::Inside) | None => {
                    let verified = cell.fields(&node.bytes).try_for_each(|(code, bytes)| verify_range(code, bytes));
                    if let Err(error) = verified {
                        self.pending.get_or_insert(in_cell(error));
                    }
                    return Some(Ok(Found { node: Arc::clone(node), cell }));
                }
            }
        }
    }

    /// The first cell. Damage on the way matters only if there is none, as it may have hidden one.
    pub(super) fn first(mut self) -> Result<Option<Found>> {
        let mut damage = None;
        while let Some(item) = self.next() {
            match item {
                Ok(found) => return Ok(Some(found)),
                Err(error) => _ = damage.get_or_insert(error),
            }
        }
        damage.map_or(Ok(None), Err)
    }

    /// Takes one step of the walk.
    fn advance(&mut self) -> Result<()> {
        let step = self.walk.next().transpose()?;
        match step {
            Some(Step::Interior) if self.is_descending => {
                let slot = self.part.path.get(self.walk.depth() - 1).copied();
                self.walk.skip_to(slot.unwrap_or_else(|| self.first_slot()));
            }
            Some(Step::Interior) => {}
            Some(Step::Between(slot)) => match self.tree.shape.kind {
                Kind::Index => self.slots = slot..slot + 1,
                Kind::Table => _ = self.walk.node().cell(slot)?,
            },
            Some(Step::Leaf) if Some(self.walk.node().number) != self.part.end => {
                self.slots = if self.is_descending { self.first_slot() } else { 0 }..self.walk.node().slots().end;
                self.is_descending = false;
            }
            Some(Step::Leaf) | None => self.is_finished = true,
        }
        self.budget = CellBudget::new(self.tree.shape.page_size);
        Ok(())
    }

    /// A slot of the walk's page before which every key is below the lower bound.
    ///
    /// A cell that is deleted, damaged or NULL says nothing about its neighbours, so the search keeps to its left.
    fn first_slot(&self) -> usize {
        let bounds = self.bounds.as_ref().filter(|_| self.trusts_order);
        let Some((Bound::Included(lower) | Bound::Excluded(lower), _)) = bounds else { return 0 };
        let node = self.walk.node();
        let Range { start: mut low, end: mut high } = node.slots();
        while low < high {
            let middle = low.midpoint(high);
            match node.cell(middle).ok().flatten().map(|cell| Key::of(&cell, &node.bytes)) {
                Some(key) if !key.is_null() && key < *lower => low = middle + 1,
                _ => high = middle,
            }
        }
        low
    }

    #[cold]
    fn is_stray_due(&self) -> bool {
        if self.slots.is_empty() {
            return self.is_finished;
        }
        let (node, stray) = (self.walk.node(), self.part.strays.last());
        let next = node.cell(self.slots.start).ok().flatten();
        next.zip(stray).is_some_and(|(cell, stray)| stray.first_key < Key::of(&cell, &node.bytes))
    }

    /// An index can be made again from its table, and an engine drops pages of one by habit. Rows cannot.
    #[cold]
    fn load_stray(&mut self) -> Result<()> {
        let Some(Stray { page, slots, .. }) = self.part.strays.pop() else { return Ok(()) };
        self.tree.pager().load(page, recycle(&mut self.stray))?;
        (self.stray_slots, self.budget) = (slots, CellBudget::new(self.tree.shape.page_size));
        match self.tree.shape.kind {
            Kind::Table => {
                Err(Error::damaged("the tree does not reach this leaf; its rows follow all the same").on_page(page))
            }
            Kind::Index => Ok(()),
        }
    }
}

/// Fails if a row follows one of the same page whose rowid is no smaller, as when two offsets lead to one cell.
#[inline]
fn verify_ascent(before: Option<(PageNumber, RowId)>, row: Option<(PageNumber, RowId)>) -> Result<()> {
    match before.zip(row) {
        Some(((page_before, before), (page, rowid))) if rowid <= before && page == page_before => {
            Err(Error::expected(format_args!("a rowid above {before}"), rowid))
        }
        _ => Ok(()),
    }
}

enum Place {
    Inside,
    Outside,
    /// After the range, like all that follows.
    Beyond,
}

/// Engines keep NULL keys first, last or in between, so one never ends a range, and a search for one reads on.
fn position(bounds: &Bounds, key: &Key<'_>) -> Place {
    let (lower, upper): (Bound<&Key<'_>>, Bound<&Key<'_>>) = (bounds.start_bound(), bounds.end_bound());
    match upper {
        _ if (lower, upper).contains(key) => Place::Inside,
        Bound::Included(end) | Bound::Excluded(end) if !end.is_null() && key > end => Place::Beyond,
        _ => Place::Outside,
    }
}

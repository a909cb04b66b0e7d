//! The entries of a tag, from either end.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::Range;
use std::sync::Arc;

use super::cursor::{Cursor, Direction, Limit, Visit};
use super::salvage::{Gap, Salvage};
use super::{Codec, Keys, Tree};
use crate::cdx::layout::{BitmapNode, LeafEntries, NodeHeader, RecordNumber};
use crate::describe::offset_of;
use crate::page::recycle;
use crate::{Bytes, Error, PageNumber, Result, Source, Value};

/// One entry of a tag: a key, and the record that has it. It is cheap to clone: the entries of a leaf share one buffer.
#[derive(Clone)]
pub struct Row {
    keys: Arc<Keys>,
    slot: usize,
}

impl Row {
    /// The number of the table's record that has this key.
    pub fn record(&self) -> RecordNumber {
        self.keys.record(self.slot)
    }

    /// The key's bytes, without the padding that the leaf leaves out. A non-compact index leaves none out.
    #[inline]
    pub fn key(&self) -> &[u8] {
        self.keys.trimmed(self.slot)
    }

    /// The key as a value. It is `None` if the key's type is unknown, or if the key is a collation's weights.
    #[inline]
    pub fn value(&self) -> Result<Option<Value<'_>>> {
        self.keys.codec.decode(self.keys.padded(self.slot)).map_err(|error| error.on_page(self.page()))
    }

    pub(in crate::cdx) fn padded(&self) -> &[u8] {
        self.keys.padded(self.slot)
    }

    /// The leaf that holds the entry.
    pub fn page(&self) -> PageNumber {
        self.keys.page
    }
}

impl fmt::Debug for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Row").field("record", &self.record()).field("key", &Bytes::from(self.key())).finish()
    }
}

/// An iterator over entries of a tag, in stored order. [`rev`](Iterator::rev) reads them backward.
///
/// Damage gives an `Err` item, and the iteration goes on: after a node that cannot be read, a leaf whose free space is
/// wrong, or a wrong sibling link. Leaves under a damaged interior node are found by their sibling links.
#[derive(Debug)]
pub struct Rows<'a, S = std::fs::File> {
    tree: Tree<'a, S>,
    codec: Codec,
    /// The end that moves forward, and the one that moves backward.
    ends: [End<'a, S>; 2],
    /// The way that `next` moves.
    direction: Direction,
    pub(super) descending: bool,
    /// Whether the two ends have loaded every leaf between them.
    exhausted: bool,
    /// What to report after the entries of the leaf that was loaded last.
    pending: Option<Error>,
    /// The leaf in which a seek has stopped, and the slot after the one that it found.
    unfinished: Option<(Visit, usize)>,
}

#[derive(Debug)]
struct End<'a, S> {
    start: Limit,
    cursor: Cursor<'a, S>,
    /// The last leaf that the cursor came to.
    leaf: Option<Visit>,
    /// Whether the cursor has failed since.
    after_damage: bool,
    salvage: Option<Box<Salvage>>,
    keys: Option<Arc<Keys>>,
    slots: Range<usize>,
}

impl<'a, S: Source> Rows<'a, S> {
    pub(super) fn all(tree: Tree<'a, S>, codec: Codec) -> Self {
        Self::between(tree, codec, Limit::Open, Limit::Open)
    }

    pub(super) fn between(tree: Tree<'a, S>, codec: Codec, first: Limit, last: Limit) -> Self {
        let end = |start, direction| {
            let cursor = Cursor::new(tree, direction);
            End { start, cursor, leaf: None, after_damage: false, salvage: None, keys: None, slots: 0..0 }
        };
        let ends = [end(first, Direction::Forward), end(last, Direction::Backward)];
        let (descending, exhausted, pending, unfinished) = Default::default();
        Self { tree, codec, ends, direction: Direction::Forward, descending, exhausted, pending, unfinished }
    }

    /// The same entries in the order in which an engine gives them: backward if the tag is descending.
    #[must_use]
    pub fn in_tag_order(self) -> Self {
        Self { direction: if self.descending { Direction::Backward } else { Direction::Forward }, ..self }
    }

    /// All the keys of the next leaf that can be read, for a walk that has no limits.
    pub(super) fn next_leaf(&mut self) -> Option<Arc<Keys>> {
        self.ends[Direction::Forward as usize].slots = 0..0;
        self.find_map(Result::ok).map(|row| row.keys)
    }

    #[inline]
    fn take_row(&mut self, direction: Direction) -> Option<Result<Row>> {
        match self.ends[direction as usize].pop(direction) {
            Some(row) => Some(Ok(row)),
            None => self.take_from_next_leaf(direction),
        }
    }

    #[inline(never)]
    fn take_from_next_leaf(&mut self, direction: Direction) -> Option<Result<Row>> {
        while !self.exhausted || self.pending.is_some() {
            if let Some(error) = self.pending.take().or_else(|| self.load(direction).err()) {
                return Some(Err(error));
            }
            if let Some(row) = self.ends[direction as usize].pop(direction) {
                return Some(Ok(row));
            }
        }
        self.ends[direction.opposite() as usize].pop(direction).map(Ok)
    }

    /// Moves one end to its next leaf.
    fn load(&mut self, direction: Direction) -> Result<()> {
        if let Some((leaf, slot)) = self.unfinished.take() {
            return self.fill(Direction::Forward, leaf, slot);
        }
        let [forward, backward] = &mut self.ends;
        let (near, far) = if direction == Direction::Forward { (forward, &*backward) } else { (backward, &*forward) };
        if let Some(salvage) = near.salvage.as_mut().filter(|salvage| salvage.is_active) {
            let queued = salvage.next(self.tree).transpose()?;
            salvage.is_active = queued.is_some();
            self.exhausted = queued.is_none() && salvage.ends_walk;
            return queued.or(salvage.resume).map_or(Ok(()), |leaf| self.fill(direction, leaf, 0));
        }
        let next = near.cursor.next(&near.start).transpose();
        let has_met = far.cursor.started && near.cursor.progress(far.cursor.route()).is_ge();
        let has_left = matches!(&far.start, Limit::Subtree(last) if near.cursor.progress(last.iter().copied()).is_gt());
        let (after_damage, is_past) = (std::mem::replace(&mut near.after_damage, next.is_err()), has_met || has_left);
        if is_past && next.is_err() {
            self.exhausted = true;
            return Ok(());
        }
        let next = next?;
        let gap = Gap { before: std::mem::replace(&mut near.leaf, next), after: next, direction };
        let link = if after_damage { Ok(()) } else { near.verify_links(self.tree, gap) };
        let leaf = next.filter(|leaf| !is_past && !near.has_salvaged(leaf.page));
        if (after_damage || link.is_err()) && !far.is_salvaging() && near.search(self.tree, gap, leaf, is_past) {
            return link;
        }
        let Some(leaf) = leaf else {
            self.exhausted = is_past || next.is_none();
            return link;
        };
        if direction == Direction::Forward && gap.before.is_none() && link.is_ok() && self.peek(leaf).is_some() {
            return Ok(());
        }
        self.fill(direction, leaf, 0).and(link)
    }

    /// Most seeks want one entry, so the first leaf is expanded only as far as that until more is asked for.
    fn peek(&mut self, leaf: Visit) -> Option<()> {
        let [near, far] = &mut self.ends;
        let (Limit::Key(first), false) = (&near.start, self.tree.is_bitmap || !self.tree.file.is_compact()) else {
            return None;
        };
        let keys = recycle(near.keys.get_or_insert_default());
        keys.reset(self.codec, leaf.page);
        let mut stored = LeafEntries::new(near.cursor.node(), self.tree.key_length).ok()?;
        let slot = keys.expand_until(&mut stored, |key| !first.follows(key)).ok()??;
        if matches!(&far.start, Limit::Key(last) if !last.follows(keys.padded(slot))) {
            return None;
        }
        (near.slots, self.unfinished) = (slot..slot + 1, Some((leaf, slot + 1)));
        Some(())
    }

    /// Expands the leaf that one end has come to, and finds the entries that are within the limits.
    fn fill(&mut self, direction: Direction, leaf: Visit, first_slot: usize) -> Result<()> {
        let (forward, [front, back]) = (direction == Direction::Forward, &mut self.ends);
        let (near, far) = if forward { (front, &*back) } else { (back, &*front) };
        let (first, last) = if forward { (&near.start, &far.start) } else { (&far.start, &near.start) };
        let is_within = |key: &[u8]| {
            !matches!(first, Limit::Key(cut) if cut.follows(key))
                && !matches!(last, Limit::Key(cut) if !cut.follows(key))
        };
        let on_leaf = |error: Error| error.on_page(leaf.page);
        let salvaged = near.salvage.as_ref().filter(|salvage| salvage.is_active);
        let node = salvaged.map_or_else(|| near.cursor.node(), |salvage| &salvage.node);
        let keys = recycle(near.keys.get_or_insert_default());
        keys.reset(self.codec, leaf.page);
        if self.tree.is_bitmap {
            self.exhausted = true;
            keys.expand_bitmap(&BitmapNode::parse(node).map_err(on_leaf)?, is_within);
            near.slots = 0..keys.len();
            return Ok(());
        }
        let expanded = match self.tree.file.is_compact() {
            true => LeafEntries::new(node, self.tree.key_length).and_then(|mut stored| {
                keys.expand(&mut stored)?;
                self.pending = stored.verify_free_space().err().map(on_leaf);
                Ok(())
            }),
            false => self.tree.entries(node, &leaf.header).map(|stored| keys.copy(stored)),
        };

        self.exhausted = match (keys.len().checked_sub(1), &far.start) {
            (Some(slot), Limit::Key(cut)) if forward => !cut.follows(keys.padded(slot)),
            (Some(_), Limit::Key(cut)) => cut.follows(keys.padded(0)),
            _ => false,
        };
        near.slots = first_slot..keys.len();
        // Each key is tried, since text may be in a locale's order and not in that of its bytes.
        if matches!((first, last), (Limit::Key(_), _) | (_, Limit::Key(_))) {
            near.slots = keys.retain(near.slots.clone(), is_within);
        }
        expanded.map_err(on_leaf)
    }
}

impl<S: Source> End<'_, S> {
    /// Engines walk the leaves by their links, so a wrong one is damage even though this reader does without.
    fn verify_links(&self, tree: Tree<'_, S>, Gap { before, after, direction }: Gap) -> Result<()> {
        let (leaf, direction, neighbour) = match (before, after) {
            (Some(before), _) => (before, direction, after.map(|after| after.page)),
            (None, Some(first)) if self.start.is_open() && !tree.is_bitmap => (first, direction.opposite(), None),
            _ => return Ok(()),
        };
        let side = if direction == Direction::Forward { "right" } else { "left" };
        let verdict = tree.file.geometry.verify_link(side, leaf.link(direction), neighbour);
        verdict.map_err(|error| error.on_page(leaf.page).at_byte(offset_of::<NodeHeader>(side)))
    }

    /// Queues the leaves in a gap, to be followed by `leaf`, and tells whether it found any.
    #[cold]
    fn search(&mut self, tree: Tree<'_, S>, gap: Gap, leaf: Option<Visit>, is_last: bool) -> bool {
        let is_part = matches!(self.start, Limit::Subtree(_)) && !self.start.is_open();
        // The gap before a part is the previous part's to search.
        if is_part && gap.before.is_none() {
            return false;
        }
        let salvage = self.salvage.get_or_insert_default();
        (salvage.resume, salvage.ends_walk) = (leaf, is_last || gap.after.is_none());
        salvage.search(tree, gap, self.cursor.seen.as_ref(), is_part);
        salvage.is_active
    }

    fn is_salvaging(&self) -> bool {
        self.salvage.as_ref().is_some_and(|salvage| salvage.is_active)
    }

    fn has_salvaged(&self, page: PageNumber) -> bool {
        self.salvage.as_ref().is_some_and(|salvage| salvage.found.contains(page))
    }

    fn pop(&mut self, direction: Direction) -> Option<Row> {
        let slot = if direction == Direction::Forward { self.slots.next() } else { self.slots.next_back() }?;
        Some(Row { keys: self.keys.clone()?, slot })
    }
}

impl<S: Source> Iterator for Rows<'_, S> {
    type Item = Result<Row>;

    fn next(&mut self) -> Option<Self::Item> {
        self.take_row(self.direction)
    }
}

impl<S: Source> DoubleEndedIterator for Rows<'_, S> {
    fn next_back(&mut self) -> Option<Self::Item> {
        self.take_row(self.direction.opposite())
    }
}

impl<S: Source> FusedIterator for Rows<'_, S> {}

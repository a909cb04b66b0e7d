//! The entries of a tag, from either end.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::Range;
use std::sync::Arc;

use super::cursor::{Cursor, Direction, Limit, Route, Visit};
use super::{Codec, Keys, Pad, Tree};
use crate::cdx::layout::{Bitmap, LeafEntries, NodeHeader, RecordNumber};
use crate::describe::offset_of;
use crate::page::recycle;
use crate::{Bytes, Error, PageNumber, Result, Source, Value};

/// One entry of a tag: a key, and the record that has it. It shares its leaf with its neighbours.
#[derive(Clone)]
pub struct Row {
    keys: Arc<Keys>,
    slot: usize,
}

impl Row {
    /// The record of the table.
    #[inline]
    pub fn record(&self) -> RecordNumber {
        self.keys.record(self.slot)
    }

    /// The key's bytes, without the pad that the leaf leaves out.
    #[inline]
    pub fn key(&self) -> &[u8] {
        self.keys.trimmed(self.slot)
    }

    /// The key as a value. It is `None` if the key's type is unknown, or if the key is a collation's weights.
    #[inline]
    pub fn value(&self) -> Result<Option<Value<'_>>> {
        self.keys.codec.decode(self.keys.padded(self.slot)).map_err(|error| error.on_page(self.page()))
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

/// A run of a tag's leaves that can be read alone. See [`Tag::parts`](super::Tag::parts).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Part {
    pub(super) first: Route,
    pub(super) last: Route,
}

/// Entries of a tag in stored order, or with [`rev`](Iterator::rev) against it.
///
/// An error stands for a node that cannot be read, a leaf that does not add up, or a link that is wrong; the entries
/// after it still follow.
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
}

#[derive(Debug)]
struct End<'a, S> {
    start: Limit,
    cursor: Cursor<'a, S>,
    /// The leaf that was loaded last, unless the last attempt failed.
    leaf: Option<Visit>,
    keys: Option<Arc<Keys>>,
    slots: Range<usize>,
    /// Whether an entry past `start` has been met.
    under_way: bool,
}

impl<'a, S: Source> Rows<'a, S> {
    pub(super) fn all(tree: Tree<'a, S>, codec: Codec) -> Self {
        Self::between(tree, codec, Limit::Open, Limit::Open)
    }

    pub(super) fn between(tree: Tree<'a, S>, codec: Codec, first: Limit, last: Limit) -> Self {
        let end = |start, direction| {
            let cursor = Cursor::new(tree, direction);
            End { start, cursor, leaf: None, keys: None, slots: 0..0, under_way: false }
        };
        let ends = [end(first, Direction::Forward), end(last, Direction::Backward)];
        Self { tree, codec, ends, direction: Direction::Forward, descending: false, exhausted: false, pending: None }
    }

    /// The same entries in the order in which an engine gives them: backward if the tag is descending.
    #[must_use]
    pub fn in_tag_order(self) -> Self {
        Self { direction: if self.descending { Direction::Backward } else { Direction::Forward }, ..self }
    }

    #[inline(always)]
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
        let [forward, backward] = &mut self.ends;
        let (near, far) = if direction == Direction::Forward { (forward, &*backward) } else { (backward, &*forward) };
        let (previous, next) = (near.leaf.take(), near.cursor.next(&near.start));
        let link = match (previous, &next) {
            (Some(previous), None) => verify_link(self.tree, previous, direction, None),
            (Some(previous), Some(Ok(next))) => verify_link(self.tree, previous, direction, Some(next.page)),
            _ => Ok(()),
        };
        let has_met = far.cursor.started && near.cursor.progress(far.cursor.route()).is_ge();
        let has_left = matches!(&far.start, Limit::Subtree(last) if near.cursor.progress(last.iter().copied()).is_gt());
        let Some(leaf) = next.filter(|_| !has_met && !has_left) else {
            self.exhausted = true;
            return link;
        };
        let leaf = leaf?;
        near.leaf = Some(leaf);

        let keys = recycle(near.keys.get_or_insert_default());
        keys.reset(self.codec, leaf.page);
        let (first, last) =
            if direction == Direction::Forward { (&near.start, &far.start) } else { (&far.start, &near.start) };
        let is_within = |key: &[u8]| {
            !matches!(first, Limit::Key(cut) if cut.follows(key))
                && !matches!(last, Limit::Key(cut) if !cut.follows(key))
        };
        if self.tree.is_bitmap {
            self.exhausted = true;
            let bitmap = Bitmap::read(near.cursor.node(), &leaf.header).map_err(|error| error.on_page(leaf.page))?;
            keys.expand_bitmap(&bitmap, is_within);
            near.slots = 0..keys.len();
            return Ok(());
        }
        let on_leaf = |error: Error| error.on_page(leaf.page);
        let expanded = LeafEntries::new(near.cursor.node(), self.tree.key_length).and_then(|mut stored| {
            keys.expand(&mut stored)?;
            self.pending = stored.verify_free_space().err().map(on_leaf);
            Ok(())
        });

        let count = keys.len();
        let position = |limit: &Limit, applies: bool| match limit {
            Limit::Key(cut) if applies => Some(cut.position(count, |slot| keys.padded(slot))),
            _ => None,
        };
        let forward = direction == Direction::Forward;
        let start = position(first, !forward || !near.under_way).unwrap_or(0);
        let end = position(last, forward || !near.under_way).unwrap_or(count);
        // Text may be in a locale's order, in which a key can stand between two bounds that it is not between.
        let may_stray =
            self.codec.pad != Some(Pad::Zero) && matches!((first, last), (Limit::Key(_), _) | (_, Limit::Key(_)));
        near.slots = if may_stray { keys.retain(start..end, is_within) } else { start..end };
        near.under_way |= start < end;
        self.exhausted = if forward { end < count } else { start > 0 };
        expanded.map_err(on_leaf).and(link)
    }
}

/// Engines walk the leaves by their links, so a wrong one is damage even though this reader does without.
fn verify_link<S>(tree: Tree<'_, S>, leaf: Visit, direction: Direction, neighbour: Option<PageNumber>) -> Result<()> {
    let (side, link) = match direction {
        Direction::Forward => ("right", leaf.header.right),
        Direction::Backward => ("left", leaf.header.left),
    };
    let verdict = tree.index.geometry.verify_link(side, link, neighbour);
    verdict.map_err(|error| error.on_page(leaf.page).at_byte(offset_of::<NodeHeader>(side)))
}

impl<S> End<'_, S> {
    #[inline]
    fn pop(&mut self, direction: Direction) -> Option<Row> {
        let slot = if direction == Direction::Forward { self.slots.next() } else { self.slots.next_back() }?;
        Some(Row { keys: self.keys.clone()?, slot })
    }
}

impl<S: Source> Iterator for Rows<'_, S> {
    type Item = Result<Row>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.take_row(self.direction)
    }
}

impl<S: Source> DoubleEndedIterator for Rows<'_, S> {
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        self.take_row(self.direction.opposite())
    }
}

impl<S: Source> FusedIterator for Rows<'_, S> {}

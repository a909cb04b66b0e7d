//! Moves from leaf to leaf by way of their parents, so that one bad link loses no other node.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::hint::select_unpredictable;

use smallvec::SmallVec;

use super::{ReadAhead, Tree};
use crate::cdx::layout::{InteriorEntries, NodeHeader, Pointer};
use crate::page::decode;
use crate::{Error, PageNumber, Result, Source};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    Forward,
    Backward,
}

impl Direction {
    pub(super) fn opposite(self) -> Self {
        if self == Self::Forward { Self::Backward } else { Self::Forward }
    }
}

/// The way down to a node: which child is taken on each level.
pub(super) type Route = SmallVec<[u16; 8]>;

/// One end of a run of entries.
#[derive(Clone, Debug)]
pub(super) enum Limit {
    Open,
    Key(Cut),
    /// The outermost subtree of the run.
    Subtree(Route),
}

impl Limit {
    /// Whether it is the end of the whole tree.
    pub(super) fn is_open(&self) -> bool {
        matches!(self, Self::Open) || matches!(self, Self::Subtree(route) if route.is_empty())
    }
}

/// A position between keys: just before, or just after, all that start with `prefix`.
#[derive(Clone, Debug)]
pub(super) struct Cut {
    pub(super) prefix: Vec<u8>,
    pub(super) after: bool,
}

impl Cut {
    #[inline]
    pub(super) fn follows(&self, key: &[u8]) -> bool {
        if let (Some(&key), Some(&prefix)) = (key.first_chunk(), self.prefix.first_chunk())
            && key != prefix
        {
            return u64::from_be_bytes(key) < u64::from_be_bytes(prefix);
        }
        match key[..key.len().min(self.prefix.len())].cmp(&self.prefix) {
            Ordering::Equal => self.after,
            order => order.is_lt(),
        }
    }

    /// How many of `count` ascending keys lie before the cut.
    fn position<'k>(&self, count: usize, key: impl Fn(usize) -> &'k [u8]) -> usize {
        let (mut low, mut size) = (0, count);
        while size > 1 {
            let half = size / 2;
            low = select_unpredictable(self.follows(key(low + half - 1)), low + half, low);
            size -= half;
        }
        low + usize::from(size == 1 && self.follows(key(low)))
    }
}

/// A set of pages, at a bit each.
#[derive(Clone, Debug, Default)]
pub(in crate::cdx) struct PageSet(Vec<u64>);

impl PageSet {
    /// Adds a page of the file, and tells whether it is new.
    pub(in crate::cdx) fn insert(&mut self, page: PageNumber) -> bool {
        let (is_new, word) = (!self.contains(page), page.0 as usize / 64);
        self.0.resize(self.0.len().max(word + 1), 0);
        self.0[word] |= 1 << (page.0 % 64);
        is_new
    }

    pub(in crate::cdx) fn contains(&self, page: PageNumber) -> bool {
        self.0.get(page.0 as usize / 64).is_some_and(|word| word >> (page.0 % 64) & 1 == 1)
    }
}

/// A node that a cursor has come to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Visit {
    pub(super) page: PageNumber,
    pub(super) header: NodeHeader,
}

impl Visit {
    /// The link to the next node in that direction.
    pub(super) fn link(self, direction: Direction) -> Option<Pointer> {
        if direction == Direction::Forward { self.header.right } else { self.header.left }
    }
}

/// An interior node on the way down, and the child that was taken.
#[derive(Clone, Copy, Debug)]
struct Step {
    node: Visit,
    child: u16,
}

#[derive(Debug)]
pub(super) struct Cursor<'a, S> {
    tree: Tree<'a, S>,
    direction: Direction,
    lowest_level: usize,
    steps: Vec<Step>,
    /// The page of each step, and then of the node that they lead to.
    path: Vec<Cow<'a, [u8]>>,
    pub(super) started: bool,
    /// The page that was read last.
    latest: PageNumber,
    /// Kept only from the second leaf on: a seek needs no more than its own path.
    pub(super) seen: Option<PageSet>,
    ahead: ReadAhead,
}

impl<'a, S: Source> Cursor<'a, S> {
    const USUAL_DEPTH: usize = 8;

    pub(super) fn new(tree: Tree<'a, S>, direction: Direction) -> Self {
        let (steps, path, ahead) = Default::default();
        let (lowest_level, latest) = (usize::MAX, tree.header);
        Self { tree, direction, lowest_level, steps, path, started: false, latest, seen: None, ahead }
    }

    /// Stops at the nodes that many levels below the root, in place of the leaves.
    pub(super) fn down_to(self, lowest_level: usize) -> Self {
        Self { lowest_level, ..self }
    }

    /// Moves to the leaf at `start` the first time, and then to each next one. A subtree that fails is passed over.
    pub(super) fn next(&mut self, start: &Limit) -> Option<Result<Visit>> {
        if !std::mem::replace(&mut self.started, true) {
            (self.steps, self.path) = (Vec::with_capacity(Self::USUAL_DEPTH), Vec::with_capacity(Self::USUAL_DEPTH));
            return Some(self.descend(start));
        }
        loop {
            let step = self.steps.last_mut()?;
            let sibling = match self.direction {
                Direction::Forward => Some(step.child + 1).filter(|&child| child < step.node.header.key_count),
                Direction::Backward => step.child.checked_sub(1),
            };
            self.seen.get_or_insert_default().insert(step.node.page);
            if let Some(sibling) = sibling {
                step.child = sibling;
                self.seen.get_or_insert_default().insert(self.latest);
                return Some(self.descend(&Limit::Open));
            }
            self.steps.pop();
        }
    }

    fn descend(&mut self, aim: &Limit) -> Result<Visit> {
        let cache = matches!(aim, Limit::Key(_)).then(|| self.tree.file.cache());
        loop {
            let page = self.next_page()?;
            let cached = cache.and_then(|cache| cache.get(&self.tree.file.source, page));
            self.load(page, cached)?;
            let node = Visit { page, header: decode(self.node(), 0)? };
            if node.header.attributes.leaf() || self.tree.is_bitmap || self.steps.len() == self.lowest_level {
                return Ok(node);
            }
            if let (Some(cache), None) = (cache, cached) {
                cache.offer_interior(page, self.node());
            }
            let child = self.choose(&node.header, aim).map_err(|error| error.on_page(page))?;
            self.steps.push(Step { node, child });
        }
    }

    /// The page that the last step leads to, or the root.
    fn next_page(&mut self) -> Result<PageNumber> {
        let (parent, pointer, byte): (_, Pointer, _) = match self.steps.last() {
            None => (self.tree.header, self.tree.root, 0),
            Some(&Step { node, child }) => {
                let entries = self.entries(self.steps.len() - 1, &node.header)?;
                (node.page, entries.child(child.into()), entries.offset(child.into()))
            }
        };
        let in_parent = |error: Error| error.on_page(parent).at_byte(byte);
        let page = self.tree.file.locate(pointer).map_err(in_parent)?;
        if self.steps.iter().any(|step| step.node.page == page) {
            return Err(in_parent(Error::damaged(format_args!(
                "a cycle: the child, page {page}, is also an ancestor"
            ))));
        }
        if self.seen.as_mut().is_some_and(|seen| !seen.insert(page)) {
            return Err(in_parent(Error::damaged(format_args!("the child, page {page}, was reached before"))));
        }
        if self.steps.len() == Tree::<S>::DEEPEST {
            return Err(in_parent(Error::expected(format_args!("at most {} levels", self.steps.len()), "more")));
        }
        Ok(page)
    }

    fn choose(&self, header: &NodeHeader, aim: &Limit) -> Result<u16> {
        let entries = self.entries(self.steps.len(), header)?.non_empty()?;
        let last = header.key_count - 1;
        Ok(last.min(match aim {
            Limit::Key(cut) => cut.position(entries.len(), |index| entries.key(index)) as u16,
            Limit::Subtree(route) if let Some(&child) = route.get(self.steps.len()) => child,
            _ if self.direction == Direction::Forward => 0,
            _ => last,
        }))
    }

    /// Puts a page at the end of the path.
    fn load(&mut self, page: PageNumber, cached: Option<&'a [u8]>) -> Result<()> {
        let (index, level) = (self.tree.file, self.steps.len());
        let follows = self.seen.is_some() && page.0.wrapping_sub(self.latest.0) == 1;
        self.latest = page;
        if self.path.len() == level {
            self.path.push(Cow::Borrowed(&[]));
        }
        match cached {
            Some(bytes) => self.path[level] = Cow::Borrowed(bytes),
            None => self.ahead.read(index, page, follows, self.path[level].to_mut())?,
        }
        Ok(())
    }

    fn entries(&self, level: usize, header: &NodeHeader) -> Result<InteriorEntries<'_>> {
        self.tree.entries(&self.path[level], header)
    }

    /// The bytes of the node that `next` has just given.
    pub(super) fn node(&self) -> &[u8] {
        &self.path[self.steps.len()]
    }

    /// The key that the node's parent holds for it.
    pub(super) fn separator(&self) -> Option<&[u8]> {
        let Step { node, child } = self.steps.last()?;
        Some(self.entries(self.steps.len() - 1, &node.header).ok()?.key((*child).into()))
    }

    pub(super) fn route(&self) -> impl ExactSizeIterator<Item = u16> {
        self.steps.iter().map(|step| step.child)
    }

    /// Whether the cursor has yet to reach the subtree at `route`, is within it, or has passed it.
    pub(super) fn progress(&self, route: impl Iterator<Item = u16>) -> Ordering {
        let order = self.route().zip(route).map(|(child, other)| child.cmp(&other)).find(|order| order.is_ne());
        let order = order.unwrap_or(Ordering::Equal);
        if self.direction == Direction::Forward { order } else { order.reverse() }
    }
}

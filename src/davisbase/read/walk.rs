//! The walk over a tree's pages in key order, which reading and checking share.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Fault, Flaw, Node, Pager};
use crate::davisbase::layout::PageHeader;
use crate::describe::offset_of;
use crate::page::recycle;
use crate::{Error, PageNumber, Source};

/// A balanced tree has at most 32 levels, but one engine adds a level with every interior page that it splits.
pub(crate) const MAX_DEPTH: usize = 512;

/// A set of page numbers or rowids: a bit for each where they are dense, and cheap to start where they are few.
#[derive(Debug, Default)]
pub(crate) struct NumberSet(BTreeMap<u32, u128>);

impl NumberSet {
    /// Tells whether the number is new.
    pub(crate) fn insert(&mut self, number: u32) -> bool {
        let (word, bit) = (self.0.entry(number / u128::BITS).or_default(), 1 << (number % u128::BITS));
        std::mem::replace(word, *word | bit) & bit == 0
    }

    pub(crate) fn contains(&self, number: u32) -> bool {
        self.0.get(&(number / u128::BITS)).is_some_and(|word| word >> (number % u128::BITS) & 1 == 1)
    }
}

/// Where a walk has arrived. [`Walk::node`] is the page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Leaf,
    /// An interior page, before its first child.
    Interior,
    /// The cell of an interior page in this slot, after its left child.
    Between(usize),
}

#[derive(Debug, Default)]
struct Frame {
    node: Arc<Node>,
    /// The slot whose child or cell comes next. The one after the last stands for the right child.
    slot: usize,
    child_done: bool,
}

/// Visits each page once, however the pointers run, and goes on after any that it cannot follow.
#[derive(Debug)]
pub(crate) struct Walk<'a, S> {
    pager: Pager<'a, S>,
    unvisited_root: Option<Result<PageNumber, Error>>,
    /// The path from the root, and beyond `depth` the buffers of earlier paths.
    frames: Vec<Frame>,
    depth: usize,
    pub(crate) visited: NumberSet,
}

impl<'a, S: Source> Walk<'a, S> {
    pub(super) fn new(pager: Pager<'a, S>, root: Result<Option<PageNumber>, Error>) -> Self {
        let unvisited_root = root.transpose();
        Self { pager, unvisited_root, frames: Vec::new(), depth: 0, visited: NumberSet::default() }
    }

    /// The page of the last step.
    pub(crate) fn node(&self) -> &Arc<Node> {
        &self.frames[self.depth - 1].node
    }

    /// The level of that page, where the root's is 1.
    pub(crate) fn depth(&self) -> usize {
        self.depth
    }

    /// The page through which it was reached.
    pub(crate) fn parent(&self) -> Option<PageNumber> {
        self.ancestors().last().map(|frame| frame.node.number)
    }

    /// Which child was taken on each level above it.
    pub(super) fn path(&self) -> Vec<usize> {
        self.ancestors().iter().map(|frame| frame.slot).collect()
    }

    fn ancestors(&self) -> &[Frame] {
        &self.frames[..self.depth - 1]
    }

    /// Passes over the children before `slot` of the interior page just entered.
    pub(super) fn skip_to(&mut self, slot: usize) {
        self.frames[self.depth - 1].slot = slot;
    }

    pub(crate) fn next(&mut self) -> Option<Result<Step, Fault>> {
        if let Some(root) = self.unvisited_root.take() {
            return Some(root.map_err(|error| Fault { flaw: Flaw::Cut, error }).and_then(|root| {
                self.visited.insert(root.0);
                self.enter(root)
            }));
        }
        loop {
            let Frame { node, slot, child_done } = self.frames[..self.depth].last_mut()?;
            let is_right = *slot >= node.slots().end;
            if !node.is_interior() || is_right && *child_done {
                self.depth -= 1;
                continue;
            }
            *child_done = !*child_done;
            if !*child_done {
                *slot += 1;
                return Some(Ok(Step::Between(*slot - 1)));
            }
            // A cell that cannot be read has no child to visit. The step that follows reports it.
            if is_right {
                let right = node.header.right;
                return Some(self.descend(right, None));
            } else if let Ok(Some(cell)) = node.cell(*slot) {
                return Some(self.descend(cell.left_child, Some(cell.start)));
            }
        }
    }

    /// Follows the pointer of the cell that starts at `cell`, or else of the header.
    fn descend(&mut self, child: Option<PageNumber>, cell: Option<usize>) -> Result<Step, Fault> {
        let count = self.pager.shape.count_pages();
        let (flaw, error) = match child {
            Some(child) if child.0 >= count => (
                Flaw::Child,
                Error::expected(format_args!("a child among the file's {count} pages"), format_args!("page {child}")),
            ),
            None => (Flaw::Child, Error::expected("a rightmost child", "none")),
            Some(_) if self.depth == MAX_DEPTH => {
                (Flaw::Depth, Error::expected(format_args!("at most {} levels", MAX_DEPTH), "a child below them"))
            }
            Some(child) if self.visited.insert(child.0) => return self.enter(child),
            Some(child) => {
                let is_cycle = self.frames[..self.depth].iter().any(|frame| frame.node.number == child);
                let which = if is_cycle { "closes a cycle" } else { "is reached twice" };
                (
                    Flaw::Revisit,
                    Error::expected("a child that has no other parent", format_args!("page {child}, which {which}")),
                )
            }
        };
        Err(flaw.on(self.node().number, error.at_byte(cell.unwrap_or_else(|| offset_of::<PageHeader>("right")))))
    }

    fn enter(&mut self, number: PageNumber) -> Result<Step, Fault> {
        if self.depth == self.frames.len() {
            self.frames.push(Frame::default());
        }
        let frame = &mut self.frames[self.depth];
        (frame.slot, frame.child_done) = (0, false);
        self.pager.load(number, recycle(&mut frame.node))?;
        self.depth += 1;
        Ok(if frame.node.is_interior() { Step::Interior } else { Step::Leaf })
    }
}

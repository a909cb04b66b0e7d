//! Finds by their sibling links the leaves that a damaged interior node no longer leads to.

use super::Tree;
use super::cursor::{Direction, PageSet, Visit};
use crate::page::decode;
use crate::source::read_page;
use crate::{PageNumber, Result, Source};

/// What a walk has found by links.
#[derive(Debug, Default)]
pub(super) struct Salvage {
    /// The leaves that are still to be given, the next one last.
    queue: Vec<Visit>,
    /// Every leaf that has been queued. If its parent leads to it after all, it is not given again.
    pub(super) found: PageSet,
    /// The bytes of the queued leaf that was given last.
    pub(super) node: Vec<u8>,
    /// Set from a search until its queue has been given.
    pub(super) is_active: bool,
    /// The leaf at which the parents resume after the queue, if that is to be given.
    pub(super) resume: Option<Visit>,
    /// Nothing follows the queue.
    pub(super) ends_walk: bool,
}

/// Two leaves that their parents make neighbours, though their links say that others lie between them.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    /// `None` at the start of the walk.
    pub(super) before: Option<Visit>,
    /// `None` at the end of the tree.
    pub(super) after: Option<Visit>,
    pub(super) direction: Direction,
}

impl Salvage {
    /// Queues the leaves in a gap: those that links reach from either side of it.
    ///
    /// In a part of a tree, a chain that runs past the gap would repeat another part's leaves, and is dropped.
    pub(super) fn search<S: Source>(&mut self, tree: Tree<'_, S>, gap: Gap, seen: Option<&PageSet>, is_part: bool) {
        let Gap { before, after, direction } = gap;
        // Dividing a tree has read its interior nodes, so a gap in a part lies under one of them.
        let longest = if is_part { tree.file.geometry.most_children(tree.key_length) } else { usize::MAX };
        let mut follow = |from: Option<Visit>, to: Option<Visit>, direction: Direction| {
            let (mut chain, mut last) = (Vec::new(), from?);
            let is_end = |page: PageNumber| [from, to].iter().flatten().any(|end| end.page == page);
            while let Some(next) = linked_leaf(tree, last, direction, &mut self.node)
                && !is_end(next.page)
                && !seen.is_some_and(|seen| seen.contains(next.page))
                && !self.found.contains(next.page)
                && chain.len() < longest
            {
                chain.push(next);
                last = next;
            }
            let arrives = last.link(direction).map(|link| tree.file.geometry.page(link)) == to.map(|to| Some(to.page));
            (arrives || !is_part)
                .then_some(chain)
                .inspect(|chain| chain.iter().for_each(|leaf| _ = self.found.insert(leaf.page)))
        };
        let near = follow(before, after, direction).unwrap_or_default();
        let far = follow(after, before, direction.opposite()).unwrap_or_default();
        self.queue = far.into_iter().chain(near.into_iter().rev()).collect();
        self.is_active = !self.queue.is_empty();
    }

    /// Reads the next queued leaf into `node`.
    pub(super) fn next<S: Source>(&mut self, tree: Tree<'_, S>) -> Option<Result<Visit>> {
        let (leaf, page_size) = (self.queue.pop()?, tree.file.geometry.page_size);
        Some(read_page(&tree.file.source, leaf.page, page_size, page_size, &mut self.node).map(|()| leaf))
    }
}

/// The neighbour of a leaf, if it is a sound leaf that links back. A stale link fails that test.
fn linked_leaf<S: Source>(tree: Tree<'_, S>, from: Visit, direction: Direction, bytes: &mut Vec<u8>) -> Option<Visit> {
    let (file, page_size) = (tree.file, tree.file.geometry.page_size);
    let page = file.locate(from.link(direction)?).ok()?;
    read_page(&file.source, page, page_size, page_size, bytes).ok()?;
    let next = Visit { page, header: decode(bytes, 0).ok()? };
    let links_back = next.link(direction.opposite()).and_then(|link| file.geometry.page(link)) == Some(from.page);
    (links_back && next.header.attributes.leaf() && tree.verify_leaf(bytes, &next.header).is_ok()).then_some(next)
}

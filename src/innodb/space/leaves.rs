//! Walks a B-tree from its root to its leaves.

use std::collections::{HashMap, HashSet};

use super::Space;
use super::stored_key::KeyOrder;
use super::tree::{Tree, in_link_order};
use super::walk::{Child, TreeWalk, node_pointers, verify_links};
use crate::innodb::layout::{FileHeader, Locations, RecordFormat, Span};
use crate::page::decode;
use crate::{PageNumber, PageOffset, Result, Source};

impl<S: Source + ?Sized> Space<S> {
    /// Every leaf in key order. Only the pages above them are read, unless one of those is damaged.
    pub(super) fn leaves_below_root(&self, tree: Tree, keys: &impl KeyOrder) -> Vec<Result<Child>> {
        let leaves = match TreeWalk::new(self, tree, keys.format()) {
            Ok(mut walk) => std::iter::from_fn(|| walk.next(self, keys)).collect(),
            Err(error) => vec![Err(error)],
        };
        match leaves.iter().position(Result::is_err) {
            // Where a leaf is in doubt, its reader searches the file anyway.
            Some(hole) if !leaves.iter().flatten().any(|leaf| leaf.is_doubtful) => {
                self.with_orphans(tree, leaves, hole)
            }
            _ => leaves,
        }
    }

    /// Puts each leaf that the walk did not reach after the one that it links back to, or else at the first `hole`.
    fn with_orphans(&self, tree: Tree, leaves: Vec<Result<Child>>, hole: usize) -> Vec<Result<Child>> {
        let listed =
            leaves.iter().enumerate().filter_map(|(position, leaf)| Some((leaf.as_ref().ok()?.page, position)));
        let listed: HashMap<PageNumber, usize> = listed.collect();
        let orphans = self.orphans(tree, &listed.keys().copied().collect());
        let headers: HashMap<_, _> = orphans.iter().map(|header| (header.page_number, *header)).collect();
        let header_of =
            |link: Option<PageNumber>| headers.get(&link?).copied().or_else(|| self.leaf_header(link?, tree));
        let is_linked_back = |orphan: &FileHeader| {
            header_of(orphan.previous).is_none_or(|previous| previous.next == Some(orphan.page_number))
                && header_of(orphan.next).is_none_or(|next| next.previous == Some(orphan.page_number))
        };
        let is_doubtful = !orphans.iter().all(is_linked_back);

        let (mut placed, mut position): (Vec<_>, _) = (leaves.into_iter().enumerate().collect(), hole);
        for page in in_link_order(orphans.into_iter()) {
            position = headers[&page].previous.and_then(|previous| listed.get(&previous)).map_or(position, |&at| at);
            placed.push((position, Ok(Child::unlisted(page, is_doubtful))));
        }
        placed.sort_by_key(|&(position, _)| position);
        placed.into_iter().map(|(_, leaf)| leaf).collect()
    }

    /// The tree's leaves that are neither `listed` nor known to be free.
    pub(crate) fn orphans(&self, tree: Tree, listed: &HashSet<PageNumber>) -> Vec<FileHeader> {
        let leaves = self.index_pages().filter(|(_, index)| (index.index_id, index.level) == (tree.index_id, 0));
        leaves
            .map(|(file, _)| file)
            .filter(|file| !listed.contains(&file.page_number) && !self.was_freed(file))
            .collect()
    }

    /// The header of the page, if it is a sound leaf of the tree.
    pub(crate) fn leaf_header(&self, number: PageNumber, tree: Tree) -> Option<FileHeader> {
        let header = decode(self.read_node(number, tree, Some(0), &mut Vec::new()).ok()?.page, 0).ok()?;
        Some(FileHeader { page_number: number, ..header })
    }

    /// Visits each record that is not marked as deleted, with its page and its fields. The first error ends the walk.
    pub(crate) fn for_each_record(
        &self,
        tree: Tree,
        format: &RecordFormat,
        mut visit: impl FnMut(&[u8], PageOffset, &[Span]) -> Result<()>,
    ) -> Result<()> {
        let (mut page, mut found) = (Vec::new(), Locations::default());
        let leaves = self.leaves(tree, format).into_iter().map(|leaf| Ok(leaf?.page)).collect::<Result<Vec<_>>>()?;
        leaves.iter().enumerate().try_for_each(|(position, &leaf)| {
            let located = self.read_node(leaf, tree, Some(0), &mut page)?.locate_live(Some(format), &mut found);
            if self.is_searchable() && !self.is_ignored(leaf) {
                verify_links(&page, leaves[..position].last().copied(), leaves.get(position + 1).copied())?;
            }
            let mut live = found.records.iter().filter(|record| !record.header.info().deleted());
            located
                .and_then(|()| live.try_for_each(|record| visit(&page, record.origin, found.spans_of(record))))
                .map_err(|error| error.on_page(leaf))
        })
    }

    /// Goes down to a leaf. On each level `choose` picks one of the node pointers.
    pub(crate) fn descend(
        &self,
        tree: Tree,
        format: &RecordFormat,
        choose: impl Fn(&[u8], &Locations) -> usize,
    ) -> Result<PageNumber> {
        let (mut page, mut found) = (Vec::new(), Locations::default());
        let (mut number, mut level) = (tree.root, None);
        while level != Some(0) {
            let view = self.read_node(number, tree, level, &mut page)?;
            let Some(below) = view.header.level.checked_sub(1) else { break };
            node_pointers(&view, format, &mut found).map_err(|error| error.on_page(number))?;
            (number, level) = (found.records[choose(view.page, &found)].child.unwrap_or(number), Some(below));
        }
        Ok(number)
    }
}

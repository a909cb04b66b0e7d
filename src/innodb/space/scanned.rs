//! The trees and leaves among the pages that a scan found.
//!
//! A freed leaf keeps its index id and its records. Where no descriptor says which leaves are free, their links do.

use std::collections::{BTreeMap, HashSet};

use super::Space;
use super::found_pages::{Found, Pages};
use super::tree::Tree;
use super::walk::{Child, stale};
use crate::innodb::layout::{FileHeader, PageType};
use crate::{Error, PageNumber, Result, Source};

/// A scanned tablespace, and its pages.
pub(crate) struct Scanned<'a, S: ?Sized> {
    space: &'a Space<S>,
    pub(super) pages: &'a Pages,
}

impl<'a, S: Source + ?Sized> Scanned<'a, S> {
    pub(crate) fn new(space: &'a Space<S>, pages: &'a Pages) -> Self {
        Self { space, pages }
    }

    /// The index pages among those found, index by index.
    pub(crate) fn indexes(&self) -> BTreeMap<u64, Vec<&'a Found>> {
        let mut indexes = BTreeMap::<_, Vec<_>>::new();
        for found in self.pages.values().filter(|found| found.header.page_type.is_index(self.space.flags)) {
            found.index.inspect(|index| indexes.entry(index.index_id).or_default().push(found));
        }
        indexes
    }

    /// The trees of which pages were found. One whose root was not has [`Tree::LOST_ROOT`].
    pub(super) fn trees(&self) -> Vec<Tree> {
        let tree = |pages: Vec<&Found>| {
            let root = pages.iter().filter(|found| found.is_root()).max_by_key(|found| found.header.lsn);
            let any = root.or(pages.first())?;
            Some(Tree::new(
                root.map_or(Tree::LOST_ROOT, |root| root.header.page_number),
                any.header.page_type,
                &any.index?,
            ))
        };
        self.indexes().into_values().filter_map(tree).collect()
    }

    /// Whether the page is free, if a descriptor that is no older than the page was found to say so.
    pub(crate) fn is_free(&self, found: &Found) -> Option<bool> {
        let number = found.header.page_number;
        let descriptors = self.pages.get(&PageNumber(number.0 - number.0 % self.space.page_size as u32))?;
        let is_free = self.space.is_free(number).ok().filter(|_| descriptors.is_sealed)?;
        (!is_free || descriptors.header.lsn >= found.header.lsn).then_some(is_free)
    }

    /// The tree's leaves that were not freed, or if the whole tree was, those that it had last.
    pub(super) fn live_leaves(&self, tree: Tree) -> Vec<FileHeader> {
        let dropped = self.was_dropped(tree.index_id);
        let is_live = |found: &&Found| match self.is_free(found) {
            Some(free) if !dropped => !free,
            _ => !is_unlinked(self.pages, found, tree.index_id),
        };
        let leaves = self.pages.values().filter(|found| found.is_leaf_of(tree.index_id));
        leaves.filter(is_live).map(|found| found.header).collect()
    }

    /// The leaves, with an error for each one that is an older copy, and for each link that does not lead to another
    /// of them and back.
    pub(super) fn listed(&self, tree: Tree, leaves: &[PageNumber]) -> Vec<Result<Child>> {
        let (taken, mut named) = (leaves.iter().collect::<HashSet<_>>(), HashSet::new());
        let (mut listed, mut doubted) = (Vec::new(), HashSet::new());
        let dictionary = self.pages.values().filter(|found| found.header.page_type == PageType::SDI);
        listed.extend(dictionary.filter_map(Found::outdated).map(Err));
        for found in leaves.iter().map(|number| &self.pages[number]) {
            let number = found.header.page_number;
            let mut follow = |link: Option<PageNumber>, back: fn(&FileHeader) -> Option<PageNumber>| {
                let page = link?;
                let other = self.pages.get(&page).filter(|other| other.is_leaf_of(tree.index_id));
                let is_whole = found.is_sealed && other.is_some_and(|other| other.is_sealed);
                if !taken.contains(&page) {
                    // A leaf that was passed over as freed or superseded may have keys that no other has.
                    doubted.extend(is_whole.then_some(number));
                    let problem = match other {
                        Some(_) => "this leaf is not of one moment with its neighbours",
                        None => "this leaf was not found, so its rows are missing",
                    };
                    return named.insert(page).then(|| Error::damaged(problem).on_page(page));
                }
                let other = other.filter(|other| is_whole && back(&other.header) != Some(number))?;
                doubted.extend([number, page].into_iter().chain(back(&other.header)));
                Some(stale(number, format_args!("page {page} to link back"), "that it does not"))
            };
            let before = follow(found.header.previous, |other| other.next);
            let after = follow(found.header.next, |other| other.previous);
            listed.extend(before.into_iter().chain(found.outdated()).map(Err));
            listed.push(Ok(Child::unlisted(number, false)));
            listed.extend(after.map(Err));
        }
        listed.iter_mut().flatten().for_each(|leaf| leaf.is_doubtful = doubted.contains(&leaf.page));
        listed
    }

    /// A leaf of the tree that has records.
    pub(super) fn any_leaf(&self, tree: Tree) -> Result<PageNumber> {
        let has_records =
            |found: &&Found| found.is_leaf_of(tree.index_id) && found.index.is_some_and(|index| index.record_count > 0);
        self.pages
            .values()
            .find(has_records)
            .map(|found| found.header.page_number)
            .ok_or_else(|| Error::damaged("no leaf was found"))
    }

    /// Whether every page of the index is free, in a tablespace that outlives its tables.
    fn was_dropped(&self, index_id: u64) -> bool {
        let mut pages = self.pages.values().filter(|found| found.index.is_some_and(|index| index.index_id == index_id));
        self.space.is_shared() && pages.all(|found| self.is_free(found) == Some(true))
    }
}

/// Whether the leaf was taken out of its tree: a neighbour has changed since and does not link back, or it has no
/// neighbour though it is not the root.
fn is_unlinked(pages: &Pages, leaf: &Found, index_id: u64) -> bool {
    let header = leaf.header;
    let disowns = |neighbour: Option<PageNumber>, back: fn(&Found) -> Option<PageNumber>| {
        let newer = neighbour
            .and_then(|number| pages.get(&number))
            .filter(|other| other.is_sealed && other.header.lsn >= header.lsn);
        newer.is_some_and(|other| !other.is_leaf_of(index_id) || back(other) != Some(header.page_number))
    };
    (header.previous, header.next) == (None, None) && !leaf.is_root()
        || disowns(header.previous, |other| other.header.next)
        || disowns(header.next, |other| other.header.previous)
}

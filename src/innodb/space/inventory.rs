//! A file or a scan: the one place that asks which a tablespace is.

use std::sync::Arc;

use super::found_pages::Pages;
use super::scanned::Scanned;
use super::stored_key::KeyOrder;
use super::tree::{Tree, in_link_order};
use super::walk::Child;
use super::{Space, SpaceKind};
use crate::innodb::layout::{FileHeader, Geometry, IndexHeader, IndexView, PageType, RecordFormat, SpaceFlags};
use crate::{PageNumber, Result, Source};

/// How a tablespace knows which trees and pages it has.
#[derive(Debug)]
pub(super) enum Inventory {
    /// Its inodes lead to the roots, and those to the leaves.
    File,
    /// It has only these pages, which need not form trees.
    Scan(Arc<Pages>),
}

impl<S: Source + ?Sized> Space<S> {
    fn scanned(&self) -> Option<Scanned<'_, S>> {
        match &self.inventory {
            Inventory::File => None,
            Inventory::Scan(pages) => Some(Scanned::new(self, pages)),
        }
    }

    /// Whether a key can be sought from a root down.
    pub(crate) fn is_searchable(&self) -> bool {
        self.scanned().is_none()
    }

    /// Whether a dictionary chooses a table's tree. After a scan the tree is chosen first, and then its dictionary.
    pub(crate) fn follows_dictionary(&self) -> bool {
        self.scanned().is_none()
    }

    /// Whether a tree that fits a schema may still be another table's.
    pub(crate) fn may_hold_other_tables(&self) -> bool {
        self.is_shared() || self.scanned().is_some()
    }

    /// Whether a scan found only an older copy of the page, the newest being damaged.
    pub(super) fn is_outdated(&self, number: PageNumber) -> bool {
        self.scanned().is_some_and(|scanned| scanned.pages.get(&number).is_some_and(|found| found.is_outdated))
    }

    /// Whether MySQL 8 wrote it, or may have: without page 0, only a root where the dictionary would be rules that out.
    pub(crate) fn may_have_had_sdi(&self) -> bool {
        let is_open = || {
            matches!(self.flags, SpaceFlags::MySql(_))
                && self.kind == SpaceKind::Table
                && self.tree_at(Geometry::FIRST_ROOT).is_none()
        };
        self.flags.has_sdi() || self.header.is_none() && self.scanned().is_some() && is_open()
    }

    /// Every tree, in the order of the index ids.
    pub(crate) fn trees(&self) -> Vec<Tree> {
        self.scanned().map_or_else(|| self.trees_of_inodes(), |scanned| scanned.trees())
    }

    /// The tree of MySQL 8's dictionary, if there is one.
    pub(crate) fn sdi_tree(&self) -> Result<Option<Tree>> {
        self.verify_supported()?;
        match self.scanned() {
            Some(scanned) => Ok(scanned.trees().into_iter().find(|tree| tree.page_type == PageType::SDI)),
            None => self.sdi_tree_of_header(),
        }
    }

    /// Every leaf in key order, with an error where leaves are missing.
    pub(crate) fn leaves(&self, tree: Tree, keys: &impl KeyOrder) -> Vec<Result<Child>> {
        // Only their fields tell whose freed roots are.
        let is_usable = tree.index_id != Tree::FREED_INDEX_ID;
        self.leaves_arranged(tree, keys, |loose| in_link_order(loose.into_iter().filter(|_| is_usable)))
    }

    /// The same. Where no tree orders the leaves, `arrange` picks among them and orders them.
    pub(crate) fn leaves_arranged(
        &self,
        tree: Tree,
        keys: &impl KeyOrder,
        arrange: impl FnOnce(Vec<FileHeader>) -> Vec<PageNumber>,
    ) -> Vec<Result<Child>> {
        match self.scanned() {
            Some(scanned) => scanned.listed(tree, &arrange(scanned.live_leaves(tree))),
            None => self.leaves_below_root(tree, keys),
        }
    }

    /// A leaf on which to try a format.
    pub(crate) fn any_leaf(&self, tree: Tree, format: &RecordFormat) -> Result<PageNumber> {
        self.scanned().map_or_else(|| self.descend(tree, format, |_, _| 0), |scanned| scanned.any_leaf(tree))
    }

    /// The headers of every sound index page, freed ones too.
    pub(crate) fn index_pages(&self) -> impl Iterator<Item = (FileHeader, IndexHeader)> {
        let (scanned, mut page) = (self.scanned(), Vec::new());
        let stored = if scanned.is_some() { 0..0 } else { 0..self.whole_pages() };
        let read = stored.map(PageNumber).filter_map(move |number| {
            Some((self.read_sound(number, &mut page).ok()?, IndexView::new(&page).ok()?.header))
        });
        let found = scanned.into_iter().flat_map(|scanned| scanned.pages.values());
        let found = found.filter_map(|found| Some((found.header, found.index?)));
        read.chain(found).filter(|(header, _)| header.page_type.is_index(self.flags))
    }

    /// Those that no descriptor counts as free.
    pub(crate) fn index_pages_in_use(&self) -> impl Iterator<Item = (FileHeader, IndexHeader)> {
        self.index_pages().filter(|(header, _)| match self.scanned() {
            Some(scanned) => scanned.is_free(&scanned.pages[&header.page_number]) != Some(true),
            None => self.is_free(header.page_number).is_ok_and(|free| !free),
        })
    }
}

//! A file or a scan: the one place that asks which a tablespace is.

use std::sync::Arc;

use super::Space;
use super::found_pages::Pages;
use super::scanned::Scanned;
use super::tree::{Tree, in_link_order};
use crate::innodb::layout::{FileHeader, IndexHeader, IndexView, PageType, RecordFormat};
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
    pub(crate) fn leaves(&self, tree: Tree, format: &RecordFormat) -> Vec<Result<PageNumber>> {
        // Only their fields tell whose freed roots are.
        let is_usable = tree.index_id != Tree::FREED_INDEX_ID;
        self.leaves_arranged(tree, format, |loose| in_link_order(loose.into_iter().filter(|_| is_usable)))
    }

    /// The same. Where no tree orders the leaves, `arrange` picks among them and orders them.
    pub(crate) fn leaves_arranged(
        &self,
        tree: Tree,
        format: &RecordFormat,
        arrange: impl FnOnce(Vec<FileHeader>) -> Vec<PageNumber>,
    ) -> Vec<Result<PageNumber>> {
        match self.scanned() {
            Some(scanned) => scanned.with_missing_neighbours(&arrange(scanned.live_leaves(tree))),
            None => self.leaves_below_root(tree, format),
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

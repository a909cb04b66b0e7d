//! A tree of a tablespace, read by a plan.

use super::plan::Plan;
use crate::bytes::trim_end;
use crate::innodb::layout::Locations;
use crate::innodb::space::{Space, Tree, contradiction};
use crate::{ErrorKind, PageNumber, Result, Source};

#[derive(Debug)]
pub(crate) struct BTree<'t, S: ?Sized> {
    pub(crate) space: &'t Space<S>,
    pub(crate) tree: Tree,
    pub(crate) plan: &'t Plan,
}

impl<S: ?Sized> Clone for BTree<'_, S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S: ?Sized> Copy for BTree<'_, S> {}

impl<S: Source + ?Sized> BTree<'_, S> {
    /// Reads a leaf into `page`, and finds the records of its chain.
    pub(crate) fn locate_live(self, leaf: PageNumber, page: &mut Vec<u8>, found: &mut Locations) -> Result<()> {
        self.space.read_node(leaf, self.tree, Some(0), page)?.locate_live(Some(&self.plan.format), found)
    }

    /// Whether a page that is listed as a leaf was never written, or has another use. Its rows are then elsewhere.
    pub(super) fn is_vacated(self, leaf: PageNumber) -> bool {
        let mut page = Vec::new();
        match self.space.read_sound(leaf, &mut page) {
            Ok(_) => self.space.leaf_header(leaf, self.tree).is_none() && !self.space.is_ignored(leaf),
            Err(_) => self.space.read_stored(leaf, &mut page).is_ok() && trim_end(&page, 0).is_empty(),
        }
    }

    /// Whether nothing on the way to the tree's first leaf, or on it, contradicts the plan.
    pub(crate) fn fits(self) -> bool {
        let tried = self.space.any_leaf(self.tree, &self.plan.format).and_then(|leaf| self.try_leaf(leaf));
        !tried.is_err_and(|error| error.kind() == ErrorKind::Mismatch)
    }

    pub(crate) fn try_leaf(self, leaf: PageNumber) -> Result<()> {
        let mut page = Vec::new();
        let view = self.space.read_node(leaf, self.tree, Some(0), &mut page)?;
        view.locate_live(Some(&self.plan.format), &mut Locations::default()).map_err(|error| {
            // On a page whose checksum fails, the schema is not at fault.
            let error =
                if self.space.is_ignored(leaf) { error.with_kind(ErrorKind::Damaged) } else { contradiction(error) };
            error.on_page(leaf)
        })
    }
}

//! A B-tree, and what every walk of one needs.

use std::collections::{BTreeMap, HashMap};

use crate::innodb::layout::{FileHeader, IndexHeader, PageType, Style};
use crate::{Error, ErrorKind, PageNumber};

/// One B-tree or R-tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tree {
    pub(crate) root: PageNumber,
    pub(crate) index_id: u64,
    pub(crate) page_type: PageType,
    pub(crate) style: Style,
}

impl Tree {
    /// MySQL gives this index id to the root of any table that it drops (`BTR_FREED_INDEX_ID`).
    pub(crate) const FREED_INDEX_ID: u64 = 0;
    /// Stands for a root that a scan did not find.
    pub(super) const LOST_ROOT: PageNumber = PageNumber(u32::MAX);

    pub(super) fn new(root: PageNumber, page_type: PageType, header: &IndexHeader) -> Self {
        Self { root, index_id: header.index_id, page_type, style: header.style() }
    }
}

/// Puts leaves in the order of their sibling links, as far as those go.
pub(crate) fn in_link_order(leaves: impl Iterator<Item = FileHeader>) -> Vec<PageNumber> {
    let mut links: BTreeMap<_, _> = leaves.map(|file| (file.page_number, (file.previous, file.next))).collect();
    let after: HashMap<_, _> = links.iter().map(|(&page, &(previous, _))| (previous, page)).collect();
    let mut starts: Vec<_> = links
        .iter()
        .map(|(&page, &(previous, _))| (previous.is_some_and(|p| links.contains_key(&p)), previous.is_some(), page))
        .collect();
    starts.sort_unstable();

    let mut ordered = Vec::new();
    for (.., start) in starts {
        let mut current = Some(start);
        while let Some((page, (_, next))) = current.and_then(|page| links.remove_entry(&page)) {
            ordered.push(page);
            // A destroyed leaf is stepped over by way of the one that points back at it.
            let beyond = |next| after.get(&Some(next)).copied();
            current = next.and_then(|next| if links.contains_key(&next) { Some(next) } else { beyond(next) });
        }
    }
    ordered
}

/// Says what a mismatch means.
pub(crate) fn contradiction(error: Error) -> Error {
    if error.kind() == ErrorKind::Mismatch { error.context("the schema contradicts the records") } else { error }
}

//! One B-tree of a file.

use super::IndexFile;
use crate::cdx::layout::{Header, InteriorEntries, LeafEntries, NodeHeader, Pointer, Signature};
use crate::{PageNumber, Result, Source};

/// Where a tree starts, and how to read its nodes.
#[derive(Debug)]
pub(in crate::cdx) struct Tree<'a, S> {
    pub(in crate::cdx) file: &'a IndexFile<S>,
    /// The page of the header that points to the root.
    pub(in crate::cdx) header: PageNumber,
    pub(in crate::cdx) root: Pointer,
    pub(in crate::cdx) key_length: u16,
    pub(in crate::cdx) is_bitmap: bool,
}

impl<S> Clone for Tree<'_, S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S> Copy for Tree<'_, S> {}

impl<'a, S: Source> Tree<'a, S> {
    /// The most levels that are followed. Two children a node would list every possible record in 33.
    pub(in crate::cdx) const DEEPEST: usize = 64;

    pub(in crate::cdx) fn new(file: &'a IndexFile<S>, page: PageNumber, header: &Header) -> Self {
        let is_bitmap = header.signature == Signature::BITMAP;
        Self { file, header: page, root: header.root, key_length: header.key_length, is_bitmap }
    }

    pub(in crate::cdx) fn directory(file: &'a IndexFile<S>) -> Self {
        Self { key_length: Header::TAG_NAME_LENGTH, is_bitmap: false, ..Self::new(file, PageNumber(0), &file.header) }
    }

    /// The entries of an interior node, or of any node of a non-compact index.
    pub(in crate::cdx) fn entries<'p>(self, node: &'p [u8], header: &NodeHeader) -> Result<InteriorEntries<'p>> {
        InteriorEntries::new(node, header, self.key_length, self.file.geometry)
    }

    /// Fails unless a leaf's entries fit it exactly.
    pub(super) fn verify_leaf(self, node: &[u8], header: &NodeHeader) -> Result<()> {
        if !self.file.is_compact() {
            return self.entries(node, header).map(drop);
        }
        let mut stored = LeafEntries::new(node, self.key_length)?;
        stored.try_for_each(|entry| entry.map(drop))?;
        stored.verify_free_space()
    }
}

//! What a walk over a tree's nodes tells without expanding keys: its depth, its size, and its parts.

use super::Tree;
use super::cursor::{Cursor, Direction, Limit, PageSet, Route, Visit};
use crate::cdx::layout::LeafEntries;
use crate::{Result, Source};

/// A run of a tag's leaves that can be read alone. See [`Tag::parts`](super::Tag::parts).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Part {
    pub(super) first: Route,
    pub(super) last: Route,
}

impl<S: Source> Tree<'_, S> {
    pub(super) fn depth(self) -> Result<usize> {
        let mut cursor = Cursor::new(self, Direction::Forward);
        cursor.next(&Limit::Open).transpose()?;
        Ok(cursor.route().len() + 1)
    }

    pub(super) fn entry_count(self) -> Result<u64> {
        let (mut cursor, mut count) = (Cursor::new(self, Direction::Forward), 0);
        while let Some(leaf) = cursor.next(&Limit::Open) {
            let leaf = leaf?;
            if !self.is_bitmap {
                self.verify_leaf(cursor.node(), &leaf.header).map_err(|error| error.on_page(leaf.page))?;
            }
            count += u64::from(leaf.header.key_count.saturating_sub(self.is_bitmap.into()));
        }
        Ok(count)
    }

    /// The first byte of the first leaf's first key that is not all pad.
    pub(super) fn first_byte(self) -> Option<u8> {
        let mut cursor = Cursor::new(self, Direction::Forward);
        let leaf = cursor.next(&Limit::Open)?.ok()?;
        if !self.file.is_compact() {
            return Some(self.entries(cursor.node(), &leaf.header).ok()?.non_empty().ok()?.key(0)[0]);
        }
        let (info, text) =
            LeafEntries::new(cursor.node(), self.key_length).ok()?.flatten().find(|(_, text)| !text.is_empty())?;
        (info.duplicate_count == 0).then(|| text[0])
    }

    /// Runs of leaves, each of about `PART_SIZE` bytes. It reads only interior nodes, and gives up on any damage there.
    pub(super) fn parts(self) -> Option<Vec<Part>> {
        const PART_SIZE: usize = 128 << 10;
        let lowest_interior = self.depth().ok()?.checked_sub(2)?;
        let mut cursor = Cursor::new(self, Direction::Forward).down_to(lowest_interior);
        let (mut parts, mut leaves, mut size) = (Vec::<Part>::new(), PageSet::default(), PART_SIZE);
        // The links between the parents show whether a node further up has lost entries.
        let mut next_by_link = None;
        while let Some(parent) = cursor.next(&Limit::Open) {
            let Visit { page, header } = parent.ok().filter(|parent| !parent.header.attributes.leaf())?;
            let link = next_by_link.replace(header.right);
            self.file.geometry.verify_link("", link.unwrap_or(header.left), link.map(|_| page)).ok()?;
            let entries = self.entries(cursor.node(), &header).ok()?;
            for child in 0..entries.len() {
                leaves.insert(self.file.locate(entries.child(child)).ok()?).then_some(())?;
            }
            let route: Route = cursor.route().collect();
            if size >= PART_SIZE {
                parts.push(Part { first: route.clone(), last: Route::new() });
                size = 0;
            }
            parts.last_mut()?.last = route;
            size += entries.len() * self.file.geometry.page_size;
        }
        next_by_link?.is_none().then_some(parts)
    }
}

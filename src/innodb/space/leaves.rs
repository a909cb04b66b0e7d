//! Walks a B-tree from its root to its leaves.

use super::Space;
use super::tree::{Tree, contradiction, in_link_order};
use crate::innodb::layout::{IndexView, Locations, RecordFormat, Span};
use crate::{Error, PageNumber, PageOffset, Result, Source};

impl<S: Source + ?Sized> Space<S> {
    /// Every leaf in key order. Only the pages above them are read, unless one of those is damaged.
    pub(super) fn leaves_below_root(&self, tree: Tree, format: &RecordFormat) -> Vec<Result<PageNumber>> {
        let (mut page, mut found) = (Vec::new(), Locations::default());
        let mut reached = vec![false; self.whole_pages() as usize];
        let (mut nodes, height) = match self.read_node(tree.root, tree, None, &mut page) {
            Ok(root) => (vec![Ok(tree.root)], root.header.level),
            Err(error) => (vec![Err(error)], 0),
        };
        for level in (1..=height).rev() {
            if nodes.iter().all(Result::is_err) {
                break;
            }
            for node in std::mem::take(&mut nodes) {
                let parent = node.and_then(|number| {
                    let view = self.read_node(number, tree, Some(level), &mut page)?;
                    if self.is_ignored(number) {
                        return Err(
                            Error::damaged("the checksum fails, so its pointers are not followed").on_page(number)
                        );
                    }
                    node_pointers(&view, format, &mut found).map(|()| number).map_err(|error| error.on_page(number))
                });
                match parent {
                    Err(error) => nodes.push(Err(error)),
                    Ok(parent) => nodes.extend(found.records.iter().filter_map(|record| {
                        let child = record.child?;
                        let found =
                            match reached.get_mut(child.0 as usize).map(|reached| std::mem::replace(reached, true)) {
                                Some(false) => return Some(Ok(child)),
                                Some(true) => format!("page {child} a second time"),
                                None => format!("page {child}, which is past the file's end"),
                            };
                        Some(Err(Error::expected("a child page", found).on_page(parent).at_byte(record.origin.into())))
                    })),
                }
            }
        }
        if let Some(hole) = nodes.iter().position(Result::is_err) {
            nodes.splice(hole + 1..hole + 1, self.orphans(tree, &reached).into_iter().map(Ok));
        }
        nodes
    }

    /// The tree's leaves that the walk did not reach, in the order of their sibling links.
    fn orphans(&self, tree: Tree, reached: &[bool]) -> Vec<PageNumber> {
        let leaves = self.index_pages_in_use().filter(|(file, index)| {
            (index.index_id, index.level) == (tree.index_id, 0) && !reached[file.page_number.0 as usize]
        });
        in_link_order(leaves.map(|(file, _)| file))
    }

    /// Visits each record that is not marked as deleted, with its page and its fields. The first error ends the walk.
    pub(crate) fn for_each_record(
        &self,
        tree: Tree,
        format: &RecordFormat,
        mut visit: impl FnMut(&[u8], PageOffset, &[Span]) -> Result<()>,
    ) -> Result<()> {
        let (mut page, mut found) = (Vec::new(), Locations::default());
        self.leaves(tree, format).into_iter().try_for_each(|leaf| {
            let leaf = leaf?;
            let located = self.read_node(leaf, tree, Some(0), &mut page)?.locate_live(Some(format), &mut found);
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

fn node_pointers(view: &IndexView<'_>, format: &RecordFormat, found: &mut Locations) -> Result<()> {
    view.locate_live(Some(format), found).map_err(contradiction)?;
    if found.records.is_empty() { Err(Error::expected("node pointers", "an empty page")) } else { Ok(()) }
}

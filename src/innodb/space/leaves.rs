//! Walks a B-tree from its root to its leaves.

use std::collections::{BTreeMap, HashMap};

use super::file::Tablespace;
use super::roots::Tree;
use crate::innodb::layout::{FileHeader, IndexView, Locations, RecordFormat};
use crate::{Error, PageNumber, PageOffset, Result, Source};

/// A run of an index's leaves, which one thread or machine can read alone.
#[derive(Clone, Debug)]
pub struct Part {
    /// An error stands where leaves could not be reached.
    pub(crate) leaves: Vec<Result<Stop>>,
}

/// A leaf on the way through an index, and the records to give there.
#[derive(Clone, Debug)]
pub(crate) struct Stop {
    pub(crate) page: PageNumber,
    /// Their origins, or `None` for the live ones.
    pub(crate) picked: Option<Box<[PageOffset]>>,
}

impl Stop {
    pub(crate) fn at_each(leaves: Vec<Result<PageNumber>>) -> Vec<Result<Self>> {
        leaves.into_iter().map(|leaf| leaf.map(|page| Self { page, picked: None })).collect()
    }
}

impl Part {
    /// Its leaf pages, in key order.
    pub fn pages(&self) -> impl Iterator<Item = PageNumber> {
        self.leaves.iter().flatten().map(|stop| stop.page)
    }
}

impl<S: Source> Tablespace<S> {
    /// Every leaf in key order. Only the pages above them are read, unless one of those is damaged.
    pub(crate) fn leaves(&self, tree: Tree, format: &RecordFormat) -> Vec<Result<PageNumber>> {
        if let Some(pages) = &self.found {
            return self.found_leaves(pages, tree);
        }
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

fn node_pointers(view: &IndexView<'_>, format: &RecordFormat, found: &mut Locations) -> Result<()> {
    view.locate_live(Some(format), found).map_err(crate::innodb::table::contradiction)?;
    if found.records.is_empty() { Err(Error::expected("node pointers", "an empty page")) } else { Ok(()) }
}

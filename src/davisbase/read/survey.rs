//! A first pass over a tree's pages, which finds where it can be split and what it fails to reach.

use std::ops::Range;

use super::{Key, Kind, Node, Step, Tree, Walk};
use crate::davisbase::layout::CellBudget;
use crate::source::cut_short;
use crate::{Error, ErrorKind, PageNumber, Result, Source};

/// A range of a tree's leaves that one thread can read. Reading all parts in order gives the whole content.
#[derive(Clone, Debug, Default)]
pub struct Part {
    /// Which child to take on each level, to arrive at the first leaf.
    pub(super) path: Vec<usize>,
    /// The first leaf of the next part.
    pub(super) end: Option<PageNumber>,
    pub(super) strays: Vec<Stray>,
    /// A sign that the file was cut, which the walk itself may not meet.
    pub(super) cut: Option<Error>,
    pub(super) undercounted: Vec<PageNumber>,
}

/// Cells of a page that the tree does not reach. A page that is no node has none.
#[derive(Clone, Debug)]
pub(super) struct Stray {
    pub(super) first_key: Key<'static>,
    pub(super) page: PageNumber,
    pub(super) slots: Range<usize>,
}

impl Part {
    /// About how many bytes of leaves a part has.
    const SIZE: usize = 1 << 18;

    /// The pages with content that no pointer from the root leads to. Reading the part gives that content too.
    pub fn unreached_pages(&self) -> Vec<PageNumber> {
        let mut pages: Vec<_> = self.strays.iter().map(|stray| stray.page).collect();
        pages.sort_unstable();
        pages.dedup();
        pages
    }

    /// The pages that list whole cells past their cell count. Reading leaves those out, as they may be deleted ones.
    pub fn undercounted_pages(&self) -> &[PageNumber] {
        &self.undercounted
    }
}

impl<S: Source> Tree<S> {
    /// A broken tree is one part, since only a walk from its start knows which pages it has seen.
    pub(super) fn parts(&self) -> Result<Vec<Part>> {
        let (mut walk, mut parts, mut is_whole) = (self.walk(), Vec::new(), true);
        let (mut current, mut filled) = (Part::default(), 0);
        while let Some(step) = walk.next() {
            let is_entered = matches!(step, Ok(Step::Leaf | Step::Interior));
            match step {
                Ok(Step::Leaf) if filled >= Part::SIZE => {
                    current.end = Some(walk.node().number);
                    parts.push(std::mem::replace(&mut current, Part { path: walk.path(), ..Part::default() }));
                    filled = self.shape.page_size;
                }
                Ok(Step::Leaf) => filled += self.shape.page_size,
                Ok(_) => {}
                Err(fault) if fault.error.kind() == ErrorKind::Io => return Err(fault.error),
                Err(_) => is_whole = false,
            }
            if is_entered && walk.node().uncounted_cells() > 0 {
                current.undercounted.push(walk.node().number);
            }
        }
        parts.push(current);
        let (strays, cut) = (self.strays(&walk)?, self.sign_of_a_cut()?);
        let is_sound = is_whole && strays.is_empty() && cut.is_none();
        if is_sound {
            return Ok(parts);
        }
        let undercounted = parts.into_iter().flat_map(|part| part.undercounted).collect();
        Ok(vec![Part { strays, cut, undercounted, ..Part::default() }])
    }

    fn sign_of_a_cut(&self) -> Result<Option<Error>> {
        let (count, mut root) = (self.count_pages(), Node::default());
        let needed = PageNumber(count).offset(self.shape.page_size);
        if needed > self.shape.size {
            return Ok(Some(cut_short(needed, self.shape.size).on_page(PageNumber(count - 1))));
        }
        self.root().map(|number| self.pager().try_load(number, &mut root)).transpose()?;
        Ok(root.header.parent.filter(|parent| parent.0 >= count).map(|parent| {
            let message = format_args!("the top of the tree is missing: the parent is page {parent}, of {count} pages");
            Error::damaged(message).on_page(root.number)
        }))
    }

    /// All the parts as one.
    pub(super) fn whole(&self) -> Result<Part> {
        Ok(Part { end: None, ..self.parts()?.swap_remove(0) })
    }

    /// What a finished walk has missed, in key order.
    fn strays(&self, walk: &Walk<'_, S>) -> Result<Vec<Stray>> {
        let (mut pager, mut node, mut strays) = (self.pager(), Node::default(), Vec::new());
        for page in self.page_numbers().filter(|page| !walk.visited.contains(page.0)) {
            let is_node = pager.try_load(page, &mut node)?;
            let key = |cell| Key::of(&cell, &node.bytes).into_owned();
            match (node.is_interior(), self.shape.kind) {
                _ if !is_node && node.bytes.iter().any(|&byte| byte != 0) => {
                    strays.push(Stray { first_key: Key::Null, page, slots: 0..0 });
                }
                (true, Kind::Table) => {}
                // Other pages' keys lie between those of an interior page, so each of its entries stands alone.
                (true, Kind::Index) => {
                    let mut budget = CellBudget::new(node.bytes.len());
                    let cells = node.slots().filter_map(|slot| Some((slot, node.cell(slot).ok()??)));
                    let cells = cells.take_while(|(_, cell)| budget.spend(cell.end - cell.start).is_ok());
                    strays.extend(cells.map(|(slot, cell)| Stray {
                        first_key: key(cell),
                        page,
                        slots: slot..slot + 1,
                    }));
                }
                (false, _) if node.slots().all(|slot| matches!(node.cell(slot), Ok(None))) => {}
                (false, _) => {
                    let first_key = node.cells().next().map_or(Key::Null, key);
                    strays.push(Stray { first_key, page, slots: node.slots() });
                }
            }
        }
        strays.sort_by(|a, b| a.first_key.cmp(&b.first_key));
        Ok(strays)
    }
}

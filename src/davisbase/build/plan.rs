//! Decides which entry of an index goes on which page.
//!
//! Filling pages from the left is not enough: entries vary from a few bytes to a whole page, and the last subtree must
//! still get enough of them to give each of its interior pages a cell.

use std::ops::Range;

use super::footprint;
use crate::PageNumber;
use crate::davisbase::layout::{IndexInteriorHeader, IndexLeafHeader};
use crate::describe::size;

pub(super) struct Plan {
    /// The size of each record, in key order.
    sizes: Vec<usize>,
    room: usize,
    /// Each page after its children.
    pub(super) pages: Vec<Planned>,
}

pub(super) struct Planned {
    pub(super) entries: Vec<usize>,
    pub(super) children: Vec<PageNumber>,
}

/// The entries of a subtree with one on each page: so many always fit, whatever their sizes.
fn sparse(height: u32) -> usize {
    (1 << height) - 1
}

impl Plan {
    pub(super) fn new(sizes: Vec<usize>, room: usize) -> Self {
        let all = 0..sizes.len();
        let mut plan = Self { sizes, room, pages: Vec::new() };
        let mut height = 1;
        while plan.fill(all.clone(), height).1 < all.end {
            height += 1;
        }
        plan.place(all, height);
        plan
    }

    pub(super) fn leaves(&self) -> impl Iterator<Item = PageNumber> {
        (0..).zip(&self.pages).filter(|(_, page)| page.children.is_empty()).map(|(number, _)| PageNumber(number))
    }

    pub(super) fn parents(&self) -> Vec<Option<PageNumber>> {
        let mut parents = vec![None; self.pages.len()];
        for (number, page) in (0..).zip(&self.pages) {
            page.children.iter().for_each(|child| parents[child.0 as usize] = Some(PageNumber(number)));
        }
        parents
    }

    /// Fills a subtree from the start of `entries`. It gives the entries of the top page, and where the subtree ends.
    fn fill(&self, entries: Range<usize>, height: u32) -> (Vec<usize>, usize) {
        let header = if height == 1 { size::<IndexLeafHeader>() } else { size::<IndexInteriorHeader>() };
        let child_end = |start: usize| if height == 1 { start } else { self.fill(start..entries.end, height - 1).1 };
        let (mut separators, mut used, mut next) = (Vec::new(), 0, child_end(entries.start));
        while next < entries.end {
            // `place` may take an earlier entry instead, so there must be room for the largest of those.
            let candidates = &self.sizes[next - sparse(height - 1)..=next];
            if !separators.is_empty() && used + footprint(header + candidates.iter().max().unwrap_or(&0)) > self.room {
                break;
            }
            used += footprint(header + self.sizes[next]);
            separators.push(next);
            next = child_end(next + 1);
        }
        (separators, next)
    }

    /// Plans a subtree of exactly `entries`, which fit it and are at least `sparse(height - 1)`.
    fn place(&mut self, entries: Range<usize>, height: u32) -> PageNumber {
        let (mut separators, mut children) = (self.fill(entries.clone(), height).0, Vec::new());
        if height > 1 {
            // The last child takes what it lacks from the one before, up to half of what the two have.
            let last = separators.pop().unwrap_or(entries.end);
            let pair = separators.last().map_or(entries.start, |before| before + 1)..entries.end;
            separators.push(last.min(entries.end - 1 - sparse(height - 1).min((pair.len() - 1) / 2)));

            let mut start = entries.start;
            for &end in separators.iter().chain([&entries.end]) {
                children.push(self.place(start..end, height - 1));
                start = end + 1;
            }
        }
        self.pages.push(Planned { entries: separators, children });
        PageNumber(self.pages.len() as u32 - 1)
    }
}

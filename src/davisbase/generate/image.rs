//! A built file, reworked page by page.

use std::ops::Range;

use crate::davisbase::layout::{Cell, Page, PageHeader, RowId, Slot};
use crate::fuzz::Random;
use crate::{Gap, PageModel, PageNumber, PageOffset, Result};

pub(super) struct Image {
    pub(super) bytes: Vec<u8>,
    pub(super) page_size: usize,
}

impl Image {
    pub(super) fn count(&self) -> u32 {
        (self.bytes.len() / self.page_size) as u32
    }

    pub(super) fn span(&self, number: PageNumber) -> Range<usize> {
        let start = number.offset(self.page_size) as usize;
        start..start + self.page_size
    }

    pub(super) fn page(&self, number: PageNumber) -> Result<Page> {
        Page::parse(&self.bytes[self.span(number)])
    }

    /// Writes a page over the old one, whose bytes stay wherever the new one has no structure.
    pub(super) fn overwrite(&mut self, number: PageNumber, mut page: Page) -> Result<()> {
        let span = self.span(number);
        page.gaps = vec![Gap { offset: PageOffset(0), bytes: self.bytes[span.clone()].into() }];
        self.bytes[span].copy_from_slice(&page.to_bytes()?);
        Ok(())
    }

    /// Takes rows out of the offset arrays, as engines do. `dead` is sorted.
    pub(super) fn delete(&mut self, dead: &[RowId]) -> Result<()> {
        let is_dead = |slot: &Slot| matches!(&slot.cell, Some(Cell::TableLeaf(row)) if dead.binary_search(&row.header.rowid).is_ok());
        for number in (0..self.count()).map(PageNumber).take_while(|_| !dead.is_empty()) {
            let mut page = self.page(number)?;
            page.slots.retain(|slot| !is_dead(slot));
            let (header, lowest) =
                (page.header.get_or_insert_default(), page.slots.iter().map(|slot| slot.offset).min());
            header.cell_count = page.slots.len() as u16;
            header.content_start = lowest.unwrap_or(PageOffset(self.page_size as u16));
            self.overwrite(number, page)?;
        }
        Ok(())
    }

    /// Gives the pages other numbers, and the cells other places within their pages.
    pub(super) fn shuffle(&mut self, seed: u64) -> Result<()> {
        let mut random = Random(seed);
        let numbers = permutation(self.count() as usize, &mut random);
        let moved = |old: PageNumber| PageNumber(numbers[old.0 as usize] as u32);
        let mut shuffled = vec![0; self.bytes.len()];
        for number in (0..self.count()).map(PageNumber) {
            let old = self.page(number)?;
            let header = old.header.unwrap_or_default();
            let header = PageHeader { right: header.right.map(moved), parent: header.parent.map(moved), ..header };
            let order = permutation(old.slots.len(), &mut random);
            let cells = order.iter().filter_map(|&slot| old.slots[slot].cell.clone()).map(|mut cell| {
                left_child(&mut cell).into_iter().for_each(|child| *child = moved(*child));
                cell
            });
            let mut page = Page::pack(self.page_size, header, cells)?;
            let mut slots: Vec<_> = order.into_iter().zip(page.slots).collect();
            slots.sort_by_key(|&(position, _)| position);
            page.slots = slots.into_iter().map(|(_, slot)| slot).collect();
            shuffled[self.span(moved(number))].copy_from_slice(&page.to_bytes()?);
        }
        self.bytes = shuffled;
        Ok(())
    }
}

pub(super) fn left_child(cell: &mut Cell) -> Option<&mut PageNumber> {
    match cell {
        Cell::TableInterior(cell) => Some(&mut cell.left_child),
        Cell::IndexInterior(cell) => Some(&mut cell.header.left_child),
        Cell::TableLeaf(_) | Cell::IndexLeaf(_) => None,
    }
}

fn permutation(length: usize, random: &mut Random) -> Vec<usize> {
    let mut items: Vec<usize> = (0..length).collect();
    random.shuffle(&mut items);
    items
}

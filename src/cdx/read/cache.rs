//! Saves reads: seeks keep the interior nodes that they pass, and walks read ahead.

use std::fmt;
use std::sync::OnceLock;

use super::Index;
use crate::source::read_page;
use crate::{PageNumber, Result, Source};

/// Each slot keeps the first node that falls to it, for good. So no lock is needed, and roots always have a place.
pub(super) struct NodeCache(Box<[OnceLock<Kept>]>);

type Kept = (PageNumber, Box<[u8]>);

impl NodeCache {
    const MOST_BYTES: u64 = 4 << 20;
    /// How many slots a node may fall to.
    const WAYS: usize = 4;

    pub(super) fn new(file_size: u64, page_size: usize) -> Self {
        let slots = (file_size.min(Self::MOST_BYTES) as usize / page_size).next_power_of_two();
        Self((0..slots).map(|_| OnceLock::new()).collect())
    }

    #[inline]
    fn slot(&self, page: PageNumber) -> Option<&OnceLock<Kept>> {
        let mut slots = (0..Self::WAYS).map(|way| &self.0[(page.0 as usize + way) & (self.0.len() - 1)]);
        slots.find(|slot| slot.get().is_none_or(|(kept, _)| *kept == page))
    }

    #[inline]
    pub(super) fn get(&self, page: PageNumber) -> Option<&[u8]> {
        self.slot(page)?.get().filter(|(kept, _)| *kept == page).map(|(_, bytes)| &**bytes)
    }

    #[inline]
    pub(super) fn offer(&self, page: PageNumber, bytes: &[u8]) {
        self.slot(page).map(|slot| slot.get_or_init(|| (page, bytes.into())));
    }
}

impl fmt::Debug for NodeCache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NodeCache").finish_non_exhaustive()
    }
}

/// A run of pages that was read at once.
#[derive(Debug, Default)]
pub(super) struct ReadAhead {
    first: PageNumber,
    bytes: Vec<u8>,
}

impl ReadAhead {
    const SIZE: u64 = 32 << 10;

    /// Makes `node` a page of the file. If it `follows` the page before, those after it are likely to be next.
    pub(super) fn read<S: Source>(
        &mut self,
        index: &Index<S>,
        page: PageNumber,
        follows: bool,
        node: &mut Vec<u8>,
    ) -> Result<()> {
        let page_size = index.geometry.page_size;
        if follows && self.get(page, page_size).is_none() {
            let length = (index.size - page.offset(page_size)).min(Self::SIZE) as usize;
            self.first = page;
            read_page(&index.source, page, page_size, length, &mut self.bytes).inspect_err(|_| self.bytes.clear())?;
        }
        match self.get(page, page_size) {
            Some(bytes) => bytes.clone_into(node),
            None => read_page(&index.source, page, page_size, page_size, node)?,
        }
        Ok(())
    }

    #[inline]
    fn get(&self, page: PageNumber, page_size: usize) -> Option<&[u8]> {
        self.bytes.get((page.0.checked_sub(self.first.0)? as usize).checked_mul(page_size)?..)?.get(..page_size)
    }
}

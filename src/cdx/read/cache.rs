//! Saves reads: seeks keep the interior nodes that they pass, and walks read ahead.

use std::fmt;
use std::hint::black_box;
use std::sync::OnceLock;

use smallvec::SmallVec;

use super::Index;
use crate::cdx::layout::Geometry;
use crate::source::read_page;
use crate::{PageNumber, Result, Source};

/// Each slot keeps the first node that falls to it, for good. So no lock is needed, and roots always have a place.
///
/// A node lies in its slot, which spares a seek one wait for memory. Slots are therefore large, and made on demand.
pub(super) struct NodeCache(Box<[OnceLock<Box<Set>>]>);

type Set = [Slot; NodeCache::WAYS];
type Slot = OnceLock<(PageNumber, SmallVec<[u8; INLINE]>)>;

const INLINE: usize = Geometry::STANDARD.page_size;
const CACHE_LINE: usize = 64;

impl NodeCache {
    const MOST_BYTES: u64 = 4 << 20;
    /// How many slots a node may fall to.
    const WAYS: usize = 8;

    pub(super) fn new(file_size: u64, page_size: usize) -> Self {
        let sets = (file_size.min(Self::MOST_BYTES) as usize / page_size / Self::WAYS).next_power_of_two();
        Self((0..sets).map(|_| OnceLock::new()).collect())
    }

    #[inline]
    fn set(&self, page: PageNumber) -> &OnceLock<Box<Set>> {
        &self.0[(page.0 as usize / Self::WAYS) & (self.0.len() - 1)]
    }

    #[inline]
    fn slot(set: &Set, page: PageNumber) -> Option<&Slot> {
        let mut slots = (0..Self::WAYS).map(|way| &set[(page.0 as usize + way) % Self::WAYS]);
        slots.find(|slot| slot.get().is_none_or(|(kept, _)| *kept == page))
    }

    #[inline]
    pub(super) fn get(&self, page: PageNumber) -> Option<&[u8]> {
        let (_, bytes) = Self::slot(self.set(page).get()?, page)?.get().filter(|(kept, _)| *kept == page)?;
        // Asks for all of the node at once. A binary search would wait for one cache line after another.
        black_box(bytes.first_chunk::<INLINE>()?.iter().step_by(CACHE_LINE).fold(0, |all, byte| all | byte));
        Some(bytes)
    }

    pub(super) fn offer(&self, page: PageNumber, bytes: &[u8]) {
        let slot = Self::slot(self.set(page).get_or_init(Box::default), page);
        slot.map(|slot| slot.get_or_init(|| (page, SmallVec::from_slice(bytes))));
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

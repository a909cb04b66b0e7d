//! Saves reads: seeks keep the nodes that they pass.

use std::fmt;
use std::hint::black_box;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use smallvec::SmallVec;

use crate::cdx::layout::Geometry;
use crate::{PageNumber, Source};

/// What the seeks in one file have read.
///
/// Each slot keeps whatever first falls to it, and nothing is evicted. So threads need no lock, and a node can be
/// borrowed for as long as the file is open.
pub(super) struct SeekCache {
    interior: NodeCache,
    /// Runs of pages, each with its number. They are made only once seeks have proved to be frequent.
    blocks: OnceLock<Box<[OnceLock<Block>]>>,
    misses: AtomicUsize,
    file_size: u64,
    page_size: usize,
    /// How many bytes the blocks may take.
    limit: usize,
}

type Block = (u64, Box<[u8]>);

impl SeekCache {
    /// A multiple of every page size. Reading this much costs about as much as reading two pages of 512 bytes.
    const BLOCK_SIZE: usize = 8 << 10;
    const MISSES_BEFORE_BLOCKS: usize = 64;

    pub(super) fn new(file_size: u64, page_size: usize, limit: usize) -> Self {
        let interior = NodeCache::new(file_size, page_size);
        Self { interior, blocks: OnceLock::new(), misses: AtomicUsize::new(0), file_size, page_size, limit }
    }

    /// A page that is kept, or that can be now. Otherwise the caller reads it, and so meets any error itself.
    pub(super) fn get(&self, source: &impl Source, page: PageNumber) -> Option<&[u8]> {
        let node = self.in_block(source, page).or_else(|| self.interior.get(page));
        let Some(node) = node else {
            if self.blocks.get().is_none() && self.misses.fetch_add(1, Ordering::Relaxed) >= Self::MISSES_BEFORE_BLOCKS
            {
                let needed = self.file_size.div_ceil(Self::BLOCK_SIZE as u64);
                let count = needed.min((self.limit / Self::BLOCK_SIZE) as u64);
                self.blocks.get_or_init(|| (0..count).map(|_| OnceLock::new()).collect());
            }
            return None;
        };
        // Loads all of the node at once. A binary search would wait for one cache line after another.
        black_box(node.first_chunk::<INLINE>()?.iter().step_by(CACHE_LINE).fold(0, |all, byte| all | byte));
        Some(node)
    }

    /// Keeps an interior node even when the blocks are full, since every seek passes the few that there are.
    pub(super) fn offer_interior(&self, page: PageNumber, bytes: &[u8]) {
        self.interior.offer(page, bytes);
    }

    fn in_block(&self, source: &impl Source, page: PageNumber) -> Option<&[u8]> {
        let (slots, offset) = (self.blocks.get()?, page.offset(self.page_size));
        let (number, within) = (offset / Self::BLOCK_SIZE as u64, offset % Self::BLOCK_SIZE as u64);
        let slot = slots.get(number as usize).or_else(|| slots.get((number as usize).checked_rem(slots.len())?))?;
        if slot.get().is_none() {
            let mut bytes = vec![0; (self.file_size - (offset - within)).min(Self::BLOCK_SIZE as u64) as usize];
            source.read_exact_at(offset - within, &mut bytes).ok()?;
            slot.get_or_init(|| (number, bytes.into()));
        }
        let (_, bytes) = slot.get().filter(|(kept, _)| *kept == number)?;
        bytes.get(within as usize..)?.get(..self.page_size)
    }
}

/// Interior nodes. A node lies in its slot, which spares a seek one wait for memory, so slots are made on demand.
struct NodeCache(Box<[OnceLock<Box<Set>>]>);

type Set = [Slot; NodeCache::WAYS];
type Slot = OnceLock<(PageNumber, SmallVec<[u8; INLINE]>)>;

const INLINE: usize = Geometry::STANDARD.page_size;
const CACHE_LINE: usize = 64;

impl NodeCache {
    const MOST_BYTES: u64 = 4 << 20;
    /// How many slots a node may fall to.
    const WAYS: usize = 8;

    fn new(file_size: u64, page_size: usize) -> Self {
        let sets = (file_size.min(Self::MOST_BYTES) as usize / page_size / Self::WAYS).next_power_of_two();
        Self((0..sets).map(|_| OnceLock::new()).collect())
    }

    fn set(&self, page: PageNumber) -> &OnceLock<Box<Set>> {
        &self.0[(page.0 as usize / Self::WAYS) & (self.0.len() - 1)]
    }

    fn slot(set: &Set, page: PageNumber) -> Option<&Slot> {
        let mut slots = (0..Self::WAYS).map(|way| &set[(page.0 as usize + way) % Self::WAYS]);
        slots.find(|slot| slot.get().is_none_or(|(kept, _)| *kept == page))
    }

    fn get(&self, page: PageNumber) -> Option<&[u8]> {
        let (_, bytes) = Self::slot(self.set(page).get()?, page)?.get().filter(|(kept, _)| *kept == page)?;
        Some(bytes)
    }

    fn offer(&self, page: PageNumber, bytes: &[u8]) {
        let slot = Self::slot(self.set(page).get_or_init(Box::default), page);
        slot.map(|slot| slot.get_or_init(|| (page, SmallVec::from_slice(bytes))));
    }
}

impl fmt::Debug for SeekCache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SeekCache").finish_non_exhaustive()
    }
}

//! The chain of records and its directory, kept in step as the server keeps them.

use super::directory::DirectorySlot;
use super::header::InsertInfo;
use super::page::{IndexPage, PlacedRecord};
use crate::innodb::layout::record::{Record, RecordHeader, Style};
use crate::{Error, ErrorKind, PageOffset, Result};

const FEWEST_OWNED: u8 = *DirectorySlot::OWNED.start() as u8;
const MOST_OWNED: u8 = *DirectorySlot::OWNED.end() as u8;

impl IndexPage {
    /// The most records that a heap can number, with infimum and supremum.
    pub(super) const MAX_HEAP_COUNT: usize = (1 << 13) - 1;

    /// Lays [`records`](Self::records) out afresh, in the order in which they stand, after any change to them.
    ///
    /// It sets their origins, links and heap numbers, the directory and the header's counts, as the server does when it
    /// reorganizes a page. The free list goes. The index id, the level, the segment headers, `max_transaction` and what
    /// a root says of instant columns stay. The keys' order, and that they suit the page's parent, are yours to keep.
    ///
    /// It is an error, and nothing changes, if a record is of the wrong style or level, or was read without its format.
    /// An `IndexPage` does not know its size, so if the records are too many, [`ErrorKind::PageFull`] may only come
    /// from [`to_sealed_bytes`](crate::innodb::layout::Page::to_sealed_bytes).
    #[doc(alias = "btr_page_reorganize")]
    pub fn repack(&mut self) -> Result<()> {
        self.records.iter().try_for_each(|placed| self.verify_suits(&placed.record))?;
        let (count, end) = (self.records.len(), self.header.style().heap_start() + self.size_of_records());
        if count + usize::from(Self::FIRST_HEAP_NUMBER) > Self::MAX_HEAP_COUNT || end > u16::MAX.into() {
            return Err(Error::new(ErrorKind::PageFull, format_args!("{count} records up to byte {end} fit no page")));
        }
        self.refill(true)
    }

    /// Empties the page, and inserts its records one after another.
    pub(super) fn refill(&mut self, notes_direction: bool) -> Result<()> {
        let count = self.records.len();
        let records = std::mem::replace(&mut self.records, Vec::with_capacity(count));
        self.free.clear();
        self.directory = self.boundaries.origins().map(DirectorySlot).into();
        self.point(0, 1);
        self.set_owned(0, 1)?;
        self.set_owned(1, 1)?;

        let header = &mut self.header;
        header.heap.set_count(Self::FIRST_HEAP_NUMBER);
        header.inserts.set_direction(InsertInfo::NO_DIRECTION);
        header.heap_top = PageOffset(header.style().heap_start() as u16);
        (header.free_list, header.garbage, header.last_insert, header.insert_run) = (None, 0, PageOffset(0), 0);
        self.update_counts();

        records.into_iter().enumerate().try_for_each(|(position, PlacedRecord { record, .. })| {
            let placed = self.place_on_top(record)?;
            self.link(position, placed, notes_direction)
        })
    }

    pub(super) fn size_of_records(&self) -> usize {
        self.records.iter().map(|placed| placed.record.size()).sum()
    }

    /// Refuses a record that this page cannot hold.
    pub(super) fn verify_suits(&self, record: &Record) -> Result<()> {
        let (style, is_leaf) = (self.header.style(), self.header.level == 0);
        let fault = match record.header {
            _ if record.fields.is_empty() => "a record has no fields: read the page with its table's schema or format",
            header if header.style() != style && style == Style::Old => "a new-style record on an old-style page",
            header if header.style() != style => "an old-style record on a new-style page",
            _ if is_leaf && record.node_pointer.is_some() => "a node pointer on a leaf",
            _ if !is_leaf && record.node_pointer.is_none() => "a record without a child page above the leaves",
            RecordHeader::Old(header)
                if usize::from(header.field_count()) != record.fields.len() + record.node_pointer.iter().len() =>
            {
                "a record has more or fewer fields than its header counts"
            }
            _ => return Ok(()),
        };
        Err(Error::usage(fault))
    }

    /// Whether the links, the directory and the header's counts are those of `records`. The moves rely on that.
    pub(super) fn is_in_step(&self, page_size: usize) -> bool {
        let (supremum, header) = (self.records.len() + 1, &self.header);
        let (mut slots, mut group) = (self.directory.iter(), 0);
        let is_whole = |link: usize| {
            let (origin, header) = (self.origin(link), self.header_at(link));
            let is_linked = link == supremum || header.next(origin, page_size) == Some(self.origin(link + 1));
            group += 1;
            if header.owned() == 0 {
                return is_linked && link != 0 && link != supremum && group < MOST_OWNED;
            }
            let fewest = if link == 0 || link == supremum { 1 } else { FEWEST_OWNED };
            let size = std::mem::take(&mut group);
            is_linked && header.owned() == size && size >= fewest && slots.next() == Some(&DirectorySlot(origin))
        };
        let heap_top = header.style().heap_start() + self.size_of_records() + usize::from(header.garbage);
        let heap_count = usize::from(Self::FIRST_HEAP_NUMBER) + self.records.len() + self.free.len();
        (0..=supremum).all(is_whole)
            && self.records.iter().all(|placed| self.lies_in_heap(placed))
            && slots.next().is_none()
            && (heap_top, heap_count) == (header.heap_top.into(), header.heap.count().into())
            && DirectorySlot::start(page_size, self.directory.len()).is_some_and(|start| heap_top <= start)
    }

    pub(super) fn lies_in_heap(&self, PlacedRecord { origin, record }: &PlacedRecord) -> bool {
        usize::from(*origin) >= self.header.style().heap_start() + record.extra_size()
            && usize::from(*origin) + record.data_size() <= self.header.heap_top.into()
    }

    /// Gives the record the next heap number, and the room at the heap's top.
    pub(super) fn place_on_top(&mut self, mut record: Record) -> Result<PlacedRecord> {
        let header = &mut self.header;
        record.header.set_heap_number(header.heap.count())?;
        header.heap.set_count(header.heap.count() + 1);
        let origin = PageOffset(header.heap_top.0 + record.extra_size() as u16);
        header.heap_top = PageOffset(origin.0 + record.data_size() as u16);
        Ok(PlacedRecord { origin, record })
    }

    /// Puts a record that has its room into the chain, as `records[position]`.
    pub(super) fn link(&mut self, position: usize, placed: PlacedRecord, notes_direction: bool) -> Result<()> {
        let (link, origin) = (position + 1, placed.origin);
        self.records.insert(position, placed);
        self.point(link - 1, link);
        self.point(link, link + 1);
        if notes_direction {
            self.note_direction(link);
        }
        self.header.last_insert = origin;

        self.set_owned(link, 0)?;
        let owner = self.owner_from(link);
        let owned = self.header_at(owner).owned() + 1;
        let split_off = if owned > MOST_OWNED { owned / 2 } else { 0 };
        self.set_owned(owner, owned - split_off)?;
        if split_off > 0 {
            let (slot, lower_owner) = (self.slot_of(owner), owner - usize::from(owned - split_off));
            self.set_owned(lower_owner, split_off)?;
            self.directory.insert(slot, DirectorySlot(self.origin(lower_owner)));
        }
        self.update_counts();
        Ok(())
    }

    /// A run of inserts goes on while each lands beside the one before, on the same side.
    fn note_direction(&mut self, link: usize) {
        let is_beside = |neighbour| self.origin(neighbour) == self.header.last_insert;
        let (last, run) = (self.header.inserts.direction(), self.header.insert_run.wrapping_add(1));
        let (direction, run) = if is_beside(link - 1) && last != InsertInfo::LEFT {
            (InsertInfo::RIGHT, run)
        } else if is_beside(link + 1) && last != InsertInfo::RIGHT {
            (InsertInfo::LEFT, run)
        } else {
            (InsertInfo::NO_DIRECTION, 0)
        };
        self.header.inserts.set_direction(direction);
        self.header.insert_run = run;
    }

    /// Takes `records[position]` out of the chain. It keeps its room, and whatever its header says.
    pub(super) fn unlink(&mut self, position: usize) -> Result<PlacedRecord> {
        let owner = self.owner_from(position + 1);
        let (slot, owned) = (self.slot_of(owner), self.header_at(owner).owned() - 1);
        let removed = self.records.remove(position);
        self.point(position, position + 1);
        self.header.last_insert = PageOffset(0);

        // The owner has moved down by one. If it was itself removed, the record before it takes over.
        self.make_owner(slot, owner - 1, owned)?;
        if owned < FEWEST_OWNED && slot + 1 < self.directory.len() {
            self.balance(slot, owner - 1, owned)?;
        }
        self.update_counts();
        Ok(removed)
    }

    /// A group that is too small takes a record from the next, or joins it if that has none to spare.
    #[doc(alias = "page_dir_balance_slot")]
    fn balance(&mut self, slot: usize, owner: usize, owned: u8) -> Result<()> {
        let next_owner = self.owner_from(owner + 1);
        let next_owned = self.header_at(next_owner).owned();
        self.set_owned(owner, 0)?;
        if next_owned > FEWEST_OWNED {
            self.make_owner(slot, owner + 1, owned + 1)?;
            self.set_owned(next_owner, next_owned - 1)
        } else {
            self.directory.remove(slot);
            self.set_owned(next_owner, next_owned + owned)
        }
    }

    fn update_counts(&mut self) {
        (self.header.record_count, self.header.slot_count) = (self.records.len() as u16, self.directory.len() as u16);
    }
}

/// A *link* counts along the whole chain: 0 is the infimum, 1 is `records[0]`, and the last is the supremum.
impl IndexPage {
    fn record_at(&self, link: usize) -> Option<&PlacedRecord> {
        self.records.get(link.checked_sub(1)?)
    }

    fn origin(&self, link: usize) -> PageOffset {
        self.record_at(link).map_or_else(|| self.boundaries.origins()[link.min(1)], |placed| placed.origin)
    }

    fn header_at(&self, link: usize) -> RecordHeader {
        self.record_at(link).map_or_else(|| self.boundaries.headers()[link.min(1)], |placed| placed.record.header)
    }

    fn change_header<T>(&mut self, link: usize, change: impl FnOnce(&mut RecordHeader) -> T) -> T {
        match link.checked_sub(1).and_then(|position| self.records.get_mut(position)) {
            Some(placed) => change(&mut placed.record.header),
            None => self.boundaries.change_header(link.min(1), change),
        }
    }

    fn point(&mut self, from: usize, to: usize) {
        let (origin, next) = (self.origin(from), self.origin(to));
        self.change_header(from, |header| header.set_next(origin, Some(next)));
    }

    fn set_owned(&mut self, link: usize, owned: u8) -> Result<()> {
        self.change_header(link, |header| header.set_owned(owned))
    }

    fn make_owner(&mut self, slot: usize, link: usize, owned: u8) -> Result<()> {
        self.directory[slot] = DirectorySlot(self.origin(link));
        self.set_owned(link, owned)
    }

    /// The last record of the group that `link` is in.
    fn owner_from(&self, link: usize) -> usize {
        let supremum = self.records.len() + 1;
        (link..supremum).find(|&link| self.header_at(link).owned() > 0).unwrap_or(supremum)
    }

    fn slot_of(&self, owner: usize) -> usize {
        let slot = DirectorySlot(self.origin(owner));
        self.directory.iter().rposition(|&other| other == slot).unwrap_or(0)
    }
}

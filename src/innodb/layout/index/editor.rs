//! The moves that a server makes on one index page.

use std::ops::{Deref, Range};

use super::directory::DirectorySlot;
use super::page::{IndexPage, PlacedRecord};
use crate::describe::size;
use crate::innodb::layout::record::{Field, Record, Style};
use crate::page::MAX_PAGE_SIZE;
use crate::{Error, ErrorKind, Gap, PageNumber, PageOffset, Result};

/// Inserts, delete-marks, purges and replaces records, and leaves the page as a server would.
///
/// [`Page::edit_records`](crate::innodb::layout::Page::edit_records) gives one, and it reads as the [`IndexPage`]. A
/// *position* is an index into [`records`](IndexPage::records). A move that is refused changes nothing.
///
/// The moves know one page and no keys. So it is for the caller to keep the keys in order and within what the page's
/// parent says, to leave no page but a root empty, and to change the table's other indexes to match.
///
/// ```
/// use pagespec::innodb::Table;
/// use pagespec::{PageNumber, PagedFile};
///
/// let table = Table::open("formats/innodb/samples/dogs.ibd")?;
/// let mut page = table.tablespace().page(PageNumber(3))?;
/// let mut editor = page.edit_records()?;
/// let first = editor.records[0].clone();
///
/// editor.purge(0)?;
/// assert_eq!(editor.header.free_list, Some(first.origin));
/// assert_eq!(editor.insert(0, first.record)?, first.origin);
/// assert_eq!(editor.header.free_list, None);
/// # Ok::<(), pagespec::Error>(())
/// ```
#[derive(Debug)]
pub struct IndexEditor<'p> {
    index: &'p mut IndexPage,
    gaps: &'p mut Vec<Gap>,
    page_size: usize,
    /// An R-tree's inserts have no direction.
    notes_direction: bool,
    wipes: bool,
}

impl Deref for IndexEditor<'_> {
    type Target = IndexPage;

    fn deref(&self) -> &IndexPage {
        self.index
    }
}

impl<'p> IndexEditor<'p> {
    pub(crate) fn new(
        index: &'p mut IndexPage,
        gaps: &'p mut Vec<Gap>,
        page_size: usize,
        is_rtree: bool,
    ) -> Result<Self> {
        index.records.iter().try_for_each(|placed| index.verify_suits(&placed.record))?;
        if page_size > MAX_PAGE_SIZE || !index.is_in_step(page_size) {
            return Err(Error::damaged(
                "the page's links, directory or counts contradict its records; after changing those by hand, repack it",
            ));
        }
        Ok(Self { index, gaps, page_size, notes_direction: !is_rtree, wipes: false })
    }

    /// Purges as MariaDB has since 10.5: it wipes a record's fields, and gives the last record of the heap back whole.
    ///
    /// Otherwise it purges as MySQL does. Each server reads the other's result.
    #[must_use]
    pub fn wiping(self) -> Self {
        Self { wipes: true, ..self }
    }

    /// The size of the largest record that the page has room for, with what precedes its origin.
    #[doc(alias = "page_get_max_insert_size_after_reorganize")]
    pub fn room(&self) -> usize {
        self.room_beside(self.records.len(), self.live_bytes())
    }

    /// Makes `record` the one at `position`, and gives its origin.
    ///
    /// It takes the room and the heap number of the free list's first record if it fits there, and else goes on top of
    /// the heap. If only the garbage is in its way, the page is reorganized first. Otherwise it is
    /// [`ErrorKind::PageFull`].
    #[doc(alias = "page_cur_insert_rec_low")]
    pub fn insert(&mut self, position: usize, record: Record) -> Result<PageOffset> {
        self.verify_suits(&record)?;
        if position > self.records.len() {
            return Err(self.no_such(position));
        }
        if self.reusable(record.size()).is_none() && record.size() > self.room() {
            return Err(page_full(record.size(), self.room()));
        }
        self.insert_fitting(position, record)
    }

    /// Sets or clears a record's delete mark. It stays in the chain.
    #[doc(alias = "btr_rec_set_deleted_flag")]
    pub fn delete_mark(&mut self, position: usize, deleted: bool) -> Result<()> {
        let info = self.record(position)?.header.info();
        self.index.records[position].record.header.set_info(info.with_deleted(deleted));
        Ok(())
    }

    /// Moves a record, marked or not, from the chain to the head of the free list. A page's only record leaves it as
    /// new. Its off-page values are not freed.
    #[doc(alias = "page_cur_delete_rec")]
    pub fn purge(&mut self, position: usize) -> Result<()> {
        let size = self.record(position)?.size() as u16;
        let mut purged = self.index.unlink(position)?;
        if self.records.is_empty() {
            return self.reorganize();
        }
        let header = &mut self.index.header;
        header.garbage += size;
        // What the last record had left over of a larger one's room goes back with it.
        let start = purged.range().start as u16;
        let to_top = header.heap_top.0.checked_sub(start).filter(|&bytes| bytes <= header.garbage);
        let is_last = purged.record.header.heap_number() + 1 == header.heap.count();
        if let Some(bytes) = to_top.filter(|_| self.wipes && is_last) {
            (header.heap_top, header.garbage) = (PageOffset(start), header.garbage - bytes);
            header.heap.set_count(header.heap.count() - 1);
            return Ok(());
        }
        if self.wipes {
            wipe(&mut purged.record);
        }
        purged.record.header.set_next(purged.origin, header.free_list.replace(purged.origin));
        self.index.free.insert(0, purged);
        Ok(())
    }

    /// Puts `record` in the stead of the one at `position`, and gives its origin.
    ///
    /// If no field changes its size, that happens in place. Otherwise the old record is purged and the new one inserted,
    /// unless that would be [`ErrorKind::PageFull`].
    #[doc(alias("btr_cur_update_in_place", "btr_cur_optimistic_update"))]
    pub fn replace(&mut self, position: usize, mut record: Record) -> Result<PageOffset> {
        self.verify_suits(&record)?;
        let old = self.record(position)?;
        if has_same_sizes(old, &record) {
            let PlacedRecord { origin, record: old } = &mut self.index.records[position];
            record.header.set_heap_number(old.header.heap_number())?;
            record.header.set_owned(old.header.owned())?;
            record.header.set_next(*origin, old.header.next(*origin, self.page_size));
            *old = record;
            return Ok(*origin);
        }
        let room = self.room_beside(self.records.len() - 1, self.live_bytes() - old.size()).max(old.size());
        if record.size() > room {
            return Err(page_full(record.size(), room));
        }
        self.purge(position)?;
        self.insert_fitting(position, record)
    }

    /// Like [`IndexPage::repack`], and clears the stale bytes outside the records too.
    #[doc(alias = "btr_page_reorganize")]
    pub fn reorganize(&mut self) -> Result<()> {
        self.gaps.clear();
        self.index.refill(self.notes_direction)
    }

    fn insert_fitting(&mut self, position: usize, record: Record) -> Result<PageOffset> {
        let placed = match self.reusable(record.size()) {
            Some(room) => self.reuse(room, record)?,
            None => {
                let heap_size = usize::from(self.header.heap_top) - self.header.style().heap_start();
                if record.size() > self.room_beside(self.records.len() + self.free.len(), heap_size) {
                    self.reorganize()?;
                }
                let placed = self.index.place_on_top(record)?;
                self.clear_gaps(placed.range());
                placed
            }
        };
        let origin = placed.origin;
        self.index.link(position, placed, self.notes_direction).map(|()| origin)
    }

    /// The room of the free list's first record, if `size` bytes fit it. The server looks no further.
    fn reusable(&self, size: usize) -> Option<Range<usize>> {
        let first = self.free.first().filter(|first| self.lies_in_heap(first))?;
        (size..=self.header.garbage.into()).contains(&first.record.size()).then(|| first.range())
    }

    /// What the record leaves over stays garbage until the page is reorganized, with the bytes that it had.
    fn reuse(&mut self, room: Range<usize>, mut record: Record) -> Result<PlacedRecord> {
        let (size, stale) = (record.size(), &self.free[0].record);
        record.header.set_heap_number(stale.header.heap_number())?;
        if size < room.len() {
            let bytes = stale.to_bytes()?[size..].into();
            self.gaps.push(Gap { offset: PageOffset((room.start + size) as u16), bytes });
        }
        self.index.free.remove(0);
        self.index.header.free_list = self.free.first().map(|next| next.origin);
        self.index.header.garbage -= size as u16;
        Ok(PlacedRecord { origin: PageOffset((room.start + record.extra_size()) as u16), record })
    }

    /// Stale bytes that a record has covered must not come back when it goes.
    fn clear_gaps(&mut self, covered: Range<usize>) {
        for Gap { offset, bytes } in self.gaps.iter_mut() {
            let within = |at: usize| at.saturating_sub((*offset).into()).min(bytes.len());
            let range = within(covered.start)..within(covered.end);
            bytes[range].fill(0);
        }
    }

    /// The room for one more record beside `count` of `bytes` in all. The server keeps a quarter of a slot for each.
    fn room_beside(&self, count: usize, bytes: usize) -> usize {
        let boundaries = usize::from(IndexPage::FIRST_HEAP_NUMBER);
        let reserved = ((count + 1) * size::<DirectorySlot>()).div_ceil(*DirectorySlot::OWNED.start());
        let end =
            DirectorySlot::start(self.page_size, boundaries).filter(|_| boundaries + count < IndexPage::MAX_HEAP_COUNT);
        end.unwrap_or(0).saturating_sub(self.header.style().heap_start() + bytes + reserved)
    }

    fn live_bytes(&self) -> usize {
        usize::from(self.header.heap_top.0 - self.header.garbage) - self.header.style().heap_start()
    }

    fn record(&self, position: usize) -> Result<&Record> {
        self.records.get(position).map(|placed| &placed.record).ok_or_else(|| self.no_such(position))
    }

    fn no_such(&self, position: usize) -> Error {
        Error::usage(format_args!("a page of {} records has no position {position}", self.records.len()))
    }
}

fn page_full(size: usize, room: usize) -> Error {
    Error::new(ErrorKind::PageFull, format_args!("a record of {size} bytes does not fit: the page has room for {room}"))
}

/// In the new style a NULL has no size at all, not even that of an empty value.
fn has_same_sizes(old: &Record, new: &Record) -> bool {
    let is_new_style = old.header.style() == Style::New;
    let sizes = |field: &Field| (field.size(), field.length, field.external, is_new_style && field.is_null());
    old.extra_size() == new.extra_size() && old.fields.iter().map(sizes).eq(new.fields.iter().map(sizes))
}

fn wipe(record: &mut Record) {
    for field in &mut record.fields {
        field.data.fill(0);
        field.external = field.external.map(|_| Default::default());
    }
    record.node_pointer.iter_mut().for_each(|pointer| pointer.child = PageNumber(0));
}

//! Builds a B-tree bottom up, with one open page on each level.

use std::collections::VecDeque;
use std::io::{Cursor, Seek, Write};

use binrw::BinWrite;

use super::fit::Fitted;
use super::off_page::OffPage;
use super::packed::Packed;
use super::space::{Segment, SpaceWriter};
use crate::innodb::layout::{
    Body, Content, FileHeader, IndexHeader, IndexPage, IndexView, Locations, PageType, Record, RecordFormat,
    RecordShape, Style,
};
use crate::innodb::table::{KeyField, Plan};
use crate::page::decode;
use crate::{Error, Gap, PageNumber, PageOffset, Result};

#[derive(Debug)]
pub(crate) struct TreeWriter {
    pub(crate) root: PageNumber,
    /// The server gives the index another on import.
    pub(crate) index_id: u64,
    pub(super) page_type: PageType,
    style: Style,
    pub(crate) format: RecordFormat,
    pub(crate) off_page: OffPage,
    /// What each leaf names as the last transaction to change it.
    pub(super) leaf_transaction: u64,
    pub(crate) top_segment: Segment,
    pub(crate) leaf_segment: Segment,
    levels: Vec<OpenPage>,
}

#[derive(Debug, Default)]
struct OpenPage {
    heap: Vec<u8>,
    /// The records in the heap: each one's header and size.
    records: Vec<Packed<usize>>,
    /// A level's first page gets its number late, since it turns out to be the root if no other follows.
    number: Option<PageNumber>,
    previous: Option<PageNumber>,
    /// The level's first page, once that is written.
    first: Option<PageNumber>,
    /// After a rewind, the level's pages that are to be written again, from the open one on. Each takes at most as many
    /// records as it had, so that none is left over.
    again: VecDeque<(PageNumber, u16)>,
}

impl OpenPage {
    fn add(&mut self, Packed { header, origin, bytes }: Packed<&[u8]>) {
        self.heap.extend_from_slice(bytes);
        self.records.push(Packed { header, origin, bytes: bytes.len() });
    }
}

impl TreeWriter {
    /// Takes the tree's segments and root. MySQL matches the roots with the table's indexes by their order in the file.
    pub(super) fn new<W: Write + Seek>(
        space: &mut SpaceWriter<W>,
        index_id: u64,
        style: Style,
        format: RecordFormat,
    ) -> Self {
        let top_segment = space.add_segment();
        Self {
            root: space.allocate_root(top_segment),
            index_id,
            page_type: PageType::INDEX,
            style,
            format,
            off_page: OffPage::Chain(PageType::BLOB),
            leaf_transaction: 0,
            top_segment,
            leaf_segment: space.add_segment(),
            levels: vec![OpenPage::default()],
        }
    }

    /// Writes what of a record goes off the page, and points the record at it.
    pub(crate) fn write_off_page<W: Write + Seek>(
        &self,
        space: &mut SpaceWriter<W>,
        fitted: Fitted,
    ) -> Result<Packed<Vec<u8>>> {
        let Fitted { mut record, off_page, .. } = fitted;
        for (position, rest) in off_page {
            let reference = space.write_off_page(self.leaf_segment, self.off_page, &rest)?;
            reference.write(&mut Cursor::new(&mut record.data_mut()[position..])).map_err(Error::value)?;
        }
        Ok(record)
    }

    pub(crate) fn push<W: Write + Seek>(&mut self, space: &mut SpaceWriter<W>, record: Packed<&[u8]>) -> Result<()> {
        self.push_at(0, space, record)
    }

    fn push_at<W: Write + Seek>(
        &mut self,
        level: usize,
        space: &mut SpaceWriter<W>,
        record: Packed<&[u8]>,
    ) -> Result<()> {
        if level == self.levels.len() {
            self.levels.push(OpenPage::default());
        }
        let page = &self.levels[level];
        if page.again.front().is_some_and(|&(_, count)| page.records.len() == usize::from(count))
            || page.heap.len() + record.bytes.len()
                > IndexPage::capacity(self.style, space.page_size(), page.records.len() + 1)
        {
            self.close(level, space, true)?;
        }
        self.levels[level].add(record);
        Ok(())
    }

    /// Writes a level's open page, and points at it from the level above.
    fn close<W: Write + Seek>(&mut self, level: usize, space: &mut SpaceWriter<W>, more: bool) -> Result<()> {
        let segment = if level == 0 { self.leaf_segment } else { self.top_segment };
        let number = self.levels[level].number.unwrap_or_else(|| space.allocate(segment));
        let page = &mut self.levels[level];
        page.first.get_or_insert(number);
        page.again.pop_front();
        let next = more.then(|| page.again.front().map_or_else(|| space.allocate(segment), |&(next, _)| next));
        let previous = page.previous;
        let mut pointer = self.pointer_to(level, number)?;
        pointer.header.set_info(pointer.header.info().with_minimum(previous.is_none()));

        let (index, heap) = self.take_page(level)?;
        (self.levels[level].number, self.levels[level].previous) = (next, Some(number));
        let header = FileHeader { previous, next, ..space.header(number, self.page_type) };
        space.write_over(vec![heap], header, Body::Index(index))?;
        self.push_at(level + 1, space, pointer.borrowed())
    }

    /// The node pointer with the key of the open page's first record.
    fn pointer_to(&self, level: usize, child: PageNumber) -> Result<Packed<Vec<u8>>> {
        let (page, shape) =
            (&self.levels[level], if level == 0 { RecordShape::leaf } else { RecordShape::node_pointer });
        let first = Record::parse(&page.heap, PageOffset(page.records[0].origin), shape(self.style, &self.format))?;
        let key = first.fields.into_iter().take(self.format.key_fields).map(Content::from);
        Packed::new(Record::compose(self.style, &self.format, None, Some(child), key)?)
    }

    /// The page with only its records' headers, and the heap that goes under them.
    fn take_page(&mut self, level: usize) -> Result<(IndexPage, Gap)> {
        let page = &mut self.levels[level];
        let bare = |Packed { header, origin, bytes }: Packed<usize>| {
            ([origin.into(), bytes - usize::from(origin)], Record::bare(header), true)
        };
        let mut index = IndexPage::lay_out(self.style, page.records.drain(..).map(bare))?;
        (index.header.level, index.header.index_id) = (level as u16, self.index_id);
        index.header.max_transaction = if level == 0 { self.leaf_transaction } else { 0 };
        let heap = Gap { offset: PageOffset(self.style.heap_start() as u16), bytes: page.heap[..].into() };
        page.heap.clear();
        Ok((index, heap))
    }

    /// Empties the tree, and gives `take` each record with its key's fields. The tree keeps its pages and off-page
    /// values, so all those records must be pushed again.
    pub(super) fn rewind<W: Write + Seek>(
        &mut self,
        space: &mut SpaceWriter<W>,
        mut take: impl FnMut(Packed<&[u8]>, &mut dyn Iterator<Item = KeyField<'_>>) -> Result<()>,
    ) -> Result<()> {
        let (mut page, mut found) = (Vec::new(), Locations::default());
        for (level, open) in self.levels.iter_mut().enumerate() {
            let (old, mut again) = (std::mem::take(open), VecDeque::new());
            let mut next = old.first;
            while let Some(number) = next.filter(|_| next != old.number) {
                space.read(number, &mut page)?;
                let view = IndexView::new(&page)?;
                again.push_back((number, view.header.record_count));
                next = decode::<FileHeader>(&page, 0)?.next;
                if level == 0 {
                    view.locate_live(Some(&self.format), &mut found)?;
                    for record in &found.records {
                        let (origin, bytes) =
                            (record.origin.0 - record.bytes.start as u16, &page[record.bytes.clone()]);
                        let mut key = Plan::key(&page, found.spans_of(record));
                        take(Packed { header: record.header, origin, bytes }, &mut key)?;
                    }
                }
            }
            again.extend(old.number.map(|number| (number, u16::MAX)));
            (open.number, open.again) = (old.first, again);

            let mut heap = &old.heap[..];
            for &Packed { header, origin, bytes: size } in old.records.iter().filter(|_| level == 0) {
                let bytes = heap.split_off(..size).unwrap_or_default();
                let record = Record::parse(bytes, PageOffset(origin), RecordShape::leaf(self.style, &self.format))?;
                take(Packed { header, origin, bytes }, &mut record.fields.iter().map(|field| Some(&field.data[..])))?;
            }
        }
        Ok(())
    }

    /// Writes the open pages. `amend` adds what only the root says.
    pub(super) fn finish<W: Write + Seek>(
        mut self,
        space: &mut SpaceWriter<W>,
        amend: impl FnOnce(&mut IndexHeader),
    ) -> Result<()> {
        let mut level = 0;
        while self.levels[level].previous.is_some() {
            self.close(level, space, false)?;
            level += 1;
        }
        let (header, (mut root, heap)) = (space.header(self.root, self.page_type), self.take_page(level)?);
        root.header.leaf_segment = space.segment_header(self.leaf_segment);
        root.header.top_segment = space.segment_header(self.top_segment);
        amend(&mut root.header);
        space.write_over(vec![heap], header, Body::Index(root))
    }
}

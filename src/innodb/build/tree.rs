//! Builds a B-tree bottom up, with one open page on each level.

use std::io::{Seek, Write};

use super::space::{Segment, Space};
use crate::innodb::layout::{Body, Content, FileHeader, Geometry, IndexPage, PageType, Record, RecordFormat, Style};
use crate::{PageNumber, Result};

/// The server gives the index another on import.
const INDEX_ID: u64 = 1;

#[derive(Debug)]
pub(crate) struct TreeWriter {
    style: Style,
    /// The largest `AUTO_INCREMENT` value, from which the server goes on counting.
    pub(crate) auto_increment: u64,
    /// How many live records a page takes, even if more would fit.
    pub(crate) records_per_page: usize,
    levels: Vec<OpenPage>,
}

#[derive(Debug, Default)]
struct OpenPage {
    /// The heap: each record, and whether it is live.
    heap: Vec<(Record, bool)>,
    bytes: usize,
    live: usize,
    /// A level's first page gets its number late, since it turns out to be the root if no other follows.
    number: Option<PageNumber>,
    previous: Option<PageNumber>,
}

impl TreeWriter {
    pub(super) fn new(style: Style) -> Self {
        Self { style, auto_increment: 0, records_per_page: usize::MAX, levels: vec![OpenPage::default()] }
    }

    pub(crate) fn push<W: Write + Seek>(
        &mut self,
        space: &mut Space<W>,
        format: &RecordFormat,
        record: Record,
    ) -> Result<()> {
        self.push_at(0, space, format, record)
    }

    /// Leaves a record on the open leaf's free list, if there is room for it.
    #[cfg(feature = "arbitrary")]
    pub(crate) fn push_garbage(&mut self, page_size: usize, record: Record) {
        let (size, page) = (record.extra_size() + record.data_size(), &mut self.levels[0]);
        if page.bytes + size <= IndexPage::capacity(self.style, page_size, page.live) {
            page.bytes += size;
            page.heap.push((record, false));
        }
    }

    fn push_at<W: Write + Seek>(
        &mut self,
        level: usize,
        space: &mut Space<W>,
        format: &RecordFormat,
        record: Record,
    ) -> Result<()> {
        if level == self.levels.len() {
            self.levels.push(OpenPage::default());
        }
        let (size, page) = (record.extra_size() + record.data_size(), &self.levels[level]);
        if page.live == self.records_per_page
            || page.bytes + size > IndexPage::capacity(self.style, space.page_size(), page.live + 1)
        {
            self.close(level, space, format, true)?;
        }
        let page = &mut self.levels[level];
        (page.bytes, page.live) = (page.bytes + size, page.live + 1);
        page.heap.push((record, true));
        Ok(())
    }

    /// Writes a level's open page, and points at it from the level above.
    fn close<W: Write + Seek>(
        &mut self,
        level: usize,
        space: &mut Space<W>,
        format: &RecordFormat,
        more: bool,
    ) -> Result<()> {
        let segment = if level == 0 { Segment::Leaves } else { Segment::Top };
        let number = self.levels[level].number.unwrap_or_else(|| space.allocate(segment));
        let (previous, next) = (self.levels[level].previous, more.then(|| space.allocate(segment)));
        let index = self.take_page(level)?;
        (self.levels[level].number, self.levels[level].previous) = (next, Some(number));

        let key = index.records[0].record.fields[..format.key_fields].iter().cloned().map(Content::from);
        let mut pointer = Record::compose(self.style, format, None, Some(number), key)?;
        pointer.header.set_info(pointer.header.info().with_minimum(previous.is_none()));
        space.write(FileHeader { previous, next, ..space.header(number, PageType::INDEX) }, Body::Index(index))?;
        self.push_at(level + 1, space, format, pointer)
    }

    fn take_page(&mut self, level: usize) -> Result<IndexPage> {
        let page = &mut self.levels[level];
        (page.bytes, page.live) = (0, 0);
        let mut index = IndexPage::with_garbage(self.style, page.heap.drain(..))?;
        (index.header.level, index.header.index_id) = (level as u16, INDEX_ID);
        Ok(index)
    }

    pub(super) fn finish<W: Write + Seek>(&mut self, space: &mut Space<W>, format: &RecordFormat) -> Result<()> {
        let mut level = 0;
        while self.levels[level].previous.is_some() {
            self.close(level, space, format, false)?;
            level += 1;
        }
        let mut root = self.take_page(level)?;
        root.header.max_transaction = self.auto_increment;
        root.header.leaf_segment = space.segment_header(Segment::Leaves);
        root.header.top_segment = space.segment_header(Segment::Top);
        let mut page_type = PageType::INDEX;
        if format.core_fields < format.fields.len() {
            root.header.inserts.set_core_fields(format.core_fields as u16);
            page_type = PageType::SDI_BLOB_OR_INSTANT_ROOT;
        }
        space.write(space.header(Geometry::FIRST_ROOT, page_type), Body::Index(root))
    }
}

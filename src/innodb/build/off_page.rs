//! Writes values that are too long for their record.

use std::io::{Seek, Write};

use super::space::{Segment, Space};
use crate::describe::{offset_of, size};
use crate::innodb::layout::{
    Address, BODY, BlobPage, Body, ExternalLength, ExternalRef, ListBase, ListNode, LobDataPage, LobEntry,
    LobFirstPage, LobIndexPage, PageType,
};
use crate::{Error, PageNumber, PageOffset, Result};

impl<W: Write + Seek> Space<W> {
    pub(super) fn write_off_page(&mut self, value: &[u8]) -> Result<ExternalRef> {
        let length = ExternalLength::new().with_size(value.len().try_into().map_err(Error::value)?);
        let page = self.allocate(Segment::Leaves);
        let offset_or_version = match self.large_object_piece {
            Some(piece) => self.write_large_object(page, value, piece)?,
            None => self.write_chain(page, value)?,
        };
        Ok(ExternalRef { space_id: self.header(page, PageType::BLOB).space_id, page, offset_or_version, length })
    }

    /// Tells where the chain starts on its first page.
    fn write_chain(&mut self, mut number: PageNumber, value: &[u8]) -> Result<u32> {
        let mut parts = value.chunks(BlobPage::capacity(self.page_size())).peekable();
        while let Some(part) = parts.next() {
            let next = parts.peek().map(|_| self.allocate(Segment::Leaves));
            self.write(self.header(number, PageType::BLOB), Body::Blob(BlobPage { next, data: part.into() }))?;
            number = next.unwrap_or(number);
        }
        Ok(BODY as u32)
    }

    /// Tells the object's version.
    fn write_large_object(&mut self, first: PageNumber, value: &[u8], piece: usize) -> Result<u32> {
        const VERSION: u32 = 1;
        let (count, per_page) = (value.len().div_ceil(piece), LobIndexPage::capacity(self.page_size()));
        let index_pages = count.saturating_sub(LobFirstPage::ENTRY_COUNT).div_ceil(per_page);
        let index_pages: Vec<PageNumber> = (0..index_pages).map(|_| self.allocate(Segment::Leaves)).collect();
        let first_entry = BODY + offset_of::<LobFirstPage>("entries");
        let address = |entry: usize| {
            let (page, start, slot) = match entry.checked_sub(LobFirstPage::ENTRY_COUNT) {
                None => (first, first_entry, entry),
                Some(later) => (index_pages[later / per_page], LobIndexPage::FIRST_ENTRY, later % per_page),
            };
            Address { page: Some(page), offset: PageOffset((start + slot * size::<LobEntry>()) as u16) }
        };

        let mut entries = Vec::new();
        for (index, data) in value.chunks(piece).enumerate() {
            let page = if index == 0 { first } else { self.allocate(Segment::Leaves) };
            if page != first {
                self.write(
                    self.header(page, PageType::LOB_DATA),
                    Body::LobData(LobDataPage { data: data.into(), ..Default::default() }),
                )?;
            }
            let node = ListNode::within(index, count, address);
            entries.push(LobEntry {
                node,
                page: Some(page),
                length: data.len() as u16,
                version: VERSION,
                ..Default::default()
            });
        }
        let mut entries = entries.into_iter().chain(std::iter::repeat(LobEntry::default()));
        let head = LobFirstPage {
            version: VERSION,
            index: ListBase::over(count, address),
            entries: std::array::from_fn(|_| entries.next().unwrap_or_default()),
            data: value[..piece.min(value.len())].into(),
            ..Default::default()
        };
        self.write(self.header(first, PageType::LOB_FIRST), Body::LobFirst(Box::new(head)))?;
        for &page in &index_pages {
            let body = LobIndexPage { format: 0, entries: entries.by_ref().take(per_page).collect() };
            self.write(self.header(page, PageType::LOB_INDEX), Body::LobIndex(body))?;
        }
        Ok(VERSION)
    }
}

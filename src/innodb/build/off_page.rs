//! Writes values that are too long for their record.

use std::io::{Seek, Write};

use super::space::{Segment, SpaceWriter};
use crate::describe::{offset_of, size};
use crate::innodb::layout::{
    Address, BODY, BlobPage, Body, ExternalLength, ExternalRef, FileHeader, ListBase, ListNode, LobDataPage, LobEntry,
    LobFirstPage, LobIndexPage, PageType, TRAILER_SIZE, TransactionId,
};
use crate::{Error, PageNumber, PageOffset, Result};

/// The form that a tree's off-page values take.
#[derive(Clone, Copy, Debug)]
pub(crate) enum OffPage {
    /// A chain of pages of this type.
    Chain(PageType),
    /// A large object of MySQL 8. Its pieces fill their pages, up to this many bytes.
    LargeObject(usize),
}

impl<W: Write + Seek> SpaceWriter<W> {
    pub(crate) fn write_off_page(&mut self, segment: Segment, form: OffPage, value: &[u8]) -> Result<ExternalRef> {
        let length = ExternalLength::new().with_size(value.len().try_into().map_err(Error::value)?);
        let page = self.allocate(segment);
        let offset_or_version = match form {
            OffPage::Chain(page_type) => self.write_chain(segment, page, page_type, value)?,
            OffPage::LargeObject(longest_piece) => self.write_large_object(segment, page, value, longest_piece)?,
        };
        Ok(ExternalRef { space_id: self.id, page, offset_or_version, length })
    }

    /// Tells where the chain starts on its first page.
    fn write_chain(
        &mut self,
        segment: Segment,
        mut number: PageNumber,
        page_type: PageType,
        value: &[u8],
    ) -> Result<u32> {
        let mut parts = value.chunks(BlobPage::capacity(self.page_size())).peekable();
        while let Some(part) = parts.next() {
            let next = parts.peek().map(|_| self.allocate(segment));
            self.write(self.header(number, page_type), Body::Blob(BlobPage { next, data: part.into() }))?;
            number = next.unwrap_or(number);
        }
        Ok(BODY as u32)
    }

    /// Tells the object's version.
    fn write_large_object(
        &mut self,
        segment: Segment,
        first: PageNumber,
        value: &[u8],
        longest_piece: usize,
    ) -> Result<u32> {
        const VERSION: u32 = 1;
        let first_entry = BODY + offset_of::<LobFirstPage>("entries");
        let first_data = first_entry + LobFirstPage::ENTRY_COUNT * size::<LobEntry>();
        let later_data = BODY + offset_of::<LobDataPage>("transaction") + size::<TransactionId>();
        let room_from = |start: usize| (self.page_size() - start - TRAILER_SIZE).min(longest_piece);
        let (head, rest) = value.split_at(room_from(first_data).min(value.len()));
        let pieces: Vec<&[u8]> = [head].into_iter().chain(rest.chunks(room_from(later_data))).collect();

        let per_page = LobIndexPage::capacity(self.page_size());
        let index_pages = pieces.len().saturating_sub(LobFirstPage::ENTRY_COUNT).div_ceil(per_page);
        let index_pages: Vec<PageNumber> = (0..index_pages).map(|_| self.allocate(segment)).collect();
        let address = |entry: usize| {
            let (page, start, slot) = match entry.checked_sub(LobFirstPage::ENTRY_COUNT) {
                None => (first, first_entry, entry),
                Some(later) => (index_pages[later / per_page], LobIndexPage::FIRST_ENTRY, later % per_page),
            };
            Address { page: Some(page), offset: PageOffset((start + slot * size::<LobEntry>()) as u16) }
        };

        let mut entries = Vec::new();
        for (index, &data) in pieces.iter().enumerate() {
            let page = if index == 0 { first } else { self.allocate(segment) };
            if page != first {
                let body = LobDataPage { data: data.into(), ..Default::default() };
                self.write(self.header(page, PageType::LOB_DATA), Body::LobData(body))?;
            }
            let (node, length) = (ListNode::within(index, pieces.len(), address), data.len() as u16);
            entries.push(LobEntry { node, page: Some(page), length, version: VERSION, ..Default::default() });
        }
        let spare = LobFirstPage::ENTRY_COUNT + index_pages.len() * per_page - pieces.len();
        let spare_address = |entry: usize| address(pieces.len() + entry);
        let spare_entry =
            |entry| LobEntry { node: ListNode::within(entry, spare, spare_address), ..Default::default() };
        let mut entries = entries.into_iter().chain((0..spare).map(spare_entry));

        // The server finds the index pages through these links when it frees the object.
        let mut links = index_pages.iter().copied();
        let body = LobFirstPage {
            version: VERSION,
            index: ListBase::over(pieces.len(), address),
            free: ListBase::over(spare, spare_address),
            entries: std::array::from_fn(|_| entries.next().unwrap_or_default()),
            data: head.into(),
            ..Default::default()
        };
        let header = FileHeader { next: links.next(), ..self.header(first, PageType::LOB_FIRST) };
        self.write(header, Body::LobFirst(Box::new(body)))?;
        for &page in &index_pages {
            let body = LobIndexPage { format: 0, entries: entries.by_ref().take(per_page).collect() };
            self.write(
                FileHeader { next: links.next(), ..self.header(page, PageType::LOB_INDEX) },
                Body::LobIndex(body),
            )?;
        }
        Ok(VERSION)
    }
}

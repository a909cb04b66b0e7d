//! What the pages of the transaction system must get right.

use super::*;
use crate::innodb::layout::{
    BODY, Body, Page, RollbackSegment, SYSTEM_SPACE_ID, TRAILER_SIZE, UndoLog, UndoPage, UndoPageHeader,
};
use crate::page::decode;

impl<S: Source> Checker<'_, S> {
    /// Judges a page in use that holds no records, if it is of the transaction system.
    pub(super) fn transaction_page(&mut self, header: &FileHeader, page: &[u8]) -> Result<()> {
        match header.page_type {
            PageType::UNDO_LOG => match decode(page, BODY) {
                Ok(undo) => self.undo_page(&undo, page.len()),
                Err(error) => self.report.add_error(UNDO_PAGE, self.number, error),
            },
            PageType::SYSTEM | PageType::TRANSACTION_SYSTEM | PageType::ROLLBACK_SEGMENT_ARRAY => {
                let rollback_segments: Vec<_> = match Page::parse(page, self.space.flags, None)?.body {
                    Body::RollbackSegment(segment) => return self.rollback_segment(&segment),
                    Body::RollbackSegmentArray(array) => array.slots,
                    Body::TransactionSystem(system) => {
                        let slots_here =
                            system.header.rollback_segments.iter().filter(|slot| slot.space_id == SYSTEM_SPACE_ID);
                        slots_here.map(|slot| slot.page).collect()
                    }
                    _ => Vec::new(),
                };
                let mut slots = rollback_segments.into_iter().flatten();
                slots.try_for_each(|slot| self.linked(slot, PageType::SYSTEM, "a rollback segment").map(drop))
            }
            _ => Ok(()),
        }
    }

    /// The page that a link leads to, if it is of the type that it must be.
    fn linked(&mut self, number: PageNumber, page_type: PageType, role: &str) -> Result<Option<Vec<u8>>> {
        let mut page = Vec::new();
        let found = match self.header_at(number, &mut page)? {
            Some(header) if header.page_type == page_type => return self.in_use(number, role).map(|()| Some(page)),
            Some(header) => format!("page {number}, which is of type {:?}", header.page_type),
            None => format!("page {number}, which is past the file's end"),
        };
        self.add(UNDO_LINK, BODY, role, found);
        Ok(None)
    }

    /// Follows a link to an undo page, which must have `previous` before it in its segment.
    fn undo_link(&mut self, number: PageNumber, previous: Option<PageNumber>, role: &str) -> Result<()> {
        let Some(page) = self.linked(number, PageType::UNDO_LOG, role)? else { return Ok(()) };
        match decode::<UndoPageHeader>(&page, BODY)?.node.previous.page {
            before if before == previous => {}
            Some(before) => self.add(UNDO_LINK, BODY, role, format_args!("page {number}, which follows page {before}")),
            None => self.add(UNDO_LINK, BODY, role, format_args!("page {number}, which starts a segment")),
        }
        Ok(())
    }

    fn rollback_segment(&mut self, segment: &RollbackSegment) -> Result<()> {
        let mut starts =
            segment.slots.iter().chain([&segment.history.first.page, &segment.history.last.page]).flatten();
        starts.try_for_each(|&start| self.undo_link(start, None, "the first page of an undo segment"))
    }

    fn undo_page(&mut self, undo: &UndoPage, page_size: usize) -> Result<()> {
        let UndoPageHeader { latest, free, node, .. } = undo.header;
        let (first, last) = (UndoPage::FIRST_RECORD, page_size - TRAILER_SIZE);
        if ![first, latest.into(), free.into(), last].is_sorted() {
            let expected = format_args!("the latest records and then the free room between {first} and {last}");
            self.add(UNDO_PAGE, BODY, expected, format_args!("them at {latest} and {free}"));
        }
        let (mut start, mut last_log) = (UndoPage::FIRST_LOG, 0);
        for UndoLog { header, content, .. } in &undo.logs {
            let (records, end) = (start + header.size_with_xid(), start + header.size_with_xid() + content.len());
            if !(records..=end).contains(&header.first_record.into()) {
                self.add(UNDO_PAGE, start, format_args!("a first record from {records} to {end}"), header.first_record);
            }
            (last_log, start) = (start, end);
        }
        if let Some(segment) = undo.segment.filter(|segment| usize::from(segment.last_log) != last_log) {
            self.add(UNDO_PAGE, first, format_args!("the last log at {last_log}"), segment.last_log);
        }
        node.next.page.map_or(Ok(()), |next| self.undo_link(next, Some(self.number), "the next page of its segment"))
    }
}

//! A tablespace as a run of pages.

use super::layout::{IndexView, Page, RecordFormat};
use crate::file::{Rewritten, Sealed, verify_exists};
use crate::innodb::space::Tablespace;
use crate::page::Canvas;
use crate::{Explanation, PageModel, PageNumber, PagedFile, Report, Result, Source};

impl<S> Sealed for Tablespace<S> {}

impl<S: Source> Tablespace<S> {
    fn read_stored_within(&self, number: PageNumber, bytes: &mut Vec<u8>) -> Result<()> {
        verify_exists(self, number)?;
        self.read_stored(number, bytes).map(drop)
    }

    fn format_of(&self, page: &[u8]) -> Result<Option<&RecordFormat>> {
        Ok(self.plan_of(IndexView::new(page)?.header.index_id).map(|plan| &plan.format))
    }

    fn parse(&self, number: PageNumber, bytes: &[u8]) -> Result<Page> {
        match self.unsupported {
            Some(feature) => Ok(Page::opaque(bytes, Some(feature))),
            None if self.is_copy(number) => Ok(Page::parse_copy(bytes)),
            None => Page::parse(bytes, self.flags, self.format_of(bytes)?),
        }
    }
}

impl<S: Source> PagedFile for Tablespace<S> {
    type Page = Page;

    fn source(&self) -> &dyn Source {
        &self.source
    }

    fn size(&self) -> u64 {
        self.size
    }

    fn page_size(&self) -> usize {
        self.page_size
    }

    fn page(&self, number: PageNumber) -> Result<Page> {
        let mut bytes = Vec::new();
        self.read_stored_within(number, &mut bytes)?;
        self.parse(number, &bytes)
    }

    fn rewrite(&self, number: PageNumber, stored: &mut Vec<u8>, canvas: &mut Canvas) -> Result<Rewritten> {
        self.read_stored_within(number, stored)?;
        if self.unsupported.is_none()
            && !self.is_copy(number)
            && let Some(records) = Page::rewrite_sound(stored, self.flags, self.format_of(stored)?, canvas)
        {
            return Ok(Rewritten { records, note: None });
        }
        Rewritten::whole(&self.parse(number, stored)?, canvas)
    }

    fn explain(&self, number: PageNumber) -> Result<Explanation> {
        let mut explanation = self.page(number)?.explain().map_err(|error| error.on_page(number))?;
        self.annotate(&mut explanation);
        self.annotate_dictionary(&mut explanation);
        Ok(explanation)
    }

    fn check(&self) -> Result<Report> {
        let mut report = Report::new(self.page_size);
        for part in self.check_parts()? {
            report += self.check_part(&part)?;
        }
        Ok(report)
    }

    fn verify_length(&self) -> Result<()> {
        self.verify_size()
    }
}

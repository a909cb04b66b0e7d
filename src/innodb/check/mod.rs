//! The invariants of a tablespace.
//!
//! Each page is judged alone, by reading the few others that it points at. So any range of pages can be checked by
//! itself, in constant memory.

mod links;
mod records;
mod rules;

use std::ops::RangeBounds;

pub use rules::RULES;
pub(super) use rules::*;

use super::layout::{FileHeader, IndexView, Locations, PageType, TRAILER_SIZE, Trailer};
use super::read::{Tablespace, not_supported};
use crate::bytes::trim_end;
use crate::describe::offset_of;
use crate::file::within;
use crate::page::decode_with;
use crate::source::cut_short;
use crate::{PageNumber, Report, Result, Rule, Source};

/// The check of one page after another.
struct Checker<'a, S> {
    space: &'a Tablespace<S>,
    report: Report,
    /// The page being judged.
    number: PageNumber,
    /// How many more bytes of off-page values can be followed before some must have been followed twice.
    off_page_budget: u64,
}

impl<S: Source> Tablespace<S> {
    /// Checks the pages in `range`. The reports on adjoining ranges add up, so callers can split a file among threads.
    pub fn check_pages(&self, range: impl RangeBounds<u32>) -> Result<Report> {
        let range = within(range, self.whole_pages());
        self.verify_supported()?;
        let mut checker = Checker {
            space: self,
            report: Report::new(self.page_size),
            number: PageNumber(0),
            off_page_budget: 2 * self.size,
        };
        if range.start == 0 {
            checker.file()?;
        }
        let (mut page, mut found) = (Vec::new(), Locations::default());
        for number in range.map(PageNumber) {
            checker.number = number;
            let header = self.read(number, &mut page)?;
            if trim_end(&page, 0).is_empty() || !checker.frame(&header, &page)? {
                continue;
            }
            if header.page_type.is_index(self.flags) && !self.is_free(number)? {
                checker.index_page(&header, &IndexView::new(&page)?, &mut found)?;
            }
        }
        Ok(checker.report)
    }

    /// Fails if the file ends inside a page, or before the last page that it says it has.
    pub(super) fn verify_size(&self) -> Result<()> {
        let pages = self.size.div_ceil(self.page_size as u64).max(self.header.map_or(0, |header| header.size.into()));
        match pages * self.page_size as u64 {
            needed if needed > self.size => Err(cut_short(needed, self.size).on_page(PageNumber(self.whole_pages()))),
            _ => Ok(()),
        }
    }
}

impl<S: Source> Checker<'_, S> {
    fn add(&mut self, rule: Rule, byte: usize, expected: impl std::fmt::Display, found: impl std::fmt::Display) {
        self.report.add(rule, self.number, byte, format_args!("expected {expected}, found {found}"));
    }

    /// What belongs to no one page.
    fn file(&mut self) -> Result<()> {
        let space = self.space;
        if let Err(error) = space.verify_size() {
            self.report.add_error(FILE_SIZE, self.number, error)?;
        }
        if space.indexes.is_empty() {
            self.report.note("without a schema, key order is not checked, nor the fields, node pointers and external references of new-style records");
        }
        let mut page = Vec::new();
        for number in [PageNumber(0), super::layout::Geometry::INODE_PAGE] {
            if space.read(number, &mut page).is_ok() && trim_end(&page, 0).is_empty() {
                self.report.add(PAGE_TYPE, number, 0, "expected the tablespace's own records, found a page of zeros");
            }
        }
        let may_be_empty = matches!(space.flags, super::layout::SpaceFlags::MySql(flags) if flags.shared());
        let first_root =
            space.indexes.first().map(|(tree, _)| tree.root).or_else(|| (!may_be_empty).then(|| space.usual_root()));
        let mut roots: Vec<_> = space
            .trees()
            .iter()
            .map(|tree| tree.root)
            .chain(first_root)
            .chain(space.sdi_root().ok().flatten())
            .collect();
        roots.sort_unstable();
        roots.dedup();
        for root in roots.into_iter().filter(|root| root.0 < space.whole_pages()) {
            let page_type = space.read(root, &mut page)?.page_type;
            if !page_type.is_index(space.flags) {
                let message = format_args!("expected the root of an index, found a page of type {page_type:?}");
                self.report.add(PAGE_TYPE, root, offset_of::<FileHeader>("page_type"), message);
            } else {
                self.in_use(root, "a root")?;
            }
        }
        Ok(())
    }

    /// The header and the trailer. Tells whether the page is whole enough for its content to be judged.
    fn frame(&mut self, header: &FileHeader, page: &[u8]) -> Result<bool> {
        if let Some(feature) = header.page_type.unsupported_feature() {
            return Err(not_supported(feature).on_page(self.number));
        }
        let (end, full_crc32) = (page.len() - TRAILER_SIZE, self.space.flags.is_full_crc32());
        if self.space.checksum_of(page).is_none() {
            let usual = super::layout::ChecksumKind::usual(full_crc32);
            let (stored, computed) = usual.sums(page).unwrap_or_default();
            let found =
                if stored == computed { "another in the trailer".to_owned() } else { format!("{stored:#010x}") };
            self.add(
                CHECKSUM,
                if full_crc32 { end } else { 0 },
                format_args!("the checksum {computed:#010x} ({usual:?})"),
                found,
            );
        }
        let (trailer, _): (Trailer, _) = decode_with(page, end, (full_crc32,))?;
        if trailer.lsn_low() != header.lsn as u32 {
            self.add(
                LSN,
                end,
                format_args!("the header's {:#010x}", header.lsn as u32),
                format_args!("{:#010x}", trailer.lsn_low()),
            );
        }
        if let Some(id) = self.space.header.map(|space| space.space_id).filter(|&id| id != header.space_id) {
            self.add(
                SPACE_ID,
                offset_of::<FileHeader>("space_id"),
                format_args!("the tablespace's id {id}"),
                header.space_id,
            );
        }
        if header.page_number != self.number {
            self.add(PAGE_NUMBER, offset_of::<FileHeader>("page_number"), self.number, header.page_number);
        }
        Ok(header.page_number == self.number)
    }

    /// A page that something points at must not count as free, or the server would give it out again.
    fn in_use(&mut self, page: PageNumber, role: &str) -> Result<()> {
        if self.space.is_free(page)? {
            self.report.add(
                PAGE_ALLOCATION,
                page,
                0,
                format_args!("expected {role} to be in use, found it free in its extent's descriptor"),
            );
        }
        Ok(())
    }

    fn index_page(&mut self, header: &FileHeader, view: &IndexView<'_>, found: &mut Locations) -> Result<()> {
        self.siblings(header, view)?;
        if !self.lists(header, view) {
            return Ok(());
        }
        let plan = self.space.plan_of(view.header.index_id).filter(|_| header.page_type != PageType::RTREE);
        let format = if header.page_type == PageType::SDI {
            Some(&*super::layout::SDI_FORMAT)
        } else {
            plan.map(|plan| &plan.format)
        };
        if format.is_none() && view.style == super::layout::Style::New {
            if !self.space.indexes.is_empty() {
                self.report.note(format_args!(
                    "the fields of index {} are not known, so they are not checked",
                    view.header.index_id
                ));
            }
            return Ok(());
        }
        if !self.fields(view, format, found)? {
            return Ok(());
        }
        if let Some(plan) = plan {
            self.key_order(view, plan, found);
        }
        match view.header.level {
            0 => self.external_references(view, found),
            _ if header.page_type == PageType::RTREE => Ok(()),
            _ => self.children(header, view, plan, found),
        }
    }
}

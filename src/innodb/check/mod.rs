//! The invariants of a tablespace.
//!
//! Each page is judged alone, by reading the few others that it points at. So any range of pages can be checked by
//! itself, in constant memory. Only indexes are compared with their table by sums, which the reports carry.

mod entries;
mod file;
mod frame;
mod links;
mod parts;
mod records;
mod rules;
mod run;
mod segments;
mod undo;
mod unique;

pub use parts::CheckPart;
pub(super) use parts::{check_part, check_parts};
pub use rules::RULES;
pub(super) use rules::*;

use std::ops::{Range, RangeBounds};

use self::entries::{ChangeBufferBitmap, Comparison};
use self::parts::Claims;
use self::run::{Opened, Run};
use super::layout::{FileHeader, IndexView, Locations, Packing, PageType};
use super::space::{OffPageReader, Space};
use super::table::Tablespace;
use crate::describe::offset_of;
use crate::file::within;
use crate::page::decode_with;
use crate::{PageNumber, Report, Result, Rule, Source};

/// The check of one page after another.
struct Checker<'a, S> {
    space: &'a Space<S>,
    /// The same tablespace, with the plans of its indexes.
    file: &'a Tablespace<S>,
    claims: &'a Claims,
    report: Report,
    /// The page being judged.
    number: PageNumber,
    /// How many more bytes of off-page values can be followed before some must have been followed twice.
    off_page_budget: u64,
    /// How many pages have been judged.
    judged: u64,
    comparisons: Vec<Comparison<'a>>,
    change_buffer: ChangeBufferBitmap,
}

pub(crate) fn check_pages(file: &Tablespace<impl Source>, range: impl RangeBounds<u32>) -> Result<Report> {
    file.space.verify_supported()?;
    let (range, claims) = (within(range, file.space.whole_pages()), Claims::default());
    let mut checker = Checker::new(file, &claims);
    if range.start == 0 {
        checker.file()?;
    }
    checker.pages(range).map(|()| checker.finish())
}

impl<'a, S: Source> Checker<'a, S> {
    fn new(file: &'a Tablespace<S>, claims: &'a Claims) -> Self {
        let space = &file.space;
        let off_page_budget = OffPageReader::new(space).capacity().saturating_mul(2);
        Self {
            space,
            file,
            claims,
            report: Report::new(space.page_size),
            number: PageNumber(0),
            off_page_budget,
            judged: 0,
            comparisons: Comparison::all(file),
            change_buffer: ChangeBufferBitmap::default(),
        }
    }

    fn finish(mut self) -> Report {
        self.report
            .enter(INDEX_ENTRIES, Comparison::into_ledger(self.comparisons, self.judged, self.space.whole_pages()));
        self.report
    }

    fn add(&mut self, rule: Rule, byte: usize, expected: impl std::fmt::Display, found: impl std::fmt::Display) {
        self.report.add(rule, self.number, byte, format_args!("expected {expected}, found {found}"));
    }

    /// Judges the pages in `range` that are not left to their parents.
    fn pages(&mut self, range: Range<u32>) -> Result<()> {
        let (mut run, mut inflated, mut found) = (Run::default(), Vec::new(), Locations::default());
        let (space, claims) = (self.space, self.claims);
        let mut numbers = range.map(PageNumber).filter(|&number| !claims.is_leaf(number));
        while let Some(number) = numbers.next() {
            run.load(space, number, numbers.clone())?;
            self.page(number, &run.open(space, number, &mut inflated)?, &run, &mut found)?;
        }
        Ok(())
    }

    fn page(&mut self, number: PageNumber, opened: &Opened<'_>, run: &Run, found: &mut Locations) -> Result<()> {
        (self.number, self.judged) = (number, self.judged + 1);
        if opened.is_blank() || self.space.is_copy(number) {
            return Ok(());
        }
        match self.frame(opened)? {
            Some(_) if self.space.is_free(number)? => Ok(()),
            Some((header, page)) if header.page_type.is_index(self.space.flags) => {
                self.index_page(&header, &IndexView::new(page)?, run, found)
            }
            Some((header, page)) if opened.packing == Packing::Plain => self.transaction_page(&header, page),
            _ => Ok(()),
        }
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

    fn index_page(
        &mut self,
        header: &FileHeader,
        view: &IndexView<'_>,
        run: &Run,
        found: &mut Locations,
    ) -> Result<()> {
        self.siblings(header, view, run)?;
        if !self.heap_fits(view) {
            return Ok(());
        }
        let plan = self.file.plan_of(view.header.index_id).filter(|_| header.page_type != PageType::RTREE);
        let format = if header.page_type == PageType::SDI {
            Some(&*super::layout::SDI_FORMAT)
        } else {
            plan.map(|plan| &plan.format)
        };
        let has_fields = format.is_some() || view.style == super::layout::Style::Old;
        let located = has_fields.then(|| view.locate_list(view.chain(), format, found));
        // Finding the fields has walked the whole chain, unless it failed or gave up.
        let is_whole = match located {
            Some(Ok(total)) if total <= view.page.len() => {
                self.lists(header, view, found.records.iter().map(|record| (record.origin, record.header)))
            }
            _ => self.can_be_followed(RECORD_CHAIN, view.chain()) && self.lists(header, view, view.chain().flatten()),
        };
        if !is_whole {
            return Ok(());
        }
        let Some(located) = located else {
            if !self.file.indexes.is_empty() {
                self.report.note(format_args!(
                    "the fields of index {} are not known, so they are not checked",
                    view.header.index_id
                ));
            }
            return Ok(());
        };
        if !self.fields(view, located, found)? {
            return Ok(());
        }
        if let Some(plan) = plan {
            self.key_order(view, plan, found);
            self.unique_keys(header, view, plan, found);
        }
        match view.header.level {
            0 => self.external_references(view, plan, found).and_then(|()| self.entries(view, found)),
            _ if header.page_type == PageType::RTREE || self.claims.is_parent(self.number) => Ok(()),
            _ => self.children(header, view, plan, found, 0..found.records.len()),
        }
    }
}

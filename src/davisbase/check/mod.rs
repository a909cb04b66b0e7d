//! Validates a file against the format's invariants.

mod links;
mod order;
mod page;
pub(super) mod rules;

pub use rules::RULES;

use super::layout::Page;
use super::read::{Fault, Flaw, Node, Step, Tree};
use crate::file::{Rewritten, Sealed, verify_exists, whole_pages};
use crate::page::Canvas;
use crate::source::read_page;
use crate::{PageNumber, PagedFile, Report, Result, Source};

impl<S> Sealed for Tree<S> {}

impl<S: Source> Tree<S> {
    fn read_whole(&self, number: PageNumber, bytes: &mut Vec<u8>) -> Result<Page> {
        verify_exists(self, number)?;
        let rest = self.size().saturating_sub(number.offset(self.page_size()));
        read_page(self.source(), number, self.page_size(), rest.min(self.page_size() as u64) as usize, bytes)?;
        Page::parse(bytes)
    }
}

impl<S: Source> PagedFile for Tree<S> {
    type Page = Page;

    fn source(&self) -> &dyn Source {
        &self.source
    }

    fn size(&self) -> u64 {
        self.shape.size
    }

    fn page_size(&self) -> usize {
        self.shape.page_size
    }

    fn page(&self, number: PageNumber) -> Result<Page> {
        self.read_whole(number, &mut Vec::new())
    }

    fn rewrite(&self, number: PageNumber, stored: &mut Vec<u8>, canvas: &mut Canvas) -> Result<Rewritten> {
        Rewritten::whole(&self.read_whole(number, stored)?, canvas)
    }

    fn verify_length(&self) -> Result<()> {
        whole_pages(self)?;
        self.verify_no_page_is_lost()
    }

    fn check(&self) -> Result<Report> {
        let mut report = Report::new(self.page_size());
        self.dialect_hint().into_iter().for_each(|hint| report.note(hint));
        if let Err(error) = whole_pages(self) {
            report.add_error(rules::FILE_LENGTH, PageNumber(0), error)?;
        }
        check(self, &mut report)?;
        Ok(report)
    }
}

fn check(tree: &Tree<impl Source>, report: &mut Report) -> Result<()> {
    let mut walk = tree.walk();
    let mut pages = page::Pages::new(tree.shape.page_size);
    let (mut links, mut order) = (links::Links::new(tree.kind()), order::Order::default());
    while let Some(step) = walk.next() {
        match step {
            Ok(Step::Between(slot)) => {
                if let Ok(Some(cell)) = walk.node().cell(slot) {
                    order.meet(walk.node(), &cell, report);
                }
            }
            Ok(step) => {
                let cells = pages.check(walk.node(), report)?;
                if step == Step::Leaf {
                    cells.iter().for_each(|cell| order.meet(walk.node(), cell, report));
                }
                links.reached(&walk, report);
            }
            Err(fault) => {
                links.lose_track(fault.flaw);
                add_fault(fault, report)?;
            }
        }
    }
    links.finish(report);

    let (mut pager, mut node, mut has_strays) = (tree.pager(), Node::default(), false);
    for number in tree.page_numbers().filter(|number| !walk.visited.contains(number.0)) {
        has_strays = true;
        match pager.load(number, &mut node) {
            Ok(()) => links.unreached(&node, pages.check(&node, report)?.len(), report),
            Err(fault) if fault.flaw == Flaw::PageType && node.bytes.iter().all(|&byte| byte == 0) => {
                report.add(rules::UNREACHABLE_PAGE, number, 0, "expected a page of the tree, found only zeros");
            }
            Err(fault) => add_fault(fault, report)?,
        }
    }
    // Keys that ascend throughout are distinct, so a sound file need not remember them.
    if has_strays || !order.ascends() { order::find_duplicates(tree, report) } else { Ok(()) }
}

fn add_fault(Fault { flaw, error }: Fault, report: &mut Report) -> Result<()> {
    let rule = match flaw {
        // The file's length has its finding already.
        Flaw::Cut if error.io().is_none() => return Ok(()),
        Flaw::Cut => rules::FILE_LENGTH,
        Flaw::PageType => rules::PAGE_TYPE,
        Flaw::CellCount => rules::CELL_COUNT,
        Flaw::Offset => rules::CELL_OFFSET,
        Flaw::Bounds => rules::CELL_BOUNDS,
        Flaw::TypeCode => rules::TYPE_CODE,
        Flaw::Child => rules::DANGLING_CHILD,
        Flaw::Revisit => rules::REACHED_TWICE,
        Flaw::Depth => rules::TOO_DEEP,
    };
    report.add_error(rule, PageNumber(0), error)
}

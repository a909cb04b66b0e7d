//! Pages as a walk sees them: a header, and cells that are read on demand.

use std::collections::BTreeSet;
use std::ops::Range;

use super::shape::{Kind, Shape};
use crate::davisbase::layout::{CellOffset, CellView, PageHeader};
use crate::page::decode;
use crate::source::{cut_short, read_page};
use crate::{Error, ErrorKind, PageNumber, Result, Source};

/// What kind of damage stopped a read, for `check` to name the rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    Cut,
    PageType,
    CellCount,
    Offset,
    Bounds,
    TypeCode,
    Child,
    Revisit,
    Depth,
}

#[derive(Debug)]
pub(crate) struct Fault {
    pub(crate) flaw: Flaw,
    pub(crate) error: Error,
}

impl Flaw {
    #[cold]
    pub(super) fn on(self, page: PageNumber, error: Error) -> Fault {
        Fault { flaw: self, error: error.on_page(page) }
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        fault.error
    }
}

/// A page of the file's kind whose offset array fits it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Node {
    pub(crate) number: PageNumber,
    pub(crate) header: PageHeader,
    pub(crate) bytes: Vec<u8>,
}

impl Node {
    pub(crate) fn is_interior(&self) -> bool {
        self.header.page_type.is_interior()
    }

    pub(crate) fn slots(&self) -> Range<usize> {
        0..self.header.cell_count.into()
    }

    /// The cell of `slot`, unless it is deleted.
    #[inline(always)] // It runs for each cell, and a call would slow `rows` and `check`.
    pub(crate) fn cell(&self, slot: usize) -> Result<Option<CellView>, Fault> {
        let offset = self.header.cell_offset(&self.bytes, slot).map_err(|error| Flaw::Offset.on(self.number, error))?;
        let Some(offset) = offset else { return Ok(None) };
        match CellView::at(&self.bytes, offset, self.header.page_type) {
            Ok(CellView { unassigned: Some(code), .. }) => {
                Err(self.fault(Flaw::TypeCode, slot, code.unassigned().at_byte(offset)))
            }
            Ok(cell) => Ok(Some(cell)),
            Err(error) => Err(self.fault(Flaw::Bounds, slot, error)),
        }
    }

    #[cold]
    fn fault(&self, flaw: Flaw, slot: usize, error: Error) -> Fault {
        flaw.on(self.number, error.context(format_args!("cell {slot}")))
    }

    /// The cells that can be read.
    pub(crate) fn cells(&self) -> impl Iterator<Item = CellView> {
        self.slots().filter_map(|slot| self.cell(slot).ok()?)
    }

    /// How many whole cells the offset array lists past its count, if the content starts at one of them.
    ///
    /// An engine leaves these when it adds a cell and does not raise the count, or deletes the newest by lowering it.
    pub(crate) fn uncounted_cells(&self) -> usize {
        let start = usize::from(self.header.content_start);
        let offset = |slot| decode(&self.bytes, PageHeader::slot_position(slot)).map_or(0, |CellOffset(at)| at.into());
        let is_whole = |at: usize| {
            let cell = CellView::at(&self.bytes, at, self.header.page_type);
            cell.is_ok_and(|cell| cell.unassigned.is_none() && cell.verify_payload_size().is_ok())
        };
        let spare = (self.slots().end..).take_while(|&slot| PageHeader::slot_position(slot + 1) <= start);
        let listed = || spare.clone().map(offset).take_while(|&at| at >= start && is_whole(at));
        if !listed().any(|at| at == start) {
            return 0;
        }
        // A delete that shifts the array down leaves its last offset twice.
        let mut seen: BTreeSet<usize> = self.slots().map(offset).collect();
        if listed().all(|at| seen.insert(at)) { listed().count() } else { 0 }
    }

    pub(crate) fn children(&self) -> impl Iterator<Item = PageNumber> {
        let children =
            self.is_interior().then(|| self.cells().filter_map(|cell| cell.left_child).chain(self.header.right));
        children.into_iter().flatten()
    }
}

/// Reads nodes. A system call costs more than a small page does, so it reads ahead while they follow one another.
#[derive(Debug)]
pub(crate) struct Pager<'a, S> {
    source: &'a S,
    pub(super) shape: Shape,
    ahead: Vec<u8>,
    ahead_start: u64,
    previous: PageNumber,
    /// How many reads in a row went to the next page or the one after.
    streak: usize,
}

impl<'a, S: Source> Pager<'a, S> {
    const AHEAD: usize = 1 << 15;

    pub(super) fn new(source: &'a S, shape: Shape) -> Self {
        Self { source, shape, ahead: Vec::new(), ahead_start: 0, previous: PageNumber(u32::MAX), streak: 0 }
    }

    /// Makes `node` the page `number`, or as much of it as the file has. Its bytes are there even if it is no node.
    pub(crate) fn load(&mut self, number: PageNumber, node: &mut Node) -> Result<(), Fault> {
        let shape = self.shape;
        (node.number, node.header) = (number, PageHeader::default());
        self.read(number, &mut node.bytes).map_err(|error| Flaw::Cut.on(number, error))?;
        let cut =
            || Flaw::Cut.on(number, cut_short(number.offset(shape.page_size) + shape.page_size as u64, shape.size));
        let header: PageHeader = decode(&node.bytes, 0).map_err(|_| cut())?;
        match Kind::of(header.page_type) {
            None => return Err(Flaw::PageType.on(number, header.page_type.unknown())),
            Some(kind) if kind != shape.kind => {
                let error = Error::expected(
                    format_args!("{} pages only", shape.kind),
                    format_args!("type {:?}", header.page_type),
                );
                return Err(Flaw::PageType.on(number, error.at_byte(0)));
            }
            Some(_) => header.verify_count(shape.page_size).map_err(|error| Flaw::CellCount.on(number, error))?,
        }
        header.verify_count(node.bytes.len()).map_err(|_| cut())?;
        node.header = header;
        Ok(())
    }

    /// Like `load`, for a caller who passes over damage: only a failure to read is an error.
    pub(crate) fn try_load(&mut self, number: PageNumber, node: &mut Node) -> Result<bool> {
        match self.load(number, node) {
            Err(fault) if fault.error.kind() == ErrorKind::Io => Err(fault.error),
            loaded => Ok(loaded.is_ok()),
        }
    }

    /// Visits every page that is a node, in the order of the file.
    pub(crate) fn scan(mut self, mut visit: impl FnMut(&Node)) -> Result<()> {
        let mut node = Node::default();
        for number in (0..self.shape.count_pages()).map(PageNumber) {
            if self.try_load(number, &mut node)? {
                visit(&node);
            }
        }
        Ok(())
    }

    fn read(&mut self, number: PageNumber, bytes: &mut Vec<u8>) -> Result<()> {
        let (source, shape) = (self.source, self.shape);
        let start = number.offset(shape.page_size);
        let available = |wanted: usize| shape.size.saturating_sub(start).min(wanted as u64) as usize;
        let is_near = number.0.abs_diff(self.previous.0) <= 2;
        (self.previous, self.streak) = (number, if is_near { self.streak + 1 } else { self.streak / 2 });

        if !(self.ahead_start..self.ahead_start + self.ahead.len() as u64).contains(&start) {
            if !is_near || self.streak < 4 || shape.page_size >= Self::AHEAD {
                return read_page(source, number, shape.page_size, available(shape.page_size), bytes);
            }
            self.ahead_start = start;
            let read = read_page(source, number, shape.page_size, available(Self::AHEAD), &mut self.ahead);
            read.inspect_err(|_| self.ahead.clear())?;
        }
        bytes.clear();
        bytes.extend_from_slice(&self.ahead[(start - self.ahead_start) as usize..][..available(shape.page_size)]);
        Ok(())
    }
}

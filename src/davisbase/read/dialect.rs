//! Other editions of the format, told apart so that they are refused and never misread.

use std::io::Cursor;

use binrw::BinRead;

use super::shape::{Kind, PAGE_SIZES};
use crate::davisbase::layout::{CellOffset, CellView, OlderHeader, PageHeader, PageType};
use crate::describe::size;
use crate::page::decode;
use crate::{Error, PageNumber, Result};

/// The page size of every file of another edition that is known.
const PAGE_SIZE: usize = PAGE_SIZES[0];
/// How much of a file's start it takes to tell.
pub(super) const EVIDENCE: usize = 2 * PAGE_SIZE;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Dialect {
    name: &'static str,
    difference: &'static str,
}

impl Dialect {
    const H8: Self = Self { name: "h8", difference: "an 8-byte page header and other type codes" };
    const H9: Self = Self { name: "h9", difference: "a 9-byte page header and other type codes" };
    const H12: Self = Self { name: "h12", difference: "a 12-byte page header and other type codes" };
    const LITTLE_ENDIAN: Self = Self { name: "h16-le", difference: "little-endian numbers" };
    const SHORT_LINKS: Self = Self { name: "h16-2023", difference: "2-byte page numbers in the header" };
    const ABSOLUTE: Self = Self { name: "h16-abs", difference: "offsets from the start of the file" };
    const BODY: Self = Self { name: "h16-body", difference: "payload sizes of the values alone, and times in seconds" };

    /// Refuses the dialect, unless its one sign is also a common bug, which each cell's own error then reports.
    pub(super) fn verify_readable(self) -> Result<()> {
        if self == Self::BODY {
            return Ok(());
        }
        let Self { name, difference } = self;
        Err(Error::unsupported(format_args!("the DavisBase dialect {name}, with {difference}, is not supported")))
    }

    pub(super) fn hint(self) -> String {
        let Self { name, difference } = self;
        format!("the file resembles the DavisBase dialect {name}, with {difference}; if it is one, values are misread")
    }
}

impl OlderHeader {
    fn is_plausible(&self) -> bool {
        let is_link = |link: i32| (-1..=u16::MAX.into()).contains(&link);
        let is_offset = |offset: u16| (size::<PageHeader>()..=1 << 15).contains(&offset.into());
        let has_content = match self.cell_count {
            // An empty page's content starts at its end, at its last byte, or at 0.
            0 if self.content_start == 0 => self.right == -1,
            0 => PAGE_SIZES.iter().any(|size| (size - 1..=*size).contains(&self.content_start.into())),
            _ => is_offset(self.content_start) && is_offset(self.first_offset),
        };
        self.count_high.unwrap_or(0) == 0 && has_content && is_link(self.right) && self.parent.is_none_or(is_link)
    }
}

/// The dialect that the first header gives away, in a file of `file_size` bytes.
pub(super) fn by_header(start: &[u8], file_size: u64) -> Option<Dialect> {
    let header: PageHeader = decode(start, 0).ok()?;
    Kind::of(header.page_type)?;
    let older = |wide_count, has_parent| {
        let read = OlderHeader::read_args(&mut Cursor::new(&start[size::<PageType>()..]), (wide_count, has_parent));
        read.ok().filter(OlderHeader::is_plausible)
    };
    let first_offset = decode::<CellOffset>(start, PageHeader::slot_position(0)).map_or(0, |offset| offset.0.0);
    let holds = |count: u16, content_start: u16, first_offset: u16| {
        let end = if count == 0 { content_start } else { first_offset };
        let is_tidy = if count == 0 { PAGE_SIZES.contains(&end.into()) } else { content_start <= end };
        is_tidy && PageHeader::slot_position(count.into()) <= content_start.into() && u64::from(end) <= file_size
    };
    let (count, content_start) = (header.cell_count, header.content_start.0);
    if holds(count, content_start, first_offset) {
        // A parent of two bytes and two unused ones read as a multiple of 65536.
        let is_short = |parent: PageNumber| parent.0 as u16 == 0 && parent.offset(PAGE_SIZE) > file_size;
        return header.parent.is_some_and(is_short).then_some(Dialect::SHORT_LINKS);
    }
    // A content start and a sibling of 0 make some counts of cells read as an empty page of h9.
    let has_first_cell = || {
        usize::from(first_offset) >= PageHeader::slot_position(count.into())
            && CellView::at(start, first_offset.into(), header.page_type)
                .is_ok_and(|cell| cell.unassigned.is_none() && cell.verify_payload_size().is_ok())
    };
    match (older(false, false), older(false, true), older(true, false)) {
        (Some(_), ..) => Some(Dialect::H8),
        (_, Some(_), _) => Some(Dialect::H12),
        (.., Some(wide)) if (wide.cell_count > 0 || wide.content_start > 0) && !has_first_cell() => Some(Dialect::H9),
        _ => {
            let swapped = holds(count.swap_bytes(), content_start.swap_bytes(), first_offset.swap_bytes());
            (swapped && header.unused == 0 && count as u8 == 0).then_some(Dialect::LITTLE_ENDIAN)
        }
    }
}

/// The dialect that has this format's header, and that only the cells of the first pages give away.
pub(super) fn by_cells(start: &[u8]) -> Option<Dialect> {
    let (first, second) = start.split_at(start.len().min(PAGE_SIZE));
    let header = decode::<PageHeader>(first, 0).ok().filter(|header| header.verify_count(first.len()).is_ok())?;
    if header.page_type == PageType::TABLE_LEAF && all_cells(first, 0, &header, counts_values_alone) {
        return Some(Dialect::BODY);
    }
    let next = decode::<PageHeader>(second, 0).ok().filter(|next| next.verify_count(second.len()).is_ok())?;
    let is_absolute = usize::from(header.content_start) <= PAGE_SIZE
        && Kind::of(next.page_type).is_some()
        && (PAGE_SIZE..=EVIDENCE).contains(&next.content_start.into())
        && all_cells(start, PAGE_SIZE, &next, |cell| cell.start > PAGE_SIZE);
    is_absolute.then_some(Dialect::ABSOLUTE)
}

fn counts_values_alone(cell: CellView) -> bool {
    cell.payload_size.map(usize::from) == Some(cell.end - cell.values_start())
}

/// Whether the page at `page_start` has cells, and each passes `test` when its offset counts from the start of `bytes`.
fn all_cells(bytes: &[u8], page_start: usize, header: &PageHeader, test: impl Fn(CellView) -> bool) -> bool {
    let offset = |slot| decode::<CellOffset>(bytes, page_start + PageHeader::slot_position(slot)).ok();
    let mut offsets = (0..header.cell_count.into()).filter_map(offset).filter(|offset| offset.0.0 != 0).peekable();
    offsets.peek().is_some() && offsets.all(|at| CellView::at(bytes, at.0.into(), header.page_type).is_ok_and(&test))
}

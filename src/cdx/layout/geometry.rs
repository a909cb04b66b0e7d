//! The division of a file into pages.

use super::node::STANDARD_PAGE_SIZE;
use super::{Branch, Header, IndexHeader, InteriorNode, NodeHeader, NonCompactNode, Pointer, Signature};
use crate::describe::size;
use crate::{Error, PageNumber, Result};

/// How a file is divided into pages, and how its pointers name them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Geometry {
    pub(crate) page_size: usize,
    pub(crate) page_numbers: bool,
    /// False for the older `.idx`, which has its own header and nodes.
    pub(crate) compact: bool,
}

impl Geometry {
    pub(crate) const STANDARD: Self = Self { page_size: STANDARD_PAGE_SIZE, page_numbers: false, compact: true };
    pub(crate) const NON_COMPACT: Self = Self { compact: false, ..Self::STANDARD };
    const LARGEST_PAGE: usize = 8192;

    pub(crate) fn new(page_size: usize, page_numbers: bool) -> Result<Self> {
        let (smallest, largest) = (Self::STANDARD.page_size, Self::LARGEST_PAGE);
        if !page_size.is_power_of_two() || !(smallest..=largest).contains(&page_size) {
            let expected = format_args!("a page size that is a power of two from {smallest} to {largest}");
            return Err(Error::usage(format_args!("expected {expected}, found {page_size}")));
        }
        Ok(Self { page_size, page_numbers: page_numbers || page_size > smallest, compact: true })
    }

    /// What the file's first header says, unless the caller knows the page size better.
    pub(crate) fn of(header: &Header, page_size: Option<usize>) -> Result<Self> {
        let stated = if header.is_harbours() { header.page_size.into() } else { Self::STANDARD.page_size };
        Self::new(page_size.unwrap_or(stated), header.is_harbours() && header.signature == Signature::PAGE_NUMBERS)
    }

    pub(crate) fn header_size(self) -> usize {
        if self.compact { self.page_size.max(IndexHeader::SIZE) } else { self.page_size }
    }

    pub(crate) fn header_pages(self) -> u32 {
        (self.header_size() / self.page_size) as u32
    }

    /// An interior node must hold two entries, or no tree would narrow to a root.
    pub(crate) fn longest_key(self) -> usize {
        (self.page_size - NodeHeader::SIZE) / 2 - size::<Branch>()
    }

    /// FoxPro's and Harbour's own limit, where it is below what the page allows.
    pub(crate) fn longest_key_for_engines(self) -> Option<u16> {
        (self.page_size == Self::STANDARD.page_size).then_some(240)
    }

    /// How many children an interior node has room for.
    pub(crate) fn most_children(self, key_length: u16) -> usize {
        match self.compact {
            true => InteriorNode::capacity(key_length, self.page_size),
            false => NonCompactNode::capacity(key_length),
        }
    }

    /// The page that `pointer` names, unless it points into the middle of one.
    pub(crate) fn page(self, pointer: Pointer) -> Option<PageNumber> {
        const UNIT: u32 = Geometry::STANDARD.page_size as u32;
        if self.page_numbers {
            return Some(PageNumber(pointer.0));
        }
        pointer.0.is_multiple_of(UNIT).then_some(PageNumber(pointer.0 / UNIT))
    }

    /// The pointer to a page within [`most_pages`](Self::most_pages).
    pub(crate) fn pointer(self, page: PageNumber) -> Pointer {
        Pointer(if self.page_numbers { page.0 } else { page.offset(self.page_size) as u32 })
    }

    /// Fails unless a node's link on that side leads to its neighbour, or nowhere if it has none.
    pub(crate) fn verify_link(self, side: &str, link: Option<Pointer>, neighbour: Option<PageNumber>) -> Result<()> {
        if link.map(|pointer| self.page(pointer)) == neighbour.map(Some) {
            return Ok(());
        }
        let expected = neighbour.map_or(format!("no {side} sibling"), |page| format!("page {page} as {side} sibling"));
        Err(match link.map(|pointer| (pointer, self.page(pointer))) {
            None => Error::expected(expected, "none"),
            Some((_, Some(page))) => Error::expected(expected, format_args!("page {page}")),
            Some((pointer, None)) => Error::expected(expected, format_args!("the pointer {pointer}")),
        })
    }

    pub(crate) fn most_pages(self) -> u32 {
        if self.page_numbers { u32::MAX } else { u32::MAX / self.page_size as u32 }
    }
}

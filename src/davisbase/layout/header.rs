//! The page header, and the offset array that follows it.

use binrw::binrw;
use macro_rules_attribute::apply;

use crate::describe::{offset_of, size};
use crate::{Error, PageNumber, PageOffset, Result};

codes! {
    /// What a page holds. A file has table pages or index pages, never both.
    pub struct PageType(u8) {
        /// Index entries, each with the child that holds the smaller keys.
        INDEX_INTERIOR = 0x02,
        /// Rowids that separate the children.
        TABLE_INTERIOR = 0x05,
        /// Index entries.
        INDEX_LEAF = 0x0a,
        /// Rows.
        TABLE_LEAF = 0x0d,
    }
}

impl PageType {
    /// Whether the page has children.
    pub fn is_interior(self) -> bool {
        matches!(self, Self::INDEX_INTERIOR | Self::TABLE_INTERIOR)
    }

    pub(crate) fn is_known(self) -> bool {
        self.name().is_some()
    }

    #[cold]
    pub(crate) fn unknown(self) -> Error {
        Error::expected("a page type of 0x02, 0x05, 0x0a or 0x0d", format_args!("{:#04x}", self.0)).at_byte(0)
    }
}

/// The first 16 bytes of every page.
#[apply(fixed)]
#[binrw]
#[brw(big)]
#[derive(Default)]
pub struct PageHeader {
    /// Table or index, leaf or interior.
    pub page_type: PageType,
    /// Zero.
    pub unused: u8,
    /// How many 2-byte offsets follow the header: one for each cell, in key order.
    #[doc(alias = "number of cells")]
    pub cell_count: u16,
    /// Where the lowest cell starts; cells fill the page from its end. Zero stands for the page's end.
    #[doc(alias = "cell content area")]
    pub content_start: PageOffset,
    /// The rightmost child of an interior page, or the next leaf after a leaf. All ones if there is none.
    #[br(map = PageNumber::from_link)]
    #[bw(map = PageNumber::to_link)]
    #[doc(alias("right sibling", "rightmost child"))]
    pub right: Option<PageNumber>,
    /// The page whose child this is. All ones in the root.
    #[br(map = PageNumber::from_link)]
    #[bw(map = PageNumber::to_link)]
    pub parent: Option<PageNumber>,
    /// Zero.
    pub reserved: u16,
}

/// An element of the offset array: where a cell starts, counted from the start of the page.
#[doc(alias("cell pointer", "cell offset array"))]
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct CellOffset(pub PageOffset);

impl PageHeader {
    /// Where the cell content starts on a page of `page_size` bytes: at 65536 only if the page is that large.
    pub fn content_offset(&self, page_size: usize) -> usize {
        match self.content_start {
            PageOffset(0) => page_size,
            start => start.into(),
        }
    }

    /// Where an element of the offset array lies.
    pub(crate) const fn slot_position(slot: usize) -> usize {
        size::<Self>() + slot * size::<CellOffset>()
    }

    pub(crate) fn array_end(&self) -> usize {
        Self::slot_position(self.cell_count.into())
    }

    /// Fails if the offset array is longer than a page.
    #[inline]
    pub(crate) fn verify_count(&self, page_size: usize) -> Result<()> {
        if self.array_end() <= page_size {
            return Ok(());
        }
        let most = page_size.saturating_sub(size::<Self>()) / size::<CellOffset>();
        let expected = format_args!("a cell count of at most {most}, whose offsets would fill the page");
        Err(Error::expected(expected, self.cell_count).at_byte(offset_of::<Self>("cell_count")))
    }

    #[cold]
    pub(super) fn misplaced(&self, slot: usize, offset: usize, page_size: usize) -> Error {
        let (first, last) = (self.array_end(), page_size - 1);
        let place = if offset < first { "inside the header or the offset array" } else { "outside the page" };
        Error::expected(
            format_args!("cell {slot} at an offset from {first} to {last}"),
            format_args!("{offset}, {place}"),
        )
    }
}

/// What follows the page type in the editions up to 2019. It serves to recognise such a file, which is then refused.
#[apply(fixed)]
#[binrw]
#[brw(big)]
#[br(import(wide_count: bool, has_parent: bool))]
pub struct OlderHeader {
    /// The high byte of the number of cells, in the editions that count them in two bytes.
    #[br(if(wide_count))]
    pub count_high: Option<u8>,
    /// The number of cells, or its low byte.
    pub cell_count: u8,
    /// Where the cell content starts.
    pub content_start: u16,
    /// The right sibling or the rightmost child; -1 for none.
    pub right: i32,
    /// The parent, in the editions that store one; -1 for none.
    #[br(if(has_parent))]
    pub parent: Option<i32>,
    /// The offset of the first cell.
    pub first_offset: u16,
}

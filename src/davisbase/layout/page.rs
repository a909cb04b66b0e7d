//! A whole page, losslessly.

use macro_rules_attribute::apply;

use super::{Cell, CellOffset, CellView, PageHeader, PageType};
use crate::page::{Canvas, MAX_PAGE_SIZE, Scanner, decode};
use crate::{Error, ErrorKind, Gap, PageModel, PageOffset, Result};

/// A page: its header, the offset array, the cells, and whatever lies between them.
#[apply(model)]
#[non_exhaustive]
pub struct Page {
    /// How many bytes it fills: the file's page size, unless the file ends inside it.
    pub size: usize,
    /// The header, unless the bytes are too few for one or the page type is unknown.
    pub header: Option<PageHeader>,
    /// The offset array, each element with its cell.
    pub slots: Vec<Slot>,
    /// Deleted cells, stale offsets and whatever could not be read.
    pub gaps: Vec<Gap>,
    /// The first error met in parsing it, if there was one.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub note: Option<String>,
}

/// An element of the offset array, and the cell that it points to.
#[apply(model)]
pub struct Slot {
    /// Where the cell starts. Some engines delete a cell by making this zero.
    pub offset: PageOffset,
    /// The cell, unless it is deleted or cannot be read.
    pub cell: Option<Cell>,
}

impl Page {
    /// Parses `bytes` as one page. Damage is no error, and leaves a [`note`](Self::note); more than 65536 bytes are one.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        if bytes.len() > MAX_PAGE_SIZE {
            return Err(Error::expected(format_args!("a page of at most {MAX_PAGE_SIZE} bytes"), bytes.len()));
        }
        let mut page = Self { size: bytes.len(), header: None, slots: Vec::new(), gaps: Vec::new(), note: None };
        let mut scanner = Scanner::new(bytes);
        if let Err(error) = page.scan(&mut scanner) {
            page.note.get_or_insert(error.to_string());
        }
        page.gaps = scanner.gaps();
        Ok(page)
    }

    fn scan(&mut self, scanner: &mut Scanner<'_>) -> Result<()> {
        let bytes = scanner.page();
        let header: PageHeader = decode(bytes, 0)?;
        let page_type = header.page_type;
        if !page_type.is_known() {
            return Err(page_type.unknown());
        }
        // binrw drops the cause when no form of a value fits, so the view says how far the cell reaches.
        let read_cell = |scanner: &mut Scanner<'_>, at: usize| {
            let cell = scanner.read_with::<Cell>(at, binrw::args! { page_type });
            cell.map_err(|error| CellView::at(bytes, at, page_type).err().unwrap_or(error))
        };
        self.header = Some(scanner.read(0)?);
        header.verify_count(self.size)?;
        let offsets = (0..header.cell_count.into()).map(|slot| scanner.read(PageHeader::slot_position(slot)));
        self.slots =
            offsets.map(|read| read.map(|CellOffset(offset)| Slot { offset, cell: None })).collect::<Result<_>>()?;

        let mut budget = CellBudget::new(self.size);
        for (index, slot) in self.slots.iter_mut().enumerate() {
            match header.cell_offset(bytes, index).and_then(|at| at.map(|at| read_cell(scanner, at)).transpose()) {
                Ok(cell) => slot.cell = cell,
                Err(error) => _ = self.note.get_or_insert_with(|| error.to_string()),
            }
            budget.spend(slot.cell.as_ref().map_or(0, Cell::size))?;
        }
        Ok(())
    }

    /// A page whose `cells`, given in key order, lie side by side from its end downward.
    ///
    /// The header's cell count and content start are computed. Cells that do not fit are [`ErrorKind::PageFull`].
    pub fn pack(size: usize, mut header: PageHeader, cells: impl IntoIterator<Item = Cell>) -> Result<Self> {
        let too_full = || Error::new(ErrorKind::PageFull, format_args!("the cells do not fit a page of {size} bytes"));
        let (mut start, cells) = (size, cells.into_iter());
        let mut slots = Vec::with_capacity(cells.size_hint().0);
        for cell in cells {
            let array_end = PageHeader::slot_position(slots.len() + 1);
            start = start.checked_sub(cell.size()).filter(|&start| start >= array_end).ok_or_else(too_full)?;
            slots.push(Slot { offset: PageOffset(start.try_into().map_err(|_| too_full())?), cell: Some(cell) });
        }
        header.cell_count = slots.len().try_into().map_err(|_| too_full())?;
        header.content_start = PageOffset((start % MAX_PAGE_SIZE) as u16);
        Ok(Self { size, header: Some(header), slots, gaps: Vec::new(), note: None })
    }

    /// Lays the cells out afresh, as [`pack`](Self::pack) does, after one has changed its size. Deleted cells and stale
    /// bytes go. If the cells do not fit, or the page has a [`note`](Self::note), it is an error and nothing changes.
    pub fn repack(&mut self) -> Result<()> {
        let (Some(header), None) = (self.header, &self.note) else {
            return Err(Error::damaged("the page could not be read whole, so repacking would lose cells"));
        };
        Self::pack(self.size, header, self.cells().cloned()).map(|page| *self = page)
    }

    /// The cells that are present, in the order of the offset array.
    pub fn cells(&self) -> impl Iterator<Item = &Cell> {
        self.slots.iter().filter_map(|slot| slot.cell.as_ref())
    }
}

impl PageModel for Page {
    fn size(&self) -> usize {
        self.size
    }

    fn kind(&self) -> &'static str {
        match self.header.map(|header| header.page_type) {
            Some(PageType::TABLE_LEAF) => "table leaf",
            Some(PageType::TABLE_INTERIOR) => "table interior",
            Some(PageType::INDEX_LEAF) => "index leaf",
            Some(PageType::INDEX_INTERIOR) => "index interior",
            _ => "unknown",
        }
    }

    fn record_count(&self) -> usize {
        self.cells().count()
    }

    fn note(&self) -> Option<&str> {
        self.note.as_deref()
    }

    fn paint(&self, canvas: &mut Canvas) -> Result<()> {
        canvas.gaps(&self.gaps)?;
        if let Some(header) = &self.header {
            canvas.put(0, "header", header)?;
        }
        for (index, Slot { offset, .. }) in self.slots.iter().enumerate() {
            canvas.put(PageHeader::slot_position(index), format_args!("offsets[{index}]"), &CellOffset(*offset))?;
        }
        for (index, Slot { offset, cell }) in self.slots.iter().enumerate() {
            if let Some(cell) = cell {
                canvas.put((*offset).into(), format_args!("cells[{index}]"), cell)?;
            }
        }
        Ok(())
    }
}

/// Bounds what one page can yield: thousands of offsets to one large cell would blow it up as many times.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct CellBudget(usize);

impl CellBudget {
    pub(crate) fn new(page_size: usize) -> Self {
        Self(2 * page_size)
    }

    #[inline]
    pub(crate) fn spend(&mut self, cell_size: usize) -> Result<()> {
        let overdrawn =
            || Error::damaged("the cells overlap to more than twice the page's size; the rest are not read");
        self.0 = self.0.checked_sub(cell_size).ok_or_else(overdrawn)?;
        Ok(())
    }
}

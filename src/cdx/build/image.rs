//! A file under construction.

use crate::cdx::layout::{Content, Geometry};
use crate::page::Canvas;
use crate::{Error, PageNumber, Result};

/// The bytes of a file, whose pages can be painted in any order.
#[derive(Debug)]
pub(in crate::cdx) struct Image {
    pub(in crate::cdx) geometry: Geometry,
    pub(in crate::cdx) bytes: Vec<u8>,
    canvas: Canvas,
}

impl Image {
    pub(in crate::cdx) fn new(geometry: Geometry) -> Self {
        Self { geometry, bytes: Vec::new(), canvas: Canvas::default() }
    }

    /// Adds pages of zeros, and names the first.
    pub(in crate::cdx) fn allocate(&mut self, count: u32) -> Result<PageNumber> {
        let Geometry { page_size, .. } = self.geometry;
        let first = (self.bytes.len() / page_size) as u32;
        if count > self.geometry.most_pages() - first {
            return Err(Error::value("the index outgrows its pointers: make them page numbers, or the pages larger"));
        }
        self.bytes.resize((first + count) as usize * page_size, 0);
        Ok(PageNumber(first))
    }

    pub(in crate::cdx) fn paint(&mut self, page: PageNumber, content: &Content) -> Result<()> {
        let Geometry { page_size, .. } = self.geometry;
        let size = if matches!(content, Content::Header { .. }) { self.geometry.header_size() } else { page_size };
        let painted = self.canvas.render(size, |canvas| content.paint(canvas, size))?;
        self.bytes[page.offset(page_size) as usize..][..size].copy_from_slice(painted);
        Ok(())
    }
}

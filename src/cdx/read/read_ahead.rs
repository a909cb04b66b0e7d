//! Saves reads in a walk, whose next page often follows the last.

use super::IndexFile;
use crate::source::read_page;
use crate::{PageNumber, Result, Source};

/// A run of pages that was read at once.
#[derive(Debug, Default)]
pub(in crate::cdx) struct ReadAhead {
    /// The page that was asked for last.
    latest: PageNumber,
    first: PageNumber,
    bytes: Vec<u8>,
}

impl ReadAhead {
    const SIZE: u64 = 32 << 10;

    /// Like `read`, for a walk of a whole tree.
    pub(in crate::cdx) fn read_next<S: Source>(
        &mut self,
        file: &IndexFile<S>,
        page: PageNumber,
        node: &mut Vec<u8>,
    ) -> Result<()> {
        let before = std::mem::replace(&mut self.latest, page);
        self.read(file, page, page.0.wrapping_sub(before.0) == 1, node)
    }

    /// Makes `node` a page of the file. If it `follows` the page before, those after it are likely to be next.
    pub(super) fn read<S: Source>(
        &mut self,
        file: &IndexFile<S>,
        page: PageNumber,
        follows: bool,
        node: &mut Vec<u8>,
    ) -> Result<()> {
        let page_size = file.geometry.page_size;
        if follows && self.get(page, page_size).is_none() {
            let length = file.size.saturating_sub(page.offset(page_size)).min(Self::SIZE) as usize;
            self.first = page;
            read_page(&file.source, page, page_size, length, &mut self.bytes).inspect_err(|_| self.bytes.clear())?;
        }
        match self.get(page, page_size) {
            Some(bytes) => bytes.clone_into(node),
            None => read_page(&file.source, page, page_size, page_size, node)?,
        }
        Ok(())
    }

    fn get(&self, page: PageNumber, page_size: usize) -> Option<&[u8]> {
        self.bytes.get((page.0.checked_sub(self.first.0)? as usize).checked_mul(page_size)?..)?.get(..page_size)
    }
}

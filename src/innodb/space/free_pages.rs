//! Which pages the extent descriptors count as free.

use std::sync::OnceLock;

use super::Space;
use crate::innodb::layout::{BODY, DescriptorPage, FileHeader};
use crate::page::decode_with;
use crate::{ErrorKind, PageNumber, Result, Source};

/// For each descriptor page that has been read, a bit for each page that it counts as free.
#[derive(Debug)]
pub(super) struct FreePages(Vec<OnceLock<Vec<u64>>>);

impl FreePages {
    pub(super) fn unread(size: u64, page_size: usize) -> Self {
        let descriptor_pages = (size / page_size as u64).min(u32::MAX.into()).div_ceil(page_size as u64);
        Self(vec![OnceLock::new(); descriptor_pages as usize])
    }
}

impl<S: Source + ?Sized> Space<S> {
    /// Whether the extent descriptors count the page as unused.
    pub(crate) fn is_free(&self, number: PageNumber) -> Result<bool> {
        let (group, index) = (number.0 as usize / self.page_size, number.0 as usize % self.page_size);
        let Some(cached) = self.free_pages.0.get(group) else { return Ok(true) };
        let bits = match cached.get() {
            Some(bits) => bits,
            None => self.free_bits(PageNumber(number.0 - index as u32)).map(|bits| cached.get_or_init(|| bits))?,
        };
        Ok(bits[index / 64] >> (index % 64) & 1 != 0)
    }

    /// Whether the page is free by descriptors that are no older than it is. Older ones cannot know of its last use.
    pub(super) fn was_freed(&self, page: &FileHeader) -> bool {
        let descriptors = PageNumber(page.page_number.0 - page.page_number.0 % self.page_size as u32);
        self.is_free(page.page_number).unwrap_or(true)
            && self.read(descriptors, &mut Vec::new()).map_or(true, |descriptors| descriptors.lsn >= page.lsn)
    }

    /// A descriptor page that is foreign or cannot be inflated hides no page, so all of its pages count as used.
    fn free_bits(&self, descriptors: PageNumber) -> Result<Vec<u64>> {
        let (mut page, mut bits) = (Vec::new(), vec![0; self.page_size / 64]);
        match self.read(descriptors, &mut page) {
            Err(error) if error.kind() == ErrorKind::Io => return Err(error),
            Err(_) => return Ok(bits),
            Ok(header) if self.is_foreign(&header) => return Ok(bits),
            Ok(_) => {}
        }
        let (count, extent_pages) = (self.geometry.descriptors_per_page(), self.geometry.extent_pages());
        let (body, _): (DescriptorPage, _) = decode_with(&page, BODY, (count, extent_pages))?;
        let states = body.extents.iter().flat_map(|extent| (0..extent_pages).map(|index| extent.is_free(index)));
        states.enumerate().for_each(|(index, free)| bits[index / 64] |= u64::from(free) << (index % 64));
        Ok(bits)
    }
}

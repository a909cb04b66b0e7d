//! Adjacent pages, read with one call.

use crate::bytes::trim_end;
use crate::innodb::layout::{FileHeader, Packing};
use crate::innodb::space::Space;
use crate::source::read_page;
use crate::{PageNumber, Result, Source};

/// Enough to make the call's cost small, and little enough to stay in the processor's cache until it is judged.
const RUN_SIZE: usize = 256 << 10;

#[derive(Default)]
pub(super) struct Run {
    first: PageNumber,
    pages: usize,
    page_size: usize,
    /// It never shrinks, since growing it again would clear it first.
    bytes: Vec<u8>,
}

/// A page as it is stored, and as readers see it.
pub(super) struct Opened<'a> {
    pub(super) stored: &'a [u8],
    pub(super) stored_header: FileHeader,
    pub(super) packing: Packing,
    pub(super) ordinary: Result<(FileHeader, &'a [u8])>,
}

impl Opened<'_> {
    pub(super) fn is_blank(&self) -> bool {
        self.stored_header.lsn == 0 && trim_end(self.stored, 0).is_empty()
    }
}

impl Run {
    /// Unless it holds `first` already, reads that page and those `wanted` next that follow it in the file.
    pub(super) fn load<S: Source>(
        &mut self,
        space: &Space<S>,
        first: PageNumber,
        wanted: impl Iterator<Item = PageNumber>,
    ) -> Result<()> {
        if self.stored(first).is_some() {
            return Ok(());
        }
        let following = (first.0..space.whole_pages()).skip(1).take(RUN_SIZE / space.page_size - 1);
        let pages = 1 + following.zip(wanted).take_while(|&(next, wanted)| next == wanted.0).count();
        (self.first, self.pages, self.page_size) = (first, pages, space.page_size);
        match self.bytes.get_mut(..pages * space.page_size) {
            Some(room) => Ok(space.source.read_exact_at(first.offset(space.page_size), room)?),
            None => read_page(&space.source, first, space.page_size, pages * space.page_size, &mut self.bytes),
        }
    }

    pub(super) fn stored(&self, number: PageNumber) -> Option<&[u8]> {
        let index = number.0.checked_sub(self.first.0)? as usize;
        (index < self.pages).then(|| &self.bytes[index * self.page_size..][..self.page_size])
    }

    /// A page that has been loaded. If it must be inflated, that is done into `inflated`.
    pub(super) fn open<'a, S>(
        &'a self,
        space: &Space<S>,
        number: PageNumber,
        inflated: &'a mut Vec<u8>,
    ) -> Result<Opened<'a>> {
        let stored = self.stored(number).unwrap_or_default();
        let stored_header = FileHeader::of(stored, space.flags)?;
        let packing = Packing::of(&stored_header, space.flags);
        let ordinary = match packing.needs_inflating() {
            true => packing
                .inflate(stored, space.flags, inflated)
                .and_then(|()| Ok((FileHeader::of(inflated, space.flags)?, &inflated[..]))),
            false => Ok((stored_header, stored)),
        };
        Ok(Opened { stored, stored_header, packing, ordinary })
    }
}

//! The pages that a scan found of one tablespace, put back in their places.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::sync::Arc;

use super::identity::{Identity, SpaceKind};
use crate::innodb::layout::{FileHeader, Geometry, IndexHeader, PageType, SYSTEM_SPACE_ID, SpaceFlags};
use crate::{Error, PageNumber, Result, Source};

/// One page, and where it lies.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Found {
    pub(crate) offset: u64,
    /// The flags by which it is whole.
    pub(crate) flags: SpaceFlags,
    pub(crate) header: FileHeader,
    /// Its index header, if its type is that of an index page.
    pub(crate) index: Option<IndexHeader>,
    pub(crate) is_sealed: bool,
    /// Whether there are signs of a newer copy, which is damaged.
    pub(crate) is_outdated: bool,
}

impl Found {
    /// Only a root names its segments.
    pub(super) fn is_root(&self) -> bool {
        self.index.is_some_and(|index| index.top_segment != Default::default())
    }

    pub(super) fn outdated(&self) -> Option<Error> {
        self.is_outdated.then(|| outdated(self.header.page_number))
    }

    pub(crate) fn is_leaf_of(&self, index_id: u64) -> bool {
        self.index.is_some_and(|index| (index.index_id, index.level) == (index_id, 0))
    }
}

pub(super) fn outdated(page: PageNumber) -> Error {
    Error::damaged("its newest copy is damaged, and only an older one was found").on_page(page)
}

/// The newest copy of each page.
pub(crate) type Pages = BTreeMap<PageNumber, Found>;

/// The pages that a [`Scan`](crate::innodb::Scan) found of one tablespace, as if they were its file. The others read as zeros.
#[derive(Debug)]
pub struct FoundPages<S = File> {
    source: Arc<S>,
    pages: Arc<Pages>,
    page_size: usize,
}

impl<S: Source> Source for FoundPages<S> {
    fn size(&self) -> io::Result<u64> {
        Ok(self.pages.keys().next_back().map_or(0, |last| last.offset(self.page_size) + self.page_size as u64))
    }

    fn read_exact_at(&self, mut offset: u64, mut buffer: &mut [u8]) -> io::Result<()> {
        while !buffer.is_empty() {
            let (number, within) = (offset / self.page_size as u64, offset % self.page_size as u64);
            let (piece, rest) = buffer.split_at_mut(buffer.len().min(self.page_size - within as usize));
            piece.fill(0);
            if let Some(found) = number.try_into().ok().and_then(|number| self.pages.get(&PageNumber(number))) {
                let start = found.offset + within;
                // A compressed page at the source's end may lack its hole.
                let length = self.source.size()?.saturating_sub(start).min(piece.len() as u64);
                self.source.read_exact_at(start, &mut piece[..length as usize])?;
            }
            (offset, buffer) = (offset + piece.len() as u64, rest);
        }
        Ok(())
    }
}

impl<S: Source> FoundPages<S> {
    pub(super) fn new(source: &Arc<S>, pages: &Arc<Pages>) -> Result<Self> {
        let page_size = first_of(pages)?.flags.size_on_disk();
        Ok(Self { source: Arc::clone(source), pages: Arc::clone(pages), page_size })
    }

    pub(super) fn identity(&self) -> Result<Identity> {
        // Told of no end, it takes no missing page for a sign of further files.
        let stated = self.pages.contains_key(&PageNumber(0)).then(|| Identity::of(self, u64::MAX, None).ok()).flatten();
        if let Some(stated) = stated.filter(|stated| stated.geometry.page_size == self.page_size) {
            return Ok(stated);
        }
        let first = first_of(&self.pages)?;
        let flags = likely_flags(&self.pages, first.flags);
        let geometry = Geometry::of(flags, self.page_size).ok_or_else(|| Error::damaged("no page has that size"))?;
        let kind = if first.header.space_id == SYSTEM_SPACE_ID { SpaceKind::System } else { SpaceKind::Table };
        let (id, doublewrite) = (Some(first.header.space_id), Vec::new());
        Ok(Identity { id, geometry, flags, header: None, kind, doublewrite, unsupported: None, was_encrypted: false })
    }
}

fn first_of(pages: &Pages) -> Result<&Found> {
    pages.values().next().ok_or_else(|| Error::damaged("no page was found"))
}

/// Without page 0: a compressed page tells the algorithm, and only MySQL 8 has a dictionary or large objects.
fn likely_flags(pages: &Pages, plain: SpaceFlags) -> SpaceFlags {
    let flags = pages.values().map(|found| found.flags).max_by_key(|flags| flags.bits()).unwrap_or(plain);
    let only_mysql_8 = [PageType::SDI, PageType::LOB_FIRST, PageType::ZIP_LOB_FIRST];
    match flags {
        SpaceFlags::MySql(flags) if pages.values().any(|found| only_mysql_8.contains(&found.header.page_type)) => {
            SpaceFlags::MySql(flags.with_sdi(true))
        }
        other => other,
    }
}

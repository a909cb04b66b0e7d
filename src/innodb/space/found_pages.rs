//! The pages that a scan found of one tablespace, put back in their places.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::sync::Arc;

use super::file::Tablespace;
use super::identity::{Identity, SpaceKind};
use super::roots::Tree;
use crate::innodb::layout::{Geometry, PageType, SYSTEM_SPACE_ID, SpaceFlags};
use crate::innodb::recover::Found;
use crate::{Error, PageNumber, Result, Source};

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

impl<S: Source> Tablespace<FoundPages<S>> {
    /// The tablespace of these pages, which all have the same id and size.
    pub(crate) fn of_found(source: &Arc<S>, pages: &Arc<Pages>) -> Result<Self> {
        let first = pages.values().next().ok_or_else(|| Error::damaged("no page was found"))?;
        let (page_size, is_system) = (first.flags.size_on_disk(), first.header.space_id == SYSTEM_SPACE_ID);
        let source = FoundPages { source: Arc::clone(source), pages: Arc::clone(pages), page_size };
        let size = source.size()?;
        // Told of no end, it takes no missing page for a sign of further files.
        let stated = pages.contains_key(&PageNumber(0)).then(|| Identity::of(&source, u64::MAX, None).ok()).flatten();
        let identity = match stated.filter(|stated| stated.geometry.page_size == page_size) {
            Some(stated) => stated,
            None => {
                let flags = likely_flags(pages, first.flags);
                let geometry = Geometry::of(flags, page_size).ok_or_else(|| Error::damaged("no page has that size"))?;
                let kind = if is_system { SpaceKind::System } else { SpaceKind::Table };
                Identity { geometry, flags, header: None, kind, doublewrite: Vec::new(), unsupported: None }
            }
        };
        let mut space = Self::identified(source, size, identity);
        space.found = Some(Arc::clone(pages));
        Ok(space)
    }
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

impl<S: Source> Tablespace<S> {
    /// The index pages among those found, index by index.
    pub(crate) fn found_indexes<'p>(&self, pages: &'p Pages) -> BTreeMap<u64, Vec<&'p Found>> {
        let mut indexes = BTreeMap::<_, Vec<_>>::new();
        for found in pages.values().filter(|found| found.header.page_type.is_index(self.flags)) {
            found.index.inspect(|index| indexes.entry(index.index_id).or_default().push(found));
        }
        indexes
    }

    /// The trees of which pages were found. One whose root was not has [`Tree::LOST_ROOT`].
    pub(crate) fn found_trees(&self, pages: &Pages) -> Vec<Tree> {
        let tree = |own: Vec<&Found>| {
            let root = own.iter().filter(|found| found.is_root()).max_by_key(|found| found.header.lsn);
            let any = root.or(own.first())?;
            Some(Tree::new(
                root.map_or(Tree::LOST_ROOT, |root| root.header.page_number),
                any.header.page_type,
                &any.index?,
            ))
        };
        self.found_indexes(pages).into_values().filter_map(tree).collect()
    }

    /// Whether the page is free, if a descriptor that is no older than the page was found to say so.
    pub(crate) fn found_free(&self, pages: &Pages, found: &Found) -> Option<bool> {
        let number = found.header.page_number;
        let descriptors = pages.get(&PageNumber(number.0 - number.0 % self.page_size as u32))?;
        let is_free = self.is_free(number).ok().filter(|_| descriptors.is_sealed)?;
        (!is_free || descriptors.header.lsn >= found.header.lsn).then_some(is_free)
    }
}

impl Found {
    /// Only a root names its segments.
    pub(crate) fn is_root(&self) -> bool {
        self.index.is_some_and(|index| index.top_segment != Default::default())
    }

    pub(crate) fn is_leaf_of(&self, index_id: u64) -> bool {
        self.index.is_some_and(|index| (index.index_id, index.level) == (index_id, 0))
    }
}

//! An open tablespace: its identity, pages, roots, leaves and off-page values. It knows no schema.

mod found_pages;
mod free_pages;
mod identity;
mod inventory;
mod leaves;
mod off_page;
mod roots;
mod salvage;
mod scanned;
mod stored_key;
mod stored_page;
mod tree;
mod walk;

pub use self::found_pages::FoundPages;
pub(crate) use self::found_pages::{Found, Pages};
pub use self::identity::{SpaceKind, recognizes};
pub(crate) use self::off_page::{Custody, OffPageReader};
pub(crate) use self::salvage::Salvage;
pub(crate) use self::scanned::Scanned;
pub(crate) use self::stored_key::{KeyOrder, StoredKey};
pub(crate) use self::stored_page::{not_supported, verify_and_inflate};
pub(crate) use self::tree::{Tree, contradiction, in_link_order};
pub(crate) use self::walk::{Child, TreeWalk, stale, verify_links};
use std::fs::File;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use self::free_pages::FreePages;
use self::identity::Identity;
use self::inventory::Inventory;
use self::stored_page::inflate_in_place;
use crate::innodb::layout::{FileHeader, Geometry, IndexView, SpaceFlags, SpaceHeader};
use crate::source::{cut_short, read_page};
use crate::{Error, PageNumber, Result, Source};

/// The pages of one tablespace, from its file or from a scan.
#[derive(Debug)]
pub(crate) struct Space<S: ?Sized = File> {
    /// The id that each of its pages must have. `None` if too few of the first pages are whole to tell.
    pub(crate) id: Option<u32>,
    /// Whether MariaDB has encrypted it at some time, and so has rewritten pages that did not change.
    was_encrypted: bool,
    pub(crate) size: u64,
    /// The size of a page on disk.
    pub(crate) page_size: usize,
    pub(crate) flags: SpaceFlags,
    /// `None` if page 0 is damaged.
    pub(crate) header: Option<SpaceHeader>,
    pub(crate) unsupported: Option<&'static str>,
    pub(crate) kind: SpaceKind,
    /// Set if pages are read although their checksums fail.
    pub(crate) salvage: Option<Salvage>,
    pub(crate) geometry: Geometry,
    /// The extents that hold copies of other pages.
    doublewrite: Vec<Range<u32>>,
    free_pages: FreePages,
    inventory: Inventory,
    /// Last, so that a `Space<S>` coerces to a `Space<dyn Source>`.
    pub(crate) source: S,
}

impl Space {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        Self::new(crate::source::open(path)?, None)
    }
}

impl<S: Source> Space<S> {
    /// `page_size` is the size on disk, if the caller knows better than the file.
    pub(crate) fn new(source: S, page_size: Option<usize>) -> Result<Self> {
        let size = source.size()?;
        let identity = Identity::of(&source, size, page_size)?;
        Ok(Self::identified(source, size, identity, Inventory::File))
    }

    fn identified(source: S, size: u64, identity: Identity, inventory: Inventory) -> Self {
        let Identity { id, was_encrypted, geometry, flags, header, kind, doublewrite, unsupported } = identity;
        let (page_size, salvage) = (geometry.page_size, None);
        let free_pages = FreePages::unread(size, page_size);
        Self {
            id,
            was_encrypted,
            size,
            page_size,
            flags,
            header,
            unsupported,
            kind,
            salvage,
            geometry,
            doublewrite,
            free_pages,
            inventory,
            source,
        }
    }
}

impl<S: Source> Space<FoundPages<S>> {
    /// The tablespace of pages that a scan found in `source`. They all have the same id and size.
    pub(crate) fn of_found(source: &Arc<S>, pages: &Arc<Pages>) -> Result<Self> {
        let source = FoundPages::new(source, pages)?;
        let (size, identity) = (source.size()?, source.identity()?);
        Ok(Self::identified(source, size, identity, Inventory::Scan(Arc::clone(pages))))
    }
}

impl<S: Source + ?Sized> Space<S> {
    /// Whether it can hold several tables.
    pub(crate) fn is_shared(&self) -> bool {
        self.kind != SpaceKind::Table
    }

    /// Whether it is the system tablespace of MySQL 5 or MariaDB, whose dictionary is the `SYS_*` tables.
    pub(crate) fn has_system_tables(&self) -> bool {
        self.kind == SpaceKind::System && !self.flags.has_sdi()
    }

    pub(crate) fn verify_supported(&self) -> Result<()> {
        self.unsupported.map_or(Ok(()), |feature| Err(not_supported(feature)))
    }

    /// How many whole pages the file has.
    pub(crate) fn whole_pages(&self) -> u32 {
        u32::try_from(self.size / self.page_size as u64).unwrap_or(u32::MAX)
    }

    /// Fails if the file ends inside a page, or before the last page that it says it has.
    pub(crate) fn verify_size(&self) -> Result<()> {
        let pages = self.size.div_ceil(self.page_size as u64).max(self.header.map_or(0, |header| header.size.into()));
        let error = match (self.is_cut_short(), self.size % self.page_size as u64) {
            (true, _) => cut_short(pages * self.page_size as u64, self.size),
            (false, 0) => return Ok(()),
            (false, extra) => Error::damaged(format_args!("the file is too long: {extra} bytes follow its last page")),
        };
        Err(error.on_page(PageNumber(self.whole_pages())))
    }

    /// Whether the file ends before the last page that its header counts, or without a header, within a page.
    pub(crate) fn is_cut_short(&self) -> bool {
        let is_within_page = !self.size.is_multiple_of(self.page_size as u64);
        self.header
            .map_or(is_within_page, |header| header.size > self.whole_pages() && !self.is_rounded_down(header.size))
    }

    /// MariaDB extends a file only by whole blocks, so it may lack the last of its small pages until they are used.
    fn is_rounded_down(&self, pages: u32) -> bool {
        const BLOCK: u64 = 4096;
        let stated = PageNumber(pages).offset(self.page_size);
        self.size == stated - stated % BLOCK
            && (self.whole_pages()..pages).all(|number| self.is_free(PageNumber(number)).unwrap_or(false))
    }

    /// Whether the page lies in the doublewrite area, and so is no page of this tablespace but a copy of some other.
    pub(crate) fn is_copy(&self, number: PageNumber) -> bool {
        self.doublewrite.iter().any(|extent| extent.contains(&number.0))
    }

    /// Whether the page is another tablespace's.
    pub(crate) fn is_foreign(&self, header: &FileHeader) -> bool {
        self.id.is_some_and(|id| id != header.space_id)
    }

    /// Reads a page as it is on disk.
    pub(crate) fn read_stored(&self, number: PageNumber, page: &mut Vec<u8>) -> Result<FileHeader> {
        read_page(&self.source, number, self.page_size, self.page_size, page)?;
        FileHeader::of(page, self.flags)
    }

    /// Reads a page and inflates it if need be. Its checksum may fail.
    pub(crate) fn read(&self, number: PageNumber, page: &mut Vec<u8>) -> Result<FileHeader> {
        let header = self.read_stored(number, page)?;
        inflate_in_place(header, page, self.flags).map_err(|error| error.on_page(number))
    }

    /// Reads a page that must be whole, in its place and of this tablespace, and inflates it if need be.
    pub(crate) fn read_sound(&self, number: PageNumber, page: &mut Vec<u8>) -> Result<FileHeader> {
        let header = self.read_whole(number, page)?;
        match self.id {
            // Where the checksum fails, the id may be what is damaged.
            Some(id) if id != header.space_id && !self.is_ignored(number) => {
                let found = format_args!("one of {}", header.space_id);
                Err(Error::expected(format_args!("a page of tablespace {id}"), found).on_page(number))
            }
            _ => Ok(header),
        }
    }

    /// The same, whichever tablespace it is of.
    pub(crate) fn read_whole(&self, number: PageNumber, page: &mut Vec<u8>) -> Result<FileHeader> {
        let error = match self.read_stored(number, page).and_then(|header| verify_and_inflate(header, page, self.flags))
        {
            _ if self.is_copy(number) => Error::expected("a page of this tablespace", "one of the doublewrite area"),
            Ok(header) if header.page_number == number => return Ok(header),
            Ok(header) => Error::expected(format_args!("page {number}"), header.page_number),
            Err(error) if let Some(salvage) = &self.salvage => {
                return salvage.read(self, error.on_page(number), number, page);
            }
            Err(error) => error,
        };
        Err(error.on_page(number))
    }

    /// Reads a sound page of `tree`, at `level` if that is given.
    pub(crate) fn read_node<'a>(
        &self,
        number: PageNumber,
        tree: Tree,
        level: Option<u16>,
        page: &'a mut Vec<u8>,
    ) -> Result<IndexView<'a>> {
        let page_type = self.read_sound(number, page)?.page_type;
        let view = IndexView::new(page)?;
        let error = match (view.header.index_id, view.header.level) {
            _ if !page_type.is_index(self.flags) => {
                Error::expected("an index page", format_args!("one of type {page_type:?}"))
            }
            (id, _) if id != tree.index_id => {
                Error::expected(format_args!("a page of index {}", tree.index_id), format_args!("one of {id}"))
            }
            (_, found) if let Some(level) = level.filter(|&level| level != found) => {
                Error::expected(format_args!("level {level}"), found)
            }
            _ => return Ok(view),
        };
        Err(error.on_page(number))
    }

    /// Whether the page has been read although its checksum fails.
    pub(crate) fn is_ignored(&self, number: PageNumber) -> bool {
        self.salvage.as_ref().is_some_and(|salvage| salvage.has_read(number))
    }
}

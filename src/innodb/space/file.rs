//! An open file: its page size, and its pages one at a time.

use std::collections::BTreeSet;
use std::fs::File;
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};

use super::found_pages::Pages;
use super::identity::{Identity, SpaceKind, first_page, later_file, probe};
use super::roots::Tree;
use crate::innodb::layout::{
    BODY, DescriptorPage, FileHeader, Geometry, IndexView, Packing, Page, SdiRoot, SpaceFlags, SpaceHeader,
};
use crate::innodb::table::Plan;
use crate::page::{decode, decode_with};
use crate::source::{open, read_page};
use crate::{Error, ErrorKind, Explanation, PageModel, PageNumber, Result, Source};

/// An `.ibd` file, `ibdata1` or an undo tablespace, as a run of pages. Its [`PagedFile`](crate::PagedFile) methods need
/// no schema; for rows, see [`Table`](crate::innodb::Table).
#[derive(Debug)]
pub struct Tablespace<S = File> {
    pub(crate) source: S,
    pub(crate) size: u64,
    /// The size of a page on disk.
    pub(crate) page_size: usize,
    pub(crate) flags: SpaceFlags,
    /// `None` if page 0 is damaged.
    pub(crate) header: Option<SpaceHeader>,
    pub(crate) unsupported: Option<&'static str>,
    /// The indexes whose fields are known, the clustered one first.
    pub(crate) indexes: Vec<(Tree, Plan)>,
    geometry: Geometry,
    kind: SpaceKind,
    /// The extents that hold copies of other pages.
    doublewrite: Vec<Range<u32>>,
    /// For each descriptor page that has been read, a bit for each page that it counts as free.
    free: Vec<OnceLock<Vec<u64>>>,
    /// The only pages that it has, if a scan put it together.
    pub(crate) found: Option<Arc<Pages>>,
    /// The pages that were read although their checksums fail, if that is allowed.
    pub(crate) ignored: Option<Mutex<BTreeSet<PageNumber>>>,
}

/// Whether `source` looks like an InnoDB tablespace, be it damaged or of a kind that is not supported.
pub fn recognizes(source: &impl Source) -> bool {
    first_page(source).is_some() || probe(source, None).or_else(|| later_file(source)).is_some()
}

impl Tablespace {
    /// Opens a file, read-only.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::new(open(path.as_ref())?)
    }
}

impl<S: Source> Tablespace<S> {
    /// Reads the page size from page 0 or, if that is damaged, works it out from the next pages.
    pub fn new(source: S) -> Result<Self> {
        Self::with_optional_page_size(source, None)
    }

    /// Takes the page size as given, whatever the file says.
    pub fn with_page_size(source: S, page_size: usize) -> Result<Self> {
        Geometry::validate(page_size)?;
        Self::with_optional_page_size(source, Some(page_size))
    }

    fn with_optional_page_size(source: S, given: Option<usize>) -> Result<Self> {
        let size = source.size()?;
        let identity = Identity::of(&source, size, given)?;
        Ok(Self::identified(source, size, identity))
    }

    pub(crate) fn identified(source: S, size: u64, identity: Identity) -> Self {
        let Identity { geometry, flags, header, kind, doublewrite, unsupported } = identity;
        let (page_size, indexes) = (geometry.page_size, Vec::new());
        let descriptor_pages = (size / page_size as u64).min(u32::MAX.into()).div_ceil(page_size as u64);
        let (free, found, ignored) = (vec![OnceLock::new(); descriptor_pages as usize], None, None);
        Self {
            source,
            size,
            page_size,
            flags,
            header,
            unsupported,
            indexes,
            geometry,
            kind,
            doublewrite,
            free,
            found,
            ignored,
        }
    }

    /// What the tablespace is for.
    pub fn kind(&self) -> SpaceKind {
        self.kind
    }

    /// The tablespace's header, unless page 0 is damaged.
    pub fn header(&self) -> Option<&SpaceHeader> {
        self.header.as_ref()
    }

    /// The tablespace's flags. Those of MariaDB 10.1.0 to 10.1.20 are given in the later layout.
    pub fn flags(&self) -> SpaceFlags {
        self.flags
    }

    /// Fails, naming the feature, if the pages cannot be read, as encrypted ones cannot. Such a file can only be copied.
    pub fn verify_supported(&self) -> Result<()> {
        self.unsupported.map_or(Ok(()), |feature| Err(not_supported(feature)))
    }

    /// A page as the server holds it in memory, with fresh checksums if it had to be inflated. Unlike
    /// [`PagedFile::page`](crate::PagedFile::page), which gives what is stored, it fails if the page is damaged.
    ///
    /// ```
    /// # #[cfg(feature = "compression")] {
    /// use pagespec::innodb::Tablespace;
    /// use pagespec::innodb::layout::Body;
    /// use pagespec::{PageNumber, PagedFile};
    ///
    /// let file = Tablespace::open("formats/innodb/samples/compressed.ibd")?;
    /// assert!(matches!(file.page(PageNumber(3))?.body, Body::ZipIndex(_)));
    /// assert!(matches!(file.inflated_page(PageNumber(3))?.body, Body::Index(_)));
    /// # }
    /// # Ok::<(), pagespec::Error>(())
    /// ```
    pub fn inflated_page(&self, number: PageNumber) -> Result<Page> {
        let (stored, mut bytes) = (crate::PagedFile::page(self, number)?, Vec::new());
        let packing = Packing::of(&self.read_stored(number, &mut bytes)?, self.flags);
        if !packing.needs_inflating() || self.verify_supported().is_err() {
            return Ok(stored);
        }
        self.read_sound(number, &mut bytes)?;
        let plan = self.plan_of(IndexView::new(&bytes)?.header.index_id);
        Page::parse_inflated(&mut bytes, self.flags, plan.map(|plan| &plan.format))
    }

    /// Labels each byte of an [`inflated_page`](Self::inflated_page).
    pub fn explain_inflated(&self, number: PageNumber) -> Result<Explanation> {
        let mut explanation = self.inflated_page(number)?.explain().map_err(|error| error.on_page(number))?;
        self.annotate(&mut explanation);
        Ok(explanation)
    }

    pub(crate) fn geometry(&self) -> Geometry {
        self.geometry
    }

    /// How many whole pages the file has.
    pub(crate) fn whole_pages(&self) -> u32 {
        u32::try_from(self.size / self.page_size as u64).unwrap_or(u32::MAX)
    }

    pub(crate) fn plan_of(&self, index_id: u64) -> Option<&Plan> {
        self.indexes.iter().find(|(tree, _)| tree.index_id == index_id).map(|(_, plan)| plan)
    }

    /// Whether the page lies in the doublewrite area, and so is no page of this tablespace but a copy of some other.
    pub(crate) fn is_copy(&self, number: PageNumber) -> bool {
        self.doublewrite.iter().any(|extent| extent.contains(&number.0))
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

    /// Reads a page that must be whole and in its place, and inflates it if need be.
    pub(crate) fn read_sound(&self, number: PageNumber, page: &mut Vec<u8>) -> Result<FileHeader> {
        let error = match self.read_stored(number, page).and_then(|header| verify_and_inflate(header, page, self.flags))
        {
            _ if self.is_copy(number) => Error::expected("a page of this tablespace", "one of the doublewrite area"),
            Ok(header) if header.page_number == number => return Ok(header),
            Ok(header) => Error::expected(format_args!("page {number}"), header.page_number),
            Err(error) => return self.read_despite(error.on_page(number), number, page),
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

    /// Whether the extent descriptors count the page as unused.
    pub(crate) fn is_free(&self, number: PageNumber) -> Result<bool> {
        let (group, index) = (number.0 as usize / self.page_size, number.0 as usize % self.page_size);
        let Some(cached) = self.free.get(group) else { return Ok(true) };
        let bits = match cached.get() {
            Some(bits) => bits,
            None => self.free_bits(PageNumber(number.0 - index as u32)).map(|bits| cached.get_or_init(|| bits))?,
        };
        Ok(bits[index / 64] >> (index % 64) & 1 != 0)
    }

    /// A descriptor page that cannot be inflated hides no page, so all of its pages count as used.
    fn free_bits(&self, descriptors: PageNumber) -> Result<Vec<u64>> {
        let (mut page, mut bits) = (Vec::new(), vec![0; self.page_size / 64]);
        match self.read(descriptors, &mut page) {
            Err(error) if error.kind() == ErrorKind::Io => return Err(error),
            Err(_) => return Ok(bits),
            Ok(_) => {}
        }
        let (count, extent_pages) = (self.geometry.descriptors_per_page(), self.geometry.extent_pages());
        let (body, _): (DescriptorPage, _) = decode_with(&page, BODY, (count, extent_pages))?;
        let states = body.extents.iter().flat_map(|extent| (0..extent_pages).map(|index| extent.is_free(index)));
        states.enumerate().for_each(|(index, free)| bits[index / 64] |= u64::from(free) << (index % 64));
        Ok(bits)
    }

    /// The root of the dictionary's B-tree, if the file has one.
    pub(crate) fn sdi_root(&self) -> Result<Option<PageNumber>> {
        if !self.flags.has_sdi() {
            return Ok(None);
        }
        let mut page = Vec::new();
        self.read(PageNumber(0), &mut page)?;
        decode(&page, SdiRoot::offset(self.geometry())).map(|sdi: SdiRoot| Some(sdi.root))
    }
}

/// Makes a stored page, whose header this is, an ordinary one. Every reader's pages pass through here.
fn inflate_in_place(header: FileHeader, page: &mut Vec<u8>, flags: SpaceFlags) -> Result<FileHeader> {
    let packing = Packing::of(&header, flags);
    if !packing.needs_inflating() {
        return Ok(header);
    }
    packing.inflate(&page.clone(), flags, page)?;
    FileHeader::of(page, flags)
}

/// The same, for a page that must be whole.
pub(crate) fn verify_and_inflate(header: FileHeader, page: &mut Vec<u8>, flags: SpaceFlags) -> Result<FileHeader> {
    if let Some(feature) = header.page_type.unsupported_feature() {
        return Err(not_supported(feature));
    }
    let packing = Packing::of(&header, flags);
    let verify = |page: &[u8]| packing.checksum(page, flags).ok_or_else(|| Error::damaged("the checksum fails"));
    if packing.is_sealed_inside() {
        inflate_in_place(header, page, flags).and_then(|header| verify(page).map(|_| header))
    } else {
        verify(page).and_then(|_| inflate_in_place(header, page, flags))
    }
}

pub(crate) fn not_supported(feature: &str) -> Error {
    Error::unsupported(format_args!("{feature} is not supported"))
}

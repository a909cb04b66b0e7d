//! The public face of a [`Tablespace`]. Each method hands its work to a room.

use std::ops::RangeBounds;
use std::path::Path;

use super::catalog::{SystemTable, label_system_records, system_tables};
use super::check::{self, CheckPart};
use super::layout::{Geometry, IndexView, Packing, Page, RecordFormat, SpaceFlags, SpaceHeader};
use super::recover::ignore_checksums;
use super::space::{Space, SpaceKind};
use super::table::{Tablespace, label_columns};
use crate::file::{Rewritten, Sealed, verify_exists};
use crate::page::Canvas;
use crate::{Explanation, PageModel, PageNumber, PagedFile, Report, Result, Source};

impl Tablespace {
    /// Opens a file, read-only.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Space::open(path.as_ref()).map(Self::without_table)
    }
}

impl<S: Source> Tablespace<S> {
    /// Reads the page size from page 0 or, if that is damaged, works it out from the next pages.
    pub fn new(source: S) -> Result<Self> {
        Space::new(source, None).map(Self::without_table)
    }

    /// Takes the page size as given, whatever the file says.
    pub fn with_page_size(source: S, page_size: usize) -> Result<Self> {
        Geometry::validate(page_size)?;
        Space::new(source, Some(page_size)).map(Self::without_table)
    }

    /// What the tablespace is for.
    pub fn kind(&self) -> SpaceKind {
        self.space.kind
    }

    /// The tablespace's header, unless page 0 is damaged.
    pub fn header(&self) -> Option<&SpaceHeader> {
        self.space.header.as_ref()
    }

    /// The tablespace's flags. Those of MariaDB 10.1.0 to 10.1.20 are given in the later layout.
    pub fn flags(&self) -> SpaceFlags {
        self.space.flags
    }

    /// Fails, naming the feature, if the pages cannot be read, as encrypted ones cannot. Such a file can only be copied.
    pub fn verify_supported(&self) -> Result<()> {
        self.space.verify_supported()
    }

    /// Whether the file ends before the last page that its header counts, or without a header, within a page.
    pub fn is_cut_short(&self) -> bool {
        self.space.is_cut_short()
    }

    /// A page as the server holds it in memory, with fresh checksums if it had to be inflated. Unlike
    /// [`PagedFile::page`], which gives what is stored, it fails if the page is damaged.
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
        let (stored, mut bytes) = (self.page(number)?, Vec::new());
        let packing = Packing::of(&self.space.read_stored(number, &mut bytes)?, self.space.flags);
        if !packing.needs_inflating() || self.verify_supported().is_err() {
            return Ok(stored);
        }
        self.space.read_whole(number, &mut bytes)?;
        let plan = self.plan_of(IndexView::new(&bytes)?.header.index_id);
        Page::parse_inflated(&mut bytes, self.space.flags, plan.map(|plan| &plan.format))
    }

    /// Labels each byte of an [`inflated_page`](Self::inflated_page).
    pub fn explain_inflated(&self, number: PageNumber) -> Result<Explanation> {
        let mut explanation = self.inflated_page(number)?.explain().map_err(|error| error.on_page(number))?;
        label_columns(self, &mut explanation);
        Ok(explanation)
    }

    /// Every table of the data directory, if this is the system tablespace of MySQL 5 or MariaDB. Otherwise none.
    pub fn system_tables(&self) -> Result<Vec<SystemTable>> {
        system_tables(&self.space)
    }

    /// Reads pages whose checksums fail, as far as they parse. What they give may be wrong, so show the user
    /// [`ignored_pages`](Self::ignored_pages) afterwards.
    ///
    /// Of a leaf whose chain is broken, the records that can still be told follow the error that names it. A row whose
    /// off-page value is lost is given too, with the error in place of that value.
    #[must_use]
    pub fn ignoring_checksums(mut self) -> Self {
        ignore_checksums(&mut self.space);
        self
    }

    /// The pages that have been read so far although their checksums fail.
    pub fn ignored_pages(&self) -> Vec<PageNumber> {
        self.space.salvage.iter().flat_map(|salvage| salvage.pages().clone()).collect()
    }

    /// Checks the pages in `range`. The reports on adjoining ranges add up, and once they cover the file, their sum
    /// also tells whether the secondary indexes agree with the table.
    ///
    /// For a whole file, [`check_parts`](Self::check_parts) finds the same and reads half as much.
    pub fn check_pages(&self, range: impl RangeBounds<u32>) -> Result<Report> {
        check::check_pages(self, range)
    }

    /// Cuts the check of the whole file into parts for threads. Their reports, added in this order, are the file's.
    ///
    /// ```
    /// use pagespec::innodb::Tablespace;
    ///
    /// let file = Tablespace::open("formats/innodb/samples/dogs.ibd")?;
    /// for part in file.check_parts()? {
    ///     assert!(!file.check_part(&part)?.has_errors());
    /// }
    /// # Ok::<(), pagespec::Error>(())
    /// ```
    pub fn check_parts(&self) -> Result<Vec<CheckPart>> {
        check::check_parts(self)
    }

    /// Checks one of this file's [`check_parts`](Self::check_parts).
    pub fn check_part(&self, part: &CheckPart) -> Result<Report> {
        check::check_part(self, part)
    }

    fn without_table(space: Space<S>) -> Self {
        Self { space, indexes: Vec::new(), unmatched: Vec::new() }
    }

    fn read_stored_within(&self, number: PageNumber, bytes: &mut Vec<u8>) -> Result<()> {
        verify_exists(self, number)?;
        self.space.read_stored(number, bytes).map(drop)
    }

    fn format_of(&self, page: &[u8]) -> Result<Option<&RecordFormat>> {
        Ok(self.plan_of(IndexView::new(page)?.header.index_id).map(|plan| &plan.format))
    }

    fn parse(&self, number: PageNumber, bytes: &[u8]) -> Result<Page> {
        match self.space.unsupported {
            Some(feature) => Ok(Page::opaque(bytes, Some(feature))),
            None if self.space.is_copy(number) => Ok(Page::parse_copy(bytes)),
            None => Page::parse(bytes, self.space.flags, self.format_of(bytes)?),
        }
    }
}

impl<S> Sealed for Tablespace<S> {}

impl<S: Source> PagedFile for Tablespace<S> {
    type Page = Page;

    fn source(&self) -> &dyn Source {
        &self.space.source
    }

    fn size(&self) -> u64 {
        self.space.size
    }

    fn page_size(&self) -> usize {
        self.space.page_size
    }

    fn page(&self, number: PageNumber) -> Result<Page> {
        let mut bytes = Vec::new();
        self.read_stored_within(number, &mut bytes)?;
        self.parse(number, &bytes)
    }

    fn rewrite(&self, number: PageNumber, stored: &mut Vec<u8>, canvas: &mut Canvas) -> Result<Rewritten> {
        self.read_stored_within(number, stored)?;
        if self.space.unsupported.is_none()
            && !self.space.is_copy(number)
            && let Some(records) = Page::rewrite_sound(stored, self.space.flags, self.format_of(stored)?, canvas)
        {
            return Ok(Rewritten { records, note: None });
        }
        Rewritten::whole(&self.parse(number, stored)?, canvas)
    }

    fn explain(&self, number: PageNumber) -> Result<Explanation> {
        let mut explanation = self.page(number)?.explain().map_err(|error| error.on_page(number))?;
        label_columns(self, &mut explanation);
        label_system_records(&self.space, &mut explanation);
        Ok(explanation)
    }

    fn check(&self) -> Result<Report> {
        let mut report = Report::new(self.space.page_size);
        for part in self.check_parts()? {
            report += self.check_part(&part)?;
        }
        Ok(report)
    }

    fn verify_length(&self) -> Result<()> {
        self.space.verify_size()
    }
}

//! What can be done with a file of any format.

use std::ops::{AddAssign, Bound, Range, RangeBounds};

use crate::page::Canvas;
use crate::source::{cut_short, read_page};
use crate::{Error, Explanation, PageModel, PageNumber, Report, Result, Source};

/// Keeps [`PagedFile`] to this crate's formats, so that it can gain methods.
pub trait Sealed {}

/// An open file of any of this crate's formats, seen as a run of pages.
pub trait PagedFile: Sealed {
    /// The format's lossless page.
    type Page: PageModel;

    /// The bytes of the file.
    fn source(&self) -> &dyn Source;

    /// The length of the file in bytes.
    fn size(&self) -> u64;

    /// The size of a page in bytes.
    fn page_size(&self) -> usize;

    /// Reads a page. Damage does not make this fail: what cannot be parsed is carried as bytes, with a note.
    fn page(&self, number: PageNumber) -> Result<Self::Page>;

    /// Reads a page into `stored`, parses it, and writes it onto `canvas`.
    #[doc(hidden)]
    fn rewrite(&self, number: PageNumber, stored: &mut Vec<u8>, canvas: &mut Canvas) -> Result<Rewritten> {
        let page = self.page(number)?;
        read_page(self.source(), number, self.page_size(), page.size(), stored)?;
        Rewritten::whole(&page, canvas)
    }

    /// Checks every invariant of the format. Only a failure to read the file is an error.
    fn check(&self) -> Result<Report>;

    /// How many pages there are, counting one that the file's end cuts short.
    fn page_count(&self) -> u32 {
        u32::try_from(self.size().div_ceil(self.page_size() as u64)).unwrap_or(u32::MAX)
    }

    /// The first page of the structure that covers page `number`. That is `number` itself, except in the second half of
    /// a compact index's 1024-byte header.
    fn page_start(&self, number: PageNumber) -> PageNumber {
        number
    }

    /// Reads a page and labels each of its bytes, using what else the file holds, such as the columns' types.
    fn explain(&self, number: PageNumber) -> Result<Explanation> {
        self.page(number)?.explain().map_err(|error| error.on_page(number))
    }

    /// Fails if the file is truncated: it ends inside a page, or before a page that it refers to.
    fn verify_length(&self) -> Result<()> {
        whole_pages(self)
    }

    /// The pages that start in `range`, each with its number.
    fn pages(&self, range: impl RangeBounds<u32>) -> Pages<'_, Self> {
        Pages { file: self, range: within(range, self.page_count()) }
    }

    /// Reads the pages in `range` into their declared structures, writes them, and compares.
    ///
    /// The results of adjoining ranges add up, so callers can split a file among threads.
    fn roundtrip(&self, range: impl RangeBounds<u32>) -> Result<RoundTrip> {
        let (mut total, mut canvas, mut original) = (RoundTrip::default(), Canvas::default(), Vec::new());
        for number in within(range, self.page_count()).map(PageNumber).filter(|&own| self.page_start(own) == own) {
            let Rewritten { records, note } =
                self.rewrite(number, &mut original, &mut canvas).map_err(|error| error.on_page(number))?;
            if total.difference.is_none() && canvas.bytes() != original {
                let byte = canvas.bytes().iter().zip(&original).take_while(|(a, b)| a == b).count();
                let labels = self.page(number)?.explain()?;
                let field = labels.label_at(byte).map(|label| label.path.clone()).unwrap_or_default();
                total.difference = Some(Difference { page: number, byte, field });
            }
            total += RoundTrip {
                pages: original.len().div_ceil(self.page_size()) as u64,
                records: records as u64,
                declared_bytes: canvas.declared_bytes() as u64,
                opaque_bytes: (original.len() - canvas.declared_bytes()) as u64,
                noted_pages: note.is_some().into(),
                notes: note.map(|note| (number, note)).into_iter().collect(),
                difference: None,
            };
        }
        Ok(total)
    }
}

/// What a round trip keeps of a page that it has written.
#[derive(Debug)]
pub struct Rewritten {
    pub(crate) records: usize,
    pub(crate) note: Option<String>,
}

impl Rewritten {
    pub(crate) fn whole(page: &impl PageModel, canvas: &mut Canvas) -> Result<Self> {
        canvas.render(page.size(), |canvas| page.paint(canvas))?;
        Ok(Self { records: page.record_count(), note: page.note().map(str::to_owned) })
    }
}

/// Those of the first `count` page numbers that lie in `range`.
pub(crate) fn within(range: impl RangeBounds<u32>, count: u32) -> Range<u32> {
    let edge = |bound: Bound<&u32>, is_end: bool, open: u32| match bound {
        Bound::Included(&number) => number.saturating_add(is_end.into()),
        Bound::Excluded(&number) => number.saturating_add((!is_end).into()),
        Bound::Unbounded => open,
    };
    edge(range.start_bound(), false, 0)..edge(range.end_bound(), true, count).min(count)
}

pub(crate) fn verify_exists(file: &impl PagedFile, number: PageNumber) -> Result<()> {
    let missing = || Error::usage(format_args!("there is no page {number}: the file has {}", file.page_count()));
    (number.0 < file.page_count()).then_some(()).ok_or_else(missing)
}

pub(crate) fn whole_pages(file: &(impl PagedFile + ?Sized)) -> Result<()> {
    let needed = PageNumber(file.page_count()).offset(file.page_size());
    if needed > file.size() {
        return Err(cut_short(needed, file.size()).on_page(PageNumber(file.page_count() - 1)));
    }
    Ok(())
}

/// The iterator of [`PagedFile::pages`].
#[derive(Debug)]
pub struct Pages<'a, F: ?Sized> {
    file: &'a F,
    range: Range<u32>,
}

impl<F: PagedFile + ?Sized> Iterator for Pages<'_, F> {
    type Item = Result<(PageNumber, F::Page)>;

    fn next(&mut self) -> Option<Self::Item> {
        let number = self.range.by_ref().map(PageNumber).find(|&number| self.file.page_start(number) == number)?;
        Some(self.file.page(number).map(|page| (number, page)))
    }
}

/// The result of [`PagedFile::roundtrip`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RoundTrip {
    /// How many pages were compared.
    pub pages: u64,
    /// How many records, entries or cells they declare.
    pub records: u64,
    /// How many bytes were written by declared structures.
    pub declared_bytes: u64,
    /// How many were copied without being parsed: free space, stale data and unsupported pages.
    pub opaque_bytes: u64,
    /// How many pages have a [note](PageModel::note).
    pub noted_pages: u64,
    /// The first few of those notes.
    pub notes: Vec<(PageNumber, String)>,
    /// The first byte that was written differently from how it was read, if any was.
    pub difference: Option<Difference>,
}

impl RoundTrip {
    const MAX_NOTES: usize = 5;

    /// Whether every byte was written as it was read.
    pub fn is_identical(&self) -> bool {
        self.difference.is_none()
    }
}

impl AddAssign for RoundTrip {
    fn add_assign(&mut self, later: Self) {
        self.pages += later.pages;
        self.records += later.records;
        self.declared_bytes += later.declared_bytes;
        self.opaque_bytes += later.opaque_bytes;
        self.noted_pages += later.noted_pages;
        self.notes.extend(later.notes);
        self.notes.truncate(Self::MAX_NOTES);
        self.difference = self.difference.take().or(later.difference);
    }
}

/// Where a round trip went wrong.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The page.
    pub page: PageNumber,
    /// The byte, from the start of the page.
    pub byte: usize,
    /// The path of the field that wrote it.
    pub field: String,
}

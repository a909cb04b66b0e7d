//! An open file, and its tag directory.

use std::fs::File;
use std::path::Path;
use std::sync::OnceLock;

use super::roles::Roles;
use super::{IndexFile, Tag, directory};
use crate::cdx::layout::{Header, Page, Role};
use crate::cdx::table::{CodePage, Table};
use crate::source::{cut_short, open, read_page};
use crate::{Error, PageNumber, Result, Source, file_beside};

/// An open index: a compound `.cdx` or `.dcx`, or a single `.idx`, compact or not.
///
/// It takes no locks, and expects the file not to change while it is open.
///
/// ```
/// let index = pagespec::cdx::Index::open("formats/cdx/samples/options.cdx")?;
/// let days = index.tag("DAY")?;
/// assert_eq!((days.definition().key_length, days.depth()?), (8, 2));
///
/// for row in days.range("2001-01-01".."2001-02-01")? {
///     let row = row?;
///     assert!(row.value()?.unwrap().to_string().starts_with("2001-01"), "record {}", row.record());
/// }
/// # Ok::<(), pagespec::Error>(())
/// ```
#[derive(Debug)]
pub struct Index<S = File> {
    pub(in crate::cdx) file: IndexFile<S>,
    roles: OnceLock<Roles>,
}

impl Index {
    /// Opens a file. If its table lies beside it, that gives the keys their types and code page.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self::new(open(path.as_ref())?)?.with_dbf_beside(path))
    }
}

impl<S: Source> Index<S> {
    /// Reads the first header of `source`.
    pub fn new(source: S) -> Result<Self> {
        IndexFile::read(source, None).map(Self::of)
    }

    /// Like [`new`](Self::new), but with this page size in place of the one that the header states.
    pub fn with_page_size(source: S, page_size: usize) -> Result<Self> {
        IndexFile::read(source, Some(page_size)).map(Self::of)
    }

    fn of(file: IndexFile<S>) -> Self {
        Self { file, roles: OnceLock::new() }
    }

    /// Takes the keys' types and code page from the header of the `.dbf` that the index belongs to.
    pub fn with_dbf(self, table: &impl Source) -> Result<Self> {
        Ok(self.with_table(Table::read(table)?))
    }

    /// Like [`with_dbf`](Self::with_dbf), if a readable table lies beside `path`: a `.dbc` for a `.dcx`, else a
    /// `.dbf`, in any letter case.
    #[must_use]
    pub fn with_dbf_beside(self, path: impl AsRef<Path>) -> Self {
        let is_container = path.as_ref().extension().is_some_and(|extension| extension.eq_ignore_ascii_case("dcx"));
        let file = file_beside(path, if is_container { "dbc" } else { "dbf" })
            .and_then(|path| crate::source::open(&path).ok());
        match file.and_then(|file| Table::read(&file).ok()) {
            Some(table) => self.with_table(table),
            None => self,
        }
    }

    fn with_table(self, table: Table) -> Self {
        Self { file: self.file.with_table(table), ..self }
    }

    /// The same file, read as the index of `table`.
    pub(in crate::cdx) fn of_table(&self, table: &Table) -> Index<&S> {
        Index::of(self.file.of_table(table))
    }

    /// States the code page of names, expressions and text keys by its Windows number, whatever the table's mark says.
    pub fn with_code_page(self, code_page: u16) -> Result<Self> {
        Ok(Self { file: self.file.with_code_page(CodePage::stated(code_page)?), ..self })
    }

    /// The Windows number of the code page, if it has been stated or the table marks it. Otherwise 1252 is assumed.
    pub fn code_page(&self) -> Option<u16> {
        self.file.code_page().0
    }

    /// Limits the pages that are kept once a program has made dozens of seeks. The default is 32 MiB.
    ///
    /// Give 0 to keep only interior nodes, of which there are at most 4 MiB. That suits a source that is in memory.
    #[must_use]
    pub fn with_cache_size(self, bytes: usize) -> Self {
        Self { file: self.file.with_cache_size(bytes), ..self }
    }

    /// The file's first header: that of the tag directory, or of the only tag.
    ///
    /// For a non-compact index it has just the fields that both kinds of header share.
    pub fn header(&self) -> &Header {
        &self.file.header
    }

    /// Whether the file has a directory of named tags. If not, it has one tag, whose name is empty.
    pub fn is_compound(&self) -> bool {
        self.file.is_compound()
    }

    /// Whether the leaves are compressed, as they are in every file but the older kind of `.idx`.
    pub fn is_compact(&self) -> bool {
        self.file.is_compact()
    }

    /// The tags, in the directory's order, which is by name. A tag that cannot be read gives an `Err`, and the rest follow.
    pub fn tags(&self) -> impl Iterator<Item = Result<Tag<'_, S>>> {
        directory::listings(&self.file).into_iter().map(|listing| Tag::open(&self.file, listing?))
    }

    /// The tag of that name, in any letter case.
    pub fn tag(&self, name: &str) -> Result<Tag<'_, S>> {
        let mut names = Vec::new();
        let mut damage = None;
        for listing in directory::listings(&self.file) {
            match listing {
                Ok(listing) if listing.name.eq_ignore_ascii_case(name) => return Tag::open(&self.file, listing),
                Ok(listing) => names.push(format!("{:?}", listing.name)),
                Err(error) => damage = damage.or(Some(error)),
            }
        }
        let unknown = || Error::usage(format_args!("there is no tag {name:?}; the tags are {}", names.join(", ")));
        Err(damage.unwrap_or_else(unknown))
    }

    /// What each page is for. The first call follows every pointer in the file.
    pub(in crate::cdx) fn roles(&self) -> &Roles {
        self.roles.get_or_init(|| Roles::survey(&self.file))
    }

    pub(in crate::cdx) fn read_whole(&self, number: PageNumber, bytes: &mut Vec<u8>) -> Result<Page> {
        let (start, role) = self.roles().covering(number);
        let page_size = self.file.geometry.page_size;
        let size = if role == Role::Header { self.file.geometry.header_size() } else { page_size };
        let rest = self.file.size.saturating_sub(start.offset(page_size));
        read_page(&self.file.source, start, page_size, rest.min(size as u64) as usize, bytes)?;
        if bytes.len() < size {
            return Ok(Page::opaque(
                bytes,
                cut_short(start.offset(page_size) + size as u64, self.file.size).to_string(),
            ));
        }
        Ok(Page::parse(bytes, role))
    }
}

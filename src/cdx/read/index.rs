//! An open file, and its tag directory.

use std::fs::File;
use std::path::Path;
use std::sync::OnceLock;

use super::cache::SeekCache;
use super::roles::Roles;
use super::{Codec, Pad, PageSet, Rows, Tag, Tree, detect};
use crate::bytes::trim_end;
use crate::cdx::layout::{
    Expressions, Geometry, Header, IndexHeader, NonCompactHeader, Page, Pointer, Role, Signature,
};
use crate::cdx::table::{CodePage, Table};
use crate::describe::offset_of;
use crate::page::decode;
use crate::source::{cut_short, open, read_page};
use crate::{Error, ErrorKind, PageNumber, Result, Source, file_beside};

const DEFAULT_CACHE_SIZE: usize = 32 << 20;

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
    pub(in crate::cdx) source: S,
    pub(in crate::cdx) size: u64,
    pub(in crate::cdx) geometry: Geometry,
    pub(in crate::cdx) header: Header,
    pub(in crate::cdx) table: Option<Table>,
    /// The code page that the caller has stated.
    code_page: CodePage,
    /// How many bytes of pages seeks may keep, beside the interior nodes.
    pub(super) cache_size: usize,
    roles: OnceLock<Roles>,
    cache: OnceLock<SeekCache>,
}

/// An entry of the tag directory.
#[derive(Clone, Debug)]
pub(in crate::cdx) struct Listing {
    pub(in crate::cdx) name: String,
    pub(in crate::cdx) header: PageNumber,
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
        Self::read(source, None)
    }

    /// Like [`new`](Self::new), but with this page size in place of the one that the header states.
    pub fn with_page_size(source: S, page_size: usize) -> Result<Self> {
        Self::read(source, Some(page_size))
    }

    fn read(source: S, page_size: Option<usize>) -> Result<Self> {
        let (header, is_compact) = detect::first_header(&source)?;
        let geometry = if is_compact { Geometry::of(&header, page_size) } else { Ok(Geometry::NON_COMPACT) };
        let geometry = geometry.map_err(|error| match page_size {
            Some(_) => error,
            None => {
                error.with_kind(ErrorKind::Damaged).on_page(PageNumber(0)).at_byte(offset_of::<Header>("page_size"))
            }
        })?;
        Ok(Self {
            size: source.size()?,
            source,
            geometry,
            header,
            table: None,
            code_page: CodePage::default(),
            cache_size: DEFAULT_CACHE_SIZE,
            roles: OnceLock::new(),
            cache: OnceLock::new(),
        })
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
        let file = file_beside(path, if is_container { "dbc" } else { "dbf" }).and_then(|path| File::open(path).ok());
        match file.and_then(|file| Table::read(&file).ok()) {
            Some(table) => self.with_table(table),
            None => self,
        }
    }

    fn with_table(self, mut table: Table) -> Self {
        table.code_page.0 = self.code_page.0.or(table.code_page.0);
        Self { table: Some(table), ..self }
    }

    /// The same file, read as the index of `table`.
    pub(in crate::cdx) fn of_table(&self, table: &Table) -> Index<&S> {
        let Self { ref source, size, geometry, header, cache_size, .. } = *self;
        let (code_page, roles, cache) = Default::default();
        Index { source, size, geometry, header, table: Some(table.clone()), code_page, cache_size, roles, cache }
    }

    /// States the code page of names, expressions and text keys by its Windows number, whatever the table's mark says.
    pub fn with_code_page(mut self, code_page: u16) -> Result<Self> {
        self.code_page = CodePage::stated(code_page)?;
        Ok(match self.table.take() {
            Some(table) => self.with_table(table),
            None => self,
        })
    }

    /// The Windows number of the code page, if it has been stated or the table marks it. Otherwise 1252 is assumed.
    pub fn code_page(&self) -> Option<u16> {
        self.text().0
    }

    pub(super) fn text(&self) -> CodePage {
        self.table.as_ref().map_or(self.code_page, |table| table.code_page)
    }

    /// Limits the pages that are kept once a program has made dozens of seeks. The default is 32 MiB.
    ///
    /// Give 0 to keep only interior nodes, of which there are at most 4 MiB. That suits a source that is in memory.
    #[must_use]
    pub fn with_cache_size(self, bytes: usize) -> Self {
        Self { cache_size: bytes, cache: OnceLock::new(), ..self }
    }

    /// The file's first header: that of the tag directory, or of the only tag.
    ///
    /// For a non-compact index it has just the fields that both kinds of header share.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// Whether the file has a directory of named tags. If not, it has one tag, whose name is empty.
    pub fn is_compound(&self) -> bool {
        self.header.options.compound()
    }

    /// Whether the leaves are compressed, as they are in every file but the older kind of `.idx`.
    pub fn is_compact(&self) -> bool {
        self.geometry.compact
    }

    /// The tags, in the directory's order, which is by name. A tag that cannot be read gives an `Err`, and the rest follow.
    pub fn tags(&self) -> impl Iterator<Item = Result<Tag<'_, S>>> {
        self.listings().into_iter().map(|listing| Tag::open(self, listing?))
    }

    /// The tag of that name, in any letter case.
    pub fn tag(&self, name: &str) -> Result<Tag<'_, S>> {
        let mut names = Vec::new();
        let mut damage = None;
        for listing in self.listings() {
            match listing {
                Ok(listing) if listing.name.eq_ignore_ascii_case(name) => return Tag::open(self, listing),
                Ok(listing) => names.push(format!("{:?}", listing.name)),
                Err(error) => damage = damage.or(Some(error)),
            }
        }
        let unknown = || Error::usage(format_args!("there is no tag {name:?}; the tags are {}", names.join(", ")));
        Err(damage.unwrap_or_else(unknown))
    }

    pub(super) fn directory(&self) -> Rows<'_, S> {
        Rows::all(Tree::directory(self), Codec::bytes(Header::TAG_NAME_LENGTH, Some(Pad::Space)))
    }

    pub(in crate::cdx) fn listings(&self) -> Vec<Result<Listing>> {
        let first = PageNumber(0);
        if !self.is_compound() {
            return vec![Ok(Listing { name: String::new(), header: first })];
        }
        let mut listed = PageSet::default();
        let listings = self.directory().map(|row| {
            let row = row.map_err(|error| error.context("the tag directory"))?;
            let name = self.text().decode(trim_end(trim_end(row.key(), 0), b' '));
            let in_entry = |error: Error| error.context(format_args!("the header of tag {name:?}")).on_page(row.page());
            let header = self.locate(Pointer(row.record().0)).map_err(in_entry)?;
            if !listed.insert(header) {
                return Err(in_entry(Error::damaged(format_args!("page {header} is already another tag's"))));
            }
            Ok(Listing { name, header })
        });
        listings.collect()
    }

    /// The header at a page, unless no tree can be read by it. A non-compact one is given as a compact one.
    pub(in crate::cdx) fn heading(&self, page: PageNumber) -> Result<IndexHeader> {
        let (mut bytes, size) = (Vec::new(), self.geometry.header_size().min(IndexHeader::SIZE));
        read_page(&self.source, page, self.geometry.page_size, size, &mut bytes)?;
        let read = || {
            let whole =
                if self.is_compact() { read_header(&bytes)? } else { decode::<NonCompactHeader>(&bytes, 0)?.into() };
            let header = whole.header;
            if page.0 == 0 && header.options.directory() && !header.options.compound() {
                let error = Error::expected("the compound option on a tag directory", "it clear");
                return Err(error.at_byte(offset_of::<Header>("options")));
            }
            let (longest, whose) = match header.signature {
                Signature::BITMAP => (1 + usize::from(header.options.nullable()), " under a bitmap's signature"),
                _ => (self.geometry.longest_key(), ""),
            };
            if !(1..=longest).contains(&header.key_length.into()) {
                let error = Error::expected(format_args!("a key length from 1 to {longest}{whose}"), header.key_length);
                return Err(error.at_byte(offset_of::<Header>("key_length")));
            }
            Ok(whole)
        };
        read().map_err(|error| error.on_page(page))
    }

    /// The page that a pointer names: a whole one, within the file and past its first header.
    pub(in crate::cdx) fn locate(&self, pointer: Pointer) -> Result<PageNumber> {
        let Geometry { page_size, .. } = self.geometry;
        match self.geometry.page(pointer) {
            None => Err(Error::expected(format_args!("a pointer that is a multiple of {page_size}"), pointer)),
            Some(page) if page.offset(page_size) + page_size as u64 > self.size => {
                let found = format_args!("{pointer}, to page {page}");
                Err(Error::expected(format_args!("a pointer within the file's {} bytes", self.size), found))
            }
            Some(page) if page.0 < self.geometry.header_pages() => {
                Err(Error::expected("a pointer past the file's header", pointer))
            }
            Some(page) => Ok(page),
        }
    }

    pub(super) fn cache(&self) -> &SeekCache {
        self.cache.get_or_init(|| SeekCache::new(self.size, self.geometry.page_size))
    }

    /// What each page is for. The first call follows every pointer in the file.
    pub(in crate::cdx) fn roles(&self) -> &Roles {
        self.roles.get_or_init(|| Roles::survey(self))
    }

    pub(in crate::cdx) fn read_whole(&self, number: PageNumber, bytes: &mut Vec<u8>) -> Result<Page> {
        let (start, role) = self.roles().covering(number);
        let page_size = self.geometry.page_size;
        let size = if role == Role::Header { self.geometry.header_size() } else { page_size };
        let rest = self.size.saturating_sub(start.offset(page_size));
        read_page(&self.source, start, page_size, rest.min(size as u64) as usize, bytes)?;
        if bytes.len() < size {
            return Ok(Page::opaque(bytes, cut_short(start.offset(page_size) + size as u64, self.size).to_string()));
        }
        Ok(Page::parse(bytes, role))
    }
}

/// Only the expressions can fail to parse, so an error is placed at their start.
fn read_header(bytes: &[u8]) -> Result<IndexHeader> {
    decode(bytes, 0).map_err(|error: Error| Error::damaged(error.message()).at_byte(Expressions::START))
}

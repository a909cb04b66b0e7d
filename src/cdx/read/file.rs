//! The bytes of an open file, and what is needed to find its pages.

use std::sync::OnceLock;

use super::cache::SeekCache;
use super::detect;
use crate::cdx::layout::{Expressions, Geometry, Header, IndexHeader, NonCompactHeader, Pointer, Signature};
use crate::cdx::table::{CodePage, Table};
use crate::describe::offset_of;
use crate::page::decode;
use crate::source::read_page;
use crate::{Error, ErrorKind, PageNumber, Result, Source};

const DEFAULT_CACHE_SIZE: usize = 32 << 20;

/// What every tree of a file is read from.
#[derive(Debug)]
pub(in crate::cdx) struct IndexFile<S> {
    pub(in crate::cdx) source: S,
    pub(in crate::cdx) size: u64,
    pub(in crate::cdx) geometry: Geometry,
    pub(in crate::cdx) header: Header,
    pub(in crate::cdx) table: Option<Table>,
    /// The code page that the caller has stated.
    code_page: CodePage,
    /// How many bytes of pages seeks may keep, beside the interior nodes.
    cache_size: usize,
    cache: OnceLock<SeekCache>,
}

impl<S: Source> IndexFile<S> {
    pub(super) fn read(source: S, page_size: Option<usize>) -> Result<Self> {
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
            cache: OnceLock::new(),
        })
    }

    pub(super) fn with_table(self, mut table: Table) -> Self {
        table.code_page.0 = self.code_page.0.or(table.code_page.0);
        Self { table: Some(table), ..self }
    }

    pub(super) fn of_table(&self, table: &Table) -> IndexFile<&S> {
        let Self { ref source, size, geometry, header, cache_size, .. } = *self;
        let (code_page, cache) = Default::default();
        IndexFile { source, size, geometry, header, table: Some(table.clone()), code_page, cache_size, cache }
    }

    pub(super) fn with_code_page(mut self, code_page: CodePage) -> Self {
        self.code_page = code_page;
        self.table.iter_mut().for_each(|table| table.code_page = code_page);
        self
    }

    pub(super) fn with_cache_size(self, cache_size: usize) -> Self {
        Self { cache_size, cache: OnceLock::new(), ..self }
    }

    pub(super) fn code_page(&self) -> CodePage {
        self.table.as_ref().map_or(self.code_page, |table| table.code_page)
    }

    pub(in crate::cdx) fn is_compound(&self) -> bool {
        self.header.options.compound()
    }

    pub(in crate::cdx) fn is_compact(&self) -> bool {
        self.geometry.compact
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
        self.cache.get_or_init(|| SeekCache::new(self.size, self.geometry.page_size, self.cache_size))
    }
}

/// Only the expressions can fail to parse, so an error is placed at their start.
fn read_header(bytes: &[u8]) -> Result<IndexHeader> {
    decode(bytes, 0).map_err(|error: Error| Error::damaged(error.message()).at_byte(Expressions::START))
}

//! The kind of a file and the size of its pages.

use std::fmt;
use std::path::Path;

use crate::davisbase::layout::PageType;
use crate::{Error, Result};

/// The page sizes that the format allows.
pub(crate) const PAGE_SIZES: [usize; 8] = [512, 1024, 2048, 4096, 8192, 16384, 32768, 65536];

pub(crate) fn verify_page_size(size: usize) -> Result<()> {
    if PAGE_SIZES.contains(&size) {
        return Ok(());
    }
    let [least, .., most] = PAGE_SIZES;
    Err(Error::usage(format_args!("expected a page size that is a power of two from {least} to {most}, found {size}")))
}

/// The two kinds of file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// Rows under their rowids, in a B+ tree.
    Table,
    /// One column's values with their rowids, in a B-tree.
    Index,
}

impl Kind {
    /// The extension of such a file's name.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Table => "tbl",
            Self::Index => "ndx",
        }
    }

    pub(crate) fn of(page_type: PageType) -> Option<Self> {
        match page_type {
            PageType::TABLE_LEAF | PageType::TABLE_INTERIOR => Some(Self::Table),
            PageType::INDEX_LEAF | PageType::INDEX_INTERIOR => Some(Self::Index),
            _ => None,
        }
    }

    pub(super) fn is_named(self, path: &Path) -> bool {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(self.extension()))
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Table => "table",
            Self::Index => "index",
        })
    }
}

/// What a reader must know to split a file into pages.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub(crate) kind: Kind,
    pub(crate) size: u64,
    pub(crate) page_size: usize,
}

impl Shape {
    /// How many pages there are, counting one that is cut short.
    pub(super) fn count_pages(self) -> u32 {
        u32::try_from(self.size.div_ceil(self.page_size as u64)).unwrap_or(u32::MAX)
    }
}

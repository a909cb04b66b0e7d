//! An open file.

use std::fmt;
use std::fs::File;
use std::path::Path;

use super::{Index, MAX_DEPTH, Node, NumberSet, Pager, Step, Table, Walk, detect};
use crate::davisbase::layout::PageType;
use crate::{Error, PageNumber, Result, Source};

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

    #[inline]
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

/// A `.tbl` or `.ndx` file. Its [`table`](Self::table) or [`index`](Self::index) reads the content.
///
/// A file stores neither its page size nor its root, so opening infers both.
#[derive(Debug)]
pub struct Tree<S = File> {
    pub(crate) source: S,
    pub(crate) shape: Shape,
    root: Option<PageNumber>,
}

/// What it takes to cut a file into pages.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub(crate) kind: Kind,
    pub(crate) size: u64,
    pub(crate) page_size: usize,
}

impl Tree {
    /// Opens a file for reading. One of no bytes is an empty table if its extension is `.tbl`.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let tree = Self::new(crate::source::open(path.as_ref())?)?;
        if tree.shape.size == 0 && !Kind::Table.is_named(path.as_ref()) {
            return Err(Error::damaged("the file is empty, which only a .tbl file may be"));
        }
        Ok(tree)
    }
}

impl<S: Source> Tree<S> {
    /// Reads from any source of bytes. No bytes at all are an empty table.
    pub fn new(source: S) -> Result<Self> {
        Self::with_sizes(source, &PAGE_SIZES)
    }

    /// Like [`new`](Self::new), for a known page size.
    pub fn with_page_size(source: S, page_size: usize) -> Result<Self> {
        verify_page_size(page_size)?;
        Self::with_sizes(source, &[page_size])
    }

    fn with_sizes(source: S, candidates: &[usize]) -> Result<Self> {
        let mut tree = Self { shape: detect::shape(&source, candidates)?, source, root: None };
        tree.root = tree.find_root()?;
        Ok(tree)
    }

    /// Whether this is a table or an index.
    pub fn kind(&self) -> Kind {
        self.shape.kind
    }

    /// The root page. A file of no bytes has none.
    pub fn root(&self) -> Option<PageNumber> {
        self.root
    }

    /// How many pages lie on the way from the root to the first leaf, both included.
    pub fn depth(&self) -> Result<usize> {
        let mut walk = Walk::new(self);
        while let Some(step) = walk.next() {
            if step? == Step::Leaf {
                return Ok(walk.depth());
            }
        }
        Ok(0)
    }

    /// The rows, unless this is an index.
    pub fn table(&self) -> Result<Table<'_, S>> {
        self.expect(Kind::Table).map(|()| Table::new(self))
    }

    /// The entries, unless this is a table.
    pub fn index(&self) -> Result<Index<'_, S>> {
        self.expect(Kind::Index).map(|()| Index::new(self))
    }

    fn expect(&self, kind: Kind) -> Result<()> {
        if self.kind() != kind {
            return Err(Error::usage(format_args!("expected {kind} pages, found {} pages", self.kind())));
        }
        Ok(())
    }

    pub(crate) fn count_pages(&self) -> u32 {
        u32::try_from(self.shape.size.div_ceil(self.shape.page_size as u64)).unwrap_or(u32::MAX)
    }

    pub(crate) fn page_numbers(&self) -> impl Iterator<Item = PageNumber> + use<S> {
        (0..self.count_pages()).map(PageNumber)
    }

    fn find_root(&self) -> Result<Option<PageNumber>> {
        match self.count_pages() {
            0 => Ok(None),
            1 => Ok(Some(PageNumber(0))),
            _ => self.climb()?.map_or_else(|| self.elect(), Ok).map(Some),
        }
    }

    /// Follows the parents of page 0, if they lead through interior pages to one that has none.
    fn climb(&self) -> Result<Option<PageNumber>> {
        let (mut pager, mut node, mut number) = (Pager::new(self), Node::default(), PageNumber(0));
        for height in 0..MAX_DEPTH {
            if !pager.try_load(number, &mut node)? {
                break;
            }
            match (node.header.parent, node.is_interior()) {
                (None, true) => return Ok(Some(number)),
                (Some(parent), interior) if parent != number && (interior || height == 0) => number = parent,
                _ => break,
            }
        }
        Ok(None)
    }

    /// Reads every page, and takes the one that is most like a root.
    fn elect(&self) -> Result<PageNumber> {
        let (mut children, mut candidates) = (NumberSet::default(), Vec::new());
        Pager::new(self).scan(|node| {
            node.children().for_each(|child| _ = children.insert(child.0));
            if node.is_interior() || node.header.parent.is_none() {
                candidates.push((node.number, node.is_interior(), node.header.parent.is_none()));
            }
        })?;
        let likeness = |&(number, interior, parentless): &(PageNumber, bool, bool)| {
            (interior, !children.contains(number.0), parentless, std::cmp::Reverse(number))
        };
        Ok(candidates.into_iter().max_by_key(likeness).map_or(PageNumber(0), |(number, ..)| number))
    }

    /// Fails if pages are missing from the end.
    ///
    /// A pointer may lead past the end because it is wrong. But then it leads far, or the page that it should lead to
    /// is still there, as a child that its parent does not know.
    pub(crate) fn verify_no_page_is_lost(&self) -> Result<()> {
        let count = self.count_pages();
        let is_lost = |page: &PageNumber| (count..count.saturating_mul(2).saturating_add(64)).contains(&page.0);
        let (mut children, mut suspect, mut lost) = (NumberSet::default(), false, None);
        Pager::new(self).scan(|node| {
            node.children().for_each(|child| _ = children.insert(child.0));
            lost = lost.or_else(|| Some((node.number, node.children().find(is_lost)?)));
            suspect |= lost.is_some() || node.header.parent.as_ref().is_some_and(is_lost);
        })?;
        if !suspect {
            return Ok(());
        }
        let mut has_orphan = false;
        Pager::new(self).scan(|node| match node.header.parent.filter(|_| !children.contains(node.number.0)) {
            Some(parent) if is_lost(&parent) => lost = lost.or(Some((node.number, parent))),
            Some(parent) => has_orphan |= parent.0 > 0 || Some(node.number) != self.root,
            None => {}
        })?;
        let Some((from, to)) = lost.filter(|_| !has_orphan) else { return Ok(()) };
        let message = format_args!("the file ends too soon: it has {count} pages, and a pointer leads to page {to}");
        Err(Error::damaged(message).on_page(from))
    }
}

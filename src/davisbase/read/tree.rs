//! An open file.

use std::fs::File;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use super::detect::{self, Edition};
use super::dialect::Dialect;
use super::shape::{PAGE_SIZES, Shape, verify_page_size};
use super::{Kind, MAX_DEPTH, Node, NumberSet, Pager, Schema, Step, Walk};
use crate::{Error, PageNumber, Result, Source};

/// A `.tbl` or `.ndx` file. Its [`table`](Self::table) or [`index`](Self::index) reads the content.
///
/// A file stores neither its page size nor its root, so both are inferred.
#[derive(Debug)]
pub struct Tree<S = File> {
    pub(crate) source: S,
    pub(crate) shape: Shape,
    pub(super) schema: Option<Arc<Schema>>,
    dialect: Option<Dialect>,
    /// Found on first use, since that may take a pass over every page.
    root: OnceLock<Option<PageNumber>>,
}

impl Tree {
    /// Opens a file for reading. A file of zero length is an empty table if its extension is `.tbl`.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let tree = Self::new(crate::source::open(path.as_ref())?)?;
        if tree.shape.size == 0 && !Kind::Table.is_named(path.as_ref()) {
            return Err(Error::damaged("the file is empty, which only a .tbl file may be"));
        }
        Ok(tree)
    }
}

impl<S: Source> Tree<S> {
    /// Reads from any source of bytes. An empty source is an empty table.
    pub fn new(source: S) -> Result<Self> {
        Self::with_sizes(source, None, Edition::Detected)
    }

    /// Like [`new`](Self::new), for a known page size.
    pub fn with_page_size(source: S, page_size: usize) -> Result<Self> {
        Self::with_sizes(source, Some(page_size), Edition::Detected)
    }

    /// Takes any bytes as a file of this edition, for a look at what a faulty engine wrote.
    ///
    /// Nothing is refused as another format or dialect; [`dialect_hint`](Self::dialect_hint) names a likely one.
    pub fn lenient(source: S, page_size: Option<usize>) -> Result<Self> {
        Self::with_sizes(source, page_size, Edition::Assumed)
    }

    fn with_sizes(source: S, page_size: Option<usize>, edition: Edition) -> Result<Self> {
        page_size.map(verify_page_size).transpose()?;
        let candidates = if page_size.is_some() { page_size.as_slice() } else { &PAGE_SIZES };
        let (shape, dialect) = detect::shape(&source, candidates, edition)?;
        Ok(Self { source, shape, schema: None, dialect, root: OnceLock::new() })
    }

    /// Names the columns of the rows, for [`AnyRow`](crate::AnyRow). [`open`](crate::davisbase::open) does this from
    /// the catalog.
    #[must_use]
    pub fn with_schema(self, schema: Schema) -> Self {
        Self { schema: Some(Arc::new(schema)), ..self }
    }

    /// The table's name and columns, if they were given.
    pub fn schema(&self) -> Option<&Schema> {
        self.schema.as_deref()
    }

    /// A sentence that names the dialect which the file resembles, if any. It is read as this edition all the same.
    pub fn dialect_hint(&self) -> Option<String> {
        self.dialect.map(Dialect::hint)
    }

    /// Whether this is a table or an index.
    pub fn kind(&self) -> Kind {
        self.shape.kind
    }

    /// The root page. A file of no bytes has none, nor has one that the system fails to read.
    pub fn root(&self) -> Option<PageNumber> {
        self.try_root().ok()?
    }

    pub(super) fn try_root(&self) -> Result<Option<PageNumber>> {
        match self.root.get() {
            Some(&root) => Ok(root),
            None => self.find_root().map(|root| *self.root.get_or_init(|| root)),
        }
    }

    /// The number of levels, counted from the root down to the first leaf.
    pub fn depth(&self) -> Result<usize> {
        let mut walk = self.walk();
        while let Some(step) = walk.next() {
            if step? == Step::Leaf {
                return Ok(walk.depth());
            }
        }
        Ok(0)
    }

    pub(crate) fn pager(&self) -> Pager<'_, S> {
        Pager::new(&self.source, self.shape)
    }

    pub(crate) fn walk(&self) -> Walk<'_, S> {
        Walk::new(self.pager(), self.try_root())
    }

    pub(super) fn expect(&self, kind: Kind) -> Result<()> {
        if self.kind() != kind {
            return Err(Error::usage(format_args!("expected {kind} pages, found {} pages", self.kind())));
        }
        Ok(())
    }

    pub(crate) fn count_pages(&self) -> u32 {
        self.shape.count_pages()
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
        let (mut pager, mut node, mut number) = (self.pager(), Node::default(), PageNumber(0));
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
        self.pager().scan(|node| {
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
        self.pager().scan(|node| {
            node.children().for_each(|child| _ = children.insert(child.0));
            lost = lost.or_else(|| Some((node.number, node.children().find(is_lost)?)));
            suspect |= lost.is_some() || node.header.parent.as_ref().is_some_and(is_lost);
        })?;
        if !suspect {
            return Ok(());
        }
        let mut has_orphan = false;
        self.pager().scan(|node| match node.header.parent.filter(|_| !children.contains(node.number.0)) {
            Some(parent) if is_lost(&parent) => lost = lost.or(Some((node.number, parent))),
            Some(parent) => has_orphan |= parent.0 > 0 || Some(node.number) != self.root(),
            None => {}
        })?;
        let Some((from, to)) = lost.filter(|_| !has_orphan) else { return Ok(()) };
        let message = format_args!("the file ends too soon: it has {count} pages, and a pointer leads to page {to}");
        Err(Error::damaged(message).on_page(from))
    }
}

//! Walks the pages above the leaves, and compares each with what its parent says of it.

use std::collections::HashMap;

use super::Space;
use super::stored_key::{KeyOrder, StoredKey};
use super::tree::{Tree, contradiction};
use crate::innodb::layout::{FileHeader, IndexView, Locations, RecordFormat};
use crate::page::decode;
use crate::{Error, PageNumber, Result, Source};

/// What a disagreement between whole pages means.
const STALE: &str = "the index's pages are not all of one moment";

/// A page, as its parent lists it.
#[derive(Clone, Debug)]
pub(crate) struct Child {
    pub(crate) page: PageNumber,
    /// None of its keys is before this one. The first page of a level has none, nor has one that no parent lists.
    pub(crate) key: Option<StoredKey>,
    /// Whether it is known already that other pages may have its keys.
    pub(crate) is_doubtful: bool,
}

impl Child {
    pub(super) fn unlisted(page: PageNumber, is_doubtful: bool) -> Self {
        Self { page, key: None, is_doubtful }
    }
}

/// The error for a page that disagrees with its parent or its neighbour.
pub(crate) fn stale(page: PageNumber, expected: impl std::fmt::Display, found: impl std::fmt::Display) -> Error {
    Error::expected(expected, found).context(STALE).on_page(page)
}

/// Fails unless the page's link to that `side` is the `expected` one.
fn verify_link(page: PageNumber, side: &str, link: Option<PageNumber>, expected: Option<PageNumber>) -> Result<()> {
    let shown = |link: Option<PageNumber>| link.map_or("none".to_owned(), |page| format!("page {page}"));
    if link == expected { Ok(()) } else { Err(stale(page, format!("{} as {side}", shown(expected)), shown(link))) }
}

/// Fails unless the page links to these neighbours, and to no other.
pub(crate) fn verify_links(page: &[u8], previous: Option<PageNumber>, next: Option<PageNumber>) -> Result<()> {
    let header: FileHeader = decode(page, 0)?;
    verify_link(header.page_number, "previous", header.previous, previous)?;
    verify_link(header.page_number, "next", header.next, next)
}

/// A page above the leaves, on the way down.
#[derive(Debug)]
struct Parent {
    listed: Child,
    /// Its keys are before this one. The last page of a level has none.
    upper: Option<StoredKey>,
    page: Vec<u8>,
    found: Locations,
    level: u16,
    /// The position of the node pointer to follow next.
    position: usize,
}

impl Parent {
    fn new(
        space: &Space<impl Source + ?Sized>,
        format: &RecordFormat,
        page: Vec<u8>,
        listed: Child,
        upper: Option<StoredKey>,
    ) -> Result<Self> {
        if space.is_ignored(listed.page) {
            return Err(Error::damaged("the checksum fails, so its pointers are not followed").on_page(listed.page));
        }
        let (view, mut found) = (IndexView::new(&page)?, Locations::default());
        node_pointers(&view, format, &mut found).map_err(|error| error.on_page(listed.page))?;
        Ok(Self { listed, upper, level: view.header.level, page, found, position: 0 })
    }

    fn child_at(&self, position: usize) -> Option<PageNumber> {
        self.found.records.get(position)?.child
    }

    fn key_at(&self, position: usize, format: &RecordFormat) -> Option<StoredKey> {
        match self.found.records.get(position) {
            _ if position == 0 => self.listed.key.clone(),
            Some(record) => StoredKey::of(&self.page, &self.found, record, format),
            None => self.upper.clone(),
        }
    }

    /// Compares it with its place among the children of `above`, which has just passed it.
    fn verify(&self, above: &Self, keys: &impl KeyOrder) -> Result<()> {
        let (header, number): (FileHeader, _) = (decode(&self.page, 0)?, self.listed.page);
        // A neighbour under another parent is not known here. Its leaves are compared all the same.
        let (previous, next) = (above.position.checked_sub(2), above.child_at(above.position));
        if previous.is_some() || self.listed.key.is_none() {
            verify_link(number, "previous", header.previous, previous.and_then(|position| above.child_at(position)))?;
        }
        if next.is_some() || self.upper.is_none() {
            verify_link(number, "next", header.next, next)?;
        }
        // Above the leaves, a page's node pointer is a copy of its first key.
        let first = StoredKey::of(&self.page, &self.found, &self.found.records[0], keys.format());
        let is_moved = self.listed.key.is_some() && first != self.listed.key;
        if is_moved || keys.is_outside(&self.page, &self.found, None, self.upper.as_ref()) {
            return Err(stale(number, format_args!("the keys that page {} gives it", above.listed.page), "others"));
        }
        Ok(())
    }
}

/// The leaves of a tree in key order, as the pages above them list them. It reads no leaf but a root.
#[derive(Debug)]
pub(crate) struct TreeWalk {
    tree: Tree,
    /// A root that is a leaf, until it has been given.
    only_leaf: Option<Child>,
    path: Vec<Parent>,
    /// The pages that were listed so far, and whether each was doubtful.
    reached: HashMap<PageNumber, bool>,
}

impl TreeWalk {
    pub(crate) fn new(space: &Space<impl Source + ?Sized>, tree: Tree, format: &RecordFormat) -> Result<Self> {
        let mut walk = Self { tree, only_leaf: None, path: Vec::new(), reached: HashMap::new() };
        let (root, mut page) = (Child::unlisted(tree.root, false), Vec::new());
        match space.read_node(tree.root, tree, None, &mut page)?.header.level {
            0 => walk.only_leaf = Some(root),
            _ => walk.path.push(Parent::new(space, format, page, root, None)?),
        }
        Ok(walk)
    }

    /// Moves a new walk to the leaf before the one that `choose` leads to, and tells whether there is one.
    pub(crate) fn seek_before(
        &mut self,
        space: &Space<impl Source + ?Sized>,
        keys: &impl KeyOrder,
        choose: impl Fn(&[u8], &Locations) -> usize,
    ) -> Result<bool> {
        self.descend(space, keys, choose)?;
        let is_first = |parent: &Parent| parent.position == usize::from(parent.level > 1);
        let Some(turn) = self.path.iter().rposition(|parent| !is_first(parent)) else { return Ok(false) };
        self.path.truncate(turn + 1);
        self.reached.clear();
        let parent = &mut self.path[turn];
        parent.position -= 1 + usize::from(parent.level > 1);
        if parent.level > 1 {
            self.step(space, keys)?;
            self.descend(space, keys, |_, found| found.records.len() - 1)?;
        }
        Ok(true)
    }

    fn descend(
        &mut self,
        space: &Space<impl Source + ?Sized>,
        keys: &impl KeyOrder,
        choose: impl Fn(&[u8], &Locations) -> usize,
    ) -> Result<()> {
        while let Some(parent) = self.path.last_mut() {
            parent.position = choose(&parent.page, &parent.found);
            if parent.level == 1 {
                break;
            }
            self.step(space, keys)?;
        }
        Ok(())
    }

    /// The next leaf. An error stands for a page above the leaves that is lost or stale, and the walk goes on.
    pub(crate) fn next(&mut self, space: &Space<impl Source + ?Sized>, keys: &impl KeyOrder) -> Option<Result<Child>> {
        while !self.path.is_empty() {
            if let Some(leaf) = self.step(space, keys).transpose() {
                return Some(leaf);
            }
        }
        self.only_leaf.take().map(Ok)
    }

    /// Follows the lowest page's next node pointer, or leaves that page if it has no more.
    fn step(&mut self, space: &Space<impl Source + ?Sized>, keys: &impl KeyOrder) -> Result<Option<Child>> {
        let Some(parent) = self.path.last_mut().filter(|parent| parent.position < parent.found.records.len()) else {
            self.path.pop();
            return Ok(None);
        };
        let (position, is_doubtful) = (parent.position, parent.listed.is_doubtful);
        parent.position += 1;
        let Some(page) = parent.child_at(position) else { return Ok(None) };
        let refuse = |found: String| {
            let origin = parent.found.records[position].origin;
            Err(Error::expected("a child page", found).on_page(parent.listed.page).at_byte(origin.into()))
        };
        match self.reached.insert(page, is_doubtful) {
            _ if page.0 >= space.whole_pages() => return refuse(format!("page {page}, which is past the file's end")),
            Some(false) if !is_doubtful => return refuse(format!("page {page} a second time")),
            // The stale parent has been named.
            Some(_) => return Ok(None),
            None => {}
        }
        let child = Child { page, key: parent.key_at(position, keys.format()), is_doubtful };
        if parent.level == 1 {
            return Ok(Some(child));
        }
        let (upper, level) = (parent.key_at(position + 1, keys.format()), parent.level - 1);
        let mut bytes = Vec::new();
        space.read_node(page, self.tree, Some(level), &mut bytes)?;
        let mut below = Parent::new(space, keys.format(), bytes, child, upper)?;
        let verified = self.path.last().map_or(Ok(()), |above| below.verify(above, keys));
        below.listed.is_doubtful |= verified.is_err();
        self.path.push(below);
        verified.map(|()| None)
    }
}

pub(super) fn node_pointers(view: &IndexView<'_>, format: &RecordFormat, found: &mut Locations) -> Result<()> {
    view.locate_live(Some(format), found).map_err(contradiction)?;
    if found.records.is_empty() { Err(Error::expected("node pointers", "an empty page")) } else { Ok(()) }
}

//! A B-tree in memory that grows and shrinks as a server's does. Within a page, [`IndexEditor`] makes the moves.

use std::collections::{BTreeMap, BTreeSet};

use super::Space;
use crate::innodb::build::{Segment, Written};
use crate::innodb::layout::{Body, Content, FileHeader, IndexEditor, IndexPage, PageType, Record, RecordFormat, Style};
use crate::{Error, Gap, PageNumber, Result};

/// Bytes that sort as a record does. Only a record that is marked as the minimum has none.
pub(super) type Key = Vec<u8>;

/// How a table's pages are treated.
#[derive(Clone, Copy)]
pub(super) struct Habits {
    pub(super) style: Style,
    pub(super) page_size: usize,
    /// At least 3.
    pub(super) records_per_page: usize,
    /// Whether a purge wipes the record, as MariaDB's does.
    pub(super) wipes: bool,
}

pub(super) struct Tree {
    habits: Habits,
    root: PageNumber,
    index_id: u64,
    format: RecordFormat,
    pub(super) leaf_segment: Segment,
    top_segment: Segment,
    /// The transaction that a changed leaf names: the current one in a secondary index, else 0.
    pub(super) transaction: u64,
    nodes: BTreeMap<PageNumber, Node>,
    /// The keys of the delete-marked records.
    marked: BTreeSet<Key>,
}

struct Node {
    header: FileHeader,
    index: IndexPage,
    gaps: Vec<Gap>,
    /// One for each of the index's records.
    keys: Vec<Key>,
}

impl Node {
    fn editor(&mut self, habits: Habits) -> Result<IndexEditor<'_>> {
        let editor = IndexEditor::new(&mut self.index, &mut self.gaps, habits.page_size, false)?;
        Ok(if habits.wipes { editor.wiping() } else { editor })
    }

    fn level(&self) -> u16 {
        self.index.header.level
    }

    /// The position of the last record that is not after `key`.
    fn floor(&self, key: &Key) -> usize {
        self.keys.partition_point(|other| other <= key).saturating_sub(1)
    }

    /// Copies of its keys and records from `start` on.
    fn tail(&self, start: usize) -> (Vec<Key>, Vec<Record>) {
        (self.keys[start..].to_vec(), self.index.records[start..].iter().map(|placed| placed.record.clone()).collect())
    }

    fn append(&mut self, habits: Habits, (keys, records): (Vec<Key>, Vec<Record>)) -> Result<()> {
        self.keys.extend(keys);
        let mut editor = self.editor(habits)?;
        records.into_iter().try_for_each(|record| editor.insert(editor.records.len(), record).map(drop))
    }

    /// The first node pointer of a level stands for every key before the second.
    fn mark_minimum(&mut self) {
        let header = &mut self.index.records[0].record.header;
        header.set_info(header.info().with_minimum(true));
        self.keys[0].clear();
    }

    fn write(self, space: &mut Space) -> Result<()> {
        space.write_over(self.gaps, self.header, Body::Index(self.index))
    }
}

impl Tree {
    /// An empty tree, on the root and in the segments that a builder took for it.
    pub(super) fn new(space: &Space, written: &Written<'_>, habits: Habits) -> Result<Self> {
        let taken = written.tree;
        let mut tree = Self {
            habits,
            root: taken.root,
            index_id: taken.index_id,
            format: written.plan.format.clone(),
            leaf_segment: taken.leaf_segment,
            top_segment: taken.top_segment,
            transaction: 0,
            nodes: BTreeMap::new(),
            marked: BTreeSet::new(),
        };
        tree.create(space, tree.root, 0)?;
        Ok(tree)
    }

    /// Inserts a record, or puts it in the stead of the one that has its key.
    pub(super) fn put(&mut self, space: &mut Space, key: Key, record: Record) -> Result<()> {
        self.marked.remove(&key);
        self.place(space, 0, None, key, record)
    }

    /// Delete-marks a record, and gives it for its system fields to be set.
    pub(super) fn delete_mark(&mut self, space: &Space, key: &Key) -> Result<&mut Record> {
        self.marked.insert(key.clone());
        let (habits, node) = (self.habits, self.change(space, self.descend(0, key)?)?);
        let position = node.floor(key);
        node.editor(habits)?.delete_mark(position, true)?;
        Ok(&mut node.index.records[position].record)
    }

    /// Removes the delete-marked records, and gives their keys.
    pub(super) fn purge(&mut self, space: &mut Space, frees_pages: bool) -> Result<Vec<Key>> {
        let mut purged = Vec::new();
        for key in std::mem::take(&mut self.marked) {
            let leaf = self.descend(0, &key)?;
            if !frees_pages && leaf != self.root && self.nodes[&leaf].keys.len() == 1 {
                self.marked.insert(key);
                continue;
            }
            self.remove(space, 0, &key)?;
            if frees_pages {
                self.merge_left(space, leaf)?;
                self.lower_root(space)?;
            }
            purged.push(key);
        }
        Ok(purged)
    }

    /// Writes the pages. MariaDB's instant root says how many `core_fields` there are.
    pub(super) fn finish(mut self, space: &mut Space, core_fields: Option<usize>) -> Result<()> {
        let (leaf_segment, top_segment) = (self.leaf_segment, self.top_segment);
        let Node { header, index, .. } = self.node(self.root)?;
        index.header.leaf_segment = space.segment_header(leaf_segment);
        index.header.top_segment = space.segment_header(top_segment);
        if let Some(count) = core_fields {
            index.header.inserts.set_core_fields(count as u16);
            header.page_type = PageType::SDI_BLOB_OR_INSTANT_ROOT;
        }
        self.nodes.into_values().try_for_each(|node| node.write(space))
    }

    fn node(&mut self, number: PageNumber) -> Result<&mut Node> {
        self.nodes.get_mut(&number).ok_or_else(|| lost(number))
    }

    /// The node, stamped as changed now.
    fn change(&mut self, space: &Space, number: PageNumber) -> Result<&mut Node> {
        let (transaction, node) = (self.transaction, self.node(number)?);
        node.header.lsn = space.lsn;
        node.index.header.max_transaction = if node.level() == 0 { transaction } else { 0 };
        Ok(node)
    }

    /// Makes a page an empty node.
    fn create(&mut self, space: &Space, number: PageNumber, level: u16) -> Result<&mut Node> {
        let mut index = IndexPage::new(self.habits.style, [])?;
        (index.header.level, index.header.index_id) = (level, self.index_id);
        let node = Node { header: space.header(number, PageType::INDEX), index, gaps: Vec::new(), keys: Vec::new() };
        self.nodes.insert(number, node);
        self.change(space, number)
    }

    fn segment(&self, level: u16) -> Segment {
        if level == 0 { self.leaf_segment } else { self.top_segment }
    }

    /// The page of `level` where `key` belongs.
    fn descend(&self, level: u16, key: &Key) -> Result<PageNumber> {
        let mut number = self.root;
        while let Some(node) = self.nodes.get(&number).filter(|node| node.level() > level) {
            number = node.index.records[node.floor(key)].record.node_pointer.ok_or_else(|| lost(number))?.child;
        }
        Ok(number)
    }

    /// Points at a node from the level above, with its first key, in the stead of the pointer with the key `former`.
    fn point_at(&mut self, space: &mut Space, child: PageNumber, former: Option<&Key>) -> Result<()> {
        let node = &self.nodes[&child];
        let key = node.index.records[0].record.fields[..self.format.key_fields].iter().cloned().map(Content::from);
        let pointer = Record::compose(self.habits.style, &self.format, None, Some(child), key)?;
        self.place(space, node.level() + 1, former, node.keys[0].clone(), pointer)
    }

    /// Puts a record on `level`, in the stead of the one with the key `former` or else with its own key.
    fn place(&mut self, space: &mut Space, level: u16, former: Option<&Key>, key: Key, record: Record) -> Result<()> {
        let habits = self.habits;
        loop {
            let number = self.descend(level, former.unwrap_or(&key))?;
            let node = self.change(space, number)?;
            let (found, count) = (node.keys.binary_search(former.unwrap_or(&key)), node.keys.len());
            let is_appended = found == Err(count) && node.header.next.is_none();
            let mut editor = node.editor(habits)?;
            match found {
                Ok(position) if record.size() <= editor.room() + editor.records[position].record.size() => {
                    editor.replace(position, record)?;
                    node.keys[position] = key;
                    let leads = level > 0 && position == 0 && node.header.previous.is_some();
                    return if leads { self.point_at(space, number, former) } else { Ok(()) };
                }
                Err(position) if record.size() <= editor.room() && count < habits.records_per_page => {
                    editor.insert(position, record)?;
                    node.keys.insert(position, key);
                    return Ok(());
                }
                _ if count < 2 => return Err(Error::value("two records do not fit a page")),
                _ if number == self.root => self.raise_root(space)?,
                // Keys that come in order leave full pages behind.
                _ if is_appended => return self.add_sibling(space, number, (vec![key], vec![record])),
                _ => self.split(space, number)?,
            }
        }
    }

    /// Moves the root's records to a new child.
    #[doc(alias = "btr_root_raise_and_insert")]
    fn raise_root(&mut self, space: &mut Space) -> Result<()> {
        let (habits, root) = (self.habits, &self.nodes[&self.root]);
        let (level, records) = (root.level(), root.tail(0));
        let child = space.allocate(self.segment(level));
        self.create(space, child, level)?.append(habits, records)?;
        self.create(space, self.root, level + 1)?;
        self.point_at(space, child, None)?;
        self.node(self.root).map(Node::mark_minimum)
    }

    /// Moves the upper half of a page to a new one. The old copies stay on its free list.
    #[doc(alias = "btr_page_split_and_insert")]
    fn split(&mut self, space: &mut Space, number: PageNumber) -> Result<()> {
        let (habits, node) = (self.habits, self.node(number)?);
        let kept = node.keys.len() / 2;
        let moved = node.tail(kept);
        node.keys.truncate(kept);
        let mut editor = node.editor(habits)?;
        (kept..editor.records.len()).rev().try_for_each(|position| editor.purge(position))?;
        self.add_sibling(space, number, moved)
    }

    fn add_sibling(&mut self, space: &mut Space, left: PageNumber, records: (Vec<Key>, Vec<Record>)) -> Result<()> {
        let (habits, level, right) = (self.habits, self.nodes[&left].level(), self.nodes[&left].header.next);
        let number = space.allocate(self.segment(level));
        self.create(space, number, level)?.append(habits, records)?;
        self.link(space, Some(left), Some(number))?;
        self.link(space, Some(number), right)?;
        self.point_at(space, number, None)
    }

    fn link(&mut self, space: &Space, left: Option<PageNumber>, right: Option<PageNumber>) -> Result<()> {
        if let Some(left) = left {
            self.change(space, left)?.header.next = right;
        }
        if let Some(right) = right {
            self.change(space, right)?.header.previous = left;
        }
        Ok(())
    }

    /// Removes the record of `level` that has `key`, or that leads to it.
    fn remove(&mut self, space: &mut Space, level: u16, key: &Key) -> Result<()> {
        let (habits, root, number) = (self.habits, self.root, self.descend(level, key)?);
        let node = self.change(space, number)?;
        if node.keys.len() == 1 && number != root {
            return self.discard(space, number, key);
        }
        let position = node.floor(key);
        node.editor(habits)?.purge(position)?;
        let former = node.keys.remove(position);
        match node.header.previous {
            _ if level == 0 || position > 0 => {}
            None => node.mark_minimum(),
            // Above the leaves, a page's pointer has exactly its first key.
            Some(_) => self.point_at(space, number, Some(&former))?,
        }
        Ok(())
    }

    /// Takes out of the tree the page where `key` belongs.
    #[doc(alias = "btr_discard_page")]
    fn discard(&mut self, space: &mut Space, number: PageNumber, key: &Key) -> Result<()> {
        let (FileHeader { previous, next, .. }, level) = (self.nodes[&number].header, self.nodes[&number].level());
        self.link(space, previous, next)?;
        if let Some(next) = next.filter(|_| level > 0 && previous.is_none()) {
            self.node(next)?.mark_minimum();
        }
        self.free(space, number)?;
        self.remove(space, level + 1, key)
    }

    /// The page goes to the file with its records and its links.
    fn free(&mut self, space: &mut Space, number: PageNumber) -> Result<()> {
        let node = self.nodes.remove(&number).ok_or_else(|| lost(number))?;
        space.free(self.segment(node.level()), number);
        node.write(space)
    }

    /// Gives the records of a leaf that is under half full to the one before it, if they fit there.
    #[doc(alias = "btr_compress")]
    fn merge_left(&mut self, space: &mut Space, number: PageNumber) -> Result<()> {
        let habits = self.habits;
        let Some(node) = self.nodes.get(&number).filter(|node| node.level() == 0) else { return Ok(()) };
        let (Some(left), count) = (node.header.previous, node.keys.len()) else { return Ok(()) };
        // Each record may need a slot of the directory.
        let size: usize = node.index.records.iter().map(|placed| placed.record.size() + size_of::<u16>()).sum();
        if 2 * count > habits.records_per_page || 2 * size > habits.page_size {
            return Ok(());
        }
        let (records, key) = (node.tail(0), node.keys[0].clone());
        let sibling = self.node(left)?;
        if sibling.keys.len() + count > habits.records_per_page || size > sibling.editor(habits)?.room() {
            return Ok(());
        }
        self.change(space, left)?.append(habits, records)?;
        self.discard(space, number, &key)
    }

    /// An only child's records move up, since an import takes any page without neighbours for a root.
    #[doc(alias = "btr_lift_page_up")]
    fn lower_root(&mut self, space: &mut Space) -> Result<()> {
        while let [only] = &self.nodes[&self.root].index.records[..]
            && let Some(pointer) = only.record.node_pointer
        {
            let (habits, child) = (self.habits, &self.nodes[&pointer.child]);
            let (level, records) = (child.level(), child.tail(0));
            self.create(space, self.root, level)?.append(habits, records)?;
            self.free(space, pointer.child)?;
        }
        Ok(())
    }
}

fn lost(number: PageNumber) -> Error {
    Error::damaged("expected a page of the tree").on_page(number)
}

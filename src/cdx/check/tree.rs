//! The invariants of one tree.

use std::cmp::Ordering;

use super::{
    CANDIDATE, COUNTS, DEPTH, DIRECTORY_ORDER, EMPTY_LEAF, FREE_SPACE, FileCheck, KEY_ORDER, LOCALE_ORDER, MASKS, NODE,
    RECORD_NUMBER, RECORD_TWICE, ROOT_FLAG, RecordSet, SEPARATOR, SIBLING, UNIQUE, UNMARKED_ROOT,
};
use crate::cdx::layout::{BitmapNode, InteriorEntries, LeafEntries, LeafHeader, NodeHeader, Pointer, RecordNumber};
use crate::cdx::read::{Codec, Keys, Pad, Tag, Tree, a_locale_excuses};
use crate::describe::offset_of;
use crate::page::decode;
use crate::{Bytes, Error, ErrorKind, PageNumber, Result, Rule, Source};

/// A pointer to a tag's header, and the page and byte at which the directory holds it.
type Listed = (Pointer, PageNumber, usize);

/// What came before on one level of the tree.
#[derive(Clone, Copy)]
enum Before {
    Nothing,
    Node(PageNumber, NodeHeader),
    /// A subtree that could not be read, so that no link to it can be judged.
    Damage,
}

/// What a tree may hold twice.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Repeats {
    Nothing,
    /// Nothing if it is a candidate tag, which is not certain.
    PerhapsNothing,
    Keys,
    Entries,
}

impl Repeats {
    pub(super) fn allowed_in<S: Source>(tag: &Tag<'_, S>) -> Self {
        match tag.definition() {
            definition if definition.unique => Self::Nothing,
            _ if tag.doubtful_candidate => Self::PerhapsNothing,
            definition if definition.candidate => Self::Nothing,
            definition if definition.custom => Self::Entries,
            _ => Self::Keys,
        }
    }
}

pub(super) struct TreeCheck<'c, 'a, S> {
    file: &'c mut FileCheck<'a, S>,
    tree: Tree<'a, S>,
    codec: Codec,
    repeats: Repeats,
    levels: Vec<Before>,
    leaf_level: Option<usize>,
    keys: Keys,
    /// The latest entry, unless damage has come since.
    last: Option<Last>,
    listed: Option<Vec<Listed>>,
    records: RecordSet,
}

/// What a tree was found to hold: pointers to headers if it is the directory, and otherwise records.
pub(super) struct Contents {
    pub(super) listed: Vec<Listed>,
    pub(super) records: RecordSet,
}

struct Last {
    padded: Vec<u8>,
    trimmed_length: usize,
    record: RecordNumber,
}

impl<'c, 'a, S: Source> TreeCheck<'c, 'a, S> {
    pub(super) fn new(file: &'c mut FileCheck<'a, S>, tree: Tree<'a, S>, codec: Codec, repeats: Repeats) -> Self {
        let (levels, keys) = (vec![Before::Nothing; Tree::<S>::DEEPEST], Keys::default());
        Self {
            file,
            tree,
            codec,
            repeats,
            levels,
            leaf_level: None,
            keys,
            last: None,
            listed: None,
            records: RecordSet::new(tree.file.size),
        }
    }

    /// Collects the entries as pointers to headers.
    pub(super) fn listing(self) -> Self {
        Self { listed: Some(Vec::new()), ..self }
    }

    pub(super) fn run(mut self) -> Result<Contents> {
        self.subtree(self.tree.root, self.tree.header, 0, 0)?;
        for level in 0..self.levels.len() {
            if let Before::Node(page, header) = self.levels[level] {
                self.link(page, "right", header.right, None);
            }
        }
        Ok(Contents { listed: self.listed.unwrap_or_default(), records: self.records })
    }

    #[cold]
    fn add(&mut self, rule: Rule, page: PageNumber, byte: usize, error: Error) {
        self.file.report.add(rule, page, byte, error.message());
    }

    /// Checks what the pointer at `byte` of `parent` leads to. It calls itself at most `DEEPEST` deep.
    fn subtree(&mut self, pointer: Pointer, parent: PageNumber, byte: usize, level: usize) -> Result<()> {
        if level == self.levels.len() {
            self.add(DEPTH, parent, byte, Error::expected(format_args!("at most {level} levels"), "more"));
        } else if let Some(page) = self.file.claim(pointer, 1, parent, byte)? {
            return self.node(page, level);
        }
        self.lose_track(level);
        Ok(())
    }

    fn lose_track(&mut self, from_level: usize) {
        self.levels[from_level..].fill(Before::Damage);
        self.last = None;
    }

    fn node(&mut self, page: PageNumber, level: usize) -> Result<()> {
        let mut bytes = Vec::new();
        self.file.ahead.read_next(self.tree.file, page, &mut bytes)?;
        let header: NodeHeader = decode(&bytes, 0)?;
        if self.tree.is_bitmap {
            if let Err(error) = BitmapNode::parse(&bytes) {
                self.file.report.note(error.message());
            }
            return Ok(());
        }
        self.level_and_links(page, header, level);
        if !header.attributes.leaf() {
            return self.interior(page, &bytes, header, level);
        }
        if header.key_count == 0 && level > 0 {
            self.add(EMPTY_LEAF, page, offset_of::<NodeHeader>("key_count"), Error::expected("entries", "none"));
        }
        if self.tree.file.is_compact() { self.leaf(page, &bytes) } else { self.non_compact_leaf(page, &bytes, header) }
    }

    /// Checks a node's flags and links against where it was found.
    fn level_and_links(&mut self, page: PageNumber, header: NodeHeader, level: usize) {
        match (level, header.attributes.root()) {
            (0, false) => self.add(UNMARKED_ROOT, page, 0, Error::expected("the root flag on a root", "it clear")),
            (1.., true) => self.add(ROOT_FLAG, page, 0, Error::expected("no root flag below the root", "it set")),
            _ => {}
        }
        if header.attributes.leaf() {
            let expected = *self.leaf_level.get_or_insert(level);
            if level != expected {
                let expected = format_args!("a leaf at depth {}, like the first", expected + 1);
                self.add(DEPTH, page, 0, Error::expected(expected, format_args!("one at depth {}", level + 1)));
            }
        }
        match std::mem::replace(&mut self.levels[level], Before::Node(page, header)) {
            Before::Nothing => self.link(page, "left", header.left, None),
            Before::Node(left_page, left) => {
                self.link(left_page, "right", left.right, Some(page));
                self.link(page, "left", header.left, Some(left_page));
            }
            Before::Damage => {}
        }
    }

    fn link(&mut self, page: PageNumber, side: &str, link: Option<Pointer>, neighbour: Option<PageNumber>) {
        if let Err(error) = self.tree.file.geometry.verify_link(side, link, neighbour) {
            self.add(SIBLING, page, offset_of::<NodeHeader>(side), error);
        }
    }

    fn interior(&mut self, page: PageNumber, bytes: &[u8], header: NodeHeader, level: usize) -> Result<()> {
        let entries = self.tree.entries(bytes, &header).and_then(InteriorEntries::non_empty);
        let Some(entries) = self.file.record(NODE, page, entries)? else {
            self.lose_track(level + 1);
            return Ok(());
        };
        for index in 0..entries.len() {
            let (key, byte) = (entries.key(index), entries.offset(index));
            self.subtree(entries.child(index), page, byte, level + 1)?;
            let Some(last) = &self.last else { continue };
            let record = if self.tree.file.is_compact() { entries.record(index) } else { last.record };
            let known = if self.codec.pad.is_some() { key.len() } else { last.trimmed_length };
            if (&key[..known], record) != (&last.padded[..known], last.record) {
                let expected = format!("{}, the last under the child", format_entry(&last.padded, last.record));
                self.add(SEPARATOR, page, byte, Error::expected(expected, format_entry(key, record)));
            }
        }
        Ok(())
    }

    fn non_compact_leaf(&mut self, page: PageNumber, bytes: &[u8], header: NodeHeader) -> Result<()> {
        let Some(stored) = self.file.record(NODE, page, self.tree.entries(bytes, &header))? else {
            self.last = None;
            return Ok(());
        };
        let mut keys = Keys::default();
        keys.reset(self.codec, page);
        keys.copy(stored);
        self.entries(page, &keys, |slot| stored.offset(slot));
        Ok(())
    }

    fn leaf(&mut self, page: PageNumber, bytes: &[u8]) -> Result<()> {
        let Some(mut stored) = self.file.record(NODE, page, LeafEntries::new(bytes, self.tree.key_length))? else {
            self.last = None;
            return Ok(());
        };
        self.masks(page, stored.header)?;
        let mut keys = std::mem::take(&mut self.keys);
        keys.reset(self.codec, page);
        let expanded = keys.expand(&mut stored);
        self.entries(page, &keys, |slot| stored.offset_of(slot));
        self.keys = keys;
        match expanded {
            Ok(()) => return self.file.record(FREE_SPACE, page, stored.verify_free_space()).map(drop),
            Err(error) if error.kind() == ErrorKind::Usage => {
                self.file.report.note("keys that repeat a pad of unknown value were not checked");
            }
            Err(error) => self.file.report.add_error(COUNTS, page, error)?,
        }
        self.last = None;
        Ok(())
    }

    fn masks(&mut self, page: PageNumber, found: LeafHeader) -> Result<()> {
        let expected = LeafHeader::new(found.packing, found.free_space)?;
        if found != expected {
            let format_masks = |header: LeafHeader| {
                format!("{:#x}, {:#x} and {:#x}", header.record_mask, header.duplicate_mask, header.trail_mask)
            };
            let error = Error::expected(format_args!("the masks {}", format_masks(expected)), format_masks(found));
            self.add(MASKS, page, LeafHeader::field_offset("record_mask"), error);
        }
        Ok(())
    }

    fn entries(&mut self, page: PageNumber, keys: &Keys, offset_of: impl Fn(usize) -> usize) {
        let last = self.last.take();
        let mut previous = last.as_ref().map(|last| (&last.padded[..], last.record));
        for slot in 0..keys.len() {
            let (entry @ (key, record), byte) = ((keys.padded(slot), keys.record(slot)), offset_of(slot));
            if let Some(listed) = &mut self.listed {
                listed.push((Pointer(record.0), page, byte));
            } else if record.0 == 0 {
                self.add(RECORD_NUMBER, page, byte, Error::expected("a record from 1 on", 0));
            } else if !self.records.insert(record) && self.repeats != Repeats::Entries {
                let rule = if self.repeats == Repeats::PerhapsNothing { CANDIDATE } else { RECORD_TWICE };
                self.add(rule, page, byte, Error::expected(format_args!("record {record} once"), "it again"));
            }
            if let Some(before) = previous.replace(entry)
                && let Some((rule, expected)) = self.broken_order(before, entry)
            {
                let expected = format_args!("{expected} {}", format_entry(before.0, before.1));
                self.add(rule, page, byte, Error::expected(expected, format_entry(key, record)));
            }
        }
        self.last = keys.len().checked_sub(1).map(|slot| Last {
            padded: keys.padded(slot).to_vec(),
            trimmed_length: keys.trimmed(slot).len(),
            record: keys.record(slot),
        });
    }

    fn broken_order(&self, before: Entry<'_>, entry: Entry<'_>) -> Option<(Rule, &'static str)> {
        const AFTER: &str = "an entry after";
        match before.0.cmp(entry.0) {
            Ordering::Less => None,
            Ordering::Equal if self.repeats == Repeats::Nothing => Some((UNIQUE, "a key other than that of")),
            Ordering::Equal if self.repeats == Repeats::PerhapsNothing && before.1 <= entry.1 => {
                Some((CANDIDATE, "a key other than that of"))
            }
            Ordering::Equal if self.repeats == Repeats::Entries && before.1 == entry.1 => None,
            // With no record numbers in its interior nodes, a non-compact index cannot keep repeats in their order.
            Ordering::Equal if !self.tree.file.is_compact() => None,
            Ordering::Equal => (before.1 >= entry.1).then_some((KEY_ORDER, AFTER)),
            Ordering::Greater if self.listed.is_some() => Some((DIRECTORY_ORDER, AFTER)),
            Ordering::Greater if self.codec.pad == Some(Pad::Space) && a_locale_excuses(before.0, entry.0) => {
                Some((LOCALE_ORDER, AFTER))
            }
            Ordering::Greater => Some((KEY_ORDER, AFTER)),
        }
    }
}

/// A padded key and its record.
type Entry<'k> = (&'k [u8], RecordNumber);

fn format_entry(key: &[u8], record: RecordNumber) -> String {
    format!("key {:?} of record {record}", Bytes::from(crate::bytes::trim_end(key, b' ')))
}

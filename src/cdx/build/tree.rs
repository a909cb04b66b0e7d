//! Lays sorted entries out as a tree.

use std::ops::Range;

use super::Image;
use super::entries::{Entries, shared};
use crate::cdx::layout::{
    Attributes, Bitmap, Body, Branch, Content, EntryInfo, InteriorEntries, InteriorEntry, Leaf, LeafEntry, LeafHeader,
    Node, Packing, RecordNumber,
};
use crate::cdx::read::TagDefinition;
use crate::{Bytes, Error, PageNumber, Result};

/// The liberties that the format leaves a writer. The default is what every engine reads; generators vary it.
#[derive(Clone, Copy, Debug)]
pub(in crate::cdx) struct Shape {
    pub(in crate::cdx) most_in_leaf: usize,
    /// At least 2.
    pub(in crate::cdx) most_children: usize,
    pub(in crate::cdx) least_entry_size: u8,
    /// Lets a duplicate count reach into the pad of the key before, where the header implies that pad.
    pub(in crate::cdx) shares_pad: bool,
}

impl Default for Shape {
    fn default() -> Self {
        Self { most_in_leaf: usize::MAX, most_children: usize::MAX, least_entry_size: 3, shares_pad: false }
    }
}

pub(super) struct TreeWriter<'a> {
    pub(super) image: &'a mut Image,
    pub(super) shape: Shape,
    pub(super) root: PageNumber,
}

/// The nodes of one level. Each is a run of the level below, or for leaves a run of entries.
type Level = Vec<Range<usize>>;

impl TreeWriter<'_> {
    pub(super) fn write_tag(self, tag: &TagDefinition, entries: Entries) -> Result<()> {
        if tag.bitmap {
            return self.write_bitmap(&entries);
        }
        let mut entries = entries.sorted();
        if tag.unique || !tag.custom {
            entries.settle_repeats(tag.unique, tag.candidate)?;
        }
        self.write(&entries)
    }

    /// Writes the levels from the root down, so that a walk reads the file from front to back.
    pub(super) fn write(mut self, entries: &Entries) -> Result<()> {
        let last_record = (0..entries.len()).map(|index| entries.record(index)).max().unwrap_or_default();
        // Harbour widens its entries by a byte where the counts take more than one each.
        let least_size = self.shape.least_entry_size + u8::from(entries.codec.key_length > u8::MAX.into());
        let packing = Packing::fitting(entries.codec.key_length, last_record, least_size);
        let mut levels = vec![self.plan_leaves(entries, packing)];
        if levels[0].len() > 1 && entries.codec.pad.is_none() && entries.has_trail() {
            return Err(Error::usage("the keys fill more than one node, so their pad or type must be given"));
        }
        while let Some(children @ 2..) = levels.last().map(Vec::len) {
            levels.push(self.plan_parents(children, entries.codec.key_length));
        }
        let mut first_page = self.root;
        while let Some(level) = levels.pop() {
            let first_child = self.image.allocate(levels.last().map_or(0, Vec::len) as u32)?;
            for (position, run) in level.iter().cloned().enumerate() {
                let body = match levels.is_empty() {
                    true => Body::Leaf(self.leaf(entries, run, packing)?),
                    false => {
                        Body::Interior(run.map(|child| self.separator(entries, &levels, child, first_child)).collect())
                    }
                };
                self.paint(first_page, position, level.len(), body)?;
            }
            first_page = first_child;
        }
        Ok(())
    }

    fn leaf_room(&self) -> usize {
        self.image.geometry.page_size - LeafHeader::END
    }

    /// The duplicate count of an entry in the leaf that starts at `first`.
    #[inline(always)]
    fn duplicate_count(&self, entries: &Entries, first: usize, index: usize) -> usize {
        if index == first {
            return 0;
        }
        let shares_pad = self.shape.shares_pad && entries.codec.implied_pad().is_some();
        shared(if shares_pad { entries.padded(index - 1) } else { entries.stored(index - 1) }, entries.stored(index))
    }

    fn plan_leaves(&self, entries: &Entries, packing: Packing) -> Level {
        let (mut leaves, mut first, mut used) = (Vec::new(), 0, 0);
        for index in 0..entries.len() {
            let alone = usize::from(packing.entry_size) + entries.stored(index).len();
            used += alone - self.duplicate_count(entries, first, index);
            if used > self.leaf_room() || index - first == self.shape.most_in_leaf {
                leaves.push(first..index);
                (first, used) = (index, alone);
            }
        }
        leaves.push(first..entries.len());
        leaves
    }

    fn plan_parents(&self, children: usize, key_length: u16) -> Level {
        let fit = InteriorEntries::room(self.image.geometry.page_size) / InteriorEntries::stride(key_length.into());
        let each = fit.min(self.shape.most_children);
        (0..children).step_by(each).map(|first| first..children.min(first + each)).collect()
    }

    fn leaf(&self, entries: &Entries, run: Range<usize>, packing: Packing) -> Result<Leaf> {
        let (first, mut free_space) = (run.start, self.leaf_room());
        let entry = |index| {
            let (key, duplicate_count) = (entries.stored(index), self.duplicate_count(entries, first, index));
            free_space -= usize::from(packing.entry_size) + key.len() - duplicate_count;
            let (record, trail_count) = (entries.record(index), entries.codec.key_length - key.len() as u16);
            let info = EntryInfo { record, duplicate_count: duplicate_count as u16, trail_count };
            LeafEntry::new(info, &key[duplicate_count..])
        };
        let entries = run.map(entry).collect();
        Ok(Leaf { header: LeafHeader::new(packing, free_space as u16)?, entries })
    }

    /// The entry that stands for a node of the highest of the `lower` levels.
    fn separator(&self, entries: &Entries, lower: &[Level], child: usize, first_child: PageNumber) -> InteriorEntry {
        let last = lower.iter().rev().fold(child, |node, level| level[node].end - 1);
        let child = self.image.geometry.pointer(PageNumber(first_child.0 + child as u32));
        InteriorEntry { key: entries.padded(last).into(), branch: Branch { record: entries.record(last), child } }
    }

    /// Writes one of the `count` nodes of a level, which lie side by side from `first_page` on.
    fn paint(&mut self, first_page: PageNumber, position: usize, count: usize, body: Body) -> Result<()> {
        let page = |position: usize| PageNumber(first_page.0 + position as u32);
        let link = |position: usize| (position < count).then(|| self.image.geometry.pointer(page(position)));
        let is_leaf = !matches!(body, Body::Interior(_));
        let attributes = Attributes::new().with_root(first_page == self.root).with_leaf(is_leaf);
        let node = Node { attributes, left: position.checked_sub(1).and_then(link), right: link(position + 1), body };
        self.image.paint(page(position), &Content::Node(node))
    }

    /// Records that have no entry are false.
    fn write_bitmap(mut self, entries: &Entries) -> Result<()> {
        let last = (0..entries.len()).map(|index| entries.record(index).0).max().unwrap_or(0);
        let most = Bitmap::most_records(self.image.geometry.page_size);
        if last as usize > most {
            return Err(Error::unsupported(format_args!("a bitmap of more than {most} records is not supported")));
        }
        let mut set: Vec<RecordNumber> = Vec::new();
        for index in 0..entries.len() {
            match entries.padded(index) {
                b"T" => set.push(entries.record(index)),
                b"F" => {}
                other => return Err(Error::value(format_args!("expected T or F, found {:?}", Bytes::from(other)))),
            }
        }
        self.paint(self.root, 0, 1, Body::Bitmap(Bitmap::new(last as u16, set.into_iter())))
    }
}

//! Lays sorted entries out as a tree.

use std::ops::Range;

use super::Image;
use super::entries::Entries;
use crate::cdx::layout::{
    Attributes, BitmapNode, Branch, EntryInfo, ExteriorNode, InteriorEntry, InteriorNode, LeafHeader, NodeHeader,
    NonCompactEntry, NonCompactNode, Packing, shared,
};
use crate::cdx::read::TagDefinition;
use crate::{Bytes, Error, PageNumber, Result};

/// The liberties that the format leaves a writer. The default is what every engine reads; generators vary it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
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
        Self {
            most_in_leaf: usize::MAX,
            most_children: usize::MAX,
            least_entry_size: Packing::USUAL_ENTRY,
            shares_pad: false,
        }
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
        if tag.national_order && !entries.is_sorted() && !entries.are_in_national_order() {
            return Err(Error::value("the tag has a national order, so its entries must be given in that order"));
        }
        let mut entries = if tag.national_order { entries } else { entries.sorted() };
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
        let mut levels = vec![match self.image.geometry.compact {
            true => self.plan_leaves(entries, packing),
            false => self.plan_parents(entries.len(), entries.codec.key_length),
        }];
        let stores_pad = levels[0].len() > 1 || !self.image.geometry.compact;
        if stores_pad && entries.codec.pad.is_none() && entries.has_trail() {
            return Err(Error::usage("some keys are stored whole, so their pad or type must be given"));
        }
        while let Some(children @ 2..) = levels.last().map(Vec::len) {
            levels.push(self.plan_parents(children, entries.codec.key_length));
        }
        let mut first_page = self.root;
        while let Some(level) = levels.pop() {
            let first_child = self.image.allocate(levels.last().map_or(0, Vec::len) as u32)?;
            for (position, run) in level.iter().cloned().enumerate() {
                let page = PageNumber(first_page.0 + position as u32);
                let header = self.node_header(page, first_page.0..first_page.0 + level.len() as u32, levels.is_empty());
                match levels.is_empty() {
                    true => self.write_leaf(page, header, entries, run, packing)?,
                    false => {
                        let children = run.map(|child| self.separator(entries, &levels, child, first_child));
                        self.write_interior(page, header, children.collect())?;
                    }
                }
            }
            first_page = first_child;
        }
        Ok(())
    }

    fn leaf_room(&self) -> usize {
        self.image.geometry.page_size - LeafHeader::END
    }

    /// The duplicate count of an entry in the leaf that starts at `first`.
    #[inline(always)] // It runs for each key, and a call would slow `build`.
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

    /// Divides `count` entries among nodes that store whole keys.
    fn plan_parents(&self, count: usize, key_length: u16) -> Level {
        let each = self.image.geometry.most_children(key_length).min(self.shape.most_children);
        (0..count.max(1)).step_by(each).map(|first| first..count.min(first + each)).collect()
    }

    fn write_leaf(
        &mut self,
        page: PageNumber,
        header: NodeHeader,
        entries: &Entries,
        run: Range<usize>,
        packing: Packing,
    ) -> Result<()> {
        if !self.image.geometry.compact {
            let entry = |index| NonCompactEntry { key: entries.padded(index).into(), target: entries.record(index).0 };
            return self.image.put(page, &NonCompactNode::new(header, run.map(entry).collect())?);
        }
        let (first, key_length) = (run.start, entries.codec.key_length);
        let split = run.map(|index| {
            let duplicate_count = self.duplicate_count(entries, first, index);
            EntryInfo::split(entries.record(index), entries.stored(index), duplicate_count, key_length)
        });
        let node = ExteriorNode::packed(header, packing, split.unzip(), self.image.geometry.page_size)?;
        self.image.put(page, &node)
    }

    fn write_interior(&mut self, page: PageNumber, header: NodeHeader, entries: Vec<InteriorEntry>) -> Result<()> {
        if !self.image.geometry.compact {
            let entry = |InteriorEntry { key, branch }| NonCompactEntry { key, target: branch.child.0 };
            return self.image.put(page, &NonCompactNode::new(header, entries.into_iter().map(entry).collect())?);
        }
        self.image.put(page, &InteriorNode::new(header, entries, self.image.geometry.page_size)?)
    }

    /// The entry that stands for a node of the highest of the `lower` levels.
    fn separator(&self, entries: &Entries, lower: &[Level], child: usize, first_child: PageNumber) -> InteriorEntry {
        let last = lower.iter().rev().fold(child, |node, level| level[node].end - 1);
        let child = self.image.geometry.pointer(PageNumber(first_child.0 + child as u32));
        InteriorEntry { key: entries.padded(last).into(), branch: Branch { record: entries.record(last), child } }
    }

    /// The flags and links of a node, given the pages of its level, which lie side by side.
    fn node_header(&self, page: PageNumber, level: Range<u32>, is_leaf: bool) -> NodeHeader {
        let link = |page: u32| level.contains(&page).then(|| self.image.geometry.pointer(PageNumber(page)));
        let attributes = Attributes::new().with_root(page == self.root).with_leaf(is_leaf);
        NodeHeader { attributes, key_count: 0, left: link(page.0 - 1), right: link(page.0 + 1) }
    }

    /// Records that have no entry are false.
    fn write_bitmap(self, entries: &Entries) -> Result<()> {
        let page_size = self.image.geometry.page_size;
        let last = (0..entries.len()).map(|index| entries.record(index).0 as usize).max().unwrap_or(0);
        let most = BitmapNode::most_records(page_size);
        if last > most {
            return Err(Error::unsupported(format_args!("a bitmap of more than {most} records is not supported")));
        }
        let mut keys = vec![false; last];
        for index in 0..entries.len() {
            match entries.padded(index) {
                b"T" => keys[entries.record(index).0 as usize - 1] = true,
                b"F" => {}
                other => return Err(Error::value(format_args!("expected T or F, found {:?}", Bytes::from(other)))),
            }
        }
        self.image.put(self.root, &BitmapNode::from_keys(&keys, page_size)?)
    }
}

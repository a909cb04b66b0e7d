//! Finds the B-trees of a file, which lists them nowhere unless it has SDI.

use super::Space;
use super::tree::Tree;
use crate::innodb::layout::{
    BODY, Geometry, IndexHeader, IndexView, InodePage, PageType, SdiRoot, SegmentHeader, SegmentInode,
};
use crate::page::decode;
use crate::page::decode_with;
use crate::{Error, PageNumber, PageOffset, Result, Source};

/// No table has more than 64 indexes; a general tablespace that needs more inode pages than this has thousands.
const MAX_INODE_PAGES: usize = 1024;

impl<S: Source + ?Sized> Space<S> {
    /// The tree at `root`, if the page's header says that it is an index page. Its checksum may fail.
    pub(crate) fn tree_at(&self, root: PageNumber) -> Option<(Tree, IndexHeader)> {
        let mut page = Vec::new();
        let header = self
            .read(root, &mut page)
            .ok()
            .filter(|header| header.page_number == root && header.page_type.is_index(self.flags))
            .filter(|header| !self.is_foreign(header))?;
        IndexView::new(&page).ok().map(|view| (Tree::new(root, header.page_type, &view.header), view.header))
    }

    /// Every tree, in the order of making. A root is the first page of a segment, and points back at that segment.
    pub(super) fn trees_of_inodes(&self) -> Vec<Tree> {
        let tree = |(segment, inode): (SegmentHeader, SegmentInode)| {
            let (tree, header) = self.tree_at(inode.fragments[0]?)?;
            ((header.top_segment.page, header.top_segment.offset) == (segment.page, segment.offset)).then_some(tree)
        };
        let mut trees: Vec<Tree> = self.segments().into_iter().filter_map(tree).collect();
        trees.sort_by_key(|tree| tree.index_id);
        trees
    }

    /// The segments that are in use, each with the header that would lead to it.
    pub(crate) fn segments(&self) -> Vec<(SegmentHeader, SegmentInode)> {
        let lists =
            self.header.iter().flat_map(|header| [header.full_inodes.first.page, header.free_inodes.first.page]);
        let mut pending: Vec<PageNumber> = lists.flatten().chain([Geometry::INODE_PAGE]).collect();
        let (mut seen, mut segments) = (Vec::new(), Vec::new());
        while let Some(number) = pending.pop().filter(|_| seen.len() < MAX_INODE_PAGES) {
            let Some(inodes) = (!seen.contains(&number)).then(|| self.inode_page(number)).flatten() else { continue };
            seen.push(number);
            pending.extend(inodes.node.next.page);
            segments.extend(self.segments_on(number, inodes));
        }
        segments
    }

    fn segments_on(&self, page: PageNumber, inodes: InodePage) -> impl Iterator<Item = (SegmentHeader, SegmentInode)> {
        let offsets = (Geometry::FIRST_INODE..).step_by(self.geometry.inode_size());
        let space_id = self.id.unwrap_or_default();
        let headers = offsets.map(move |offset| SegmentHeader { space_id, page, offset: PageOffset(offset as u16) });
        headers.zip(inodes.inodes).filter(|(_, inode)| inode.segment_id != 0 && inode.magic == SegmentInode::MAGIC)
    }

    /// The inode that a root's segment header leads to, if it is in use.
    pub(crate) fn segment_at(&self, header: SegmentHeader) -> Option<SegmentInode> {
        let mut segments = self.segments_on(header.page, self.inode_page(header.page)?);
        segments.find(|(segment, _)| segment.offset == header.offset).map(|(_, inode)| inode)
    }

    /// Whether the first leaves of a root's segment are all of another index. The root is then from a tablespace that
    /// only has the same id.
    fn is_disowned(&self, root: &IndexHeader) -> bool {
        const SAMPLES: usize = 3;
        let Some(leaves) = (root.level > 0).then(|| self.segment_at(root.leaf_segment)).flatten() else { return false };
        let samples = leaves.fragments.iter().flatten().filter_map(|&page| self.tree_at(page)).take(SAMPLES);
        let others = samples.map(|(_, leaf)| (leaf.index_id != root.index_id).then_some(1)).sum::<Option<usize>>();
        others.is_some_and(|others| others > 1)
    }

    fn inode_page(&self, number: PageNumber) -> Option<InodePage> {
        let (geometry, mut page) = (self.geometry, Vec::new());
        self.read(number, &mut page).ok().filter(|header| header.page_type == PageType::INODE)?;
        decode_with(&page, BODY, (geometry.inodes_in(&page), geometry.extent_pages())).ok().map(|(inodes, _)| inodes)
    }

    /// The root of the dictionary's B-tree, if the file has one.
    pub(crate) fn sdi_root(&self) -> Result<Option<PageNumber>> {
        if !self.flags.has_sdi() {
            return Ok(None);
        }
        let mut page = Vec::new();
        self.read(PageNumber(0), &mut page)?;
        decode(&page, SdiRoot::offset(self.geometry)).map(|sdi: SdiRoot| Some(sdi.root))
    }

    pub(super) fn sdi_tree_of_header(&self) -> Result<Option<Tree>> {
        // Without page 0 the flags are a guess, but the dictionary is most likely where a new file has it.
        let usual =
            self.tree_at(Geometry::FIRST_ROOT).map(|(tree, _)| tree).filter(|tree| tree.page_type == PageType::SDI);
        match self.sdi_root()? {
            Some(root) if self.header.is_some() => self.tree_or_orphans(root, PageType::SDI).map(Some),
            _ => Ok(usual),
        }
    }

    /// Where the rows' tree starts in a file that holds one table.
    pub(crate) fn usual_root(&self) -> PageNumber {
        let sdi = self.sdi_tree().ok().flatten().map(|tree| tree.root).or(self.sdi_root().ok().flatten());
        PageNumber(Geometry::FIRST_ROOT.0 + u32::from(sdi == Some(Geometry::FIRST_ROOT)))
    }

    /// The tree at `root`. If that page is destroyed, the oldest index that has pages but no root is taken for it.
    pub(crate) fn tree_or_orphans(&self, root: PageNumber, page_type: PageType) -> Result<Tree> {
        let mut page = Vec::new();
        // In a shared tablespace, a stale inode may be another table's.
        let stated = self.tree_at(root).filter(|(_, header)| self.is_shared() || !self.is_disowned(header));
        let failure = self.read_sound(root, &mut page).err();
        if let (Some((tree, _)), None) = (stated, &failure) {
            return Ok(tree);
        }
        let rooted: Vec<u64> = self.trees().iter().filter(|tree| tree.root != root).map(|tree| tree.index_id).collect();
        let pages = self.index_pages_in_use().filter(|(file, index)| {
            (file.page_number != root || self.is_ignored(root))
                && file.page_type == page_type
                && !rooted.contains(&index.index_id)
        });
        let orphaned = pages.map(|(_, index)| Tree::new(root, page_type, &index)).min_by_key(|tree| tree.index_id);
        let stated = stated
            .map(|(tree, _)| tree)
            .filter(|tree| orphaned.is_none_or(|orphaned| orphaned.index_id == tree.index_id));
        let not_a_root = || Error::damaged("expected the root of an index").on_page(root);
        stated.or(orphaned).ok_or_else(|| failure.unwrap_or_else(not_a_root))
    }
}

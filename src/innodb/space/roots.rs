//! Finds the B-trees of a file, which lists them nowhere unless it has SDI.

use super::Space;
use super::tree::Tree;
use crate::innodb::layout::{BODY, Geometry, IndexHeader, IndexView, InodePage, PageType, SdiRoot, SegmentInode};
use crate::page::decode;
use crate::page::decode_with;
use crate::{Error, PageNumber, Result, Source};

/// No table has more than 64 indexes; a general tablespace that needs more inode pages than this has thousands.
const MAX_INODE_PAGES: usize = 1024;

impl<S: Source + ?Sized> Space<S> {
    /// The tree at `root`, if the page's header says that it is an index page. Its checksum may fail.
    pub(crate) fn tree_at(&self, root: PageNumber) -> Option<(Tree, IndexHeader)> {
        let mut page = Vec::new();
        let header = self
            .read(root, &mut page)
            .ok()
            .filter(|header| header.page_number == root && header.page_type.is_index(self.flags))?;
        IndexView::new(&page).ok().map(|view| (Tree::new(root, header.page_type, &view.header), view.header))
    }

    /// Every tree, in the order of making. A root is the first page of a segment, and points back at that segment.
    pub(super) fn trees_of_inodes(&self) -> Vec<Tree> {
        let lists =
            self.header.iter().flat_map(|header| [header.full_inodes.first.page, header.free_inodes.first.page]);
        let mut pending: Vec<PageNumber> = lists.flatten().chain([Geometry::INODE_PAGE]).collect();
        let (mut seen, mut trees) = (Vec::new(), Vec::new());
        while let Some(number) = pending.pop().filter(|_| seen.len() < MAX_INODE_PAGES) {
            let Some(inodes) = (!seen.contains(&number)).then(|| self.inode_page(number)).flatten() else { continue };
            seen.push(number);
            pending.extend(inodes.node.next.page);
            for (index, inode) in inodes
                .inodes
                .iter()
                .enumerate()
                .filter(|(_, inode)| inode.segment_id != 0 && inode.magic == SegmentInode::MAGIC)
            {
                let address = (number, Geometry::FIRST_INODE + index * self.geometry.inode_size());
                let found = inode.fragments[0].and_then(|first| self.tree_at(first));
                trees.extend(
                    found
                        .filter(|(_, header)| (header.top_segment.page, header.top_segment.offset.into()) == address)
                        .map(|(tree, _)| tree),
                );
            }
        }
        trees.sort_by_key(|tree| tree.index_id);
        trees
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
        let (stated, failure) = (self.tree_at(root), self.read_sound(root, &mut page).err());
        if let (Some((tree, _)), None) = (stated, &failure) {
            return Ok(tree);
        }
        let rooted: Vec<u64> = self.trees().iter().filter(|tree| tree.root != root).map(|tree| tree.index_id).collect();
        let pages = self
            .index_pages_in_use()
            .filter(|(file, index)| file.page_type == page_type && !rooted.contains(&index.index_id));
        let orphaned = pages.map(|(_, index)| Tree::new(root, page_type, &index)).min_by_key(|tree| tree.index_id);
        let stated = stated
            .map(|(tree, _)| tree)
            .filter(|tree| orphaned.is_none_or(|orphaned| orphaned.index_id == tree.index_id));
        let not_a_root = || Error::damaged("expected the root of an index").on_page(root);
        stated.or(orphaned).ok_or_else(|| failure.unwrap_or_else(not_a_root))
    }
}

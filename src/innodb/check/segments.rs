//! What ties the indexes to their segments.

use super::*;
use crate::innodb::layout::{BODY, Geometry, IndexHeader, SegmentHeader};
use crate::innodb::schema::quoted;
use crate::innodb::space::SpaceKind;
use crate::innodb::table::BTree;

impl<S: Source> Checker<'_, S> {
    /// A root names two segments, and is the first page of one.
    pub(super) fn segment_headers(&mut self, root: PageNumber) {
        let (space, mut page) = (self.space, Vec::new());
        // Other rules report a page that is not sound.
        let is_sound = [root, Geometry::INODE_PAGE].iter().all(|&number| space.read_sound(number, &mut page).is_ok());
        let Some((_, header)) = space.tree_at(root).filter(|_| is_sound) else { return };
        for (field, segment, is_top) in
            [("leaf_segment", header.leaf_segment, false), ("top_segment", header.top_segment, true)]
        {
            let SegmentHeader { space_id, page, offset } = segment;
            let found = match space.segment_at(segment) {
                None => format!("none in use at byte {offset} of page {page}"),
                Some(_) if space.id.is_some_and(|id| id != space_id) => format!("one in tablespace {space_id}"),
                Some(inode) if (inode.fragments[0] == Some(root)) != is_top => "another segment's".to_owned(),
                Some(_) => continue,
            };
            let message = format_args!("expected the inode of the root's {}, found {found}", field.replace('_', " "));
            self.report.add(SEGMENT_HEADER, root, BODY + offset_of::<IndexHeader>(field), message);
        }
    }

    /// An index of the schema that was not found is no fault, since a built file has none. It is one if the file has a
    /// tree or a segment left over.
    pub(super) fn unmatched_indexes(&mut self) {
        let (space, file) = (self.space, self.file);
        if file.unmatched.is_empty() || space.kind != SpaceKind::Table {
            return;
        }
        let trees = space.trees();
        let spare =
            trees.iter().filter(|tree| tree.page_type == PageType::INDEX && file.plan_of(tree.index_id).is_none());
        for &tree in spare {
            if let Some(plan) = file.unmatched.iter().find(|plan| BTree { space, tree, plan }.fits()) {
                let message = format_args!(
                    "expected index {} to have the entries of the table's rows, found others; it is stale, or the \
                     schema contradicts it",
                    quoted(&plan.name)
                );
                self.report.add(INDEX_ENTRIES, tree.root, 0, message);
            }
        }
        let roots = trees.iter().filter_map(|tree| space.tree_at(tree.root));
        let named: Vec<_> = roots.flat_map(|(_, root)| [root.top_segment, root.leaf_segment]).collect();
        let is_named = |segment: &SegmentHeader| {
            named.iter().any(|named| (named.page, named.offset) == (segment.page, segment.offset))
        };
        if let Some((segment, inode)) = space.segments().into_iter().find(|(segment, _)| !is_named(segment)) {
            let (name, SegmentHeader { page, offset, .. }) = (quoted(&file.unmatched[0].name), segment);
            let message = format_args!(
                "expected a root that names the segment at byte {offset} of page {page}, found none, and no index {name}"
            );
            self.report.add(SEGMENT_HEADER, inode.fragments[0].unwrap_or(page), 0, message);
        }
    }
}

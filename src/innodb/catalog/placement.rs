//! Which of the places that a dictionary gives for a table is a given tablespace.

use crate::Source;
use crate::innodb::schema::{Placement, Schema};
use crate::innodb::space::Space;

impl Schema {
    /// What the dictionary says about `space`. Without page 0, the id of a root tells which that is.
    pub(crate) fn placement_in(&self, space: &Space<impl Source>) -> Option<&Placement> {
        self.dictionary.placements.iter().find(|placement| match (space.header, placement.roots.first()) {
            (Some(header), _) => header.space_id == placement.space_id,
            (None, Some(&(_, root, id))) => space.tree_at(root).is_some_and(|(tree, _)| tree.index_id == id),
            (None, None) => false,
        })
    }
}

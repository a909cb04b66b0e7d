//! A tablespace, and what is known of the table in it.

use std::fs::File;

use super::plan::Plan;
use crate::innodb::space::{Space, Tree};

/// An `.ibd` file, `ibdata1` or an undo tablespace, as a run of pages. Its [`PagedFile`](crate::PagedFile) methods need
/// no schema; for rows, see [`Table`](crate::innodb::Table).
// Its public methods reach into every room, so they are above them all, in `innodb/tablespace.rs`.
#[derive(Debug)]
pub struct Tablespace<S = File> {
    pub(crate) space: Space<S>,
    /// The indexes whose fields are known, the clustered one first.
    pub(crate) indexes: Vec<(Tree, Plan)>,
    /// The schema's B-trees for which no tree was found.
    pub(crate) unmatched: Vec<Plan>,
}

impl<S> Tablespace<S> {
    pub(crate) fn plan_of(&self, index_id: u64) -> Option<&Plan> {
        self.indexes.iter().find(|(tree, _)| tree.index_id == index_id).map(|(_, plan)| plan)
    }
}

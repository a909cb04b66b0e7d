//! `UNIQUE … USING HASH`, which both servers print. MariaDB indexes hashes for it; MySQL builds the usual B-tree.

use super::btree::BTree;
use super::plan::{Dialect, Plan};
use crate::Source;
use crate::innodb::layout::SpaceFlags;
use crate::innodb::schema::{IndexKind, Schema};
use crate::innodb::space::{Space, Tree};

/// Takes such keys for B-trees in a file of MySQL. Where the flags do not tell the server, the records must: as a
/// B-tree the key may hold the rows, and otherwise its entries have their columns in place of a hash.
pub(crate) fn resolve_hashed_keys(space: &Space<impl Source>, clustered: Tree, schema: Schema) -> Schema {
    let is_hashed = |kind: &IndexKind| *kind == IndexKind::Hashed;
    if !schema.indexes.iter().any(|index| is_hashed(&index.kind)) || !matches!(space.flags, SpaceFlags::MySql(_)) {
        return schema;
    }
    let mut plain = schema.clone();
    plain
        .indexes
        .iter_mut()
        .map(|index| &mut index.kind)
        .filter(|kind| is_hashed(kind))
        .for_each(|kind| *kind = IndexKind::Unique);
    let others: Vec<Tree> = space.trees().into_iter().filter(|other| other.root != clustered.root).collect();
    let fit = |schema: &Schema| {
        let dialect = Dialect::new(schema, clustered.style, false);
        let rows = Plan::clustered(schema, dialect);
        let is_found = |plan: &&Plan| others.iter().any(|&tree| BTree { space, tree, plan }.fits());
        let fits = BTree { space, tree: clustered, plan: &rows }.fits();
        fits.then(|| rows.secondary(schema, dialect).iter().filter(is_found).count())
    };
    if space.flags.has_sdi() || fit(&plain) > fit(&schema) { plain } else { schema }
}

//! `UNIQUE … USING HASH`, which both servers print. MariaDB indexes hashes for it; MySQL builds the usual B-tree.

use super::plan::{Engine, Plan};
use crate::Source;
use crate::innodb::layout::SpaceFlags;
use crate::innodb::schema::{IndexKind, Schema};
use crate::innodb::space::{Tablespace, Tree};

impl<S: Source> Tablespace<S> {
    /// Takes such keys for B-trees in a file of MySQL. Where the flags do not tell the server, the records must: as a
    /// B-tree the key may hold the rows, and otherwise its entries have their columns in place of a hash.
    pub(crate) fn as_its_server_means(&self, clustered: Tree, schema: Schema) -> Schema {
        let is_hashed = |kind: &IndexKind| *kind == IndexKind::Hashed;
        if !schema.indexes.iter().any(|index| is_hashed(&index.kind)) || !matches!(self.flags(), SpaceFlags::MySql(_)) {
            return schema;
        }
        let mut plain = schema.clone();
        plain
            .indexes
            .iter_mut()
            .map(|index| &mut index.kind)
            .filter(|kind| is_hashed(kind))
            .for_each(|kind| *kind = IndexKind::Unique);
        let others: Vec<Tree> = self.trees().into_iter().filter(|other| other.root != clustered.root).collect();
        let fit = |schema: &Schema| {
            let engine = Engine::new(schema, clustered.style, false);
            let rows = Plan::clustered(schema, engine);
            let is_found = |index: &&Plan| others.iter().any(|&other| self.fits(other, index));
            self.fits(clustered, &rows).then(|| rows.secondary(schema, engine).iter().filter(is_found).count())
        };
        if self.flags().has_sdi() || fit(&plain) > fit(&schema) { plain } else { schema }
    }
}

//! One B-tree of a table, and the ways to walk it.

use std::fs::File;
use std::ops::{Bound, RangeBounds};

use super::btree::BTree;
use super::listing::Listing;
use super::part::{Leaves, Part};
use super::plan::{Key, Plan};
use super::row::Row;
use super::rows::Rows;
use super::seek::Seek;
use super::stop::Stop;
use crate::innodb::layout::{IndexView, RecordFormat, Style};
use crate::innodb::schema::Column;
use crate::innodb::space::{Space, Tree};
use crate::{Error, ErrorKind, PageNumber, Result, Source, Value};

/// How many bytes of leaves make a [`Part`].
const PART_SIZE: usize = 512 << 10;

/// One B-tree of a [`Table`](super::Table): the clustered index, whose entries are the rows, or a secondary one.
#[derive(Debug)]
pub struct Index<'t, S = File> {
    btree: BTree<'t, S>,
    pick: Option<PickRecords>,
}

/// Chooses records anywhere in an index, given the leaves of its tree.
type PickRecords = fn(BTree<'_, dyn Source + '_>, Vec<Result<PageNumber>>) -> Vec<Result<Stop>>;

impl<S> Clone for Index<'_, S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S> Copy for Index<'_, S> {}

impl<'t, S: Source> Index<'t, S> {
    pub(super) fn new(space: &'t Space<S>, (tree, plan): &'t (Tree, Plan)) -> Self {
        Self { btree: BTree { space, tree: *tree, plan }, pick: None }
    }

    /// Its name. A table with no key has its rows in `GEN_CLUST_INDEX`.
    pub fn name(self) -> &'t str {
        &self.btree.plan.name
    }

    /// The columns of each entry. A secondary index has its own and then the primary key's.
    pub fn columns(self) -> impl ExactSizeIterator<Item = &'t Column> {
        self.btree.plan.shown.iter().map(|&field| &self.btree.plan.fields[field].column)
    }

    /// The fields of its records.
    pub fn record_format(self) -> &'t RecordFormat {
        &self.btree.plan.format
    }

    /// The style of its records.
    pub fn style(self) -> Style {
        self.btree.tree.style
    }

    /// Its id, which each of its pages carries.
    pub fn id(self) -> u64 {
        self.btree.tree.index_id
    }

    /// Its root page. If a [`Scan`](crate::innodb::Scan) did not find that, the number is all ones.
    pub fn root(self) -> PageNumber {
        self.btree.tree.root
    }

    /// How many levels it has.
    pub fn depth(self) -> Result<usize> {
        self.btree
            .space
            .read_node(self.btree.tree.root, self.btree.tree, None, &mut Vec::new())
            .map(|root: IndexView<'_>| usize::from(root.header.level) + 1)
    }

    /// The same index, giving the records that `pick` chooses in place of the live ones.
    pub(crate) fn picking(self, pick: PickRecords) -> Self {
        Self { pick: Some(pick), ..self }
    }

    /// Every entry, in order. The walk starts at the root, so freed pages add nothing.
    pub fn rows(self) -> Rows<'t, S> {
        Rows::new(self.btree, self.leaves().unwrap_or_else(|error| Leaves::Picked(vec![Err(error)])))
    }

    /// Cuts the index into parts for [`rows_in`](Self::rows_in), whose rows follow one another in order.
    pub fn parts(self) -> Result<Vec<Part>> {
        Ok(self.leaves()?.into_parts(PART_SIZE / self.btree.space.page_size))
    }

    /// The entries of one of this index's parts.
    pub fn rows_in(self, part: &Part) -> Rows<'t, S> {
        Rows::new(self.btree, part.0.clone())
    }

    /// The first entry whose key starts with these values.
    pub fn get(self, key: &[Value<'_>]) -> Result<Option<Row<'t>>> {
        self.range(key..=key)?.next().transpose()
    }

    /// The entries from the first whose key is not before these values.
    pub fn seek(self, key: &[Value<'_>]) -> Result<Rows<'t, S>> {
        self.range(key..)
    }

    /// The entries whose keys lie within `bounds`, in the index's own order. A bound may give only the first columns.
    ///
    /// Text is compared by its collation. A bound is an error if the schema names none, or one that a
    /// [`Collator`](crate::innodb::Collator) does not know.
    pub fn range<'v, K: AsRef<[Value<'v>]>>(self, bounds: impl RangeBounds<K>) -> Result<Rows<'t, S>> {
        let stored = |bound: Bound<&K>| match bound {
            Bound::Included(key) => self.stored_key(key.as_ref()).map(Bound::Included),
            Bound::Excluded(key) => self.stored_key(key.as_ref()).map(Bound::Excluded),
            Bound::Unbounded => Ok(Bound::Unbounded),
        };
        let bounds = (stored(bounds.start_bound())?, stored(bounds.end_bound())?);
        // Picked records need not be in the tree.
        if self.pick.is_none() && self.btree.space.is_searchable() {
            let from = match &bounds.0 {
                Bound::Included(key) | Bound::Excluded(key) => Some(key),
                Bound::Unbounded => None,
            };
            match Seek::new(self.btree, from) {
                Ok(seek) => return Ok(Rows::sought(self.btree, seek).within(bounds)),
                // The listing names the damage, and gets past it.
                Err(error) if error.kind() == ErrorKind::Damaged => {}
                Err(error) => return Err(error),
            }
        }
        Ok(Rows::new(self.btree, self.leaves()?).within(bounds))
    }

    fn leaves(self) -> Result<Leaves> {
        let (listing, BTree { space, tree, plan }) = (self.listing()?, self.btree);
        Ok(match self.pick {
            Some(pick) => Leaves::Picked(pick(BTree { space, tree, plan }, listing.verified(self.btree))),
            None => Leaves::all_of(listing),
        })
    }

    /// Fails at once if the schema fits none of the first leaves, rather than once for each leaf of the table.
    fn listing(self) -> Result<Listing> {
        const SAMPLES: usize = 3;
        let leaves = self.btree.leaves();
        let tried = leaves.iter().flatten().take(SAMPLES).map(|leaf| self.btree.try_leaf(leaf.page));
        let mismatches: Option<Vec<Error>> =
            tried.map(|tried| tried.err().filter(|error| error.kind() == ErrorKind::Mismatch)).collect();
        mismatches.and_then(|errors| errors.into_iter().next()).map_or(Ok(Listing::new(leaves)), Err)
    }

    fn stored_key(self, values: &[Value<'_>]) -> Result<Key> {
        let fields = &self.btree.plan.fields[..self.btree.plan.format.key_fields];
        if values.len() > fields.len() {
            return Err(Error::usage(format_args!(
                "expected a key of at most {} values, found {}",
                fields.len(),
                values.len()
            )));
        }
        let stored = fields.iter().zip(values).map(|(field, value)| {
            if let Err(error) = &field.order {
                return Err(field.column.context(error.clone().context("a key cannot be looked up")));
            }
            let mut bytes = Vec::new();
            (!value.is_null())
                .then(|| field.encode(self.btree.tree.style, value, &mut bytes).map(|()| bytes))
                .transpose()
        });
        stored.collect::<Result<_>>().map_err(Error::of_a_bound)
    }
}

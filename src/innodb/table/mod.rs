//! A tablespace with its schema: plans, instant columns, indexes and rows.

mod clustered;
mod hashed_keys;
mod index;
mod inserts;
mod instant;
mod labels;
mod literal;
mod loose_leaves;
mod plan;
mod raw_value;
mod row;
mod rows;
mod secondary;

pub(crate) use self::clustered::ask_for_index_id;
pub use self::index::Index;
pub(crate) use self::plan::{Engine, Fallback, FieldPlan, Plan, Role};
pub(crate) use self::row::Leaf;
pub use self::row::Row;
pub use self::rows::Rows;
pub(crate) use self::rows::contradiction;
use std::fs::File;
use std::ops::RangeBounds;

use crate::innodb::layout::{PageType, SpaceFlags, Style};
use crate::innodb::schema::{Column, RowFormat, Schema};
use crate::innodb::space::{Part, Tablespace, Tree};
use crate::{Error, Result, Source, Value};

/// A table's rows, as the server would select them.
///
/// ```
/// # #[cfg(feature = "schema")] {
/// use pagespec::innodb::Table;
///
/// let table = Table::open("formats/innodb/samples/dogs.ibd")?;
/// for row in table.rows() {
///     println!("{}", row?.get("name")?);
/// }
/// let rover = table.get(&[933.into()])?.expect("there is a dog 933");
/// assert_eq!(rover.get("name")?.as_str(), Some("Rover"));
/// # }
/// # Ok::<(), pagespec::Error>(())
/// ```
#[derive(Debug)]
pub struct Table<S = File> {
    space: Tablespace<S>,
    schema: Schema,
}

#[cfg(feature = "schema")]
impl Table {
    /// Opens `NAME.ibd` with the dictionary that describes it, or else with the one in `NAME.sql` beside it.
    ///
    /// It needs the `schema` feature.
    pub fn open(path: impl AsRef<std::path::Path>) -> Result<Self> {
        let space = Tablespace::open(&path)?;
        let schema = Schema::of_file(&space, path.as_ref(), None)?;
        Self::described_by(space, schema, None)
    }
}

impl<S: Source> Table<S> {
    /// Finds the schema's indexes in the file. Whether the schema fits the records shows when they are read.
    ///
    /// If the file has a dictionary, the layout of the records comes from that, and a schema that contradicts it is an
    /// error. In a shared tablespace where nothing names the table's index, the error lists the candidates for
    /// [`with_index_id`](Self::with_index_id).
    pub fn new(space: Tablespace<S>, schema: Schema) -> Result<Self> {
        let schema = match space.reconciled(schema)? {
            placed if space.placement_in(&placed).is_some() => placed,
            schema => {
                let name = schema.name.clone();
                schema.placed_in(&space, &name)?
            }
        };
        Self::described_by(space, schema, None)
    }

    /// The same, for the table whose rows are in the index with this id.
    pub fn with_index_id(space: Tablespace<S>, schema: Schema, index_id: u64) -> Result<Self> {
        let schema = space.reconciled(schema)?;
        Self::described_by(space, schema, Some(index_id))
    }

    pub(crate) fn described_by(mut space: Tablespace<S>, schema: Schema, index_id: Option<u64>) -> Result<Self> {
        space.verify_supported()?;
        schema.validate()?;
        let schema = space.with_one_partition(schema, index_id)?;
        let mut others = space.trees();
        let tree = space.clustered_tree(&schema, index_id, &others)?;
        others.retain(|other| other.page_type == PageType::INDEX && other.index_id != tree.index_id);
        let schema = space.as_its_server_means(tree, schema);
        let (plan, engine) = space.clustered_plan(tree, &schema, &others)?;
        let secondary = space.secondary_trees(&schema, (tree, &plan), plan.secondary(&schema, engine), others);
        space.indexes = [(tree, plan)].into_iter().chain(secondary).collect();
        Ok(Self { space, schema })
    }

    /// Whether MySQL 8 wrote the file, but no dictionary came with the schema. If a column was ever dropped instantly,
    /// the rows may then have its values under another's name.
    pub fn lacks_dictionary(&self) -> bool {
        self.space.flags.has_sdi() && self.schema.dictionary.placements.is_empty()
    }

    /// The row format, which a table must have if it is to import the file.
    ///
    /// Under MariaDB's `full_crc32` and in a shared tablespace, no flag tells COMPACT from DYNAMIC. Then a dictionary does,
    /// or the first off-page value. With neither it is `None`, and a table of either format can hold these records.
    pub fn row_format(&self) -> Option<RowFormat> {
        let long_prefixes = match self.space.flags {
            _ if self.clustered().style() == Style::Old => return Some(RowFormat::Redundant),
            flags if flags.compressed_page_size().is_some() => return Some(RowFormat::Compressed),
            flags if flags.has_sdi() && !self.lacks_dictionary() => return Some(self.schema.row_format),
            _ if self.space.is_shared() || self.space.header.is_none() => None,
            SpaceFlags::MySql(flags) => Some(!flags.atomic_blobs()),
            SpaceFlags::MariaDb(flags) => Some(!flags.atomic_blobs()),
            SpaceFlags::FullCrc32(_) => None,
        };
        let long_prefixes = long_prefixes.or_else(|| self.rows().flatten().find_map(|row| row.keeps_prefix()))?;
        Some(if long_prefixes { RowFormat::Compact } else { RowFormat::Dynamic })
    }

    /// The schema.
    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    /// The file. With the table's help its pages go down to each record's fields, and its check to key order.
    pub fn tablespace(&self) -> &Tablespace<S> {
        &self.space
    }

    /// The same, by value.
    pub fn into_tablespace(self) -> Tablespace<S> {
        self.space
    }

    /// The schema's B-trees that were found in the file, the clustered one first.
    pub fn indexes(&self) -> impl Iterator<Item = Index<'_, S>> {
        self.space.indexes.iter().map(|index| Index::new(&self.space, index))
    }

    /// The index that holds the rows.
    pub fn clustered(&self) -> Index<'_, S> {
        Index::new(&self.space, &self.space.indexes[0])
    }

    /// The index of that name, in any letter case.
    pub fn index(&self, name: &str) -> Result<Index<'_, S>> {
        self.indexes().find(|index| index.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let readable = self.indexes().map(|index| index.name()).collect::<Vec<_>>().join(", ");
            match self.schema.indexes.iter().any(|index| index.name.eq_ignore_ascii_case(name)) {
                true => Error::unsupported(format_args!(
                    "the index {name} is no B-tree in this file; these are: {readable}"
                )),
                false => Error::usage(format_args!("there is no index {name}; there are: {readable}")),
            }
        })
    }

    /// The columns of each row.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = &Column> {
        self.clustered().columns()
    }

    /// Every row, in the order of the clustered key.
    pub fn rows(&self) -> Rows<'_, S> {
        self.clustered().rows()
    }

    /// Cuts the rows into parts for threads. See [`Index::parts`].
    pub fn parts(&self) -> Result<Vec<Part>> {
        self.clustered().parts()
    }

    /// The rows of one of this table's parts.
    pub fn rows_in(&self, part: &Part) -> Rows<'_, S> {
        self.clustered().rows_in(part)
    }

    /// The row with this primary key. See [`Index::get`].
    pub fn get(&self, key: &[Value<'_>]) -> Result<Option<Row<'_>>> {
        self.clustered().get(key)
    }

    /// The rows from this primary key on. See [`Index::seek`].
    pub fn seek(&self, key: &[Value<'_>]) -> Result<Rows<'_, S>> {
        self.clustered().seek(key)
    }

    /// The rows whose primary keys lie within `bounds`. See [`Index::range`].
    pub fn range<'v, K: AsRef<[Value<'v>]>>(&self, bounds: impl RangeBounds<K>) -> Result<Rows<'_, S>> {
        self.clustered().range(bounds)
    }
}

impl<S: Source> Tablespace<S> {
    /// Without the `schema` feature, no dictionary can be read.
    #[cfg(not(feature = "schema"))]
    fn reconciled(&self, schema: Schema) -> Result<Schema> {
        Ok(schema)
    }

    /// Pairs each of `plans` with its tree: the one that the dictionary lists, or else one of the file's `others`.
    fn secondary_trees(
        &self,
        schema: &Schema,
        (tree, clustered): (Tree, &Plan),
        plans: Vec<Plan>,
        mut others: Vec<Tree>,
    ) -> Vec<(Tree, Plan)> {
        let listed = |plan: &Plan| {
            let &(_, root, id) = self.placement_in(schema)?.roots.iter().find(|(name, ..)| *name == plan.name)?;
            let mut known = self.tree_at(root).map(|(tree, _)| tree).into_iter().chain(others.iter().copied());
            known.find(|tree| tree.index_id == id)
        };
        let named: Vec<Option<Tree>> = plans.iter().map(listed).collect();
        // Where other tables have trees too, one that fits may be theirs.
        others.retain(|&other| !named.contains(&Some(other)) && !self.is_shared() && self.found.is_none());
        let unnamed: Vec<&Plan> =
            plans.iter().zip(&named).filter_map(|(plan, tree)| tree.is_none().then_some(plan)).collect();
        let mut matched = self.match_trees(tree, clustered, &unnamed, &others).into_iter();
        named
            .into_iter()
            .zip(plans)
            .filter_map(|(tree, plan)| Some((tree.or_else(|| matched.next()?)?, plan)))
            .collect()
    }
}

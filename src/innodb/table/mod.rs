//! A tablespace with its schema: plans, instant columns, indexes and rows.

mod btree;
mod clustered;
mod hashed_keys;
mod identity;
mod index;
mod inserts;
mod instant;
mod labels;
mod listing;
mod literal;
mod loose_leaves;
mod part;
mod plan;
mod raw_value;
mod readings;
mod repair;
mod row;
mod rows;
mod secondary;
mod seek;
mod stop;
mod tablespace;

pub(crate) use self::btree::BTree;
pub(crate) use self::clustered::{ask_for_index_id, clustered_plan, clustered_tree};
pub(crate) use self::hashed_keys::resolve_hashed_keys;
pub(crate) use self::identity::KeyIdentity;
pub use self::index::Index;
pub(crate) use self::labels::label_columns;
pub use self::part::Part;
pub(crate) use self::plan::{Dialect, FieldPlan, KeyField, Plan, Role, whole};
pub(crate) use self::row::Leaf;
pub use self::row::Row;
pub use self::rows::Rows;
pub(crate) use self::stop::Stop;
pub use self::tablespace::Tablespace;

use std::fs::File;
use std::ops::RangeBounds;

use self::clustered::with_one_partition;
use self::secondary::secondary_trees;
use crate::innodb::catalog::{placed_in, reconciled};
use crate::innodb::layout::{PageType, SpaceFlags, Style};
use crate::innodb::schema::{Column, RowFormat, Schema};
use crate::innodb::space::Space;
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
    file: Tablespace<S>,
    schema: Schema,
}

impl<S: Source> Table<S> {
    /// Finds the schema's indexes in the file. Whether the schema fits the records shows when they are read.
    ///
    /// If the file has a dictionary, the layout of the records comes from that, and a schema that contradicts it is an
    /// error. In a shared tablespace where nothing names the table's index, the error lists the candidates for
    /// [`with_index_id`](Self::with_index_id).
    pub fn new(space: Tablespace<S>, schema: Schema) -> Result<Self> {
        let Tablespace { space, .. } = space;
        let schema = match reconciled(&space, schema)? {
            placed if placed.placement_in(&space).is_some() => placed,
            schema => {
                let name = schema.name.clone();
                placed_in(schema, &space, &name)?
            }
        };
        Self::described_by(space, schema, None)
    }

    /// The same, for the table whose rows are in the index with this id.
    pub fn with_index_id(space: Tablespace<S>, schema: Schema, index_id: u64) -> Result<Self> {
        let schema = reconciled(&space.space, schema)?;
        Self::described_by(space.space, schema, Some(index_id))
    }

    /// Takes the schema as it is.
    pub(crate) fn described_by(space: Space<S>, schema: Schema, index_id: Option<u64>) -> Result<Self> {
        space.verify_supported()?;
        schema.validate()?;
        let schema = with_one_partition(&space, schema, index_id)?;
        let mut others = space.trees();
        let tree = clustered_tree(&space, &schema, index_id, &others)?;
        others.retain(|other| other.page_type == PageType::INDEX && other.index_id != tree.index_id);
        let schema = readings::resolve_readings(&space, tree, &others, schema)?;
        let schema = resolve_hashed_keys(&space, tree, schema);
        let (plan, dialect) = clustered_plan(&space, tree, &schema, &others)?;
        let clustered = BTree { space: &space, tree, plan: &plan };
        let mut unmatched = plan.secondary(&schema, dialect);
        let secondary = secondary_trees(clustered, &schema, unmatched.clone(), others);
        unmatched.retain(|plan| secondary.iter().all(|(_, matched)| matched.name != plan.name));
        let indexes = [(tree, plan)].into_iter().chain(secondary).collect();
        Ok(Self { file: Tablespace { space, indexes, unmatched }, schema })
    }

    /// Whether MySQL 8 wrote the file, or may have, but no dictionary came with the schema. If a column was ever dropped
    /// instantly, the rows may then have its values under another's name.
    pub fn lacks_dictionary(&self) -> bool {
        self.file.space.may_have_had_sdi() && self.schema.dictionary.placements.is_empty()
    }

    /// The row format, which a table must have if it is to import the file.
    ///
    /// Under MariaDB's `full_crc32` and in a shared tablespace, no flag tells COMPACT from DYNAMIC. Then a dictionary does,
    /// or the first off-page value. With neither it is `None`, and a table of either format can hold these records.
    pub fn row_format(&self) -> Option<RowFormat> {
        let long_prefixes = match self.file.space.flags {
            _ if self.clustered().style() == Style::Old => return Some(RowFormat::Redundant),
            flags if flags.compressed_page_size().is_some() => return Some(RowFormat::Compressed),
            flags if flags.has_sdi() && !self.lacks_dictionary() => return Some(self.schema.row_format),
            _ if self.file.space.is_shared() || self.file.space.header.is_none() => None,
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
        &self.file
    }

    /// The same, by value.
    pub fn into_tablespace(self) -> Tablespace<S> {
        self.file
    }

    /// The schema's B-trees that were found in the file, the clustered one first.
    pub fn indexes(&self) -> impl Iterator<Item = Index<'_, S>> {
        self.file.indexes.iter().map(|index| Index::new(&self.file.space, index))
    }

    /// The index that holds the rows.
    pub fn clustered(&self) -> Index<'_, S> {
        Index::new(&self.file.space, &self.file.indexes[0])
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

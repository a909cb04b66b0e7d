//! Opens a table by its path, and settles which schema, table and index id apply.

use std::path::{Path, PathBuf};

use super::recover::{FoundIndex, Scan};
use super::schema::Schema;
use super::table::{Table, Tablespace};
use crate::{Error, ErrorKind, Missing, Result, Source};

/// What a file may leave open about its table. It needs the `schema` feature.
///
/// [`open`](Self::open) does everything. The other methods are its steps, and those for a [`Scan`].
///
/// ```
/// use pagespec::innodb::OpenOptions;
///
/// let mut options = OpenOptions::default();
/// options.schema = Some("formats/innodb/samples/dogs.sql".into());
/// assert_eq!(options.open("formats/innodb/samples/dogs.ibd")?.rows().count(), 4);
/// # Ok::<(), pagespec::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct OpenOptions {
    /// A file for [`Schema::open`]. A dictionary in the tablespace must agree with it, and then takes its place.
    /// By default the schema is [the one that goes with the file](Schema::of_file).
    pub schema: Option<PathBuf>,
    /// Which of several tables, as `name`, `database.name` or `name#P#partition`. By default the file's name tells.
    pub table: Option<String>,
    /// The id of the index that holds the rows. It comes before the search for `table` in the system tablespace.
    pub index_id: Option<u64>,
    /// Among the indexes that a scan found, the id of the tablespace.
    pub space_id: Option<u32>,
    /// The size of a page on disk, whatever the file says.
    pub page_size: Option<usize>,
}

impl OpenOptions {
    /// Opens the table in the file at `path`.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Table> {
        let path = path.as_ref();
        let space = self.tablespace(crate::source::open(path)?)?;
        let schema = self.schema_of(&space, path)?;
        self.table_in(space, schema)
    }

    /// The tablespace in `source`, with no schema.
    pub fn tablespace<S: Source>(&self, source: S) -> Result<Tablespace<S>> {
        match self.page_size {
            Some(size) => Tablespace::with_page_size(source, size),
            None => Tablespace::new(source),
        }
    }

    /// The table's schema as the file in [`schema`](Self::schema) has it, if one is named. `path` is the data's.
    pub fn named_schema(&self, path: &Path) -> Result<Option<Schema>> {
        let Some(file) = &self.schema else { return Ok(None) };
        // A partition of a table in the system tablespace is `name#P#partition`.
        let table = self.table.as_deref().and_then(|name| name.split('#').next());
        let schema = Schema::open(file, table.or(Schema::table_name(path).as_deref()))?;
        table.map_or(Ok(()), |table| schema.verify_name(table)).map(|()| Some(schema))
    }

    /// The schema for `space`, which was opened from `path`.
    pub fn schema_of<S: Source>(&self, space: &Tablespace<S>, path: &Path) -> Result<Schema> {
        let table = self.table.as_deref();
        let Some(named) = self.named_schema(path)? else { return Schema::of_file(space, path, table) };
        match Schema::from_dictionary(space, path, table.or(Some(&named.name))) {
            Ok(Some(dictionary)) => {
                table.map_or(Ok(()), |name| dictionary.verify_name(name)).and(named.held_against(dictionary))
            }
            Err(error) if error.kind() == ErrorKind::Usage => Err(error),
            _ => Ok(named),
        }
    }

    /// Finds the schema's table in `space`.
    pub fn table_in<S: Source>(&self, space: Tablespace<S>, schema: Schema) -> Result<Table<S>> {
        match (self.index_id, &self.table) {
            (Some(id), _) => Table::with_index_id(space, schema, id),
            (None, Some(name)) => schema.placed_in(&space, name).and_then(|schema| Table::new(space, schema)),
            (None, None) => Table::new(space, schema),
        }
    }

    /// The indexes of a scan that these options allow, for [`Scan::choose`].
    pub fn candidates<'s, S: Source>(&self, scan: &'s Scan<S>) -> Vec<&'s FoundIndex> {
        let is_allowed = |index: &&FoundIndex| {
            self.index_id.is_none_or(|id| id == index.index_id)
                && self.space_id.is_none_or(|id| id == index.space_id)
                && self.page_size.is_none_or(|size| size == index.page_size)
        };
        scan.indexes().iter().filter(is_allowed).collect()
    }

    /// The schema for a scan of `path`: the named one, else the one dictionary that was found for the
    /// [`candidates`](Self::candidates), else the one that goes with the file.
    pub fn schema_in_scan<S: Source>(&self, scan: &Scan<S>, path: &Path) -> Result<Schema> {
        if let Some(named) = self.named_schema(path)? {
            return Ok(named);
        }
        let (mut schemas, candidates, table) = (scan.schemas(), self.candidates(scan), self.table.as_deref());
        let is_narrowed = candidates.len() < scan.indexes().len();
        schemas.retain(|schema| !is_narrowed || candidates.iter().any(|index| index.is_listed_in(schema)));
        schemas.retain(|schema| table.is_none_or(|name| schema.verify_name(name).is_ok()));
        match <[Schema; 1]>::try_from(schemas) {
            Ok([only]) => Ok(only),
            // A device is no tablespace, even if it starts with one.
            Err(none) if none.is_empty() => match path.is_file().then(|| self.tablespace(crate::source::open(path)?)) {
                Some(Ok(space)) => Schema::of_file(&space, path, table),
                _ => Schema::beside(path, table),
            },
            Err(several) => {
                let names = several.iter().map(|schema| schema.name.as_str()).collect::<Vec<_>>().join(", ");
                let error = Error::usage(format_args!("several tables were found; choose one of: {names}"));
                Err(error.for_want_of(Missing::Table))
            }
        }
    }
}

impl Table {
    /// Opens `NAME.ibd` with the dictionary that describes it, or else with the one in `NAME.sql` beside it.
    ///
    /// It needs the `schema` feature.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let space = Tablespace::open(&path)?;
        let schema = Schema::of_file(&space, path.as_ref(), None)?;
        Self::described_by(space.space, schema, None)
    }
}

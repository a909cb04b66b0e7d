//! A database folder and its catalog.
//!
//! Engines store different things in the catalog. Only the columns on which all agree are read.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::{Column, Kind, Row, Schema, Tree};
use crate::{Error, ErrorKind, Result, Value};

const TABLES: &str = "davisbase_tables";
const COLUMNS: &str = "davisbase_columns";
/// The folders in which engines keep their files, from a database's top.
const FOLDERS: [&str; 4] = ["data", "table", "catalog", "user_data"];

/// Opens a table or an index. A table's columns get their names from its database's catalog, if that lists it.
pub fn open(path: impl AsRef<Path>) -> Result<Tree> {
    let (tree, name) = (Tree::open(&path)?, path.as_ref().file_stem().unwrap_or_default().to_string_lossy());
    let database = Database::containing(&path).ok().filter(|_| tree.kind() == Kind::Table);
    Ok(match database.as_ref().and_then(|database| database.table(&name)) {
        Some(table) => tree.with_schema(table.schema.clone()),
        None => tree,
    })
}

/// The tables of a database folder, as its catalog lists them.
///
/// ```
/// let database = pagespec::davisbase::Database::open("formats/davisbase/samples/ramse/dogs")?;
/// let dogs = database.table("dogs").unwrap();
/// assert_eq!(dogs.schema.to_string(), "CREATE TABLE dogs (id SMALLINT, name TEXT, weight FLOAT, age TINYINT);");
/// assert_eq!(dogs.indexes[0].0, "name");
/// # Ok::<(), pagespec::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Database {
    tables: Vec<CatalogTable>,
    faults: Vec<Error>,
}

/// A table that a catalog lists.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CatalogTable {
    /// Its name and columns.
    pub schema: Schema,
    /// Its file, if that exists.
    pub path: Option<PathBuf>,
    /// The name of each indexed column, with the index's file.
    pub indexes: Vec<(String, PathBuf)>,
}

impl Database {
    /// Reads the catalog in `folder`, or below it in `data`, `table` or `catalog`.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        let files = Files::below(folder.as_ref())?;
        let mut faults = Vec::new();
        let (tables, columns) = (files.rows(TABLES, &mut faults)?, files.rows(COLUMNS, &mut faults)?);

        let mut by_owner: BTreeMap<String, Vec<(i64, Column)>> = BTreeMap::new();
        for row in columns {
            match column(&row) {
                Ok((owner, ordinal, column)) => by_owner.entry(owner).or_default().push((ordinal, column)),
                Err(error) => faults.push(error.context(format_args!("{COLUMNS}, rowid {}", row.rowid()))),
            }
        }
        let table = |row: &Row| {
            let name = row.values().next()?.as_str()?.to_owned();
            // A column names its table, or in one engine gives the table's rowid.
            let mut columns =
                by_owner.remove(&name.to_lowercase()).or_else(|| by_owner.remove(&row.rowid().to_string()));
            columns.iter_mut().for_each(|columns| columns.sort_by_key(|&(ordinal, _)| ordinal));
            let mut columns = columns.into_iter().flatten().map(|(_, column)| column).peekable();
            // That engine also lists the rowid, which no record stores.
            columns.next_if(|column| column.name.eq_ignore_ascii_case("rowid"));
            Some(files.of(Schema::new(name, columns)))
        };
        Ok(Self { tables: tables.iter().filter_map(table).collect(), faults })
    }

    /// Reads the catalog of the database that a table or index file belongs to.
    pub fn containing(file: impl AsRef<Path>) -> Result<Self> {
        let file = std::path::absolute(file)?;
        let folder = file.parent().unwrap_or(&file);
        let is_inner =
            folder.file_name().is_some_and(|name| FOLDERS[2..].iter().any(|known| name.eq_ignore_ascii_case(known)));
        Self::open(folder.parent().filter(|_| is_inner).unwrap_or(folder))
    }

    /// The tables in the catalog's order, its own two included.
    pub fn tables(&self) -> &[CatalogTable] {
        &self.tables
    }

    /// The table of that name, in any letter case.
    pub fn table(&self, name: &str) -> Option<&CatalogTable> {
        self.tables.iter().find(|table| table.schema.name.eq_ignore_ascii_case(name))
    }

    /// An error for each row of the catalog that could not be read. [`tables`](Self::tables) lacks those rows.
    pub fn faults(&self) -> &[Error] {
        &self.faults
    }
}

/// A row of the catalog of columns: the table that it belongs to, its position there, and the column.
fn column(row: &Row) -> Result<(String, i64, Column)> {
    let values: Vec<Value<'_>> = row.values().collect();
    let [owner, name, kind, ordinal, nullable, ..] = &values[..] else {
        return Err(Error::expected(
            "a table, name, type, position and nullability",
            format_args!("{} values", values.len()),
        ));
    };
    let nullable = !nullable.as_str().is_some_and(|answer| answer.eq_ignore_ascii_case("no"));
    let column = Column { nullable, ..Column::new(name.to_text()?, kind.to_text()?.parse()?) };
    Ok((owner.to_string().to_lowercase(), ordinal.to_integer(0..=i32::MAX.into())? as i64, column))
}

/// The files of a database, under their names in lower case.
struct Files(BTreeMap<String, PathBuf>);

impl Files {
    fn below(top: &Path) -> Result<Self> {
        let (mut files, mut folders) = (BTreeMap::new(), vec![(top.to_owned(), 0)]);
        while let Some((folder, depth)) = folders.pop() {
            for entry in folder.read_dir()? {
                let entry = entry?;
                let (name, path) = (entry.file_name().to_string_lossy().to_lowercase(), entry.path());
                if depth < 2 && FOLDERS.contains(&name.as_str()) && path.is_dir() {
                    folders.push((path, depth + 1));
                } else if Kind::Table.is_named(&path) || Kind::Index.is_named(&path) {
                    files.entry(name).or_insert(path);
                }
            }
        }
        Ok(Self(files))
    }

    fn find(&self, stem: &str, kind: Kind) -> Option<PathBuf> {
        self.0.get(&format!("{}.{}", stem.to_lowercase(), kind.extension())).cloned()
    }

    fn rows(&self, table: &str, faults: &mut Vec<Error>) -> Result<Vec<Row>> {
        let missing =
            || Error::new(ErrorKind::UnknownFormat, format_args!("not a DavisBase folder: it has no {table}.tbl"));
        let tree =
            Tree::open(self.find(table, Kind::Table).ok_or_else(missing)?).map_err(|error| error.context(table))?;
        Ok(tree.table()?.rows().filter_map(|row| row.map_err(|error| faults.push(error.context(table))).ok()).collect())
    }

    fn of(&self, schema: Schema) -> CatalogTable {
        let index = |column: &Column| {
            let named = |joint: char| self.find(&format!("{}{joint}{}", schema.name, column.name), Kind::Index);
            Some((column.name.clone(), named('.').or_else(|| named('_'))?))
        };
        let (path, indexes) = (self.find(&schema.name, Kind::Table), schema.columns.iter().filter_map(index).collect());
        CatalogTable { schema, path, indexes }
    }
}

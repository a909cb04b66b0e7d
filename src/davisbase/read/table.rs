//! The rows of a table.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::RangeBounds;
use std::sync::Arc;

use super::cursor::{Bounds, Cursor, Found};
use super::{Key, Kind, Part, Schema, Tree, value};
use crate::davisbase::layout::RowId;
use crate::row::no_such_position;
use crate::{AnyRow, PageNumber, Result, Source, Value};

/// The rows of a `.tbl` file. They describe their own types, so no schema is needed.
///
/// ```
/// use pagespec::davisbase::Tree;
///
/// let file = Tree::open("formats/davisbase/samples/ramse/dogs/table/dogs.tbl")?;
/// let dogs = file.table()?;
/// assert_eq!(dogs.rows().count(), 4);
///
/// let rover = dogs.get(1)?.unwrap();
/// assert_eq!(rover.values().take(2).collect::<Vec<_>>(), [933.into(), "Rover".into()]);
/// # Ok::<(), pagespec::Error>(())
/// ```
#[derive(Debug)]
pub struct Table<'a, S = std::fs::File> {
    tree: &'a Tree<S>,
}

impl<S> Clone for Table<'_, S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S> Copy for Table<'_, S> {}

impl<S: Source> Tree<S> {
    /// The file as a table, to read its rows. It is an error if the file is an index.
    pub fn table(&self) -> Result<Table<'_, S>> {
        self.expect(Kind::Table).map(|()| Table::new(self))
    }
}

impl<'a, S: Source> Table<'a, S> {
    fn new(tree: &'a Tree<S>) -> Self {
        Self { tree }
    }

    /// Every live row, in rowid order.
    ///
    /// If no pointer leads to a leaf, an error names it, and its rows are still given in their order.
    pub fn rows(&self) -> Rows<'a, S> {
        Rows(Cursor::new(self.tree, self.tree.whole(), None))
    }

    /// The row with this rowid. Like `seek` and `range`, it follows the tree's pointers and reads no other page.
    pub fn get(&self, rowid: impl Into<RowId>) -> Result<Option<Row>> {
        let rowid = rowid.into();
        Ok(self.range(rowid..=rowid)?.0.first()?.map(|found| Row(found, self.tree.schema.clone())))
    }

    /// The rows from the first at or after `rowid`.
    pub fn seek(&self, rowid: impl Into<RowId>) -> Result<Rows<'a, S>> {
        self.range(rowid.into()..)
    }

    /// The rows whose rowids lie within `bounds`.
    pub fn range<K: Into<RowId> + Copy>(&self, bounds: impl RangeBounds<K>) -> Result<Rows<'a, S>> {
        Ok(Rows(Cursor::within(self.tree, keys(bounds))))
    }

    /// Like [`range`](Self::range), but it reads every page, so it also finds unlinked and misplaced rows.
    pub fn scan<K: Into<RowId> + Copy>(&self, bounds: impl RangeBounds<K>) -> Result<Rows<'a, S>> {
        Ok(Rows(Cursor::new(self.tree, self.tree.whole(), Some(keys(bounds)))))
    }

    /// Splits the table into parts that threads can read side by side. It reads every page once.
    pub fn parts(&self) -> Result<Vec<Part>> {
        self.tree.parts()
    }

    /// The rows of one of the [`parts`](Self::parts).
    pub fn rows_in(&self, part: &Part) -> Rows<'a, S> {
        Rows(Cursor::new(self.tree, Ok(part.clone()), None))
    }
}

fn keys<K: Into<RowId> + Copy>(bounds: impl RangeBounds<K>) -> Bounds {
    let key = |&rowid: &K| Key::from(rowid.into());
    (bounds.start_bound().map(key), bounds.end_bound().map(key))
}

/// An iterator over a table's rows. It goes on after an error.
///
/// A row whose payload size is wrong, or whose rowid does not ascend, is given and followed by an error about it.
#[derive(Debug)]
pub struct Rows<'a, S = std::fs::File>(Cursor<'a, S>);

impl<S: Source> Iterator for Rows<'_, S> {
    type Item = Result<Row>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.0.next()?.map(|found| Row(found, self.0.tree.schema.clone())))
    }
}

impl<S: Source> FusedIterator for Rows<'_, S> {}

/// A row. It keeps its page in memory, and its text borrows from that.
#[derive(Clone)]
pub struct Row(Found, Option<Arc<Schema>>);

impl Row {
    /// Its key.
    pub fn rowid(&self) -> RowId {
        self.0.cell.rowid.unwrap_or_default()
    }

    /// Its values, in the order of the columns.
    ///
    /// A date outside the years 1 to 9999 is given as milliseconds, and the iterator's next item is an error about it.
    #[inline]
    pub fn values(&self) -> impl ExactSizeIterator<Item = Value<'_>> {
        self.0.fields().map(value)
    }

    /// The value of the column at that position, if the row has so many.
    pub fn value(&self, column: usize) -> Option<Value<'_>> {
        self.values().nth(column)
    }

    /// Copies of all the values, which outlive the row.
    pub fn to_vec(&self) -> Vec<Value<'static>> {
        self.values().map(Value::into_owned).collect()
    }

    /// The leaf that holds it.
    pub fn page(&self) -> PageNumber {
        self.0.node.number
    }
}

/// The columns have names if the file has a [schema](Tree::with_schema) with as many. `rowid` names the key.
impl AnyRow for Row {
    fn column_count(&self) -> usize {
        self.0.fields().len()
    }

    fn column_name(&self, position: usize) -> Option<&str> {
        let schema = self.1.as_ref().filter(|schema| schema.columns.len() == self.column_count())?;
        Some(&schema.columns.get(position)?.name)
    }

    fn value_at(&self, position: usize) -> Result<Value<'_>> {
        self.0.fields().nth(position).map(value).ok_or_else(|| no_such_position(position, self.column_count()))
    }

    fn hidden_value(&self, name: &str) -> Option<Value<'_>> {
        name.eq_ignore_ascii_case("rowid").then(|| self.rowid().0.into())
    }
}

impl fmt::Debug for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let values: Vec<_> = self.values().collect();
        f.debug_struct("Row").field("rowid", &self.rowid()).field("values", &values).finish()
    }
}

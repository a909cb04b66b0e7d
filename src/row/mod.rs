//! What the rows of all formats share.

#[cfg(feature = "serde")]
mod deserialize;
mod inserts;

pub use inserts::{Batch, Inserts};

use crate::{Error, Result, Spelling, Sql, Value};

/// A row of any format: an InnoDB row or index entry, an entry of a compact index, or a DavisBase row.
///
/// ```
/// # #[cfg(feature = "cli")] {
/// use pagespec::{AnyRow, Result, davisbase, innodb};
///
/// fn name(row: &impl AnyRow) -> Result<String> {
///     Ok(row.get("name")?.to_string())
/// }
///
/// let table = innodb::open("formats/innodb/samples/dogs.ibd")?;
/// assert_eq!(name(&table.get(&[933.into()])?.unwrap())?, "Rover");
///
/// let file = davisbase::open("formats/davisbase/samples/ramse/dogs/table/dogs.tbl")?;
/// let row = file.table()?.rows().next().unwrap()?;
/// assert_eq!((name(&row)?.as_str(), row.get(0)?), ("Rover", 933.into()));
/// # }
/// # Ok::<(), pagespec::Error>(())
/// ```
pub trait AnyRow {
    /// How many columns it has.
    fn column_count(&self) -> usize;

    /// The name of the column at that position, counted from 0, if it is known.
    fn column_name(&self, position: usize) -> Option<&str>;

    /// The value of the column at that position, counted from 0.
    fn value_at(&self, position: usize) -> Result<Value<'_>>;

    /// A value that has a name but is not among the columns, as DavisBase's `rowid` is.
    fn hidden_value(&self, _name: &str) -> Option<Value<'_>> {
        None
    }

    /// Appends the value at that position as text. A row may do that without making a [`Value`] first.
    fn write_value(&self, position: usize, format: &impl Spelling, out: &mut Vec<u8>) -> Result<()> {
        format.write(&self.value_at(position)?, out)
    }

    /// Appends every value as text, each after what `before` appends for its position. It stops at the first error.
    #[cfg_attr(not(api_snapshot), doc(hidden))]
    fn write_values(
        &self,
        format: &impl Spelling,
        out: &mut Vec<u8>,
        mut before: impl FnMut(usize, &mut Vec<u8>),
    ) -> Result<()> {
        (0..self.column_count()).try_for_each(|position| {
            before(position, out);
            self.write_value(position, format, out)
        })
    }

    /// Appends the value at that position as a literal of SQL, which [`Inserts`] does for each.
    fn write_sql(&self, position: usize, out: &mut Vec<u8>) -> Result<()> {
        self.write_value(position, &Sql, out)
    }

    /// The value of a column, given by its position or by its name in any letter case.
    fn get(&self, column: impl ColumnKey) -> Result<Value<'_>> {
        column.value_in(self)
    }

    /// Fills a struct by the names of its fields, or a tuple or `Vec` by position. It needs the `serde` feature.
    ///
    /// NULL fits an `Option`. Decimals, dates and times fit a `String`, or any type that is deserialized from text.
    ///
    /// ```
    /// # #[cfg(feature = "cli")] {
    /// use pagespec::AnyRow;
    ///
    /// #[derive(serde::Deserialize)]
    /// struct Dog<'a> {
    ///     name: &'a str,
    ///     age: Option<u8>,
    /// }
    ///
    /// let table = pagespec::innodb::open("formats/innodb/samples/dogs.ibd")?;
    /// let row = table.get(&[933.into()])?.unwrap();
    /// let dog: Dog = row.deserialize()?;
    /// assert_eq!((dog.name, dog.age), ("Rover", Some(4)));
    /// # }
    /// # Ok::<(), pagespec::Error>(())
    /// ```
    #[cfg(feature = "serde")]
    fn deserialize<'r, T: serde::Deserialize<'r>>(&'r self) -> Result<T> {
        T::deserialize(deserialize::Row(self))
    }
}

/// What picks a column of a row: its position as a `usize`, or its name.
pub trait ColumnKey {
    /// The value of that column in `row`.
    fn value_in<R: AnyRow + ?Sized>(self, row: &R) -> Result<Value<'_>>;
}

impl ColumnKey for usize {
    fn value_in<R: AnyRow + ?Sized>(self, row: &R) -> Result<Value<'_>> {
        row.value_at(self)
    }
}

impl<T: AsRef<str> + ?Sized> ColumnKey for &T {
    fn value_in<R: AnyRow + ?Sized>(self, row: &R) -> Result<Value<'_>> {
        let name = self.as_ref();
        find(row, name).unwrap_or_else(|| {
            let names = names(row)?.join(", ");
            Err(Error::usage(format_args!("there is no column {name:?}: the row has {names}")))
        })
    }
}

fn find<'r>(row: &'r (impl AnyRow + ?Sized), name: &str) -> Option<Result<Value<'r>>> {
    let is_named = |&position: &usize| row.column_name(position).is_some_and(|known| known.eq_ignore_ascii_case(name));
    (0..row.column_count())
        .find(is_named)
        .map(|position| row.value_at(position))
        .or_else(|| row.hidden_value(name).map(Ok))
}

fn names(row: &(impl AnyRow + ?Sized)) -> Result<Vec<&str>> {
    let names: Option<_> = (0..row.column_count()).map(|position| row.column_name(position)).collect();
    names.ok_or_else(|| Error::usage("the columns have no names: give a schema that fits the row, or go by position"))
}

#[cold]
pub(crate) fn no_such_position(position: usize, count: usize) -> Error {
    Error::usage(format_args!("there is no column {position}: the row has {count}, numbered from 0"))
}

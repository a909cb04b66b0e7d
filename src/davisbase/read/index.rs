//! The entries of an index.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::{Bound, RangeBounds};

use super::cursor::{Bounds, Cursor, Found};
use super::{ColumnType, Key, Kind, MILLIS_PER_DAY, Part, Step, Tree, YEAR_ZERO, value};
use crate::davisbase::layout::RowId;
use crate::{ErrorKind, PageNumber, Result, Source, Value};

/// The entries of a `.ndx` file: each distinct value of a column, with the rowids that have it.
///
/// ```
/// use pagespec::davisbase::Tree;
/// use pagespec::davisbase::layout::RowId;
///
/// let file = Tree::open("formats/davisbase/samples/ramse/dogs/table/dogs.name.ndx")?;
/// let names = file.index()?;
/// assert!(names.get("Rover")?.unwrap().rowids().eq([RowId(1), RowId(4)]));
/// assert_eq!(names.range("a".."c")?.count(), 1);
/// # Ok::<(), pagespec::Error>(())
/// ```
#[derive(Debug)]
pub struct Index<'a, S = std::fs::File> {
    tree: &'a Tree<S>,
}

impl<S> Clone for Index<'_, S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S> Copy for Index<'_, S> {}

impl<S: Source> Tree<S> {
    /// The file as an index, to read its entries. It is an error if the file is a table.
    pub fn index(&self) -> Result<Index<'_, S>> {
        self.expect(Kind::Index).map(|()| Index::new(self))
    }
}

impl<'a, S: Source> Index<'a, S> {
    fn new(tree: &'a Tree<S>) -> Self {
        Self { tree }
    }

    /// Every live entry in stored order, those of interior pages included. Engines disagree on where NULL sorts.
    ///
    /// The entries of [pages that the tree does not reach](Part::unreached_pages) are among them.
    pub fn rows(&self) -> Entries<'a, S> {
        Entries(Cursor::new(self.tree, self.tree.whole(), None))
    }

    /// The entry with this key. One engine can write several for a key; `range` gives them all.
    pub fn get<'k>(&self, key: impl Into<Value<'k>>) -> Result<Option<Entry>> {
        let key = key.into();
        Ok(self.range(key.clone()..=key)?.0.first()?.map(Entry))
    }

    /// The entries from the first at or after `key`.
    pub fn seek<'k>(&self, key: impl Into<Value<'k>>) -> Result<Entries<'a, S>> {
        self.range(key.into()..)
    }

    /// The entries that the tree reaches whose keys lie within `bounds`. NULL counts as the smallest key.
    ///
    /// A bound may be given as text, such as `"2016-03-23"`. One that is not of the keys' type is an error.
    pub fn range<'k, K: Into<Value<'k>> + Clone>(&self, bounds: impl RangeBounds<K>) -> Result<Entries<'a, S>> {
        Ok(Entries(Cursor::within(self.tree, self.keys(bounds)?)))
    }

    /// Like [`range`](Self::range), but it reads every page, so it also finds unlinked and misplaced entries.
    pub fn scan<'k, K: Into<Value<'k>> + Clone>(&self, bounds: impl RangeBounds<K>) -> Result<Entries<'a, S>> {
        Ok(Entries(Cursor::new(self.tree, self.tree.whole(), Some(self.keys(bounds)?))))
    }

    fn keys<'k, K: Into<Value<'k>> + Clone>(&self, bounds: impl RangeBounds<K>) -> Result<Bounds> {
        let key_type = self.key_type()?.unwrap_or(ColumnType::Text);
        // Not every engine stores a DATE at midnight, so the place after one is the end of its day.
        let key = |value: &K, is_after: bool| match key(key_type, &value.clone().into()) {
            Ok(Key::Integer(millis)) if is_after && key_type == ColumnType::Date => {
                Ok(Key::Integer((millis.div_euclid(MILLIS_PER_DAY) + 1) * MILLIS_PER_DAY - 1))
            }
            key => key.map_err(|error| error.with_kind(ErrorKind::Usage)),
        };
        let bound = |bound: Bound<&K>, is_end: bool| match bound {
            Bound::Included(value) => key(value, is_end).map(Bound::Included),
            Bound::Excluded(value) => key(value, !is_end).map(Bound::Excluded),
            Bound::Unbounded => Ok(Bound::Unbounded),
        };
        Ok((bound(bounds.start_bound(), false)?, bound(bounds.end_bound(), true)?))
    }

    /// The type of the keys, unless all are NULL.
    pub fn key_type(&self) -> Result<Option<ColumnType>> {
        let mut walk = self.tree.walk();
        while let Some(step) = walk.next() {
            match step {
                Ok(Step::Leaf | Step::Interior) => {
                    let node = walk.node();
                    let mut fields = node.cells().flat_map(|cell| cell.fields(&node.bytes));
                    if let Some(key_type) = fields.find_map(|(code, _)| ColumnType::of(code)) {
                        return Ok(Some(key_type));
                    }
                }
                Err(fault) if fault.error.kind() == ErrorKind::Io => return Err(fault.error),
                _ => {}
            }
        }
        Ok(None)
    }

    /// Splits the index into parts that threads can read side by side. It reads every page once.
    pub fn parts(&self) -> Result<Vec<Part>> {
        self.tree.parts()
    }

    /// The entries of one of the [`parts`](Self::parts).
    pub fn rows_in(&self, part: &Part) -> Entries<'a, S> {
        Entries(Cursor::new(self.tree, Ok(part.clone()), None))
    }
}

/// A bound as it compares with keys of `key_type`. Unlike a key, it need not fit the column.
fn key(key_type: ColumnType, value: &Value<'_>) -> Result<Key<'static>> {
    let integer = || value.to_integer(i64::MIN.into()..=i64::MAX.into()).map(|integer| integer as i64);
    Ok(match key_type {
        _ if value.is_null() => Key::Null,
        ColumnType::TinyInt | ColumnType::SmallInt | ColumnType::Int | ColumnType::BigInt => Key::Integer(integer()?),
        ColumnType::Year => Key::Integer(integer()?.saturating_sub(YEAR_ZERO.into())),
        ColumnType::Float => Key::Float((value.to_float()? as f32).into()),
        ColumnType::Double => Key::Float(value.to_float()?),
        ColumnType::Time => Key::Integer(value.to_time()?.micros() / 1000),
        ColumnType::DateTime | ColumnType::Date => {
            let micros = value.to_date_time()?.unix_micros().ok_or_else(|| value.is_not("a day of the calendar"))?;
            Key::Integer(micros.div_euclid(1000))
        }
        ColumnType::Text => {
            let bytes: Option<Vec<u8>> = value.to_string().chars().map(|letter| letter.try_into().ok()).collect();
            Key::Text(bytes.ok_or_else(|| value.is_not("Latin-1 text"))?.into())
        }
    })
}

/// An iterator over an index's entries. It goes on after an error.
#[derive(Debug)]
pub struct Entries<'a, S = std::fs::File>(Cursor<'a, S>);

impl<S: Source> Iterator for Entries<'_, S> {
    type Item = Result<Entry>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.0.next()?.map(Entry))
    }
}

impl<S: Source> FusedIterator for Entries<'_, S> {}

/// An index entry. It keeps its page in memory, and its text borrows from that.
#[derive(Clone)]
pub struct Entry(Found);

impl Entry {
    /// The column's value.
    pub fn key(&self) -> Value<'_> {
        self.0.fields().next().map_or(Value::Null, value)
    }

    /// The rows that have it, in stored order.
    #[inline]
    pub fn rowids(&self) -> impl ExactSizeIterator<Item = RowId> {
        self.0.cell.rowids(&self.0.node.bytes)
    }

    /// The page that holds it.
    pub fn page(&self) -> PageNumber {
        self.0.node.number
    }
}

impl fmt::Debug for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rowids: Vec<_> = self.rowids().collect();
        f.debug_struct("Entry").field("key", &self.key()).field("rowids", &rowids).finish()
    }
}

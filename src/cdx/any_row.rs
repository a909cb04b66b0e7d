//! An entry as a row like those of the other formats.

use super::Row;
use crate::row::no_such_position;
use crate::{AnyRow, Error, Result, Value};

const COLUMNS: [&str; 3] = ["record", "key", "value"];

/// The columns are `record`, `key` and `value`. The last is an error where [`Row::value`] is `None`.
impl AnyRow for Row {
    fn column_count(&self) -> usize {
        COLUMNS.len()
    }

    fn column_name(&self, index: usize) -> Option<&str> {
        COLUMNS.get(index).copied()
    }

    fn value_at(&self, index: usize) -> Result<Value<'_>> {
        match index {
            0 => Ok(self.record().0.into()),
            1 => Ok(self.key().into()),
            2 => self
                .value()?
                .ok_or_else(|| Error::usage("the key has no value: its type is unknown, or it is collated")),
            _ => Err(no_such_position(index, COLUMNS.len())),
        }
    }
}

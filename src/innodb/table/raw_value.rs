//! Values whose stored bytes have no exact text form.

use super::row::Row;
use crate::innodb::layout::State;
use crate::innodb::schema::Fallback;
use crate::{Result, Value};

impl Row<'_> {
    /// The bytes that the column at that position holds, or `None` for NULL. An off-page value comes whole.
    pub fn stored(&self, column: usize) -> Result<Option<&[u8]>> {
        let Some(&field) = self.plan.shown.get(column) else { return self.value(column).map(|_| None) };
        let span = self.leaf.found.spans[self.first_span + field];
        match (span.state, &self.plan.fields[field].column.history.fallback) {
            (State::Stored, _) => Ok(Some(&self.leaf.page[span.range()])),
            (State::External, _) => {
                self.whole(field).map(Some).map_err(|error| self.context(&self.plan.fields[field].column, error))
            }
            (State::Absent, Fallback::Value(default)) => Ok(Some(default)),
            _ => self.value(column).map(|_| None),
        }
    }

    /// Like [`value`](Self::value), but also gives text that the server stored though it is no Unicode, in the way of
    /// [`ColumnType::decode_lossy`](crate::innodb::ColumnType::decode_lossy).
    pub fn value_lossy(&self, column: usize) -> Result<Value<'_>> {
        self.value(column).or_else(|error| {
            let Ok(Some(stored)) = self.stored(column) else { return Err(error) };
            self.plan.fields[self.plan.shown[column]].column.kind.decode_lossy(stored).map_err(|_| error)
        })
    }
}

//! Rows and entries as lines of JSON or CSV.

use pagespec::davisbase::layout::RowId;
use pagespec::{Result, Value};

use crate::lines::{Cells, Key};

/// Formats rows and entries.
pub struct Keys {
    pub rowid: Key,
    pub values: Key,
    key: Key,
    rowids: Key,
}

impl Keys {
    pub fn new() -> Self {
        let [rowid, values, key, rowids] = ["rowid", "values", "key", "rowids"].map(Key::new);
        Self { rowid, values, key, rowids }
    }

    pub fn row<'v>(
        &self,
        rowid: RowId,
        values: impl IntoIterator<Item = Value<'v>>,
        cells: &mut Cells<'_>,
    ) -> Result<()> {
        cells.value(&self.rowid, &rowid.0.into());
        cells.spread(&self.values, values);
        Ok(())
    }

    pub fn entry(&self, key: &Value<'_>, rowids: impl IntoIterator<Item = RowId>, cells: &mut Cells<'_>) -> Result<()> {
        cells.value(&self.key, key);
        cells.array(&self.rowids, rowids.into_iter().map(|rowid| rowid.0.into()));
        Ok(())
    }
}

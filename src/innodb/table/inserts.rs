//! A table's rows as SQL.

use super::Table;
use crate::{Inserts, Source};

impl<S: Source> Table<S> {
    /// A writer of this table's rows as SQL. It leaves out generated columns, which the server computes.
    pub fn inserts(&self) -> Inserts {
        Inserts::new(&self.schema().name, self.columns().map(|column| (!column.generated).then_some(&*column.name)))
    }
}

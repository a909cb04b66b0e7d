//! Opens a table by its path.

use std::path::Path;

use super::schema::Schema;
use super::table::{Table, Tablespace};
use crate::Result;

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

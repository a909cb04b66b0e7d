//! The short cut that `roundtrip` takes through an index page.

use crate::innodb::layout::record::Record;
use crate::page::Canvas;
use crate::{PageOffset, Result};

/// Writes each live record as soon as it has been read, and counts them. The page that is read then holds none.
///
/// Each record's memory thus serves the next. Holding a page's records would cost a round trip a quarter more instructions.
pub(crate) struct Relay<'c> {
    pub(crate) canvas: &'c mut Canvas,
    pub(crate) records: usize,
}

impl Relay<'_> {
    pub(super) fn pass_on(&mut self, origin: PageOffset, record: Record) -> Result<()> {
        record.paint_once(self.canvas, origin.into(), &"").map(|_| self.records += 1)
    }
}

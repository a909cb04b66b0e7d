//! A page's round trip through a [`Relay`], which says why there is one.

use super::whole::Page;
use crate::PageModel;
use crate::innodb::layout::index::Relay;
use crate::innodb::layout::record::RecordFormat;
use crate::innodb::layout::space::SpaceFlags;
use crate::page::Canvas;

impl Page {
    /// Parses a page and writes it onto `canvas`, and tells how many records it has. `None` if it would have a note,
    /// or after any error: `parse` then tells which.
    ///
    /// Each live record is written as soon as it has been read, so that the next can take its memory. The gaps thus come
    /// after the records, which is safe since no record has grown.
    pub(crate) fn rewrite_sound(
        bytes: &[u8],
        flags: SpaceFlags,
        format: Option<&RecordFormat>,
        canvas: &mut Canvas,
    ) -> Option<usize> {
        let mut count = None;
        let paint = |canvas: &mut Canvas| {
            let mut relay = Relay { canvas, records: 0 };
            let rest = Self::scan(bytes, flags, format, Some(&mut relay))?;
            count = rest.note.is_none().then_some(relay.records + rest.record_count());
            rest.paint(canvas)
        };
        canvas.render(bytes.len(), paint).ok().and(count)
    }
}

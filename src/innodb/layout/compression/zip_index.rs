//! An index page under `ROW_FORMAT=COMPRESSED`, as it is stored.
//!
//! ```text
//! | FileHeader | IndexHeader | zlib stream | modification log →    free    ← references | columns | dense directory |
//! ```

use binrw::args;
use macro_rules_attribute::apply;

use super::zip_log::ZipContent;
use super::zip_trailer::ZipTrailer;
use super::zip_view;
use crate::Result;
use crate::innodb::layout::frame::BODY;
use crate::innodb::layout::index::{Boundaries, IndexHeader};
use crate::page::{Canvas, Scanner};

/// A node of a B-tree or R-tree in a compressed table (`page_zip_des_t`).
///
/// For its records, see [`Tablespace::inflated_page`](crate::innodb::Tablespace::inflated_page).
#[doc(alias = "page_zip_des_t")]
#[apply(model)]
pub struct ZipIndexPage {
    /// The index header. Its offsets are those of the inflated page.
    pub header: IndexHeader,
    /// What follows the header.
    pub content: ZipContent,
    /// What ends the page.
    pub trailer: ZipTrailer,
}

impl ZipIndexPage {
    /// Only inflating the page tells where its stream ends, and what its log and trailer hold.
    pub(crate) fn scan(scanner: &mut Scanner<'_>, inflated_size: usize) -> Result<Self> {
        let stored = scanner.page();
        let zip_view::Shape { format, stream_length, records, references } =
            zip_view::inflate(stored, &mut vec![0; inflated_size])?;
        let columns = format.columns;
        let trailer = stored.len() - ZipTrailer::size_of(columns, records, references);
        // Only the content can fail to read, and then nothing must have been claimed.
        Ok(Self {
            content: scanner.read_with::<ZipContent>(Boundaries::OFFSET, args! { stream_length, format: &format })?,
            trailer: scanner.read_with::<ZipTrailer>(trailer, args! { columns, records, references })?,
            header: scanner.read(BODY)?,
        })
    }

    pub(crate) fn paint(&self, canvas: &mut Canvas, page_size: usize) -> Result<()> {
        canvas.put(BODY, "index", &self.header)?;
        canvas.put(Boundaries::OFFSET, "content", &self.content)?;
        canvas.put(Canvas::before(page_size, self.trailer.size(), "trailer")?, "trailer", &self.trailer).map(drop)
    }
}

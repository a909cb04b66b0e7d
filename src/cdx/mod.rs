//! FoxPro compact indexes (`.cdx`, `.dcx`, `.idx`). [`spec`] describes the format, and [`layout`] declares it.
//!
//! ```
//! let index = pagespec::cdx::open("formats/cdx/samples/types.cdx")?;
//! for tag in index.tags() {
//!     let tag = tag?;
//!     let first = tag.rows().next().unwrap()?;
//!     println!("{}: record {} has the key {:?}", tag.name(), first.record().0, first.value()?);
//! }
//! # Ok::<(), pagespec::Error>(())
//! ```

#[doc = include_str!("../../formats/cdx/README.md")]
pub mod spec {}

mod any_row;
mod build;
mod check;
mod collation;
#[cfg(feature = "arbitrary")]
pub mod generate;
mod indexer;
pub mod layout;
mod read;
mod table;

pub use build::{BuildOptions, Builder};
pub use check::RULES;
pub use indexer::{Indexer, TABLE_RULES};
pub use read::{Index, KeyType, Pad, Part, Row, Rows, Tag, TagDefinition, recognizes};
pub use table::Dbf;

use crate::file::Rewritten;
use crate::page::Canvas;
use crate::source::cut_short;
use crate::{PageNumber, PagedFile, Report, Result, Source};

/// Opens an index, as [`Index::open`] does: its keys get their types from the table beside it, if there is one.
pub fn open(path: impl AsRef<std::path::Path>) -> Result<Index> {
    Index::open(path)
}

impl<S> crate::file::Sealed for Index<S> {}

impl<S: Source> PagedFile for Index<S> {
    type Page = layout::Page;

    fn source(&self) -> &dyn Source {
        &self.file.source
    }

    fn size(&self) -> u64 {
        self.file.size
    }

    fn page_size(&self) -> usize {
        self.file.geometry.page_size
    }

    fn page(&self, number: PageNumber) -> Result<layout::Page> {
        crate::file::verify_exists(self, number)?;
        self.read_whole(number, &mut Vec::new())
    }

    fn rewrite(&self, number: PageNumber, stored: &mut Vec<u8>, canvas: &mut Canvas) -> Result<Rewritten> {
        Rewritten::whole(&self.read_whole(number, stored)?, canvas)
    }

    fn check(&self) -> Result<Report> {
        check::run(self, check::RecordCounts::Compare)
    }

    fn page_start(&self, number: PageNumber) -> PageNumber {
        self.roles().covering(number).0
    }

    fn verify_length(&self) -> Result<()> {
        crate::file::whole_pages(self)?;
        let Some(missing) = self.roles().first_missing else { return Ok(()) };
        Err(cut_short(missing.offset(self.page_size()) + self.page_size() as u64, self.file.size).on_page(missing))
    }
}

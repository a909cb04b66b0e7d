//! The state of a reading that goes on although checksums fail.

use std::collections::BTreeSet;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::Space;
use crate::innodb::layout::{FileHeader, IndexView, Locations, RecordFormat, Style};
use crate::{Error, ErrorKind, PageNumber, Result, Source};

/// Finds the records that still parse on a leaf whose chain is broken.
type FindRecords = fn(&IndexView<'_>, Style, &RecordFormat, &mut Locations);

#[derive(Debug)]
pub(crate) struct Salvage {
    /// The pages that were read although their checksums fail.
    pages: Mutex<BTreeSet<PageNumber>>,
    find_records: FindRecords,
}

impl Salvage {
    pub(crate) fn new(find_records: FindRecords) -> Self {
        Self { pages: Mutex::default(), find_records }
    }

    pub(crate) fn pages(&self) -> MutexGuard<'_, BTreeSet<PageNumber>> {
        self.pages.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn has_read(&self, number: PageNumber) -> bool {
        self.pages().contains(&number)
    }

    /// Takes a page that failed to be read with `error`, if it is damaged but belongs there.
    #[cold]
    pub(super) fn read(
        &self,
        space: &Space<impl Source + ?Sized>,
        error: Error,
        number: PageNumber,
        page: &mut Vec<u8>,
    ) -> Result<FileHeader> {
        if error.kind() != ErrorKind::Damaged {
            return Err(error);
        }
        let space_id = space.header.map(|header| header.space_id);
        let belongs = |header: &FileHeader| {
            header.lsn != 0 && (header.page_number == number || space_id == Some(header.space_id))
        };
        let header = space.read(number, page).ok().filter(belongs).ok_or(error)?;
        self.pages().insert(number);
        Ok(FileHeader { page_number: number, ..header })
    }

    /// Leaves in `found` the records that still parse on a leaf that failed with `error`, and gives the error to report.
    pub(crate) fn leaf(
        &self,
        view: &IndexView<'_>,
        style: Style,
        format: &RecordFormat,
        found: &mut Locations,
        error: Error,
    ) -> Error {
        (self.find_records)(view, style, format, found);
        let (count, stated) = (found.records.len(), view.header.record_count);
        error.with_kind(ErrorKind::Damaged).context(format_args!("{count} of {stated} records still parse"))
    }
}

//! Whether the pages that a reference leads to still hold the value that it was made for.
//!
//! An off-page page does not name its row, and a freed one is soon used for another value. Only its age tells.

use super::OffPageReader;
use crate::innodb::layout::{ExternalRef, FileHeader, TransactionId};
use crate::innodb::space::found_pages::outdated;
use crate::{Error, PageNumber, Result, Source};

/// A record's claim to its off-page values, from the strongest to the weakest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Custody {
    /// It is a row of the table.
    Live,
    /// It waits for purge in the tree, and keeps its values until then.
    Marked,
    /// It is in the chain of a freed leaf. Its values were its own when that leaf was last written.
    Freed,
    /// It is on a free list, and nothing tells since when.
    Lapsed,
}

/// The record whose values are read.
#[derive(Clone, Copy, Debug)]
pub(super) struct Owner {
    pub(super) custody: Custody,
    /// The log sequence number of its leaf.
    pub(super) lsn: u64,
    pub(super) transaction: u64,
}

/// What the first page of a large object says of its history.
pub(super) struct History {
    pub(super) version: u32,
    pub(super) made_by: TransactionId,
    pub(super) changed_by: TransactionId,
}

fn reused(page: PageNumber) -> Error {
    Error::damaged("it was written after the row's leaf, so it may hold another row's value").on_page(page)
}

impl<S: Source + ?Sized> OffPageReader<'_, S> {
    /// Fails for a deleted row's reference that must not be followed at all.
    pub(super) fn verify_reference(&self, reference: ExternalRef) -> Result<()> {
        match self.owner.map_or(Custody::Live, |owner| owner.custody) {
            Custody::Live => Ok(()),
            _ if reference.length.size() == 0 => Err(Error::damaged("its off-page value was purged")),
            Custody::Lapsed => Err(Error::damaged("nothing shows that its off-page value is still this row's")),
            Custody::Marked | Custody::Freed => Ok(()),
        }
    }

    /// Reads a page of a value.
    pub(super) fn read(&self, number: PageNumber, page: &mut Vec<u8>) -> Result<FileHeader> {
        let (space, header) = (self.space, self.space.read_sound(number, page)?);
        // A chain is never changed, and its reference is completed with its last page. But MySQL 8 gives only rough
        // numbers to the pages that it writes without a log, and a change of encryption rewrites every page.
        let has_exact_ages = space.header.is_some() && !space.flags.has_sdi() && !space.was_encrypted;
        let is_newer = |owner: Owner| match owner.custody {
            // An import gives all pages one number.
            Custody::Freed => header.lsn >= owner.lsn,
            _ => has_exact_ages && header.lsn > owner.lsn,
        };
        if space.is_outdated(number) {
            return Err(outdated(number));
        }
        if self.owner.is_some_and(is_newer) && !space.is_ignored(number) { Err(reused(number)) } else { Ok(header) }
    }

    /// Fails if the large object that starts on the `first` page is older than the reference, or newer than its record.
    pub(super) fn verify_history(&self, reference: ExternalRef, first: &FileHeader, history: History) -> Result<()> {
        let Some(owner) = self.owner else { return Ok(()) };
        // A rollback leaves the object's version ahead. So does an update of the row that took the value over.
        let is_shared = reference.length.disowned() && owner.custody != Custody::Live;
        if history.version < reference.offset_or_version || is_shared && history.version > reference.offset_or_version {
            let expected = format_args!("version {} of the value", reference.offset_or_version);
            return Err(Error::expected(expected, history.version).on_page(first.page_number));
        }
        let is_as_made = history.version == 1 && history.changed_by == history.made_by;
        let is_newer = first.lsn > owner.lsn && history.made_by.id() > owner.transaction;
        if is_as_made && is_newer { Err(reused(first.page_number)) } else { Ok(()) }
    }
}

//! Where a view has found a record and its fields.

use std::ops::Range;

use super::header::RecordHeader;
use crate::describe::size;
use crate::innodb::layout::field::ExternalRef;
use crate::page::decode;
use crate::{PageNumber, PageOffset};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    Stored,
    Null,
    /// It ends in an external reference.
    External,
    /// The record is older or newer than the field.
    Absent,
}

/// Where one field lies in the page.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub(super) start: u32,
    pub(super) size: u16,
    pub(crate) state: State,
}

impl Span {
    pub(super) const ABSENT: Self = Self { start: 0, size: 0, state: State::Absent };

    pub(crate) fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + usize::from(self.size)
    }

    /// The field's bytes in the record, without its external reference, and that reference.
    pub(crate) fn split(self, page: &[u8]) -> (&[u8], Option<ExternalRef>) {
        let bytes = &page[self.range()];
        if self.state != State::External {
            return (bytes, None);
        }
        let prefix = bytes.len() - size::<ExternalRef>();
        (&bytes[..prefix], decode(bytes, prefix).ok())
    }
}

/// A record whose fields were found.
#[derive(Clone, Debug)]
pub(crate) struct Located {
    pub(crate) header: RecordHeader,
    pub(crate) origin: PageOffset,
    /// All its bytes, before and after the origin.
    pub(crate) bytes: Range<usize>,
    /// Its part of the spans: one for each field of the format, or for each key field of a node pointer.
    pub(crate) spans: Range<usize>,
    pub(crate) child: Option<PageNumber>,
    /// Whether a column's value goes on off the page.
    pub(crate) has_external: bool,
}

/// Where a record starts and its fields end, and whether a column's value goes on off the page.
pub(super) struct Taken {
    pub(super) start: usize,
    pub(super) end: usize,
    pub(super) has_external: bool,
}

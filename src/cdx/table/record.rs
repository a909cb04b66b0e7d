//! One record of a table.

use binrw::args;

use crate::Result;
use crate::cdx::layout::{DbfHeader, DbfRecord, DeletionMark, RecordNumber};
use crate::page::decode_with;

/// The bytes of one whole record.
#[derive(Clone, Copy, Debug)]
pub(in crate::cdx) struct Record<'a> {
    pub(in crate::cdx) number: RecordNumber,
    pub(in crate::cdx) bytes: &'a [u8],
}

impl Record<'_> {
    pub(super) fn is_deleted(self) -> bool {
        DeletionMark(self.bytes[0]) == DeletionMark::DELETED
    }

    pub(in crate::cdx) fn declared(self, header: &DbfHeader) -> Result<DbfRecord> {
        decode_with::<DbfRecord>(self.bytes, 0, args! { header }).map(|(record, _)| record)
    }
}

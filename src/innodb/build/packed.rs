//! Records that their declarations have already written, so that threads share that work and a page only copies them.

use std::io::Cursor;

use binrw::BinWrite;

use crate::bytes::zeros;
use crate::innodb::layout::{NewRecord, OldRecord, Record, RecordHeader, Style};
use crate::{Error, ErrorKind, Result};

/// A record's bytes. Its page still has to link and number it, so the header is kept apart and written over them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Packed<B> {
    pub(crate) header: RecordHeader,
    /// Where in the bytes its origin is.
    pub(super) origin: u16,
    pub(super) bytes: B,
}

impl Packed<Vec<u8>> {
    /// `record` must fit a page.
    pub(super) fn new(record: Record) -> Result<Self> {
        let size = record.size();
        Self::of_size(record, size)
    }

    /// The same, for a caller that has already added up its `size`.
    pub(super) fn of_size(record: Record, size: usize) -> Result<Self> {
        let (header, origin) = (record.header, record.extra_size());
        let mut bytes = zeros(size);
        let mut stream = Cursor::new(&mut bytes[..]);
        stream.set_position(origin as u64);
        let written = match header.style() {
            Style::Old => OldRecord::try_from(record)?.write(&mut stream),
            Style::New => NewRecord::try_from(record)?.write(&mut stream),
        };
        written.map_err(|error| Error::from_binrw(ErrorKind::Value, &error))?;
        Ok(Self { header, origin: origin as u16, bytes })
    }

    pub(crate) fn borrowed(&self) -> Packed<&[u8]> {
        Packed { header: self.header, origin: self.origin, bytes: &self.bytes }
    }

    /// The fields, from the origin on.
    pub(super) fn data_mut(&mut self) -> &mut [u8] {
        &mut self.bytes[self.origin.into()..]
    }
}

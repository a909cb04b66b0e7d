//! Makes a record small enough for its page, by moving its longest values off it.

use smallvec::SmallVec;

use super::packed::Packed;
use crate::describe::size;
use crate::innodb::layout::{Content, ExternalRef, Field, IndexPage, InstantMark, Record, RecordFormat, Style};
use crate::{Bytes, Error, Result};

/// What a row format and a page size allow of a record.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Room {
    pub(crate) style: Style,
    /// How much of an off-page value stays in its record.
    local_prefix: usize,
    /// The size that a record must stay under, so that two fit on a page.
    limit: usize,
}

/// A record whose references to its off-page values are still blank.
#[derive(Clone, Debug)]
pub(crate) struct Fitted {
    pub(super) record: Packed<Vec<u8>>,
    /// The length of each of its key fields.
    pub(super) key_lengths: KeyLengths,
    /// How far from the origin each blank reference lies, and what goes off the page for it.
    pub(super) off_page: Vec<(usize, Bytes)>,
}

/// A record, its size, and for each field with a blank reference, its position and what goes off the page.
type Shortened = (Record, usize, Vec<(usize, Bytes)>);

pub(super) type KeyLengths = SmallVec<[u16; 8]>;

impl Room {
    pub(super) fn new(style: Style, atomic_blobs: bool, page_size: usize) -> Self {
        /// Lengths and end offsets have 14 bits.
        const LIMIT_OF_OFFSETS: usize = (1 << 14) - 1;
        let limit = (IndexPage::capacity(style, page_size, 0) / 2).min(LIMIT_OF_OFFSETS);
        Self { style, local_prefix: if atomic_blobs { 0 } else { 768 }, limit }
    }

    /// Fails for a record of `size` bytes that is too large.
    pub(crate) fn verify(self, size: usize) -> Result<()> {
        if size < self.limit {
            return Ok(());
        }
        let limit = self.limit;
        Err(Error::value(format_args!(
            "the record is too large for its page: expected under {limit} bytes, found {size}"
        )))
    }

    /// Makes the record. If it stays too large, `context` gets the position of its longest field.
    pub(crate) fn fit(
        self,
        format: &RecordFormat,
        contents: impl Iterator<Item = Content>,
        context: impl FnOnce(usize, Error) -> Error,
    ) -> Result<Fitted> {
        let (record, bytes, mut off_page) = self.shorten(format, None, contents, context)?;
        for (position, _) in &mut off_page {
            *position = record.fields[..=*position].iter().map(Field::size).sum::<usize>() - size::<ExternalRef>();
        }
        let key_lengths = record.fields[..format.key_fields].iter().map(|field| field.data.len() as u16).collect();
        Ok(Fitted { record: Packed::of_size(record, bytes)?, key_lengths, off_page })
    }

    /// As [`fit`](Self::fit), but with an instant `mark`, and leaves the record unwritten.
    pub(crate) fn shorten(
        self,
        format: &RecordFormat,
        mark: Option<InstantMark>,
        contents: impl Iterator<Item = Content>,
        context: impl FnOnce(usize, Error) -> Error,
    ) -> Result<Shortened> {
        let (mut record, mut off_page) = (Record::compose(self.style, format, mark, None, contents)?, Vec::new());
        let mut bytes = record.size();
        while let Err(too_large) = self.verify(bytes) {
            let least = (self.local_prefix + size::<ExternalRef>()).max(2 * size::<ExternalRef>());
            let long: Vec<bool> = format.stored(mark, false)?.map(|field| field.width.is_long()).collect();
            let movable = |&(index, field): &(usize, &Field)| {
                index >= format.key_fields && long[index] && field.external.is_none() && field.data.len() > least
            };
            let longest = record.fields.iter().enumerate().filter(movable).max_by_key(|(_, field)| field.data.len());
            let Some((index, _)) = longest else {
                let longest = (0..record.fields.len()).max_by_key(|&index| record.fields[index].size());
                return Err(context(longest.unwrap_or(0), too_large));
            };
            let mut contents: Vec<Content> = record.fields.into_iter().map(Content::from).collect();
            let mut rest: Vec<u8> = contents[index].data.take().unwrap_or_default().into();
            let prefix: Vec<u8> = rest.drain(..self.local_prefix).collect();
            contents[index] = Content { data: Some(prefix.into()), external: Some(ExternalRef::default()) };
            off_page.push((index, rest.into()));
            record = Record::compose(self.style, format, mark, None, contents.into_iter())?;
            bytes = record.size();
        }
        Ok((record, bytes, off_page))
    }
}

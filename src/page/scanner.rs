//! Reads declared structures out of a page buffer.

use std::io::Cursor;
use std::ops::Range;

use binrw::BinRead;
use binrw::meta::ReadEndian;

use super::{Gap, PageOffset, Spans, own_endian};
use crate::bytes::trim_end;
use crate::{Describe, Error, ErrorKind, Result};

/// Reads the structure at `offset`.
#[inline(always)] // It must be inlined for a fixed structure to become plain loads.
pub(crate) fn decode<T>(page: &[u8], offset: usize) -> Result<T>
where
    T: Describe + ReadEndian + for<'a> BinRead<Args<'a> = ()>,
{
    decode_fixed(page, offset).map(|(value, _)| value)
}

/// Exactly the bytes of one structure.
///
/// With a stream type of its own, a declaration's reader has one caller. The compiler then inlines it, sees that the
/// bytes suffice, and drops its error handling.
struct Exact<'a>(&'a [u8]);

impl Exact<'_> {
    // Not `inline(always)`, which would copy the call before the reader is inlined into it.
    #[inline]
    fn read<T>(bytes: &[u8]) -> Option<T>
    where
        T: Describe + ReadEndian + for<'a> BinRead<Args<'a> = ()>,
    {
        T::read_options(&mut Cursor::new(Exact(bytes.get(..T::BITS? / 8)?)), own_endian(T::ENDIAN), ()).ok()
    }
}

impl AsRef<[u8]> for Exact<'_> {
    #[inline]
    fn as_ref(&self) -> &[u8] {
        self.0
    }
}

/// Reads the structure at `offset`, and tells where it ends. One of constant size costs no more than plain loads.
#[inline(always)] // It must be inlined for a fixed structure to become plain loads.
pub(crate) fn decode_fixed<T>(page: &[u8], offset: usize) -> Result<(T, usize)>
where
    T: Describe + ReadEndian + for<'a> BinRead<Args<'a> = ()>,
{
    if let Some(bits) = T::BITS
        && let Some(value) = page.get(offset..).and_then(|bytes| T::from_prefix(bytes).or_else(|| Exact::read(bytes)))
    {
        return Ok((value, offset + bits / 8));
    }
    decode_with(page, offset, ())
}

/// Reads the structure at `offset` with the arguments that it imports, and tells where it ends.
#[inline]
pub(crate) fn decode_with<T>(page: &[u8], offset: usize, args: T::Args<'_>) -> Result<(T, usize)>
where
    T: Describe + ReadEndian + BinRead,
{
    let mut cursor = Cursor::new(page.get(offset..).unwrap_or_default());
    match T::read_options(&mut cursor, own_endian(T::ENDIAN), args) {
        Ok(value) => Ok((value, offset + cursor.position() as usize)),
        Err(error) => Err(unreadable::<T>(error, offset)),
    }
}

#[cold]
fn unreadable<T: Describe>(error: binrw::Error, offset: usize) -> Error {
    Error::from_binrw(ErrorKind::Damaged, &error).in_structure(T::structure().name).at_byte(offset)
}

/// Reads structures and remembers where they lie, so that the rest of the page can be kept as gaps.
#[derive(Debug)]
pub(crate) struct Scanner<'a> {
    page: &'a [u8],
    spans: Spans,
}

impl<'a> Scanner<'a> {
    pub(crate) fn new(page: &'a [u8]) -> Self {
        Self { page, spans: Spans::default() }
    }

    pub(crate) fn page(&self) -> &'a [u8] {
        self.page
    }

    pub(crate) fn read<T>(&mut self, offset: usize) -> Result<T>
    where
        T: Describe + ReadEndian + for<'b> BinRead<Args<'b> = ()>,
    {
        self.read_with(offset, ())
    }

    pub(crate) fn read_with<T>(&mut self, offset: usize, args: T::Args<'_>) -> Result<T>
    where
        T: Describe + ReadEndian + BinRead,
    {
        let (value, end) = decode_with(self.page, offset, args)?;
        self.claim(offset..end);
        Ok(value)
    }

    /// Counts `span` as declared: the page model will write it.
    #[inline]
    pub(crate) fn claim(&mut self, span: Range<usize>) {
        self.spans.add(span);
    }

    /// What nothing claimed, less the zeros at each end of each run.
    pub(crate) fn gaps(mut self) -> Vec<Gap> {
        self.spans.merge();
        self.spans.0.push(self.page.len()..self.page.len());
        let (mut gaps, mut start) = (Vec::new(), 0);
        for span in self.spans.0 {
            let run = trim_end(self.page.get(start..span.start).unwrap_or_default(), 0);
            if let Some(zeros) = run.iter().position(|&byte| byte != 0) {
                gaps.push(Gap { offset: PageOffset((start + zeros) as u16), bytes: run[zeros..].into() });
            }
            start = span.end;
        }
        gaps
    }
}

//! Reads a structure of constant size as fast as loads written by hand.

use std::io::Cursor;

use binrw::BinRead;
use binrw::meta::ReadEndian;

use crate::describe::size;
use crate::page::decode_with;
use crate::{Describe, Result};

/// Exactly the bytes of one structure.
///
/// With a stream type of its own, a declaration's reader has one caller. The compiler then inlines it, sees that the
/// bytes suffice, and drops its error handling.
struct Exact<'a>(&'a [u8]);

impl AsRef<[u8]> for Exact<'_> {
    #[inline]
    fn as_ref(&self) -> &[u8] {
        self.0
    }
}

#[inline]
fn read<T: Describe + ReadEndian + for<'a> BinRead<Args<'a> = ()>>(page: &[u8], offset: usize) -> Option<T> {
    T::read(&mut Cursor::new(Exact(page.get(offset..)?.get(..size::<T>())?))).ok()
}

/// The structure at `offset`, and where it ends.
#[inline(always)]
pub(super) fn exact<T>(page: &[u8], offset: usize) -> Result<(T, usize)>
where
    T: Describe + ReadEndian + for<'a> BinRead<Args<'a> = ()>,
{
    match read(page, offset) {
        Some(value) => Ok((value, offset + size::<T>())),
        None => decode_with(page, offset, ()),
    }
}

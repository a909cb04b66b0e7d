//! Lists for binrw's helpers to collect into, with one allocation or none.

use std::io::{Seek, Write};
use std::ops::{Deref, DerefMut};

use binrw::{BinResult, BinWrite, Endian};
use smallvec::SmallVec;

/// A `Vec` that takes room for as many elements as its iterator can give.
///
/// An iterator of results promises no element, so a plain `Vec` starts small and is moved as it grows. For the lists
/// of a record or a leaf that costs over a tenth of a round trip.
pub(crate) struct Reserved<T>(Vec<T>);

impl<T> FromIterator<T> for Reserved<T> {
    fn from_iter<I: IntoIterator<Item = T>>(elements: I) -> Self {
        let elements = elements.into_iter();
        let mut list = Vec::with_capacity(elements.size_hint().1.unwrap_or(0));
        elements.for_each(|element| list.push(element));
        Self(list)
    }
}

impl<T> Reserved<T> {
    pub(crate) fn into_vec(self) -> Vec<T> {
        self.0
    }
}

/// A list that is on the stack while it is short, as a record's null bitmap and lengths are.
///
/// On the heap, two threads' tiny lists often share a cache line, and a round trip then takes half as long again.
#[derive(Debug)]
pub(crate) struct ShortList<T>(SmallVec<[T; 16]>);

impl<T> Default for ShortList<T> {
    fn default() -> Self {
        Self(SmallVec::new())
    }
}

impl<T> Deref for ShortList<T> {
    type Target = SmallVec<[T; 16]>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T> DerefMut for ShortList<T> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

impl<T> FromIterator<T> for ShortList<T> {
    #[inline]
    fn from_iter<I: IntoIterator<Item = T>>(elements: I) -> Self {
        let mut list = SmallVec::new();
        elements.into_iter().for_each(|element| list.push(element));
        Self(list)
    }
}

impl<T: for<'a> BinWrite<Args<'a> = ()>> BinWrite for ShortList<T> {
    type Args<'a> = ();

    fn write_options<W: Write + Seek>(&self, writer: &mut W, endian: Endian, (): ()) -> BinResult<()> {
        self.iter().try_for_each(|element| element.write_options(writer, endian, ()))
    }
}

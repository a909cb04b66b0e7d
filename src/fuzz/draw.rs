//! Drawing numbers and bytes, from a seed or from a fuzzer's input.

use std::ops::RangeInclusive;

use arbitrary::Unstructured;

use crate::Bytes;

/// SplitMix64. It stands here, not in a dependency, because a seed must give the same file in every release.
#[derive(Clone, Debug)]
pub(crate) struct Random(pub(crate) u64);

impl Random {
    pub(crate) fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    /// A number under `limit`, or 0 if there is none.
    pub(crate) fn below(&mut self, limit: usize) -> usize {
        self.next().checked_rem(limit as u64).unwrap_or(0) as usize
    }

    pub(crate) fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|last| items.swap(last, self.below(last + 1)));
    }

    pub(crate) fn bytes(&mut self, length: usize) -> Vec<u8> {
        let mut bytes = vec![0; length];
        bytes.chunks_mut(8).for_each(|chunk| chunk.copy_from_slice(&self.next().to_le_bytes()[..chunk.len()]));
        bytes
    }
}

/// The bytes that a seed stands for, to feed an [`Unstructured`].
///
/// ```
/// assert_eq!(pagespec::entropy(7, 16), pagespec::entropy(7, 4096)[..16]);
/// ```
pub fn entropy(seed: u64, length: usize) -> Vec<u8> {
    Random(seed).bytes(length)
}

/// True once in `n` times. Unlike `Unstructured::ratio` it is false when the bytes have run out.
pub(crate) fn one_in(u: &mut Unstructured<'_>, n: u8) -> arbitrary::Result<bool> {
    Ok(u.int_in_range(1..=n)? == n)
}

/// A number in `range`: half of the time one of its ends, or of those `edges` that lie within it.
pub(crate) fn edgy(
    u: &mut Unstructured<'_>,
    range: RangeInclusive<usize>,
    edges: &[usize],
) -> arbitrary::Result<usize> {
    if !one_in(u, 2)? {
        return u.int_in_range(range);
    }
    let candidates = || edges.iter().chain([range.start(), range.end()]).filter(|edge| range.contains(edge));
    Ok(candidates().nth(u.choose_index(candidates().count())?).copied().unwrap_or(*range.start()))
}

/// Any of the items, but at least one.
pub(crate) fn some_of<T: Copy>(u: &mut Unstructured<'_>, items: &[T]) -> arbitrary::Result<Vec<T>> {
    let (certain, mask) = (u.choose_index(items.len())?, u.arbitrary::<u16>()?);
    Ok((0..items.len()).filter(|&at| at == certain || mask >> (at % 16) & 1 == 1).map(|at| items[at]).collect())
}

/// Exactly `length` bytes, with zeros for those that `u` lacks.
pub(crate) fn bytes_exactly(u: &mut Unstructured<'_>, length: usize) -> arbitrary::Result<Vec<u8>> {
    let mut bytes = vec![0; length];
    u.fill_buffer(&mut bytes)?;
    Ok(bytes)
}

pub(crate) fn bytes_up_to(u: &mut Unstructured<'_>, most: usize) -> arbitrary::Result<Vec<u8>> {
    let length = u.int_in_range(0..=most)?;
    bytes_exactly(u, length)
}

impl arbitrary::Arbitrary<'_> for Bytes {
    fn arbitrary(u: &mut Unstructured<'_>) -> arbitrary::Result<Self> {
        bytes_up_to(u, u8::MAX.into()).map(Self::from)
    }
}

//! The keys of one leaf, made whole.

use std::ops::Range;

use super::Codec;
use super::key::logical_key;
use crate::cdx::layout::{BitmapNode, InteriorEntries, LeafEntries, RecordNumber};
use crate::{Error, PageNumber, Result};

/// The entries of one leaf, each with its padded key. It is refilled without allocating.
#[derive(Clone, Debug, Default)]
pub(in crate::cdx) struct Keys {
    pub(super) codec: Codec,
    pub(super) page: PageNumber,
    padded: Vec<u8>,
    entries: Vec<Entry>,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    record: RecordNumber,
    /// The key length less the trail count.
    length: u16,
}

impl Keys {
    pub(in crate::cdx) fn reset(&mut self, codec: Codec, page: PageNumber) {
        (self.codec, self.page) = (codec, page);
        self.entries.clear();
    }

    /// Takes the entries of a leaf. After an error, those before it remain.
    pub(in crate::cdx) fn expand(&mut self, stored: &mut LeafEntries<'_>) -> Result<()> {
        self.expand_until(stored, |_| false).map(drop)
    }

    /// Takes the entries of a leaf up to the first whose key is `sought`, and tells its slot.
    pub(super) fn expand_until(
        &mut self,
        stored: &mut LeafEntries<'_>,
        sought: impl Fn(&[u8]) -> bool,
    ) -> Result<Option<usize>> {
        let (key_length, pad) = (usize::from(self.codec.key_length), self.codec.pad_byte());
        let count = stored.remaining();
        self.entries.reserve(count);
        self.padded.clear();
        self.padded.resize(count * key_length, pad);
        let (mut previous, mut shareable): (&[u8], usize) = (&[], 0);
        for (key, entry) in self.padded.chunks_exact_mut(key_length).zip(stored.by_ref()) {
            let (info, text) = entry?;
            let shared = usize::from(info.duplicate_count);
            if shared > shareable {
                return Err(unshareable(self.entries.len(), shared).at_byte(stored.offset_of(self.entries.len())));
            }
            let length = shared + text.len();
            // A whole word is quicker to copy than a few bytes, and the text covers what is too much.
            match (key[..length].first_chunk_mut::<WORD>(), previous.first_chunk()) {
                (Some(word), Some(before)) if shared <= WORD => *word = *before,
                _ => copy(&mut key[..shared], &previous[..shared]),
            }
            copy(&mut key[shared..length], text);
            self.entries.push(Entry { record: info.record, length: length as u16 });
            if sought(key) {
                return Ok(Some(self.entries.len() - 1));
            }
            (previous, shareable) = (key, if self.codec.pad.is_some() { key_length } else { length });
        }
        Ok(None)
    }

    /// Takes the entries of a non-compact leaf, whose keys are stored whole.
    pub(in crate::cdx) fn copy(&mut self, stored: InteriorEntries<'_>) {
        self.padded.clear();
        for index in 0..stored.len() {
            self.padded.extend_from_slice(stored.key(index));
            self.entries.push(Entry { record: stored.record(index), length: self.codec.key_length });
        }
    }

    /// Takes those records of a bitmap whose key is `wanted`.
    pub(super) fn expand_bitmap(&mut self, bitmap: &BitmapNode, wanted: impl Fn(&[u8]) -> bool) {
        self.padded.clear();
        for (record, key) in bitmap.records().map(|(record, truth)| (record, logical_key(truth))) {
            if wanted(&[key]) {
                self.padded.push(key);
                self.entries.push(Entry { record, length: 1 });
            }
        }
    }

    /// Moves those of `slots` whose key is `wanted` together, and tells where they now are.
    pub(super) fn retain(&mut self, slots: Range<usize>, wanted: impl Fn(&[u8]) -> bool) -> Range<usize> {
        let (key_length, mut kept) = (usize::from(self.codec.key_length), slots.start..slots.start);
        for slot in slots {
            if !wanted(self.padded(slot)) {
                continue;
            }
            if kept.end < slot {
                self.padded.copy_within(slot * key_length..(slot + 1) * key_length, kept.end * key_length);
                self.entries[kept.end] = self.entries[slot];
            }
            kept.end += 1;
        }
        kept
    }

    pub(in crate::cdx) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(in crate::cdx) fn record(&self, index: usize) -> RecordNumber {
        self.entries[index].record
    }

    #[inline]
    pub(in crate::cdx) fn padded(&self, index: usize) -> &[u8] {
        let key_length = usize::from(self.codec.key_length);
        &self.padded[index * key_length..][..key_length]
    }

    /// A key without the pad that its trail count stands for.
    pub(in crate::cdx) fn trimmed(&self, index: usize) -> &[u8] {
        &self.padded(index)[..self.entries[index].length.into()]
    }
}

const WORD: usize = 8;

/// `copy_from_slice`, but for the usual lengths with four overlapping words: no call, and no branch to mispredict.
#[inline(always)] // It runs for each key, and a call would slow `check`.
fn copy(to: &mut [u8], from: &[u8]) {
    if !(WORD..=4 * WORD).contains(&from.len()) {
        return to.copy_from_slice(from);
    }
    for start in [0, WORD, 2 * WORD, 3 * WORD].map(|start| start.min(from.len() - WORD)) {
        to[start..][..WORD].copy_from_slice(&from[start..][..WORD]);
    }
}

#[cold]
fn unshareable(index: usize, shared: usize) -> Error {
    match index {
        0 => Error::expected("a duplicate count of 0 in the first entry of a leaf", shared),
        _ => Error::usage("a key repeats the pad of the one before, and the pad byte is unknown: give the key type"),
    }
}

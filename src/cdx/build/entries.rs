//! Collects the entries of a tag, and sorts them.

use std::hint::black_box;

use crate::bytes::trim_end;
use crate::cdx::layout::{RecordNumber, shared};
use crate::cdx::read::{Codec, OrderSurvey, Pad};
use crate::{Bytes, Error, Result, Value};

#[derive(Debug)]
pub(super) struct Entries {
    pub(super) codec: Codec,
    /// The keys end to end, each padded to the key length.
    keys: Vec<u8>,
    entries: Vec<Entry>,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    record: RecordNumber,
    /// How much of the key is stored: the rest is trail.
    length: u16,
}

impl Entries {
    pub(super) fn new(codec: Codec) -> Self {
        Self { codec, keys: Vec::new(), entries: Vec::new() }
    }

    pub(super) fn push_value(&mut self, record: RecordNumber, value: &Value<'_>) -> Result<()> {
        let (start, codec) = (self.keys.len(), self.codec.suiting(value)?);
        codec.encode(value, &mut self.keys).inspect_err(|_| self.keys.truncate(start))?;
        self.seal(codec, record, start, true)
    }

    pub(super) fn push_key(&mut self, record: RecordNumber, key: &[u8], trim: bool) -> Result<()> {
        let start = self.keys.len();
        self.keys.extend_from_slice(key);
        self.seal(self.codec, record, start, trim || key.len() != usize::from(self.codec.key_length))
    }

    /// Makes an entry of the key that has been appended from `start` on.
    fn seal(&mut self, codec: Codec, record: RecordNumber, start: usize, trim: bool) -> Result<()> {
        let (key, key_length) = (&self.keys[start..], usize::from(codec.key_length));
        let length = codec.pad.filter(|_| trim).map_or(key, |pad| trim_end(key, pad.byte())).len();
        if length > key_length || record.0 == 0 || self.entries.len() == u32::MAX as usize {
            self.keys.truncate(start);
            return Err(Error::value(match record.0 {
                0 => "record: expected a number from 1 on, found 0".to_owned(),
                _ if length > key_length => format!("key: expected at most {key_length} bytes, found {length}"),
                _ => "there are more entries than a table has records".to_owned(),
            }));
        }
        self.keys.resize(start + key_length, codec.pad_byte());
        self.entries.push(Entry { record, length: length as u16 });
        if std::mem::replace(&mut self.codec, codec).pad != codec.pad {
            self.pad_with(codec.pad_byte());
        }
        Ok(())
    }

    fn pad_with(&mut self, pad: u8) {
        for (key, entry) in self.keys.chunks_exact_mut(self.codec.key_length.into()).zip(&self.entries) {
            key[entry.length.into()..].fill(pad);
        }
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn record(&self, index: usize) -> RecordNumber {
        self.entries[index].record
    }

    pub(super) fn padded(&self, index: usize) -> &[u8] {
        let key_length = usize::from(self.codec.key_length);
        &self.keys[index * key_length..][..key_length]
    }

    pub(super) fn stored(&self, index: usize) -> &[u8] {
        &self.padded(index)[..self.entries[index].length.into()]
    }

    /// Whether any key leaves pad out.
    pub(super) fn has_trail(&self) -> bool {
        self.entries.iter().any(|entry| entry.length < self.codec.key_length)
    }

    pub(super) fn is_sorted(&self) -> bool {
        (0..self.len()).map(|index| (self.padded(index), self.record(index))).is_sorted()
    }

    /// Whether the entries, as they were given, are text in a national order.
    pub(super) fn are_in_national_order(&self) -> bool {
        let mut survey = OrderSurvey::default();
        self.codec.pad == Some(Pad::Space)
            && survey.add((0..self.len()).map(|index| self.padded(index)))
            && survey.is_national()
    }

    /// Sorts by key and record. Where the pad is unknown, an order that either pad would give is kept.
    pub(super) fn sorted(mut self) -> Self {
        if self.is_sorted() {
            return self;
        }
        if self.codec.pad.is_none() {
            self.pad_with(Pad::Space.byte());
            if self.is_sorted() {
                return self;
            }
            self.pad_with(Pad::Zero.byte());
        }
        let (mut keys, mut entries) = (Vec::with_capacity(self.keys.len()), Vec::with_capacity(self.len()));
        for batch in self.order().chunks(64) {
            // Loads in a tight loop wait for memory together. The calls that copy the keys would wait one by one.
            let ends = |key: &[u8]| key[0] | key[key.len() - 1];
            black_box(batch.iter().fold(0, |all, &index| all | ends(self.padded(index))));
            entries.extend(batch.iter().map(|&index| self.entries[index]));
            batch.iter().for_each(|&index| keys.extend_from_slice(self.padded(index)));
        }
        Self { keys, entries, ..self }
    }

    /// The indexes of the entries, sorted.
    ///
    /// Each is packed under the first bits in which any keys differ, so that most comparisons are of two integers.
    fn order(&self) -> Vec<usize> {
        let alike =
            (1..self.len()).fold(self.padded(0), |alike, index| &alike[..shared(alike, self.padded(index))]).len();
        let index_mask = (self.len() as u64).next_power_of_two() - 1;
        let pack = |index: usize| first_word(&self.padded(index)[alike..]) & !index_mask | index as u64;
        let unpack = |word: u64| (word & index_mask) as usize;
        let mut words: Vec<u64> = (0..self.len()).map(pack).collect();
        words.sort_unstable();
        for tie in words.chunk_by_mut(|first, second| first ^ second <= index_mask) {
            tie.sort_unstable_by_key(|&word| (self.padded(unpack(word)), self.record(unpack(word))));
        }
        words.into_iter().map(unpack).collect()
    }

    /// Drops from sorted entries each that repeats a key, if `unique`. A repeat is an error if it is of a whole entry,
    /// or if `candidate`.
    pub(super) fn settle_repeats(&mut self, unique: bool, candidate: bool) -> Result<()> {
        let (key_length, mut kept) = (usize::from(self.codec.key_length), self.len().min(1));
        for index in 1..self.len() {
            let (first, second) = (self.record(kept - 1), self.record(index));
            if (unique || candidate || first == second) && self.padded(kept - 1) == self.padded(index) {
                let key = Bytes::from(self.stored(index));
                if first == second {
                    return Err(Error::value(format_args!("record {first} has the key {key:?} twice")));
                } else if candidate {
                    return Err(Error::value(format_args!(
                        "records {first} and {second} share the candidate key {key:?}"
                    )));
                }
                continue;
            }
            if kept < index {
                self.keys.copy_within(index * key_length..(index + 1) * key_length, kept * key_length);
                self.entries[kept] = self.entries[index];
            }
            kept += 1;
        }
        self.entries.truncate(kept);
        self.keys.truncate(kept * key_length);
        Ok(())
    }
}

/// The first eight bytes as a number that sorts as they do, with zeros for those that are lacking.
fn first_word(bytes: &[u8]) -> u64 {
    let short = || std::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0));
    u64::from_be_bytes(bytes.first_chunk().copied().unwrap_or_else(short))
}

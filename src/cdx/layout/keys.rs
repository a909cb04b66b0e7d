//! The whole keys of a leaf: expanding them, and compressing them again.

use super::{Attributes, EntryInfo, ExteriorNode, KeyText, Leaf, NodeHeader, Packing, RecordNumber};
use crate::bytes::trim_end;
use crate::{Bytes, Error, ErrorKind, Result};

/// A key with nothing left out, and its record.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WholeKey {
    /// The key. It is read with its padding, and may be given without.
    pub key: Bytes,
    /// The record that has it.
    pub record: RecordNumber,
}

impl ExteriorNode {
    /// A root leaf that holds `keys` in the order given, unless one is too long or they do not fit the page.
    ///
    /// `pad` is the byte that fills a key to `key_length`: a space for text, and 0 for everything else.
    ///
    /// ```
    /// use pagespec::cdx::layout::{ExteriorNode, RecordNumber, WholeKey};
    ///
    /// let keys = [("ROVER", 2), ("ROVERS", 1)].map(|(key, n)| WholeKey { key: key.into(), record: RecordNumber(n) });
    /// let node = ExteriorNode::from_keys(&keys, 8, b' ', 512)?;
    /// assert_eq!((node.entries[1].duplicate_count, node.texts[1].0.to_string()), (5, "S".to_owned()));
    /// # Ok::<(), pagespec::Error>(())
    /// ```
    pub fn from_keys(keys: &[WholeKey], key_length: u16, pad: u8, page_size: usize) -> Result<Self> {
        let attributes = Attributes::new().with_root(true).with_leaf(true);
        let header = NodeHeader { attributes, key_count: 0, left: None, right: None };
        Self::compress(header, Packing::USUAL_ENTRY, keys, key_length, pad, page_size)
    }

    /// Replaces the keys, and keeps the flags, the links and the size of the page.
    ///
    /// If they do not fit, the error is of kind [`ErrorKind::PageFull`] and nothing changes. A leaf's own keys always fit.
    pub fn set_keys(&mut self, keys: &[WholeKey], key_length: u16, pad: u8) -> Result<()> {
        Self::compress(self.header, self.leaf.packing.entry_size, keys, key_length, pad, self.size())
            .map(|node| *self = node)
    }

    /// The keys, each filled to the key length with `pad`: a space for text, and 0 for everything else.
    pub fn keys(&self, pad: u8) -> Result<Vec<WholeKey>> {
        expand(self.entries.iter().zip(&self.texts), pad)
    }

    fn compress(
        header: NodeHeader,
        least_entry_size: u8,
        keys: &[WholeKey],
        key_length: u16,
        pad: u8,
        page_size: usize,
    ) -> Result<Self> {
        if let Some(length) = keys.iter().map(|key| trim_end(&key.key, pad).len()).find(|&it| it > key_length.into()) {
            return Err(Error::value(format_args!("expected a key of at most {key_length} bytes, found {length}")));
        }
        let last_record = keys.iter().map(|key| key.record).max().unwrap_or_default();
        let packing = Packing::fitting(key_length, last_record, least_entry_size);
        let pack = |shares_pad: bool| {
            let mut previous: Option<&[u8]> = None;
            let entries = keys.iter().map(|WholeKey { key, record }| {
                let key = trim_end(key, pad);
                let duplicate_count = previous.replace(key).map_or(0, |previous| match shared(previous, key) {
                    count if shares_pad && count == previous.len() => {
                        count + key[count..].iter().take_while(|&&byte| byte == pad).count()
                    }
                    count => count,
                });
                EntryInfo::split(*record, key, duplicate_count, key_length)
            });
            Self::packed(header, packing, entries.collect(), page_size)
        };
        // Harbour fills leaves by sharing the pad of the key before. Some readers get that wrong, so it is the last resort.
        pack(false).or_else(|error| if error.kind() == ErrorKind::PageFull { pack(true) } else { Err(error) })
    }
}

impl Leaf {
    /// The keys, as [`ExteriorNode::keys`] gives them.
    pub fn keys(&self, pad: u8) -> Result<Vec<WholeKey>> {
        expand(self.entries.iter().map(|entry| (&entry.info, &entry.text)), pad)
    }
}

impl EntryInfo {
    /// The entry and the text for a key without its padding, of which `duplicate_count` bytes repeat the key before.
    pub(crate) fn split(record: RecordNumber, key: &[u8], duplicate_count: usize, key_length: u16) -> (Self, KeyText) {
        let trail_count = key_length - key.len() as u16;
        (Self { record, duplicate_count: duplicate_count as u16, trail_count }, KeyText(key[duplicate_count..].into()))
    }
}

fn expand<'a>(entries: impl Iterator<Item = (&'a EntryInfo, &'a KeyText)>, pad: u8) -> Result<Vec<WholeKey>> {
    let mut key = Vec::new();
    let whole = entries.enumerate().map(|(index, (entry, KeyText(text)))| {
        let (before, duplicate_count) = (key.len(), usize::from(entry.duplicate_count));
        let length = duplicate_count + text.len() + usize::from(entry.trail_count);
        if duplicate_count > before || index > 0 && length != before {
            let found = format_args!("{duplicate_count} + {} + {}", text.len(), entry.trail_count);
            return Err(Error::expected("counts and a text that make up one key", found)
                .context(format_args!("entries[{index}]")));
        }
        key.truncate(duplicate_count);
        key.extend_from_slice(text);
        key.resize(length, pad);
        Ok(WholeKey { key: key[..].into(), record: entry.record })
    });
    whole.collect()
}

/// How many bytes two keys share at their start.
pub(crate) fn shared(first: &[u8], second: &[u8]) -> usize {
    if let (Some(&first), Some(&second)) = (first.first_chunk(), second.first_chunk())
        && first != second
    {
        return (u64::from_be_bytes(first) ^ u64::from_be_bytes(second)).leading_zeros() as usize / 8;
    }
    first.iter().zip(second).take_while(|(first, second)| first == second).count()
}

//! A valid file, with what it holds.

use std::fmt;

use crate::Value;
use crate::cdx::TagDefinition;
use crate::cdx::layout::RecordNumber;

/// A file in which `check` finds nothing, and what it holds.
#[derive(Clone, PartialEq)]
#[non_exhaustive]
pub struct Valid {
    /// The whole file.
    pub bytes: Vec<u8>,
    /// Its tags, in the directory's order.
    pub tags: Vec<ExpectedTag>,
    /// The `.dbf` from which the keys come, unless [`Config::table`](super::Config::table) is off.
    pub table: Option<Vec<u8>>,
}

impl fmt::Debug for Valid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries: Vec<_> = self.tags.iter().map(|tag| (&tag.definition.name, tag.entries.len())).collect();
        f.debug_struct("Valid").field("size", &self.bytes.len()).field("entries", &entries).finish_non_exhaustive()
    }
}

/// One tag of a [`Valid`] file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ExpectedTag {
    /// What it was built from. The file does not hold the pad, type and code page.
    pub definition: TagDefinition,
    /// Its entries, in stored order.
    pub entries: Vec<ExpectedEntry>,
}

/// One entry of an [`ExpectedTag`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ExpectedEntry {
    /// The record.
    pub record: RecordNumber,
    /// The key, as [`Row::key`](crate::cdx::Row::key) gives it.
    pub key: Vec<u8>,
    /// The value that the key was made from. Collated keys have none.
    pub value: Option<Value<'static>>,
}

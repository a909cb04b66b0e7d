//! Pointers and record numbers.

use std::fmt;

use binrw::binrw;
use macro_rules_attribute::apply;

/// The position of a node or header: a byte offset, or in Harbour's large files a page number.
#[apply(fixed)]
#[binrw]
#[derive(Default, PartialOrd, Ord)]
pub struct Pointer(pub u32);

impl Pointer {
    const NONE: Self = Self(u32::MAX);

    pub(crate) fn from_link(stored: Self) -> Option<Self> {
        (stored != Self::NONE).then_some(stored)
    }

    pub(crate) fn to_link(link: &Option<Self>) -> Self {
        link.unwrap_or(Self::NONE)
    }

    /// Reads a link of the free list, which engines end with either 0 or all ones.
    pub(crate) fn in_free_list(self) -> Option<Self> {
        Self::from_link(self).filter(|pointer| pointer.0 != 0)
    }
}

impl fmt::Display for Pointer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A row of the table, counted from 1. In the tag directory it is the pointer to a tag's header.
#[apply(fixed)]
#[binrw]
#[derive(Default, PartialOrd, Ord)]
pub struct RecordNumber(pub u32);

impl fmt::Display for RecordNumber {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

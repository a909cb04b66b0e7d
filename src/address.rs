//! Where something lies in a file: on which page, and at which byte of it.

use std::fmt;

use binrw::binrw;
use macro_rules_attribute::apply;

/// The number of a page, counted from 0 at the start of the file.
#[apply(variable)]
#[binrw]
#[derive(Copy, Default, Hash, PartialOrd, Ord)]
pub struct PageNumber(pub u32);

/// Never all ones, which a link would store as "none".
#[cfg(feature = "arbitrary")]
impl arbitrary::Arbitrary<'_> for PageNumber {
    fn arbitrary(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
        u.int_in_range(0..=Self::NONE.0 - 1).map(Self)
    }
}

impl PageNumber {
    const NONE: Self = Self(u32::MAX);

    /// Reads a link in which all ones mean "none".
    pub(crate) fn from_link(stored: Self) -> Option<Self> {
        (stored != Self::NONE).then_some(stored)
    }

    pub(crate) fn to_link(link: &Option<Self>) -> Self {
        link.unwrap_or(Self::NONE)
    }

    /// Where the page starts in the file.
    pub fn offset(self, page_size: usize) -> u64 {
        u64::from(self.0) * page_size as u64
    }
}

impl fmt::Display for PageNumber {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A distance in bytes from the start of a page.
#[apply(fixed)]
#[binrw]
#[derive(Default, PartialOrd, Ord)]
pub struct PageOffset(pub u16);

impl From<PageOffset> for usize {
    fn from(offset: PageOffset) -> Self {
        offset.0.into()
    }
}

impl fmt::Display for PageOffset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

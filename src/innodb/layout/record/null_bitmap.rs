//! Which fields of a new-style record are NULL.

use binrw::binrw;
use macro_rules_attribute::apply;

/// A byte of a new-style record's null bitmap. The byte nearest the header comes first, and its lowest bit is the
/// first nullable field's.
#[apply(fixed)]
#[binrw]
#[brw(big)]
#[derive(Default)]
pub struct NullFlags(pub u8);

impl NullFlags {
    pub(crate) const PER_BYTE: usize = 8;

    /// Whether the `index`th nullable field of a record is NULL, if this is the byte with its flag.
    pub fn get(self, index: usize) -> bool {
        self.0 >> (index % Self::PER_BYTE) & 1 != 0
    }

    /// The same with its first `count` flags cleared.
    pub(super) fn without_first(self, count: usize) -> Self {
        Self(self.0 & u8::MAX.unbounded_shl(count as u32))
    }

    /// Sets the flag of the `index`th nullable field.
    pub fn set(&mut self, index: usize, null: bool) {
        let flag = 1 << (index % Self::PER_BYTE);
        self.0 = if null { self.0 | flag } else { self.0 & !flag };
    }
}

//! MariaDB's record of dropped and reordered columns.

use binrw::binrw;
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

use super::format::{FieldFormat, Width};

/// Which column each field of a record holds. It is the off-page value of the table's metadata record.
#[apply(variable)]
#[binrw]
#[brw(big)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct ColumnMap {
    /// How many fields follow the key and the two system fields.
    #[br(temp, assert(count <= u16::MAX.into(), "expected a number of fields, found {count}"))]
    #[bw(try_calc = fields.len().try_into())]
    count: u32,
    /// Those fields, in stored order.
    #[br(count = count)]
    pub fields: Vec<ColumnMapEntry>,
}

/// One field of a [`ColumnMap`].
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct ColumnMapEntry {
    /// The column's position among the stored ones. If dropped: 0 for a short length, 1 for a long one, else 1 + its width.
    pub column: B10,
    /// Unused.
    pub unused: B4,
    /// The dropped column was NOT NULL.
    pub not_null: bool,
    /// The column was dropped. Records keep a field for it.
    pub dropped: bool,
}

impl ColumnMapEntry {
    /// How the field is stored, if its column was dropped.
    pub fn dropped_format(self) -> Option<FieldFormat> {
        let width = match self.column() {
            0 => Width::Variable(u8::MAX.into()),
            1 => Width::Blob,
            more => Width::Fixed(more - 1),
        };
        self.dropped().then(|| FieldFormat::new(width, !self.not_null()))
    }
}

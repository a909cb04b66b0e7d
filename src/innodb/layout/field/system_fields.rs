//! The fields that InnoDB adds to each row.

use binrw::binrw;
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

use crate::describe::size;

/// The field `DB_TRX_ID`, which follows the key in a clustered index.
#[doc(alias = "DB_TRX_ID")]
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct TransactionId {
    /// The transaction that wrote the record. MariaDB resets it to 0 once every reader may see the row.
    pub id: B48,
}

/// The field `DB_ROLL_PTR`, which follows `DB_TRX_ID`: where the row's earlier version can be found.
#[doc(alias = "DB_ROLL_PTR")]
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct RollPointer {
    /// The undo record's offset.
    pub offset: u16,
    /// The undo record's page.
    pub page: u32,
    /// Its rollback segment.
    pub segment: B7,
    /// The row was inserted, so there is no earlier version.
    pub insert: bool,
}

/// The two fields that follow the key in a clustered index.
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct SystemFields {
    /// The transaction that wrote the record (`DB_TRX_ID`).
    #[doc(alias = "DB_TRX_ID")]
    pub transaction: TransactionId,
    /// Its undo record (`DB_ROLL_PTR`).
    #[doc(alias = "DB_ROLL_PTR")]
    pub roll_pointer: RollPointer,
}

impl SystemFields {
    pub(crate) const WIDTHS: [u16; 2] = [size::<TransactionId>() as u16, size::<RollPointer>() as u16];
}

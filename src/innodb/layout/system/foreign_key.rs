//! The foreign keys of MySQL 5 and MariaDB, in two more tables of the dictionary, which SYS_TABLES lists.

#![expect(missing_debug_implementations, reason = "binrw derives no `Debug` for named arguments")]

use binrw::binrw;
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

use crate::Bytes;
use crate::describe::size;
use crate::innodb::layout::field::SystemFields;
use crate::innodb::layout::record::{FieldFormat, RecordFormat};

/// A record of SYS_FOREIGN: one foreign key (`SYS_FOREIGN`).
#[doc(alias = "SYS_FOREIGN")]
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import { id_length: usize, table_length: usize, referenced_length: usize })]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct SysForeign {
    /// The key: `database/name`, or from MariaDB 12.1 `database/table`, a byte 0xff and the name (`ID`).
    #[doc(alias = "ID")]
    #[br(count = id_length)]
    pub id: Bytes,
    /// `DB_TRX_ID` and `DB_ROLL_PTR`.
    pub system: SystemFields,
    /// The table that has the foreign key, as SYS_TABLES names it (`FOR_NAME`).
    #[doc(alias = "FOR_NAME")]
    #[br(count = table_length)]
    pub table: Bytes,
    /// The table that it refers to (`REF_NAME`).
    #[doc(alias = "REF_NAME")]
    #[br(count = referenced_length)]
    pub referenced: Bytes,
    /// How many columns it has, and its actions (`N_COLS`).
    #[doc(alias = "N_COLS")]
    pub info: ForeignKeyInfo,
}

impl SysForeign {
    #[cfg_attr(not(feature = "schema"), expect(dead_code, reason = "only a printed definition has foreign keys"))]
    pub(crate) fn record_format() -> RecordFormat {
        let ([transaction, roll_pointer], name) = (SystemFields::WIDTHS.map(FieldFormat::fixed), FieldFormat::blob());
        let info = FieldFormat::fixed(size::<ForeignKeyInfo>() as u16);
        RecordFormat::new([name, transaction, roll_pointer, name, name, info]).with_key_fields(1)
    }
}

/// The field `N_COLS` of SYS_FOREIGN. With none of an event's three bits set, its action is `RESTRICT`.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct ForeignKeyInfo {
    /// How many columns the key has.
    pub columns: B10,
    /// Unused.
    pub unused: B14,
    /// `ON DELETE CASCADE` (`DICT_FOREIGN_ON_DELETE_CASCADE`).
    #[doc(alias = "DICT_FOREIGN_ON_DELETE_CASCADE")]
    pub delete_cascade: bool,
    /// `ON DELETE SET NULL` (`DICT_FOREIGN_ON_DELETE_SET_NULL`).
    #[doc(alias = "DICT_FOREIGN_ON_DELETE_SET_NULL")]
    pub delete_set_null: bool,
    /// `ON UPDATE CASCADE` (`DICT_FOREIGN_ON_UPDATE_CASCADE`).
    #[doc(alias = "DICT_FOREIGN_ON_UPDATE_CASCADE")]
    pub update_cascade: bool,
    /// `ON UPDATE SET NULL` (`DICT_FOREIGN_ON_UPDATE_SET_NULL`).
    #[doc(alias = "DICT_FOREIGN_ON_UPDATE_SET_NULL")]
    pub update_set_null: bool,
    /// `ON DELETE NO ACTION` (`DICT_FOREIGN_ON_DELETE_NO_ACTION`).
    #[doc(alias = "DICT_FOREIGN_ON_DELETE_NO_ACTION")]
    pub delete_no_action: bool,
    /// `ON UPDATE NO ACTION` (`DICT_FOREIGN_ON_UPDATE_NO_ACTION`).
    #[doc(alias = "DICT_FOREIGN_ON_UPDATE_NO_ACTION")]
    pub update_no_action: bool,
    /// Unused.
    pub reserved: B2,
}

/// A record of SYS_FOREIGN_COLS: one column of a foreign key (`SYS_FOREIGN_COLS`).
#[doc(alias = "SYS_FOREIGN_COLS")]
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import { id_length: usize, name_length: usize, referenced_length: usize })]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct SysForeignColumn {
    /// The foreign key's id, the first part of this table's key (`ID`).
    #[doc(alias = "ID")]
    #[br(count = id_length)]
    pub id: Bytes,
    /// The column's position in the foreign key, from 0 (`POS`).
    #[doc(alias = "POS")]
    pub position: u32,
    /// `DB_TRX_ID` and `DB_ROLL_PTR`.
    pub system: SystemFields,
    /// The column's name (`FOR_COL_NAME`).
    #[doc(alias = "FOR_COL_NAME")]
    #[br(count = name_length)]
    pub name: Bytes,
    /// The name of the column that it refers to (`REF_COL_NAME`).
    #[doc(alias = "REF_COL_NAME")]
    #[br(count = referenced_length)]
    pub referenced: Bytes,
}

impl SysForeignColumn {
    #[cfg_attr(not(feature = "schema"), expect(dead_code, reason = "only a printed definition has foreign keys"))]
    pub(crate) fn record_format() -> RecordFormat {
        let ([transaction, roll_pointer], name) = (SystemFields::WIDTHS.map(FieldFormat::fixed), FieldFormat::blob());
        let position = FieldFormat::fixed(size::<u32>() as u16);
        RecordFormat::new([name, position, transaction, roll_pointer, name, name]).with_key_fields(2)
    }
}

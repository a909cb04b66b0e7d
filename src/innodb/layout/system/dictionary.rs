//! The data dictionary of MySQL 5 and MariaDB, in the system tablespace.
//!
//! Its four tables have old-style records. Each record is declared from its origin on; the length of its one variable
//! field comes from its end offsets.

#![expect(missing_debug_implementations, reason = "binrw derives no `Debug` for named arguments")]

use binrw::binrw;
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

use super::column_type::{MainType, PreciseType};
use super::flags::IndexFlags;
use crate::describe::size;
use crate::innodb::layout::field::SystemFields;
use crate::innodb::layout::record::{FieldFormat, RecordFormat};
use crate::innodb::layout::space::SegmentHeader;
use crate::{Bytes, PageNumber};

/// The body of page 7: the counters of ids, and the roots of the dictionary's tables (`DICT_HDR`). MySQL 8 leaves the
/// roots 0.
#[doc(alias = "DICT_HDR")]
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct DictionaryHeader {
    /// A recent `DB_ROW_ID`, written at every 256th (`DICT_HDR_ROW_ID`).
    #[doc(alias = "DICT_HDR_ROW_ID")]
    pub row_id: u64,
    /// The last table id that was given out (`DICT_HDR_TABLE_ID`).
    #[doc(alias = "DICT_HDR_TABLE_ID")]
    pub table_id: u64,
    /// The last index id that was given out (`DICT_HDR_INDEX_ID`).
    #[doc(alias = "DICT_HDR_INDEX_ID")]
    pub index_id: u64,
    /// The last tablespace id that was given out (`DICT_HDR_MAX_SPACE_ID`).
    #[doc(alias = "DICT_HDR_MAX_SPACE_ID")]
    pub space_id: u32,
    /// Unused, 10 (`DICT_HDR_MIX_ID_LOW`).
    #[doc(alias = "DICT_HDR_MIX_ID_LOW")]
    pub mix_id: u32,
    /// The root of SYS_TABLES (`DICT_HDR_TABLES`).
    #[doc(alias = "DICT_HDR_TABLES")]
    pub tables: PageNumber,
    /// The root of its secondary index on the table's id (`DICT_HDR_TABLE_IDS`).
    #[doc(alias = "DICT_HDR_TABLE_IDS")]
    pub table_ids: PageNumber,
    /// The root of SYS_COLUMNS (`DICT_HDR_COLUMNS`).
    #[doc(alias = "DICT_HDR_COLUMNS")]
    pub columns: PageNumber,
    /// The root of SYS_INDEXES (`DICT_HDR_INDEXES`).
    #[doc(alias = "DICT_HDR_INDEXES")]
    pub indexes: PageNumber,
    /// The root of SYS_FIELDS (`DICT_HDR_FIELDS`).
    #[doc(alias = "DICT_HDR_FIELDS")]
    pub fields: PageNumber,
    /// Unused.
    pub unused: u32,
    /// The segment that this page belongs to (`DICT_HDR_FSEG_HEADER`).
    #[doc(alias = "DICT_HDR_FSEG_HEADER")]
    pub segment: SegmentHeader,
}

impl DictionaryHeader {
    pub(crate) const PAGE: PageNumber = PageNumber(7);
}

/// A record of SYS_TABLES, whose index has the id 1 (`SYS_TABLES`).
#[doc(alias = "SYS_TABLES")]
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import { name_length: usize })]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct SysTable {
    /// `database/table`, encoded as in the name of its file, and the key (`NAME`).
    #[doc(alias = "NAME")]
    #[br(count = name_length)]
    pub name: Bytes,
    /// `DB_TRX_ID` and `DB_ROLL_PTR`.
    pub system: SystemFields,
    /// The table's id (`ID`).
    #[doc(alias = "ID")]
    pub id: u64,
    /// How many columns it has, and the style of its records (`N_COLS`).
    #[doc(alias = "N_COLS")]
    pub columns: ColumnCount,
    /// 1 for REDUNDANT and COMPACT; otherwise the table's `TableFlags` (`TYPE`).
    #[doc(alias = "TYPE")]
    pub flags: u32,
    /// Unused (`MIX_ID`).
    #[doc(alias = "MIX_ID")]
    pub mix_id: u64,
    /// More flags: temporary, full-text, discarded and others (`MIX_LEN`).
    #[doc(alias = "MIX_LEN")]
    pub more_flags: u32,
    /// The tablespace that holds the table (`SPACE`). `CLUSTER_NAME`, before it, is always NULL and takes no room.
    #[doc(alias = "SPACE")]
    pub space_id: u32,
}

/// The field `N_COLS` of SYS_TABLES.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct ColumnCount {
    /// How many stored columns the table has, without the system's.
    pub stored: u16,
    /// How many virtual columns it has.
    pub generated: B15,
    /// Its records are new-style (`DICT_N_COLS_COMPACT`).
    #[doc(alias = "DICT_N_COLS_COMPACT")]
    pub new_style: bool,
}

/// A record of SYS_COLUMNS, whose index has the id 2 (`SYS_COLUMNS`).
#[doc(alias = "SYS_COLUMNS")]
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import { name_length: usize })]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct SysColumn {
    /// The table's id, the first part of the key (`TABLE_ID`).
    #[doc(alias = "TABLE_ID")]
    pub table_id: u64,
    /// Its position among the stored columns (`POS`). A virtual one has 1 + its position among those in the high half.
    #[doc(alias = "POS")]
    pub position: u32,
    /// `DB_TRX_ID` and `DB_ROLL_PTR`.
    pub system: SystemFields,
    /// Its name (`NAME`).
    #[doc(alias = "NAME")]
    #[br(count = name_length)]
    pub name: Bytes,
    /// How InnoDB stores and compares it (`MTYPE`).
    #[doc(alias = "MTYPE")]
    pub main_type: MainType,
    /// What the server says about it (`PRTYPE`).
    #[doc(alias = "PRTYPE")]
    pub precise_type: PreciseType,
    /// Its width, or the most bytes that it can have (`LEN`). For a BLOB type, 8 + the size of its length in the
    /// server.
    #[doc(alias = "LEN")]
    pub length: u32,
    /// Unused (`PREC`).
    #[doc(alias = "PREC")]
    pub precision: u32,
}

/// A record of SYS_INDEXES, whose index has the id 3 (`SYS_INDEXES`).
#[doc(alias = "SYS_INDEXES")]
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import { name_length: usize, has_merge_threshold: bool })]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct SysIndex {
    /// The table's id, the first part of the key (`TABLE_ID`).
    #[doc(alias = "TABLE_ID")]
    pub table_id: u64,
    /// The index's id, which its pages carry (`ID`).
    #[doc(alias = "ID")]
    pub id: u64,
    /// `DB_TRX_ID` and `DB_ROLL_PTR`.
    pub system: SystemFields,
    /// Its name, after a byte 0xff while it is being made or dropped (`NAME`).
    #[doc(alias = "NAME")]
    #[br(count = name_length)]
    pub name: Bytes,
    /// How many fields its definition has (`N_FIELDS`).
    #[doc(alias = "N_FIELDS")]
    pub field_count: u32,
    /// What sort of index it is (`TYPE`).
    #[doc(alias = "TYPE")]
    pub kind: IndexFlags,
    /// The tablespace that holds it (`SPACE`).
    #[doc(alias = "SPACE")]
    pub space_id: u32,
    /// Its root (`PAGE_NO`). A full-text index has none.
    #[doc(alias = "PAGE_NO")]
    #[br(map = PageNumber::from_link)]
    #[bw(map = PageNumber::to_link)]
    pub root: Option<PageNumber>,
    /// Since MySQL 5.7 and MariaDB 10.2, the fill in percent below which its pages are merged (`MERGE_THRESHOLD`).
    #[doc(alias = "MERGE_THRESHOLD")]
    #[br(if(has_merge_threshold))]
    pub merge_threshold: Option<u32>,
}

/// A record of SYS_FIELDS, whose index has the id 4 (`SYS_FIELDS`).
#[doc(alias = "SYS_FIELDS")]
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import { name_length: usize })]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct SysField {
    /// The index's id, the first part of the key (`INDEX_ID`).
    #[doc(alias = "INDEX_ID")]
    pub index_id: u64,
    /// Its position in the index (`POS`). If any field of the index is a prefix or descends, that is the high half.
    ///
    /// The low half is then the prefix's length in bytes, or 0, plus 0x8000 if the field descends.
    #[doc(alias = "POS")]
    pub position: u32,
    /// `DB_TRX_ID` and `DB_ROLL_PTR`.
    pub system: SystemFields,
    /// The column's name (`COL_NAME`).
    #[doc(alias = "COL_NAME")]
    #[br(count = name_length)]
    pub name: Bytes,
}

/// One of the dictionary's tables, by the id of its clustered index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DictionaryTable {
    Tables = 1,
    Columns = 2,
    Indexes = 3,
    Fields = 4,
}

impl DictionaryTable {
    pub(crate) const ALL: [Self; 4] = [Self::Tables, Self::Columns, Self::Indexes, Self::Fields];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Tables => "SYS_TABLES",
            Self::Columns => "SYS_COLUMNS",
            Self::Indexes => "SYS_INDEXES",
            Self::Fields => "SYS_FIELDS",
        }
    }

    pub(crate) fn root(self, header: &DictionaryHeader) -> PageNumber {
        match self {
            Self::Tables => header.tables,
            Self::Columns => header.columns,
            Self::Indexes => header.indexes,
            Self::Fields => header.fields,
        }
    }

    /// The position of the field that holds a name.
    pub(crate) fn name_field(self) -> usize {
        if self == Self::Tables { 0 } else { 4 }
    }

    pub(crate) fn record_format(self) -> RecordFormat {
        let [word, id] = [size::<u32>(), size::<u64>()].map(|width| FieldFormat::fixed(width as u16));
        let name = FieldFormat::blob();
        let (key, rest): (&[_], &[_]) = match self {
            Self::Tables => (&[name], &[id, word, word, id, word, FieldFormat::variable(0).or_null(), word]),
            Self::Columns => (&[id, word], &[name, word, word, word, word]),
            Self::Indexes => (&[id, id], &[name, word, word, word, word, word.or_null()]),
            Self::Fields => (&[id, word], &[name]),
        };
        let fields = [key, &SystemFields::WIDTHS.map(FieldFormat::fixed), rest].concat();
        let core_fields = fields.len() - usize::from(self == Self::Indexes);
        RecordFormat::new(fields).with_key_fields(key.len()).with_core_fields(core_fields)
    }
}

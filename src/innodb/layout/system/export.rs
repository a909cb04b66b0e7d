//! `NAME.cfg`, which `FLUSH TABLES … FOR EXPORT` writes beside a tablespace and `IMPORT TABLESPACE` reads.

use binrw::binrw;
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

use super::column_type::{MainType, PreciseType};
use super::flags::{IndexFlags, TableFlags};
use crate::{Bytes, PageNumber};

/// A whole `.cfg` file of MariaDB, or of MySQL 5.6 and 5.7. It describes the table that a tablespace belongs to.
///
/// MariaDB imports secondary indexes only with this file, and only into a table that matches it column by column.
///
/// ```
/// use pagespec::binrw::BinRead;
/// use pagespec::innodb::layout::ExportFile;
///
/// let file = ExportFile::read(&mut std::fs::File::open("formats/innodb/samples/keys.cfg")?)?;
/// let roots: Vec<_> = file.indexes.iter().map(|index| (index.name.text.to_string(), index.root.0)).collect();
/// assert_eq!(roots[0], ("PRIMARY".to_owned(), 3));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[doc(alias("row_import", "cfg"))]
#[apply(variable)]
#[binrw]
#[brw(big)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct ExportFile {
    /// The format's version, 1 (`IB_EXPORT_CFG_VERSION_V1`). MySQL 8 writes later ones, which have more fields.
    #[doc(alias = "IB_EXPORT_CFG_VERSION_V1")]
    #[br(temp, assert(version == Self::VERSION, "expected a .cfg file of version 1, found {}", version))]
    #[bw(calc = Self::VERSION)]
    version: u32,
    /// The host that exported the table (`m_hostname`). It is only logged.
    #[doc(alias = "m_hostname")]
    pub host: ExportName,
    /// The table, as `database/name` (`m_table_name`). It is only logged.
    #[doc(alias = "m_table_name")]
    pub table: ExportName,
    /// The next `AUTO_INCREMENT` value, or 0 (`m_autoinc`).
    #[doc(alias = "m_autoinc")]
    pub auto_increment: u64,
    /// The server's page size in bytes (`innodb_page_size`).
    #[doc(alias = "innodb_page_size")]
    pub page_size: u32,
    /// The row format (`dict_table_t::flags`).
    #[doc(alias = "m_flags")]
    pub flags: TableFlags,
    /// How many columns follow (`n_cols`).
    #[doc(alias = "n_cols")]
    #[br(temp)]
    #[bw(try_calc = columns.len().try_into())]
    column_count: u32,
    /// The stored columns in table order, and then `DB_ROW_ID`, `DB_TRX_ID` and `DB_ROLL_PTR` (`m_cols`).
    #[doc(alias = "m_cols")]
    #[br(count = column_count)]
    pub columns: Vec<ExportColumn>,
    /// How many indexes follow (`m_n_indexes`).
    #[doc(alias = "m_n_indexes")]
    #[br(temp)]
    #[bw(try_calc = indexes.len().try_into())]
    index_count: u32,
    /// The indexes, the clustered one first (`m_indexes`).
    #[doc(alias = "m_indexes")]
    #[br(count = index_count)]
    pub indexes: Vec<ExportIndex>,
}

impl ExportFile {
    const VERSION: u32 = 1;
}

/// A name in a `.cfg` file.
#[apply(variable)]
#[binrw]
#[brw(big)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct ExportName {
    /// How many bytes follow, the terminator included.
    #[br(temp, assert(length > 0, "a name has no room for its terminator"))]
    #[bw(try_calc = (text.len() + 1).try_into())]
    length: u32,
    /// The name in UTF-8.
    #[br(count = length - 1)]
    pub text: Bytes,
    /// A zero byte.
    pub terminator: u8,
}

impl From<&str> for ExportName {
    fn from(text: &str) -> Self {
        Self { text: text.into(), terminator: 0 }
    }
}

/// A column as InnoDB's dictionary cache holds it (`dict_col_t`).
#[doc(alias = "dict_col_t")]
#[apply(variable)]
#[binrw]
#[brw(big)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct ExportColumn {
    /// Its SQL type, attributes and collation (`prtype`).
    #[doc(alias = "prtype")]
    pub precise_type: PreciseType,
    /// How InnoDB stores and compares it (`mtype`).
    #[doc(alias = "mtype")]
    pub main_type: MainType,
    /// The most bytes of a value. For a BLOB type it is 8, plus the width of the type's length (`len`).
    #[doc(alias = "len")]
    pub length: u32,
    /// Five times the most bytes of a character, plus the fewest; 0 unless the main type is a string (`mbminmaxlen`).
    #[doc(alias = "mbminmaxlen")]
    pub character_sizes: u32,
    /// Its position among the columns (`ind`).
    #[doc(alias = "ind")]
    pub position: u32,
    /// 1 if some index sorts by it (`ord_part`).
    #[doc(alias = "ord_part")]
    pub is_in_key: u32,
    /// The longest indexed prefix in bytes, or 0 if an index has all of it or none has any (`max_prefix`).
    #[doc(alias = "max_prefix")]
    pub longest_prefix: u32,
    /// Its name.
    pub name: ExportName,
}

/// An index as InnoDB's dictionary cache holds it (`dict_index_t`).
#[doc(alias("dict_index_t", "row_index_t"))]
#[apply(variable)]
#[binrw]
#[brw(big)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct ExportIndex {
    /// The id that its pages carry (`m_id`).
    #[doc(alias = "m_id")]
    pub index_id: u64,
    /// The tablespace's id (`m_space`).
    #[doc(alias = "m_space")]
    pub space_id: u32,
    /// Its root page (`m_page_no`).
    #[doc(alias = "m_page_no")]
    pub root: PageNumber,
    /// What sort of index it is (`m_type`).
    #[doc(alias = "m_type")]
    pub flags: IndexFlags,
    /// How far `DB_TRX_ID` lies from a clustered record's origin, or 0 if that varies (`trx_id_offset`).
    #[doc(alias = "trx_id_offset")]
    pub transaction_offset: u32,
    /// How many fields its definition names (`n_user_defined_cols`).
    #[doc(alias = "n_user_defined_cols")]
    pub declared_fields: u32,
    /// How many fields tell its entries apart (`n_uniq`).
    #[doc(alias = "n_uniq")]
    pub unique_fields: u32,
    /// How many fields can be NULL (`n_nullable`).
    #[doc(alias = "n_nullable")]
    pub nullable_fields: u32,
    /// How many fields follow its name (`n_fields`).
    #[doc(alias = "n_fields")]
    #[br(temp)]
    #[bw(try_calc = fields.len().try_into())]
    field_count: u32,
    /// Its name, by which the server matches it with one of the table's.
    pub name: ExportName,
    /// The fields of its leaf records.
    #[br(count = field_count)]
    pub fields: Vec<ExportField>,
}

/// One field of an index (`dict_field_t`).
#[doc(alias = "dict_field_t")]
#[apply(variable)]
#[binrw]
#[brw(big)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct ExportField {
    /// How many bytes of its column are indexed, or 0 for all (`prefix_len`).
    #[doc(alias = "prefix_len")]
    pub prefix: u32,
    /// Its width and direction.
    pub storage: FieldStorage,
    /// Its column's name.
    pub name: ExportName,
}

/// The width and direction of an index's field.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct FieldStorage {
    /// Its width in bytes, or 0 if that varies (`fixed_len`).
    #[doc(alias = "fixed_len")]
    pub fixed_width: B31,
    /// It sorts downward, which MariaDB can since 10.8 (`descending`).
    pub descending: bool,
}

//! A column's type, as InnoDB's dictionary and a `.cfg` file give it.

use binrw::binrw;
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

/// What InnoDB keeps of a column's SQL type (`prtype`).
#[doc(alias = "prtype")]
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct PreciseType {
    /// The server's code for the type (`enum_field_types`), or which of the three system columns it is.
    #[doc(alias("enum_field_types", "DATA_MYSQL_TYPE_MASK"))]
    pub sql_type: u8,
    /// It is NOT NULL (`DATA_NOT_NULL`).
    #[doc(alias = "DATA_NOT_NULL")]
    pub not_null: bool,
    /// It is stored without a sign (`DATA_UNSIGNED`).
    #[doc(alias = "DATA_UNSIGNED")]
    pub unsigned: bool,
    /// It is not text (`DATA_BINARY_TYPE`).
    #[doc(alias = "DATA_BINARY_TYPE")]
    pub binary: bool,
    /// It is the bounding box in a spatial index (`DATA_GIS_MBR`).
    #[doc(alias = "DATA_GIS_MBR")]
    pub bounding_box: bool,
    /// It is a VARCHAR of more than 255 bytes (`DATA_LONG_TRUE_VARCHAR`).
    #[doc(alias = "DATA_LONG_TRUE_VARCHAR")]
    pub long_varchar: bool,
    /// It is a virtual column (`DATA_VIRTUAL`).
    #[doc(alias = "DATA_VIRTUAL")]
    pub is_virtual: bool,
    /// In MariaDB, 1 for `row_start`, 2 for `row_end` and 3 for any other versioned column (`DATA_VERSIONED`).
    #[doc(alias("DATA_VERSIONED", "DATA_VERS_START", "DATA_VERS_END"))]
    pub versioning: B2,
    /// The number of its collation, if the main type is a string.
    pub collation: u16,
}

codes! {
    /// How InnoDB stores and compares a column (`mtype`).
    #[doc(alias = "mtype")]
    pub struct MainType(u32) {
        /// VARCHAR in `latin1_swedish_ci` (`DATA_VARCHAR`).
        #[doc(alias = "DATA_VARCHAR")]
        LATIN1_VARCHAR = 1,
        /// CHAR in `latin1_swedish_ci` (`DATA_CHAR`).
        #[doc(alias = "DATA_CHAR")]
        LATIN1_CHAR = 2,
        /// A fixed number of bytes: BINARY, BIT, DECIMAL and the types with a time of day (`DATA_FIXBINARY`).
        #[doc(alias = "DATA_FIXBINARY")]
        FIXED_BINARY = 3,
        /// VARBINARY (`DATA_BINARY`).
        #[doc(alias = "DATA_BINARY")]
        BINARY = 4,
        /// BLOB, TEXT and JSON (`DATA_BLOB`).
        #[doc(alias = "DATA_BLOB")]
        BLOB = 5,
        /// An integer, YEAR, DATE, ENUM or SET (`DATA_INT`).
        #[doc(alias = "DATA_INT")]
        INTEGER = 6,
        /// One of the three system columns (`DATA_SYS`).
        #[doc(alias = "DATA_SYS")]
        SYSTEM = 8,
        /// FLOAT (`DATA_FLOAT`).
        #[doc(alias = "DATA_FLOAT")]
        FLOAT = 9,
        /// DOUBLE (`DATA_DOUBLE`).
        #[doc(alias = "DATA_DOUBLE")]
        DOUBLE = 10,
        /// VARCHAR in any other collation (`DATA_VARMYSQL`).
        #[doc(alias = "DATA_VARMYSQL")]
        VARCHAR = 12,
        /// CHAR in any other collation (`DATA_MYSQL`).
        #[doc(alias = "DATA_MYSQL")]
        CHAR = 13,
        /// A spatial type (`DATA_GEOMETRY`).
        #[doc(alias = "DATA_GEOMETRY")]
        GEOMETRY = 14,
    }
}

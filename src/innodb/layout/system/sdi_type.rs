//! The numbers by which MySQL 8's dictionary names the types of columns.

codes! {
    /// The `type` of a column in the SDI's JSON (`dd::enum_column_types`).
    #[doc(alias = "enum_column_types")]
    pub struct SdiColumnType(u8) {
        /// DECIMAL as text, which MySQL 8 does not write.
        DECIMAL = 1,
        /// TINYINT.
        TINY = 2,
        /// SMALLINT.
        SHORT = 3,
        /// INT.
        LONG = 4,
        /// FLOAT.
        FLOAT = 5,
        /// DOUBLE.
        DOUBLE = 6,
        /// The type of a bare NULL, which no stored column has.
        NULL = 7,
        /// TIMESTAMP of the old kind.
        TIMESTAMP = 8,
        /// BIGINT, and the roll pointer.
        LONGLONG = 9,
        /// MEDIUMINT, the row id and the transaction id.
        INT24 = 10,
        /// DATE in four bytes, which MySQL 8 does not write.
        DATE = 11,
        /// TIME of the old kind.
        TIME = 12,
        /// DATETIME of the old kind.
        DATETIME = 13,
        /// YEAR.
        YEAR = 14,
        /// DATE.
        NEWDATE = 15,
        /// VARCHAR and VARBINARY.
        VARCHAR = 16,
        /// BIT.
        BIT = 17,
        /// TIMESTAMP.
        TIMESTAMP2 = 18,
        /// DATETIME.
        DATETIME2 = 19,
        /// TIME.
        TIME2 = 20,
        /// DECIMAL.
        NEWDECIMAL = 21,
        /// ENUM.
        ENUM = 22,
        /// SET.
        SET = 23,
        /// TINYBLOB and TINYTEXT.
        TINY_BLOB = 24,
        /// MEDIUMBLOB and MEDIUMTEXT.
        MEDIUM_BLOB = 25,
        /// LONGBLOB and LONGTEXT.
        LONG_BLOB = 26,
        /// BLOB and TEXT.
        BLOB = 27,
        /// VARCHAR of MySQL 4, which MySQL 8 does not write.
        VAR_STRING = 28,
        /// CHAR and BINARY.
        STRING = 29,
        /// Any spatial type.
        GEOMETRY = 30,
        /// JSON.
        JSON = 31,
        /// VECTOR, from MySQL 9.
        VECTOR = 32,
    }
}

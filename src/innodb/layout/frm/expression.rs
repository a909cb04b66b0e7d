//! Expressions, which are SQL as the server prints it.

use binrw::binrw;
use macro_rules_attribute::apply;

use super::ShortText;
use super::stream::{bytes_until, items_until};
use crate::{Bytes, Padded};

/// A table's expressions, in the form of the server that wrote them (`vcol_defs`).
#[doc(alias = "vcol_defs")]
#[apply(variable)]
#[binrw]
#[brw(little)]
#[br(import { end: u64, version: u8, server_version: u32 })]
pub enum Expressions {
    /// Those of MariaDB 10.2 and later.
    #[br(pre_assert(version >= 11))]
    MariaDb(#[br(args { end })] ExpressionList),
    /// One for each generated column of MySQL 5.7.
    #[br(pre_assert((50700..100_000).contains(&server_version)))]
    MySql(#[br(parse_with = items_until, args(end))] Vec<Generation>),
    /// No expressions, or those of an older MariaDB.
    Bytes(#[br(parse_with = bytes_until, args(end))] Bytes),
}

/// The expressions of MariaDB 10.2 and later.
#[apply(variable)]
#[binrw]
#[brw(little)]
#[br(import { end: u64 })]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct ExpressionList {
    /// Zeros, kept for later use.
    pub reserved: Padded<16>,
    /// Those of each column in turn, and then the table's checks.
    #[br(parse_with = items_until, args(end))]
    pub expressions: Vec<Expression>,
}

/// One expression of MariaDB (`Virtual_column_info`).
#[doc(alias = "Virtual_column_info")]
#[apply(variable)]
#[binrw]
#[brw(little)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct Expression {
    /// What it is for.
    pub kind: ExpressionKind,
    /// Its column's position, from 0, or `0xffff` for the table.
    pub column: u16,
    /// How many bytes the expression has.
    #[br(temp)]
    #[bw(try_calc = text.len().try_into())]
    length: u16,
    /// The name of its column or constraint.
    pub name: ShortText,
    /// The expression.
    #[br(count = length)]
    pub text: Bytes,
}

codes! {
    /// What an expression is for (`enum_vcol_info_type`).
    #[doc(alias = "enum_vcol_info_type")]
    pub struct ExpressionKind(u8) {
        /// A `VIRTUAL` column.
        VIRTUAL = 0,
        /// A `STORED` column.
        STORED = 1,
        /// A default that is no constant, or is a BLOB's.
        DEFAULT = 2,
        /// A column's `CHECK`.
        COLUMN_CHECK = 3,
        /// The table's `CHECK`.
        TABLE_CHECK = 4,
    }
}

/// How MySQL 5.7 generates a column (`Generated_column`).
#[doc(alias = "Generated_column")]
#[apply(variable)]
#[binrw]
#[brw(little)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct Generation {
    /// The form of this structure: 1.
    pub version: u8,
    /// How many bytes the column's expression has.
    #[br(temp)]
    #[bw(try_calc = text.len().try_into())]
    length: u16,
    /// 1 for a `STORED` column, 0 for a `VIRTUAL` one.
    pub stored: u8,
    /// The column's expression.
    #[br(count = length)]
    pub text: Bytes,
}

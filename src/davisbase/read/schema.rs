//! The names and types of a table's columns.

use std::fmt;
use std::str::FromStr;

use crate::davisbase::layout::TypeCode;
use crate::{Error, Inserts, Result};

/// The type of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ColumnType {
    /// An integer of one byte.
    TinyInt,
    /// An integer of two bytes.
    SmallInt,
    /// An integer of four bytes.
    Int,
    /// An integer of eight bytes.
    BigInt,
    /// A floating-point number of single precision.
    Float,
    /// A floating-point number of double precision.
    Double,
    /// A year from 1872 to 2127.
    Year,
    /// A time of day, to the millisecond.
    Time,
    /// A day and a time, to the millisecond.
    DateTime,
    /// A day.
    Date,
    /// ASCII text.
    Text,
}

impl ColumnType {
    /// Each type with its code, and the names that it has besides the code's own.
    pub(crate) const ALL: [(Self, TypeCode, &[&str]); 11] = [
        (Self::TinyInt, TypeCode::TINYINT, &["BYTE"]),
        (Self::SmallInt, TypeCode::SMALLINT, &["SHORT"]),
        (Self::Int, TypeCode::INT, &["INTEGER"]),
        (Self::BigInt, TypeCode::BIGINT, &["LONG"]),
        (Self::Float, TypeCode::FLOAT, &[]),
        (Self::Double, TypeCode::DOUBLE, &["REAL"]),
        (Self::Year, TypeCode::YEAR, &[]),
        (Self::Time, TypeCode::TIME, &[]),
        (Self::DateTime, TypeCode::DATETIME, &[]),
        (Self::Date, TypeCode::DATE, &[]),
        (Self::Text, TypeCode::TEXT, &["CHAR", "VARCHAR"]),
    ];

    /// The type of a value with this code. NULL has none.
    pub(crate) fn of(code: TypeCode) -> Option<Self> {
        let code = if code.text_length().is_some() { TypeCode::TEXT } else { code };
        Self::ALL.iter().find(|&&(_, known_code, _)| known_code == code).map(|&(kind, ..)| kind)
    }

    /// Its name in SQL.
    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1.name().unwrap_or_default()
    }
}

impl FromStr for ColumnType {
    type Err = Error;

    /// Reads any of a type's names, in any letter case.
    fn from_str(name: &str) -> Result<Self> {
        let is_name = |candidate: &str| candidate.eq_ignore_ascii_case(name);
        let found =
            Self::ALL.iter().find(|(kind, _, others)| is_name(kind.name()) || others.iter().copied().any(is_name));
        found.map(|&(kind, ..)| kind).ok_or_else(|| {
            let names = Self::ALL.map(|(kind, ..)| kind.name()).join(", ");
            Error::unsupported(format_args!("DavisBase has no type {name:?}; it has {names}"))
        })
    }
}

impl fmt::Display for ColumnType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A column of a table.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Column {
    /// Its name.
    pub name: String,
    /// The type of its values.
    pub kind: ColumnType,
    /// Whether it may hold NULL.
    pub nullable: bool,
}

impl Column {
    /// A NOT NULL column.
    pub fn new(name: impl Into<String>, kind: ColumnType) -> Self {
        Self { name: name.into(), kind, nullable: false }
    }

    /// The same column, but nullable.
    #[must_use]
    pub fn or_null(self) -> Self {
        Self { nullable: true, ..self }
    }
}

/// A table's name and columns. It displays as a `CREATE TABLE` statement.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Schema {
    /// The table's name.
    pub name: String,
    /// The columns that a record stores, which the rowid is not among.
    pub columns: Vec<Column>,
    /// The positions of the columns of each PRIMARY KEY and UNIQUE constraint. The builders refuse duplicates in them.
    pub unique_keys: Vec<Vec<usize>>,
}

impl Schema {
    /// A schema made by hand.
    pub fn new(name: impl Into<String>, columns: impl IntoIterator<Item = Column>) -> Self {
        Self { name: name.into(), columns: columns.into_iter().collect(), unique_keys: Vec::new() }
    }

    /// A writer of the table's rows as SQL. Rowids are left out.
    pub fn inserts(&self) -> Inserts {
        Inserts::new(&self.name, self.columns.iter().map(|column| Some(column.name.as_str())))
    }

    pub(crate) fn names_of(&self, positions: &[usize]) -> String {
        positions
            .iter()
            .filter_map(|&ordinal| Some(self.columns.get(ordinal)?.name.as_str()))
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// The position of the column with this name, in any letter case.
    pub fn position(&self, name: &str) -> Result<usize> {
        self.columns.iter().position(|column| column.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names: Vec<_> = self.columns.iter().map(|column| column.name.as_str()).collect();
            Error::usage(format_args!("table {} has no column {name:?}; it has {}", self.name, names.join(", ")))
        })
    }
}

impl fmt::Display for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "CREATE TABLE {} (", self.name)?;
        for (index, Column { name, kind, nullable }) in self.columns.iter().enumerate() {
            let (comma, constraint) = (if index == 0 { "" } else { ", " }, if *nullable { "" } else { " NOT NULL" });
            write!(f, "{comma}{name} {kind}{constraint}")?;
        }
        for key in &self.unique_keys {
            write!(f, ", UNIQUE ({})", self.names_of(key))?;
        }
        f.write_str(");")
    }
}

//! The order of keys.

use std::borrow::Cow;
use std::cmp::Ordering;

use super::datum;
use crate::davisbase::layout::{CellView, Datum, RowId, TypeCode};

/// A rowid or an index key, as it compares: numbers and moments by value, text by its bytes, and NULL first.
#[derive(Clone, Debug)]
pub(crate) enum Key<'a> {
    Null,
    Integer(i64),
    Float(f64),
    Text(Cow<'a, [u8]>),
}

impl<'a> Key<'a> {
    #[inline]
    pub(crate) fn of(cell: &CellView, page: &'a [u8]) -> Self {
        match cell.rowid {
            Some(rowid) => rowid.into(),
            None => cell.fields(page).next().map_or(Self::Null, Self::of_field),
        }
    }

    pub(crate) fn of_field((code, bytes): (TypeCode, &'a [u8])) -> Self {
        match code.text_length() {
            Some(_) => Self::Text(bytes.into()),
            None => Key::from(&datum(code, bytes)).into_owned(),
        }
    }

    pub(crate) fn into_owned(self) -> Key<'static> {
        match self {
            Self::Null => Key::Null,
            Self::Integer(value) => Key::Integer(value),
            Self::Float(value) => Key::Float(value),
            Self::Text(text) => Key::Text(text.into_owned().into()),
        }
    }

    pub(crate) fn is_null(&self) -> bool {
        matches!(self, Self::Null)
    }

    /// The order of keys that have nothing else to compare.
    fn rank(&self) -> u8 {
        match self {
            Self::Null => 0,
            Self::Integer(_) => 1,
            Self::Float(value) if !value.is_nan() => 2,
            Self::Float(_) => 3,
            Self::Text(_) => 4,
        }
    }
}

impl From<RowId> for Key<'_> {
    fn from(rowid: RowId) -> Self {
        Self::Integer(rowid.0.into())
    }
}

impl<'a> From<&'a Datum> for Key<'a> {
    fn from(datum: &'a Datum) -> Self {
        match *datum {
            Datum::Null => Self::Null,
            Datum::TinyInt(value) | Datum::Year(value) => Self::Integer(value.into()),
            Datum::SmallInt(value) => Self::Integer(value.into()),
            Datum::Int(value) | Datum::Time(value) => Self::Integer(value.into()),
            Datum::BigInt(value) | Datum::DateTime(value) | Datum::Date(value) => Self::Integer(value),
            Datum::Float(value) => Self::Float(value.0.into()),
            Datum::Double(value) => Self::Float(value.0),
            Datum::Text(ref text) => Self::Text(Cow::Borrowed(text)),
        }
    }
}

impl Ord for Key<'_> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) => a.cmp(b),
            (Self::Text(a), Self::Text(b)) => a.cmp(b),
            (Self::Float(a), Self::Float(b)) if let Some(order) = a.partial_cmp(b) => order,
            _ => self.rank().cmp(&other.rank()),
        }
    }
}

impl PartialOrd for Key<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Key<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Key<'_> {}

//! The order of a column's stored values in a B-tree: by comparison, and as sort keys.

mod collator;
mod sort_key;
#[cfg(feature = "collations")]
mod table;
#[cfg(feature = "collations")]
mod weight_file;

use std::cmp::Ordering;

pub use collator::Collator;

use super::{Charset, Collation, ColumnType, Engine, float};
use crate::{Error, Result};

/// How the server sorts one column's stored values.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Order {
    /// By their bytes, of which all have equally many: integers, decimals, dates and times.
    Fixed,
    /// As little-endian FLOAT or DOUBLE.
    Float,
    /// By their bytes, a shorter one first.
    Bytes,
    Text(Collator),
}

impl Order {
    /// The error says why the order is not known. `engine` is `None` if nothing tells which server wrote the values.
    pub(crate) fn of(kind: &ColumnType, collation: Option<Collation>, engine: Option<Engine>) -> Result<Self> {
        Ok(match (kind, kind.charset()) {
            (ColumnType::Float | ColumnType::Double, _) => Self::Float,
            (ColumnType::Json, _) => return Err(Error::unsupported("no B-tree sorts JSON")),
            (ColumnType::Geometry | ColumnType::Vector(_), _) | (_, Some(Charset::BINARY)) => Self::Bytes,
            (_, None) => Self::Fixed,
            (_, Some(charset)) => {
                let collation = collation.filter(|collation| collation.charset() == charset);
                let collation = collation.ok_or_else(|| Error::unsupported("the schema names no known collation"))?;
                Self::Text(Collator::of_column(collation, matches!(kind, ColumnType::Char(..)), engine)?)
            }
        })
    }

    /// `None` for what no server stores: a NaN, or text that is not of its character set.
    #[inline]
    pub(crate) fn compare(self, left: &[u8], right: &[u8]) -> Option<Ordering> {
        match self {
            Self::Fixed | Self::Bytes => Some(left.cmp(right)),
            Self::Float => float(left).partial_cmp(&float(right)),
            Self::Text(collator) => collator.compare(left, right),
        }
    }

    /// Appends bytes that sort as the value does. No sort key is the start of another, so several can be joined.
    pub(crate) fn push_key(self, stored: &[u8], key: &mut Vec<u8>) -> Result<()> {
        match self {
            Self::Fixed => key.extend_from_slice(stored),
            Self::Float => sort_key::push_float(stored, key),
            Self::Bytes => sort_key::push_weights(stored.iter().map(|&byte| [byte]), None, key),
            Self::Text(collator) => collator.push_key(stored, key)?,
        }
        Ok(())
    }
}

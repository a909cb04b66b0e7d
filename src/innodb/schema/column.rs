//! A column, and what its table's history did to it.

use super::quoted;
use crate::innodb::types::{Charset, Collation, ColumnType, has_lookalikes};
use crate::{Bytes, Error, Result, Value};

/// One column.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Column {
    /// Its name.
    pub name: String,
    /// Its type.
    pub kind: ColumnType,
    /// The collation of its text or labels: its own, else the table's. `None` for other types, and where a statement
    /// leaves it to the server or names one that is not known here.
    pub collation: Option<Collation>,
    /// Whether it can be NULL.
    pub nullable: bool,
    /// Whether it is `AUTO_INCREMENT`.
    pub auto_increment: bool,
    /// Whether the server computes it, so that an `INSERT` must leave it out. It may be stored all the same.
    pub generated: bool,
    /// Whether rows have it.
    pub storage: Storage,
    pub(crate) history: History,
    pub(crate) remarks: Remarks,
    /// `None` unless the text of some label does not lead back to its bytes.
    pub(crate) stored_labels: Option<StoredLabels>,
}

/// The labels of an ENUM or SET as the server has them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct StoredLabels {
    pub(crate) charset: Charset,
    pub(crate) labels: Vec<Vec<u8>>,
}

/// What a statement says of a column, or leaves out, that does not change how it is stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Remarks {
    /// It is `UNSIGNED`, though not an integer.
    pub(crate) unsigned: bool,
    /// How many digits a `FLOAT(M,D)` may have before the point.
    pub(crate) integer_digits: Option<u8>,
    pub(crate) charset_assumed: bool,
    pub(crate) uuid_assumed: bool,
    /// Which spatial type it is, as an index into [`SHAPES`].
    pub(crate) shape: u8,
    /// The spatial reference system that MySQL 8 holds its values to. Only a generated table's schema has it.
    pub(crate) srid: Option<u32>,
    /// What computes a virtual column. Only a generated table's schema has it, and only then is the column written.
    pub(crate) expression: Option<&'static str>,
    /// Even the short form of its statement names its collation.
    pub(crate) names_collation: bool,
    /// Which end of a system-versioned row's period it holds.
    pub(crate) period: Option<PeriodEdge>,
    pub(crate) shows_history: bool,
    /// The text of an ENUM's or SET's value might make a server store another number.
    pub(crate) ambiguous_labels: bool,
    /// Its collation goes by MariaDB's name for it.
    pub(crate) for_mariadb: bool,
    /// It is the array of a multi-valued index, which has an entry for each element.
    pub(crate) is_array: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PeriodEdge {
    Start,
    End,
}

/// The spatial types, in the order of the server's numbers for them.
pub(crate) const SHAPES: [&str; 8] = [
    "geometry",
    "point",
    "linestring",
    "polygon",
    "multipoint",
    "multilinestring",
    "multipolygon",
    "geometrycollection",
];

impl Remarks {
    #[cfg(feature = "schema")]
    pub(super) fn shape_named(name: &str) -> Option<u8> {
        let name = if name == "geomcollection" { "geometrycollection" } else { name };
        SHAPES.iter().position(|shape| *shape == name).map(|index| index as u8)
    }
}

/// What MySQL's instant changes did to a column.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct History {
    pub(crate) added_in: u8,
    pub(crate) dropped_in: Option<u8>,
    pub(crate) position: Option<u16>,
    pub(crate) fallback: Fallback,
}

/// What a record that is older than a column holds in it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Fallback {
    #[default]
    Unknown,
    Null,
    Value(Bytes),
}

/// Whether a column is in the rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Storage {
    /// It is stored and shown. `INVISIBLE` columns are too.
    Stored,
    /// It is computed when read, and stored only in indexes.
    Virtual,
    /// It is stored but is not the user's: a full-text document id, a column that was dropped instantly, or the period
    /// of a system-versioned row.
    Hidden,
}

impl Column {
    /// A stored NOT NULL column.
    pub fn new(name: impl Into<String>, kind: ColumnType) -> Self {
        let (storage, history, remarks) = (Storage::Stored, History::default(), Remarks::default());
        Self {
            name: name.into(),
            kind,
            collation: None,
            nullable: false,
            auto_increment: false,
            generated: false,
            storage,
            history,
            remarks,
            stored_labels: None,
        }
    }

    /// The same column, but nullable.
    #[must_use]
    pub fn or_null(self) -> Self {
        Self { nullable: true, ..self }
    }

    /// Keeps what the text of its labels loses of their bytes. Its type and collation must be set.
    pub(super) fn note_labels(&mut self, charset: Charset, stored: &[Vec<u8>]) {
        let Some(labels) = self.kind.labels() else { return };
        let is_exact =
            |(text, bytes): (&String, &Vec<u8>)| charset.encode_label(text).is_ok_and(|again| again == *bytes);
        if !labels.iter().zip(stored).all(is_exact) {
            self.stored_labels = Some(StoredLabels { charset, labels: stored.to_vec() });
        }
        // An empty label reads like an ENUM's error value, and like the empty SET.
        self.remarks.ambiguous_labels = self.stored_labels.is_some()
            || labels.iter().any(String::is_empty)
            || has_lookalikes(labels, self.collation);
    }

    /// The prefix of so many characters, unless that is the whole column or the column is no string.
    pub(crate) fn prefix(&self, characters: u32) -> Option<u16> {
        let length = match self.kind {
            ColumnType::Char(length, _) => length.into(),
            ColumnType::VarChar(length, _) => length.into(),
            ColumnType::Text(..) | ColumnType::Geometry => u32::MAX,
            _ => 0,
        };
        characters.try_into().ok().filter(|_| characters < length)
    }

    /// Whether a prefix, which a key on a BLOB type must have, is as long as any value.
    pub(crate) fn is_covered_by(&self, prefix: u16) -> bool {
        /// The SRID, the byte order, the type and two coordinates.
        const POINT_SIZE: u16 = 25;
        match self.kind {
            ColumnType::Text(size, charset) => u32::from(prefix) * charset.max_bytes() >= size.max_bytes(),
            ColumnType::Geometry => self.shape() == "point" && prefix >= POINT_SIZE,
            _ => false,
        }
    }

    /// The name of its spatial type.
    pub(crate) fn shape(&self) -> &'static str {
        SHAPES.get(usize::from(self.remarks.shape)).unwrap_or(&SHAPES[0])
    }

    /// Fails for a number that the type can store but the statement rules out.
    pub(crate) fn verify_range(&self, value: &Value<'_>) -> Result<()> {
        match self.remarks {
            Remarks { unsigned: true, .. } if value.to_float()? < 0.0 => {
                Err(value.is_not("a number that is not negative"))
            }
            Remarks { integer_digits: Some(digits), .. } if value.to_float()?.abs() > 10f64.powi(digits.into()) => {
                Err(value.is_not(format_args!("at most {digits} digits before the point")))
            }
            _ => Ok(()),
        }
    }

    #[cold]
    pub(crate) fn context(&self, error: Error) -> Error {
        error.context(format_args!("column {}", quoted(&self.name)))
    }
}

//! From the crate's typed values to stored ones, within the forms that every engine accepts.

use super::BuildOptions;
use crate::davisbase::layout::{Datum, Double, Float, RowId, TypeCode};
use crate::davisbase::read::{Column, ColumnType, MILLIS_PER_DAY, MOMENTS, Schema, YEAR_ZERO};
use crate::{Error, Result, Value};

/// Takes rows of one schema.
#[derive(Debug)]
pub(crate) struct Converter {
    pub(super) columns: Vec<Column>,
    non_finite: bool,
}

impl Converter {
    pub(crate) fn new(schema: &Schema, options: &BuildOptions) -> Result<Self> {
        if let count @ (0 | 256..) = schema.columns.len() {
            return Err(Error::usage(format_args!("expected 1 to {} columns, found {count}", u8::MAX)));
        }
        Ok(Self { columns: schema.columns.clone(), non_finite: options.non_finite })
    }

    /// Fails unless the rowid is one that engines give, and there is a value for each column.
    pub(super) fn verify(&self, rowid: RowId, values: &[Value<'_>]) -> Result<()> {
        if rowid.0 < 1 {
            return Err(Error::value(format_args!("expected a rowid from 1, found {rowid}")));
        }
        if values.len() != self.columns.len() {
            return Err(Error::value(format_args!("expected {} values, found {}", self.columns.len(), values.len())));
        }
        Ok(())
    }

    /// The stored form of a value of the column at `position`.
    pub(crate) fn datum(&self, position: usize, value: &Value<'_>) -> Result<Datum> {
        self.convert(&self.columns[position], value).map_err(|error| self.in_column(position, error))
    }

    pub(super) fn in_column(&self, position: usize, error: Error) -> Error {
        error.context(format_args!("column {}", self.columns[position].name))
    }

    fn convert(&self, column: &Column, value: &Value<'_>) -> Result<Datum> {
        macro_rules! integer {
            ($type:ty, $zero:expr) => {
                (value.to_integer($zero + i128::from(<$type>::MIN)..=$zero + i128::from(<$type>::MAX))? - $zero)
                    as $type
            };
        }
        Ok(match column.kind {
            _ if value.is_null() && column.nullable => Datum::Null,
            _ if value.is_null() => return Err(value.is_not("a value, as the column is NOT NULL")),
            ColumnType::TinyInt => Datum::TinyInt(integer!(i8, 0)),
            ColumnType::SmallInt => Datum::SmallInt(integer!(i16, 0)),
            ColumnType::Int => Datum::Int(integer!(i32, 0)),
            ColumnType::BigInt => Datum::BigInt(integer!(i64, 0)),
            ColumnType::Year => Datum::Year(integer!(i8, i128::from(YEAR_ZERO))),
            ColumnType::Float => match self.float(value)? {
                wide if wide.is_finite() && (wide as f32).is_infinite() => {
                    return Err(value.is_not("a number within the range of a FLOAT"));
                }
                wide => Datum::Float(Float(wide as f32)),
            },
            ColumnType::Double => Datum::Double(Double(self.float(value)?)),
            ColumnType::Time => {
                let millis = millis(Some(value.to_time()?.micros()), MILLIS_PER_DAY);
                Datum::Time(millis.ok_or_else(|| value.is_not("a time of day in whole milliseconds"))? as i32)
            }
            ColumnType::DateTime => {
                let millis = millis(value.to_date_time()?.unix_micros(), MOMENTS.end);
                Datum::DateTime(millis.ok_or_else(|| value.is_not("a moment from 1970 to 9999 in whole milliseconds"))?)
            }
            ColumnType::Date => {
                let millis = value.to_date()?.unix_days().filter(|&days| days >= 0).map(|days| days * MILLIS_PER_DAY);
                Datum::Date(millis.ok_or_else(|| value.is_not("a day from 1970 to 9999"))?)
            }
            ColumnType::Text => match (value.to_text()?, TypeCode::MAX_PORTABLE_TEXT) {
                (text, _) if !text.is_ascii() => return Err(value.is_not("ASCII text")),
                (text, most) if text.len() > most => {
                    return Err(Error::value(format_args!(
                        "expected at most {most} bytes of text, found {}",
                        text.len()
                    )));
                }
                (text, _) => Datum::Text(text.into()),
            },
        })
    }

    fn float(&self, value: &Value<'_>) -> Result<f64> {
        let float = value.to_float()?;
        if float.is_finite() || self.non_finite { Ok(float) } else { Err(value.is_not("a finite number")) }
    }
}

/// Whole milliseconds from 0 up to `end`.
fn millis(micros: Option<i64>, end: i64) -> Option<i64> {
    micros.filter(|micros| micros % 1000 == 0).map(|micros| micros / 1000).filter(|millis| (0..end).contains(millis))
}

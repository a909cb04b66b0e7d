//! The table that an index belongs to: its fields, its records, and the expressions over them.

mod code_page;
mod dbf;
mod expression;
mod fields;
pub(super) mod questions;
mod record;

pub(super) use code_page::CodePage;
pub use dbf::Dbf;
pub(super) use expression::{Datum, Dialect, Expression, JULIAN_DAY_OF_1970, MILLIS_PER_DAY, Numeric};
pub(super) use fields::Table;
pub(super) use record::Record;

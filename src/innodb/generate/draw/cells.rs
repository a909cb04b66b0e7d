//! Draws what a row has in one column.

use arbitrary::{Result, Unstructured};

use super::documents::{document, geometry};
use super::values::value;
use crate::fuzz::one_in;
use crate::innodb::ColumnType;
use crate::innodb::generate::description::{Cell, Declared};

/// A value for the column. With a page size, it may be long enough to go off such a page.
pub(super) fn cell(column: &Declared, page_size: Option<usize>, u: &mut Unstructured<'_>) -> Result<Cell> {
    match column.kind {
        _ if column.is_virtual || column.nullable && one_in(u, 4)? => Ok(Cell::default()),
        ColumnType::Json => document(page_size, u).map(Cell::Json),
        ColumnType::Geometry => geometry(column, u).map(Cell::from),
        _ => value(column, page_size, u).map(Cell::from),
    }
}

//! MariaDB's system versioning: a table keeps each earlier version of a row as a row of its own.
//!
//! Two columns hold the period in which a version was current. Its end is part of every unique key, and is the greatest
//! value of its type while the version is current.

use super::Schema;
use super::column::{Column, PeriodEdge, Storage};

impl Schema {
    /// Whether the table is `WITH SYSTEM VERSIONING`. Its rows are then the current ones, as `SELECT *` gives them.
    pub fn is_versioned(&self) -> bool {
        self.row_end().is_some()
    }

    /// A schema with which a system-versioned table gives every version of each row, as `FOR SYSTEM_TIME ALL` does.
    ///
    /// Rows also have their period: in `row_start` and `row_end`, unless the table names those columns itself.
    #[must_use]
    pub fn with_history(mut self) -> Self {
        let of_readings = self.readings.iter_mut().flat_map(|reading| &mut reading.columns);
        for column in self.columns.iter_mut().chain(of_readings).filter(|column| column.remarks.period.is_some()) {
            (column.storage, column.generated, column.remarks.shows_history) = (Storage::Stored, false, true);
        }
        self
    }

    pub(crate) fn row_end(&self) -> Option<usize> {
        self.columns.iter().position(|column| column.remarks.period == Some(PeriodEdge::End))
    }

    /// Adds the columns that the server adds where a statement names none.
    #[cfg(feature = "schema")]
    pub(super) fn add_hidden_period(&mut self) {
        for (name, edge) in [("row_start", PeriodEdge::Start), ("row_end", PeriodEdge::End)] {
            let mut column = Column::new(name, crate::innodb::ColumnType::Timestamp(6));
            (column.storage, column.generated, column.remarks.period) = (Storage::Hidden, true, Some(edge));
            self.columns.push(column);
        }
    }
}

impl Column {
    /// Whether a record is shown only if this column [`is_open_end`].
    pub(crate) fn hides_history(&self) -> bool {
        self.remarks.period == Some(PeriodEdge::End) && !self.remarks.shows_history
    }
}

/// Whether a stored end is the last microsecond of TIMESTAMP, in 2038 or from MariaDB 11.5 in 2106, or the greatest
/// transaction id.
pub(crate) fn is_open_end(stored: &[u8]) -> bool {
    matches!(stored, [0x7f | 0xff, 0xff, 0xff, 0xff, 0x0f, 0x42, 0x3f]) || stored == u64::MAX.to_be_bytes()
}

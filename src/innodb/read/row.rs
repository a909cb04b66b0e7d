//! One row, which borrows its page.

use std::fmt;
use std::sync::Arc;

use super::{Column, Fallback, Plan};
use crate::innodb::layout::{Locations, Span, State};
use crate::{Error, ErrorKind, PageNumber, PageOffset, Result, Value};

/// A leaf and where its records lie, shared by their rows.
#[derive(Clone, Debug, Default)]
pub(super) struct Leaf {
    pub(super) number: PageNumber,
    pub(super) page: Vec<u8>,
    pub(super) found: Locations,
}

/// A row of a table, or an entry of a secondary index. A value is decoded when it is asked for.
#[derive(Clone)]
pub struct Row<'t> {
    pub(super) plan: &'t Plan,
    pub(super) leaf: Arc<Leaf>,
    pub(super) record: usize,
    /// The whole values of the fields that go on off the page.
    pub(super) off_page: Vec<(usize, Vec<u8>)>,
}

impl Row<'_> {
    /// The values, in the order of the table's or index's `columns`.
    #[inline]
    pub fn values(&self) -> impl ExactSizeIterator<Item = Result<Value<'_>>> {
        let spans = self.spans();
        self.plan.shown.iter().map(move |&field| self.decode(field, spans[field]))
    }

    /// The value of the column of that name, in any letter case.
    pub fn get(&self, column: &str) -> Result<Value<'_>> {
        let named = |field: &&usize| self.plan.fields[**field].column.name.eq_ignore_ascii_case(column);
        let field = self
            .plan
            .shown
            .iter()
            .find(named)
            .ok_or_else(|| Error::usage(format_args!("there is no column {column:?}")))?;
        self.decode(*field, self.spans()[*field])
    }

    /// Copies of all the values, which outlive the row.
    pub fn to_vec(&self) -> Result<Vec<Value<'static>>> {
        self.values().map(|value| value.map(Value::into_owned)).collect()
    }

    /// The page that holds the record.
    pub fn page(&self) -> PageNumber {
        self.leaf.number
    }

    /// The record's origin in that page.
    pub fn origin(&self) -> PageOffset {
        self.leaf.found.records[self.record].origin
    }

    #[inline]
    pub(super) fn spans(&self) -> &[Span] {
        self.leaf.found.spans_of(&self.leaf.found.records[self.record])
    }

    #[inline]
    fn decode(&self, field: usize, span: Span) -> Result<Value<'_>> {
        let column = &self.plan.fields[field].column;
        match (span.state, &column.history.fallback) {
            (State::Stored, _) => column.kind.decode_fitting(&self.leaf.page[span.range()]),
            (State::Null, _) | (State::Absent, Fallback::Null) => Ok(Value::Null),
            (State::External, _) => {
                column.kind.decode(self.off_page.iter().find(|(own, _)| *own == field).map_or(&[], |(_, value)| value))
            }
            (State::Absent, Fallback::Value(stored)) => column.kind.decode(stored),
            (State::Absent, Fallback::Unknown) => {
                Err(Error::new(ErrorKind::Mismatch, "the record lacks it, and its default is unknown"))
            }
        }
        .map_err(|error| self.blame(column, error))
    }

    #[cold]
    pub(super) fn blame(&self, column: &Column, error: Error) -> Error {
        column.blame(error).on_page(self.page()).at_byte(self.origin().into())
    }
}

impl fmt::Debug for Row<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut map = f.debug_map();
        for (&field, value) in self.plan.shown.iter().zip(self.values()) {
            map.entry(
                &self.plan.fields[field].column.name,
                value.as_ref().map_or_else(|error| error as &dyn fmt::Debug, |value| value),
            );
        }
        map.finish()
    }
}

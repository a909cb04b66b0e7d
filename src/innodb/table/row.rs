//! One row, which borrows its page.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use super::plan::Plan;
use crate::innodb::layout::{Located, Locations, Span, State};
use crate::innodb::schema::{Column, Fallback};
use crate::innodb::space::{Custody, OffPageReader, Space};
use crate::innodb::types::{AsValue, Formatted};
use crate::{AnyRow, Error, ErrorKind, PageNumber, PageOffset, Result, Source, Spelling, Value};

/// A leaf and where its records lie, shared by their rows.
#[derive(Clone, Debug, Default)]
pub(crate) struct Leaf {
    pub(crate) number: PageNumber,
    pub(crate) page: Vec<u8>,
    pub(crate) found: Locations,
    /// Each record's claim to its off-page values, where they are not simply the live ones.
    pub(crate) custody: Vec<Custody>,
}

/// A row of a table, or an entry of a secondary index. A value is decoded when it is asked for.
#[derive(Clone)]
pub struct Row<'t> {
    pub(super) plan: &'t Plan,
    pub(super) leaf: Arc<Leaf>,
    /// The position of its record among the leaf's.
    record: usize,
    pub(super) first_span: usize,
    off_page: OffPage,
}

/// The whole values of the fields that go on off the page.
type OffPage = Vec<(usize, Result<Vec<u8>>)>;

impl<'t> Row<'t> {
    /// The row of the leaf's record at that position, with its off-page values.
    #[inline]
    pub(crate) fn new<S: Source + ?Sized>(
        space: &Space<S>,
        plan: &'t Plan,
        leaf: &Arc<Leaf>,
        record: usize,
    ) -> Result<Self> {
        let located = &leaf.found.records[record];
        let off_page = if located.has_external { leaf.fetch_off_page(space, plan, record)? } else { Vec::new() };
        Ok(Self { plan, leaf: Arc::clone(leaf), record, first_span: located.spans.start, off_page })
    }
}

impl Leaf {
    pub(super) fn spans_at(&self, position: usize) -> &[Span] {
        self.found.spans_of(&self.found.records[position])
    }

    /// A lost value costs a live row, unless the tablespace is read for whatever it still has.
    #[inline(never)]
    fn fetch_off_page<S: Source + ?Sized>(&self, space: &Space<S>, plan: &Plan, position: usize) -> Result<OffPage> {
        let (record, spans) = (&self.found.records[position], self.spans_at(position));
        let custody = self.custody.get(position).copied().unwrap_or(Custody::Live);
        let reader = OffPageReader::for_record(space, &self.page, plan.transaction_of(&self.page, spans), custody)?;
        let fetch = |&field: &usize| match reader.whole_value(&self.page, spans[field]).map(Cow::into_owned) {
            Err(error) if space.salvage.is_none() && custody == Custody::Live => {
                Err(self.context(record, &plan.fields[field].column, error))
            }
            value => Ok((field, value)),
        };
        plan.shown.iter().filter(|&&field| spans[field].state == State::External).map(fetch).collect()
    }

    fn context(&self, record: &Located, column: &Column, error: Error) -> Error {
        column.context(error).on_page(self.number).at_byte(record.origin.into())
    }
}

impl Row<'_> {
    /// The values, in the order of the table's or index's `columns`.
    pub fn values(&self) -> impl ExactSizeIterator<Item = Result<Value<'_>>> {
        (0..self.plan.shown.len()).map(|column| self.value(column))
    }

    /// The value of the column at that position.
    #[inline]
    pub fn value(&self, column: usize) -> Result<Value<'_>> {
        let Some(&field) = self.plan.shown.get(column) else {
            return Err(Error::usage(format_args!("there is no column {column}")));
        };
        let (span, column) = (self.leaf.found.spans[self.first_span + field], &self.plan.fields[field].column);
        match span.state {
            State::Stored => {
                column.kind.decode_into(&self.leaf.page[span.range()], AsValue(|error| self.context(column, error)))
            }
            State::Null => Ok(Value::Null),
            state => self.value_elsewhere(field, state).map_err(|error| self.context(column, error)),
        }
    }

    /// The value of a field that the record does not hold whole, or at all.
    fn value_elsewhere(&self, field: usize, state: State) -> Result<Value<'_>> {
        let column = &self.plan.fields[field].column;
        match (state, &column.history.fallback) {
            (State::External, _) => column.kind.decode(self.whole(field)?),
            (_, Fallback::Null) => Ok(Value::Null),
            (_, Fallback::Value(stored)) => column.kind.decode(stored),
            (_, Fallback::Unknown) => {
                Err(Error::new(ErrorKind::Mismatch, "the record lacks it, and its default is unknown"))
            }
        }
    }

    #[inline(always)] // It runs for each row, and a call would slow `rows`.
    fn write_field(
        &self,
        position: usize,
        (page, span, column): (&[u8], Span, &Column),
        format: &impl Spelling,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        match span.state {
            State::Stored => {
                let written = column.kind.decode_into(&page[span.range()], Formatted(format, out));
                written.map_err(|error| self.context(column, error))
            }
            State::Null => format.write(&Value::Null, out),
            State::External | State::Absent => self.write_whole_value(position, format, out),
        }
    }

    #[inline(never)]
    fn write_whole_value(&self, position: usize, format: &impl Spelling, out: &mut Vec<u8>) -> Result<()> {
        format.write(&self.value(position)?, out)
    }

    /// The whole value of a field that goes on off the page.
    pub(super) fn whole(&self, field: usize) -> Result<&[u8]> {
        let fetched = self.off_page.iter().find(|(fetched_field, _)| *fetched_field == field);
        fetched.map_or(Ok(&[]), |(_, value)| value.as_deref().map_err(Error::clone))
    }

    /// The value of the column of that name, in any letter case. [`AnyRow::get`] takes a position too.
    pub fn get(&self, column: &str) -> Result<Value<'_>> {
        let position =
            self.plan.shown.iter().position(|&field| self.plan.fields[field].column.name.eq_ignore_ascii_case(column));
        self.value(position.ok_or_else(|| Error::usage(format_args!("there is no column {column:?}")))?)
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
        self.located().origin
    }

    /// Whether its record carries the delete mark. A [deleted](super::Index::deleted) row without it is a copy that a
    /// page split or an update left behind, so its values may be older than those that the row had last.
    pub fn is_delete_marked(&self) -> bool {
        self.located().header.info().deleted()
    }

    fn located(&self) -> &Located {
        &self.leaf.found.records[self.record]
    }

    /// Whether its first off-page value keeps a prefix in the record, if it has one.
    pub(super) fn keeps_prefix(&self) -> Option<bool> {
        let &(field, _) = self.off_page.first()?;
        Some(!self.leaf.found.spans[self.first_span + field].split(&self.leaf.page).0.is_empty())
    }

    /// The start of its values, for a message, if they can be decoded.
    pub(crate) fn preview(&self) -> Option<String> {
        const LONGEST: usize = 70;
        let values: Vec<String> = self.to_vec().ok()?.iter().map(ToString::to_string).collect();
        Some(values.join(", ").escape_debug().take(LONGEST).collect())
    }

    #[cold]
    pub(super) fn context(&self, column: &Column, error: Error) -> Error {
        self.leaf.context(self.located(), column, error)
    }
}

impl AnyRow for Row<'_> {
    fn column_count(&self) -> usize {
        self.plan.shown.len()
    }

    fn column_name(&self, position: usize) -> Option<&str> {
        self.plan.shown.get(position).map(|&field| self.plan.fields[field].column.name.as_str())
    }

    fn value_at(&self, position: usize) -> Result<Value<'_>> {
        self.value(position)
    }

    fn write_value(&self, position: usize, format: &impl Spelling, out: &mut Vec<u8>) -> Result<()> {
        let Some(&field) = self.plan.shown.get(position) else { return self.write_whole_value(position, format, out) };
        let (span, column) = (self.leaf.found.spans[self.first_span + field], &self.plan.fields[field].column);
        self.write_field(position, (&self.leaf.page, span, column), format, out)
    }

    #[inline(always)] // It runs for each row, and a call would slow `rows`.
    fn write_values(
        &self,
        format: &impl Spelling,
        out: &mut Vec<u8>,
        mut before: impl FnMut(usize, &mut Vec<u8>),
    ) -> Result<()> {
        let (page, fields) = (&self.leaf.page[..], &self.plan.fields[..]);
        let spans = &self.leaf.found.spans[self.first_span..];
        for (position, &field) in self.plan.shown.iter().enumerate() {
            before(position, out);
            self.write_field(position, (page, spans[field], &fields[field].column), format, out)?;
        }
        Ok(())
    }

    #[inline]
    fn write_sql(&self, position: usize, out: &mut Vec<u8>) -> Result<()> {
        self.literal(position, out)
    }
}

impl fmt::Debug for Row<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut map = f.debug_map();
        for (&field, value) in self.plan.shown.iter().zip(self.values()) {
            let name = &self.plan.fields[field].column.name;
            match value {
                Ok(value) => map.entry(name, &value),
                Err(error) => map.entry(name, &error),
            };
        }
        map.finish()
    }
}

//! From a row's values to its record. This part of building needs no order, so threads can share it.

use std::sync::{Arc, LazyLock};

use super::fit::{Fitted, Room};
use super::order::SortOrder;
use super::secondary::{Entry, EntryEncoder};
use super::{BuildOptions, Engine};
use crate::innodb::layout::{Content, RollPointer};
use crate::innodb::schema::{Column, RowFormat, Schema};
use crate::innodb::table::{Dialect, Plan, Role};
use crate::innodb::types::{ColumnType, LabelIndex};
use crate::{Bytes, DateTime, Describe, Error, Result, Value};

/// Turns rows into records for a [`Builder`](super::Builder), on any thread.
#[derive(Clone, Debug)]
pub struct Encoder {
    pub(crate) plan: Plan,
    pub(crate) room: Room,
    /// The order of the clustered key.
    pub(super) order: SortOrder,
    pub(super) secondary: Vec<EntryEncoder>,
    /// For each field, the position of its value in a row.
    sources: Vec<Option<usize>>,
    /// The position of the `AUTO_INCREMENT` column in a row.
    pub(super) counter: Option<usize>,
    /// The positions of the columns whose dates need not be days of the calendar.
    dates: Vec<usize>,
    /// For each field that is an ENUM or SET, its labels.
    labels: Arc<[Option<LabelIndex>]>,
}

/// A row that is ready for [`Builder::push_encoded`](super::Builder::push_encoded).
#[derive(Clone, Debug)]
pub struct EncodedRow {
    pub(super) clustered: Fitted,
    /// Its entry in each secondary index.
    pub(super) entries: Vec<Entry>,
    pub(super) auto_increment: u64,
}

/// The roll pointer of a row that every transaction may see.
pub(crate) static NO_EARLIER_VERSION: LazyLock<Bytes> = LazyLock::new(|| {
    RollPointer::new().with_insert(true).explain().map(|explained| explained.bytes.into()).unwrap_or_default()
});

impl Encoder {
    /// `table` has only indexes that can be written, in the order in which the server makes them.
    pub(super) fn new(table: &Schema, options: &BuildOptions) -> Self {
        let style = table.row_format.style();
        let engine = Dialect::new(table, style, options.engine == Some(Engine::MySql));
        let plan = Plan::clustered(table, engine);
        let source = |role| plan.shown.iter().position(|&shown| plan.fields[shown].role == role);
        let entry_encoder = |(index, secondary)| EntryEncoder::new(index, secondary, &plan, options.engine);
        Self {
            room: Room::new(style, table.row_format == RowFormat::Dynamic, options.page_size),
            order: SortOrder::new(&plan.fields[..plan.format.key_fields], options.engine),
            secondary: table.secondary_indexes().zip(plan.secondary(table, engine)).map(entry_encoder).collect(),
            sources: plan.fields.iter().map(|field| source(field.role)).collect(),
            counter: table.stored_columns().position(|column| column.auto_increment),
            dates: (0..).zip(table.stored_columns()).filter(|(_, column)| has_date(column)).map(|(at, _)| at).collect(),
            labels: plan
                .fields
                .iter()
                .map(|field| LabelIndex::new(&field.column.kind, field.column.collation))
                .collect(),
            plan,
        }
    }

    pub(super) fn index_count(&self) -> usize {
        1 + self.secondary.len()
    }

    /// The columns that each row must have, in order: the user's stored ones.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = &Column> {
        self.plan.shown.iter().map(|&field| &self.plan.fields[field].column)
    }

    /// The position of the row's first date that is no day of the calendar, such as February 30.
    ///
    /// It is encoded all the same, as a server does under `ALLOW_INVALID_DATES`, but is more likely a mistake.
    pub fn impossible_date(&self, row: &[Value<'_>]) -> Option<usize> {
        self.dates.iter().copied().find(|&position| row.get(position).is_some_and(is_off_the_calendar))
    }

    /// Encodes a row. A value that does not fit is an error that names its column.
    pub fn encode(&self, row: &[Value<'_>]) -> Result<EncodedRow> {
        if row.len() != self.plan.shown.len() {
            return Err(Error::value(format_args!("expected {} values, found {}", self.plan.shown.len(), row.len())));
        }
        let (mut contents, mut scratch) = (Vec::with_capacity(self.sources.len()), Vec::with_capacity(256));
        for ((field, source), labels) in self.plan.fields.iter().zip(&self.sources).zip(&*self.labels) {
            let data = match source.map_or(&Value::Integer(0), |source| &row[source]) {
                _ if field.role == Role::RollPointer => Some(NO_EARLIER_VERSION.clone()),
                Value::Null if field.column.nullable => None,
                Value::Null => return Err(field.column.context(Error::value("expected a value, found NULL"))),
                value => {
                    scratch.clear();
                    match labels {
                        Some(labels) => {
                            labels.encode(value, &mut scratch).map_err(|error| field.column.context(error))?
                        }
                        None => field.encode(self.room.style, value, &mut scratch)?,
                    }
                    field.column.verify_range(value).map_err(|error| field.column.context(error))?;
                    Some(if scratch.len() > LONG_VALUE { taken(&mut scratch) } else { scratch[..].into() })
                }
            };
            contents.push(Content { data, external: None });
        }
        let entries = self.secondary.iter().map(|index| index.encode(&contents, self.room, &mut scratch));
        let entries = entries.collect::<Result<_>>()?;

        let context = |field: usize, error| self.plan.fields[field].column.context(error);
        let clustered = self.room.fit(&self.plan.format, contents.into_iter(), context)?;
        let counted = self.counter.and_then(|column| row[column].to_integer(0..=u64::MAX.into()).ok());
        Ok(EncodedRow { clustered, entries, auto_increment: counted.unwrap_or(0) as u64 })
    }
}

/// A value of more bytes than this is not copied out of the scratch buffer, but takes it along.
const LONG_VALUE: usize = 64 << 10;

fn taken(scratch: &mut Vec<u8>) -> Bytes {
    scratch.shrink_to_fit();
    std::mem::take(scratch).into()
}

fn has_date(column: &Column) -> bool {
    matches!(column.kind, ColumnType::Date | ColumnType::DateTime(_) | ColumnType::OldDateTime(_))
}

/// A date with a zero month or day is not meant.
fn is_off_the_calendar(value: &Value<'_>) -> bool {
    let is_early =
        |text: &&str| matches!(text.as_bytes(), [_, _, _, _, b'-', _, _, b'-', day @ ..] if day < &b"29"[..]);
    let moment = value.as_str().filter(|text| !is_early(text)).and_then(|text| text.parse::<DateTime>().ok());
    moment.is_some_and(|DateTime { date, .. }| date.month > 0 && date.day > 0 && date.unix_days().is_none())
}

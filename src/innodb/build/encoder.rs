//! From a row's values to its record. This part of building needs no order, so threads can share it.

use std::sync::LazyLock;

use crate::describe::size;
use crate::innodb::layout::{Content, ExternalRef, Field, IndexPage, InstantMark, Record, RollPointer, Style};
use crate::innodb::read::{Column, Engine, IndexKind, Plan, Role, RowFormat, Schema, Storage};
use crate::{Bytes, Describe, Error, Result, Value};

/// Turns rows into records for a [`Builder`](super::Builder), on any thread.
#[derive(Clone, Debug)]
pub struct Encoder {
    pub(crate) plan: Plan,
    pub(crate) style: Style,
    /// The defaults of the fields beyond the core ones, in a table with instant columns.
    pub(crate) defaults: Vec<Option<Bytes>>,
    /// For each field, the place of its value in a row.
    sources: Vec<Option<usize>>,
    /// The place of the `AUTO_INCREMENT` column in a row.
    counter: Option<usize>,
    /// How much of an off-page value stays in its record.
    local_prefix: usize,
    /// The size that a record must stay under, so that two fit on a page.
    limit: usize,
}

/// A row that is ready for [`Builder::push_encoded`](super::Builder::push_encoded).
#[derive(Clone, Debug)]
pub struct EncodedRow {
    pub(super) record: Record,
    /// The fields that go on off the page, and what of them goes there.
    pub(super) off_page: Vec<(usize, Bytes)>,
    pub(super) auto_increment: u64,
}

/// The roll pointer of a row that every transaction may see.
pub(crate) static NO_EARLIER_VERSION: LazyLock<Bytes> = LazyLock::new(|| {
    RollPointer::new().with_insert(true).explain().map(|explained| explained.bytes.into()).unwrap_or_default()
});

impl Encoder {
    pub(super) fn new(schema: &Schema, page_size: usize) -> Self {
        /// Lengths and end offsets have 14 bits.
        const LIMIT_OF_OFFSETS: usize = (1 << 14) - 1;

        // A fresh table has no past, and no full-text index to keep a document id for.
        let mut schema = schema.clone();
        schema.indexes.retain(|index| index.kind != IndexKind::FullText);
        for column in &mut schema.columns {
            column.history = Default::default();
            column.storage = if column.storage == Storage::Stored { Storage::Stored } else { Storage::Virtual };
        }
        let style = schema.row_format.style();
        let plan = Plan::clustered(&schema, Engine::new(&schema, style, false));
        let source = |role| plan.shown.iter().position(|&shown| plan.fields[shown].role == role);
        Self {
            sources: plan.fields.iter().map(|field| source(field.role)).collect(),
            counter: schema.stored_columns().position(|column| column.auto_increment),
            local_prefix: if schema.row_format == RowFormat::Dynamic { 0 } else { 768 },
            limit: (IndexPage::capacity(style, page_size, 0) / 2).min(LIMIT_OF_OFFSETS),
            defaults: Vec::new(),
            plan,
            style,
        }
    }

    /// The columns that each row must have, in order: the user's stored ones.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = &Column> {
        self.plan.shown.iter().map(|&field| &self.plan.fields[field].column)
    }

    /// Encodes a row. A value that does not fit is an error that names its column.
    pub fn encode(&self, row: &[Value<'_>]) -> Result<EncodedRow> {
        if row.len() != self.plan.shown.len() {
            return Err(Error::value(format_args!("expected {} values, found {}", self.plan.shown.len(), row.len())));
        }
        let (mut contents, mut scratch) = (Vec::with_capacity(self.sources.len()), Vec::with_capacity(256));
        for (field, source) in self.plan.fields.iter().zip(&self.sources) {
            let data = match source.map_or(&Value::Integer(0), |source| &row[source]) {
                _ if field.role == Role::RollPointer => Some(NO_EARLIER_VERSION.clone()),
                Value::Null if field.column.nullable => None,
                Value::Null => return Err(field.column.blame(Error::value("expected a value, found NULL"))),
                value => {
                    scratch.clear();
                    field.encode(self.style, value, &mut scratch)?;
                    field.column.verify_range(value).map_err(|error| field.column.blame(error))?;
                    Some(scratch[..].into())
                }
            };
            contents.push(Content { data, external: None });
        }
        // MariaDB leaves out the last fields while they hold their defaults.
        for default in self.defaults.iter().rev() {
            if contents.pop_if(|last| last.data == *default).is_none() {
                break;
            }
        }
        let counted = self.counter.and_then(|column| row[column].to_integer(0..=u64::MAX.into()).ok());
        Ok(EncodedRow { auto_increment: counted.unwrap_or(0) as u64, ..self.fitted(contents)? })
    }

    /// Makes the record, and moves its longest values off the page until it is under the limit.
    pub(crate) fn fitted(&self, contents: Vec<Content>) -> Result<EncodedRow> {
        let format = &self.plan.format;
        let added = contents.len() - format.core_fields;
        let mark = (added > 0).then(|| InstantMark::added_fields(added as u16)).transpose()?;
        let compose = |contents: Vec<Content>| Record::compose(self.style, format, mark, None, contents.into_iter());
        let (mut record, mut off_page) = (compose(contents)?, Vec::new());

        while record.extra_size() + record.data_size() >= self.limit {
            let least = (self.local_prefix + size::<ExternalRef>()).max(2 * size::<ExternalRef>());
            let movable = |&(index, field): &(usize, &Field)| {
                let may_move = index >= format.key_fields && format.fields[index].width.is_long();
                may_move && field.external.is_none() && field.data.len() > least
            };
            let longest = record.fields.iter().enumerate().filter(movable).max_by_key(|(_, field)| field.data.len());
            let index = longest.ok_or_else(|| self.too_large(&record))?.0;
            let mut contents: Vec<Content> = record.fields.into_iter().map(Content::from).collect();
            let whole = contents[index].data.take().unwrap_or_default();
            let (prefix, rest) = whole.split_at(self.local_prefix);
            contents[index] = Content { data: Some(prefix.into()), external: Some(ExternalRef::default()) };
            off_page.push((index, rest.into()));
            record = compose(contents)?;
        }
        Ok(EncodedRow { record, off_page, auto_increment: 0 })
    }

    fn too_large(&self, record: &Record) -> Error {
        let longest = (0..record.fields.len()).max_by_key(|&index| record.fields[index].size()).unwrap_or(0);
        let (limit, size) = (self.limit, record.extra_size() + record.data_size());
        let message = format_args!("the record is too large for its page: expected under {limit} bytes, found {size}");
        self.plan.fields[longest].column.blame(Error::value(message))
    }
}

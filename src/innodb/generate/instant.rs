//! Gives a table a past of instant `ALTER TABLE`s, in one of the three schemes.

use std::io::{Seek, Write};

use arbitrary::{Result, Unstructured};

use super::{refused, values};
use crate::fuzz::one_in;
use crate::innodb::build::{Builder, EncodedRow, Encoder, NO_EARLIER_VERSION};
use crate::innodb::layout::{Content, InstantMark, RowVersion, Width};
use crate::innodb::schema::{Fallback, IndexDefinition, Placement, Schema, Storage};
use crate::innodb::table::{FieldPlan, Role};
use crate::{Bytes, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scheme {
    Plain,
    MariaDb,
    /// MySQL 8.0.12 to 8.0.28.
    FieldCounts,
    /// MySQL since 8.0.29.
    RowVersions,
}

pub(super) const NEWEST_VERSION: u8 = 3;

/// What was done to a table.
pub(super) struct Past {
    scheme: Scheme,
    /// How many of the last columns were added, in a scheme that counts fields.
    added: usize,
    /// For each column, what it holds in the rows that are older than it.
    defaults: Vec<Value<'static>>,
}

impl Past {
    /// Notes the changes in `schema`. A dropped column stays a stored one until [`conceal`](Self::conceal), so that
    /// rows are drawn with a value for it.
    pub(super) fn draw(scheme: Scheme, schema: &mut Schema, u: &mut Unstructured<'_>) -> Result<Self> {
        let count = schema.columns.len();
        let is_in = |index: &IndexDefinition, column| index.parts.iter().any(|part| part.column == column);
        let is_key = |column| column == 0 || schema.clustered_index().is_some_and(|index| is_in(index, column));
        let changeable = (0..count).rev().take_while(|&column| !is_key(column)).count();
        let droppable =
            (1..count).rev().take_while(|&column| !schema.indexes.iter().any(|index| is_in(index, column))).count();

        let scheme = if changeable == 0 { Scheme::Plain } else { scheme };
        let mut past = Self { scheme, added: 0, defaults: vec![Value::Null; count] };
        match scheme {
            Scheme::Plain => return Ok(past),
            Scheme::RowVersions => draw_versions(schema, changeable, u.int_in_range(0..=droppable.min(3))?, u)?,
            Scheme::MariaDb | Scheme::FieldCounts => past.added = u.int_in_range(1..=changeable)?,
        }
        if scheme == Scheme::FieldCounts {
            schema.dictionary.placements =
                vec![Placement { core_columns: Some(count - past.added), ..Placement::default() }];
        }
        for (ordinal, column) in schema.columns.iter_mut().enumerate() {
            if ordinal >= count - past.added || column.history.added_in > 0 {
                past.defaults[ordinal] = values::draw(column, None, u)?;
                column.history.fallback = match &past.defaults[ordinal] {
                    Value::Null => Fallback::Null,
                    value => {
                        let mut stored = Vec::new();
                        column.kind.encode_in(schema.row_format.style(), value, &mut stored).map_err(refused)?;
                        Fallback::Value(stored.into())
                    }
                };
            }
        }
        Ok(past)
    }

    /// Prepares a builder that has no row yet.
    pub(super) fn begin<W: Write + Seek>(&self, builder: &mut Builder<W>) -> crate::Result<()> {
        let Builder { encoder: Encoder { plan, room, .. }, tree, space, .. } = builder;
        if self.added > 0 {
            plan.format = plan.format.clone().with_core_fields(plan.fields.len() - self.added);
            tree.format = plan.format.clone();
        }
        if self.scheme != Scheme::MariaDb {
            return Ok(());
        }
        // MariaDB's metadata record has the defaults, and blanks in the core fields.
        let content = |(field, format): (&FieldPlan, &crate::innodb::layout::FieldFormat)| {
            let data = match (&field.column.history.fallback, format.width) {
                (Fallback::Value(stored), _) => Some(stored.clone()),
                _ if field.role == Role::RollPointer => Some(NO_EARLIER_VERSION.clone()),
                _ if format.nullable => None,
                (_, Width::Fixed(size)) => Some(Bytes::zeros(size.into())),
                _ => Some(Bytes::default()),
            };
            Content { data, external: None }
        };
        let (mark, contents) =
            (InstantMark::added_fields(self.added as u16)?, plan.fields.iter().zip(&plan.format.fields).map(content));
        let mut metadata =
            tree.write_off_page(space, room.fit(&plan.format, Some(mark), contents, |_, error| error)?)?;
        metadata.header.set_info(metadata.header.info().with_minimum(true));
        tree.push(space, metadata.borrowed())
    }

    /// Encodes `row` as written at some time in the past. The columns that were added since get their defaults.
    pub(super) fn encode(
        &self,
        encoder: &Encoder,
        row: &mut [Value<'static>],
        u: &mut Unstructured<'_>,
    ) -> Result<EncodedRow> {
        let (plan, core) = (&encoder.plan, encoder.plan.format.core_fields);
        let (mut count, mut version) = (plan.fields.len(), 0);
        let mark = match self.scheme {
            Scheme::Plain => None,
            Scheme::RowVersions => {
                let newest = plan.format.fields.iter().map(|field| field.dropped_in.unwrap_or(field.added_in)).max();
                version = u.int_in_range(0..=newest.unwrap_or(0))?;
                (version > 0).then_some(Ok(InstantMark::RowVersion(RowVersion(version))))
            }
            scheme => {
                count = if one_in(u, 3)? { core } else { u.int_in_range(core..=count)? };
                (count > core).then(|| match scheme {
                    Scheme::MariaDb => InstantMark::added_fields((count - core) as u16),
                    _ => InstantMark::field_count(count as u16),
                })
            }
        };
        let is_stored = |field: usize| {
            let format = plan.format.fields[field];
            field < count && format.added_in <= version && format.dropped_in.is_none_or(|dropped| dropped > version)
        };
        for (field, column) in encoder.sources.iter().enumerate() {
            if let Some(column) = column.filter(|_| field >= count || plan.format.fields[field].added_in > version) {
                row[column] = self.defaults[column].clone();
            }
        }
        mark.transpose().and_then(|mark| encoder.encode_marked(row, mark, is_stored)).map_err(refused)
    }

    /// Leaves the table and its rows as a reader finds them.
    pub(super) fn conceal(&self, schema: &mut Schema, rows: &mut [Vec<Value<'static>>]) {
        for column in &mut schema.columns {
            if column.history.dropped_in.is_some() {
                column.storage = Storage::Hidden;
            }
            // MariaDB's file tells all by itself.
            if self.scheme == Scheme::MariaDb {
                column.history = Default::default();
            }
        }
        let shown = schema.stored_columns().count();
        rows.iter_mut().for_each(|row| row.truncate(shown));
    }
}

/// Any of the last `changeable` columns may have been added, and the last `dropped` are gone.
fn draw_versions(schema: &mut Schema, changeable: usize, dropped: usize, u: &mut Unstructured<'_>) -> Result<()> {
    let (count, mut stored_order) = (schema.columns.len(), Vec::new());
    for (ordinal, column) in schema.columns.iter_mut().enumerate() {
        let (history, is_dropped) = (&mut column.history, ordinal >= count - dropped);
        let is_only_change = ordinal + 1 == count && !is_dropped;
        if ordinal >= count - changeable && (is_only_change || one_in(u, 2)?) {
            history.added_in = u.int_in_range(1..=NEWEST_VERSION - u8::from(is_dropped))?;
        }
        history.dropped_in = is_dropped.then(|| u.int_in_range(history.added_in + 1..=NEWEST_VERSION)).transpose()?;
        // A dropped column is listed last, wherever it stood.
        stored_order.push((history.added_in, if is_dropped { u.int_in_range(0..=ordinal)? } else { ordinal }, ordinal));
    }
    stored_order.sort_unstable();
    for (position, (.., ordinal)) in (0..).zip(stored_order) {
        schema.columns[ordinal].history.position = Some(position);
    }
    Ok(())
}

//! What instant `ALTER TABLE`s leave in a schema and in records, in each of the three schemes.

use crate::innodb::build::NO_EARLIER_VERSION;
use crate::innodb::generate::description::{Description, Scheme};
use crate::innodb::layout::{Content, FieldFormat, InstantMark, RowVersion, Width};
use crate::innodb::schema::{Fallback, Placement, Schema, Storage};
use crate::innodb::table::{FieldPlan, Plan, Role};
use crate::{Bytes, Result};

impl Description {
    /// How many instant changes the table has seen.
    pub(in crate::innodb::generate) fn newest_version(&self) -> u8 {
        self.columns
            .iter()
            .map(|column| column.altered.dropped_in.unwrap_or(column.altered.added_in))
            .max()
            .unwrap_or(0)
    }

    /// How many columns the first `version` changes added, in a scheme that counts fields.
    pub(super) fn added_by(&self, version: u8) -> usize {
        let added = self.columns.iter().filter(|column| (1..=version).contains(&column.altered.added_in));
        if self.scheme == Scheme::RowVersions { 0 } else { added.count() }
    }

    pub(super) fn has_metadata_record(&self) -> bool {
        self.scheme == Scheme::MariaDb && self.newest_version() > 0
    }

    /// Notes the changes in `schema`. A dropped column stays a stored one until [`conceal`](Self::conceal).
    pub(super) fn note_alterations(&self, schema: &mut Schema) -> Result<()> {
        if self.newest_version() == 0 {
            return Ok(());
        }
        let mut stored_order = Vec::new();
        for (ordinal, (declared, column)) in self.columns.iter().zip(&mut schema.columns).enumerate() {
            let altered = &declared.altered;
            if altered.added_in > 0 {
                let stored = altered.default.stored(column, self.row_format.style(), &mut Vec::new())?;
                column.history.fallback = stored.map_or(Fallback::Null, Fallback::Value);
            }
            if self.scheme == Scheme::RowVersions {
                (column.history.added_in, column.history.dropped_in) = (altered.added_in, altered.dropped_in);
                stored_order.push((
                    altered.added_in,
                    altered.dropped_in.map_or(ordinal, |_| altered.stood_at),
                    ordinal,
                ));
            }
        }
        stored_order.sort_unstable();
        for (position, (.., ordinal)) in (0..).zip(stored_order) {
            schema.columns[ordinal].history.position = Some(position);
        }
        if self.scheme == Scheme::FieldCounts {
            let core_columns = Some(schema.stored_columns().count() - self.added_by(u8::MAX));
            schema.dictionary.placements = vec![Placement { core_columns, ..Placement::default() }];
        }
        Ok(())
    }

    /// The mark of a record that was written after `version` changes.
    pub(super) fn mark(&self, version: u8, core_fields: usize) -> Result<Option<InstantMark>> {
        Ok(match (self.scheme, self.added_by(version)) {
            (Scheme::RowVersions, _) => (version > 0).then_some(InstantMark::RowVersion(RowVersion(version))),
            (_, 0) => None,
            (Scheme::MariaDb, added) => Some(InstantMark::added_fields(added as u16)?),
            (_, added) => Some(InstantMark::field_count((core_fields + added) as u16)?),
        })
    }

    /// Leaves the table as a reader finds it.
    pub(super) fn conceal(&self, schema: &mut Schema) {
        for column in &mut schema.columns {
            if column.history.dropped_in.is_some() {
                column.storage = Storage::Hidden;
            }
            // MariaDB's file tells all by itself.
            if self.scheme == Scheme::MariaDb {
                column.history = Default::default();
            }
        }
    }
}

/// MariaDB's metadata record has the defaults, and blanks in the core fields.
pub(super) fn metadata(plan: &Plan) -> impl Iterator<Item = Content> {
    plan.fields.iter().zip(&plan.format.fields).map(|(field, format): (&FieldPlan, &FieldFormat)| {
        let data = match (&field.column.history.fallback, format.width) {
            (Fallback::Value(stored), _) => Some(stored.clone()),
            _ if field.role == Role::RollPointer => Some(NO_EARLIER_VERSION.clone()),
            _ if format.nullable => None,
            (_, Width::Fixed(size)) => Some(Bytes::zeros(size.into())),
            _ => Some(Bytes::default()),
        };
        Content { data, external: None }
    })
}

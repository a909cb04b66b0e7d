//! The statement from a [`Schema`], which has only what decides storage.

use std::fmt;

use super::TableDefinition;
use super::clause::{labelled_type, word};
use super::column::{ColumnDefinition, MySqlAttributes};
use super::key::{KeyDefinition, key_part};
use crate::innodb::schema::{Column, IndexDefinition, IndexKind, KeyPart, Schema, Storage, quoted};
use crate::innodb::types::{Collation, ColumnType};

/// Only what decides storage is written: no defaults or expressions, and so no virtual columns.
///
/// Of collations, only the binary ones are written, since the others differ from server to server. The alternate form,
/// `{:#}`, has them all, and `UNSIGNED` on numbers with a fraction.
impl fmt::Display for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_written = |column: &&Column| column.storage == Storage::Stored || column.remarks.expression.is_some();
        let columns =
            self.columns.iter().filter(is_written).map(|column| column_definition(column, f.alternate()).to_string());
        let keys = self.indexes.iter().filter_map(|index| Some(key_definition(self, index)?.to_string()));
        let edges = self.stored_columns().filter(|column| column.remarks.period.is_some());
        let edges: Vec<String> = edges.map(|column| quoted(&column.name)).collect();
        let period = (!edges.is_empty()).then(|| format!("PERIOD FOR SYSTEM_TIME ({})", edges.join(", ")));

        let mut table = TableDefinition::of(self);
        table.definitions.extend(columns.chain(keys).chain(period));
        table.options.push(format!("ROW_FORMAT={}", self.row_format));
        table.options.extend(word(self.is_versioned(), "WITH SYSTEM VERSIONING"));
        table.fmt(f)
    }
}

/// `None` for an index that needs a column which is not written.
fn key_definition<'a>(schema: &Schema, index: &'a IndexDefinition) -> Option<KeyDefinition<'a>> {
    let part = |&part: &KeyPart| {
        schema
            .columns
            .get(part.column)
            .filter(|column| column.storage == Storage::Stored)
            .map(|column| key_part(column, part))
    };
    let implied = schema.row_end().filter(|&end| schema.columns[end].storage == Storage::Hidden);
    let parts = index.parts.iter().filter(|part| Some(part.column) != implied).map(part).collect::<Option<_>>()?;
    let algorithm = (index.kind == IndexKind::Hashed).then_some("HASH");
    (index.kind != IndexKind::Other).then_some(KeyDefinition { algorithm, ..KeyDefinition::new(index, parts) })
}

fn column_definition(column: &Column, in_full: bool) -> ColumnDefinition<'_> {
    let kind = match (&column.kind, &column.stored_labels) {
        (_, Some(stored)) if let Some(labelled) = labelled_type(&column.kind, stored.charset, &stored.labels) => {
            labelled
        }
        (ColumnType::Geometry, _) => column.shape().to_owned(),
        (kind, _) if column.remarks.unsigned && in_full => format!("{} unsigned", kind.without_charset()),
        (kind, _) => kind.without_charset(),
    };
    let is_wanted = |collation: &Collation| match column.kind.charset() {
        _ if collation.charset().is_binary() => false,
        Some(charset) => {
            charset == collation.charset() && (in_full || column.remarks.names_collation || collation.is_binary())
        }
        None => in_full,
    };
    // As text, labels of bytes would lose their trailing spaces and be compared without case.
    let of_bytes = column.collation.map(Collation::charset).filter(|charset| in_full && charset.is_binary());
    let of_labels = column.stored_labels.as_ref().map(|stored| stored.charset).or(of_bytes);
    let charset = column.kind.displayed_charset().map(|charset| of_labels.unwrap_or(charset));
    let collation = column.collation.filter(is_wanted).filter(|_| charset.is_some());
    let name = |collation: Collation| match column.remarks.for_mariadb {
        true => collation.name_in_mariadb(),
        false => collation.to_string(),
    };
    ColumnDefinition {
        charset: collation.map(Collation::charset).or(charset),
        collation: collation.map(name),
        expression: column.remarks.expression.map(str::to_owned),
        says_null: column.remarks.period.is_none() && column.remarks.expression.is_none(),
        mysql: MySqlAttributes { srid: column.remarks.srid, ..MySqlAttributes::default() },
        ..ColumnDefinition::new(column, kind)
    }
}

//! A schema as `CREATE TABLE`.

use std::fmt;

use super::versioning::PeriodEdge;
use super::{Column, IndexDefinition, IndexKind, KeyPart, RowFormat, Schema, Storage, quoted};
use crate::innodb::types::{Collation, ColumnType};

impl fmt::Display for RowFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_uppercase())
    }
}

/// Only what decides storage is written: no defaults or expressions, and so no virtual columns.
///
/// Of collations, only the binary ones are written, since the others differ from server to server. The alternate form,
/// `{:#}`, has them all, and `UNSIGNED` on numbers with a fraction.
impl fmt::Display for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let columns = self.stored_columns().map(|column| column.definition(f.alternate()));
        let edges = self.stored_columns().filter(|column| column.remarks.period.is_some());
        let edges: Vec<String> = edges.map(|column| quoted(&column.name)).collect();
        let period = (!edges.is_empty()).then(|| format!("PERIOD FOR SYSTEM_TIME ({})", edges.join(", ")));
        let keys = self.indexes.iter().filter_map(|index| self.key_definition(index));
        let definitions = columns.chain(keys).chain(period).collect::<Vec<_>>().join(",\n  ");

        write!(f, "CREATE TABLE {} (\n  {definitions}\n) ENGINE=InnoDB", quoted(&self.name))?;
        self.auto_increment.map_or(Ok(()), |next| write!(f, " AUTO_INCREMENT={next}"))?;
        let versioning = if self.is_versioned() { " WITH SYSTEM VERSIONING" } else { "" };
        write!(f, " ROW_FORMAT={}{versioning};", self.row_format)
    }
}

impl Schema {
    /// `None` for an index that needs a column which is not written.
    fn key_definition(&self, index: &IndexDefinition) -> Option<String> {
        let name = match index.kind {
            IndexKind::Primary => "PRIMARY KEY".to_owned(),
            IndexKind::Unique | IndexKind::Hashed => format!("UNIQUE KEY {}", quoted(&index.name)),
            IndexKind::Plain => format!("KEY {}", quoted(&index.name)),
            IndexKind::FullText => format!("FULLTEXT KEY {}", quoted(&index.name)),
            IndexKind::Other => return None,
        };
        let part = |part: &KeyPart| {
            let column = self.columns.get(part.column).filter(|column| column.storage == Storage::Stored)?;
            let prefix = part.prefix.map(|prefix| format!("({prefix})")).unwrap_or_default();
            Some(format!("{}{prefix}{}", quoted(&column.name), if part.descending { " DESC" } else { "" }))
        };
        let implied = self.row_end().filter(|&end| self.columns[end].storage == Storage::Hidden);
        let parts: Option<Vec<_>> = index.parts.iter().filter(|part| Some(part.column) != implied).map(part).collect();
        let hashed = if index.kind == IndexKind::Hashed { " USING HASH" } else { "" };
        Some(format!("{name} ({}){hashed}", parts?.join(",")))
    }
}

impl Column {
    fn definition(&self, in_full: bool) -> String {
        let is_wanted = |own: &Collation| {
            !own.charset().is_binary()
                && self
                    .kind
                    .charset()
                    .map_or(in_full, |charset| charset == own.charset() && (in_full || own.is_binary()))
        };
        let kind = match self.collation.filter(is_wanted) {
            Some(own) => match self.kind.to_string().rsplit_once(" CHARACTER SET ") {
                Some((kind, _)) => format!("{kind} CHARACTER SET {} COLLATE {own}", own.charset()),
                None => self.kind.to_string(),
            },
            None if self.kind == ColumnType::Geometry => self.shape().to_owned(),
            None if self.remarks.unsigned && in_full => format!("{} unsigned", self.kind),
            None => self.kind.to_string(),
        };
        let attributes = match self.remarks.period {
            Some(PeriodEdge::Start) => "GENERATED ALWAYS AS ROW START",
            Some(PeriodEdge::End) => "GENERATED ALWAYS AS ROW END",
            None if self.nullable => "NULL",
            None => "NOT NULL",
        };
        format!(
            "{} {kind} {attributes}{}",
            quoted(&self.name),
            if self.auto_increment { " AUTO_INCREMENT" } else { "" }
        )
    }
}

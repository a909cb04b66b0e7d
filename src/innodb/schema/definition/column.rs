//! The definition of a column in a statement.

use std::fmt;

use super::clause::{collation_name, comment, joined, word};
use crate::innodb::schema::column::{Column, PeriodEdge, Storage};
use crate::innodb::schema::quoted;
use crate::innodb::types::{Charset, Collation};

/// It displays as the column's line.
pub(super) struct ColumnDefinition<'a> {
    pub(super) column: &'a Column,
    /// Its type, without a character set.
    pub(super) kind: String,
    pub(super) charset: Option<Charset>,
    pub(super) collation: Option<String>,
    /// The expression that generates it.
    pub(super) expression: Option<String>,
    /// Whether it says `NULL` or `NOT NULL`.
    pub(super) says_null: bool,
    pub(super) default: Option<String>,
    pub(super) on_update: Option<String>,
    pub(super) comment: &'a [u8],
    pub(super) mysql: MySqlAttributes,
    pub(super) mariadb: MariaDbAttributes,
}

#[derive(Default)]
pub(super) struct MySqlAttributes {
    pub(super) srid: Option<u32>,
    pub(super) not_secondary: bool,
    pub(super) storage: Option<String>,
    pub(super) engine_attributes: Option<String>,
    pub(super) invisible: bool,
}

#[derive(Default)]
pub(super) struct MariaDbAttributes {
    pub(super) invisible: bool,
    pub(super) unversioned: bool,
    pub(super) engine_options: Option<String>,
    pub(super) check: Option<String>,
}

impl<'a> ColumnDefinition<'a> {
    pub(super) fn new(column: &'a Column, kind: String) -> Self {
        Self {
            column,
            kind,
            charset: None,
            collation: None,
            expression: None,
            says_null: true,
            default: None,
            on_update: None,
            comment: &[],
            mysql: MySqlAttributes::default(),
            mariadb: MariaDbAttributes::default(),
        }
    }

    /// Adds the column's character set and this name of its collation, unless the type's name says that it holds bytes.
    pub(super) fn collated(self, name: Option<String>) -> Self {
        let collation = name.filter(|_| self.column.kind.charset() != Some(Charset::BINARY));
        let charset = self.column.collation.filter(|_| collation.is_some()).map(Collation::charset);
        Self { charset, collation, ..self }
    }

    fn generation(&self) -> Option<String> {
        let source = match (&self.expression, self.column.remarks.period) {
            (Some(expression), _) if self.column.storage == Storage::Virtual => format!("({expression}) VIRTUAL"),
            (Some(expression), _) => format!("({expression}) STORED"),
            (None, Some(PeriodEdge::Start)) => "ROW START".to_owned(),
            (None, Some(PeriodEdge::End)) => "ROW END".to_owned(),
            (None, None) => return None,
        };
        Some(format!("GENERATED ALWAYS AS {source}"))
    }
}

impl fmt::Display for ColumnDefinition<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { column, mysql, mariadb, .. } = self;
        // AUTO_INCREMENT overrides a NULL before it.
        let says_null_last = column.nullable && column.auto_increment;
        f.write_str(&joined([
            Some(quoted(&column.name)),
            Some(self.kind.clone()),
            self.charset.map(|charset| format!("CHARACTER SET {charset}")),
            self.collation.as_ref().map(|name| format!("COLLATE {}", collation_name(name))),
            self.generation(),
            word(self.says_null && !says_null_last, if column.nullable { "NULL" } else { "NOT NULL" }),
            mysql.srid.map(|srid| format!("SRID {srid}")),
            word(mysql.not_secondary, "NOT SECONDARY"),
            mysql.storage.clone(),
            word(mariadb.invisible, "INVISIBLE"),
            self.default.as_ref().map(|default| format!("DEFAULT {default}")),
            word(mariadb.unversioned, "WITHOUT SYSTEM VERSIONING"),
            self.on_update.as_ref().map(|update| format!("ON UPDATE {update}")),
            word(column.auto_increment, "AUTO_INCREMENT"),
            word(says_null_last, "NULL"),
            word(mysql.invisible, "INVISIBLE"),
            comment(self.comment),
            mysql.engine_attributes.clone(),
            mariadb.engine_options.clone(),
            mariadb.check.as_ref().map(|check| format!("CHECK ({check})")),
        ]))
    }
}

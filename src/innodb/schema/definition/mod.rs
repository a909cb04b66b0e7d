//! The whole `CREATE TABLE` of a table, for a server to run.

mod clause;
mod column;
mod default;
mod frm;
mod key;
#[cfg(feature = "schema")]
mod partitions;
#[cfg(feature = "schema")]
mod sdi;
mod storage;

#[cfg(feature = "schema")]
pub(crate) use self::frm::NO_FOREIGN_KEYS;
#[cfg(feature = "schema")]
pub(crate) use self::key::ForeignKey;

use std::fmt;

use self::clause::verbatim;
use super::{Column, Schema, quoted};
use crate::Result;
use crate::innodb::types::{Collation, ColumnType, has_lookalikes};
use crate::value::sql::prepared;

/// A table's whole `CREATE TABLE`, as far as its dictionary or `.frm` has it. It displays as that statement.
///
/// Unlike a [`Schema`] it has defaults, expressions, comments, foreign keys and partitions. It is for the
/// kind of server that wrote the file, where it gives the same `SHOW CREATE TABLE`.
///
/// ```
/// use pagespec::innodb::{FrmFile, TableDefinition};
///
/// let file = FrmFile::open("formats/innodb/frm/samples/mysql.frm")?;
/// let statement = TableDefinition::from_frm(file.frm()?, "mysql")?.to_string();
/// assert!(statement.contains("`paid` decimal(8,2) unsigned NOT NULL DEFAULT '12.50'"));
/// # Ok::<(), pagespec::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TableDefinition {
    /// The table's name.
    pub name: String,
    /// Its `AUTO_INCREMENT=N`. A `.frm` does not have it.
    pub auto_increment: Option<u64>,
    /// What the source lacks, or holds in a form that cannot be written.
    pub notes: Vec<String>,
    /// Empty unless the source names it.
    pub(crate) database: String,
    /// Each column, key and constraint.
    pub(crate) definitions: Vec<String>,
    options: Vec<String>,
    partitioning: Option<String>,
    pub(crate) needs: Needs,
}

/// What the statement has that depends on the session.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Needs {
    timestamp: bool,
    date_default: bool,
    /// Strict mode refuses labels that the collation takes for equal.
    lookalike_labels: bool,
    timestamp_without_default: bool,
    pub(crate) foreign_key: bool,
}

impl TableDefinition {
    /// The statements to run first, so that this one means the same in any session. A plain table needs none.
    pub fn settings(&self) -> Vec<&'static str> {
        let (text, needs) = (self.to_string(), self.needs);
        let all = [
            (!text.is_ascii(), "SET NAMES utf8mb4;"),
            (
                needs.date_default || needs.lookalike_labels || text.contains('\\'),
                "SET sql_mode = 'ALLOW_INVALID_DATES';",
            ),
            (needs.timestamp, "SET time_zone = '+00:00';"),
            (needs.timestamp_without_default, "/*!50708 SET explicit_defaults_for_timestamp = 1 */;"),
            (needs.foreign_key, "SET foreign_key_checks = 0;"),
        ];
        all.into_iter().filter_map(|(is_needed, statement)| is_needed.then_some(statement)).collect()
    }

    /// The [settings](Self::settings) and then the statement, for a client to run.
    ///
    /// A client drops the CR of a CR LF, so a statement with one in a name is given in hex, to be prepared.
    pub fn script(&self) -> String {
        let statement = match self.to_string() {
            text if text.contains("\r\n") => String::from_utf8_lossy(&prepared(text.as_bytes())).into_owned(),
            text => text + "\n",
        };
        self.settings().into_iter().flat_map(|setting| [setting, "\n"]).chain([&*statement]).collect()
    }

    /// Notes what the statement lacks, and why.
    pub(crate) fn leave_out(&mut self, what: &str, reason: &str) {
        let note = format!("{what} is left out: {reason}");
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// The start of the schema's statement, with no column or option yet.
    fn of(schema: &Schema) -> Self {
        let Schema { name, database, auto_increment, .. } = schema;
        let lookalikes =
            |column: &Column| column.kind.labels().is_some_and(|all| has_lookalikes(all, column.collation));
        let needs = Needs { lookalike_labels: schema.columns.iter().any(lookalikes), ..Needs::default() };
        Self {
            name: name.clone(),
            database: database.clone(),
            auto_increment: *auto_increment,
            needs,
            ..Self::default()
        }
    }

    /// SQL from the file, which can only stand as it is.
    fn sql(&mut self, bytes: &[u8]) -> Result<String> {
        let text = String::from_utf8_lossy(bytes);
        if text.contains(char::REPLACEMENT_CHARACTER) {
            self.notes.push(format!("text that is not UTF-8 is lost in {text}"));
        }
        verbatim(&text)
    }

    /// The literal of a constant default, given the bytes that the server's own row format has from the column on.
    fn constant_default(&mut self, kind: &ColumnType, row: &[u8]) -> Result<Option<String>> {
        let is_timestamp = matches!(kind, ColumnType::Timestamp(_) | ColumnType::OldTimestamp(_));
        self.needs.timestamp |= is_timestamp;
        self.needs.date_default |=
            is_timestamp || matches!(kind, ColumnType::Date | ColumnType::DateTime(_) | ColumnType::OldDateTime(_));
        default::literal_of(kind, row).map_err(|error| error.context("its default"))
    }

    /// Adds the option unless it is 0, which means that it was not given.
    fn number_option(&mut self, name: &str, value: impl Into<u64>) {
        self.options.extend(Some(value.into()).filter(|&value| value != 0).map(|value| format!("{name}={value}")));
    }

    fn switch_option(&mut self, name: &str, is_on: Option<bool>) {
        self.options.extend(is_on.map(|is_on| format!("{name}={}", u8::from(is_on))));
    }

    fn text_option(&mut self, name: &str, value: &[u8]) {
        self.options.extend((!value.is_empty()).then(|| format!("{name}={}", clause::utf8(value))));
    }

    fn charset_options(&mut self, collation: Collation, name: &str) {
        self.options.push(format!("DEFAULT CHARSET={} COLLATE={}", collation.charset(), clause::collation_name(name)));
    }

    /// The options that both sources number alike.
    fn coded_options(&mut self, row_type: u8, stats_auto_recalc: u8) {
        let formats = ["FIXED", "DYNAMIC", "COMPRESSED", "REDUNDANT", "COMPACT"];
        let format = usize::from(row_type).checked_sub(1).and_then(|position| formats.get(position));
        self.options.extend(format.map(|format| format!("ROW_FORMAT={format}")));
        self.switch_option("STATS_AUTO_RECALC", (stats_auto_recalc != 0).then_some(stats_auto_recalc == 1));
    }
}

impl fmt::Display for TableDefinition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "CREATE TABLE {} (\n  {}\n) ENGINE=InnoDB", quoted(&self.name), self.definitions.join(",\n  "))?;
        self.auto_increment.iter().try_for_each(|next| write!(f, " AUTO_INCREMENT={next}"))?;
        self.options.iter().try_for_each(|option| write!(f, " {option}"))?;
        self.partitioning.iter().try_for_each(|clause| write!(f, "\n{clause}"))?;
        f.write_str(";")
    }
}

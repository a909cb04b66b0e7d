//! Rows as `INSERT` statements for MySQL and MariaDB.

use std::io::Write;

use super::AnyRow;
use crate::bytes::push_hex;
use crate::value::sql::{PREPARED_END, prepared};
use crate::{Error, ErrorKind, Result};

/// A statement ends once it is this long, which is well under every server's default `max_allowed_packet`.
const STATEMENT_SIZE: usize = 512 << 10;

/// Writes rows as batched `INSERT`s that load to the same values whatever the session's settings.
///
/// A table's schema gives one, through its `inserts` method.
///
/// ```
/// # #[cfg(feature = "cli")] {
/// let table = pagespec::innodb::open("formats/innodb/samples/dogs.ibd")?;
/// let mut sql = Vec::new();
/// table.inserts().write_script(table.rows(), &mut sql)?;
/// assert!(String::from_utf8_lossy(&sql).contains("'Rover'"));
/// # }
/// # Ok::<(), pagespec::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Inserts {
    /// The statement up to its first row.
    head: String,
    /// The position and name of each column that is written.
    columns: Vec<(usize, String)>,
    width: usize,
    /// Whether statements must go in hex.
    is_prepared: bool,
}

impl Inserts {
    /// What must come before the statements. It saves the session's settings, and sets those that the values rely on.
    pub const PROLOGUE: &str = "\
SET @pagespec_mode = @@sql_mode, @pagespec_zone = @@time_zone, @pagespec_keys = @@foreign_key_checks;
SET @pagespec_client = @@character_set_client, @pagespec_results = @@character_set_results, \
@pagespec_collation = @@collation_connection;
SET sql_mode = 'NO_AUTO_VALUE_ON_ZERO,ALLOW_INVALID_DATES', time_zone = '+00:00', foreign_key_checks = 0;
SET NAMES utf8mb4;
";

    /// What comes after them. It commits, and restores the settings.
    pub const EPILOGUE: &str = "\
COMMIT;
SET character_set_client = @pagespec_client, character_set_results = @pagespec_results, \
collation_connection = @pagespec_collation;
SET sql_mode = @pagespec_mode, time_zone = @pagespec_zone, foreign_key_checks = @pagespec_keys;
";

    /// For rows with these `columns`, where `None` stands for one to leave out, such as a generated column.
    pub fn new<'a>(table: &str, columns: impl IntoIterator<Item = Option<&'a str>>) -> Self {
        let quoted = |name: &str| format!("`{}`", name.replace('`', "``"));
        let all: Vec<_> = columns.into_iter().collect();
        let names: Vec<_> = all.iter().copied().flatten().map(quoted).collect();
        let head = format!("INSERT INTO {} ({}) VALUES\n", quoted(table), names.join(", "));
        Self {
            is_prepared: head.contains("\r\n"),
            head,
            columns: all
                .iter()
                .enumerate()
                .filter_map(|(position, name)| Some((position, (*name)?.to_owned())))
                .collect(),
            width: all.len(),
        }
    }

    /// Writes a whole script, and stops at the first error. To go on past one, or to use threads, fill a [`Batch`].
    pub fn write_script<R: AnyRow>(
        &self,
        rows: impl IntoIterator<Item = Result<R>>,
        mut out: impl Write,
    ) -> Result<()> {
        let mut batch = Batch::default();
        out.write_all(Self::PROLOGUE.as_bytes())?;
        for row in rows {
            self.push(&row?, &mut batch)?;
            if batch.len() > STATEMENT_SIZE {
                out.write_all(batch.as_bytes())?;
                batch.clear();
            }
        }
        out.write_all(batch.as_bytes())?;
        Ok(out.write_all(Self::EPILOGUE.as_bytes())?)
    }

    /// Adds a row to the batch's last statement, or starts another. After an error the batch is as it was.
    pub fn push(&self, row: &impl AnyRow, batch: &mut Batch) -> Result<()> {
        let start = batch.sql.len();
        self.values(row, &mut batch.sql).inspect_err(|_| batch.sql.truncate(start))?;
        let starts_statement = start == 0 || batch.sql.len() - batch.statement > STATEMENT_SIZE;
        if self.is_prepared {
            self.turn_to_hex(start, starts_statement, batch);
        } else if starts_statement {
            batch.sql.splice(start..start, self.head.bytes());
            batch.statement = start;
        } else {
            batch.sql[start - ";\n".len()] = b',';
        }
        Ok(())
    }

    /// Makes the row that the batch has from `start` on a part of a prepared statement.
    #[cold]
    fn turn_to_hex(&self, start: usize, starts_statement: bool, batch: &mut Batch) {
        let row = batch.sql.split_off(start);
        let row = &row[..row.len() - ";\n".len()];
        if starts_statement {
            batch.sql.extend(prepared(&[self.head.as_bytes(), row].concat()));
            batch.statement = start;
        } else {
            batch.sql.truncate(start - PREPARED_END.len());
            push_hex(&[b",", row].concat(), &mut batch.sql);
            batch.sql.extend_from_slice(PREPARED_END);
        }
    }

    fn values(&self, row: &impl AnyRow, out: &mut Vec<u8>) -> Result<()> {
        if row.column_count() != self.width {
            let message = format_args!("expected a row of {} columns, found {}", self.width, row.column_count());
            return Err(Error::new(ErrorKind::Mismatch, message));
        }
        out.push(b'(');
        for (position, name) in &self.columns {
            // An error in decoding names its column already.
            let named = |error: Error| {
                if error.page().is_some() { error } else { error.context(format_args!("column {name}")) }
            };
            row.write_sql(*position, out).map_err(named)?;
            out.push(b',');
        }
        out.pop_if(|last| *last == b',');
        out.extend_from_slice(b");\n");
        Ok(())
    }
}

/// Whole `INSERT` statements for one table, which [`Inserts::push`] adds rows to.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    sql: Vec<u8>,
    /// Where the last statement starts.
    statement: usize,
}

impl Batch {
    /// The statements, in UTF-8.
    pub fn as_bytes(&self) -> &[u8] {
        &self.sql
    }

    fn len(&self) -> usize {
        self.sql.len()
    }

    /// Empties it, and keeps its memory.
    pub fn clear(&mut self) {
        self.sql.clear();
        self.statement = 0;
    }
}

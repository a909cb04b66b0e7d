//! Prints the rows that a format reads.

use std::io::{self, IsTerminal};

use pagespec::{Batch, Error, Inserts, Result};

use crate::input::Input;
use crate::lines::{Cells, Lines, Style};
use crate::message::harmless;
use crate::output::print;
use crate::parallel::ordered;

/// A thread that holds more output than this waits for its turn to print it.
const BUFFER_SIZE: usize = 4 << 20;

pub struct Printer<'a> {
    pub input: &'a Input<'a>,
    pub style: Style,
}

impl Printer<'_> {
    pub fn is_csv(&self) -> bool {
        matches!(self.style, Style::Csv { .. })
    }

    /// Prints the names of the columns, if the output has a header.
    pub fn header(&self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<()> {
        let mut lines = Lines { style: self.style, bytes: Vec::new() };
        lines.header(names)?;
        print(lines.bytes)
    }

    /// Prints the rows of each part, reading several parts at a time. A row that fails is named and passed over.
    pub fn print<Row, Rows: Iterator<Item = Result<Row>>>(
        &self,
        parts: impl Iterator<Item = Rows> + Send,
        format: impl Fn(&Row, &mut Cells<'_>) -> Result<()> + Sync,
    ) -> Result<()> {
        ordered(parts, &mut (), |rows, lines: &mut Lines, turn| {
            lines.style = self.style;
            let mut flush =
                |lines: &mut Lines| turn.wait().and_then(|()| print(&lines.bytes)).map(|()| lines.bytes.clear());
            for row in rows {
                if let Err(error) =
                    row.as_ref().map_err(Error::clone).and_then(|row| lines.row(|cells| format(row, cells)))
                {
                    flush(lines)?;
                    self.input.lost(&error);
                } else if lines.bytes.len() > BUFFER_SIZE {
                    flush(lines)?;
                }
            }
            flush(lines)
        })
    }

    /// Like `print`, as a script of `INSERT` statements.
    pub fn insert<Row, Rows: Iterator<Item = Result<Row>>>(
        &self,
        parts: impl Iterator<Item = Rows> + Send,
        push: impl Fn(&Row, &mut Batch) -> Result<()> + Sync,
    ) -> Result<()> {
        // Values never hold a control character, but a name can.
        let for_terminal = io::stdout().is_terminal();
        let print_sql = |sql: &[u8]| match for_terminal {
            true => print(String::from_utf8_lossy(sql).lines().map(|line| harmless(line) + "\n").collect::<String>()),
            false => print(sql),
        };
        print(Inserts::PROLOGUE)?;
        ordered(parts, &mut (), |rows, batch: &mut Batch, turn| {
            let mut flush =
                |batch: &mut Batch| turn.wait().and_then(|()| print_sql(batch.as_bytes())).map(|()| batch.clear());
            for row in rows {
                if let Err(error) = row.as_ref().map_err(Error::clone).and_then(|row| push(row, batch)) {
                    flush(batch)?;
                    self.input.lost(&error);
                } else if batch.as_bytes().len() > BUFFER_SIZE {
                    flush(batch)?;
                }
            }
            flush(batch)
        })?;
        print(Inserts::EPILOGUE)
    }
}

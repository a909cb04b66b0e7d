//! Splits a record into cells. It uses csv-core, since the csv crate does not tell an empty cell from `""`.

use std::ops::Range;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

/// More than any spreadsheet has columns.
const MAX_CELLS: usize = 1 << 15;

#[derive(Clone, Copy)]
pub(super) struct Dialect {
    pub(super) delimiter: u8,
    /// Whether spaces follow each delimiter, and are no part of the cells.
    pub(super) is_spaced: bool,
    /// Whether quotes enclose cells.
    pub(super) has_quotes: bool,
}

impl Dialect {
    /// With commas and semicolons, enclosing quotes are the standard. With tabs and bars, they are one habit of two.
    pub(super) fn is_csv(self) -> bool {
        matches!(self.delimiter, b',' | b';')
    }
}

pub(super) enum Outcome {
    /// A record of this many bytes, with its line break.
    Read(usize),
    NeedsMore,
    End,
    Malformed(&'static str),
}

pub(super) struct Record {
    reader: Reader,
    dialect: Dialect,
    text: Vec<u8>,
    /// Each cell's position in `text`, and whether it stood in quotes.
    cells: Vec<(Range<usize>, bool)>,
}

impl Record {
    pub(super) fn new(dialect: Dialect) -> Self {
        Self {
            reader: ReaderBuilder::new().delimiter(dialect.delimiter).quoting(dialect.has_quotes).build(),
            dialect,
            text: Vec::new(),
            cells: Vec::new(),
        }
    }

    pub(super) fn cells(&self) -> impl ExactSizeIterator<Item = (&[u8], bool)> {
        self.cells.iter().map(|(range, quoted)| (&self.text[range.clone()], *quoted))
    }

    /// Parses the record at the start of `input`. A blank line is a record of one empty cell.
    pub(super) fn parse(&mut self, input: &[u8], is_last: bool) -> Outcome {
        self.cells.clear();
        let length = match input.first() {
            None => return if is_last { Outcome::End } else { Outcome::NeedsMore },
            Some(b'\r' | b'\n') => {
                self.cells.push((0..0, false));
                1
            }
            Some(_) => match self.fields(input, is_last) {
                Outcome::Read(length) => length,
                other => return other,
            },
        };
        match input[length - 1..] {
            [b'\r', b'\n', ..] => Outcome::Read(length + 1),
            [b'\r'] if !is_last => Outcome::NeedsMore,
            _ => Outcome::Read(length),
        }
    }

    fn fields(&mut self, input: &[u8], is_last: bool) -> Outcome {
        // A fresh reader would take a U+FEFF at the start of this record for a byte order mark.
        self.reader.reset();
        self.reader.read_field(b"\n", &mut [0]);
        if self.text.len() <= input.len() {
            self.text = vec![0; input.len() + 1];
        }
        let (mut read, mut written) = (0, 0);
        while self.cells.len() < MAX_CELLS {
            if self.dialect.is_spaced && read > 0 {
                read += input[read..].iter().take_while(|&&byte| byte == b' ').count();
            }
            if read == input.len() && !is_last {
                return Outcome::NeedsMore;
            }
            let (result, used, length) = self.reader.read_field(&input[read..], &mut self.text[written..]);
            let (raw, ends) = match result {
                ReadFieldResult::Field { record_end } if used > 0 => (&input[read..read + used - 1], record_end),
                _ if is_last => (&input[read..], true),
                _ => return Outcome::NeedsMore,
            };
            let (cell, quoted) = (written..written + length, self.dialect.has_quotes && raw.starts_with(b"\""));
            // csv-core accepts any quoting, so a stray quote would swallow the rows after it.
            let doubled = || self.text[cell.clone()].iter().filter(|&&byte| byte == b'"').count();
            if quoted && (!raw.ends_with(b"\"") || raw.len() != length + doubled() + 2) {
                return Outcome::Malformed(
                    "a cell that starts with a quote must end with one, and double those within it; if quotes are \
                     ordinary characters in this file, give --quotes text",
                );
            }
            (read, written) = (read + used, cell.end);
            self.cells.push((cell, quoted));
            if ends {
                return Outcome::Read(read);
            }
        }
        Outcome::Malformed("it has more cells than any table has columns")
    }
}

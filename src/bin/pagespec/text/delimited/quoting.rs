//! Whether quotes enclose cells, as a spreadsheet writes them, or are text, as in most programs' TSV.

use super::record::{Dialect, Record};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Quotes {
    /// A cell that starts with a quote ends with one, and doubles those within it
    Enclose,
    /// A quote is an ordinary character
    Text,
}

/// A record that also makes sense if its quotes are text.
pub(super) enum Doubt {
    /// Each of its lines would be a whole row.
    Rows(usize),
    /// A cell is enclosed without need.
    Cell,
}

impl Doubt {
    /// `raw` is the record as it stands in the input, and `width` the number of cells in the header.
    pub(super) fn about(record: &Record, raw: &[u8], dialect: Dialect, width: usize) -> Option<Self> {
        let is_line_break = |byte: &u8| matches!(byte, b'\r' | b'\n');
        let enclosed = || record.cells().filter(|&(_, quoted)| quoted).map(|(cell, _)| cell);
        if enclosed().any(|cell| cell.iter().any(is_line_break)) {
            let lines = || raw.split(is_line_break).filter(|line| !line.is_empty());
            let is_row = |line: &[u8]| line.split(|&byte| byte == dialect.delimiter).count() == width;
            return lines().all(is_row).then(|| Self::Rows(lines().count()));
        }
        let is_special = |byte: &u8| [b'"', dialect.delimiter].contains(byte);
        let is_needless = |cell: &[u8]| !cell.is_empty() && !cell.iter().any(is_special);
        (!dialect.is_csv() && enclosed().any(is_needless)).then_some(Self::Cell)
    }
}

//! CSV and TSV, as `rows` prints them and as spreadsheets save them.

mod cell;
mod header;
mod quoting;
mod record;

use pagespec::{Error, Result, Value};

pub use cell::{Column, Kind};
use cell::{Converter, Mark};
use header::Header;
use quoting::{Doubt, Quotes};
use record::{Outcome, Record};

use super::Source;
use super::chunk::{CHUNK_SIZE, Chunk, Chunks, LARGE, Numbers};
use super::source::LineCounter;
use crate::lines::{Cells, Lines};

#[derive(Clone, Copy, clap::Args)]
#[group(id = "csv")]
pub struct Options {
    /// CSV: keep a ' before text that looks like a formula, as after `rows --verbatim`
    #[arg(long)]
    verbatim: bool,
    /// CSV: what stands before a number's fraction, where 1.234 or 1,234 leaves that open [default: from the numbers]
    #[arg(long, value_name = "MARK")]
    decimal_mark: Option<Mark>,
    /// CSV and TSV: what quotes are, where the file leaves that open [default: they enclose cells]
    #[arg(long, value_name = "ROLE")]
    quotes: Option<Quotes>,
}

/// `head` is the start of what `source` will give.
pub(super) fn delimited(
    mut source: Source,
    head: &[u8],
    columns: Vec<Column>,
    options: Options,
    mut format: impl FnMut(&[Option<Value<'_>>], &mut Cells<'_>) + Send + 'static,
) -> Result<Chunks> {
    let header = Header::find(head, &columns, options.quotes != Some(Quotes::Text), &source)?;
    let mut input = Input { bytes: Vec::new(), start: 0, has_ended: false, lines: LineCounter::START };
    input.has_ended = source.read_more(head.len() + 1, &mut input.bytes)?;
    input.pass(header.end);
    let (record, converter) = (Record::new(header.dialect), Converter::new(options, header.dialect.delimiter));
    let doubts_quotes = options.quotes.is_none() && !header.is_quoted;
    let (has_noted_empty, has_noted_quotes) = (false, false);
    let mut reader =
        Reader { source, input, record, converter, header, columns, doubts_quotes, has_noted_empty, has_noted_quotes };
    Ok(Chunks::new(move || {
        let (mut lines, mut numbers) = (Lines::default(), Vec::new());
        while lines.bytes.len() < CHUNK_SIZE
            && let Some(line) = reader.next_row()?
        {
            let values = reader.values(line)?;
            lines.row(|cells| {
                format(&values, cells);
                Ok(())
            })?;
            numbers.push(line);
        }
        if lines.bytes.len() > LARGE {
            reader.free_buffers();
        }
        let Some(&first) = numbers.first() else { return Ok(None) };
        let text = reader.source.decode(lines.bytes, first)?;
        Ok(Some(Chunk::new(text, &reader.source.path, Numbers::Each(numbers))))
    }))
}

/// What has been read of the source and not yet parsed.
struct Input {
    bytes: Vec<u8>,
    start: usize,
    has_ended: bool,
    lines: LineCounter,
}

impl Input {
    fn rest(&self) -> &[u8] {
        &self.bytes[self.start..]
    }

    fn pass(&mut self, length: usize) {
        self.bytes[self.start..][..length].iter().for_each(|&byte| _ = self.lines.pass(byte));
        self.start += length;
    }

    /// Doubles what is held, so that a long row is parsed only a few times.
    fn refill(&mut self, source: &mut Source) -> Result<()> {
        self.bytes.drain(..std::mem::take(&mut self.start));
        if self.bytes.len() > source.limit {
            return Err(source.too_long(self.lines.line));
        }
        let more = self.bytes.len().min(source.limit - self.bytes.len()).max(CHUNK_SIZE);
        source.read_more(more, &mut self.bytes).map(|has_ended| self.has_ended = has_ended)
    }
}

struct Reader {
    source: Source,
    input: Input,
    record: Record,
    converter: Converter,
    header: Header,
    columns: Vec<Column>,
    /// Whether nothing has said what quotes are in this file.
    doubts_quotes: bool,
    has_noted_empty: bool,
    has_noted_quotes: bool,
}

impl Reader {
    /// Gives back the room that a long row took, which the builder will need for it.
    fn free_buffers(&mut self) {
        self.record = Record::new(self.header.dialect);
        self.input.bytes = self.input.rest().to_vec();
        self.input.start = 0;
    }

    /// Parses the next record that is a row, and tells its line.
    fn next_row(&mut self) -> Result<Option<usize>> {
        loop {
            let line = self.input.lines.line;
            match self.record.parse(self.input.rest(), self.input.has_ended) {
                Outcome::NeedsMore => self.input.refill(&mut self.source)?,
                Outcome::End => return Ok(None),
                Outcome::Malformed(cause) => return Err(self.source.fault(line, cause)),
                Outcome::Read(length) => {
                    self.verify_size(length, line)?;
                    self.verify_quotes(length, line)?;
                    self.input.pass(length);
                    if self.is_row(line) {
                        return Ok(Some(line));
                    }
                }
            }
        }
    }

    /// The limit is on the row as JSON, in which a control character takes six bytes.
    fn verify_size(&self, length: usize, line: usize) -> Result<()> {
        let escaped =
            || self.input.rest()[..length].iter().filter(|&&byte| byte.is_ascii_control() || byte == 0xc2).count();
        if 6 * length > self.source.limit && length + 5 * escaped() > self.source.limit {
            return Err(self.source.too_long(line));
        }
        Ok(())
    }

    /// A stray quote in one row and another in a later one would make one cell of all between them.
    fn verify_quotes(&mut self, length: usize, line: usize) -> Result<()> {
        const ADVICE: &str =
            "--quotes text keeps them as characters, and --quotes enclose confirms that they enclose cells";
        let (dialect, raw) = (self.header.dialect, &self.input.rest()[..length]);
        let doubt = self.doubts_quotes.then(|| Doubt::about(&self.record, raw, dialect, self.header.columns.len()));
        let doubt = match doubt.flatten() {
            None => return Ok(()),
            Some(Doubt::Rows(count)) if !dialect.is_csv() => {
                let cause = format_args!("quotes join {count} lines, each of which could be a row; {ADVICE}");
                return Err(self.source.fault(line, cause));
            }
            Some(Doubt::Rows(count)) => {
                format!("quotes were taken to join {count} lines, each of which could be a row")
            }
            Some(Doubt::Cell) => "the quotes around a cell were taken off".to_owned(),
        };
        if !std::mem::replace(&mut self.has_noted_quotes, true) {
            self.source.note(format_args!("line {line}: {doubt}; {ADVICE}"));
        }
        Ok(())
    }

    /// An empty record is a spreadsheet's blank row, unless it is just what `rows` prints for a row of NULLs.
    fn is_row(&mut self, line: usize) -> bool {
        let column = |position: usize| {
            self.header.columns.get(position).copied().flatten().map(|position| &self.columns[position])
        };
        if self.record.cells().any(|(cell, _)| !matches!(cell.trim_ascii(), [] | [0x1a])) {
            return true;
        }
        let can_be_blank = |column: &Column| column.nullable || column.kind == Kind::Text;
        let is_row = self.record.cells().len() == self.header.columns.len()
            && self.columns.iter().all(can_be_blank)
            && self.record.cells().enumerate().all(|(position, (cell, quoted))| {
                cell != [0x1a] && column(position).is_none_or(|column| column.nullable || quoted || !cell.is_empty())
            });
        if is_row && !std::mem::replace(&mut self.has_noted_empty, true) {
            self.source.note(format_args!("line {line} is empty; as the table allows that, such lines are rows"));
        }
        is_row
    }

    /// The values of the last record, in the order of the columns.
    fn values(&mut self, line: usize) -> Result<Vec<Option<Value<'_>>>> {
        let Self { source, record, converter, header, columns, .. } = self;
        let mut values = vec![None; columns.len()];
        let (expected, found) =
            (header.columns.iter().rposition(Option::is_some).map_or(0, |last| last + 1), record.cells().len());
        let miscounted = |source: &Source| {
            source.fault(line, format_args!("expected {expected} cells as in the header, found {found}"))
        };
        if found < expected {
            return Err(miscounted(source));
        }
        for (position, (bytes, quoted)) in record.cells().enumerate() {
            let Some(target) = header.columns.get(position).copied().flatten() else {
                match bytes.trim_ascii() {
                    [] | [0x1a] => continue,
                    _ if position >= expected => return Err(miscounted(source)),
                    _ => {
                        return Err(source.fault(line, format_args!("cell {} has no name in the header", position + 1)));
                    }
                }
            };
            let text = str::from_utf8(bytes)
                .map_or_else(|_| source.decode(bytes.into(), line).map(Into::into), |text| Ok(text.into()))?;
            let column = &columns[target];
            let context = |cause: Error| source.fault(line, format_args!("column {}: {cause}", column.name));
            let note = |note: &str| source.note(format_args!("line {line}, column {}: {note}", column.name));
            values[target] = Some(converter.value(column, text, quoted, note).map_err(context)?);
        }
        Ok(values)
    }
}

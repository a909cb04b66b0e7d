//! Rows as JSON Lines or CSV.

use pagespec::{AnyRow, Csv, Json, Result, Spelling, Value};

use crate::message::harmless;

#[derive(Clone, Copy, Default)]
pub enum Style {
    #[default]
    Json,
    Csv {
        format: Csv,
        /// Whether control characters are escaped.
        for_terminal: bool,
    },
}

/// A column's name, formatted once for all rows: a comma, the name and a colon.
pub struct Key {
    text: Vec<u8>,
    /// The same with padding, if it is short. A copy of constant size needs no call.
    short: Option<[u8; 16]>,
}

impl Key {
    pub fn new(name: &str) -> Self {
        let mut text = vec![b','];
        Value::from(name).write_json(&mut text);
        text.push(b':');
        let mut padded = [0; 16];
        let short = padded.get_mut(..text.len()).map(|start| start.copy_from_slice(&text));
        Self { text, short: short.map(|()| padded) }
    }

    fn write(&self, out: &mut Vec<u8>) {
        let Some(short) = &self.short else { return out.extend_from_slice(&self.text) };
        let end = out.len() + self.text.len();
        out.extend_from_slice(short);
        out.truncate(end);
    }
}

/// A buffer of rows. The default writes JSON Lines.
#[derive(Default)]
pub struct Lines {
    pub style: Style,
    pub bytes: Vec<u8>,
}

impl Lines {
    /// Adds the row that `cells` writes, or nothing if that fails.
    #[inline]
    pub fn row(&mut self, cells: impl FnOnce(&mut Cells<'_>) -> Result<()>) -> Result<()> {
        let start = self.bytes.len();
        let result = cells(&mut Cells { style: self.style, out: &mut self.bytes, first: true });
        match (&result, self.style) {
            (Err(_), _) => self.bytes.truncate(start),
            (Ok(()), Style::Csv { .. }) => self.bytes.push(b'\n'),
            (Ok(()), Style::Json) => {
                // The brace takes the place of the first key's comma.
                match self.bytes.get_mut(start) {
                    Some(comma) => *comma = b'{',
                    None => self.bytes.push(b'{'),
                }
                self.bytes.extend_from_slice(b"}\n");
            }
        }
        result
    }

    /// Adds the names of the columns, if the style has a header.
    pub fn header(&mut self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<()> {
        if matches!(self.style, Style::Json) {
            return Ok(());
        }
        self.row(|cells| {
            names.into_iter().for_each(|name| cells.item(&name.as_ref().into()));
            Ok(())
        })
    }
}

/// The row being written.
pub struct Cells<'a> {
    style: Style,
    out: &'a mut Vec<u8>,
    first: bool,
}

impl Cells<'_> {
    pub fn value(&mut self, key: &Key, value: &Value<'_>) {
        self.key(key);
        self.format(value);
    }

    /// Makes the whole line of a row's values, under these keys.
    #[inline(always)] // It runs for each row, and a call would slow `rows`.
    pub fn columns(&mut self, keys: &[Key], row: &impl AnyRow) -> Result<()> {
        match self.style {
            Style::Json => row.write_values(&Json, self.out, |position, out| keys[position].write(out)),
            Style::Csv { format, for_terminal: false } => row.write_values(&format, self.out, |position, out| {
                if position > 0 {
                    out.push(b',');
                }
            }),
            Style::Csv { .. } => {
                (0..keys.len()).try_for_each(|position| row.value_at(position).map(|value| self.item(&value)))
            }
        }
    }

    /// Values that are an array in JSON, and a cell each in CSV.
    #[inline]
    pub fn spread<'v>(&mut self, key: &Key, values: impl IntoIterator<Item = Value<'v>>) {
        match self.style {
            Style::Json => self.array(key, values),
            Style::Csv { .. } => values.into_iter().for_each(|value| self.item(&value)),
        }
    }

    /// Values that are an array in JSON, and that array's text in one cell of CSV.
    pub fn array<'v>(&mut self, key: &Key, values: impl IntoIterator<Item = Value<'v>>) {
        self.key(key);
        let (open, close): (&[u8], &[u8]) =
            if matches!(self.style, Style::Json) { (b"[", b"]") } else { (b"\"[", b"]\"") };
        self.out.extend_from_slice(open);
        let mut items = Cells { style: Style::Json, out: self.out, first: true };
        values.into_iter().for_each(|value| items.item(&value));
        self.out.extend_from_slice(close);
    }

    #[inline(always)] // It runs for each row, and a call would slow `rows`.
    fn key(&mut self, key: &Key) {
        match self.style {
            Style::Json => key.write(self.out),
            Style::Csv { .. } => self.separate(),
        }
    }

    fn item(&mut self, value: &Value<'_>) {
        self.separate();
        self.format(value);
    }

    fn separate(&mut self) {
        if !std::mem::take(&mut self.first) {
            self.out.push(b',');
        }
    }

    #[inline]
    fn format(&mut self, value: &Value<'_>) {
        match self.style {
            Style::Json => value.write_json(self.out),
            Style::Csv { format, for_terminal } => csv_value(value, format, for_terminal, self.out),
        }
    }
}

// Out of line, so that `format` stays small enough to be inlined into the loops that write JSON.
#[inline(never)]
fn csv_value(value: &Value<'_>, format: Csv, for_terminal: bool, out: &mut Vec<u8>) {
    let escaped = value.as_str().filter(|_| for_terminal).map(|text| Value::from(harmless(text)));
    // CSV can write every value.
    let _ = format.write(escaped.as_ref().unwrap_or(value), out);
}

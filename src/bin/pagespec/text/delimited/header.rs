//! Finds the header, and with it the delimiter: it is the early line that names the most columns.

use std::collections::HashMap;

use pagespec::{Error, ErrorKind, Result, decode_text};

use super::Column;
use super::cell::unguarded;
use super::record::{Dialect, Outcome, Record};
use crate::text::Source;
use crate::text::source::LineCounter;

/// How many lines may stand above the header.
const MAX_TITLE_LINES: usize = 50;
const DELIMITERS: [u8; 4] = *b",;\t|";

pub(super) struct Header {
    pub(super) dialect: Dialect,
    /// Which column each cell holds. One under no name must stay empty.
    pub(super) columns: Vec<Option<usize>>,
    /// Where the line after it starts.
    pub(super) end: usize,
    /// Whether a name stands in quotes, which shows that they enclose the other cells too.
    pub(super) is_quoted: bool,
    line: usize,
    /// The first name that is no column's, or is one's a second time.
    stray: Option<String>,
}

impl Header {
    pub(super) fn find(head: &[u8], columns: &[Column], has_quotes: bool, source: &Source) -> Result<Self> {
        let (names, mut best) = (Names::new(columns), None::<Self>);
        let mut records = DELIMITERS.map(|delimiter| Record::new(Dialect { delimiter, is_spaced: true, has_quotes }));
        for (line, start) in line_starts(head).take(MAX_TITLE_LINES + 1) {
            for (record, delimiter) in records.iter_mut().zip(DELIMITERS) {
                let Outcome::Read(length) = record.parse(&head[start..], true) else { continue };
                let (columns, stray) = names.positions(record);
                let is_spaced = columns.len() > 1
                    && head[start..][..length]
                        .split(|&byte| byte == delimiter)
                        .skip(1)
                        .all(|cell| cell.starts_with(b" "));
                let (dialect, is_quoted) =
                    (Dialect { delimiter, is_spaced, has_quotes }, record.cells().any(|cell| cell.1));
                let header = Self { dialect, columns, end: start + length, is_quoted, line, stray };
                if header.named() > best.as_ref().map_or(0, Self::named) {
                    best = Some(header);
                }
            }
        }
        let listed = || columns.iter().map(|column| column.name.as_str()).collect::<Vec<_>>().join(", ");
        let Some(header) = best else {
            let message =
                format_args!("expected JSON, or CSV or TSV with a header that names the columns: {}", listed());
            return Err(source.named(Error::new(ErrorKind::Value, message)));
        };
        if let Some(name) = &header.stray {
            let message =
                format_args!("the header's {name:?} is no column, or one named twice; there are {}", listed());
            return Err(source.fault(header.line, message));
        }
        header.note_what_is_left_out(head, columns, source);
        Ok(header)
    }

    fn named(&self) -> usize {
        self.columns.iter().flatten().count()
    }

    fn note_what_is_left_out(&self, head: &[u8], columns: &[Column], source: &Source) {
        if line_starts(head).next().is_some_and(|(first, _)| first < self.line) {
            source.note(format_args!("the header is line {}, and what stands above it is passed over", self.line));
        }
        let is_missing =
            |(position, column): &(usize, &Column)| !column.optional && !self.columns.contains(&Some(*position));
        let missing: Vec<_> = columns.iter().enumerate().filter(is_missing).map(|(_, column)| &*column.name).collect();
        if !missing.is_empty() {
            source.note(format_args!("the header lacks {}, so each row has NULL there", missing.join(", ")));
        }
    }
}

/// The number and offset of each line that is not blank.
fn line_starts(text: &[u8]) -> impl Iterator<Item = (usize, usize)> {
    let (mut counter, mut listed) = (LineCounter::START, 0);
    text.iter().enumerate().filter_map(move |(offset, &byte)| {
        counter.pass(byte);
        let is_first = !matches!(byte, b'\r' | b'\n') && std::mem::replace(&mut listed, counter.line) != counter.line;
        is_first.then_some((counter.line, offset))
    })
}

/// The columns that each name may stand for.
struct Names<'c>(&'c [Column], HashMap<String, Vec<usize>>);

impl<'c> Names<'c> {
    fn new(columns: &'c [Column]) -> Self {
        let mut positions = HashMap::<_, Vec<_>>::new();
        let main_names = columns.iter().map(|column| Some(&column.name)).enumerate();
        for (position, name) in main_names.chain(columns.iter().map(|column| column.alias.as_ref()).enumerate()) {
            name.into_iter().for_each(|name| positions.entry(loose(name)).or_default().push(position));
        }
        Self(columns, positions)
    }

    fn positions(&self, record: &Record) -> (Vec<Option<usize>>, Option<String>) {
        let (mut positions, mut stray, mut taken) = (Vec::new(), None, vec![false; self.0.len()]);
        for (cell, _) in record.cells() {
            let name = decode_text(cell);
            let name = unguarded(&name).unwrap_or(&name);
            let free = self.1.get(&loose(name)).into_iter().flatten().copied().filter(|&position| !taken[position]);
            let position = free.min_by_key(|&position| self.0[position].name != name);
            match position {
                Some(position) => taken[position] = true,
                None if name.trim().is_empty() => {}
                None => _ = stray.get_or_insert_with(|| name.chars().take(64).collect()),
            }
            positions.push(position);
        }
        (positions, stray)
    }
}

/// A name without what people vary: its letter case, the space around it, and how its words are joined.
fn loose(name: &str) -> String {
    name.trim().to_lowercase().replace([' ', '-'], "_")
}

//! Runs of rows as JSON Lines. Every form of input is brought to this one, so all build the same file.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, Sender, channel};

use pagespec::{Error, ErrorKind, Result};

use super::json::JsonLine;

/// About how many bytes a chunk has.
pub(super) const CHUNK_SIZE: usize = 256 << 10;
/// Of chunks larger than this, only one is in memory at a time, however many threads there are.
pub(super) const LARGE: usize = 8 << 20;

pub struct Chunk {
    text: String,
    path: PathBuf,
    numbers: Numbers,
    /// Dropping it tells the reader that a large chunk is done with.
    in_use: Option<Sender<()>>,
}

/// Where a chunk's lines stand in the input.
pub(super) enum Numbers {
    /// They are the input's own, from this one on.
    From(usize),
    /// They were rewritten from rows that start on these lines.
    Each(Vec<usize>),
}

impl Chunk {
    pub(super) fn new(text: String, path: &Path, numbers: Numbers) -> Self {
        Self { text, path: path.to_owned(), numbers, in_use: None }
    }

    /// The lines that are not blank, with their numbers. DOS ends a file with Ctrl-Z.
    pub fn lines(&self) -> impl Iterator<Item = (usize, JsonLine<'_>)> {
        let number = |index: usize| match &self.numbers {
            Numbers::From(first) => first + index,
            Numbers::Each(numbers) => numbers[index],
        };
        let ends = memchr::memchr_iter(b'\n', self.text.as_bytes()).chain([self.text.len()]);
        let lines = ends.scan(0, |start, end| Some(&self.text[std::mem::replace(start, end + 1)..end]));
        let lines = lines.map(|line| line.trim_matches([' ', '\t', '\r', '\u{1a}', '\u{feff}']));
        let is_rewritten = matches!(self.numbers, Numbers::Each(_));
        let lines = lines.enumerate().filter(|(_, text)| !text.is_empty());
        lines.map(move |(index, text)| (number(index), JsonLine { text, is_rewritten }))
    }

    /// Names the line in an error about it. A failure to write is no fault of the line.
    pub fn context(&self, line: usize, error: Error) -> Error {
        if error.kind() == ErrorKind::Io {
            return error;
        }
        error.context(format_args!("{}, line {line}", self.path.display()))
    }
}

/// The chunks of an input. They end with the first error.
pub struct Chunks {
    read: Option<Box<dyn FnMut() -> Result<Option<Chunk>> + Send>>,
    large: Option<Receiver<()>>,
}

impl Chunks {
    pub(super) fn new(read: impl FnMut() -> Result<Option<Chunk>> + Send + 'static) -> Self {
        Self { read: Some(Box::new(read)), large: None }
    }

    /// Calls `take` with each line that is not blank, and adds the line's number to its errors.
    pub fn for_each_line(self, mut take: impl FnMut(JsonLine<'_>) -> Result<()>) -> Result<()> {
        for chunk in self {
            let chunk = chunk?;
            chunk.lines().try_for_each(|(number, line)| take(line).map_err(|error| chunk.context(number, error)))?;
        }
        Ok(())
    }
}

impl Iterator for Chunks {
    type Item = Result<Chunk>;

    fn next(&mut self) -> Option<Result<Chunk>> {
        if let Some(large) = self.large.take() {
            let _ = large.recv();
        }
        let mut next = self.read.as_mut()?().transpose();
        match &mut next {
            Some(Ok(chunk)) if chunk.text.len() > LARGE => {
                let (in_use, large) = channel();
                chunk.text.shrink_to_fit();
                (chunk.in_use, self.large) = (Some(in_use), Some(large));
            }
            Some(Ok(_)) => {}
            _ => self.read = None,
        }
        next
    }
}

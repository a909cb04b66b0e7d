//! Text inputs as people save them: with a byte order mark, in UTF-16 or Windows-1252, with CRLF or blank lines.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use encoding_rs_io::DecodeReaderBytesBuilder;
use pagespec::{Error, ErrorKind, Result, decode_text};

use crate::message::note;

const CHUNK_SIZE: usize = 256 << 10;

pub fn read_text(path: &Path) -> Result<String> {
    let bytes = fs::read(path).map_err(|error| Error::from(error).context(path.display()))?;
    Ok(decode_text(&bytes).into_owned())
}

/// A file of JSON Lines, or standard input for `-`. It iterates over chunks of whole lines.
pub struct JsonLines {
    reader: BufReader<Box<dyn Read + Send>>,
    path: PathBuf,
    next_line: usize,
    /// Whether a line has been read in a code page that nothing named.
    guessed: bool,
}

impl JsonLines {
    pub fn open(path: &Path) -> Result<Self> {
        let named = |error: io::Error| Error::from(error).context(path.display());
        let mut raw: Box<dyn Read + Send> =
            if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path).map_err(named)?) };
        let mut head = Vec::new();
        raw.by_ref().take(2).read_to_end(&mut head).map_err(named)?;
        let unmarked = match head[..] {
            [1..=255, 0] => Some(encoding_rs::UTF_16LE),
            [0, 1..=255] => Some(encoding_rs::UTF_16BE),
            _ => None,
        };
        let whole = io::Cursor::new(head).chain(raw);
        let decoded =
            DecodeReaderBytesBuilder::new().encoding(unmarked).utf8_passthru(true).strip_bom(true).build(whole);
        Ok(Self { reader: BufReader::new(Box::new(decoded)), path: path.to_owned(), next_line: 1, guessed: false })
    }

    /// Calls `take` with each line that is not blank, and adds the line's number to its errors.
    pub fn for_each_line(self, mut take: impl FnMut(&str) -> Result<()>) -> Result<()> {
        for chunk in self {
            let chunk = chunk?;
            chunk.lines().try_for_each(|(number, line)| take(line).map_err(|error| chunk.blame(number, error)))?;
        }
        Ok(())
    }

    fn read_chunk(&mut self) -> io::Result<Option<Chunk>> {
        let mut bytes = Vec::with_capacity(2 * CHUNK_SIZE);
        self.reader.by_ref().take(CHUNK_SIZE as u64).read_to_end(&mut bytes)?;
        self.reader.read_until(b'\n', &mut bytes)?;
        let text = String::from_utf8(bytes).unwrap_or_else(|error| {
            if !std::mem::replace(&mut self.guessed, true) {
                let line = self.next_line + count_lines(&error.as_bytes()[..error.utf8_error().valid_up_to()]);
                note(Some(&self.path), format_args!("line {line} is not UTF-8; such lines are read as Windows-1252"));
            }
            decode_text(error.as_bytes()).into_owned()
        });
        let first_line = self.next_line;
        self.next_line += count_lines(text.as_bytes());
        Ok((!text.is_empty()).then(|| Chunk { text, path: self.path.clone(), first_line }))
    }
}

fn count_lines(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte == b'\n').count()
}

impl Iterator for JsonLines {
    type Item = Result<Chunk>;

    fn next(&mut self) -> Option<Result<Chunk>> {
        self.read_chunk().map_err(|error| Error::from(error).context(self.path.display())).transpose()
    }
}

pub struct Chunk {
    text: String,
    path: PathBuf,
    first_line: usize,
}

impl Chunk {
    /// The lines that are not blank, with their numbers. DOS ends a file with Ctrl-Z.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &str)> {
        let lines = self.text.lines().map(|line| line.trim_matches([' ', '\t', '\r', '\u{1a}', '\u{feff}']));
        (self.first_line..).zip(lines).filter(|(_, line)| !line.is_empty())
    }

    pub fn blame(&self, line: usize, error: Error) -> Error {
        error.context(format_args!("{}, line {line}", self.path.display()))
    }
}

pub fn parse_json<'a, T: serde::Deserialize<'a>>(line: &'a str) -> Result<T> {
    serde_json::from_str(line).map_err(|error| bad_json(&error))
}

/// The caller knows the line better than serde_json, which saw only one.
pub fn bad_json(error: &serde_json::Error) -> Error {
    Error::new(ErrorKind::Value, error.to_string().replace(" at line 1 column ", " at character "))
}

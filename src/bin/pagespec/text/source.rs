//! The bytes of a text input, and the limit on the length of a line.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use encoding_rs_io::DecodeReaderBytesBuilder;
use pagespec::{Error, ErrorKind, Result, decode_text};

use crate::guard;
use crate::message::{note, usage};

/// The most that is read of a schema that comes through a pipe, whose length nothing tells.
const MAX_PIPED: u64 = 128 << 20;

/// A whole text, such as a schema.
pub fn read_text(path: &Path) -> Result<String> {
    let read = || {
        let (file, mut bytes) = (guard::open(path)?, Vec::new());
        let metadata = file.metadata()?;
        let limit = if metadata.is_file() { u64::MAX } else { MAX_PIPED };
        bytes.try_reserve_exact(metadata.len().try_into().unwrap_or(usize::MAX)).map_err(io::Error::from)?;
        if file.take(limit).read_to_end(&mut bytes)? as u64 == limit {
            return Err(usage(format_args!("expected less than {} MiB from a pipe: save it as a file", limit >> 20)));
        }
        // A dump can be large, so one that needs no decoding is not copied.
        Ok(match decode_text(&bytes) {
            Cow::Borrowed(text) if text.len() == bytes.len() => String::from_utf8(bytes).map_err(usage)?,
            text => text.into_owned(),
        })
    };
    read().map_err(|error| error.context(path.display()))
}

/// A file, or standard input for `-`, without its byte order mark and with UTF-16 turned into UTF-8.
pub struct Source {
    pub(super) reader: Box<dyn BufRead + Send>,
    pub(super) path: PathBuf,
    /// The longest line or row, in bytes.
    pub(super) limit: usize,
    /// Whether a line has been read in a code page that nothing named.
    guessed: bool,
}

impl Source {
    pub fn open(path: &Path, limit_mib: u32) -> Result<Self> {
        let named = |error: io::Error| Error::from(error).context(path.display());
        let mut raw: Box<dyn Read + Send> = if path == "-" {
            guard::add_input(Path::new("/dev/stdin"));
            Box::new(io::stdin())
        } else {
            Box::new(guard::open(path).map_err(named)?)
        };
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
        let limit = (limit_mib as usize).saturating_mul(1 << 20);
        Ok(Self { reader: Box::new(BufReader::new(decoded)), path: path.to_owned(), limit, guessed: false })
    }

    /// Appends up to `length` bytes, and tells whether the input has ended.
    pub(super) fn read_more(&mut self, length: usize, bytes: &mut Vec<u8>) -> Result<bool> {
        let read = bytes.try_reserve_exact(length).map_err(io::Error::from);
        let read = read.and_then(|()| self.reader.by_ref().take(length as u64).read_to_end(bytes));
        read.map(|count| count < length).map_err(|error| self.named(error))
    }

    /// Puts bytes that were read back before the rest.
    pub(super) fn unread(&mut self, bytes: Vec<u8>) {
        let rest = std::mem::replace(&mut self.reader, Box::new(io::empty()));
        self.reader = Box::new(io::Cursor::new(bytes).chain(rest));
    }

    /// Decodes text that starts on `line`.
    pub(super) fn decode(&mut self, bytes: Vec<u8>, line: usize) -> Result<String> {
        String::from_utf8(bytes).or_else(|error| {
            let (bytes, valid) = (error.as_bytes(), error.utf8_error().valid_up_to());
            let line = line + bytes[..valid].iter().filter(|&&byte| byte == b'\n').count();
            // A byte of Windows-1252 takes up to three in UTF-8.
            if bytes.len() + 2 * bytes.iter().filter(|byte| !byte.is_ascii()).count() > self.limit {
                return Err(self.too_long(line));
            }
            if !std::mem::replace(&mut self.guessed, true) {
                self.note(format_args!("line {line} is not UTF-8; such lines are read as Windows-1252"));
            }
            Ok(decode_text(bytes).into_owned())
        })
    }

    pub(super) fn note(&self, text: impl Display) {
        note(Some(&self.path), text);
    }

    pub(super) fn named(&self, error: impl Into<Error>) -> Error {
        error.into().context(self.path.display())
    }

    pub(super) fn fault(&self, line: usize, message: impl Display) -> Error {
        Error::new(ErrorKind::Value, message).context(format_args!("{}, line {line}", self.path.display()))
    }

    pub(super) fn too_long(&self, line: usize) -> Error {
        self.fault(
            line,
            format_args!("it is longer than the limit of {} MiB, which --max-line raises", self.limit >> 20),
        )
    }
}

/// Numbers the lines of a text in which they end in LF, CRLF or CR.
#[derive(Clone, Copy)]
pub(super) struct LineCounter {
    pub(super) line: usize,
    after_return: bool,
}

impl LineCounter {
    pub(super) const START: Self = Self { line: 1, after_return: false };

    /// Tells whether the byte starts a line break.
    pub(super) fn pass(&mut self, byte: u8) -> bool {
        let breaks = byte == b'\r' || byte == b'\n' && !self.after_return;
        (self.line, self.after_return) = (self.line + usize::from(breaks), byte == b'\r');
        breaks
    }
}

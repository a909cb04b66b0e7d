//! Messages on standard error, and the exit status that they add up to.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;
use std::sync::atomic::{AtomicU8, Ordering};

use clap::builder::styling::{AnsiColor, Style};
use pagespec::{Error, ErrorKind, Missing};

pub const BAD: Style = AnsiColor::Red.on_default().bold();
pub const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();
pub const GOOD: Style = AnsiColor::Green.on_default();

static STATUS: AtomicU8 = AtomicU8::new(0);

pub fn exit_code() -> ExitCode {
    STATUS.load(Ordering::Relaxed).into()
}

/// Makes the command exit with 1 at least.
pub fn mark_damaged() {
    STATUS.fetch_max(1, Ordering::Relaxed);
}

pub fn mark(error: &Error) {
    let damaged =
        matches!(error.kind(), ErrorKind::Damaged | ErrorKind::Mismatch | ErrorKind::Value | ErrorKind::PageFull);
    STATUS.fetch_max(if damaged { 1 } else { 2 }, Ordering::Relaxed);
}

pub fn is_closed_pipe(error: &Error) -> bool {
    error.io().is_some_and(|io| io.kind() == io::ErrorKind::BrokenPipe)
}

pub fn error(file: Option<&Path>, error: &Error) {
    if !is_closed_pipe(error) {
        mark(error);
        say(BAD, "error", file, with_advice(error));
    }
}

/// The error, and the option that would avoid it.
pub fn with_advice(error: &Error) -> String {
    match error.missing() {
        Some(Missing::IndexId) => format!("{error}; give it with --index-id"),
        Some(Missing::Table) => format!("{error}; give it with --table or --index-id"),
        _ => error.to_string(),
    }
}

pub fn note(file: Option<&Path>, note: impl Display) {
    say(DOUBTFUL, "note", file, note);
}

fn say(style: Style, word: &str, file: Option<&Path>, text: impl Display) {
    let text = file.map(|file| format!("{}: ", file.display())).unwrap_or_default() + &text.to_string();
    // There is nowhere to report a failure to report.
    let _ = writeln!(anstream::stderr().lock(), "{style}{word}:{style:#} {}", harmless(&text));
}

pub fn usage(message: impl Display) -> Error {
    Error::new(ErrorKind::Usage, message)
}

/// Text from a file with its control characters escaped, so that a terminal obeys none.
pub fn harmless(text: &str) -> Cow<'_, str> {
    if !text.contains(char::is_control) {
        return text.into();
    }
    text.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() }).collect()
}

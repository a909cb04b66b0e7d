//! Standard output, and files that appear whole or not at all.

use std::fs::File;
use std::io::{self, IsTerminal, Seek, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use pagespec::{Error, Result};

use crate::guard;
use crate::message::usage;
use crate::temporary::Temporary;

static HAS_FAILED: AtomicBool = AtomicBool::new(false);

/// Whether standard output has refused a write, which no input has caused.
pub fn has_failed() -> bool {
    HAS_FAILED.load(Ordering::Relaxed)
}

fn unprintable(error: io::Error) -> Error {
    HAS_FAILED.store(true, Ordering::Relaxed);
    Error::from(error).context("standard output")
}

pub fn print(bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes.as_ref()).and_then(|()| stdout.flush()).map_err(unprintable)
}

/// Prints text with styles, which are dropped unless a terminal wants them.
pub fn print_styled(text: &str) -> Result<()> {
    let mut styled = anstream::AutoStream::new(Vec::new(), anstream::AutoStream::choice(&io::stdout()));
    styled.write_all(text.as_bytes())?;
    print(styled.into_inner())
}

pub fn print_json(json: &serde_json::Value) -> Result<()> {
    print(format!("{json}\n"))
}

/// Has `write` fill a temporary file, which becomes `path` if all goes well. `path` may not be a file that the command
/// reads, before `write` or within it.
///
/// For `-`, the finished file is copied to standard output.
pub fn write_file(path: &Path, write: impl FnOnce(&mut File) -> Result<()>) -> Result<()> {
    if path == "-" {
        return print_file(write);
    }
    let target = guard::add_output(path);
    guard::verify()?;
    if target.exists() && !target.is_file() {
        return Err(usage(format_args!("{}: the output must be a regular file", path.display())));
    }
    let written = || {
        let mut temporary = Temporary::beside(&target)?;
        write(temporary.file())?;
        guard::verify()?;
        Ok(temporary.persist(&target)?)
    };
    written().map_err(|error| with_output_context(error, path))
}

/// Builders seek, so even a file for a pipe is written to disk first.
fn print_file(write: impl FnOnce(&mut File) -> Result<()>) -> Result<()> {
    if io::stdout().is_terminal() {
        return Err(usage("the output is binary, and standard output is a terminal: redirect it, or name a file"));
    }
    #[cfg(unix)]
    crate::signals::survive_size_limit();
    let written = || {
        let mut file = tempfile::tempfile()?;
        write(&mut file)?;
        Ok(file.rewind().map(|()| file)?)
    };
    let mut file = written().map_err(|error| with_output_context(error, &std::env::temp_dir()))?;
    let mut stdout = io::stdout().lock();
    io::copy(&mut file, &mut stdout).and_then(|_| stdout.flush()).map_err(unprintable)
}

/// A failure of the system that names no input is one to write.
fn with_output_context(error: Error, path: &Path) -> Error {
    if error.io().is_some_and(|io| io.to_string() == error.message()) { error.context(path.display()) } else { error }
}

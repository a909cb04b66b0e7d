//! Keeps an output from replacing a file that the command has read, whether it was named or found.

use std::collections::BTreeSet;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use pagespec::Result;

use crate::message::usage;

struct Files {
    inputs: BTreeSet<PathBuf>,
    /// Each one's real path, and its name as it was given.
    outputs: Vec<(PathBuf, PathBuf)>,
}

fn files() -> MutexGuard<'static, Files> {
    static FILES: Mutex<Files> = Mutex::new(Files { inputs: BTreeSet::new(), outputs: Vec::new() });
    FILES.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn add_input(path: &Path) {
    files().inputs.extend(path.canonicalize());
}

/// Opens an input. The library tells `add_input` of those that it opens itself.
pub fn open(path: &Path) -> io::Result<File> {
    File::open(path).inspect(|_| add_input(path))
}

/// Tells the output's real path. A file that does not exist yet needs no guard.
pub fn add_output(path: &Path) -> PathBuf {
    let Ok(real) = path.canonicalize() else { return path.to_owned() };
    files().outputs.push((real.clone(), path.to_owned()));
    real
}

/// Fails if any output so far is an input, so that of a file and its companion neither is written.
pub fn verify() -> Result<()> {
    let files = files();
    match files.outputs.iter().find(|(real, _)| files.inputs.contains(real)) {
        Some((_, name)) => Err(usage(format_args!("{}: the output would replace an input", name.display()))),
        None => Ok(()),
    }
}

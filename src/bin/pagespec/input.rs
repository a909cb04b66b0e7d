//! A data file named on the command line, and how to read it.

use std::fmt::Display;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use pagespec::{Error, Result};

use crate::format_name::FormatName;
use crate::guard;
use crate::message;

/// How many losses in one file are named. Further ones are only counted.
const MAX_LOSSES: usize = 100;

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub struct ReadOptions {
    /// The file's format; davisbase reads any bytes as the edition with a 16-byte header [default: from its content]
    #[arg(long)]
    pub format: Option<FormatName>,
    /// The page size in bytes [default: from the file]
    #[arg(long, value_name = "BYTES")]
    pub page_size: Option<usize>,
    /// InnoDB: a CREATE TABLE, a .frm, an .ibd with SDI, or the output of ibd2sdi [default: the file's own SDI, else
    /// NAME.sql or NAME.frm beside it]
    #[arg(long, value_name = "FILE")]
    pub schema: Option<PathBuf>,
    /// Which table of a schema that has several [default: the file's name]
    #[arg(long, value_name = "NAME")]
    pub table: Option<String>,
    /// InnoDB: the id of the index that holds the rows, where several tables share the file and nothing names it
    #[arg(long, value_name = "ID")]
    pub index_id: Option<u64>,
    /// Compact index: its table, against which `check` then holds every entry [default: NAME.dbf, for the keys' types]
    #[arg(long, value_name = "FILE")]
    pub dbf: Option<PathBuf>,
    /// Compact index: the code page of text, such as 850 or 1251 [default: from the table, else 1252]
    #[arg(long, value_name = "NUMBER")]
    pub code_page: Option<u16>,
}

pub struct Input<'a> {
    pub path: &'a Path,
    pub format: FormatName,
    pub options: &'a ReadOptions,
    losses: AtomicUsize,
}

impl<'a> Input<'a> {
    pub fn new(path: &'a Path, format: FormatName, options: &'a ReadOptions) -> Self {
        Self { path, format, options, losses: AtomicUsize::new(0) }
    }

    pub fn file(&self) -> Result<File> {
        open_regular(self.path)
    }

    /// Names something that could not be read. The command goes on, and will not exit with 0.
    pub fn lost(&self, error: &Error) {
        if self.losses.fetch_add(1, Ordering::Relaxed) < MAX_LOSSES {
            message::error(Some(self.path), error);
        } else {
            message::mark(error);
        }
    }

    pub fn note(&self, note: impl Display) {
        message::note(Some(self.path), note);
    }

    pub fn finish(&self) {
        if let more @ 1.. = self.losses.load(Ordering::Relaxed).saturating_sub(MAX_LOSSES) {
            self.note(format_args!("{more} more errors are not shown"));
        }
    }
}

/// Pages are read at their offsets, which a pipe does not allow; opening one would also wait for its writer.
pub fn open_regular(path: &Path) -> Result<File> {
    if !path.metadata()?.is_file() {
        return Err(message::usage("expected a regular file"));
    }
    Ok(guard::open(path)?)
}

/// The same, but it also takes a block device.
pub fn open_seekable(path: &Path) -> Result<File> {
    #[cfg(unix)]
    if std::os::unix::fs::FileTypeExt::is_block_device(&path.metadata()?.file_type()) {
        return Ok(guard::open(path)?);
    }
    open_regular(path)
}

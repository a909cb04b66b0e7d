//! The arguments of `compare`, and the rows that a format hands it.

use std::path::PathBuf;

use pagespec::{Likeness, Value};

use crate::input::ReadOptions;
use crate::text::DelimitedOptions;

/// Compare another reader's output with a file's rows, by type and not by spelling
///
/// It names the first row and column that differ, and rows that are missing, extra or in another order, and then exits
/// with 1. Both sets of rows are held in memory.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  pagespec compare orders.ibd theirs.csv
  my-reader people.cdx | pagespec compare people.cdx - --tag NAME --any-order")]
pub struct Args {
    /// The file
    pub file: PathBuf,
    /// JSON Lines, a JSON array, CSV or TSV, as `build` takes them, or - for standard input
    pub rows: PathBuf,
    /// The rows may come in any order
    #[arg(long)]
    pub any_order: bool,
    /// Compact index: only this tag, which the rows then need not name
    #[arg(long, value_name = "NAME")]
    pub tag: Option<String>,
    /// The longest row to take, in MiB
    #[arg(long, value_name = "MIB", default_value_t = 64, value_parser = clap::value_parser!(u32).range(1..))]
    pub max_line: u32,
    #[command(flatten)]
    pub delimited: DelimitedOptions,
    #[command(flatten)]
    pub read: ReadOptions,
}

/// The rows of one table or tag, as the file has them and as they were given.
pub struct Sides {
    /// Which part of the file they are, if it has several.
    pub part: Option<String>,
    pub columns: Vec<(String, Likeness)>,
    pub expected: Vec<Vec<Value<'static>>>,
    pub found: Vec<Vec<Value<'static>>>,
}

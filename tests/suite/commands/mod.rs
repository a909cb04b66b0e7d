//! What every format's commands do alike.

mod bad_input;
mod compare;
mod dump;
mod explain;
mod folders;
mod generate;
mod input;
mod output;
#[cfg(unix)]
mod shrink;
#[cfg(target_os = "linux")]
mod system;

use std::path::PathBuf;

use crate::support::files::{RealFile, real_files, sample};

const FORMATS: [&str; 3] = ["innodb", "cdx", "davisbase"];

fn all_files(verdicts: &[&str]) -> Vec<RealFile> {
    FORMATS.iter().flat_map(|format| real_files(format, verdicts)).collect()
}

/// A small sound file of each format.
pub fn small_files() -> [PathBuf; 3] {
    [sample("innodb", "deleted.ibd"), sample("cdx", "lowbytes.cdx"), sample("davisbase", "ramse/dogs/table/dogs.tbl")]
}

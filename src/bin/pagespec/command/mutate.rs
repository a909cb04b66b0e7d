use std::io::{self, Seek, SeekFrom, Write};
use std::path::PathBuf;

use pagespec::{Mutation, Result, file_beside};

use crate::format::{Format, with_format};
use crate::guard;
use crate::input::{Input, ReadOptions};
use crate::output::write_file;

/// Copy a file with a few declared fields changed and its checksums resealed
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pagespec mutate orders.ibd --seed 7 -o mutant.ibd")]
pub struct Args {
    /// The file
    file: PathBuf,
    /// The same seed gives the same changes
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    read: ReadOptions,
}

pub fn run(args: &Args) -> Result<()> {
    args.read.one(&args.file, |input| {
        let mutation = with_format!(input.format, mutate(input, args.seed))?;
        // A companion is spared even if this run had no need to read it.
        let companions = ["sql", "frm", "dbf", "dbc"].map(|extension| file_beside(input.path, extension));
        companions.iter().chain([&args.read.schema]).flatten().for_each(|path| guard::add_input(path));
        write_file(&args.output, |file| {
            io::copy(&mut input.file()?, file)?;
            for (&offset, page) in &mutation.patches {
                file.seek(SeekFrom::Start(offset))?;
                file.write_all(page)?;
            }
            Ok(())
        })?;
        mutation
            .changes
            .iter()
            .for_each(|change| input.note(format_args!("page {}: changed {}", change.page, change.field)));
        Ok(())
    })
}

fn mutate<F: Format>(input: &Input<'_>, seed: u64) -> Result<Mutation> {
    Mutation::new(&F::open(input)?, seed)
}

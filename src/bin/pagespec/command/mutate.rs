use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use pagespec::{Change, Error, Mutation, Result, file_beside};

use crate::format::{Format, with_format};
use crate::guard;
use crate::input::{Input, ReadOptions};
use crate::message::{note, usage};
use crate::output::write_file;

/// Copy a file with a few declared fields changed and its checksums resealed
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  pagespec mutate orders.ibd --seed 7 -o mutant.ibd
  pagespec mutate orders.ibd --count 100 -o mutants")]
pub struct Args {
    /// The file
    file: PathBuf,
    /// The same seed gives the same changes
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Write this many into a folder, one for each seed from --seed on, and named after it
    #[arg(long, value_name = "N")]
    count: Option<u32>,
    /// The file to write, or - for standard output; with --count, the folder, which is created if missing
    #[arg(short, long, value_name = "PATH")]
    output: PathBuf,
    #[command(flatten)]
    read: ReadOptions,
}

pub fn run(args: &Args) -> Result<()> {
    args.read.one(&args.file, |input| with_format!(input.format, mutate(input, args)))
}

fn mutate<F: Format>(input: &Input<'_>, args: &Args) -> Result<()> {
    let file = F::open(input)?;
    // A companion is spared even if this run had no need to read it.
    let companions = ["sql", "frm", "dbf", "dbc"].map(|extension| file_beside(input.path, extension));
    companions.iter().chain([&args.read.schema]).flatten().for_each(|path| guard::add_input(path));
    let Some(count) = args.count else { return write(input, &Mutation::new(&file, args.seed)?, &args.output) };
    if args.output == Path::new("-") {
        return Err(usage("--count makes several files, so -o must name a folder"));
    }
    std::fs::create_dir_all(&args.output).map_err(|error| Error::from(error).context(args.output.display()))?;
    (0..count).map(|step| args.seed.wrapping_add(step.into())).try_for_each(|seed| {
        let path = args.output.join(seed.to_string()).with_extension(input.path.extension().unwrap_or_default());
        write(input, &Mutation::new(&file, seed)?, &path)
    })
}

fn write(input: &Input<'_>, mutation: &Mutation, path: &Path) -> Result<()> {
    write_file(path, |file| {
        io::copy(&mut input.file()?, file)?;
        for (&offset, page) in &mutation.patches {
            file.seek(SeekFrom::Start(offset))?;
            file.write_all(page)?;
        }
        Ok(())
    })?;
    for Change { page, field, byte, old, new, .. } in &mutation.changes {
        let byte = byte.map(|byte| format!(", byte {byte},")).unwrap_or_default();
        note(Some(path), format_args!("page {page}: changed {field}{byte} from {old} to {new}"));
    }
    Ok(())
}

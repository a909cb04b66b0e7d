use std::fs;
use std::io::Write;
use std::path::Path;

use pagespec::arbitrary::Unstructured;
use pagespec::{Error, Result, entropy};

use crate::format::{Format, FormatName, with_format};
use crate::message::usage;
use crate::output::write_file;
use crate::parallel::ordered;
use crate::request::engine::note_missing_engine;
pub use crate::request::generate::Args;

/// How many random bytes each case is made from.
const ENTROPY: usize = 16384;

pub fn run(args: &Args) -> Result<()> {
    args.format.refuse_foreign(&[("--engine", args.engine.is_some())])?;
    if args.output == Path::new("-") {
        return Err(usage("the cases are several files, so -o must name a folder"));
    }
    if args.format == FormatName::Innodb && args.engine.is_none() {
        note_missing_engine();
    }
    fs::create_dir_all(&args.output).map_err(|error| Error::from(error).context(args.output.display()))?;
    ordered(0..args.count, &mut (), |number, (), _| {
        let bytes = entropy(args.seed.rotate_left(32) ^ u64::from(number), ENTROPY);
        let files = with_format!(args.format, generate(args, &mut Unstructured::new(&bytes)))?;
        let path = |suffix: &str| args.output.join(format!("{number}.{suffix}"));
        // What an earlier run said about a file of this name no longer holds.
        if args.format == FormatName::Innodb {
            let _ = fs::remove_file(path("cfg"));
        }
        files.iter().try_for_each(|(suffix, bytes)| {
            let _ =
                fs::remove_file(path(&format!("{suffix}.{}", if args.damage { "rows.jsonl" } else { "damage.json" })));
            write_file(&path(suffix), |file| Ok(file.write_all(bytes)?))
        })
    })
}

fn generate<F: Format>(args: &Args, u: &mut Unstructured<'_>) -> Result<Vec<(&'static str, Vec<u8>)>> {
    F::generate(args, u)
}

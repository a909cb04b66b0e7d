mod judge;

use std::collections::HashMap;
use std::ffi::OsString;
use std::hash::{BuildHasher, RandomState};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use pagespec::{Case, Error, Result};
use serde::de::IgnoredAny;

use self::judge::{Judge, Outcome};
use crate::format::generator::{DESCRIPTION, Described, Files, Generator, ROWS};
use crate::format::with_generator;
use crate::input::open_regular;
use crate::message::{note, usage};
use crate::text::{parse_json, read_text};

/// How often progress is shown.
const PROGRESS: Duration = Duration::from_secs(2);

/// Make a generated case as small as it can be while a command still fails on it
///
/// COMMAND gets a candidate's path as its last argument, and finds the candidate's companions beside it. Status 0 means
/// "still fails". Every candidate is a valid file with the right rows. OUT always holds the best one so far.
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  pagespec shrink cases/7.ibd -o small.ibd -- sh -c '! my-reader \"$0\" | pagespec compare \"$0\" -'")]
pub struct Args {
    /// A file that `generate` or `shrink` wrote, with FILE.case.json beside it
    file: PathBuf,
    /// The file to write, or a folder for it; its companions go beside it
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// End a run of COMMAND after this long. It then counts as not failing
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
    /// Count a run that is out of time as failing, to shrink a hang
    #[arg(long)]
    timeout_fails: bool,
    /// The program and its arguments. Its output is discarded
    #[arg(last = true, required = true)]
    command: Vec<OsString>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a number above 0")
}

pub fn run(args: &Args) -> Result<()> {
    let (path, mut bytes) = (args.file.with_added_extension(DESCRIPTION), Vec::new());
    let named = |error: Error| error.context(args.file.display());
    open_regular(&args.file).and_then(|mut file| Ok(file.read_to_end(&mut bytes)?)).map_err(named)?;
    if !path.exists() {
        return Err(named(usage(format_args!(
            "only a valid, generated case can be shrunk, and {} is missing",
            path.display()
        ))));
    }
    let (text, in_description) = (read_text(&path)?, |error: Error| error.context(path.display()));
    let Described::<IgnoredAny> { format, .. } = parse_json(&*text).map_err(in_description)?;
    with_generator!(format, shrink(args, &bytes, &text))
}

fn shrink<G: Generator>(args: &Args, bytes: &[u8], description: &str) -> Result<()> {
    let in_description = |error: Error| error.context(args.file.with_added_extension(DESCRIPTION).display());
    let Described::<G::Description> { case, .. } = parse_json(description).map_err(in_description)?;
    let files = G::valid(&case.build().map_err(in_description)?)?;
    let extension = args.file.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if files.get(&extension) != Some(bytes) {
        return Err(in_description(usage("it describes another file: one was changed, or another release wrote them")));
    }
    let (output, size) = (output(args, &extension)?, |files: &Files| size(files, &extension));
    let mut judge =
        Judge::new(&args.command, args.timeout, args.file.with_extension(&extension).file_name().unwrap_or_default());
    let fails = |outcome| match outcome {
        Outcome::Ended(status) => status.success(),
        Outcome::OutOfTime => args.timeout_fails,
    };
    let keep = |files: &Files| {
        judge::uninterrupted(|| {
            files.remove_stale::<G>(&output);
            files.write(&output)
        })
    };

    let (original, files) = (size(&files), files.described::<G>(&case)?);
    match judge.run(&files)? {
        outcome if fails(outcome) => {}
        outcome => {
            return Err(usage(format_args!("there is nothing to shrink: {outcome}")).context(args.file.display()));
        }
    }
    if let Some(folder) = output.parent() {
        std::fs::create_dir_all(folder).map_err(|error| Error::from(error).context(folder.display()))?;
    }
    keep(&files)?;

    // Many descriptions give the same files, which are judged once.
    let (hasher, mut verdicts) = (RandomState::new(), HashMap::new());
    let (mut best, mut shown) = (original.clone(), Instant::now());
    case.try_shrink(|case, valid| {
        let files = G::valid(valid)?;
        if files.get(&extension).is_none() {
            return Ok(false);
        }
        let (hash, files) = (hasher.hash_one(&files), files.described::<G>(case)?);
        let still_fails = verdicts.get(&hash).map_or_else(|| judge.run(&files).map(fails), |&known| Ok(known))?;
        verdicts.insert(hash, still_fails);
        if still_fails {
            keep(&files)?;
            best = size(&files);
        }
        if shown.elapsed() >= PROGRESS {
            note(Some(&output), format_args!("{best} so far, after {judge}"));
            shown = Instant::now();
        }
        Ok::<_, Error>(still_fails)
    })?;
    note(Some(&output), format_args!("from {original} to {best}, after {judge}"));
    Ok(())
}

fn output(args: &Args, extension: &str) -> Result<PathBuf> {
    match &args.output {
        folder if folder.is_dir() || folder.to_string_lossy().ends_with(std::path::is_separator) => {
            Ok(folder.join(Path::new(args.file.file_name().unwrap_or_default()).with_extension(extension)))
        }
        file if file.extension().is_some_and(|given| given == extension) => Ok(file.clone()),
        _ => Err(usage(format_args!(
            "a case is several files, so -o must name a folder, or a file that ends in .{extension}"
        ))),
    }
}

fn size(files: &Files, extension: &str) -> String {
    let rows = memchr::memchr_iter(b'\n', files.get(&format!("{extension}.{ROWS}")).unwrap_or_default()).count();
    format!(
        "{rows} row{} in {} bytes",
        if rows == 1 { "" } else { "s" },
        files.get(extension).unwrap_or_default().len()
    )
}

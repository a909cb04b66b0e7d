use std::io::{BufWriter, Write};
use std::path::PathBuf;

use pagespec::{Error, ErrorKind, PageModel, PageNumber, PagedFile, Result};

use super::dump::{Heading, Line, VERSION};
use crate::format::{Format, FormatName, with_format};
use crate::output::write_file;
use crate::text::{JsonLine, Source, json_lines, parse_json};

/// Write the file that a dump describes, byte for byte
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pagespec dump dogs.tbl | sed s/Rover/Bingo/ | pagespec assemble - -o edited.tbl")]
pub struct Args {
    /// The output of `dump`, or - for standard input
    dump: PathBuf,
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Recompute the pages' checksums, as after an edit
    #[arg(long)]
    reseal: bool,
    /// The longest line to take, in MiB
    #[arg(long, value_name = "MIB", default_value_t = 16, value_parser = clap::value_parser!(u32).range(1..))]
    max_line: u32,
}

pub fn run(args: &Args) -> Result<()> {
    let lines = json_lines(Source::open(&args.dump, args.max_line)?);
    write_file(&args.output, |file| {
        let (mut heading, mut written, mut file) = (None::<Heading>, 0, BufWriter::new(file));
        lines.for_each_line(|line| {
            let Some(heading) = &heading else { return parse_heading(line).map(|parsed| heading = Some(parsed)) };
            let (page, bytes) = with_format!(heading.format, assemble(line, args.reseal))?;
            if page.offset(heading.page_size) != written {
                return Err(out_of_step(heading, written, format_args!("page {page}")));
            }
            if bytes.is_empty() || !bytes.len().is_multiple_of(heading.page_size) {
                let message =
                    format_args!("expected pages of {} bytes, found one of {}", heading.page_size, bytes.len());
                return Err(Error::new(ErrorKind::Value, message));
            }
            written += bytes.len() as u64;
            Ok(file.write_all(&bytes)?)
        })?;
        let named = |error: Error| error.context(args.dump.display());
        let heading = heading.ok_or_else(|| named(Error::new(ErrorKind::UnknownFormat, "the dump is empty")))?;
        if written < PageNumber(heading.pages).offset(heading.page_size) {
            return Err(named(out_of_step(&heading, written, "the end of the dump")));
        }
        Ok(file.flush()?)
    })
}

fn parse_heading(line: JsonLine<'_>) -> Result<Heading> {
    let not_a_dump = |error: Error| Error::new(ErrorKind::UnknownFormat, error).context("not the first line of a dump");
    match parse_json::<Heading>(line).map_err(not_a_dump)? {
        Heading { page_size: 0, .. }
        | Heading {
            page_size: 65537.., format: FormatName::Innodb | FormatName::Cdx | FormatName::Davisbase, ..
        } => Err(Error::new(ErrorKind::Value, "no format has this page size")),
        heading @ Heading { version: VERSION, .. } => Ok(heading),
        Heading { version, .. } => {
            let message = format_args!("the dump is of version {version}; this program reads version {VERSION}");
            Err(Error::new(ErrorKind::Unsupported, message))
        }
    }
}

fn assemble<F: Format>(line: JsonLine<'_>, reseal: bool) -> Result<(PageNumber, Vec<u8>)> {
    let Line::<<F::File as PagedFile>::Page> { page, content } = parse_json(line)?;
    let mut bytes = content.to_bytes().map_err(|error| error.on_page(page))?;
    if reseal {
        content.reseal(&mut bytes);
    }
    Ok((page, bytes))
}

fn out_of_step(heading: &Heading, written: u64, found: impl std::fmt::Display) -> Error {
    let next = written / heading.page_size as u64;
    Error::new(ErrorKind::Damaged, format_args!("expected page {next} of {}, found {found}", heading.pages))
}

use std::io;
use std::path::PathBuf;

use pagespec::{PageModel, PageNumber, PagedFile, Result};
use serde::{Deserialize, Serialize};

use super::existing_page;
use crate::format::{Format, FormatName, with_format};
use crate::input::{Input, ReadOptions};
use crate::output::print;
use crate::parallel::{ordered, page_ranges};

/// The version of the dump format that this program writes.
pub const VERSION: u32 = 1;

/// The first line of a dump.
#[derive(Serialize, Deserialize)]
pub struct Heading {
    pub version: u32,
    pub format: FormatName,
    pub page_size: usize,
    pub pages: u32,
}

/// Each later line.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Line<Page> {
    pub page: PageNumber,
    pub content: Page,
}

/// Print a file's structures as JSON Lines: a line about the file, then a page a line
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pagespec dump dogs.tbl --page 0 | jq .")]
pub struct Args {
    /// The file
    file: PathBuf,
    /// Only this page
    #[arg(long, value_name = "N")]
    page: Option<u32>,
    #[command(flatten)]
    read: ReadOptions,
}

pub fn run(args: &Args) -> Result<()> {
    args.read.one(&args.file, |input| with_format!(input.format, dump(input, args.page)))
}

fn dump<F: Format>(input: &Input<'_>, page: Option<u32>) -> Result<()> {
    let file = F::open(input)?;
    let ranges: Vec<_> = match page {
        Some(number) => existing_page(&file, number).map(|start| std::iter::once(start.0..start.0 + 1).collect())?,
        None => page_ranges(&file).collect(),
    };
    let heading =
        Heading { version: VERSION, format: input.format, page_size: file.page_size(), pages: file.page_count() };
    let mut first = Vec::new();
    push_line(&mut first, &heading)?;
    print(first)?;

    ordered(ranges.into_iter(), &mut false, |range, lines: &mut Vec<u8>, turn| {
        let mut note = None;
        lines.clear();
        let read = file.pages(range).try_for_each(|item| {
            let (page, content) = item?;
            note = note.take().or_else(|| content.note().map(|note| format!("page {page}: {note}")));
            push_line(lines, &Line { page, content })
        });
        let noted = turn.wait()?;
        if let Some(note) = note.filter(|_| !*noted) {
            input.note(note);
            *noted = true;
        }
        print(lines).and(read)
    })?;
    if page.is_none() { file.verify_length() } else { Ok(()) }
}

fn push_line(out: &mut Vec<u8>, line: &impl Serialize) -> Result<()> {
    serde_json::to_writer(&mut *out, line).map_err(io::Error::from)?;
    out.push(b'\n');
    Ok(())
}

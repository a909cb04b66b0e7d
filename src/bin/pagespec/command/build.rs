use std::fs::File;

use pagespec::Result;

use crate::format::{Format, FormatName, cdx, frm, with_format};
use crate::output::write_file;
pub use crate::request::build::Args;
use crate::text::{RowInput, Source};

pub fn run(args: &Args) -> Result<()> {
    if args.format == FormatName::Frm {
        return Err(frm::only_assembled());
    }
    args.format.refuse_foreign(&[
        ("--engine", args.engine.is_some()),
        ("--checksum", args.checksum.is_some()),
        ("--column", args.column.is_some()),
        ("--code-page", args.code_page.is_some()),
        ("--skip-tag", !args.skip_tag.is_empty()),
    ])?;
    if args.format == FormatName::Cdx && cdx::build::is_table(&args.rows) {
        return write_file(&args.output, |file| cdx::build::from_table(args, file));
    }
    let rows = RowInput { source: Source::open(&args.rows, args.max_line())?, options: args.delimited };
    write_file(&args.output, |file| with_format!(args.format, build(args, rows, file)))
}

fn build<F: Format>(args: &Args, rows: RowInput, output: &mut File) -> Result<()> {
    F::build(args, rows, output)
}

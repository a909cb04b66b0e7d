use std::io::{self, IsTerminal};

use pagespec::{Csv, Result};

use crate::format::{Format, with_format};
use crate::input::Input;
use crate::lines::Style;
use crate::message::usage;
pub use crate::request::rows::Args;
use crate::request::rows::{Output, Printer};

pub fn run(args: &Args) -> Result<()> {
    let style = match args.output {
        Output::Jsonl | Output::Sql => Style::Json,
        Output::Csv => Style::Csv {
            format: if args.verbatim { Csv::VERBATIM } else { Csv::GUARDED },
            for_terminal: io::stdout().is_terminal(),
        },
    };
    if args.output == Output::Sql && (args.index.is_some() || args.history) {
        return Err(usage("--output sql writes a table's current rows, so it goes with neither --index nor --history"));
    }
    args.read.one(&args.file, |input| {
        input.format.refuse_foreign(&[
            ("--output sql", args.output == Output::Sql),
            ("--index", args.index.is_some()),
            ("--deleted", args.deleted),
            ("--scan", args.scan),
            ("--ignore-checksums", args.ignore_checksums),
            ("--history", args.history),
            ("--tag", args.tag.is_some()),
            ("--key-type", args.key_type.is_some()),
        ])?;
        with_format!(input.format, rows(input, args, &Printer { input, style }))
    })
}

fn rows<F: Format>(input: &Input<'_>, args: &Args, printer: &Printer<'_>) -> Result<()> {
    F::rows(input, args, printer)
}

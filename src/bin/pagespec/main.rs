//! The command line: a thin front for the library's public API.

mod command;
mod files;
mod format;
mod format_name;
mod guard;
mod input;
mod lines;
mod message;
mod output;
mod parallel;
mod request;
#[cfg(unix)]
mod signals;
mod temporary;
mod text;

use std::num::NonZeroUsize;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use command::{
    assemble, build, check, compare, dump, explain, generate, info, mutate, roundtrip, rows, schema, shrink,
};

/// Read, write, check, explain and fuzz InnoDB, FoxPro compact index and DavisBase files.
#[derive(Parser)]
#[command(
    version,
    after_help = "\
Examples:
  pagespec rows orders.ibd --output csv
  pagespec check *.cdx
  pagespec explain dogs.tbl --page 0

Exit status:
  0  fine
  1  the input is damaged, differs, or has a finding of severity error
  2  wrong usage, I/O failure, unknown format or unsupported feature"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Use at most this many threads [default: one a core]
    #[arg(long, global = true, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

#[derive(Subcommand)]
enum Command {
    Roundtrip(roundtrip::Args),
    Dump(dump::Args),
    Assemble(assemble::Args),
    Info(info::Args),
    Rows(rows::Args),
    Schema(schema::Args),
    Check(check::Args),
    Explain(explain::Args),
    Build(build::Args),
    Generate(generate::Args),
    Mutate(mutate::Args),
    Compare(compare::Args),
    Shrink(shrink::Args),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(pagespec completions bash)")]
    Completions {
        shell: clap_complete::Shell,
    },
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    parallel::limit_threads(cli.threads);
    pagespec::on_open(guard::add_input);
    let result = match cli.command {
        Command::Roundtrip(args) => roundtrip::run(&args),
        Command::Dump(args) => dump::run(&args),
        Command::Assemble(args) => assemble::run(&args),
        Command::Info(args) => info::run(&args),
        Command::Rows(args) => rows::run(&args),
        Command::Schema(args) => schema::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Explain(args) => explain::run(&args),
        Command::Build(args) => build::run(&args),
        Command::Generate(args) => generate::run(&args),
        Command::Mutate(args) => mutate::run(&args),
        Command::Compare(args) => compare::run(&args),
        Command::Shrink(args) => shrink::run(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "pagespec", &mut script);
            output::print(script)
        }
    };
    if let Err(error) = result {
        message::error(None, &error);
    }
    message::exit_code()
}

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use pagespec::Result;
use pagespec::innodb::TableDefinition;

use crate::message::{self, harmless};
use crate::output::print;

/// Print the CREATE TABLE of an InnoDB table, from its dictionary or its .frm
///
/// The statement is for the kind of server that wrote the file. Before it come the settings that it needs, if any.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  pagespec schema orders.ibd\n  pagespec schema orders.frm | mariadb shop")]
pub struct Args {
    /// An .ibd, a .frm, or the output of ibd2sdi
    file: PathBuf,
    /// Which table of a tablespace that has several [default: the file's name]
    #[arg(long, value_name = "NAME")]
    table: Option<String>,
}

pub fn run(Args { file, table }: &Args) -> Result<()> {
    let definition = TableDefinition::open(file, table.as_deref()).map_err(|error| error.context(file.display()))?;
    definition.notes.iter().for_each(|note| message::note(Some(file), note));
    let (script, for_terminal) = (definition.script(), io::stdout().is_terminal());
    let lines = script.split_terminator('\n');
    print(lines.map(|line| if for_terminal { harmless(line) } else { line.into() } + "\n").collect::<String>())
}

//! The arguments of `generate`.

use std::path::PathBuf;

use super::engine::EngineName;
use crate::format_name::FormatName;

/// Write random valid files with their expected rows, or files with one labelled fault
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  pagespec generate innodb --seed 1 --count 100 --engine mysql -o corpus
  pagespec generate cdx --seed 1 --count 100 --damage -o broken
  pagespec generate davisbase --all-forms --print-config > switches.json
  pagespec generate davisbase --config switches.json --max-rows 10 -o corpus")]
pub struct Args {
    /// The format to write
    #[arg(value_parser = FormatName::writable())]
    pub format: FormatName,
    /// The same seed gives the same files
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// How many cases to write
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub count: u32,
    /// The folder, which is created if missing
    #[arg(short, long, value_name = "DIR", required_unless_present = "print_config")]
    pub output: Option<PathBuf>,
    /// Break one rule in each file, and name it in N.EXT.damage.json
    #[arg(long)]
    pub damage: bool,
    /// The rule to break, as `check` names it [default: any]
    #[arg(long, value_name = "NAME", requires = "damage")]
    pub rule: Option<String>,
    /// The page size in bytes [default: 16384 for InnoDB, else 512]
    #[arg(long, value_name = "BYTES")]
    pub page_size: Option<usize>,
    /// InnoDB: the server whose files to write [default: MariaDB's, which must not be given to MySQL]
    #[arg(long, value_name = "SERVER", ignore_case = true)]
    pub engine: Option<EngineName>,
    /// Use every form of the format, or of the --engine, even those that a server would not import
    #[arg(long)]
    pub all_forms: bool,
    /// The most rows of a table, or entries of a tag
    #[arg(long, value_name = "N")]
    pub max_rows: Option<usize>,
    /// The most columns of a table besides InnoDB's key, or tags of a compact index
    #[arg(long, value_name = "N")]
    pub max_columns: Option<usize>,
    /// Switches, as --print-config prints them. Those that it leaves out stay as they are; the options above prevail
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Print every switch as JSON, and write no file
    #[arg(long)]
    pub print_config: bool,
}

//! The arguments of `build`.

use std::path::PathBuf;

use super::engine::EngineName;
use crate::format_name::FormatName;
use crate::text::DelimitedOptions;

/// Write a fresh file from rows
///
/// For InnoDB, name the server that is to import it with --engine. Its secondary indexes are then written too.
/// Without --engine, the file is for MariaDB and must not be given to MySQL. Rows may come in any order; a large table
/// is sorted in TMPDIR.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  pagespec rows old.ibd | pagespec build innodb - --schema t.sql --engine mysql -o t.ibd
  pagespec build cdx entries.jsonl --schema tags.json -o people.cdx
  pagespec build cdx people.dbf --schema people.cdx -o new.cdx
  pagespec build davisbase dogs.csv --schema dogs.sql --column name -o dogs.name.ndx")]
pub struct Args {
    /// The format to write
    #[arg(value_parser = FormatName::writable())]
    pub format: FormatName,
    /// JSON Lines, a JSON array, CSV or TSV, or - for standard input; for a compact index, also its .dbf table
    pub rows: PathBuf,
    /// A CREATE TABLE statement; for a compact index, an index or the output of `info --json`
    #[arg(long, value_name = "FILE")]
    pub schema: PathBuf,
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    /// The page size in bytes [default: 16384 for InnoDB, else 512]
    #[arg(long, value_name = "BYTES")]
    pub page_size: Option<usize>,
    /// Which table of a schema that has several [default: the output's name]
    #[arg(long, value_name = "NAME")]
    pub table: Option<String>,
    /// InnoDB: the server that is to import the file [default: MariaDB, without secondary indexes]
    #[arg(long, value_name = "SERVER", ignore_case = true)]
    pub engine: Option<EngineName>,
    /// InnoDB: the pages' checksum [default: crc32 for MySQL, else full_crc32]
    #[arg(long, value_name = "KIND", value_parser = ["full_crc32", "crc32"])]
    pub checksum: Option<String>,
    /// Compact index: the code page of text, such as 850 or 1251 [default: from the table or the schema]
    #[arg(long, value_name = "NUMBER")]
    pub code_page: Option<u16>,
    /// Compact index: leave out this tag, whose keys cannot be computed from the table; may be repeated
    #[arg(long, value_name = "NAME")]
    pub skip_tag: Vec<String>,
    /// DavisBase: build an index on this column instead of the table
    #[arg(long, value_name = "NAME")]
    pub column: Option<String>,
    /// The longest row to take, in MiB [default: 64 for InnoDB, else 4]
    #[arg(long, value_name = "MIB", value_parser = clap::value_parser!(u32).range(1..))]
    max_line: Option<u32>,
    #[command(flatten)]
    pub delimited: DelimitedOptions,
}

impl Args {
    /// In MiB. Only InnoDB has rows that are longer than a page.
    pub fn max_line(&self) -> u32 {
        self.max_line.unwrap_or(if self.format == FormatName::Innodb { 64 } else { 4 })
    }

    /// The table to pick if the schema has several.
    pub fn table(&self) -> Option<&str> {
        self.table.as_deref().or_else(|| self.output.file_prefix()?.to_str())
    }
}

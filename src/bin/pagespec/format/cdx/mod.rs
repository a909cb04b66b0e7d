//! The commands on a FoxPro compact index.

pub mod build;
mod compare;
mod generate;
mod info;
mod open;
mod rows;
mod schema;

use std::fs::File;
use std::path::Path;

use pagespec::cdx::{self, Index, Indexer};
use pagespec::{PagedFile, Report, Result};

use super::{Format, has_extension};
use crate::input::Input;
use crate::request;
use crate::text::RowInput;

pub struct Cdx;

impl Format for Cdx {
    type File = Index;

    const EXTENSIONS: &[&str] = &["cdx", "dcx", "idx"];
    const OPTIONS: &[&str] = &["--tag", "--key-type", "--dbf", "--code-page", "--skip-tag"];
    const ADVICE: &[(&str, &str)] = &[("cdx.record-count", "compare the two with --dbf")];

    fn recognizes(file: &File) -> bool {
        cdx::recognizes(file)
    }

    /// Many other programs call a file `.idx`.
    fn is_data_file(path: &Path) -> bool {
        has_extension(path, &["cdx", "dcx"])
            || has_extension(path, &["idx"]) && File::open(path).is_ok_and(|file| Self::recognizes(&file))
    }

    fn open(input: &Input<'_>) -> Result<Index> {
        open::open(input)
    }

    fn info(input: &Input<'_>) -> Result<serde_json::Value> {
        info::info(input)
    }

    fn rows(input: &Input<'_>, args: &request::rows::Args, printer: &request::rows::Printer<'_>) -> Result<()> {
        rows::rows(input, args, printer)
    }

    fn report(input: &Input<'_>) -> Result<Report> {
        let index = Self::open(input)?;
        if let Some(path) = &input.options.dbf {
            return Indexer::new(&open::open_table(path, input.options.code_page)?).check(&index);
        }
        let report = index.check()?;
        if report.findings().iter().any(|finding| finding.rule.name == "cdx.record-count") {
            input.note("to compare each entry with the table, give --dbf");
        }
        Ok(report)
    }

    fn build(args: &request::build::Args, rows: RowInput, output: &mut File) -> Result<()> {
        build::from_entries(args, rows, output)
    }

    fn compare(
        input: &Input<'_>,
        args: &request::compare::Args,
        rows: RowInput,
    ) -> Result<Vec<request::compare::Sides>> {
        compare::sides(input, args, rows)
    }
}

//! InnoDB's part of the commands.

mod build;
mod compare;
mod generate;
mod info;
mod open;
mod rows;
pub mod scan;

use std::fs::File;
use std::path::Path;

use pagespec::innodb::layout::Page;
use pagespec::innodb::{self, SpaceKind, Table, Tablespace};
use pagespec::{Explanation, PageNumber, Report, Result};
use serde_json::Value as Json;

use self::open::{schema, table, tablespace};
use super::{Format, has_extension};
use crate::input::Input;
use crate::message::with_advice;
use crate::parallel::ordered;
use crate::request;
use crate::text::RowInput;

pub struct Innodb;

impl Format for Innodb {
    type File = Tablespace;

    const EXTENSIONS: &[&str] = &["ibd"];
    const OPTIONS: &[&str] = &[
        "--output sql",
        "--index",
        "--deleted",
        "--scan",
        "--ignore-checksums",
        "--history",
        "--checksum",
        "--engine",
    ];

    fn recognizes(file: &File) -> bool {
        innodb::recognizes(file)
    }

    /// Doublewrite files and redo logs may start like a tablespace, and are none.
    fn is_data_file(path: &Path) -> bool {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit() || letter == '_');
        has_extension(path, &["ibd", "ibu"]) || matches!(stem, "ibdata" | "undo") && stem != name
    }

    /// With the schema if there is one that can be used. Only one that was asked for must be.
    fn open(input: &Input<'_>) -> Result<Tablespace> {
        let space = tablespace(input)?;
        if space.verify_supported().is_err() || space.kind() == SpaceKind::Undo {
            return Ok(space);
        }
        let table = match schema(input, &space) {
            Err(error) if input.options.schema.is_some() || input.options.table.is_some() => return Err(error),
            schema => schema.and_then(|schema| table(input, tablespace(input)?, schema)),
        };
        Ok(table.map(Table::into_tablespace).unwrap_or_else(|error| {
            input.note(with_advice(&error) + "; new-style records are read only as far as their headers");
            space
        }))
    }

    fn info(input: &Input<'_>) -> Result<Json> {
        info::info(input)
    }

    fn rows(input: &Input<'_>, args: &request::rows::Args, printer: &request::rows::Printer<'_>) -> Result<()> {
        rows::rows(input, args, printer)
    }

    fn inflated(file: &Tablespace, number: PageNumber) -> Result<(Page, Explanation)> {
        Ok((file.inflated_page(number)?, file.explain_inflated(number)?))
    }

    fn check(file: &Tablespace) -> Result<Report> {
        let mut report = file.check_pages(1..1)?;
        ordered(file.check_parts()?.iter(), &mut report, |part, (), turn| {
            let findings = file.check_part(part)?;
            *turn.wait()? += findings;
            Ok(())
        })?;
        Ok(report)
    }

    fn build(args: &request::build::Args, rows: RowInput, output: &mut File) -> Result<()> {
        build::build(args, rows, output)
    }

    fn compare(input: &Input<'_>, _: &request::compare::Args, rows: RowInput) -> Result<Vec<request::compare::Sides>> {
        compare::sides(input, rows)
    }
}

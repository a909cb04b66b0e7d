//! DavisBase tables, indexes and database folders.

mod build;
mod compare;
mod generate;
mod info;
mod lines;
mod open;
mod rows;

use std::fs::File;

use pagespec::Result;
use pagespec::davisbase::{Tree, recognizes};
use serde_json::Value as Json;

use super::Format;
use crate::input::Input;
use crate::request;
use crate::text::RowInput;

pub struct DavisBase;

impl Format for DavisBase {
    type File = Tree;

    const EXTENSIONS: &[&str] = &["tbl", "ndx"];
    const OPTIONS: &[&str] = &["--column", "--output sql"];

    fn recognizes(file: &File) -> bool {
        recognizes(file)
    }

    fn open(input: &Input<'_>) -> Result<Tree> {
        open::open(input)
    }

    fn info(input: &Input<'_>) -> Result<Json> {
        info::info(input)
    }

    fn rows(input: &Input<'_>, args: &request::rows::Args, printer: &request::rows::Printer<'_>) -> Result<()> {
        rows::rows(input, args, printer)
    }

    fn build(args: &request::build::Args, rows: RowInput, output: &mut File) -> Result<()> {
        build::build(args, rows, output)
    }

    fn compare(input: &Input<'_>, _: &request::compare::Args, rows: RowInput) -> Result<Vec<request::compare::Sides>> {
        compare::sides(input, rows)
    }
}

//! One file a command.

pub mod assemble;
pub mod build;
pub mod check;
pub mod compare;
pub mod dump;
pub mod explain;
pub mod generate;
pub mod info;
pub mod mutate;
pub mod roundtrip;
pub mod rows;
pub mod schema;
pub mod shrink;

use pagespec::{PageNumber, PagedFile, Result};

use crate::message::usage;

/// The page at which the structure over page `number` starts, if the file has that page.
fn existing_page(file: &impl PagedFile, number: u32) -> Result<PageNumber> {
    match file.page_count() {
        count if number < count => Ok(file.page_start(PageNumber(number))),
        count => Err(usage(format_args!("there is no page {number}: the file has {count}, numbered from 0"))),
    }
}

//! Opens an index and its table, and reports what cannot be read.

use std::path::Path;

use pagespec::cdx::{Dbf, Index, Tag};
use pagespec::{PagedFile, Result, Value};

use crate::input::{Input, open_regular};
use crate::message::note;

pub const GUESSED_CODE_PAGE: &str =
    "no code page is marked, so Windows-1252 is a guess for the text beyond ASCII; if it is wrong, give --code-page";

pub fn open(input: &Input<'_>) -> Result<Index> {
    let index = match input.options.page_size {
        Some(page_size) => Index::with_page_size(input.file()?, page_size),
        None => Index::new(input.file()?),
    };
    let index = match &input.options.dbf {
        Some(path) => {
            let index = index?;
            open_regular(path)
                .and_then(|table| index.with_dbf(&table))
                .map_err(|error| error.context(path.display()))?
        }
        None => index?.with_dbf_beside(input.path),
    };
    if let Some(code_page) = input.options.code_page { index.with_code_page(code_page) } else { Ok(index) }
}

/// Opens a table whose records are to be read.
pub fn open_table(path: &Path, code_page: Option<u16>) -> Result<Dbf> {
    let table = open_regular(path).and_then(Dbf::new).map_err(|error| error.context(path.display()))?;
    if let more @ 1.. = table.uncounted_records()? {
        let count = table.record_count();
        note(Some(path), format_args!("the header counts {count} records; the {more} after those are not read"));
    }
    let table = if let Some(code_page) = code_page { table.with_code_page(code_page)? } else { table };
    Ok(table.with_container_beside(path))
}

pub fn is_beyond_ascii(value: &Value<'_>) -> bool {
    value.as_str().is_some_and(|text| !text.is_ascii())
}

pub fn readable_tags<'a>(index: &'a Index, input: &Input<'_>) -> impl Iterator<Item = Tag<'a>> {
    index.tags().filter_map(|tag| tag.inspect_err(|error| input.lost(error)).ok())
}

/// A cut that loses no node of any tag is still a cut. The others are met on the way.
pub fn whole_pages(index: &Index, input: &Input<'_>) {
    if !index.size().is_multiple_of(index.page_size() as u64) {
        index.verify_length().unwrap_or_else(|error| input.lost(&error));
    }
}

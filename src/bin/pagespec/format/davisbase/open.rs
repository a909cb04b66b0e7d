//! Opens a DavisBase file, and finds its schema.

use pagespec::davisbase::{Database, Schema, Tree};
use pagespec::{Error, ErrorKind, Result};

use crate::input::Input;
use crate::text::read_text;

pub fn open(input: &Input<'_>) -> Result<Tree> {
    let file = input.file()?;
    match input.options.page_size {
        page_size if input.options.format.is_some() => Tree::lenient(file, page_size),
        Some(page_size) if file.metadata()?.len() > 0 => Tree::with_page_size(file, page_size),
        _ => Tree::open(input.path),
    }
    .map_err(|error| match error.kind() {
        ErrorKind::Unsupported | ErrorKind::UnknownFormat => {
            let advice = "--format davisbase reads it as the edition with a 16-byte header all the same";
            Error::new(error.kind(), format_args!("{error}; {advice}"))
        }
        _ => error,
    })
}

pub fn schema(input: &Input<'_>) -> Result<Option<Schema>> {
    let name = input.options.table.as_deref().or_else(|| input.path.file_stem()?.to_str());
    match &input.options.schema {
        Some(path) => Schema::from_sql(&read_text(path)?, name).map(Some),
        None => {
            Ok(Database::containing(input.path).ok().and_then(|database| Some(database.table(name?)?.schema.clone())))
        }
    }
}

/// The same, or else the one in `NAME.tbl.sql` beside the file.
pub fn schema_or_beside(input: &Input<'_>) -> Result<Option<Schema>> {
    let beside = input.path.with_added_extension("sql");
    match schema(input)? {
        None if beside.is_file() => {
            let name = input.options.table.as_deref().or_else(|| input.path.file_stem()?.to_str());
            Schema::from_sql(&read_text(&beside)?, name).map(Some).map_err(|error| error.context(beside.display()))
        }
        found => Ok(found),
    }
}

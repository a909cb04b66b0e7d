//! InnoDB's `--scan`.

use std::fs::File;

use pagespec::innodb::{FoundIndex, FoundPages, Scan, ScanOptions, Schema, Table};
use pagespec::{Error, ErrorKind, Result, Source};
use serde_json::{Value as Json, json};

use super::open::{given_schema, note_assumptions, note_missing_dictionary, tablespace};
use crate::input::{Input, open_seekable};
use crate::message::usage;
use crate::parallel::Progress;
use crate::request::rows;

fn scan(input: &Input<'_>, ignore_checksums: bool) -> Result<Scan> {
    let (file, mut options) = (open_seekable(input.path)?, ScanOptions::default());
    options.ignore_checksums = ignore_checksums;
    let progress = Progress::new(Some(file.size()?));
    let scan = Scan::with_options(file, &options, |done| progress.set(done))?;
    drop(progress);
    for bytes in scan.unreadable() {
        input.lost(&Error::new(
            ErrorKind::Damaged,
            format_args!("bytes {} to {} cannot be read", bytes.start, bytes.end - 1),
        ));
    }
    if let (unsealed @ 1.., false) = (scan.unsealed_pages(), ignore_checksums) {
        input.note(format_args!(
            "index pages whose checksums fail were passed over: {unsealed}; `rows --ignore-checksums` reads them"
        ));
    }
    Ok(scan)
}

pub fn info(input: &Input<'_>) -> Result<Json> {
    let scan = scan(input, false)?;
    let schemas = scan.schemas();
    let index = |index: &FoundIndex| {
        json!({
            "tablespace": index.space_id,
            "page_size": index.page_size,
            "index": index.index_id,
            "table": schemas.iter().find(|schema| index.is_listed_in(schema)).map(|schema| &schema.name),
            "pages": index.pages,
            "free_pages": index.free_pages,
            "records": index.records,
            "dropped": index.dropped,
        })
    };
    Ok(json!({ "pages": scan.page_count(), "indexes": scan.indexes().iter().map(index).collect::<Json>() }))
}

pub fn table(input: &Input<'_>, args: &rows::Args) -> Result<Table<FoundPages<File>>> {
    // A schema that cannot be read is better refused before a whole disk is.
    let given = given_schema(input)?;
    let scan = scan(input, args.ignore_checksums)?;
    let is_asked = |index: &&FoundIndex| {
        input.options.index_id.is_none_or(|id| id == index.index_id)
            && args.space_id.is_none_or(|id| id == index.space_id)
            && input.options.page_size.is_none_or(|size| size == index.page_size)
    };
    let candidates: Vec<&FoundIndex> = scan.indexes().iter().filter(is_asked).collect();
    if candidates.is_empty() && !scan.indexes().is_empty() {
        return Err(usage("no such index was found; `info --scan` lists those that were"));
    }
    let schema = given.map_or_else(|| found_schema(input, &scan, &candidates), Ok)?;
    let schema = args.versions_of(schema)?;
    note_assumptions(&schema, Some(input.path));

    let index = scan.choose(candidates, &schema)?;
    if index.dropped {
        input.note(format_args!(
            "every page of index {} is free: these are the rows of a dropped table",
            index.index_id
        ));
    } else if !index.accounted_for {
        input.note(
            "no descriptor was found to say which pages are free, so freed leaves are told by their links and keys",
        );
    }
    scan.table_in(index, schema).inspect(|table| note_missing_dictionary(input, table))
}

/// The one dictionary that was found for the candidates, or else the schema beside the file.
fn found_schema(input: &Input<'_>, scan: &Scan, candidates: &[&FoundIndex]) -> Result<Schema> {
    let (mut schemas, table) = (scan.schemas(), input.options.table.as_deref());
    let is_narrowed = candidates.len() < scan.indexes().len();
    schemas.retain(|schema| !is_narrowed || candidates.iter().any(|index| index.is_listed_in(schema)));
    schemas.retain(|schema| table.is_none_or(|name| schema.verify_name(name).is_ok()));
    match <[Schema; 1]>::try_from(schemas) {
        Ok([only]) => Ok(only),
        Err(none) if none.is_empty() => match tablespace(input) {
            Ok(space) => Schema::of_file(&space, input.path, table),
            Err(_) => Schema::beside(input.path, table),
        },
        Err(several) => {
            let names: Vec<&str> = several.iter().map(|schema| schema.name.as_str()).collect();
            Err(usage(format_args!("several tables were found; choose by --table or --index-id: {}", names.join(", "))))
        }
    }
}

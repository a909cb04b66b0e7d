//! InnoDB's `--scan`.

use std::fs::File;

use pagespec::innodb::{FoundIndex, FoundPages, Scan, ScanOptions, Table};
use pagespec::{Error, ErrorKind, Result, Source};
use serde_json::{Value as Json, json};

use super::open::{note_assumptions, note_missing_dictionary, options};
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
    let mut options = options(input);
    options.space_id = args.space_id;
    // A schema that cannot be read is better refused before a whole disk is.
    let given = options.named_schema(input.path)?;
    let scan = scan(input, args.ignore_checksums)?;
    let candidates = options.candidates(&scan);
    if candidates.is_empty() && !scan.indexes().is_empty() {
        return Err(usage("no such index was found; `info --scan` lists those that were"));
    }
    let schema = given.map_or_else(|| options.schema_in_scan(&scan, input.path), Ok)?;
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
    let table = scan.table_in(index, schema)?;
    if options.index_id.is_none() && !index.is_listed_in(table.schema()) {
        input.note(format_args!(
            "index {} of tablespace {} is taken only because its records fit the schema; it may be another table's",
            index.index_id, index.space_id
        ));
    }
    note_missing_dictionary(input, &table);
    Ok(table)
}

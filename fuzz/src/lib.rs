//! What the fuzz targets assert: nothing panics, and whatever parses writes back identically.

pub mod spaces;

use pagespec::{Describe, PageModel, PageNumber, PagedFile, Result, Value, cdx, davisbase, innodb, mutate};

pub fn page(page: &impl PageModel, bytes: &[u8]) {
    assert!(page.to_bytes().unwrap() == bytes);
}

fn file(file: &impl PagedFile) {
    if let Ok(result) = file.roundtrip(..) {
        assert_eq!(result.difference, None);
    } else {
        assert!(file.verify_length().is_err(), "only a cut file may fail to round-trip");
    }
    for (number, whole) in file.pages(..).flatten() {
        let mut stored = vec![0; whole.size()];
        file.source().read_exact_at(number.offset(file.page_size()), &mut stored).unwrap();
        page(&whole, &stored);
    }
    let _ = file.check();
    let _ = file.explain(file.page_start(PageNumber(file.page_count() / 2)));
}

/// Reads with the given schema, or else the file's own, or else none.
pub fn innodb_file(bytes: &[u8], schema: Option<innodb::Schema>) {
    let Ok(space) = innodb::Tablespace::new(bytes) else { return };
    let schema = schema.or_else(|| innodb::Schema::from_sdi(&space, None).ok().flatten());
    let Some(Ok(table)) = schema.map(|schema| innodb::Table::new(innodb::Tablespace::new(bytes)?, schema)) else {
        return file(&space);
    };
    file(table.tablespace());
    innodb_rows(&table);
}

/// Every entry of each index: live, deleted and sought.
pub fn innodb_rows(table: &innodb::Table<impl pagespec::Source>) {
    for index in table.indexes() {
        let sought = index.seek(&[Value::from(1)]).into_iter().flatten();
        index.rows().chain(index.deleted().rows()).chain(sought).flatten().for_each(|row| drop(row.to_vec()));
    }
}

pub fn cdx_file(bytes: &[u8]) {
    let Ok(index) = cdx::Index::new(bytes) else { return };
    file(&index);
    for tag in index.tags().flatten() {
        let sought = tag.seek(&b"M"[..]).into_iter().flatten();
        tag.rows().chain(tag.rows().rev()).chain(sought).flatten().for_each(|row| drop(row.value()));
    }
}

/// Reads a table through its declarations, and indexes each field. What was just built is never stale.
pub fn cdx_table(bytes: &[u8]) {
    let Ok(table) = cdx::Dbf::new(bytes) else { return };
    assert!(bytes.starts_with(&table.header().explain().unwrap().bytes));
    for number in 1..=table.record_count().min(8) {
        let record = table.record(cdx::layout::RecordNumber(number)).unwrap();
        assert_eq!(record.explain().unwrap().bytes.len(), usize::from(table.header().record_length));
    }
    for field in table.header().fields.iter().take(8) {
        cdx_expression(&table, &String::from_utf8_lossy(field.name()));
    }
}

/// Evaluates an expression, and builds a tag on it at each length that some type has.
pub fn cdx_expression(table: &cdx::Dbf<&[u8]>, expression: &str) {
    let Ok(values) = table.evaluate(expression) else { return };
    values.for_each(drop);
    let indexer = cdx::Indexer::new(table);
    for (key_length, nullable) in [(1, false), (4, false), (8, false), (9, true)] {
        let mut tag = cdx::TagDefinition::new("T", expression, key_length);
        tag.nullable = nullable;
        if let Ok(bytes) = indexer.build([tag], &Default::default(), Vec::new()).and_then(cdx::Builder::finish) {
            assert_eq!(indexer.check(&cdx::Index::new(bytes).unwrap()).unwrap().findings(), []);
        }
    }
}

pub fn davisbase_file(bytes: &[u8]) {
    let Ok(tree) = davisbase::Tree::new(bytes) else { return };
    file(&tree);
    if let Ok(table) = tree.table() {
        table.rows().chain(table.seek(3).into_iter().flatten()).flatten().for_each(|row| row.values().for_each(drop));
    }
    if let Ok(index) = tree.index() {
        index.rows().chain(index.seek(3).into_iter().flatten()).flatten().for_each(|entry| drop(entry.key()));
    }
}

/// Asserts that a generated file has no finding, and then changes a few of its fields.
pub fn checked_and_mutated(file: &impl PagedFile, seed: u32) -> Vec<u8> {
    assert_eq!(file.check().unwrap().findings(), []);
    mutate(file, seed.into()).unwrap().bytes
}

/// For `fuzz_mutator!`: every other time, changes declared fields and reseals; otherwise leaves it to libFuzzer.
pub fn mutator<F: PagedFile>(
    data: &mut [u8],
    size: usize,
    most: usize,
    seed: u32,
    open: fn(Vec<u8>) -> Result<F>,
) -> usize {
    let mutant = seed.is_multiple_of(2).then(|| mutate(&open(data[..size].to_vec())?, seed.into()));
    match mutant {
        Some(Ok(mutant)) if size <= most => {
            data[..size].copy_from_slice(&mutant.bytes);
            size
        }
        _ => libfuzzer_sys::fuzzer_mutate(data, size, most),
    }
}

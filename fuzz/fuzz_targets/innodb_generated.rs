//! A generated file, and then that file with a few fields changed.
#![no_main]

use pagespec::arbitrary::Unstructured;
use pagespec::innodb::generate::{Config, Valid};
use pagespec::innodb::{Table, Tablespace};
use pagespec_fuzz::{checked_and_mutated, innodb_file};

libfuzzer_sys::fuzz_target!(|input: (u32, &[u8])| {
    let ((seed, bytes), mut config) = (input, Config::all());
    (config.page_sizes, config.max_rows) = (vec![4096], 40);
    let valid = Valid::generate(&config, &mut Unstructured::new(bytes)).unwrap();
    let table = Table::new(Tablespace::new(valid.bytes).unwrap(), valid.schema.clone()).unwrap();
    assert!(table.rows().map(|row| row.unwrap().to_vec().unwrap()).eq(valid.rows));
    innodb_file(&checked_and_mutated(table.tablespace(), seed), Some(valid.schema));
});

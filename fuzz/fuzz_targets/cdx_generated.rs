//! A generated file of any mix of options, against its table, and then with a few fields changed.
#![no_main]

use pagespec::arbitrary::Unstructured;
use pagespec::cdx::generate::{Config, Valid};
use pagespec::cdx::{Dbf, Index, Indexer};
use pagespec_fuzz::{cdx_file, checked_and_mutated};

libfuzzer_sys::fuzz_target!(|input: (u32, Config, &[u8])| {
    let (seed, config, bytes) = input;
    let valid = Valid::generate(&config, &mut Unstructured::new(bytes)).unwrap();
    let mutant = checked_and_mutated(&Index::new(&valid.bytes).unwrap(), seed);
    cdx_file(&mutant);
    let Some(table) = valid.table.map(|table| Dbf::new(table).unwrap()) else { return };
    let indexer = Indexer::new(&table);
    assert_eq!(indexer.check(&Index::new(valid.bytes).unwrap()).unwrap().findings(), []);
    let _ = Index::new(mutant).and_then(|index| indexer.check(&index));
});

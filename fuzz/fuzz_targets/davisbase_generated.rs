//! A generated file of any mix of options, and then that file with a few fields changed.
#![no_main]

use pagespec::arbitrary::Unstructured;
use pagespec::davisbase::Tree;
use pagespec::davisbase::generate::{Config, Valid};
use pagespec_fuzz::{checked_and_mutated, davisbase_file};

libfuzzer_sys::fuzz_target!(|input: (u32, Config, &[u8])| {
    let (seed, mut config, bytes) = input;
    (config.page_sizes, config.max_rows) = (vec![512, 1024], config.max_rows.min(100));
    let valid = Valid::generate(&config, &mut Unstructured::new(bytes)).unwrap();
    for bytes in [valid.bytes, valid.index.bytes] {
        davisbase_file(&checked_and_mutated(&Tree::new(bytes).unwrap(), seed));
    }
});

//! A generated file, and then that file with a few fields changed.
#![no_main]

use pagespec::arbitrary::Unstructured;
use pagespec::davisbase::Tree;
use pagespec::davisbase::generate::{Config, Valid};
use pagespec_fuzz::{checked_and_mutated, davisbase_file};

libfuzzer_sys::fuzz_target!(|input: (u32, &[u8])| {
    let ((seed, bytes), mut config) = (input, Config::all());
    (config.page_sizes, config.max_rows) = (vec![512, 1024], 100);
    let valid = Valid::generate(&config, &mut Unstructured::new(bytes)).unwrap();
    for bytes in [valid.bytes, valid.index.bytes] {
        davisbase_file(&checked_and_mutated(&Tree::new(bytes).unwrap(), seed));
    }
});

//! A generated file, and then that file with a few fields changed.
#![no_main]

use pagespec::arbitrary::Unstructured;
use pagespec::cdx::Index;
use pagespec::cdx::generate::{Config, Valid};
use pagespec_fuzz::{cdx_file, checked_and_mutated};

libfuzzer_sys::fuzz_target!(|input: (u32, &[u8])| {
    let ((seed, bytes), config) = (input, Config::all());
    let valid = Valid::generate(&config, &mut Unstructured::new(bytes)).unwrap();
    cdx_file(&checked_and_mutated(&Index::new(valid.bytes).unwrap(), seed));
});

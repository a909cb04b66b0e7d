//! A whole file from raw bytes, with the field-aware mutator.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| pagespec_fuzz::davisbase_file(bytes));

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
    pagespec_fuzz::mutator(data, size, most, seed, pagespec::davisbase::Tree::new)
});

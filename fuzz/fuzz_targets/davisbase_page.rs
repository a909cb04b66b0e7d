//! One page from raw bytes.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(page) = pagespec::davisbase::layout::Page::parse(bytes) {
        pagespec_fuzz::page(&page, bytes);
    }
});

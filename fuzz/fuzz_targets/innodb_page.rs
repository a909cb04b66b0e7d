//! One page: raw bytes laid over a generated one, read with and without its record format.
#![no_main]

use pagespec::arbitrary::Unstructured;
use pagespec::innodb::generate::{Config, ValidPage};
use pagespec::innodb::layout::Page;

libfuzzer_sys::fuzz_target!(|input: (u16, &[u8], &[u8])| {
    let ((start, overlay, bytes), mut config) = (input, Config::all());
    config.page_sizes = vec![4096];
    let mut valid = ValidPage::generate(&config, &mut Unstructured::new(bytes)).unwrap();
    valid.bytes.iter_mut().skip(usize::from(start) % 4096).zip(overlay).for_each(|(byte, new)| *byte = *new);
    for format in [None, Some(&valid.format)] {
        pagespec_fuzz::page(&Page::parse(&valid.bytes, valid.flags, format).unwrap(), &valid.bytes);
    }
});

//! The library's speed on one core. `commands.sh` times whole commands.

mod cdx;
mod davisbase;
mod innodb;

use std::time::Duration;

use divan::Bencher;
use divan::counter::ItemsCount;
use pagespec::arbitrary::Unstructured;
use pagespec::entropy;

fn main() {
    divan::Divan::default().max_time(Duration::from_secs(2)).config_with_args().main();
}

/// Times a generator, which makes so many `files` from each of 256 inputs of `length` bytes.
fn time_generator<T>(
    bencher: Bencher<'_, '_>,
    files: usize,
    length: usize,
    generate: impl Fn(&mut Unstructured<'_>) -> T,
) {
    let inputs: Vec<_> = (0..256).map(|seed| entropy(seed, length)).collect();
    bencher.counter(ItemsCount::new(files * inputs.len())).bench_local(|| {
        inputs.iter().for_each(|bytes| divan::black_box_drop(generate(&mut Unstructured::new(bytes))));
    });
}

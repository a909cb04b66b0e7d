//! The external sorter, which is private, with far less memory than a builder gives it.

#[path = "../../../src/sorter.rs"]
mod source;

use source::Sorter;

use crate::support::property::{for_seeds, seeds};

#[test]
fn entries_come_out_in_order_from_memory_from_one_merge_and_from_several() {
    for_seeds(seeds(3), 40_000, |u| {
        // Keys share more than the prefix that is kept beside them, and differ in trailing zeros.
        let mut entry = |number: u32| {
            let mut key = vec![0; *u.choose(&[0, 15, 16, 30]).unwrap()];
            key.extend((0..u.int_in_range(0..=4).unwrap()).map(|_| *u.choose(&[0, 1, 255]).unwrap()));
            (key, number.to_be_bytes().repeat(if number.is_multiple_of(500) { 3000 } else { 1 }))
        };
        let mut entries: Vec<_> = (0..3000).map(&mut entry).collect();
        let outputs = [usize::MAX, 20_000, 300].map(|memory| {
            let (mut sorter, mut output) = (Sorter::new(memory), Vec::new());
            entries.iter().for_each(|(key, payload)| sorter.push(&[key], &[&payload[..1], &payload[1..]]).unwrap());
            let keep = |key: &[u8], payload: &[u8]| {
                output.push((key.to_vec(), payload.to_vec()));
                std::io::Result::Ok(())
            };
            sorter.drain(keep).unwrap();
            output
        });
        entries.sort();
        for mut output in outputs {
            assert!(output.is_sorted_by_key(|(key, _)| key));
            output.sort();
            assert!(output == entries, "entries were lost or changed");
        }
    });
}

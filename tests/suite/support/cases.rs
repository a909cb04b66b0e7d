//! What holds for the generated cases of every format.

use pagespec::arbitrary::Unstructured;
use pagespec::{Case, entropy};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::property::{for_seeds, seeds};

/// Walks from each drawn case through smaller and smaller ones, each of which also makes a trip through JSON.
pub fn assert_candidates_are_valid<C: Case + PartialEq + Serialize + DeserializeOwned>(
    draw: impl Fn(&mut Unstructured<'_>) -> C,
    assert_valid: impl Fn(&C::Valid),
) {
    let mut built = 0;
    for_seeds(seeds(25), 4096, |u| {
        let mut case = draw(u);
        for step in entropy(u.len() as u64, 8) {
            assert_eq!(serde_json::from_str::<C>(&serde_json::to_string(&case).unwrap()).unwrap(), case);
            let Some(smaller) = case.smaller().take(usize::from(step) + 1).last() else { break };
            assert_ne!(smaller, case);
            if let Ok(valid) = smaller.build() {
                assert_valid(&valid);
                (case, built) = (smaller, built + 1);
            }
        }
    });
    assert!(built > 100, "{built}");
}

/// Coverage-guided fuzzers need a small change of the input to make a small change of the file.
pub fn assert_one_byte_keeps_most_rows<R: PartialEq>(rows: impl Fn(&mut Unstructured<'_>) -> Vec<R>) {
    let keeps = |&seed: &u64| {
        let mut bytes = entropy(seed, 4096);
        let before = rows(&mut Unstructured::new(&bytes));
        let [low, high, flipped] = entropy(!seed, 3)[..] else { unreachable!() };
        bytes[usize::from(u16::from_le_bytes([low, high])) % 4096] ^= flipped.max(1);
        let after = rows(&mut Unstructured::new(&bytes));
        10 * before.iter().filter(|row| after.contains(row)).count() >= 9 * before.len()
    };
    let (kept, trials) = (seeds(60).filter(keeps).count() as u64, seeds(60).end);
    assert!(10 * kept > 8 * trials, "{kept} of {trials}");
}

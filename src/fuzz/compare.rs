//! Holds another reader's rows against the right ones.

use std::collections::HashMap;
use std::hash::Hash;

use super::Likeness;
use crate::Value;

/// One way in which the rows that were found differ from those expected. Rows and columns are counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mismatch {
    /// A row has another value, or has too few or too many.
    Value {
        /// The row among the expected ones.
        expected: usize,
        /// The row among those found.
        found: usize,
        /// The first column that differs.
        column: usize,
    },
    /// A row was not found.
    Missing {
        /// The row among the expected ones.
        expected: usize,
    },
    /// A row was not expected, or not that often.
    Extra {
        /// The row among those found.
        found: usize,
    },
    /// A row was found earlier than the one that it should follow.
    Order {
        /// The row among the expected ones.
        expected: usize,
        /// The row among those found.
        found: usize,
    },
}

/// Compares rows by the types of the `expected` values, and not by their spelling. The earliest mismatch comes first.
///
/// `likeness` has an item for each column; those that it lacks are plain.
///
/// ```
/// use pagespec::{Mismatch, Value, compare};
///
/// let expected: Vec<Vec<Value>> = (1..=3).map(|id| vec![id.into(), 0.5.into()]).collect();
/// let found = [vec!["1".into(), "5e-1".into()], vec!["3".into(), "0.6".into()]];
/// assert_eq!(
///     compare(&expected, &found, &[]),
///     [Mismatch::Missing { expected: 1 }, Mismatch::Value { expected: 2, found: 1, column: 1 }]
/// );
/// ```
pub fn compare(expected: &[Vec<Value<'_>>], found: &[Vec<Value<'_>>], likeness: &[Likeness]) -> Vec<Mismatch> {
    let likeness = |column: usize| likeness.get(column).copied().unwrap_or_default();
    let differing_column = |right: usize, given: usize| {
        let (right, given) = (&expected[right], &found[given]);
        let unlike =
            right.iter().zip(given).enumerate().position(|(at, (right, given))| !likeness(at).is_same(right, given));
        unlike.or((right.len() != given.len()).then(|| right.len().min(given.len())))
    };
    let alike = (0..expected.len().min(found.len())).take_while(|&row| differing_column(row, row).is_none()).count();
    let mut pairing = Pairing {
        pairs: Vec::new(),
        expected: (alike..expected.len()).collect(),
        found: (alike..found.len()).collect(),
    };

    let width = expected.iter().map(Vec::len).max().unwrap_or(0);
    let example =
        |column| expected.iter().filter_map(|row| row.get(column)).find(|value: &&Value<'_>| !value.is_null());
    let examples: Vec<_> = (0..width).map(|column| example(column).unwrap_or(&Value::Null)).collect();
    // Whole rows find each other first. Then the first column, which is mostly the key, tells which row was meant.
    for columns in [width, 1] {
        let key = |row: &[Value<'_>]| {
            let values = examples.iter().zip(row).take(columns).enumerate();
            Vec::from_iter(values.map(|(at, (example, value))| likeness(at).canonical(example, value)))
        };
        pairing.pair_by(|row| key(&expected[row]), |row| key(&found[row]));
    }
    if pairing.expected.len() == pairing.found.len() {
        pairing.pair_by(|_| (), |_| ());
    }
    pairing.pairs.sort_unstable();

    let values = pairing.pairs.iter().filter_map(|&(expected, found)| {
        differing_column(expected, found).map(|column| (expected, Mismatch::Value { expected, found, column }))
    });
    let descents = pairing.pairs.array_windows().filter(|[before, after]| after.1 < before.1);
    let mut mismatches: Vec<_> = values
        .chain(pairing.expected.iter().map(|&expected| (expected, Mismatch::Missing { expected })))
        .chain(pairing.found.iter().map(|&found| (found, Mismatch::Extra { found })))
        .chain(descents.map(|&[_, (expected, found)]| (expected.min(found), Mismatch::Order { expected, found })))
        .collect();
    mismatches.sort_by_key(|&(place, _)| place);
    mismatches.into_iter().map(|(_, mismatch)| mismatch).collect()
}

/// Which row that was found stands for which expected one, and the rows that have no partner yet.
struct Pairing {
    pairs: Vec<(usize, usize)>,
    expected: Vec<usize>,
    found: Vec<usize>,
}

impl Pairing {
    /// Pairs the rows that have equal keys, in their order.
    fn pair_by<K: Eq + Hash>(&mut self, of_expected: impl Fn(usize) -> K, of_found: impl Fn(usize) -> K) {
        let mut waiting = HashMap::<K, Vec<usize>>::new();
        self.found.iter().rev().for_each(|&row| waiting.entry(of_found(row)).or_default().push(row));
        self.expected.retain(|&row| {
            let partner = waiting.get_mut(&of_expected(row)).and_then(Vec::pop);
            self.pairs.extend(partner.map(|partner| (row, partner)));
            partner.is_none()
        });
        self.found = waiting.into_values().flatten().collect();
        self.found.sort_unstable();
    }
}

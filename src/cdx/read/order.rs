//! National orders, which some engines use for text without saying so in the header.

use std::collections::BTreeSet;

use crate::cdx::layout::shared;

/// Pairs that some alphabet counts as one letter, each with the last letter that it follows in any of them.
const LATE_DIGRAPHS: [(&[u8], u8); 11] = [
    (b"CH", b'H'), // Czech and Slovak; in Spanish it follows C
    (b"LL", b'L'), // Spanish
    (b"AA", b'Z'), // Danish and Norwegian
    (b"CS", b'C'), // Hungarian, like the next five
    (b"GY", b'G'),
    (b"LY", b'L'),
    (b"NY", b'N'),
    (b"TY", b'T'),
    (b"ZS", b'Z'),
    (b"LJ", b'L'), // Croatian, like the next
    (b"NJ", b'N'),
];

/// Letters that some alphabet puts early, each with the first letter that may follow it there.
const EARLY_LETTERS: [(u8, u8); 3] = [
    (b'Z', b'T'), // Estonian
    (b'Y', b'I'), // Lithuanian
    (b'W', b'V'), // Swedish and Finnish, which mix the two
];

/// Whether some national order could put `first` before `second`, though their bytes descend.
///
/// It judges by the first byte at which they differ.
pub(in crate::cdx) fn a_locale_excuses(first: &[u8], second: &[u8]) -> bool {
    let Some(at) = first.iter().zip(second).position(|(first, second)| first != second) else { return false };
    let (high, low) = (first[at].to_ascii_uppercase(), second[at].to_ascii_uppercase());
    let is_digraph = |start: usize| {
        let pair = second.get(start..start + 2).unwrap_or_default();
        let letter = first[start].to_ascii_uppercase();
        LATE_DIGRAPHS.iter().any(|&(digraph, after)| pair.eq_ignore_ascii_case(digraph) && letter <= after)
    };
    match first[at] {
        b'-' | b'\'' | 0x80..=0xfe => second[at] >= b' ',
        b'a'..=b'z' if high <= low => true,
        b'a'..=b'z' | b'A'..=b'Z' => {
            let is_early = EARLY_LETTERS.iter().any(|&(letter, next)| high == letter && (next..letter).contains(&low));
            is_early || is_digraph(at) || at > 0 && is_digraph(at - 1)
        }
        _ => false,
    }
}

/// The bytes beyond ASCII that put one of these padded keys after the one before. A national order may disagree.
pub(in crate::cdx) fn deciding_letters<K: AsRef<[u8]>>(keys: impl Iterator<Item = K>) -> BTreeSet<u8> {
    let (mut letters, mut previous) = (BTreeSet::new(), None::<K>);
    for key in keys {
        if let Some(previous) = &previous {
            let at = shared(previous.as_ref(), key.as_ref());
            letters.extend(
                [previous, &key].map(|key| key.as_ref().get(at)).into_iter().flatten().filter(|byte| !byte.is_ascii()),
            );
        }
        previous = Some(key);
    }
    letters
}

/// Whether keys are in a national order: some descend by their bytes, and a locale excuses each that does.
#[derive(Debug, Default)]
pub(in crate::cdx) struct OrderSurvey {
    last: Vec<u8>,
    excused: bool,
}

impl OrderSurvey {
    /// Takes the next run of padded keys. After it gives false, the order is known to be no national one.
    pub(in crate::cdx) fn add<'k>(&mut self, keys: impl Iterator<Item = &'k [u8]>) -> bool {
        let mut previous = &self.last[..];
        for key in keys {
            let at = shared(previous, key);
            if previous.get(at) > key.get(at) {
                self.excused = a_locale_excuses(previous, key);
                if !self.excused {
                    return false;
                }
            }
            previous = key;
        }
        self.last = previous.to_vec();
        true
    }

    pub(in crate::cdx) fn is_national(&self) -> bool {
        self.excused
    }
}

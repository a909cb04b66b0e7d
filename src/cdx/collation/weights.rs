//! A table of weights, and the steps that fill one.

use std::fmt;
use std::sync::LazyLock;

use smallvec::{SmallVec, smallvec};

use crate::encoding::Encoding;

/// One collation in one code page. Its table is filled when it is first used.
pub(in crate::cdx) struct Collation {
    pub(super) name: &'static str,
    pub(super) code_page: u16,
    pub(super) weights: LazyLock<Weights>,
}

/// What has a weight: two bytes that sort as one letter, or a byte and a zero.
pub(super) type Unit = [u8; 2];

#[derive(Clone, Copy, Debug)]
pub(super) struct Letter {
    pub(super) head: u8,
    pub(super) tail: Option<u8>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Weight {
    /// Two for a ligature, and none if the weight is unknown.
    pub(super) letters: SmallVec<[Letter; 2]>,
    pub(super) is_confirmed: bool,
}

#[derive(Debug)]
pub(super) struct Weights {
    encoding: Encoding,
    bytes: Vec<Weight>,
    digraphs: Vec<(Unit, Weight)>,
}

impl Collation {
    pub(super) const fn new(name: &'static str, code_page: u16, fill: fn() -> Weights) -> Self {
        Self { name, code_page, weights: LazyLock::new(fill) }
    }

    pub(in crate::cdx) fn highest_head(&self) -> u8 {
        self.weights.bytes.iter().flat_map(|weight| &weight.letters).map(|letter| letter.head).max().unwrap_or(0)
    }
}

impl fmt::Debug for Collation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} in code page {}", self.name, self.code_page)
    }
}

/// Each step weighs a capital and its small letter alike, and passes over a character that the code page lacks.
impl Weights {
    /// A table in which every byte has this head, or is unknown.
    pub(super) fn new(code_page: u16, head: Option<u8>) -> Self {
        let letters = head.into_iter().map(|head| Letter { head, tail: None }).collect();
        let bytes = vec![Weight { letters, is_confirmed: true }; 256];
        Self { encoding: Encoding(code_page), bytes, digraphs: Vec::new() }
    }

    /// The first unit of a text that is not empty, its weight, and the rest of the text.
    pub(super) fn first_of<'t>(&self, text: &'t [u8]) -> (Unit, &Weight, &'t [u8]) {
        match self.digraphs.iter().find(|(pair, _)| text.starts_with(pair)) {
            Some((pair, weight)) => (*pair, weight, &text[2..]),
            None => ([text[0], 0], &self.bytes[usize::from(text[0])], &text[1..]),
        }
    }

    /// Gives the characters of each run consecutive heads, from the one that is stated.
    pub(super) fn runs(mut self, runs: &[(u8, &str)]) -> Self {
        for (character, head) in runs.iter().flat_map(|&(first, run)| run.chars().zip(first..)) {
            self.set(character, smallvec![Letter { head, tail: None }]);
        }
        self
    }

    /// Gives all the characters of each group one head.
    pub(super) fn groups(mut self, groups: &[(u8, &str)]) -> Self {
        for &(head, group) in groups {
            group.chars().for_each(|character| self.set(character, smallvec![Letter { head, tail: None }]));
        }
        self
    }

    /// Gives each accented letter the stated tail, and the head of the plain letter in the same position.
    pub(super) fn accents(mut self, accents: &[(u8, &str, &str)]) -> Self {
        for &(tail, accented, plain) in accents {
            for (accented, plain) in accented.chars().zip(plain.chars()) {
                self.set(accented, self.letters(plain).map(|letter| Letter { tail: Some(tail), ..letter }).collect());
            }
        }
        self
    }

    pub(super) fn ligatures(mut self, ligatures: &[(char, &str)]) -> Self {
        for &(ligature, parts) in ligatures {
            self.set(ligature, parts.chars().flat_map(|part| self.letters(part)).collect());
        }
        self
    }

    pub(super) fn digraphs(mut self, head: u8, is_confirmed: bool, pairs: &[&Unit]) -> Self {
        let weight = Weight { letters: smallvec![Letter { head, tail: None }], is_confirmed };
        self.digraphs.extend(pairs.iter().map(|&&pair| (pair, weight.clone())));
        self
    }

    /// Leaves only these characters confirmed.
    pub(super) fn confirmed_for(mut self, characters: &str) -> Self {
        let confirmed: Vec<_> = characters.chars().flat_map(|character| self.in_both_cases(character)).collect();
        self.bytes.iter_mut().enumerate().for_each(|(byte, weight)| weight.is_confirmed = confirmed.contains(&byte));
        self
    }

    fn set(&mut self, character: char, letters: SmallVec<[Letter; 2]>) {
        for byte in self.in_both_cases(character) {
            self.bytes[byte].letters.clone_from(&letters);
        }
    }

    fn letters(&self, character: char) -> impl Iterator<Item = Letter> {
        self.in_both_cases(character).take(1).flat_map(|byte| self.bytes[byte].letters.iter().copied())
    }

    fn in_both_cases(&self, capital: char) -> impl Iterator<Item = usize> + use<> {
        let encoding = self.encoding;
        let byte = move |character: char| Some(usize::from(*encoding.encode(&character.to_string()).ok()?.first()?));
        [capital].into_iter().chain(capital.to_lowercase()).filter_map(byte)
    }
}

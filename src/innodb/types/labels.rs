//! Finds the labels of an ENUM or SET as the server does.

use std::collections::{HashMap, HashSet};

use super::{Collation, ColumnType, integer, string};
use crate::{Result, Value};

/// The position of each label of one column.
#[derive(Debug)]
pub(crate) struct LabelIndex {
    is_set: bool,
    size: usize,
    case: Case,
    ignores_trailing_spaces: bool,
    exact: HashMap<String, usize>,
    folded: HashMap<String, usize>,
}

/// What a collation makes of letter case.
#[derive(Clone, Copy, Debug)]
enum Case {
    Significant,
    Ignored,
    /// `I` is the capital of `ı`, and `İ` that of `i`.
    IgnoredInTurkish,
}

impl Case {
    /// Every character set's default collation ignores case.
    fn of(collation: Option<Collation>) -> Self {
        match collation.map(Collation::name) {
            Some(name) if !name.ends_with("_ci") => Self::Significant,
            Some(name) if name.contains("_turkish_") || name.contains("_tr_") => Self::IgnoredInTurkish,
            _ => Self::Ignored,
        }
    }

    fn fold(self, text: &str) -> String {
        match self {
            Self::Significant => text.to_owned(),
            Self::Ignored => text.to_lowercase().replace('ς', "σ"),
            Self::IgnoredInTurkish => Self::Ignored.fold(&text.replace('I', "ı").replace('İ', "i")),
        }
    }
}

impl LabelIndex {
    /// `None` for a type without labels.
    pub(crate) fn new(kind: &ColumnType, collation: Option<Collation>) -> Option<Self> {
        let (labels, case) = (kind.labels()?, Case::of(collation));
        // Backward, so that of equal labels the first remains.
        let positions = || labels.iter().enumerate().rev();
        Some(Self {
            is_set: matches!(kind, ColumnType::Set(_)),
            size: kind.scalar_size()?,
            case,
            ignores_trailing_spaces: collation.is_none_or(|collation| !collation.charset().is_binary()),
            exact: positions().map(|(position, label)| (label.clone(), position)).collect(),
            folded: positions().map(|(position, label)| (case.fold(label), position)).collect(),
        })
    }

    pub(crate) fn encode(&self, value: &Value<'_>, out: &mut Vec<u8>) -> Result<()> {
        let position = |text: &str| self.position(text);
        let number = if self.is_set { string::set_bits(position, value) } else { string::enum_number(position, value) };
        number.map(|number| integer::push(number, self.size, out))
    }

    fn position(&self, text: &str) -> Option<usize> {
        let trimmed = if self.ignores_trailing_spaces { text.trim_end_matches(' ') } else { text };
        self.exact.get(text).or_else(|| self.folded.get(&self.case.fold(trimmed))).copied()
    }
}

/// Whether a server might take one label's text for another's. It allows such labels only outside strict mode.
pub(crate) fn has_lookalikes(labels: &[String], collation: Option<Collation>) -> bool {
    let is_binary = collation.is_some_and(Collation::is_binary);
    let key = |label: &String| if is_binary { label.clone() } else { skeleton(label) };
    labels.iter().map(key).collect::<HashSet<_>>().len() < labels.len()
}

/// The base letter of each character from U+00C0 to U+017F.
const BASE_LETTERS: &[u8; 0xc0] = b"aaaaaaaceeeeiiiidnooooo*ouuuuytsaaaaaaaceeeeiiiidnooooo/ouuuuyty\
    aaaaaaccccccccddddeeeeeeeeeegggggggghhhhiiiiiiiiiiiijjkkkllllllllllnnnnnnnnnoooooooorrrrrrssssssss\
    ttttttuuuuuuuuuuuuwwyyyzzzzzzs";

/// Text without the differences that common collations overlook: case, accents, width and the kind of kana.
fn skeleton(text: &str) -> String {
    let base = |character: char| match character {
        'À'..='ſ' => Some(BASE_LETTERS[character as usize - 'À' as usize].into()),
        '\u{300}'..='\u{36f}' => None,
        'ё' => Some('е'),
        'ァ'..='ヶ' => char::from_u32(character as u32 - ('ァ' as u32 - 'ぁ' as u32)),
        '！'..='～' => char::from_u32(character as u32 - ('！' as u32 - '!' as u32)),
        '\u{10000}'.. => Some(char::REPLACEMENT_CHARACTER),
        _ => (!character.is_control()).then_some(character),
    };
    Case::Ignored.fold(text).chars().filter_map(base).collect::<String>().replace("ss", "s")
}

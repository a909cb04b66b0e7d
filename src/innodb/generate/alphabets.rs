//! The characters that generated text has besides small letters.

use std::sync::LazyLock;

use crate::innodb::Charset;

/// The character sets that are drawn by default, and characters in each that trip readers up.
pub(super) fn alphabets() -> &'static [(Charset, Vec<char>)] {
    static ALPHABETS: LazyLock<Vec<(Charset, Vec<char>)>> = LazyLock::new(|| {
        let named = [
            ("binary", ""),
            ("utf8mb4", "é漢😀\"\n"),
            ("latin1", "é€ÿ\\\t"),
            ("ascii", ",'\0"),
            ("utf8mb3", "é漢я"),
            ("utf16", "漢😀"),
            ("ucs2", "é漢"),
            ("utf32", "é😀"),
            ("gbk", "汉字"),
            ("sjis", "日本"),
            ("cp1251", "яЖ"),
        ];
        let parse =
            |(name, special): (&str, &str)| Some((name.parse().ok()?, special.chars().chain(['A', 'Z']).collect()));
        named.into_iter().filter_map(parse).collect()
    });
    &ALPHABETS
}

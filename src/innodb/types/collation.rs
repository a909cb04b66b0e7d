//! The servers' collations: their numbers and names.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

use super::Charset;
use crate::{Error, Result};

/// A collation of MySQL or MariaDB. It parses from, and displays as, the server's name for it.
///
/// This crate knows each one's character set. A [`Collator`](super::Collator) sorts by the usual ones.
///
/// ```
/// use pagespec::innodb::{Charset, Collation};
///
/// let collation: Collation = "utf8mb4_bin".parse()?;
/// assert_eq!((collation.id(), collation.charset(), collation.is_binary()), (46, Charset::UTF8MB4, true));
/// assert_eq!(Collation::from_id(255)?.to_string(), "utf8mb4_0900_ai_ci");
/// # Ok::<(), pagespec::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Collation(u16);

/// The collations numbered from 1. A dash stands for a number that is not in use.
const OLDEST: &str = "\
    big5_chinese_ci latin2_czech_cs dec8_swedish_ci cp850_general_ci latin1_german1_ci hp8_english_ci \
    koi8r_general_ci latin1_swedish_ci latin2_general_ci swe7_swedish_ci ascii_general_ci ujis_japanese_ci \
    sjis_japanese_ci cp1251_bulgarian_ci latin1_danish_ci hebrew_general_ci - tis620_thai_ci euckr_korean_ci \
    latin7_estonian_cs latin2_hungarian_ci koi8u_general_ci cp1251_ukrainian_ci gb2312_chinese_ci greek_general_ci \
    cp1250_general_ci latin2_croatian_ci gbk_chinese_ci cp1257_lithuanian_ci latin5_turkish_ci latin1_german2_ci \
    armscii8_general_ci utf8mb3_general_ci cp1250_czech_cs ucs2_general_ci cp866_general_ci keybcs2_general_ci \
    macce_general_ci macroman_general_ci cp852_general_ci latin7_general_ci latin7_general_cs macce_bin \
    cp1250_croatian_ci utf8mb4_general_ci utf8mb4_bin latin1_bin latin1_general_ci latin1_general_cs cp1251_bin \
    cp1251_general_ci cp1251_general_cs macroman_bin utf16_general_ci utf16_bin utf16le_general_ci cp1256_general_ci \
    cp1257_bin cp1257_general_ci utf32_general_ci utf32_bin utf16le_bin binary armscii8_bin ascii_bin cp1250_bin \
    cp1256_bin cp866_bin dec8_bin greek_bin hebrew_bin hp8_bin keybcs2_bin koi8r_bin koi8u_bin utf8mb3_tolower_ci \
    latin2_bin latin5_bin latin7_bin cp850_bin cp852_bin swe7_bin utf8mb3_bin big5_bin euckr_bin gb2312_bin gbk_bin \
    sjis_bin tis620_bin ucs2_bin ujis_bin geostd8_general_ci geostd8_bin latin1_spanish_ci cp932_japanese_ci \
    cp932_bin eucjpms_japanese_ci eucjpms_bin cp1250_polish_ci";

/// MySQL 8's collations of utf8mb4, numbered from 255.
const UCA_900: &str = "\
    0900_ai_ci de_pb_0900_ai_ci is_0900_ai_ci lv_0900_ai_ci ro_0900_ai_ci sl_0900_ai_ci pl_0900_ai_ci et_0900_ai_ci \
    es_0900_ai_ci sv_0900_ai_ci tr_0900_ai_ci cs_0900_ai_ci da_0900_ai_ci lt_0900_ai_ci sk_0900_ai_ci \
    es_trad_0900_ai_ci la_0900_ai_ci - eo_0900_ai_ci hu_0900_ai_ci hr_0900_ai_ci - vi_0900_ai_ci 0900_as_cs \
    de_pb_0900_as_cs is_0900_as_cs lv_0900_as_cs ro_0900_as_cs sl_0900_as_cs pl_0900_as_cs et_0900_as_cs \
    es_0900_as_cs sv_0900_as_cs tr_0900_as_cs cs_0900_as_cs da_0900_as_cs lt_0900_as_cs sk_0900_as_cs \
    es_trad_0900_as_cs la_0900_as_cs - eo_0900_as_cs hu_0900_as_cs hr_0900_as_cs - vi_0900_as_cs - - ja_0900_as_cs \
    ja_0900_as_cs_ks 0900_as_ci ru_0900_ai_ci ru_0900_as_cs zh_0900_as_cs 0900_bin nb_0900_ai_ci nb_0900_as_cs \
    nn_0900_ai_ci nn_0900_as_cs sr_latn_0900_ai_ci sr_latn_0900_as_cs bs_0900_ai_ci bs_0900_as_cs bg_0900_ai_ci \
    bg_0900_as_cs gl_0900_ai_ci gl_0900_as_cs mn_cyrl_0900_ai_ci mn_cyrl_0900_as_cs";

/// What each Unicode character set has, in the order of their numbers. The first is tailored to no language.
const TAILORINGS: &str = "\
    unicode icelandic latvian romanian slovenian polish estonian spanish swedish turkish czech danish lithuanian \
    slovak spanish2 roman persian esperanto hungarian sinhala german2 croatian unicode_520 vietnamese";

/// Where three runs of numbers start for each Unicode character set: the tailorings, MariaDB's additions to them, and
/// MariaDB's UCA 14 collations.
const UNICODE: [(&str, [u16; 3]); 5] = [
    ("utf8mb3", [192, 576, 2048]),
    ("utf8mb4", [224, 608, 2304]),
    ("ucs2", [128, 640, 2560]),
    ("utf16", [101, 672, 2816]),
    ("utf32", [160, 736, 3072]),
];

/// MariaDB numbers a NO PAD collation this far after the one that pads.
pub(super) const NO_PAD: u16 = 1024;

/// The default collation of each character set in MySQL 8.
const DEFAULTS: [u16; 41] = [
    1, 3, 4, 6, 7, 8, 9, 10, 11, 12, 13, 16, 18, 19, 22, 24, 25, 26, 28, 30, 32, 33, 35, 36, 37, 38, 39, 40, 41, 51,
    54, 56, 57, 59, 60, 63, 92, 95, 97, 248, 255,
];

static NAMES: LazyLock<BTreeMap<u16, String>> = LazyLock::new(|| {
    let mut names = BTreeMap::new();
    let mut number = |first: u16, prefix: &str, list: &str, suffix: &str| {
        let used = (first..).zip(list.split(' ')).filter(|(_, name)| *name != "-");
        names.extend(used.map(|(id, name)| (id, [prefix, name, suffix].concat())));
    };
    number(1, "", OLDEST, "");
    number(159, "ucs2_", "general_mysql500", "_ci");
    number(223, "utf8mb3_", "general_mysql500", "_ci");
    number(248, "gb18030_", "chinese_ci bin unicode_520_ci", "");
    number(255, "utf8mb4_", UCA_900, "");
    for (charset, [tailored, added, uca_1400]) in UNICODE {
        let prefix = format!("{charset}_");
        number(tailored, &prefix, TAILORINGS, "_ci");
        number(added, &prefix, "croatian_ci myanmar_ci thai_520_w2 general1400_as_ci", "");
        for (first, language) in (uca_1400..).step_by(8).zip(TAILORINGS.split(' ').chain(["croatian"])) {
            let prefix = match language {
                "unicode" => format!("{charset}_uca1400_"),
                // Croatian has moved to the end, and leaves its place unused.
                "croatian" | "unicode_520" if first < uca_1400 + 8 * 23 => continue,
                _ => format!("{charset}_uca1400_{language}_"),
            };
            number(first, &prefix, "ai_ci ai_cs as_ci as_cs nopad_ai_ci nopad_ai_cs nopad_as_ci nopad_as_cs", "");
        }
    }
    let without_pad = |(id, name): (&u16, &String)| {
        name.rsplit_once('_').map(|(stem, last)| (id + NO_PAD, format!("{stem}_nopad_{last}")))
    };
    names.extend(names.range(..248).filter_map(without_pad).collect::<Vec<_>>());
    names
});

impl Collation {
    /// The collation that MySQL's dictionary or a `.frm` gives this number.
    pub fn from_id(id: u32) -> Result<Self> {
        let known = u16::try_from(id).ok().filter(|id| NAMES.contains_key(id));
        known.map(Self).ok_or_else(|| Error::unsupported(format_args!("the collation {id} is not supported")))
    }

    /// What MySQL 8 takes where a statement names only the character set.
    ///
    /// Other servers differ for the Unicode sets: MySQL 5 has `utf8mb4_general_ci`, and MariaDB 11.5 `uca1400_ai_ci`.
    pub fn default_of(charset: Charset) -> Self {
        DEFAULTS.into_iter().map(Self).find(|collation| collation.charset() == charset).unwrap_or(Self(63))
    }

    /// What MariaDB means by this one's name. It has Croatian collations of its own, and has renamed MySQL's.
    pub(crate) fn namesake_in_mariadb(self) -> Self {
        NAMES.iter().rfind(|(_, name)| *name == self.name()).map_or(self, |(&id, _)| Self(id))
    }

    pub(crate) fn name_in_mariadb(self) -> String {
        match self.namesake_in_mariadb() == self {
            true => self.name().to_owned(),
            false => self.name().replace("_ci", "_mysql561_ci"),
        }
    }

    /// Its number.
    pub fn id(self) -> u16 {
        self.0
    }

    /// Its name.
    pub fn name(self) -> &'static str {
        &NAMES[&self.0]
    }

    /// The character set that it sorts.
    pub fn charset(self) -> Charset {
        self.name().split('_').next().and_then(|name| name.parse().ok()).unwrap_or(Charset::BINARY)
    }

    /// Whether it sorts by the characters' codes.
    pub fn is_binary(self) -> bool {
        self.name().ends_with("_bin") || self.name() == "binary"
    }

    /// Whether it compares a shorter text as if padded with spaces (`PAD SPACE`).
    pub fn pads(self) -> bool {
        !["nopad", "0900", "binary"].iter().any(|mark| self.name().contains(mark))
    }
}

/// The `croatian_ci` collations are MySQL's. MariaDB has others of that name, with other numbers.
impl FromStr for Collation {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let wanted = name.to_ascii_lowercase().replace("utf8_", "utf8mb3_").replace("_mysql561", "");
        let found = NAMES.iter().find(|(_, known)| **known == wanted).map(|(&id, _)| Self(id));
        found.ok_or_else(|| Error::unsupported(format_args!("the collation {name} is not supported")))
    }
}

impl fmt::Display for Collation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for Collation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Charset {
    /// The character set of a collation, given the number that the server has for it.
    pub fn from_collation_id(id: u32) -> Result<Self> {
        Collation::from_id(id).map(Collation::charset)
    }
}

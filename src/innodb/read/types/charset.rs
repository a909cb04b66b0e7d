//! The server's character sets.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use crate::encoding::Encoding;
use crate::{Error, Result};

/// A character set of MySQL and MariaDB. It parses from, and displays as, the server's name for it.
///
/// Text beyond ASCII needs the `charsets` feature, unless it is in a Unicode encoding.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Charset(u8);

struct Definition {
    name: &'static str,
    /// The fewest and the most bytes of a character.
    bytes: (u8, u8),
    encoding: Encoding,
    /// Where the server's table differs from the code page's: the character there, and the one here.
    differences: &'static [(char, char)],
}

const fn define(name: &'static str, bytes: (u8, u8), code_page: u16) -> Definition {
    Definition { name, bytes, encoding: Encoding(code_page), differences: &[] }
}

impl Definition {
    const fn except(self, differences: &'static [(char, char)]) -> Self {
        Self { differences, ..self }
    }
}

/// The server follows JIS where Windows and the web chose look-alikes.
const JIS: &[(char, char)] =
    &[('＼', '\\'), ('～', '〜'), ('∥', '‖'), ('－', '−'), ('￠', '¢'), ('￡', '£'), ('￢', '¬')];

const DEFINITIONS: &[Definition] = &[
    define("binary", (1, 1), Encoding::ASCII.0),
    define("utf8mb4", (1, 4), Encoding::UTF8.0),
    define("latin1", (1, 1), 1252),
    define("utf8mb3", (1, 3), Encoding::UTF8.0),
    define("ascii", (1, 1), Encoding::ASCII.0),
    define("ucs2", (2, 2), Encoding::UTF16_BE.0),
    define("utf16", (2, 4), Encoding::UTF16_BE.0),
    define("utf16le", (2, 4), Encoding::UTF16_LE.0),
    define("utf32", (4, 4), Encoding::UTF32_BE.0),
    define("latin2", (1, 1), 28592),
    define("latin5", (1, 1), 1254),
    define("latin7", (1, 1), 28603),
    define("greek", (1, 1), 28597).except(&[('’', 'ʼ'), ('‘', 'ʽ')]),
    define("hebrew", (1, 1), 28598).except(&[('¯', '‾')]),
    define("tis620", (1, 1), 874),
    define("koi8r", (1, 1), 20866),
    define("koi8u", (1, 1), 21866).except(&[('∙', '•'), ('ў', '╝'), ('Ў', '╬')]),
    define("macroman", (1, 1), 10000),
    define("cp850", (1, 1), 850),
    define("cp852", (1, 1), 852),
    define("cp866", (1, 1), 866).except(&[('¤', '²'), ('№', 'ⁿ')]),
    define("cp1250", (1, 1), 1250),
    define("cp1251", (1, 1), 1251),
    define("cp1256", (1, 1), 1256),
    define("cp1257", (1, 1), 1257),
    define("big5", (1, 2), 950).except(&[('￠', '¢'), ('￡', '£'), ('￥', '¥')]),
    define("gb2312", (1, 2), 936).except(&[('—', '―'), ('·', '・')]),
    define("gbk", (1, 2), 936),
    define("gb18030", (1, 4), 54936),
    define("euckr", (1, 2), 949),
    define("cp932", (1, 2), 932),
    define("eucjpms", (1, 3), 20932),
    define("sjis", (1, 2), 932).except(JIS),
    define("ujis", (1, 3), 20932).except(JIS),
];

impl Charset {
    /// No characters, only bytes.
    pub const BINARY: Self = Self(0);
    /// UTF-8.
    pub const UTF8MB4: Self = Self(1);
    /// What the server calls `latin1`, which is Windows-1252.
    pub const LATIN1: Self = Self(2);

    /// The character set of a collation, given the number that MySQL has for it.
    pub fn from_collation_id(id: u32) -> Result<Self> {
        let name = match id {
            63 => "binary",
            45 | 46 | 224..=247 | 255..=323 => "utf8mb4",
            5 | 8 | 15 | 31 | 47..=49 | 94 => "latin1",
            33 | 76 | 83 | 192..=215 | 223 => "utf8mb3",
            11 | 65 => "ascii",
            35 | 90 | 128..=151 | 159 => "ucs2",
            54 | 55 | 101..=124 => "utf16",
            56 | 62 => "utf16le",
            60 | 61 | 160..=183 => "utf32",
            2 | 9 | 21 | 27 | 77 => "latin2",
            30 | 78 => "latin5",
            20 | 41 | 42 | 79 => "latin7",
            25 | 70 => "greek",
            16 | 71 => "hebrew",
            18 | 89 => "tis620",
            7 | 74 => "koi8r",
            22 | 75 => "koi8u",
            39 | 53 => "macroman",
            4 | 80 => "cp850",
            40 | 81 => "cp852",
            36 | 68 => "cp866",
            26 | 34 | 44 | 66 | 99 => "cp1250",
            14 | 23 | 50..=52 => "cp1251",
            57 | 67 => "cp1256",
            29 | 58 | 59 => "cp1257",
            1 | 84 => "big5",
            24 | 86 => "gb2312",
            28 | 87 => "gbk",
            248..=250 => "gb18030",
            19 | 85 => "euckr",
            95 | 96 => "cp932",
            97 | 98 => "eucjpms",
            13 | 88 => "sjis",
            12 | 91 => "ujis",
            _ => return Err(Error::unsupported(format_args!("the character set of collation {id} is not supported"))),
        };
        name.parse()
    }

    #[inline]
    fn definition(self) -> &'static Definition {
        &DEFINITIONS[usize::from(self.0)]
    }

    #[inline]
    pub(crate) fn is_binary(self) -> bool {
        self == Self::BINARY
    }

    #[inline]
    pub(crate) fn min_bytes(self) -> u32 {
        self.definition().bytes.0.into()
    }

    #[inline]
    pub(crate) fn max_bytes(self) -> u32 {
        self.definition().bytes.1.into()
    }

    pub(crate) fn is_fixed_width(self) -> bool {
        self.min_bytes() == self.max_bytes()
    }

    #[inline(always)]
    pub(crate) fn decode(self, bytes: &[u8]) -> Result<Cow<'_, str>> {
        let Definition { encoding, differences, .. } = self.definition();
        if differences.is_empty() {
            return encoding.decode(bytes);
        }
        encoding.decode(bytes).map(|text| substitute(text, differences.iter().copied()))
    }

    #[inline]
    pub(crate) fn encode(self, text: &str) -> Result<Cow<'_, [u8]>> {
        let Definition { encoding, differences, bytes: (_, most), name } = self.definition();
        if text.is_ascii() {
            return encoding.encode(text);
        }
        // The encoding may have these, as UTF-8 has those beyond utf8mb3, but the character set does not.
        let is_foreign = |c: &char| *most < 4 && c.len_utf16() > 1 || differences.iter().any(|(there, _)| there == c);
        if let Some(foreign) = text.chars().find(is_foreign) {
            return Err(Error::value(format_args!("{name} has no {foreign:?}")));
        }
        let reversed = differences.iter().map(|&(there, here)| (here, there)).filter(|(here, _)| !here.is_ascii());
        match substitute(text.into(), reversed) {
            Cow::Borrowed(text) => encoding.encode(text),
            Cow::Owned(text) => encoding.encode(&text).map(|bytes| bytes.into_owned().into()),
        }
    }

    /// The bytes of the first `count` characters of stored text.
    pub(crate) fn prefix(self, bytes: &[u8], count: usize) -> Result<&[u8]> {
        let size = match self.is_fixed_width() {
            true => count * self.max_bytes() as usize,
            false => self.encode(&self.decode(bytes)?.chars().take(count).collect::<String>())?.len(),
        };
        Ok(&bytes[..size.min(bytes.len())])
    }
}

#[inline]
fn substitute(text: Cow<'_, str>, pairs: impl Iterator<Item = (char, char)>) -> Cow<'_, str> {
    pairs.fold(
        text,
        |text, (from, to)| if text.contains(from) { text.replace(from, &to.to_string()).into() } else { text },
    )
}

impl FromStr for Charset {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let name = if name.eq_ignore_ascii_case("utf8") { "utf8mb3" } else { name };
        let index = DEFINITIONS.iter().position(|known| known.name.eq_ignore_ascii_case(name));
        index
            .map(|index| Self(index as u8))
            .ok_or_else(|| Error::unsupported(format_args!("the character set {name} is not supported")))
    }
}

impl fmt::Display for Charset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.definition().name)
    }
}

impl fmt::Debug for Charset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

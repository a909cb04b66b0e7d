//! The server's character sets.

mod encode;
mod tables;
mod unused;

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use self::tables::Run;
use super::integer::unsigned;
use crate::bytes::to_hex;
use crate::encoding::Encoding;
use crate::{Error, ErrorKind, Result};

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
    /// Where the server's table differs from the code page's.
    exceptions: &'static [Run],
    unused: unused::Codes,
    extends_ascii: bool,
}

const SHIFT_JIS: Encoding = Encoding(932);
const EUC_JP: Encoding = Encoding(20932);
const GB18030: Encoding = Encoding(54936);

const fn define(name: &'static str, bytes: (u8, u8), code_page: u16) -> Definition {
    Definition { name, bytes, encoding: Encoding(code_page), exceptions: &[], unused: &[], extends_ascii: bytes.0 == 1 }
}

impl Definition {
    const fn except(self, exceptions: &'static [Run]) -> Self {
        Self { exceptions, ..self }
    }

    const fn without(self, unused: unused::Codes) -> Self {
        Self { unused, ..self }
    }

    /// For one that has other characters in place of some of ASCII's.
    const fn replacing(self, exceptions: &'static [Run]) -> Self {
        Self { exceptions, extends_ascii: false, ..self }
    }

    fn exception(&self, character: &[u8]) -> Option<char> {
        let code = unsigned(character) as u32;
        self.exceptions.iter().find_map(|run| run.character(code))
    }

    /// How many bytes the first character of `text` has, going by how it starts.
    fn first_length(&self, text: &[u8]) -> usize {
        match (self.encoding, text) {
            _ if self.bytes.0 == self.bytes.1 => self.bytes.0.into(),
            (Encoding::UTF16_BE, [0xd8..=0xdb, ..]) | (Encoding::UTF16_LE, [_, 0xd8..=0xdb, ..]) => 4,
            (Encoding::UTF16_BE | Encoding::UTF16_LE, _) => 2,
            (Encoding::UTF8, [lead, ..]) => lead.leading_ones().clamp(1, 4) as usize,
            (_, [..=0x80, ..]) | (SHIFT_JIS, [0xa0..=0xdf, ..]) => 1,
            (EUC_JP, [0x8f, ..]) => 3,
            (GB18030, [_, b'0'..=b'9', ..]) => 4,
            _ => 2,
        }
    }

    /// The bytes of each character. The last may be cut short.
    fn characters<'a>(&self, mut text: &'a [u8]) -> impl Iterator<Item = &'a [u8]> {
        std::iter::from_fn(move || text.split_off(..self.first_length(text).min(text.len())).filter(|c| !c.is_empty()))
    }

    fn decode_with_exceptions<'a>(&self, bytes: &'a [u8]) -> Result<Cow<'a, str>> {
        let (mut text, mut plain) = (String::new(), 0..0);
        for character in self.characters(bytes) {
            let end = plain.end + character.len();
            if let Some(exception) = self.exception(character) {
                text.push_str(&self.encoding.decode(&bytes[plain.clone()])?);
                text.push(exception);
                plain.start = end;
            }
            plain.end = end;
        }
        let rest = self.encoding.decode(&bytes[plain])?;
        Ok(if text.is_empty() { rest } else { (text + &rest).into() })
    }

    /// The UTF-16 unit for a character that the server stores, though Unicode has none for it.
    fn stand_in(&self, character: &[u8]) -> Option<u16> {
        match (self.encoding, character) {
            (Encoding::UTF8, &[0xed, high @ 0xa0..=0xbf, low @ 0x80..=0xbf]) => {
                Some(0xd000 | u16::from(high & 0x3f) << 6 | u16::from(low & 0x3f))
            }
            (Encoding::UTF16_BE, &[high, low]) | (Encoding::UTF32_BE, &[0, 0, high, low])
                if self.bytes.0 == self.bytes.1 =>
            {
                Some(u16::from_be_bytes([high, low]))
            }
            (Encoding::UTF8 | Encoding::UTF16_BE | Encoding::UTF16_LE | Encoding::UTF32_BE, _) => None,
            _ => (character.len() == self.first_length(character)).then_some(b'?'.into()),
        }
    }
}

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
    define("latin5", (1, 1), 1254).except(tables::C1_CONTROLS),
    define("latin7", (1, 1), 28603),
    define("greek", (1, 1), 28597).except(tables::GREEK).without(unused::GREEK),
    define("hebrew", (1, 1), 28598).except(tables::HEBREW),
    define("tis620", (1, 1), 874).except(tables::C1_CONTROLS).without(unused::TIS620),
    define("koi8r", (1, 1), 20866),
    define("koi8u", (1, 1), 21866).except(tables::KOI8U),
    define("macroman", (1, 1), 10000),
    define("cp850", (1, 1), 850),
    define("cp852", (1, 1), 852),
    define("cp866", (1, 1), 866).except(tables::CP866),
    define("cp1250", (1, 1), 1250).without(unused::CP1250),
    define("cp1251", (1, 1), 1251).without(unused::CP1251),
    define("cp1256", (1, 1), 1256).without(unused::CP1256),
    define("cp1257", (1, 1), 1257).without(unused::CP1257),
    define("big5", (1, 2), 950).except(tables::BIG5).without(unused::BIG5),
    define("gb2312", (1, 2), 936).except(tables::GB2312).without(unused::GB2312),
    define("gbk", (1, 2), 936).without(unused::GBK),
    define("gb18030", (1, 4), 54936).except(tables::GB18030),
    define("euckr", (1, 2), 949),
    define("cp932", (1, 2), 932).without(unused::CP932),
    define("eucjpms", (1, 3), 20932).except(tables::EUCJPMS).without(unused::EUCJPMS),
    define("sjis", (1, 2), 932).except(tables::SJIS).without(unused::SJIS),
    define("ujis", (1, 3), 20932).except(tables::UJIS).without(unused::UJIS),
    define("armscii8", (1, 1), Encoding::ASCII.0).except(tables::ARMSCII8).without(unused::ARMSCII8),
    define("dec8", (1, 1), Encoding::ASCII.0).except(tables::DEC8),
    define("geostd8", (1, 1), Encoding::ASCII.0).except(tables::GEOSTD8),
    define("hp8", (1, 1), Encoding::ASCII.0).except(tables::HP8),
    define("keybcs2", (1, 1), Encoding::ASCII.0).except(tables::KEYBCS2),
    define("macce", (1, 1), Encoding::ASCII.0).except(tables::MACCE),
    define("swe7", (1, 1), Encoding::ASCII.0).replacing(tables::SWE7).without(unused::SWE7),
];

impl Charset {
    /// No characters, only bytes.
    pub const BINARY: Self = Self(0);
    /// UTF-8.
    pub const UTF8MB4: Self = Self(1);
    /// What the server calls `latin1`, which is Windows-1252.
    pub const LATIN1: Self = Self(2);

    fn definition(self) -> &'static Definition {
        &DEFINITIONS[usize::from(self.0)]
    }

    pub(crate) fn is_binary(self) -> bool {
        self == Self::BINARY
    }

    pub(crate) fn min_bytes(self) -> u32 {
        self.definition().bytes.0.into()
    }

    pub(crate) fn max_bytes(self) -> u32 {
        self.definition().bytes.1.into()
    }

    /// Whether each byte under 128 stands for its ASCII character.
    pub(crate) fn extends_ascii(self) -> bool {
        self.definition().extends_ascii
    }

    pub(crate) fn is_fixed_width(self) -> bool {
        self.min_bytes() == self.max_bytes()
    }

    #[inline]
    pub(crate) fn decode(self, bytes: &[u8]) -> Result<Cow<'_, str>> {
        let definition = self.definition();
        if definition.exceptions.is_empty() {
            return definition.encoding.decode(bytes);
        }
        definition.decode_with_exceptions(bytes)
    }

    /// Also takes what the server stores but cannot convert. A character that Unicode lacks becomes `?`, as it does
    /// there; two surrogates become their character, and one alone U+FFFD.
    pub(crate) fn decode_lossy(self, bytes: &[u8]) -> Result<String> {
        let (definition, mut units) = (self.definition(), Vec::new());
        for character in definition.characters(bytes) {
            match self.decode(character) {
                Ok(text) => units.extend(text.encode_utf16()),
                Err(error) if error.kind() == ErrorKind::Damaged => {
                    units.push(definition.stand_in(character).ok_or(error)?)
                }
                Err(error) => return Err(error),
            }
        }
        Ok(String::from_utf16_lossy(&units))
    }

    /// A label of an ENUM or SET. In the binary character set it is taken for UTF-8, or else shown in hex.
    pub(crate) fn decode_label(self, bytes: &[u8]) -> Result<String> {
        match self {
            Self::BINARY => Ok(str::from_utf8(bytes).map_or_else(|_| to_hex(bytes), str::to_owned)),
            _ => self.decode_lossy(bytes),
        }
    }

    pub(crate) fn encode_label(self, text: &str) -> Result<Cow<'_, [u8]>> {
        if self.is_binary() { Ok(text.as_bytes().into()) } else { self.encode(text) }
    }

    /// The bytes of the first `count` characters of stored text.
    pub(crate) fn prefix(self, bytes: &[u8], count: usize) -> Result<&[u8]> {
        Ok(&bytes[..self.definition().characters(bytes).take(count).map(<[u8]>::len).sum()])
    }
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

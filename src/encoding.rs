//! Text in the encodings that files use, named by their Windows code page numbers.

use std::borrow::Cow;
#[cfg(not(feature = "files"))]
use std::str::from_utf8;

#[cfg(feature = "files")]
use simdutf8::basic::from_utf8;

use crate::bytes::to_hex;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Encoding(pub(crate) u16);

impl Encoding {
    pub(crate) const ASCII: Self = Self(20127);
    pub(crate) const UTF8: Self = Self(65001);
    pub(crate) const UTF16_BE: Self = Self(1201);
    pub(crate) const UTF16_LE: Self = Self(1200);
    pub(crate) const UTF32_BE: Self = Self(12001);

    fn extends_ascii(self) -> bool {
        !matches!(self, Self::UTF16_BE | Self::UTF16_LE | Self::UTF32_BE)
    }

    /// Bytes that are no text in this encoding are an error: nothing is replaced.
    #[inline]
    pub(crate) fn decode(self, bytes: &[u8]) -> Result<Cow<'_, str>> {
        if (self == Self::UTF8 || self.extends_ascii() && bytes.is_ascii())
            && let Ok(text) = from_utf8(bytes)
        {
            return Ok(Cow::Borrowed(text));
        }
        self.transcode(bytes).map(Cow::Owned)
    }

    fn transcode(self, bytes: &[u8]) -> Result<String> {
        let utf16 = |unit: fn([u8; 2]) -> u16| {
            let (units, []) = bytes.as_chunks() else { return None };
            char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok).collect()
        };
        let text = match self {
            Self::ASCII | Self::UTF8 => None,
            Self::UTF16_BE => utf16(u16::from_be_bytes),
            Self::UTF16_LE => utf16(u16::from_le_bytes),
            Self::UTF32_BE => match bytes.as_chunks() {
                (units, []) => units.iter().map(|&unit| char::from_u32(u32::from_be_bytes(unit))).collect(),
                _ => None,
            },
            Self(page) => legacy::decode(page, bytes)?,
        };
        text.ok_or_else(|| Error::expected("text in its character set", to_hex(&bytes[..bytes.len().min(24)])))
    }

    /// A character that this encoding lacks is an error.
    #[inline]
    pub(crate) fn encode(self, text: &str) -> Result<Cow<'_, [u8]>> {
        if self == Self::UTF8 || self.extends_ascii() && text.is_ascii() {
            return Ok(Cow::Borrowed(text.as_bytes()));
        }
        match self.encode_all(text)? {
            Some(bytes) => Ok(Cow::Owned(bytes)),
            None => {
                let lacks = |c: &char| !c.is_ascii() && !matches!(self.encode_all(&c.to_string()), Ok(Some(_)));
                let lacking = text.chars().find(lacks).unwrap_or_default();
                Err(Error::value(format_args!("the character set has no {lacking:?}")))
            }
        }
    }

    fn encode_all(self, text: &str) -> Result<Option<Vec<u8>>> {
        Ok(match self {
            Self::ASCII => None,
            Self::UTF16_BE => Some(text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
            Self::UTF16_LE => Some(text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
            Self::UTF32_BE => Some(text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect()),
            Self(page) => legacy::encode(page, text)?,
        })
    }
}

#[cfg(feature = "charsets")]
mod legacy {
    use oem_cp::code_table::{DECODING_TABLE_CP_MAP, ENCODING_TABLE_CP_MAP};

    use crate::{Error, Result};

    fn unknown(page: u16) -> Error {
        Error::unsupported(format_args!("code page {page} is not supported"))
    }

    pub(super) fn decode(page: u16, bytes: &[u8]) -> Result<Option<String>> {
        Ok(match codepage::to_encoding_no_replacement(page) {
            Some(encoding) => encoding.decode_without_bom_handling_and_without_replacement(bytes).map(Into::into),
            None => DECODING_TABLE_CP_MAP.get(&page).ok_or_else(|| unknown(page))?.decode_string_checked(bytes),
        })
    }

    pub(super) fn encode(page: u16, text: &str) -> Result<Option<Vec<u8>>> {
        Ok(match codepage::to_encoding_no_replacement(page).map(|encoding| encoding.encode(text)) {
            Some((bytes, _, lossy)) => (!lossy).then(|| bytes.into()),
            None => oem_cp::encode_string_checked(text, ENCODING_TABLE_CP_MAP.get(&page).ok_or_else(|| unknown(page))?),
        })
    }
}

#[cfg(not(feature = "charsets"))]
mod legacy {
    use crate::{Error, Result};

    pub(super) fn decode(page: u16, _: &[u8]) -> Result<Option<String>> {
        Err(Error::unsupported(format_args!("text in code page {page} needs the `charsets` feature")))
    }

    pub(super) fn encode(page: u16, _: &str) -> Result<Option<Vec<u8>>> {
        decode(page, &[]).map(|_| None)
    }
}

/// Decodes a text file as people save it: by its byte order mark, else as UTF-16 if it begins like that, else each
/// line as UTF-8 or, failing that, as Windows-1252.
///
/// ```
/// assert_eq!(pagespec::decode_text(b"\xff\xfeg\0r\0\xf6\0"), "grö");
/// assert_eq!(pagespec::decode_text(b"gr\xf6\ngr\xc3\xb6"), "grö\ngrö");
/// ```
#[cfg(feature = "charsets")]
pub fn decode_text(bytes: &[u8]) -> Cow<'_, str> {
    let utf16 = match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => encoding_rs::UTF_16LE,
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => encoding_rs::UTF_16BE,
        _ => return decode_lines(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes)),
    };
    utf16.decode(bytes).0
}

/// Line by line, since a dump's statements are UTF-8 even where the data between them is binary.
#[cfg(feature = "charsets")]
fn decode_lines(bytes: &[u8]) -> Cow<'_, str> {
    let decode = |line| {
        str::from_utf8(line).map_or_else(|_| encoding_rs::WINDOWS_1252.decode_without_bom_handling(line).0, Cow::from)
    };
    str::from_utf8(bytes)
        .map_or_else(|_| bytes.split_inclusive(|&byte| byte == b'\n').map(decode).collect::<String>().into(), Cow::from)
}

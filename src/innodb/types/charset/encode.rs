//! Text to bytes. A legacy character set is written by the inverse of its decoding, since the web's encoders choose
//! other codes than the server does, and lack some.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::OnceLock;

use super::{Charset, DEFINITIONS, Definition, EUC_JP, GB18030};
use crate::{Error, ErrorKind, Result};

/// The code of each character, made when a character set is first written.
static INVERSES: [OnceLock<HashMap<char, u32>>; DEFINITIONS.len()] = [const { OnceLock::new() }; DEFINITIONS.len()];

impl Charset {
    /// The bytes that the server stores for `text`. A character that the set lacks is an error.
    pub(crate) fn encode(self, text: &str) -> Result<Cow<'_, [u8]>> {
        let definition = self.definition();
        if definition.exceptions.is_empty() && definition.unused.is_empty() {
            // UTF-8 and UTF-16 have the characters beyond U+FFFF, but utf8mb3 and ucs2 do not.
            if self.max_bytes() < 4
                && !text.is_ascii()
                && let Some(beyond) = text.chars().find(|character| character.len_utf16() > 1)
            {
                return Err(self.lacks(beyond));
            }
            return definition.encoding.encode(text);
        }
        // Of the sets that extend ASCII, only sjis writes one of its characters otherwise.
        if self.extends_ascii() && text.is_ascii() && !text.contains('\\') {
            return Ok(text.as_bytes().into());
        }
        let mut bytes = Vec::with_capacity(text.len());
        for character in text.chars() {
            let code = self.code(character).ok_or_else(|| self.lacks(character))?;
            bytes.extend_from_slice(significant(&code.to_be_bytes()));
        }
        Ok(bytes.into())
    }

    fn code(self, character: char) -> Option<u32> {
        let definition = self.definition();
        if definition.encoding == GB18030 {
            return definition.code_by_encoder(character);
        }
        INVERSES[usize::from(self.0)].get_or_init(|| definition.inverse()).get(&character).copied()
    }

    fn lacks(self, character: char) -> Error {
        match self.definition().encoding.encode(&character.to_string()) {
            Err(missing_feature) if missing_feature.kind() == ErrorKind::Unsupported => missing_feature,
            _ => Error::value(format_args!("{self} has no {character:?}")),
        }
    }
}

impl Definition {
    fn inverse(&self) -> HashMap<char, u32> {
        let lowest_second = if self.name == "gb2312" { 0xa1 } else { 0x40 };
        let double = (0x8100..=0xfeff).filter(|code| self.bytes.1 > 1 && code & 0xff >= lowest_second);
        let triple = (0x8fa1a1..=0x8ffefe).filter(|code| self.encoding == EUC_JP && code & 0xff >= 0xa1);
        let is_used = |code: &u32| !self.unused.iter().any(|range| range.contains(code));
        let used = (0..=0xff).chain(double).chain(triple).filter(is_used);
        used.filter_map(|code| Some((self.character(code)?, code))).collect()
    }

    /// The character of a code, if it stands for exactly one.
    fn character(&self, code: u32) -> Option<char> {
        self.decode_with_exceptions(significant(&code.to_be_bytes())).ok()?.parse().ok()
    }

    /// For GB 18030, whose million codes would make too long a table, and no two of which share a character.
    fn code_by_encoder(&self, character: char) -> Option<u32> {
        let encoded = self.encoding.encode(&character.to_string()).map(|bytes| super::unsigned(&bytes) as u32);
        let plain = encoded.ok().filter(|&code| self.character(code) == Some(character));
        plain.or_else(|| self.exceptions.iter().find_map(|run| run.code(character)))
    }
}

/// A code's bytes, without the zeros before them.
fn significant(code: &[u8; 4]) -> &[u8] {
    &code[code[..3].iter().take_while(|&&byte| byte == 0).count()..]
}

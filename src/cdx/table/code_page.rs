//! The code page of a table's text, and the letter case that follows from it.

use crate::encoding::Encoding;
use crate::{Error, ErrorKind, Result};

/// The code page marks of FoxPro and dBASE, by the code page that they stand for.
const MARKS: &[(u16, &[u8])] = &[
    (437, &[0x01, 0x09, 0x0b, 0x0d, 0x0f, 0x11, 0x15, 0x18, 0x19, 0x1b]),
    (737, &[0x6a, 0x86]),
    (850, &[0x02, 0x0a, 0x0e, 0x10, 0x12, 0x14, 0x16, 0x1a, 0x1d, 0x25, 0x37]),
    (852, &[0x1f, 0x22, 0x23, 0x40, 0x64, 0x87]),
    (857, &[0x6b, 0x88]),
    (860, &[0x24]),
    (861, &[0x67]),
    (863, &[0x1c, 0x6c]),
    (865, &[0x08, 0x17, 0x66]),
    (866, &[0x26, 0x65]),
    (874, &[0x50, 0x7c]),
    (620, &[0x69]),
    (895, &[0x68]),
    (932, &[0x13, 0x7b]),
    (936, &[0x4d, 0x7a]),
    (949, &[0x4e, 0x79]),
    (950, &[0x4f, 0x78]),
    (1250, &[0xc8]),
    (1251, &[0xc9]),
    (1252, &[0x03, 0x58, 0x59]),
    (1253, &[0xcb]),
    (1254, &[0xca]),
    (1255, &[0x7d]),
    (1256, &[0x7e]),
    (1257, &[0xcc]),
    (10000, &[0x04]),
    (10006, &[0x98]),
    (10007, &[0x96]),
    (10029, &[0x97]),
];

/// A code page by its Windows number, if one is known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::cdx) struct CodePage(pub(in crate::cdx) Option<u16>);

impl CodePage {
    pub(super) fn of_mark(mark: u8) -> Self {
        Self(MARKS.iter().find(|(_, marks)| marks.contains(&mark)).map(|&(page, _)| page))
    }

    /// The code page that a caller names, if text in it can be read.
    pub(in crate::cdx) fn stated(number: u16) -> Result<Self> {
        let encoding = Encoding(number);
        match encoding.decode(&[0xc4]) {
            Err(error) if error.kind() == ErrorKind::Unsupported => Err(error),
            _ if encoding.encode("A")?.len() > 1 => {
                Err(Error::usage(format_args!("expected a code page that extends ASCII, found {number}")))
            }
            _ => Ok(Self(Some(number))),
        }
    }

    /// Windows-1252 stands in where no code page is known, since every byte is text in it.
    pub(in crate::cdx) fn encoding(self) -> Encoding {
        Encoding(self.0.unwrap_or(1252))
    }

    /// Decodes a name or an expression. Bytes that are no text are read as Latin-1, so that it can still be shown.
    pub(in crate::cdx) fn decode(self, text: &[u8]) -> String {
        self.encoding().decode(text).map_or_else(|_| text.iter().copied().map(char::from).collect(), Into::into)
    }

    /// Converts text to upper or lower case. Where engines may differ, or the code page is unknown, it is an error.
    pub(in crate::cdx) fn set_case(self, text: &mut [u8], upper: bool) -> Result<()> {
        if !text.is_ascii() || self.is_turkish() {
            return self.set_case_of_letters(text, upper);
        }
        if upper {
            text.make_ascii_uppercase()
        } else {
            text.make_ascii_lowercase()
        }
        Ok(())
    }

    pub(super) fn is_turkish(self) -> bool {
        matches!(self.0, Some(857 | 1254))
    }

    pub(super) fn is_multi_byte(self) -> bool {
        matches!(self.0, Some(932 | 936 | 949 | 950 | 65001))
    }

    /// The character that one byte stands for.
    pub(super) fn character(self, byte: u8) -> Option<char> {
        Encoding(self.0?).decode(&[byte]).ok()?.chars().next()
    }

    /// The byte for that case of a character, if the code page has it.
    pub(super) fn byte_in_case(self, byte: u8, upper: bool) -> Option<u8> {
        let other = other_case(self.character(byte)?, upper);
        let [other] = self.encoding().encode(&other.to_string()).ok()?[..] else { return None };
        Some(other)
    }

    /// Every byte that some engine may make of `byte` in that case, whichever code page it was set to.
    pub(super) fn all_in_case(byte: u8, upper: bool) -> Vec<u8> {
        /// Small letters whose capitals a DOS code page can lack, and the capitals that then stand in.
        const STAND_INS: [(&str, u8); 6] =
            [("áàâ", b'A'), ("èêë", b'E'), ("íìîï", b'I'), ("óòô", b'O'), ("úùû", b'U'), ("ÿ", b'Y')];
        let turkish: &[u8] = match (byte, upper) {
            (b'i', true) => &[0xdd, 0x98],
            (b'I', false) => &[0xfd, 0x8d],
            (0xdd | 0x98, false) => b"i",
            _ => &[],
        };
        let in_page = |page: Self| {
            let stand_in = |letter| STAND_INS.iter().find(|(small, _)| upper && small.contains(letter));
            page.byte_in_case(byte, upper).or_else(|| Some(stand_in(page.character(byte)?)?.1))
        };
        let mut all = vec![byte];
        for other in MARKS.iter().filter_map(|&(page, _)| in_page(Self(Some(page)))).chain(turkish.iter().copied()) {
            if !all.contains(&other) {
                all.push(other);
            }
        }
        // An engine may follow a code page that is unknown here, so even this byte is in question.
        all.resize(all.len().max(2), b'?');
        all
    }

    fn set_case_of_letters(self, text: &mut [u8], upper: bool) -> Result<()> {
        let Some(number) = self.0 else {
            return Err(Error::unsupported(
                "the case of letters beyond ASCII needs the code page, which is not stated",
            ));
        };
        let unsure = |what: &dyn std::fmt::Display| {
            Error::unsupported(format_args!("engines differ on the case of {what} in code page {number}"))
        };
        let encoding = self.encoding();
        let mut converted = Vec::with_capacity(text.len());
        for letter in encoding.decode(text).map_err(|_| unsure(&"bytes that are no text"))?.chars() {
            let other = other_case(letter, upper);
            let is_turkish_i = self.is_turkish() && if upper { "iı" } else { "Iİ" }.contains(letter);
            let mut buffer = [0; 4];
            match encoding.encode(other.encode_utf8(&mut buffer)) {
                Ok(bytes) if !is_turkish_i && (other == letter || bytes.len() == 1) => converted.extend(&*bytes),
                _ => return Err(unsure(&format_args!("\"{letter}\""))),
            }
        }
        if converted.len() != text.len() {
            return Err(unsure(&"text whose length would change"));
        }
        text.copy_from_slice(&converted);
        Ok(())
    }
}

/// The letter in that case, if that is one letter. The micro and florin signs are symbols to an engine.
fn other_case(letter: char, upper: bool) -> char {
    let mapped: String = if upper { letter.to_uppercase().collect() } else { letter.to_lowercase().collect() };
    mapped.parse().ok().filter(|_| !"µƒ".contains(letter)).unwrap_or(letter)
}

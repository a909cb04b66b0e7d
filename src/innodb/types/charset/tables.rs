//! The characters that the server has where a code page has others, or none. They are what its `CONVERT` gives.
//!
//! A character's code is its bytes as a big-endian number.

use Run::{Listed, Rising, UserDefined};

/// The characters of consecutive codes, each form with the first of those codes.
#[derive(Clone, Copy)]
pub(super) enum Run {
    Listed(u32, &'static str),
    /// From one character to another.
    Rising(u32, char, char),
    /// Ten rows of an EUC code, which map to the private-use area from this character on.
    UserDefined(u32, char),
}

const EUC_ROW: u32 = 94;

impl Run {
    fn codes(self) -> std::ops::Range<u32> {
        match self {
            Listed(first, characters) => first..first + characters.chars().count() as u32,
            Rising(first, from, to) => first..first + (to as u32 - from as u32) + 1,
            UserDefined(first, _) => first..first + (10 << 8),
        }
    }

    pub(super) fn character(self, code: u32) -> Option<char> {
        match self {
            Listed(first, characters) => {
                let position = code.checked_sub(first)? as usize;
                (position < characters.len()).then(|| characters.chars().nth(position))?
            }
            _ if !self.codes().contains(&code) => None,
            Rising(first, from, _) => char::from_u32(from as u32 + (code - first)),
            UserDefined(first, from) => {
                let (row, cell) = ((code - first) >> 8, (code - first) & 0xff);
                char::from_u32(from as u32 + row * EUC_ROW + cell).filter(|_| cell < EUC_ROW)
            }
        }
    }

    pub(super) fn code(self, character: char) -> Option<u32> {
        self.codes().find(|&code| self.character(code) == Some(character))
    }
}

/// Where Windows put punctuation, the ISO sets have control characters.
pub(super) const C1_CONTROLS: &[Run] = &[Rising(0x80, '\u{80}', '\u{9f}')];

pub(super) const ARMSCII8: &[Run] = &[
    Rising(0x80, '\u{80}', '\u{a0}'),
    Listed(0xa1, "❁§։)(»«—.՝,-՟…՜՛՞ԱաԲբԳգԴդԵեԶզԷէԸըԹթԺժԻիԼլԽխԾծԿկՀհՁձՂղՃճՄմՅյՆնՇշՈոՉչՊպՋջՌռՍսՎվՏտՐրՑցՒ"),
    Listed(0xf5, "ւՓփՔքՕօՖֆ’'"),
];

/// The server follows the Unicode Consortium's table, and the web follows Hong Kong's.
pub(super) const BIG5: &[Run] = &[
    Listed(0xa145, "•"),
    Listed(0xa14e, "､"),
    Listed(0xa1c2, "‾"),
    Listed(0xa1e3, "∼"),
    Listed(0xa1f2, "♁☉"),
    Listed(0xa241, "／＼"),
    Listed(0xa244, "¥"),
    Listed(0xa246, "¢£"),
    Listed(0xc6a1, "ヾゝゞ々"),
    Rising(0xc6a5, 'ぁ', 'ん'),
    Listed(0xc6f8, "ァアィイゥウェ"),
    Rising(0xc740, 'エ', 'ユ'),
    Rising(0xc7a1, 'ョ', 'ヶ'),
    Listed(0xc7b1, "ДЕЁЖЗИЙКЛМ"),
    Rising(0xc7bb, 'У', 'е'),
    Listed(0xc7ce, "ё"),
    Rising(0xc7cf, 'ж', 'я'),
    Rising(0xc7e9, '①', '⑩'),
    Rising(0xc7f3, '⑴', '⑽'),
];

pub(super) const CP866: &[Run] = &[Listed(0xfc, "ⁿ²")];

pub(super) const DEC8: &[Run] = &[
    Rising(0x80, '\u{80}', '£'),
    Listed(0xa5, "¥"),
    Listed(0xa7, "§¤©ª«"),
    Listed(0xb0, "°±²³"),
    Listed(0xb5, "µ¶·"),
    Listed(0xb9, "¹º»¼½"),
    Rising(0xbf, '¿', 'Ï'),
    Listed(0xd1, "ÑÒÓÔÕÖŒØÙÚÛÜŸ"),
    Rising(0xdf, 'ß', 'ï'),
    Listed(0xf1, "ñòóôõöœøùúûüÿ"),
];

/// Beside the user-defined rows it has IBM's extensions.
pub(super) const EUCJPMS: &[Run] = &[
    Listed(0x8fa2c3, "￤"),
    Rising(0x8ff3f3, 'ⅰ', 'ⅹ'),
    Listed(0x8ff3fd, "ⅠⅡ"),
    Listed(0x8ff4a1, "ⅢⅣⅤⅥⅦⅧⅨⅩ＇＂㈱№℡炻仼僴凬匇匤\u{fa0e}咊坙\u{fa0f}\u{fa10}增寬峵嵓\u{fa11}德悅愠敎昻晥"),
    Listed(0x8ff4c4, "\u{fa12}\u{f929}栁\u{fa13}\u{fa14}橫櫢淸淲瀨\u{fa15}\u{fa16}甁皂皞\u{fa17}礰\u{fa18}"),
    Listed(0x8ff4d6, "\u{fa19}\u{fa1a}\u{fa1b}竧\u{fa1c}\u{fa1d}綠緖\u{fa1e}荢\u{fa1f}薰\u{fa20}\u{fa21}蠇"),
    Listed(0x8ff4e5, "\u{fa22}譿賴赶\u{fa23}\u{fa24}\u{fa25}郞\u{fa26}鄕\u{fa27}\u{fa28}閒\u{f9dc}\u{fa29}"),
    Listed(0x8ff4f4, "霻靍靑\u{fa2a}\u{fa2b}\u{fa2c}馞髙魲\u{fa2d}黑"),
    UserDefined(0xf5a1, '\u{e000}'),
    UserDefined(0x8ff5a1, '\u{e3ac}'),
];

/// The server follows the standard of 2005, which left these in the private-use area.
pub(super) const GB18030: &[Run] = &[
    Listed(0xa3a0, "\u{e5e5}"),
    Rising(0xa6d9, '\u{e78d}', '\u{e793}'),
    Rising(0xa6ec, '\u{e794}', '\u{e795}'),
    Listed(0xa6f3, "\u{e796}"),
    Listed(0xfe59, "\u{e81e}"),
    Listed(0xfe61, "\u{e826}"),
    Rising(0xfe66, '\u{e82b}', '\u{e82c}'),
    Listed(0xfe6d, "\u{e832}"),
    Listed(0xfe7e, "\u{e843}"),
    Listed(0xfe90, "\u{e854}"),
    Listed(0xfea0, "\u{e864}"),
];

pub(super) const GB2312: &[Run] = &[Listed(0xa1a4, "・"), Listed(0xa1aa, "―")];

pub(super) const GEOSTD8: &[Run] = &[
    Listed(0x80, "€"),
    Listed(0x82, "‚"),
    Listed(0x84, "„…†‡"),
    Listed(0x89, "‰"),
    Listed(0x8b, "‹"),
    Listed(0x91, "‘’“”•–—"),
    Listed(0x9b, "›"),
    Rising(0xa0, '\u{a0}', '¿'),
    Listed(0xc0, "აბგდევზჱთიკლმნჲოპჟრსტჳ"),
    Rising(0xd6, 'უ', 'ხ'),
    Listed(0xe2, "ჴჯჰჵ"),
    Listed(0xfd, "№"),
];

pub(super) const GREEK: &[Run] = &[Listed(0xa1, "ʽʼ")];

pub(super) const HEBREW: &[Run] = &[Listed(0xaf, "‾")];

pub(super) const HP8: &[Run] = &[
    Rising(0x80, '\u{80}', '\u{a0}'),
    Listed(0xa1, "ÀÂÈÊËÎÏ´ˋˆ¨˜ÙÛ₤¯Ýý°ÇçÑñ¡¿¤£¥§ƒ¢âêôûáéóúàèòùäëöüÅîØÆåíøæÄìÖÜÉïßÔÁÃãÐðÍÌÓÒÕõŠšÚŸÿÞþ·µ¶"),
    Listed(0xf5, "¾—¼½ªº«■»±"),
];

pub(super) const KEYBCS2: &[Run] = &[
    Listed(0x80, "ČüéďäĎŤčěĚĹÍľĺÄÁÉžŽôöÓůÚýÖÜŠĽÝŘťáíóúňŇŮÔšřŕŔ¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙"),
    Listed(0xd4, "╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}"),
];

pub(super) const KOI8U: &[Run] = &[Listed(0x95, "•"), Listed(0xae, "╝"), Listed(0xbe, "╬")];

pub(super) const MACCE: &[Run] = &[
    Listed(0x80, "ÄĀāÉĄÖÜáąČäčĆćéŹźĎíďĒēĖóėôöõúĚěü†°Ę£§•¶ß®©™ę¨≠ģĮįĪ≤≥īĶ∂∑łĻļĽľĹĺŅņŃ¬√ńŇ∆«»…\u{a0}ňŐÕő"),
    Listed(0xcf, "Ō–—“”‘’÷◊ōŔŕŘ‹›řŖŗŠ‚„šŚśÁŤťÍŽžŪÓÔūŮÚůŰűŲųÝýķŻŁżĢˇ"),
];

/// The server follows JIS where Windows and the web chose look-alikes.
pub(super) const SJIS: &[Run] =
    &[Listed(0x815f, "\\〜‖"), Listed(0x817c, "−"), Listed(0x8191, "¢£"), Listed(0x81ca, "¬")];

/// The only one of a byte a character that changes ASCII.
pub(super) const SWE7: &[Run] = &[Listed(0x40, "É"), Listed(0x5b, "ÄÖÅÜ"), Listed(0x60, "é"), Listed(0x7b, "äöåü")];

pub(super) const UJIS: &[Run] = &[
    Listed(0xa1c0, "\\〜‖"),
    Listed(0xa1dd, "−"),
    Listed(0xa1f1, "¢£"),
    Listed(0xa2cc, "¬"),
    Listed(0x8fa2b7, "~"),
    UserDefined(0xf5a1, '\u{e000}'),
    UserDefined(0x8ff5a1, '\u{e3ac}'),
];

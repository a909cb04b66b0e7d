//! Numbers as text, eight digits at a time in one register. Copying a buffer that was filled digit by digit would stall
//! the processor on each number.

/// Up to eight ASCII characters, the first in the lowest byte. Zeros follow the last.
#[derive(Clone, Copy)]
pub(crate) struct Word {
    pub(super) bytes: u64,
    pub(super) length: usize,
}

/// The least number that is too long for a word.
const NINE_DIGITS: u64 = 100_000_000;

impl Word {
    pub(crate) fn character(ascii: u8) -> Self {
        Self { bytes: ascii.into(), length: 1 }
    }

    /// The last `width` of a number's eight digits.
    fn padded(number: u64, width: usize) -> Self {
        Self { bytes: (digits(number) | u64::from_le_bytes([b'0'; 8])) >> (8 * (8 - width)), length: width }
    }

    /// A number of up to eight digits, without leading zeros.
    #[inline(always)] // It runs for each value, and a call would slow `rows`.
    fn significant(number: u64) -> Self {
        Self::padded(number, (number as u32 | 1).ilog10() as usize + 1)
    }

    /// Puts numbers under 100 into a template such as `00:00:00`, each at the position given with it.
    pub(super) fn pairs<const N: usize>(template: &[u8], numbers: [(u8, usize); N]) -> Self {
        let (mut bytes, mut lanes, mut mask) = ([0; 8], 0, 0);
        bytes[..template.len()].copy_from_slice(template);
        for (number, position) in numbers {
            (lanes, mask) = (lanes | u64::from(number) << (8 * position), mask | 0x0f << (8 * position));
        }
        Self { bytes: u64::from_le_bytes(bytes) | tens_and_ones(lanes, mask), length: template.len() }
    }
}

/// A digit in each byte, from the most significant. The number is cut in halves, quarters and eighths, side by side.
fn digits(number: u64) -> u64 {
    let halves = (number / 10_000) | (number % 10_000) << 32;
    // Under 10,000, this multiplication and shift divide by 100.
    let hundreds = ((halves * 10_486) >> 20) & 0x0000_007f_0000_007f;
    tens_and_ones(hundreds | (halves - 100 * hundreds) << 16, 0x000f_000f_000f_000f)
}

fn tens_and_ones(lanes: u64, mask: u64) -> u64 {
    // Under 100, this multiplication and shift divide by 10.
    let tens = ((lanes * 103) >> 10) & mask;
    tens | (lanes - 10 * tens) << 8
}

/// Text that numbers are appended to.
pub(crate) trait Digits {
    fn push_word(&mut self, word: Word);

    /// Appends a number without leading zeros.
    #[inline(always)] // It runs for each value, and a call would slow `rows`.
    fn push_number(&mut self, number: u64) {
        let (high, low) = (number / NINE_DIGITS, number % NINE_DIGITS);
        match high {
            0 => return self.push_word(Word::significant(low)),
            1..NINE_DIGITS => self.push_word(Word::significant(high)),
            _ => {
                self.push_word(Word::significant(high / NINE_DIGITS));
                self.push_word(Word::padded(high % NINE_DIGITS, 8));
            }
        }
        self.push_word(Word::padded(low, 8));
    }

    /// Appends exactly `width` digits, from one to nine, of a number that has no more.
    #[inline(always)] // It runs for each value, and a call would slow `rows`.
    fn push_padded(&mut self, number: u32, width: usize) {
        let mut number = u64::from(number);
        if width > 8 {
            self.push_word(Word::character(b'0' + (number / NINE_DIGITS) as u8));
            number %= NINE_DIGITS;
        }
        self.push_word(Word::padded(number, width.min(8)));
    }
}

impl Digits for Vec<u8> {
    #[inline(always)] // It runs for each value, and a call would slow `rows`.
    fn push_word(&mut self, word: Word) {
        let end = self.len() + word.length;
        self.extend_from_slice(&word.bytes.to_le_bytes());
        self.truncate(end);
    }
}

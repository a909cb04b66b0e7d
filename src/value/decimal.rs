//! Exact decimal numbers.

use std::fmt;
use std::str::FromStr;

use super::digits::{Digits, Word};
use crate::{Error, Result, Value};

/// An exact decimal number of up to 65 digits, which keeps its scale: `0.30` is not `0.3`.
///
/// ```
/// let price: pagespec::Decimal = "-012.50".parse()?;
/// assert_eq!((price.is_negative(), price.integer(), price.fraction()), (true, "12", "50"));
/// # Ok::<(), pagespec::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Decimal {
    text: [u8; Self::ROOM],
    length: u8,
}

impl Decimal {
    pub(crate) const MAX_DIGITS: usize = 65;
    /// The longest text, and what a word that holds its last character writes beyond it.
    const ROOM: usize = Self::MAX_DIGITS + "-0.".len() + 7;
    /// No number until its digits have been pushed.
    pub(crate) const BLANK: Self = Self { text: [0; Self::ROOM], length: 0 };

    /// From ASCII digits, of which there are at most `MAX_DIGITS` besides leading zeros.
    pub(crate) fn from_digits(negative: bool, integer: &[u8], fraction: &[u8]) -> Self {
        let mut decimal = Self::BLANK;
        let mut push = |&ascii: &u8| decimal.push_word(Word::character(ascii));
        let is_significant = |digit: &u8| *digit != b'0';
        if negative && integer.iter().chain(fraction).any(is_significant) {
            push(&b'-');
        }
        let integer = integer.iter().position(is_significant).map_or(&b"0"[..], |first| &integer[first..]);
        integer.iter().for_each(&mut push);
        if !fraction.is_empty() {
            push(&b'.');
            fraction.iter().for_each(push);
        }
        decimal
    }

    /// The ASCII digits before the point, and those after it.
    pub(crate) fn digits(&self) -> (&[u8], &[u8]) {
        let unsigned = &self.as_bytes()[self.is_negative().into()..];
        let point = unsigned.iter().position(|&byte| byte == b'.');
        point.map_or((unsigned, &[]), |point| (&unsigned[..point], &unsigned[point + 1..]))
    }

    pub(super) fn format(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(self.as_bytes());
    }

    fn as_bytes(&self) -> &[u8] {
        &self.text[..self.length.into()]
    }

    /// The number as text, with its scale.
    pub fn as_str(&self) -> &str {
        str::from_utf8(self.as_bytes()).unwrap_or_default()
    }

    /// Whether it is below zero.
    pub fn is_negative(&self) -> bool {
        self.as_bytes().starts_with(b"-")
    }

    /// The digits before the point.
    pub fn integer(&self) -> &str {
        str::from_utf8(self.digits().0).unwrap_or_default()
    }

    /// The digits after the point.
    pub fn fraction(&self) -> &str {
        str::from_utf8(self.digits().1).unwrap_or_default()
    }
}

impl Digits for Decimal {
    #[inline]
    fn push_word(&mut self, word: Word) {
        self.text[self.length.into()..][..8].copy_from_slice(&word.bytes.to_le_bytes());
        self.length += word.length as u8;
    }
}

impl FromStr for Decimal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let signed = text.trim();
        let unsigned = signed.strip_prefix(['-', '+']).unwrap_or(signed);
        let expanded = without_exponent(unsigned);
        let mut parts = expanded.as_deref().unwrap_or(unsigned).as_bytes().splitn(2, |&byte| byte == b'.');
        let (integer, fraction) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
        let significant = integer.iter().skip_while(|&&digit| digit == b'0').count() + fraction.len();
        let digits_only = integer.iter().chain(fraction).all(u8::is_ascii_digit);
        if !digits_only || integer.is_empty() && fraction.is_empty() || significant > Self::MAX_DIGITS {
            return Err(Value::from(text).is_not(format_args!("a decimal number of up to {} digits", Self::MAX_DIGITS)));
        }
        Ok(Self::from_digits(signed.starts_with('-'), integer, fraction))
    }
}

/// Moves the point of a number such as `1.25E+3`, which is how spreadsheets write large ones.
fn without_exponent(text: &str) -> Option<String> {
    let at = text.bytes().position(|byte| byte.eq_ignore_ascii_case(&b'e'))?;
    let (integer, fraction) = text[..at].split_once('.').unwrap_or((&text[..at], ""));
    let (digits, exponent) = ([integer, fraction].concat(), text[at + 1..].parse::<i8>().ok()?);
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let zeros = |count: usize| "0".repeat(count);
    Some(match integer.len().checked_add_signed(exponent.into()) {
        Some(point) if point < digits.len() => format!("{}.{}", &digits[..point], &digits[point..]),
        Some(point) => format!("{digits}{}", zeros(point - digits.len())),
        None => format!(".{}{digits}", zeros(usize::from(exponent.unsigned_abs()) - integer.len())),
    })
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

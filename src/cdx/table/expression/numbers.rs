//! Numbers as xBase reads and formats them.

use std::cmp::Ordering;
use std::io::Write;
use std::ops::{Add, Mul, Neg};

use super::outcome::{Outcome, unknown};
use crate::cdx::table::questions::{ALL_DIGITS, Answers, HARBOUR, Question};

/// A double holds this many decimal digits, whatever they are.
const SAFE_DIGITS: usize = f64::DIGITS as usize;

/// A number. Integers are kept apart as Harbour keeps them, since a field can have more digits than a double.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::cdx) enum Numeric {
    Integer(i64),
    Real(f64),
}

impl Numeric {
    pub(in crate::cdx) fn real(self) -> f64 {
        match self {
            Self::Integer(integer) => integer as f64,
            Self::Real(real) => real,
        }
    }

    /// The integer, if it has more digits than a double is sure to hold.
    pub(super) fn long_integer(self) -> Option<i64> {
        let Self::Integer(integer) = self else { return None };
        (integer.unsigned_abs() >= 10u64.pow(f64::DIGITS)).then_some(integer)
    }

    pub(super) fn compare(self, other: Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Integer(left), Self::Integer(right)) => Some(left.cmp(&right)),
            _ => self.real().partial_cmp(&other.real()),
        }
    }
}

impl Add for Numeric {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let exact = if let (Self::Integer(left), Self::Integer(right)) = (self, other) {
            left.checked_add(right)
        } else {
            None
        };
        exact.map_or(Self::Real(self.real() + other.real()), Self::Integer)
    }
}

impl Neg for Numeric {
    type Output = Self;

    fn neg(self) -> Self {
        let exact = if let Self::Integer(integer) = self { integer.checked_neg() } else { None };
        exact.map_or(Self::Real(-self.real()), Self::Integer)
    }
}

/// Engines multiply as doubles. Only Harbour is exact, and only for two factors of 32 bits.
impl Mul for Numeric {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let (real, is_short) = (self.real() * other.real(), |factor| i32::try_from(factor).is_ok());
        match (self, other) {
            (Self::Integer(left), Self::Integer(right)) if is_short(left) && is_short(right) => {
                Self::Integer(left * right)
            }
            (Self::Integer(_), Self::Integer(_)) if real.abs() < i64::MAX as f64 => Self::Integer(real as i64),
            _ => Self::Real(real),
        }
    }
}

/// A signed little-endian integer of 1 to 8 bytes.
pub(super) fn signed_integer(bytes: &[u8]) -> i64 {
    let sign = bytes.last().map_or(0, |&last| i64::from(last.cast_signed()) >> 7);
    bytes.iter().rev().fold(sign, |number, &byte| number << 8 | i64::from(byte))
}

/// The number at the start of `text`, or 0 if there is none, and what follows it.
pub(super) fn leading_number(text: &[u8]) -> (Numeric, &[u8]) {
    let text = &text[text.iter().take_while(|&&byte| byte == b' ').count()..];
    let after = |at: usize, any_of: &[u8]| at + usize::from(text.get(at).is_some_and(|byte| any_of.contains(byte)));
    let after_digits = |at: usize| at + text[at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mut end = after_digits(after(after_digits(after(0, b"+-")), b"."));
    let has_digits = text[..end].iter().any(u8::is_ascii_digit);
    if has_digits && after(end, b"Ee") > end {
        let exponent = after(end + 1, b"+-");
        end = Some(after_digits(exponent)).filter(|&last| last > exponent).unwrap_or(end);
    }
    let digits = str::from_utf8(&text[..end]).unwrap_or_default();
    let number = digits.parse().map(Numeric::Integer).or_else(|_| digits.parse().map(Numeric::Real));
    (number.unwrap_or(Numeric::Integer(0)), &text[end..])
}

/// Appends what `STR(number, width, decimals)` gives.
pub(super) fn append_str(
    value: Numeric,
    [width, decimals]: [usize; 2],
    harbour: bool,
    answers: &Answers,
    out: &mut Vec<u8>,
) -> Outcome<()> {
    // From this width on, FoxPro gives a number that is too large an exponent, and not asterisks.
    const ROOM_FOR_EXPONENT: usize = 7;
    let number = value.real();
    if !number.is_finite() || width == 0 {
        return Err(unknown(format_args!("STR() cannot format {number} in a width of {width}")));
    }
    let start = out.len();
    append_digits(value, decimals, answers, out)?;
    round(out, start, decimals);
    if number < 0.0 && out[start..].iter().any(|digit| (b'1'..=b'9').contains(digit)) {
        out.insert(start, b'-');
    }
    match width.checked_sub(out.len() - start) {
        Some(spaces) => {
            out.resize(start + width, b' ');
            out[start..].rotate_right(spaces);
        }
        None if harbour || decimals == 0 && width < ROOM_FOR_EXPONENT => {
            out.truncate(start);
            out.resize(start + width, b'*');
        }
        None => return Err(unknown(format_args!("engines differ on how STR() fits {number} in a width of {width}"))),
    }
    Ok(())
}

/// Turns what `STR` gives into what `STRZERO` does.
pub(super) fn fill_with_zeros(text: &mut [u8]) {
    let is_negative = text.contains(&b'-');
    text.iter_mut().filter(|byte| b" -".contains(byte)).for_each(|byte| *byte = b'0');
    if is_negative {
        text[0] = b'-';
    }
}

/// Appends the number's magnitude, as the decimal that an engine then rounds: to it 1.005 is not just below that.
fn append_digits(value: Numeric, decimals: usize, answers: &Answers, out: &mut Vec<u8>) -> Outcome<()> {
    // From here on, Harbour's arithmetic gets the last digit before the point wrong now and then.
    const TOO_LARGE_FOR_HARBOUR: f64 = 1e14;
    let (start, magnitude) = (out.len(), value.real().abs());
    if let Numeric::Integer(integer) = value {
        match value.long_integer().map_or(ALL_DIGITS, |_| answers.to(Question::IntegerPrecision)) {
            ALL_DIGITS => out.extend_from_slice(itoa::Buffer::new().format(integer.unsigned_abs()).as_bytes()),
            precision => append_significant(magnitude, precision, out),
        }
        return Ok(());
    }
    let _ = write!(out, "{magnitude}");
    let point = out[start..].iter().position(|&byte| byte == b'.').unwrap_or(out.len() - start);
    if out.len() - start <= point + 1 + decimals && point + decimals < SAFE_DIGITS {
        return Ok(());
    }
    out.truncate(start);
    match answers.to(Question::Precision) {
        HARBOUR if magnitude < TOO_LARGE_FOR_HARBOUR => append_as_harbour(magnitude, decimals, out),
        HARBOUR => return Err(unknown(format_args!("Harbour's STR() is not exact for {magnitude}"))),
        precision => append_significant(magnitude, precision, out),
    }
    Ok(())
}

fn append_significant(magnitude: f64, digits: u8, out: &mut Vec<u8>) {
    let after_first = usize::from(digits) - 1;
    let _ = write!(out, "{}", format!("{magnitude:.after_first$e}").parse().unwrap_or(magnitude));
}

/// Appends the number as Harbour rounds it, to 16 significant digits at most.
///
/// Harbour gets each decimal by multiplying the fraction by ten. A 4 rounds up if nines follow it up to the 16th digit,
/// and then at least a 2.
fn append_as_harbour(magnitude: f64, decimals: usize, out: &mut Vec<u8>) {
    const TRUSTED: usize = 16;
    let (start, mut fraction) = (out.len(), magnitude.fract());
    let mut next_digit = || {
        let scaled = fraction * 10.0;
        fraction = scaled.fract();
        b'0' + scaled as u8
    };
    let _ = write!(out, "{:.0}.", magnitude.trunc());
    let (mut shown, mut kept) = (if magnitude < 1.0 { 0 } else { out.len() - start - 1 }, 0);
    while kept < decimals && shown < TRUSTED {
        out.push(next_digit());
        (shown, kept) = (shown + usize::from(shown > 0 || !out.ends_with(b"0")), kept + 1);
    }
    let deciding = next_digit();
    let is_nearly_half = (1..TRUSTED).contains(&shown)
        && deciding == b'4'
        && (shown + 1..TRUSTED).all(|_| next_digit() == b'9')
        && next_digit() >= b'2';
    out.push(if is_nearly_half { b'5' } else { deciding });
    round(out, start, kept);
}

/// Rounds the digits from `start` on, half up.
fn round(out: &mut Vec<u8>, start: usize, decimals: usize) {
    let point = out[start..].iter().position(|&byte| byte == b'.').map_or(out.len(), |at| start + at);
    out.resize(out.len().max(point + decimals + 2), b'0');
    out[point] = b'.';
    let rounds_up = out[point + decimals + 1] >= b'5';
    out.truncate(if decimals == 0 { point } else { point + 1 + decimals });
    if rounds_up {
        for digit in out[start..].iter_mut().rev().filter(|digit| **digit != b'.') {
            if *digit < b'9' {
                *digit += 1;
                return;
            }
            *digit = b'0';
        }
        out.insert(start, b'1');
    }
}

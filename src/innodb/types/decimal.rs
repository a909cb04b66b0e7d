//! DECIMAL: groups of nine digits in four bytes each, counted from the point outward, with a shorter group at each end.
//!
//! The first bit is flipped, and so is every bit of a negative number.

use super::integer;
use crate::bytes::trim_end;
use crate::value::{Digits, Word};
use crate::{Decimal, Error, Result, Value};

const GROUP: usize = 9;
const BYTES_FOR_DIGITS: [usize; GROUP + 1] = [0, 1, 1, 2, 2, 3, 3, 4, 4, 4];
const LIMITS: [u32; GROUP + 1] = [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000, 1_000_000_000];
const SIGN: u8 = 0x80;

/// The number of digits in each group before the point, from the most significant.
fn integer_groups(mut digits: usize) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let width = digits.checked_sub(1)? % GROUP + 1;
        digits -= width;
        Some(width)
    })
}

/// The same after the point.
fn fraction_groups(mut digits: usize) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let width = digits.min(GROUP);
        digits -= width;
        (width > 0).then_some(width)
    })
}

pub(super) fn size(precision: u8, scale: u8) -> usize {
    let bytes = |digits: usize| digits / GROUP * BYTES_FOR_DIGITS[GROUP] + BYTES_FOR_DIGITS[digits % GROUP];
    bytes((precision - scale).into()) + bytes(scale.into())
}

/// A stored number, which is read as it is formatted.
#[derive(Clone, Copy)]
pub(crate) struct Packed<'a> {
    pub(super) precision: u8,
    pub(super) scale: u8,
    pub(super) bytes: &'a [u8],
}

impl Packed<'_> {
    #[inline]
    pub(super) fn decode(self) -> Result<Decimal> {
        let mut decimal = Decimal::BLANK;
        self.format(&mut decimal).map(|()| decimal)
    }

    /// For a decimal within JSON, which states its own precision. A quotient may have more digits than any column.
    pub(super) fn verified(self) -> Result<Self> {
        let Self { precision, scale, bytes } = self;
        if precision == 0 || scale > precision || bytes.len() != size(precision, scale) {
            let found = format_args!("{} bytes", bytes.len());
            return Err(Error::expected(format_args!("a decimal({precision},{scale})"), found));
        }
        Ok(self)
    }

    /// After an error, `text` holds a part of the number.
    #[inline(always)] // It runs for each value, and a call would slow `rows`.
    pub(super) fn format(self, text: &mut impl Digits) -> Result<()> {
        let Self { precision, scale, bytes } = self;
        let is_negative = bytes[0] & SIGN == 0;
        if is_negative && trim_end(bytes, u8::MAX) != [!SIGN] {
            text.push_word(Word::character(b'-'));
        }
        let mut groups = Groups { bytes, flip: if is_negative { u32::MAX } else { 0 }, sign: u32::from(SIGN) << 24 };
        let overflow = || overflow(precision, scale);

        let mut has_digits = false;
        for width in integer_groups((precision - scale).into()) {
            match groups.take(width).ok_or_else(overflow)? {
                number if has_digits => text.push_padded(number, width),
                0 => continue,
                number => text.push_number(number.into()),
            }
            has_digits = true;
        }
        if !has_digits {
            text.push_word(Word::character(b'0'));
        }
        if scale > 0 {
            text.push_word(Word::character(b'.'));
        }
        for width in fraction_groups(scale.into()) {
            text.push_padded(groups.take(width).ok_or_else(overflow)?, width);
        }
        Ok(())
    }
}

/// The groups that are still to be read.
struct Groups<'a> {
    bytes: &'a [u8],
    /// All ones in a negative number.
    flip: u32,
    /// The first bit, until the first group has been read.
    sign: u32,
}

impl Groups<'_> {
    /// The next group, unless it has more than `width` digits.
    #[inline]
    fn take(&mut self, width: usize) -> Option<u32> {
        let group = self.bytes.split_off(..BYTES_FOR_DIGITS[width])?;
        let spare = 8 * (size_of::<u32>() - group.len());
        let number = ((integer::unsigned(group) as u32) << spare ^ self.flip ^ std::mem::take(&mut self.sign)) >> spare;
        (number < LIMITS[width]).then_some(number)
    }
}

#[cold]
fn overflow(precision: u8, scale: u8) -> Error {
    Error::expected(format_args!("the digits of a decimal({precision},{scale})"), "a group that is too large")
}

pub(super) fn encode(precision: u8, scale: u8, value: &Value<'_>, out: &mut Vec<u8>) -> Result<()> {
    let decimal = value.to_decimal()?;
    let (integer, fraction) = decimal.digits();
    let (integer, fraction) = (integer.strip_prefix(b"0").unwrap_or(integer), trim_end(fraction, b'0'));
    let point = usize::from(precision - scale);
    if integer.len() > point || fraction.len() > scale.into() {
        return Err(value.is_not(format_args!("at most {point} digits before the point and {scale} after it")));
    }
    let mut digits = [b'0'; Decimal::MAX_DIGITS];
    digits[point - integer.len()..point].copy_from_slice(integer);
    digits[point..point + fraction.len()].copy_from_slice(fraction);

    let (start, mut digits) = (out.len(), digits.iter());
    for width in integer_groups(point).chain(fraction_groups(scale.into())) {
        let number = digits.by_ref().take(width).fold(0, |number, digit| number * 10 + u64::from(digit - b'0'));
        integer::push(if decimal.is_negative() { !number } else { number }, BYTES_FOR_DIGITS[width], out);
    }
    out[start] ^= SIGN;
    Ok(())
}

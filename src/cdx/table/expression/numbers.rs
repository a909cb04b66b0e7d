//! Numbers as xBase reads and formats them.

use std::io::Write;

use super::outcome::{Outcome, unknown};

/// A signed little-endian integer of 1 to 8 bytes.
pub(super) fn signed_integer(bytes: &[u8]) -> i64 {
    let sign = bytes.last().map_or(0, |&last| i64::from(last.cast_signed()) >> 7);
    bytes.iter().rev().fold(sign, |number, &byte| number << 8 | i64::from(byte))
}

/// The number at the start of `text`, or 0 if there is none, and what follows it.
pub(super) fn leading_number(text: &[u8]) -> (f64, &[u8]) {
    let text = &text[text.iter().take_while(|&&byte| byte == b' ').count()..];
    let after = |at: usize, any_of: &[u8]| at + usize::from(text.get(at).is_some_and(|byte| any_of.contains(byte)));
    let after_digits = |at: usize| at + text[at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mut end = after_digits(after(after_digits(after(0, b"+-")), b"."));
    let has_digits = text[..end].iter().any(u8::is_ascii_digit);
    if has_digits && after(end, b"Ee") > end {
        let exponent = after(end + 1, b"+-");
        end = Some(after_digits(exponent)).filter(|&last| last > exponent).unwrap_or(end);
    }
    let number = str::from_utf8(&text[..end]).ok().and_then(|number| number.parse().ok());
    (number.unwrap_or(0.0), &text[end..])
}

/// Appends what `STR(number, width, decimals)` gives.
pub(super) fn append_str(number: f64, width: usize, decimals: usize, harbour: bool, out: &mut Vec<u8>) -> Outcome<()> {
    // From this width on, FoxPro gives a number that is too large an exponent, and not asterisks.
    const ROOM_FOR_EXPONENT: usize = 7;
    if !number.is_finite() || width == 0 {
        return Err(unknown(format_args!("STR() cannot format {number} in a width of {width}")));
    }
    let start = out.len();
    append_rounded(number.abs(), decimals, out);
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

/// Rounds half up, and by the shortest decimal that stands for the double: to an engine 1.005 is 1.01.
fn append_rounded(magnitude: f64, decimals: usize, out: &mut Vec<u8>) {
    let start = out.len();
    if (magnitude as u32) as f64 == magnitude {
        out.extend_from_slice(itoa::Buffer::new().format(magnitude as u32).as_bytes());
    } else {
        let _ = write!(out, "{magnitude}");
    }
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

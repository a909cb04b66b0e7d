//! Integers of 1 to 8 bytes: big-endian, and if signed with the sign bit flipped, so that bytes sort as numbers do.

use crate::{Result, Value};

#[inline]
pub(super) fn unsigned(bytes: &[u8]) -> u64 {
    match *bytes {
        [] => 0,
        [byte] => byte.into(),
        [a, b, c, d] => u32::from_be_bytes([a, b, c, d]).into(),
        [a, b, c, d, e, f, g, h] => u64::from_be_bytes([a, b, c, d, e, f, g, h]),
        _ => bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte)),
    }
}

fn sign_bit(size: usize) -> u64 {
    1 << (8 * size - 1)
}

pub(super) fn signed(bytes: &[u8]) -> i64 {
    unsigned(bytes).wrapping_sub(sign_bit(bytes.len())) as i64
}

pub(super) fn push(number: u64, size: usize, out: &mut Vec<u8>) {
    // A copy of constant size needs no call.
    let end = out.len() + size;
    out.extend_from_slice(&number.unbounded_shl(8 * (8 - size as u32)).to_be_bytes());
    out.truncate(end);
}

pub(super) fn push_signed(number: i64, size: usize, out: &mut Vec<u8>) {
    push((number as u64).wrapping_add(sign_bit(size)), size, out);
}

pub(super) fn encode(value: &Value<'_>, size: usize, unsigned: bool, out: &mut Vec<u8>) -> Result<()> {
    let half = i128::from(sign_bit(size));
    let least = if unsigned { 0 } else { -half };
    push((value.to_integer(least..=least + 2 * half - 1)? - least) as u64, size, out);
    Ok(())
}

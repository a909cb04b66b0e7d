//! Integers of 1 to 8 bytes: big-endian, and if signed with the sign bit flipped, so that bytes sort as numbers do.

use crate::{Result, Value};

#[inline]
pub(super) fn unsigned(bytes: &[u8]) -> u64 {
    match bytes.try_into() {
        Ok(word) => u32::from_be_bytes(word).into(),
        Err(_) => bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte)),
    }
}

#[inline]
fn sign_bit(size: usize) -> u64 {
    1 << (8 * size - 1)
}

#[inline]
pub(super) fn signed(bytes: &[u8]) -> i64 {
    unsigned(bytes).wrapping_sub(sign_bit(bytes.len())) as i64
}

#[inline]
pub(super) fn push(number: u64, size: usize, out: &mut Vec<u8>) {
    out.extend_from_slice(&number.to_be_bytes()[8 - size..]);
}

#[inline]
pub(super) fn push_signed(number: i64, size: usize, out: &mut Vec<u8>) {
    push((number as u64).wrapping_add(sign_bit(size)), size, out);
}

#[inline]
pub(super) fn encode(value: &Value<'_>, size: usize, unsigned: bool, out: &mut Vec<u8>) -> Result<()> {
    let half = i128::from(sign_bit(size));
    let least = if unsigned { 0 } else { -half };
    push((value.to_integer(least..=least + 2 * half - 1)? - least) as u64, size, out);
    Ok(())
}

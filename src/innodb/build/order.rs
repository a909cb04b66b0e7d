//! The order of keys, as byte strings that sort the way the server sorts the values.

use std::cmp::Ordering;

use super::Engine;
use crate::Result;
use crate::innodb::schema::Column;
use crate::innodb::types::{Charset, ColumnType};

/// How the server sorts one column's stored values.
#[derive(Clone, Copy, Debug)]
pub(super) enum Order {
    /// By their bytes, of which all have equally many: integers, decimals, dates and times.
    Fixed,
    /// As little-endian FLOAT or DOUBLE.
    Float,
    /// By their bytes, a shorter one first.
    Bytes,
    /// By the codes of their characters.
    Text(Charset, TrailingSpaces),
}

/// What a binary collation makes of spaces at the end of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TrailingSpaces {
    /// `PAD SPACE`: every value goes on with spaces for ever, so `'a\t'` comes before `'a'`.
    Endless,
    /// `NO PAD`: they are characters like any other.
    Significant,
    /// `NO PAD` on MySQL's CHAR: they are cut off.
    Trimmed,
}

/// A key field starts with one of these, so NULL comes first.
const NULL: u8 = 0;
const NOT_NULL: u8 = 1;

/// In a sort key, one of these follows each padding byte. It says how the rest compares with endless padding.
const REST_IS_LESS: u8 = 0;
const END: u8 = 1;
const REST_IS_GREATER: u8 = 2;

impl Order {
    /// `None` for text in a collation that is not binary, and for types that no B-tree sorts.
    pub(super) fn of(column: &Column, engine: Option<Engine>) -> Option<Self> {
        Some(match column.kind {
            ColumnType::Float | ColumnType::Double => Self::Float,
            ColumnType::Json => return None,
            ColumnType::Geometry | ColumnType::Vector(_) => Self::Bytes,
            ref kind => match kind.charset() {
                None => Self::Fixed,
                Some(Charset::BINARY) => Self::Bytes,
                Some(charset) => {
                    let collation = column.collation.filter(|collation| collation.is_binary())?;
                    let spaces = match (kind, engine) {
                        _ if collation.pads() => TrailingSpaces::Endless,
                        (ColumnType::Char(..), Some(Engine::MySql)) => TrailingSpaces::Trimmed,
                        (ColumnType::Char(..), _) => TrailingSpaces::Endless,
                        _ => TrailingSpaces::Significant,
                    };
                    Self::Text(charset, spaces)
                }
            },
        })
    }

    /// Appends a field's sort key. None is the start of another, so those of several fields can be joined.
    pub(super) fn push_key(self, stored: Option<&[u8]>, descending: bool, key: &mut Vec<u8>) -> Result<()> {
        let start = key.len();
        key.push(if stored.is_some() { NOT_NULL } else { NULL });
        match (self, stored) {
            (_, None) => {}
            (Self::Fixed, Some(stored)) => key.extend_from_slice(stored),
            (Self::Float, Some(stored)) => push_float(stored, key),
            (Self::Bytes, Some(stored)) => push_unpadded(stored, key),
            // UTF-8 sorts by code point, which UTF-16 does not.
            (Self::Text(charset, spaces), Some(stored)) if charset.min_bytes() > 1 => {
                push_text(charset.decode(stored)?.as_bytes(), spaces, key);
            }
            (Self::Text(_, spaces), Some(stored)) => push_text(stored, spaces, key),
        }
        if descending {
            key[start..].iter_mut().for_each(|byte| *byte = !*byte);
        }
        Ok(())
    }

    pub(super) fn compare(self, left: &[u8], right: &[u8]) -> Result<Ordering> {
        if let Self::Fixed | Self::Bytes = self {
            return Ok(left.cmp(right));
        }
        let (mut left_key, mut right_key) = (Vec::new(), Vec::new());
        self.push_key(Some(left), false, &mut left_key)?;
        self.push_key(Some(right), false, &mut right_key)?;
        Ok(left_key.cmp(&right_key))
    }
}

/// A float is a sign and a magnitude, and its two zeros are equal.
fn push_float(stored: &[u8], key: &mut Vec<u8>) {
    const SIGN: u8 = 0x80;
    let start = key.len();
    key.extend(stored.iter().rev());
    match &mut key[start..] {
        [first, rest @ ..] if *first & SIGN == 0 || *first == SIGN && rest.iter().all(|&byte| byte == 0) => {
            *first |= SIGN
        }
        negative => negative.iter_mut().for_each(|byte| *byte = !*byte),
    }
}

fn push_unpadded(bytes: &[u8], key: &mut Vec<u8>) {
    for &byte in bytes {
        key.push(byte);
        key.extend((byte == 0).then_some(REST_IS_GREATER));
    }
    key.extend([0, END]);
}

fn push_text(text: &[u8], spaces: TrailingSpaces, key: &mut Vec<u8>) {
    let trimmed = crate::bytes::trim_end(text, b' ');
    match spaces {
        TrailingSpaces::Significant => push_unpadded(text, key),
        TrailingSpaces::Trimmed => push_unpadded(trimmed, key),
        TrailingSpaces::Endless => {
            let mut run_of_spaces = 0;
            for &byte in trimmed {
                if byte == b' ' {
                    run_of_spaces += 1;
                    continue;
                }
                let rest = if byte < b' ' { REST_IS_LESS } else { REST_IS_GREATER };
                (0..std::mem::take(&mut run_of_spaces)).for_each(|_| key.extend([b' ', rest]));
                key.push(byte);
            }
            key.extend([b' ', END]);
        }
    }
}

//! MariaDB's UUID, INET4 and INET6, whose values are text.

use std::net::{Ipv4Addr, Ipv6Addr};
use std::ops::Range;

use crate::bytes::{from_hex, to_hex};
use crate::{Result, Value};

/// The five groups of a UUID. Stored last to first, time-based ones sort by node and then by time.
const GROUPS: [Range<usize>; 5] = [0..4, 4..6, 6..8, 8..10, 10..16];
const VERSION: usize = 6;
const VARIANT: usize = 8;

/// Whether the newer type reverses the groups: only of the standard variant, in versions up to 5.
fn is_to_reverse(uuid: &[u8]) -> bool {
    (1..0x60).contains(&uuid[VERSION]) && uuid[VARIANT] >= 0x80
}

/// Reversing makes the version and the variant change places. The server refuses a UUID that would look reversed.
fn looks_reversed(stored: &[u8]) -> bool {
    stored[VERSION] >= 0x80 && (1..=0x80).contains(&stored[VARIANT])
}

pub(super) fn decode_uuid(always_reversed: bool, stored: &[u8]) -> String {
    let reversed = always_reversed || looks_reversed(stored);
    let position =
        |group: Range<usize>| if reversed { stored.len() - group.end..stored.len() - group.start } else { group };
    GROUPS.map(|group| to_hex(&stored[position(group)]).split_off("0x".len())).join("-")
}

pub(super) fn encode_uuid(always_reversed: bool, value: &Value<'_>, out: &mut Vec<u8>) -> Result<()> {
    match from_hex(&value.to_text()?.replace('-', "")).filter(|uuid| uuid.len() == 16) {
        Some(uuid) if always_reversed || is_to_reverse(&uuid) => {
            GROUPS.into_iter().rev().for_each(|group| out.extend(&uuid[group]));
        }
        Some(uuid) if !looks_reversed(&uuid) => out.extend(uuid),
        _ => return Err(value.is_not("a UUID")),
    }
    Ok(())
}

pub(super) fn decode_inet4(stored: &[u8]) -> String {
    stored.iter().map(u8::to_string).collect::<Vec<_>>().join(".")
}

/// Unlike RFC 5952, the server also shortens a single zero, and shows an IPv4-compatible address with dots.
pub(super) fn decode_inet6(stored: &[u8]) -> String {
    let words: Vec<u16> = stored.as_chunks().0.iter().map(|&word| u16::from_be_bytes(word)).collect();
    let zeros_from = |start: usize| start..start + words[start..].iter().take_while(|&&word| word == 0).count();
    let joined = |words: &[u16]| words.iter().map(|word| format!("{word:x}")).collect::<Vec<_>>().join(":");
    // Of equal runs the first is shortened, and `max_by_key` takes the last.
    match (0..words.len()).rev().map(zeros_from).max_by_key(Range::len).filter(|run| !run.is_empty()) {
        Some(Range { start: 0, end: 6 }) => format!("::{}", decode_inet4(&stored[12..])),
        Some(Range { start: 0, end: 5 }) if words[5] == 0xffff => format!("::ffff:{}", decode_inet4(&stored[12..])),
        Some(run) => format!("{}::{}", joined(&words[..run.start]), joined(&words[run.end..])),
        None => joined(&words),
    }
}

pub(super) fn encode_inet4(value: &Value<'_>) -> Result<[u8; 4]> {
    Ok(value.to_text()?.parse::<Ipv4Addr>().map_err(|_| value.is_not("an IPv4 address"))?.octets())
}

pub(super) fn encode_inet6(value: &Value<'_>) -> Result<[u8; 16]> {
    Ok(value.to_text()?.parse::<Ipv6Addr>().map_err(|_| value.is_not("an IPv6 address"))?.octets())
}

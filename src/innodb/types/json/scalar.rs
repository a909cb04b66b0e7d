//! Strings and numbers as MySQL 8 spells them in JSON.

use crate::bytes::push_hex;

/// Escapes only what JSON requires. The bytes need not be UTF-8.
pub(super) fn string(text: &[u8], out: &mut Vec<u8>) {
    out.push(b'"');
    for &byte in text {
        match byte {
            b'"' | b'\\' => out.extend([b'\\', byte]),
            0x08 => out.extend(b"\\b"),
            0x0c => out.extend(b"\\f"),
            b'\n' => out.extend(b"\\n"),
            b'\r' => out.extend(b"\\r"),
            b'\t' => out.extend(b"\\t"),
            ..b' ' => {
                out.extend(b"\\u00");
                push_hex(&[byte], out);
            }
            _ => out.push(byte),
        }
    }
    out.push(b'"');
}

/// The shortest digits that read back. There is an exponent below 1e-15, and for a whole number from 1e15 on.
pub(super) fn double(number: f64) -> String {
    let is_whole = number.fract() == 0.0;
    match number.abs() {
        0.0 | 1e-15..1e15 if is_whole => format!("{number}.0"),
        1e-15.. if !is_whole => number.to_string(),
        _ => format!("{number:e}"),
    }
}

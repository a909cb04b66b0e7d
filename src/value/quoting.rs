//! What the text formats share: quotes, and the search for bytes that need an escape.

#[inline(always)] // It runs for each value, and a call would slow `rows`.
pub(super) fn in_quotes(quote: u8, out: &mut Vec<u8>, format: impl FnOnce(&mut Vec<u8>)) {
    out.push(quote);
    format(out);
    out.push(quote);
}

/// Tests sixteen bytes at a time, with no branch among them.
#[inline]
pub(super) fn has_any(text: &[u8], suspect: impl Fn(u8) -> bool + Copy) -> bool {
    let in_chunk = |chunk: &[u8; 16]| chunk.iter().fold(0, |found, &byte| found | u8::from(suspect(byte))) != 0;
    match text.last_chunk() {
        Some(last) => text.as_chunks().0.iter().any(in_chunk) || in_chunk(last),
        None => text.iter().any(|&byte| suspect(byte)),
    }
}

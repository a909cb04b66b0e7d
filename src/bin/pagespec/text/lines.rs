//! JSON Lines, which need only be cut between lines.

use std::io::{BufRead, Read};

use super::Source;
use super::chunk::{CHUNK_SIZE, Chunk, Chunks, Numbers};

pub fn json_lines(mut source: Source) -> Chunks {
    let mut next_line = 1;
    Chunks::new(move || {
        let (mut bytes, first_line) = (Vec::with_capacity(2 * CHUNK_SIZE), next_line);
        source.read_more(CHUNK_SIZE, &mut bytes)?;
        let begun = bytes.iter().rev().take_while(|&&byte| byte != b'\n').count();
        let room = source.limit.saturating_sub(begun) + "\n".len();
        let rest = source.reader.by_ref().take(room as u64).read_until(b'\n', &mut bytes);
        let rest = rest.map_err(|error| source.named(error))?;
        next_line += memchr::memchr_iter(b'\n', &bytes).count();
        if rest == room && !bytes.ends_with(b"\n") {
            return Err(source.too_long(next_line));
        }
        let text = source.decode(bytes, first_line)?;
        Ok((!text.is_empty()).then(|| Chunk::new(text, &source.path, Numbers::From(first_line))))
    })
}

//! JSON objects in an array, or one after another over any number of lines. An array may be larger than memory.

use std::io::BufRead;

use pagespec::Result;

use super::Source;
use super::chunk::{CHUNK_SIZE, Chunk, Chunks, Numbers};
use super::source::LineCounter;

pub(super) fn objects(mut source: Source) -> Chunks {
    let mut splitter = Splitter { lines: LineCounter::START, in_array: false, depth: 0, within: Within::Structure };
    Chunks::new(move || {
        let (mut text, mut numbers) = (String::new(), Vec::new());
        while text.len() < CHUNK_SIZE
            && let Some((line, object)) = splitter.next(&mut source)?
        {
            let object = source.decode(object, line)?;
            if text.is_empty() {
                text = object
            } else {
                text += &object
            }
            numbers.push(line);
        }
        Ok((!text.is_empty()).then(|| Chunk::new(text, &source.path, Numbers::Each(numbers))))
    })
}

/// Finds where each object ends. What lies within is for serde_json to judge.
struct Splitter {
    lines: LineCounter,
    in_array: bool,
    /// How many braces are open.
    depth: usize,
    within: Within,
}

#[derive(Clone, Copy, PartialEq)]
enum Within {
    Structure,
    String,
    Escape,
}

impl Splitter {
    /// The next object as one line, with the number of the line on which it starts.
    fn next(&mut self, source: &mut Source) -> Result<Option<(usize, Vec<u8>)>> {
        let (mut object, mut start) = (Vec::new(), self.lines.line);
        loop {
            let bytes = match source.reader.fill_buf() {
                Ok([]) if self.depth > 0 => return Err(source.fault(start, "the input ends inside this object")),
                Ok([]) if self.in_array => return Err(source.fault(start, "the input ends before its array does")),
                Ok([]) => return Ok(None),
                Ok(bytes) => bytes,
                Err(error) => return Err(source.named(error)),
            };
            let mut used = 0;
            for &byte in bytes {
                used += 1;
                if self.depth == 0 {
                    start = self.lines.line;
                }
                let was_inside = self.depth > 0;
                if let Err(fault) = self.step(byte) {
                    return Err(source.fault(start, fault));
                }
                if was_inside || self.depth > 0 {
                    object.push(if matches!(byte, b'\n' | b'\r') { b' ' } else { byte });
                }
                if was_inside && self.depth == 0 {
                    break;
                }
            }
            source.reader.consume(used);
            if object.len() > source.limit {
                return Err(source.too_long(start));
            }
            if self.depth == 0 && !object.is_empty() {
                object.push(b'\n');
                return Ok(Some((start, object)));
            }
        }
    }

    fn step(&mut self, byte: u8) -> Result<(), &'static str> {
        let breaks = self.lines.pass(byte);
        match (self.within, byte) {
            (Within::String | Within::Escape, _) if breaks => return Err("a string runs on past the end of its line"),
            (Within::String, b'\\') => self.within = Within::Escape,
            (Within::String, b'"') => self.within = Within::Structure,
            (Within::String | Within::Escape, _) => self.within = Within::String,
            (_, b'{') => self.depth += 1,
            (_, b'}') if self.depth > 0 => self.depth -= 1,
            (_, b'"') if self.depth > 0 => self.within = Within::String,
            _ if self.depth > 0 => {}
            (_, b'[' | b']') if self.in_array == (byte == b']') => self.in_array = !self.in_array,
            (_, b',' | b' ' | b'\t' | b'\r' | b'\n' | 0x1a) => {}
            _ => return Err("expected a row as a JSON object"),
        }
        Ok(())
    }
}

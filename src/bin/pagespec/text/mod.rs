//! Text inputs as people save them: with a byte order mark, in UTF-16 or Windows-1252, with CRLF or blank lines.

mod chunk;
mod delimited;
mod json;
mod lines;
mod objects;
mod records;
mod rows;
mod source;

pub use chunk::Chunks;
pub use delimited::{Column, Kind, Options as DelimitedOptions};
pub use json::{JsonLine, bad_json, parse_json};
pub use lines::json_lines;
pub use records::Record;
pub use rows::RowInput;
pub use source::{Source, read_text};

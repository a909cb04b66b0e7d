//! Parses one line of JSON, with errors in the terms of JSON and not of Rust.

use pagespec::{Error, ErrorKind, Result};

/// How much of each end of a message is kept, since serde quotes a wrong value whole.
const KEPT: usize = 300;

/// One line of JSON.
#[derive(Clone, Copy)]
pub struct JsonLine<'a> {
    pub text: &'a str,
    /// Whether it was made from a row of another form, so that a position in it would tell the user nothing.
    pub(super) is_rewritten: bool,
}

impl<'a> From<&'a str> for JsonLine<'a> {
    fn from(text: &'a str) -> Self {
        Self { text, is_rewritten: false }
    }
}

impl JsonLine<'_> {
    pub fn error(self, error: &serde_json::Error) -> Error {
        described(error, !self.is_rewritten)
    }
}

pub fn parse_json<'a, T: serde::Deserialize<'a>>(line: impl Into<JsonLine<'a>>) -> Result<T> {
    let line = line.into();
    serde_json::from_str(line.text).map_err(|error| line.error(&error))
}

pub fn bad_json(error: &serde_json::Error) -> Error {
    described(error, true)
}

/// The caller knows the line better than serde_json, which saw only one.
fn described(error: &serde_json::Error, with_position: bool) -> Error {
    let mut message = error.to_string();
    if message.len() > 3 * KEPT {
        message
            .replace_range(message.floor_char_boundary(KEPT)..message.floor_char_boundary(message.len() - KEPT), "…");
    }
    let (cause, tail) =
        message.split_at(message.rfind(" at line ").filter(|_| error.line() > 0).unwrap_or(message.len()));
    let position = if with_position { tail.replace(" at line 1 column ", " at character ") } else { String::new() };
    Error::new(ErrorKind::Value, reworded(cause) + &position)
}

fn reworded(cause: &str) -> String {
    let found = ["invalid type: ", "invalid value: "].into_iter().find_map(|lead| cause.split_once(lead));
    match found.and_then(|(context, rest)| Some((context, rest.rsplit_once(", expected ")?))) {
        Some((context, (found, expected))) => format!("{context}expected {}, found {}", term(expected), term(found)),
        None => match cause.rsplit_once(", expected ") {
            Some((problem, expected)) => {
                format!("{}, expected {}", problem.replace("variant", "value"), term(expected))
            }
            None => cause.to_owned(),
        },
    }
}

/// What JSON calls that which serde names by a type.
fn term(name: &str) -> String {
    let whole = |least: i64, most: i64| format!("a whole number from {least} to {most}");
    match name.split(' ').collect::<Vec<_>>()[..] {
        ["u8"] => whole(0, u8::MAX.into()),
        ["u16"] => whole(0, u16::MAX.into()),
        ["u32"] => whole(0, u32::MAX.into()),
        ["u64" | "usize"] => "a whole number from 0".into(),
        ["i8"] => whole(i8::MIN.into(), i8::MAX.into()),
        ["i16"] => whole(i16::MIN.into(), i16::MAX.into()),
        ["i32"] => whole(i32::MIN.into(), i32::MAX.into()),
        ["i64"] => "a whole number".into(),
        ["f32" | "f64"] => "a number".into(),
        ["struct" | "map", ..] | ["a", "map"] => "an object".into(),
        ["sequence"] | ["a", "sequence"] => "an array".into(),
        ["enum", ..] | ["variant", "identifier"] => "a name".into(),
        ["unit", ..] => "null".into(),
        ["floating", "point", value] | ["integer" | "boolean", value] => value.trim_matches('`').into(),
        _ => name.to_owned(),
    }
}

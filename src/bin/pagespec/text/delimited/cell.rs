//! From a cell's text to the value that JSON Lines would have.

use std::borrow::Cow;

use pagespec::{Error, ErrorKind, Result, Value};

use super::Options;

const ADVICE: &str = "give --decimal-mark point or --decimal-mark comma";

/// A column that a header may name.
pub struct Column {
    pub name: String,
    pub kind: Kind,
    pub nullable: bool,
    /// Another name for it.
    pub alias: Option<String>,
    /// Whether a file may lack it without a note.
    pub optional: bool,
}

impl Column {
    pub fn new(name: &str, kind: Kind, nullable: bool) -> Self {
        Self { name: name.to_owned(), kind, nullable, alias: None, optional: false }
    }

    pub fn optional(self) -> Self {
        Self { optional: true, ..self }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Text,
    Integer,
    /// A number that may have a fraction.
    Fractional,
    /// A date, a time or bytes, which the builder parses.
    Other,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Mark {
    Point,
    Comma,
}

impl Mark {
    fn of(letter: char) -> Option<Self> {
        [('.', Self::Point), (',', Self::Comma)]
            .into_iter()
            .find_map(|(symbol, mark)| (symbol == letter).then_some(mark))
    }
}

pub(super) struct Converter {
    options: Options,
    /// The decimal mark that the numbers so far have shown, or else the one that goes with the delimiter.
    usual: Mark,
    /// Whether a number has been read that would be another with the other mark.
    has_relied: bool,
    has_noted_null: bool,
}

impl Converter {
    pub(super) fn new(options: Options, delimiter: u8) -> Self {
        Self {
            options,
            usual: if delimiter == b';' { Mark::Comma } else { Mark::Point },
            has_relied: false,
            has_noted_null: false,
        }
    }

    pub(super) fn value<'a>(
        &mut self,
        column: &Column,
        text: Cow<'a, str>,
        quoted: bool,
        note: impl Fn(&str),
    ) -> Result<Value<'a>> {
        if column.kind == Kind::Text {
            if text == "\\N" && !std::mem::replace(&mut self.has_noted_null, true) {
                note("\\N is taken as text; only an empty cell is NULL");
            }
            return Ok(match unguarded(&text).filter(|_| !self.options.verbatim) {
                Some(formula) => formula.to_owned().into(),
                None if text.is_empty() && !quoted && column.nullable => Value::Null,
                None => text.into(),
            });
        }
        let trimmed = text.trim();
        Ok(match column.kind {
            _ if matches!(trimmed, "" | "\\N" | "NULL" | "null") => Value::Null,
            Kind::Integer if let Ok(integer) = trimmed.parse::<i64>() => integer.into(),
            Kind::Integer if let Ok(flag) = trimmed.to_ascii_lowercase().parse::<bool>() => i64::from(flag).into(),
            Kind::Integer => {
                let number = self.number(trimmed, column.kind)?;
                let whole = number.split_once('.').filter(|(_, fraction)| fraction.bytes().all(|digit| digit == b'0'));
                whole
                    .map_or(&*number, |(whole, _)| whole)
                    .parse::<i64>()
                    .map_or_else(|_| number.to_string().into(), Value::from)
            }
            Kind::Fractional => self.number(trimmed, column.kind)?.into_owned().into(),
            _ if trimmed.len() == text.len() => text.into(),
            _ => trimmed.to_owned().into(),
        })
    }

    /// A number with a decimal point and no grouping. What is no number is left for the builder to refuse.
    fn number<'a>(&mut self, text: &'a str, kind: Kind) -> Result<Cow<'a, str>> {
        let unsigned = text.strip_prefix(['-', '+', '−']).unwrap_or(text);
        let (digits, exponent) = unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
        let last = digits.rfind(['.', ',']).and_then(|at| Some((at, Mark::of(digits[at..].chars().next()?)?)));
        let point = match last {
            Some((at, _)) if digits[..at].contains(&digits[at..=at]) => None,
            // 1.234 and 1,234 may each be a thousand or a little over one.
            Some((at, mark)) if exponent.is_empty() && is_grouped(digits) => match self.options.decimal_mark {
                Some(stated) => (stated == mark).then_some(at),
                None if (mark == self.usual) == (kind == Kind::Fractional) => {
                    self.has_relied = true;
                    (mark == self.usual).then_some(at)
                }
                None => {
                    return Err(Error::new(
                        ErrorKind::Value,
                        format_args!("{text} is ambiguous, as its mark may group thousands: {ADVICE}"),
                    ));
                }
            },
            Some((_, mark)) if mark != self.usual && self.has_relied => {
                return Err(Error::new(
                    ErrorKind::Value,
                    format_args!("{text} has another decimal mark than the numbers above: {ADVICE}"),
                ));
            }
            Some((at, mark)) => {
                self.usual = mark;
                Some(at)
            }
            None => None,
        };
        let (whole, fraction) = point.map_or((digits, ""), |at| (&digits[..at], &digits[at + 1..]));
        let is_plain = whole.bytes().all(|byte| byte.is_ascii_digit());
        if !is_plain && !is_grouped(whole) {
            return Ok(text.into());
        }
        let mut number = String::from(if text.starts_with(['-', '−']) { "-" } else { "" });
        number.extend(whole.chars().filter(char::is_ascii_digit));
        number.extend([if point.is_some() { "." } else { "" }, fraction, exponent]);
        Ok(number.into())
    }
}

/// Whether these are digits in groups of three, with one kind of mark between them.
fn is_grouped(text: &str) -> bool {
    let Some(mark) = text.chars().find(|letter| !letter.is_ascii_digit()) else { return false };
    let is_group = |(position, group): (usize, &str)| {
        let has_size =
            if position == 0 { (1..=3).contains(&group.len()) && !group.starts_with('0') } else { group.len() == 3 };
        has_size && group.bytes().all(|byte| byte.is_ascii_digit())
    };
    matches!(mark, '.' | ',' | ' ' | '\u{a0}' | '\u{202f}' | '\'' | '’') && text.split(mark).enumerate().all(is_group)
}

/// The text without the `'` that `rows` puts before a formula, if it has one.
pub(super) fn unguarded(text: &str) -> Option<&str> {
    pagespec::Csv::unguarded(text)
}

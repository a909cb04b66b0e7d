//! Key and FOR expressions: the part of xBase that indexes use.
//!
//! An expression is compiled once into a typed tree, which is then evaluated without allocating. Whatever depends on
//! an engine's settings, or differs between engines, is a [`Question`](super::questions::Question) or an error of kind
//! `Unsupported`, and never a guess.

mod evaluate;
mod functions;
mod numbers;
mod outcome;
mod parse;
mod tree;

use super::questions::Answers;
use super::{CodePage, Record, Table};
use crate::cdx::layout::RecordNumber;
use crate::{Date, DateTime, Error, Result, Value};
use evaluate::Scope;
pub(in crate::cdx) use numbers::Numeric;
use outcome::Stop;
use parse::Parser;
use tree::Term;

pub(in crate::cdx) const JULIAN_DAY_OF_1970: i64 = 2_440_588;
pub(in crate::cdx) const MILLIS_PER_DAY: i64 = 86_400_000;

/// What the meaning of an expression depends on, besides its table.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::cdx) struct Dialect {
    /// Harbour's and Clipper's rules apply, and not FoxPro's.
    pub(in crate::cdx) harbour: bool,
    /// Text is compared by a collation.
    pub(in crate::cdx) collated: bool,
    /// The length of the value in a key, which can tell which of several fields a long name means.
    pub(in crate::cdx) key_length: Option<usize>,
    /// Only the type is wanted, so a long name may mean any of several fields of one type.
    pub(in crate::cdx) type_only: bool,
}

#[derive(Debug)]
pub(in crate::cdx) struct Expression {
    term: Term,
    /// An alias that is not the table's name. Its fields are read from the table all the same.
    pub(in crate::cdx) other_alias: Option<String>,
    /// It has a function or a nullable field, without which no evaluation asks a question.
    pub(in crate::cdx) has_questions: bool,
}

/// The value of an expression.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::cdx) enum Datum<'a> {
    Null,
    Text(&'a [u8]),
    Number(Numeric),
    Currency(f64),
    /// Milliseconds since the start of Julian day 0. The empty date is 0.
    Date(i64),
    /// Likewise.
    DateTime(i64),
    Logical(bool),
}

impl Expression {
    pub(in crate::cdx) fn compile(source: &str, table: &Table, dialect: Dialect) -> Result<Self> {
        Parser::new(source, table, dialect).whole()
    }

    /// A value of the expression's type.
    pub(in crate::cdx) fn example(&self) -> Datum<'static> {
        match self.term {
            Term::Text(_) => Datum::Text(&[]),
            Term::Number(_) => Datum::Number(Numeric::Integer(0)),
            Term::Currency(_) => Datum::Currency(0.0),
            Term::Date(_) => Datum::Date(0),
            Term::DateTime(_) => Datum::DateTime(0),
            Term::Logical(_) => Datum::Logical(false),
        }
    }

    /// The value for one record. Text is put together in `buffer`.
    pub(in crate::cdx) fn evaluate<'b>(
        &self,
        record: Record<'_>,
        answers: &Answers,
        buffer: &'b mut Vec<u8>,
    ) -> Result<Datum<'b>> {
        buffer.clear();
        let scope = Scope { record, answers };
        let outcome = match &self.term {
            Term::Text(text) => text.append(scope, buffer).map(|()| Datum::Text(buffer)),
            Term::Number(number) => number.evaluate(scope, buffer).map(Datum::Number),
            Term::Currency(number) => number.evaluate(scope, buffer).map(|amount| Datum::Currency(amount.real())),
            Term::Date(moment) => moment.evaluate(scope, buffer).map(Datum::Date),
            Term::DateTime(moment) => moment.evaluate(scope, buffer).map(Datum::DateTime),
            Term::Logical(logical) => logical.evaluate(scope, buffer).map(Datum::Logical),
        };
        outcome.or_else(|stop| match stop {
            Stop::Null => Ok(Datum::Null),
            Stop::Unknown(error) => Err(error.context(format_args!("record {}", record.number))),
        })
    }

    /// The length of the text for a blank record, which is how Harbour and Clipper choose a key length.
    pub(in crate::cdx) fn blank_length(&self, table: &Table, answers: &Answers) -> Option<usize> {
        let blank = vec![b' '; table.header.used_length()];
        match self.evaluate(Record { number: RecordNumber(1), bytes: &blank }, answers, &mut Vec::new()) {
            Ok(Datum::Text(text)) => Some(text.len()),
            _ => None,
        }
    }
}

impl Datum<'_> {
    /// Text that is not valid in the code page is given as bytes, and an empty date as NULL.
    pub(super) fn to_value(self, code_page: CodePage) -> Result<Value<'static>> {
        let since_1970 = |millis: i64| millis.checked_sub(JULIAN_DAY_OF_1970 * MILLIS_PER_DAY);
        let value = match self {
            Self::Null | Self::Date(0) | Self::DateTime(0) => Some(Value::Null),
            Self::Text(bytes) => {
                Some(code_page.encoding().decode(bytes).map_or(bytes.into(), Value::Text).into_owned())
            }
            Self::Number(number) => Some(number.long_integer().map_or(number.real().into(), Value::from)),
            Self::Currency(amount) => Some(amount.into()),
            Self::Date(millis) => date_of(millis).map(Value::Date),
            Self::DateTime(millis) => since_1970(millis)
                .and_then(|millis| {
                    DateTime::from_unix_micros(millis.checked_mul(1000)?, if millis % 1000 == 0 { 0 } else { 3 })
                })
                .map(Value::DateTime),
            Self::Logical(truth) => Some(truth.into()),
        };
        value.ok_or_else(|| Error::unsupported("a date lies outside the calendar"))
    }
}

fn date_of(millis: i64) -> Option<Date> {
    Date::from_unix_days(millis.div_euclid(MILLIS_PER_DAY) - JULIAN_DAY_OF_1970)
}

fn millis_of(date: Date) -> Option<i64> {
    Some((date.unix_days()? + JULIAN_DAY_OF_1970) * MILLIS_PER_DAY)
}

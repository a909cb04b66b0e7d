//! Evaluates a typed tree for one record.
//!
//! Text is appended to one buffer, and changed there in place. Whatever else needs room uses the end of that buffer.

use std::cmp::Ordering;
use std::io::Write;

use super::numbers::{Numeric, append_str, fill_with_zeros, leading_number, signed_integer};
use super::outcome::{Outcome, Stop, or_null, unknown};
use super::tree::{Choice, Comparison, DatePart, Logical, Moment, Number, Pair, Term, Text};
use super::{MILLIS_PER_DAY, date_of, millis_of};
use crate::bytes::trim_end;
use crate::cdx::layout::FieldView;
use crate::cdx::table::Record;
use crate::cdx::table::questions::{Answers, CLIPPER, FOXPRO, Question};
use crate::{Bytes, Date};

/// The longest text that a function pads to. No key is longer.
const LONGEST_PADDING: usize = 4096;
/// `DESCEND` subtracts a date's Julian day number from this one.
const DESCENDING_FROM: i64 = 5_231_808;
/// The digits that `STR` allows a number before its point, unless it knows better.
const DEFAULT_WIDTH: usize = 10;

/// What an evaluation reads.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub(super) record: Record<'a>,
    pub(super) answers: &'a Answers,
}

fn field(view: FieldView, scope: Scope<'_>) -> Outcome<&[u8]> {
    match view.is_null(scope.record.bytes) && scope.answers.affirm(Question::HeedsNull) {
        true => Err(Stop::Null),
        false => Ok(view.value(scope.record.bytes)),
    }
}

fn is_blank(bytes: &[u8]) -> bool {
    bytes.iter().all(|&byte| byte == b' ' || byte == 0)
}

impl Text {
    pub(super) fn append(&self, scope: Scope<'_>, out: &mut Vec<u8>) -> Outcome<()> {
        let start = out.len();
        let trimmed_end = |out: &[u8]| start + trim_end(&out[start..], b' ').len();
        match self {
            Self::Literal(bytes) => out.extend_from_slice(bytes),
            Self::Field(view) => out.extend_from_slice(field(*view, scope)?),
            Self::Join(pair) => pair.iter().try_for_each(|text| text.append(scope, out))?,
            Self::JoinTrimmed(pair) => {
                pair[0].append(scope, out)?;
                let (end, spaces) = (trimmed_end(out), out.len() - trimmed_end(out));
                pair[1].append(scope, out)?;
                out[end..].rotate_left(spaces);
            }
            Self::Case { text, upper } => {
                text.append(scope, out)?;
                scope.answers.set_case(&mut out[start..], *upper).map_err(Stop::Unknown)?;
            }
            Self::Trim { text, leading, trailing } => {
                text.append(scope, out)?;
                out.truncate(if *trailing { trimmed_end(out) } else { out.len() });
                let blanks = out[start..].iter().take_while(|byte| leading.contains(byte)).count();
                out.drain(start..start + blanks);
            }
            Self::Slice { text, start: first, length } => {
                let skipped = first.count(scope, out)?.checked_sub(1).ok_or_else(|| unknown("SUBSTR() starts at 0"))?;
                let length = length.as_ref().map_or(Ok(usize::MAX), |length| length.count(scope, out))?;
                text.append(scope, out)?;
                out.drain(start..out.len().min(start.saturating_add(skipped)));
                out.truncate(start.saturating_add(length));
            }
            Self::Right { text, length } => {
                let length = length.count(scope, out)?;
                text.append(scope, out)?;
                out.drain(start..out.len().saturating_sub(length).max(start));
            }
            Self::Pad { text, length, fill, on_left } => {
                let end = start + length.width(scope, out)?;
                text.append(scope, out)?;
                let added = end.saturating_sub(out.len());
                out.resize(end, *fill);
                out[start..].rotate_right(if *on_left { added } else { 0 });
            }
            Self::Str { number, format, zeros, harbour } => {
                let format = match format {
                    Some([width, decimals]) => [width.width(scope, out)?, decimals.width(scope, out)?],
                    None => number.default_format(*zeros, scope, out)?,
                };
                append_str(number.evaluate(scope, out)?, format, *harbour, scope.answers, out)?;
                if *zeros {
                    fill_with_zeros(&mut out[start..]);
                }
            }
            Self::Byte(code) => {
                let code = code.count(scope, out)?;
                out.push(code.try_into().map_err(|_| unknown(format_args!("engines differ on CHR({code})")))?);
            }
            Self::Descending(text) => {
                text.append(scope, out)?;
                let negates = scope.answers.affirm(Question::NegatesBytes);
                out[start..].iter_mut().for_each(|byte| *byte = if negates { byte.wrapping_neg() } else { !*byte });
            }
            Self::Digits { moment, with_time } => match moment.evaluate(scope, out)? {
                0 if *with_time && scope.answers.affirm(Question::ZerosForEmpty) => out.extend([b'0'; 14]),
                millis => append_digits(millis, *with_time, out)?,
            },
            Self::Binary { number, width } => {
                let (number, half) = (number.evaluate(scope, out)?.real(), f64::from(1u32 << (8 * width - 1)));
                if number.fract() != 0.0 || !(-half..half).contains(&number) {
                    return Err(unknown(format_args!("BINTOC() cannot put {number} in {width} bytes")));
                }
                out.extend_from_slice(&((number + half) as u32).to_be_bytes()[size_of::<u32>() - width..]);
            }
            Self::Choice(choice) => choice.pick(scope, out)?.append(scope, out)?,
        }
        Ok(())
    }

    /// Lends the text to `read`, and leaves the buffer as it was.
    fn with<T>(&self, scope: Scope<'_>, out: &mut Vec<u8>, read: impl FnOnce(&[u8]) -> Outcome<T>) -> Outcome<T> {
        let start = out.len();
        let outcome = self.append(scope, out).and_then(|()| read(&out[start..]));
        out.truncate(start);
        outcome
    }
}

/// Lends two texts to `read`, and leaves the buffer as it was.
fn with_both<T>(
    [left, right]: &[Text; 2],
    scope: Scope<'_>,
    out: &mut Vec<u8>,
    read: impl FnOnce(&[u8], &[u8]) -> Outcome<T>,
) -> Outcome<T> {
    let start = out.len();
    let outcome = left.append(scope, out).and_then(|()| {
        let middle = out.len();
        right.append(scope, out)?;
        read(&out[start..middle], &out[middle..])
    });
    out.truncate(start);
    outcome
}

/// `YYYYMMDD`, and then `hhmmss` if `with_time`. An empty date gives spaces.
fn append_digits(millis: i64, with_time: bool, out: &mut Vec<u8>) -> Outcome<()> {
    let Some(Date { year, month, day }) = calendar(millis)? else {
        out.extend_from_slice(&[b' '; 14][..if with_time { 14 } else { 8 }]);
        return Ok(());
    };
    let _ = write!(out, "{year:04}{month:02}{day:02}");
    if with_time {
        let seconds = millis % MILLIS_PER_DAY / 1000;
        let _ = write!(out, "{:02}{:02}{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    }
    Ok(())
}

/// The day of a moment, unless it is empty.
fn calendar(millis: i64) -> Outcome<Option<Date>> {
    (millis != 0).then(|| date_of(millis).ok_or_else(|| unknown("a date lies outside the calendar"))).transpose()
}

impl Number {
    pub(super) fn evaluate(&self, scope: Scope<'_>, out: &mut Vec<u8>) -> Outcome<Numeric> {
        Ok(match self {
            Self::Literal { value, .. } => *value,
            Self::Digits { view, .. } => match leading_number(field(*view, scope)?) {
                // CodeBase can leave a number to the left of its field's blank decimal point.
                (number, rest) if rest.iter().all(|byte| b" .\0".contains(byte)) => number,
                _ => return Err(invalid("numeric", field(*view, scope)?)),
            },
            Self::Integer { view, decimals: 0 } => Numeric::Integer(signed_integer(field(*view, scope)?)),
            Self::Integer { view, decimals } => {
                Numeric::Real(signed_integer(field(*view, scope)?) as f64 / 10f64.powi((*decimals).into()))
            }
            Self::Double { view, .. } => {
                Numeric::Real(f64::from_bits(signed_integer(field(*view, scope)?).cast_unsigned()))
            }
            Self::Recno => Numeric::Integer(scope.record.number.0.into()),
            Self::Sum(pair) => pair[0].evaluate(scope, out)? + pair[1].evaluate(scope, out)?,
            Self::Negative(number) => -number.evaluate(scope, out)?,
            Self::Product(pair) => pair[0].evaluate(scope, out)? * pair[1].evaluate(scope, out)?,
            Self::Quotient(pair) => {
                match (pair[0].evaluate(scope, out)?.real(), pair[1].evaluate(scope, out)?.real()) {
                    (_, 0.0) => return Err(unknown("engines differ on a division by zero")),
                    (dividend, divisor) => Numeric::Real(dividend / divisor),
                }
            }
            Self::Descending(number) => Numeric::Real(-number.evaluate(scope, out)?.real()),
            Self::DescendingDate(date) => {
                Numeric::Integer(DESCENDING_FROM - date.evaluate(scope, out)? / MILLIS_PER_DAY)
            }
            Self::Parsed(text) => text.with(scope, out, |text| {
                let (number, rest) = leading_number(text);
                // FoxPro reads an exponent and Harbour does not; with SET POINT, a comma starts the decimals.
                let has_exponent = text[..text.len() - rest.len()].iter().any(u8::is_ascii_alphabetic);
                match rest {
                    _ if has_exponent => Err(unknown("engines differ on VAL() of a number with an exponent")),
                    [b',', b'0'..=b'9', ..] => Err(unknown("VAL() of a number with a comma depends on SET POINT")),
                    _ => Ok(number),
                }
            })?,
            Self::Part(moment, part) => {
                Numeric::Integer(calendar(moment.evaluate(scope, out)?)?.map_or(0, |date| match part {
                    DatePart::Year => date.year.into(),
                    DatePart::Month => date.month.into(),
                    DatePart::Day => date.day.into(),
                }))
            }
            Self::DaysBetween(pair) => {
                Numeric::Integer((pair[0].non_empty(scope, out)? - pair[1].non_empty(scope, out)?) / MILLIS_PER_DAY)
            }
            Self::Choice(choice) => choice.pick(scope, out)?.evaluate(scope, out)?,
        })
    }

    /// The width and decimals that Harbour and Clipper carry along with a number, and `STR` takes by default.
    fn carried_format(&self, scope: Scope<'_>, out: &mut Vec<u8>) -> Outcome<[usize; 2]> {
        let with_point = |whole: usize, decimals: usize| [whole + decimals + usize::from(decimals > 0), decimals];
        let mut decimals_of = |number: &Self| Ok(number.carried_format(scope, out)?[1]);
        let decimals = match self {
            Self::Digits { view, decimals } => return Ok([view.width, (*decimals).into()]),
            Self::Double { decimals, .. } => return Ok([20, (*decimals).into()]),
            Self::Integer { view, decimals } => {
                return Ok(with_point([4, 6, 10, 10].get(view.width - 1).copied().unwrap_or(20), (*decimals).into()));
            }
            Self::Recno if scope.answers.to(Question::StrWidth) == CLIPPER => return Ok([7, 0]),
            Self::Part(_, part) => return Ok([if matches!(part, DatePart::Year) { 5 } else { 3 }, 0]),
            Self::Parsed(text) => {
                return text.with(scope, out, |text| {
                    let number = &text[..text.len() - leading_number(text).1.len()];
                    match number.iter().position(|&byte| byte == b'.') {
                        None => Ok([text.len(), 0]),
                        Some(point) if number[..point].iter().any(u8::is_ascii_digit) => {
                            Ok([text.len(), text.len() - point - 1])
                        }
                        Some(_) => Err(unknown("STR() of VAL() without a digit before the point needs a width")),
                    }
                });
            }
            Self::Choice(choice) => return choice.pick(scope, out)?.carried_format(scope, out),
            Self::Quotient(_) | Self::Descending(_) => {
                return Err(unknown("the width of STR() depends on SET DECIMALS"));
            }
            Self::Recno | Self::DaysBetween(_) | Self::DescendingDate(_) => 0,
            Self::Literal { decimals, .. } => (*decimals).into(),
            Self::Negative(number) => decimals_of(number)?,
            Self::Sum(pair) => decimals_of(&pair[0])?.max(decimals_of(&pair[1])?),
            Self::Product(pair) => decimals_of(&pair[0])? + decimals_of(&pair[1])?,
        };
        Ok(with_point(DEFAULT_WIDTH, decimals))
    }

    /// The format of `STR` without a width. FoxPro gives ten digits and no decimals.
    fn default_format(&self, zeros: bool, scope: Scope<'_>, out: &mut Vec<u8>) -> Outcome<[usize; 2]> {
        if !zeros && scope.answers.to(Question::StrWidth) == FOXPRO {
            return Ok([DEFAULT_WIDTH, 0]);
        }
        let is_field = matches!(self, Self::Digits { .. } | Self::Integer { .. } | Self::Double { .. });
        match self.evaluate(scope, out)?.real() {
            number if !is_field && number.abs() >= 1e9 => Err(unknown(format_args!("STR() of {number} needs a width"))),
            _ => self.carried_format(scope, out),
        }
    }

    /// The number as a length or position. Engines drop its fraction, and differ on a negative one.
    fn count(&self, scope: Scope<'_>, out: &mut Vec<u8>) -> Outcome<usize> {
        match self.evaluate(scope, out)?.real() {
            number if number >= 0.0 => Ok(number as usize),
            number => Err(unknown(format_args!("a length or position is {number}"))),
        }
    }

    /// The number as a length to pad to.
    fn width(&self, scope: Scope<'_>, out: &mut Vec<u8>) -> Outcome<usize> {
        let too_wide = || unknown(format_args!("a width is over {LONGEST_PADDING}"));
        Some(self.count(scope, out)?).filter(|&width| width <= LONGEST_PADDING).ok_or_else(too_wide)
    }
}

impl Moment {
    /// Milliseconds since the start of Julian day 0, or 0 if empty.
    pub(super) fn evaluate(&self, scope: Scope<'_>, out: &mut Vec<u8>) -> Outcome<i64> {
        Ok(match self {
            Self::Literal(millis) => *millis,
            Self::DateField(view) => match field(*view, scope)? {
                bytes if is_blank(bytes) || bytes == b"00000000" => 0,
                // Harbour can store the Julian day number itself.
                day @ ([_, _, _] | [_, _, _, _]) => signed_integer(day) * MILLIS_PER_DAY,
                bytes => stored_date(bytes).ok_or_else(|| invalid("date", bytes))?,
            },
            Self::DateTimeField { view, whole_seconds } => {
                let bytes = field(*view, scope)?;
                let (day, millis) = bytes.split_at(size_of::<i32>());
                match (signed_integer(day), signed_integer(millis)) {
                    (day, _) if day == 0 || is_blank(bytes) => 0,
                    (day @ 1.., millis @ 0..=MILLIS_PER_DAY) => {
                        day * MILLIS_PER_DAY + if *whole_seconds { (millis + 500) / 1000 * 1000 } else { millis }
                    }
                    _ => return Err(invalid("datetime", bytes)),
                }
            }
            Self::DaysLater(pair) => {
                let (date, days) = (pair.0.non_empty(scope, out)?, pair.1.evaluate(scope, out)?.real());
                let later = date.saturating_add((days as i64).saturating_mul(MILLIS_PER_DAY));
                if days.fract() != 0.0 || date_of(later).is_none() {
                    return Err(unknown(format_args!("{days} days cannot be added to the date")));
                }
                later
            }
            Self::Choice(choice) => choice.pick(scope, out)?.evaluate(scope, out)?,
        })
    }

    fn non_empty(&self, scope: Scope<'_>, out: &mut Vec<u8>) -> Outcome<i64> {
        let millis = self.evaluate(scope, out)?;
        if millis == 0 { Err(unknown("engines differ on arithmetic with an empty date")) } else { Ok(millis) }
    }
}

fn stored_date(digits: &[u8]) -> Option<i64> {
    let digit = |number: u32, &byte: &u8| Some(10 * number + char::from(byte).to_digit(10)?);
    let number = digits.iter().try_fold(0, digit)?;
    millis_of(Date { year: (number / 10_000) as i16, month: (number / 100 % 100) as u8, day: (number % 100) as u8 })
}

fn invalid(kind: &str, bytes: &[u8]) -> Stop {
    unknown(format_args!("a {kind} field holds {:?}", Bytes::from(bytes)))
}

impl Logical {
    pub(super) fn evaluate(&self, scope: Scope<'_>, out: &mut Vec<u8>) -> Outcome<bool> {
        Ok(match self {
            Self::Literal(truth) => *truth,
            Self::Field(view) => matches!(field(*view, scope)?, b"T" | b"t" | b"Y" | b"y"),
            Self::Deleted => scope.record.is_deleted(),
            Self::Not(logical) => !logical.evaluate(scope, out)?,
            Self::And(pair) => Self::any_is(pair, false, scope, out)?,
            Self::Or(pair) => Self::any_is(pair, true, scope, out)?,
            // NULL is not empty.
            Self::Empty(term) => or_null(term.is_empty(scope, out))?.unwrap_or(false),
            Self::Within(pair) => with_both(pair, scope, out, |part, whole| {
                Ok(!part.is_empty() && whole.windows(part.len()).any(|window| window == part))
            })?,
            Self::Compare(pair, comparison) => pair.compare(*comparison, scope, out)?,
            Self::Choice(choice) => choice.pick(scope, out)?.evaluate(scope, out)?,
        })
    }

    /// Three-valued AND and OR: one `decisive` operand settles it, even if the other is NULL.
    fn any_is(pair: &[Self; 2], decisive: bool, scope: Scope<'_>, out: &mut Vec<u8>) -> Outcome<bool> {
        let mut otherwise = Ok(!decisive);
        for operand in pair {
            match or_null(operand.evaluate(scope, out))? {
                Some(truth) if truth == decisive => return Ok(decisive),
                Some(_) => {}
                None => otherwise = Err(Stop::Null),
            }
        }
        otherwise
    }
}

impl Term {
    fn is_empty(&self, scope: Scope<'_>, out: &mut Vec<u8>) -> Outcome<bool> {
        Ok(match self {
            Self::Text(text) => text.with(scope, out, |text| Ok(text.iter().all(|byte| b" \t\r\n".contains(byte))))?,
            Self::Number(number) | Self::Currency(number) => number.evaluate(scope, out)?.real() == 0.0,
            Self::Date(moment) | Self::DateTime(moment) => moment.evaluate(scope, out)? == 0,
            Self::Logical(logical) => !logical.evaluate(scope, out)?,
        })
    }
}

impl Pair {
    fn compare(&self, comparison: Comparison, scope: Scope<'_>, out: &mut Vec<u8>) -> Outcome<bool> {
        let order = match self {
            Self::Text(pair) => return with_both(pair, scope, out, |left, right| comparison.of_text(left, right)),
            Self::Number([left, right]) => {
                let order = left.evaluate(scope, out)?.compare(right.evaluate(scope, out)?);
                order.ok_or_else(|| unknown("a value is not a number"))?
            }
            Self::Moment([left, right]) => left.evaluate(scope, out)?.cmp(&right.evaluate(scope, out)?),
            Self::Logical([left, right]) => left.evaluate(scope, out)?.cmp(&right.evaluate(scope, out)?),
        };
        Ok(comparison.holds(order))
    }
}

impl Comparison {
    fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Identical => order.is_eq(),
            Self::Is(wanted) => order == wanted,
            Self::IsNot(unwanted) => order != unwanted,
        }
    }

    /// With `SET EXACT OFF` an engine compares only as far as the right side goes; with `ON` it pads the shorter side.
    fn of_text(self, left: &[u8], right: &[u8]) -> Outcome<bool> {
        if self == Self::Identical {
            return Ok(left == right);
        }
        let inexact = self.holds(left[..left.len().min(right.len())].cmp(right));
        let padded = |text: &[u8], index: usize| text.get(index).copied().unwrap_or(b' ');
        let indexes = 0..left.len().max(right.len());
        let exact = self.holds(indexes.clone().map(|at| padded(left, at)).cmp(indexes.map(|at| padded(right, at))));
        if exact == inexact { Ok(exact) } else { Err(unknown("a comparison of text depends on SET EXACT")) }
    }
}

impl<T> Choice<T> {
    /// A condition that is NULL counts as false.
    fn pick(&self, scope: Scope<'_>, out: &mut Vec<u8>) -> Outcome<&T> {
        Ok(if or_null(self.condition.evaluate(scope, out))? == Some(true) { &self.then } else { &self.otherwise })
    }
}

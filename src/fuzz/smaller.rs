//! The steps from which [`Case::smaller`](super::Case::smaller) is made.

use std::iter::successors;
use std::ops::Range;

use crate::{Date, DateTime, Decimal, Time, Value};

/// The runs to try cutting from a list: all of it, each half, each quarter, and so on down to each item.
pub(crate) fn cuts(length: usize) -> impl Iterator<Item = Range<usize>> {
    successors(Some(length), |&size| (size > 1).then(|| size.div_ceil(2)))
        .flat_map(move |size| (0..length).step_by(size.max(1)).map(move |start| start..length.min(start + size)))
}

/// A changed copy.
pub(crate) fn edited<T: Clone>(original: &T, edit: impl FnOnce(&mut T)) -> T {
    let mut copy = original.clone();
    edit(&mut copy);
    copy
}

/// Copies of a case, each without one of the [`cuts`] of its `list`, which has `length` items.
pub(crate) fn without<C: Clone, T>(
    case: &C,
    length: usize,
    list: impl Fn(&mut C) -> &mut Vec<T>,
) -> impl Iterator<Item = C> {
    cuts(length).map(move |cut| edited(case, |case| drop(list(case).drain(cut))))
}

/// Plainer values of the same type, the plainest first. NULL is not among them, and a column may refuse some.
pub(crate) fn shorter(value: &Value<'_>) -> Vec<Value<'static>> {
    const PLAIN_DAY: Date = Date { year: 2000, month: 1, day: 1 };
    let midnight = |time: &Time| Time { precision: time.precision, ..Time::default() };
    let mut values: Vec<Value<'static>> = match value {
        Value::Null => Vec::new(),
        Value::Bool(_) => vec![false.into()],
        Value::Integer(integer) => toward_zero(*integer).map(Value::from).collect(),
        Value::Float(float) => {
            let (plain, bits) = ([0.0, 1.0, -1.0, float.trunc()], float.to_bits());
            // By their bits, since -0 equals 0.
            return plain.into_iter().take_while(|plain| plain.to_bits() != bits).map(Value::from).collect();
        }
        Value::Decimal(decimal) => {
            let (integer, fraction) = (decimal.integer(), decimal.fraction());
            let zeros = "0".repeat(fraction.len());
            let of = |negative, integer: &str, fraction: &str| {
                Decimal::from_digits(negative, integer.as_bytes(), fraction.as_bytes()).into()
            };
            let (negative, half) = (decimal.is_negative(), &integer[..integer.len().div_ceil(2)]);
            let steps = [of(false, integer, fraction), of(negative, integer, &zeros), of(negative, half, fraction)];
            [of(false, "0", &zeros)].into_iter().chain(steps).collect()
        }
        Value::Date(_) => vec![PLAIN_DAY.into()],
        Value::Time(time) => vec![midnight(time).into()],
        &Value::DateTime(DateTime { date, time }) => {
            [(PLAIN_DAY, midnight(&time)), (PLAIN_DAY, time), (date, midnight(&time))]
                .map(|(date, time)| DateTime { date, time }.into())
                .into()
        }
        Value::Text(text) => {
            let letters: Vec<char> = text.chars().collect();
            shorter_runs(&letters, 'a').map(|letters| String::from_iter(letters).into()).collect()
        }
        Value::Binary(bytes) => shorter_runs(bytes, 0).map(Value::from).collect(),
    };
    values.retain(|shorter| shorter != value);
    values.dedup();
    values
}

/// Zero, and then numbers ever closer to `number`, so that a search finds a threshold by halving.
fn toward_zero(number: i128) -> impl Iterator<Item = i128> {
    successors(Some(number), |step| Some(step / 2)).take_while(|&step| step != 0).map(move |step| number - step)
}

/// Ever longer starts of a text or of bytes, then ever longer ends, and then as many `plain` items.
fn shorter_runs<T: Copy>(items: &[T], plain: T) -> impl Iterator<Item = Vec<T>> {
    let lengths = || toward_zero(items.len() as i128).map(|length| length as usize);
    let starts = lengths().map(|length| items[..length].to_vec());
    let ends = lengths().skip(1).map(|length| items[items.len() - length..].to_vec());
    starts.chain(ends).chain([vec![plain; items.len()]])
}

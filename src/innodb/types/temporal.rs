//! Dates and times, in both generations.

use std::io::Cursor;

use super::integer::{push, push_signed, signed, unsigned};
use crate::bytes::to_hex;
use crate::describe::size;
use crate::innodb::layout::{PackedDate, PackedDateTime, PackedTime};
use crate::page::{Declared, decode};
use crate::{Date, DateTime, Error, Result, Time, Value};

const MICROS_PER_SECOND: u64 = 1_000_000;
const MAX_HOUR: u16 = 838;
const YEAR_BASE: u16 = 1900;
/// Months count from 0, which a date may leave unset, to 12.
const MONTHS: u32 = 13;

/// How many microseconds the last of `digits` fraction digits stands for.
fn unit(digits: u8) -> u64 {
    [1_000_000, 100_000, 10_000, 1000, 100, 10, 1][usize::from(digits)]
}

/// The newer types round their fraction up to whole bytes of two digits.
fn byte_unit(digits: u8) -> u64 {
    unit(digits.next_multiple_of(2))
}

fn fraction_size(digits: u8) -> usize {
    digits.div_ceil(2).into()
}

fn append(value: impl Declared, out: &mut Vec<u8>) {
    let mut cursor = Cursor::new(out);
    cursor.set_position(cursor.get_ref().len() as u64);
    // Writing to a vector cannot fail.
    let _ = value.write(&mut cursor);
}

fn date([year, month, day]: [u64; 3]) -> Option<Date> {
    (year <= 9999 && month <= 12 && day <= 31).then_some(Date { year: year as i16, month: month as u8, day: day as u8 })
}

fn time([hour, minute, second, microsecond]: [u64; 4], max_hour: u16, precision: u8) -> Option<Time> {
    let valid = hour <= max_hour.into() && minute < 60 && second < 60 && microsecond < MICROS_PER_SECOND;
    let (hour, minute, second, microsecond) = (hour as u16, minute as u8, second as u8, microsecond as u32);
    valid.then_some(Time { negative: false, hour, minute, second, microsecond, precision })
}

fn moment(day: [u64; 3], clock: [u64; 4], precision: u8) -> Option<DateTime> {
    Some(DateTime { date: date(day)?, time: time(clock, 23, precision)? })
}

fn or_refuse<T>(value: Option<T>, what: &str, bytes: &[u8]) -> Result<T> {
    value.ok_or_else(|| Error::expected(what, to_hex(bytes)))
}

fn date_parts(date: Date) -> [u64; 3] {
    [date.year as u64, date.month.into(), date.day.into()]
}

fn time_parts(time: Time) -> [u64; 4] {
    [time.hour.into(), time.minute.into(), time.second.into(), time.microsecond.into()]
}

/// The digits of `number` in a mixed radix. The first radix is not used: that digit takes the rest.
fn split<const N: usize>(mut number: u64, radixes: [u64; N]) -> [u64; N] {
    let mut digits = [0; N];
    for position in (1..N).rev() {
        (digits[position], number) = (number % radixes[position], number / radixes[position]);
    }
    digits[0] = number;
    digits
}

fn join<const N: usize>(digits: [u64; N], radixes: [u64; N]) -> u64 {
    digits.into_iter().zip(radixes).fold(0, |number, (digit, radix)| number * radix + digit)
}

fn fitting_time(digits: u8, value: &Value<'_>) -> Result<Time> {
    let given = value.to_time()?;
    let fits = time(time_parts(given), MAX_HOUR, digits).is_some() && u64::from(given.microsecond) % unit(digits) == 0;
    fits.then_some(given)
        .ok_or_else(|| value.is_not(format_args!("up to {MAX_HOUR} hours, with {digits} digits of fraction")))
}

fn fitting_moment(digits: u8, value: &Value<'_>) -> Result<DateTime> {
    let given = value.to_date_time()?;
    let valid = moment(date_parts(given.date), time_parts(given.time), digits).is_some() && !given.time.negative;
    let fits = valid && u64::from(given.time.microsecond) % unit(digits) == 0;
    fits.then_some(given).ok_or_else(|| value.is_not(format_args!("a date and time with {digits} digits of fraction")))
}

pub(super) fn decode_year(bytes: &[u8]) -> u16 {
    if bytes[0] == 0 { 0 } else { YEAR_BASE + u16::from(bytes[0]) }
}

pub(super) fn encode_year(value: &Value<'_>, out: &mut Vec<u8>) -> Result<()> {
    let base = i128::from(YEAR_BASE);
    out.push(if value.to_integer(0..=0).is_ok() { 0 } else { (value.to_integer(base + 1..=base + 255)? - base) as u8 });
    Ok(())
}

pub(super) fn decode_date(bytes: &[u8]) -> Result<Date> {
    let packed: PackedDate = decode(bytes, 0)?;
    let date = date([packed.year().into(), packed.month().into(), packed.day().into()]);
    or_refuse(date.filter(|_| packed.positive()), "a date", bytes)
}

pub(super) fn encode_date(value: &Value<'_>, out: &mut Vec<u8>) -> Result<()> {
    let Date { year, month, day } = date(date_parts(value.to_date()?)).ok_or_else(|| value.is_not("a date"))?;
    append(PackedDate::new().with_positive(true).with_year(year as u16).with_month(month).with_day(day), out);
    Ok(())
}

#[inline(always)] // It runs for each value, and a call would slow `rows`.
pub(super) fn decode_date_time(digits: u8, bytes: &[u8]) -> Result<DateTime> {
    let packed: PackedDateTime = decode(bytes, 0)?;
    let micros = unsigned(&bytes[size::<PackedDateTime>()..]) * byte_unit(digits);
    or_refuse(unpack_date_time(packed, micros, digits).filter(|_| packed.positive()), "a date and time", bytes)
}

#[inline]
pub(super) fn unpack_date_time(packed: PackedDateTime, micros: u64, digits: u8) -> Option<DateTime> {
    let day = [packed.year_month() / MONTHS, packed.year_month() % MONTHS, packed.day().into()].map(u64::from);
    moment(day, [packed.hour().into(), packed.minute().into(), packed.second().into(), micros], digits)
}

pub(super) fn encode_date_time(digits: u8, value: &Value<'_>, out: &mut Vec<u8>) -> Result<()> {
    let DateTime { date, time } = fitting_moment(digits, value)?;
    let day =
        PackedDateTime::new().with_year_month(date.year as u32 * MONTHS + u32::from(date.month)).with_day(date.day);
    append(day.with_hour(time.hour as u8).with_minute(time.minute).with_second(time.second).with_positive(true), out);
    push(u64::from(time.microsecond) / byte_unit(digits), fraction_size(digits), out);
    Ok(())
}

pub(super) fn decode_time(digits: u8, bytes: &[u8]) -> Result<Time> {
    or_refuse(unpack_time(signed(bytes), digits)?, "a time", bytes)
}

pub(super) fn unpack_time(number: i64, digits: u8) -> Result<Option<Time>> {
    let magnitude = number.unsigned_abs().to_be_bytes();
    let (whole, fraction) = magnitude.split_at(magnitude.len() - fraction_size(digits));
    let packed: PackedTime = decode(whole, whole.len() - size::<PackedTime>())?;
    let parts =
        [packed.hour().into(), packed.minute().into(), packed.second().into(), unsigned(fraction) * byte_unit(digits)];
    Ok(time(parts, MAX_HOUR, digits).map(|time| Time { negative: number < 0, ..time }))
}

pub(super) fn encode_time(digits: u8, value: &Value<'_>, out: &mut Vec<u8>) -> Result<()> {
    let (time, start) = (fitting_time(digits, value)?, out.len());
    append(PackedTime::new().with_hour(time.hour).with_minute(time.minute).with_second(time.second), out);
    push(u64::from(time.microsecond) / byte_unit(digits), fraction_size(digits), out);
    let (magnitude, size) = (unsigned(&out[start..]) as i64, out.len() - start);
    out.truncate(start);
    push_signed(if time.negative { -magnitude } else { magnitude }, size, out);
    Ok(())
}

/// Seconds since 1970, where 0 is the zero date, and then a fraction of `stored_digits`.
pub(super) fn decode_timestamp(digits: u8, stored_digits: u8, bytes: &[u8]) -> Result<DateTime> {
    let (seconds, fraction) = bytes.split_at(size_of::<u32>());
    let moment = match (unsigned(seconds), unsigned(fraction) * unit(stored_digits)) {
        (0, 0) => moment([0; 3], [0; 4], digits),
        (seconds, micros @ ..MICROS_PER_SECOND) => {
            DateTime::from_unix_micros((seconds * MICROS_PER_SECOND + micros) as i64, digits)
        }
        _ => None,
    };
    or_refuse(moment, "a timestamp", bytes)
}

pub(super) fn encode_timestamp(digits: u8, stored_digits: u8, value: &Value<'_>, out: &mut Vec<u8>) -> Result<()> {
    let given = fitting_moment(digits, value)?;
    let micros = match given.date == Date::default() && given.time.micros() == 0 {
        true => Some(0),
        false => given.unix_micros().filter(|micros| (1..MICROS_PER_SECOND as i64 * (1 << 32)).contains(micros)),
    };
    let micros = micros.ok_or_else(|| value.is_not("a moment from 1970 to 2106"))? as u64;
    push(micros / MICROS_PER_SECOND, size_of::<u32>(), out);
    push(micros % MICROS_PER_SECOND / unit(stored_digits), fraction_size(digits), out);
    Ok(())
}

/// With a fraction, an old TIME counts its units from this many microseconds below zero.
const OLD_TIME_ZERO: u64 = (MAX_HOUR as u64 + 1) * 3600 * MICROS_PER_SECOND;

pub(super) fn decode_old_time(digits: u8, bytes: &[u8]) -> Result<Time> {
    let time = if digits == 0 {
        let [hour, minute, second] = split(signed(bytes).unsigned_abs(), [100; 3]);
        time([hour, minute, second, 0], MAX_HOUR, 0).map(|time| Time { negative: signed(bytes) < 0, ..time })
    } else {
        Time::from_micros((unsigned(bytes) * unit(digits)) as i64 - OLD_TIME_ZERO as i64, digits)
    };
    or_refuse(time.filter(|time| time.hour <= MAX_HOUR), "a time", bytes)
}

pub(super) fn encode_old_time(digits: u8, size: usize, value: &Value<'_>, out: &mut Vec<u8>) -> Result<()> {
    let time = fitting_time(digits, value)?;
    if digits == 0 {
        let [hour, minute, second, _] = time_parts(time);
        push_signed(join([hour, minute, second], [100; 3]) as i64 * time.micros().signum(), size, out);
    } else {
        push(OLD_TIME_ZERO.wrapping_add_signed(time.micros()) / unit(digits), size, out);
    }
    Ok(())
}

/// An old DATETIME is the number YYYYMMDDhhmmss. With a fraction its radixes are as small as they can be.
fn old_radixes(digits: u8) -> [u64; 7] {
    match digits {
        0 => [0, 100, 100, 100, 100, 100, 1],
        _ => [0, MONTHS.into(), 32, 24, 60, 60, MICROS_PER_SECOND / unit(digits)],
    }
}

pub(super) fn decode_old_date_time(digits: u8, bytes: &[u8]) -> Result<DateTime> {
    let number = if digits == 0 { signed(bytes) as u64 } else { unsigned(bytes) };
    let [year, month, day, hour, minute, second, fraction] = split(number, old_radixes(digits));
    or_refuse(
        moment([year, month, day], [hour, minute, second, fraction * unit(digits)], digits),
        "a date and time",
        bytes,
    )
}

pub(super) fn encode_old_date_time(digits: u8, size: usize, value: &Value<'_>, out: &mut Vec<u8>) -> Result<()> {
    let DateTime { date, time } = fitting_moment(digits, value)?;
    let ([year, month, day], [hour, minute, second, micros]) = (date_parts(date), time_parts(time));
    match join([year, month, day, hour, minute, second, micros / unit(digits)], old_radixes(digits)) {
        number if digits == 0 => push_signed(number as i64, size, out),
        number => push(number, size, out),
    }
    Ok(())
}

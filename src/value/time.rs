//! Dates and times as databases hold them, which a calendar crate's types cannot: `0000-00-00`, `-838:59:59`.

mod calendar;
mod loose;

use std::fmt;
use std::str::FromStr;

use super::digits::{Digits, Word};
use crate::{Error, Result};

const MICROS_PER_SECOND: i64 = 1_000_000;
const SECONDS_PER_DAY: i64 = 86_400;

/// A day, written `2016-03-23`. MySQL also stores zeros for the month and the day.
///
/// It is also parsed from `2016/3/23`, `23.03.2016`, and from `3/23/2016` where the numbers show which is the month.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date {
    /// The year.
    pub year: i16,
    /// The month, from 1.
    pub month: u8,
    /// The day of the month, from 1.
    pub day: u8,
}

impl Date {
    /// The day that many days after 1970-01-01, if it lies within the years -9999 to 9999.
    pub fn from_unix_days(days: i64) -> Option<Self> {
        let (year, month, day) = calendar::DAYS.contains(&days).then(|| calendar::date(days))?;
        Some(Self { year, month, day })
    }

    /// The days since 1970-01-01, if the calendar has this day.
    pub fn unix_days(self) -> Option<i64> {
        let days = calendar::days(self.year, self.month, self.day);
        // A day that the calendar lacks comes back as another.
        (Self::from_unix_days(days) == Some(self)).then_some(days)
    }

    #[inline(always)] // It runs for each value, and a call would slow `rows`.
    pub(super) fn format(self, out: &mut Vec<u8>) {
        if self.year < 0 {
            out.push(b'-');
        }
        let year = self.year.unsigned_abs();
        let (..10_000, ..100, ..100) = (year, self.month, self.day) else {
            return push_wide(format_args!("{year:04}-{:02}-{:02}", self.month, self.day), out);
        };
        out.push_word(Word::pairs(b"0000-00-", [((year / 100) as u8, 0), ((year % 100) as u8, 2), (self.month, 5)]));
        out.push_word(Word::pairs(b"00", [(self.day, 0)]));
    }

    fn parse(text: &[u8]) -> Option<Self> {
        let [year @ .., b'-', m0, m1, b'-', d0, d1] = text else { return None };
        let (month, day) = (number(&[*m0, *m1])? as u8, number(&[*d0, *d1])? as u8);
        let year = number(year).filter(|_| year.len() == 4)? as i16;
        (month <= 12 && day <= 31).then_some(Self { year, month, day })
    }
}

/// A time of day or a duration, written `13:52:23.120` or `-838:59:59`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Time {
    /// Whether the duration is below zero.
    pub negative: bool,
    /// The hours, which may exceed 23 in a duration.
    pub hour: u16,
    /// The minutes.
    pub minute: u8,
    /// The seconds.
    pub second: u8,
    /// The fraction of a second, in millionths.
    pub microsecond: u32,
    /// How many digits of the fraction are written, up to 6.
    pub precision: u8,
}

impl Time {
    /// The duration of that many microseconds, unless its hours overflow.
    pub fn from_micros(micros: i64, precision: u8) -> Option<Self> {
        let seconds = (micros / MICROS_PER_SECOND).unsigned_abs();
        Some(Self {
            negative: micros < 0,
            hour: (seconds / 3600).try_into().ok()?,
            minute: (seconds / 60 % 60) as u8,
            second: (seconds % 60) as u8,
            microsecond: (micros % MICROS_PER_SECOND).unsigned_abs() as u32,
            precision,
        })
    }

    /// The duration in microseconds.
    pub fn micros(self) -> i64 {
        let seconds = i64::from(self.hour) * 3600 + i64::from(self.minute) * 60 + i64::from(self.second);
        (seconds * MICROS_PER_SECOND + i64::from(self.microsecond)) * if self.negative { -1 } else { 1 }
    }

    #[inline(always)] // It runs for each value, and a call would slow `rows`.
    pub(super) fn format(self, out: &mut Vec<u8>) {
        if self.negative {
            out.push(b'-');
        }
        match (self.hour, self.minute, self.second) {
            (hour @ ..100, minute @ ..100, second @ ..100) => {
                out.push_word(Word::pairs(b"00:00:00", [(hour as u8, 0), (minute, 3), (second, 6)]));
            }
            (hour, minute, second) => push_wide(format_args!("{hour:02}:{minute:02}:{second:02}"), out),
        }
        if let precision @ 1.. = self.precision.min(6) {
            out.push(b'.');
            match self.microsecond {
                ..1_000_000 => out.push_padded(self.microsecond, 6),
                wide => out.push_number(wide.into()),
            }
            out.truncate(out.len() - usize::from(6 - precision));
        }
    }

    fn parse(text: &[u8]) -> Option<Self> {
        let unsigned = text.strip_prefix(b"-").unwrap_or(text);
        let (clock, fraction) = unsigned.split_at(unsigned.iter().position(|&b| b == b'.').unwrap_or(unsigned.len()));
        let [hour @ .., b':', m0, m1, b':', s0, s1] = clock else { return None };
        let (minute, second) = (number(&[*m0, *m1])? as u8, number(&[*s0, *s1])? as u8);
        let (microsecond, precision) = match fraction {
            [] => (0, 0),
            [_, digits @ ..] => (number(digits)? * 10u32.pow(6 - digits.len() as u32), digits.len() as u8),
        };
        let (negative, hour) = (unsigned.len() < text.len(), number(hour)?.try_into().ok()?);
        (minute < 60 && second < 60).then_some(Self { negative, hour, minute, second, microsecond, precision })
    }
}

/// A day and a time of day, written `2016-03-23 13:52:23`.
///
/// It is also parsed from ISO 8601, with `T`, without seconds, and with `Z` or an offset, which is turned into UTC.
///
/// ```
/// let moment: pagespec::DateTime = "1970-01-02 00:00:00.250".parse()?;
/// assert_eq!(moment.unix_micros(), Some(86_400_250_000));
/// # Ok::<(), pagespec::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct DateTime {
    /// The day.
    pub date: Date,
    /// The time of day.
    pub time: Time,
}

impl DateTime {
    const MICROS_PER_DAY: i64 = SECONDS_PER_DAY * MICROS_PER_SECOND;

    /// The date and time of a Unix timestamp in microseconds, if it lies within the years -9999 to 9999.
    pub fn from_unix_micros(micros: i64, precision: u8) -> Option<Self> {
        let date = Date::from_unix_days(micros.div_euclid(Self::MICROS_PER_DAY))?;
        Some(Self { date, time: Time::from_micros(micros.rem_euclid(Self::MICROS_PER_DAY), precision)? })
    }

    /// The microseconds since the start of 1970, if the calendar has this day.
    pub fn unix_micros(self) -> Option<i64> {
        Some(self.date.unix_days()? * Self::MICROS_PER_DAY + self.time.micros())
    }

    #[inline(always)] // It runs for each value, and a call would slow `rows`.
    pub(super) fn format(self, out: &mut Vec<u8>) {
        self.date.format(out);
        out.push(b' ');
        self.time.format(out);
    }

    fn parse(text: &[u8]) -> Option<Self> {
        let (date, time) = match text.split_at_checked("2016-03-23".len())? {
            (date, []) => (date, Time::default()),
            (date, [b' ' | b'T' | b'_', time @ ..]) => (date, Time::parse(time)?),
            _ => return None,
        };
        (!time.negative && time.hour < 24).then_some(Self { date: Date::parse(date)?, time })
    }
}

/// For parts with more digits than usual, such as the hours of a long duration.
#[cold]
fn push_wide(text: fmt::Arguments<'_>, out: &mut Vec<u8>) {
    // Writing to a vector cannot fail.
    let _ = std::io::Write::write_fmt(out, text);
}

/// One to six decimal digits.
fn number(digits: &[u8]) -> Option<u32> {
    let valid = (1..=6).contains(&digits.len()) && digits.iter().all(u8::is_ascii_digit);
    valid.then(|| digits.iter().fold(0, |number, digit| number * 10 + u32::from(digit - b'0')))
}

macro_rules! text_forms {
    ($($type:ty: $loose:ident, $example:literal),*) => {$(
        impl FromStr for $type {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self> {
                Self::parse(text.as_bytes().trim_ascii()).map_or_else(|| loose::$loose(text, $example), Ok)
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let mut formatted = Vec::new();
                self.format(&mut formatted);
                f.pad(&String::from_utf8_lossy(&formatted))
            }
        }
    )*};
}

text_forms! {
    Date: date, "a date like 2016-03-23",
    Time: time, "a time like 13:52:23",
    DateTime: date_time, "a date and time like 2016-03-23 13:52:23"
}

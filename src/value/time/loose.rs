//! Dates and times as other programs write them. Only what has one meaning is taken.

use super::{Date, DateTime, MICROS_PER_SECOND, Time, number};
use crate::{Error, Result, Value};

/// A date, alone or with the midnight that spreadsheets add to it.
#[cold]
pub(super) fn date(text: &str, expected: &str) -> Result<Date> {
    let DateTime { date, time } = date_time(text, expected)?;
    if time.micros() == 0 { Ok(date) } else { Err(Value::from(text).is_not(expected)) }
}

#[cold]
pub(super) fn time(text: &str, expected: &str) -> Result<Time> {
    clock(text.trim().trim_end_matches(['Z', 'z'])).ok_or_else(|| Value::from(text).is_not(expected))
}

#[cold]
pub(super) fn date_time(text: &str, expected: &str) -> Result<DateTime> {
    let (day, rest) = text.trim().split_once([' ', 'T', 't', '_']).unwrap_or((text.trim(), "00:00"));
    let moment = calendar_day(day.trim_end_matches(','))?.and_then(|date| {
        let (time, zone) = rest.split_at(rest.find(['Z', 'z', 'U', '+', '-']).unwrap_or(rest.len()));
        let time = clock(time.trim()).filter(|time| time.hour < 24)?;
        match zone_minutes(zone)? {
            0 => Some(DateTime { date, time }),
            east => {
                let micros = DateTime { date, time }.unix_micros()? - east * 60 * MICROS_PER_SECOND;
                DateTime::from_unix_micros(micros, time.precision)
            }
        }
    });
    moment.ok_or_else(|| Value::from(text).is_not(expected))
}

/// It is an error if both the day and the month could come first.
fn calendar_day(text: &str) -> Result<Option<Date>> {
    let Some(mark) = text.chars().find(|mark| matches!(mark, '-' | '/' | '.')) else { return Ok(None) };
    let parts: Option<Vec<_>> = text.split(mark).map(|part| Some((number(part.as_bytes())?, part.len()))).collect();
    let (year, month, day) = match parts.unwrap_or_default()[..] {
        [(year, 4), (month, ..=2), (day, ..=2)] => (year, month, day),
        [(day, ..=2), (month, ..=2), (year, 4)] if mark == '.' || day > 12 || day == month => (year, month, day),
        [(month, ..=2), (day @ 13.., ..=2), (year, 4)] => (year, month, day),
        [(first, ..=2), (second, ..=2), (year, 4)] => {
            return Err(Error::value(format_args!(
                "the date {text} is ambiguous, as the day or the month may come first: \
                 write {year:04}-{second:02}-{first:02} or {year:04}-{first:02}-{second:02}"
            )));
        }
        _ => return Ok(None),
    };
    Ok((month <= 12 && day <= 31).then_some(Date { year: year as i16, month: month as u8, day: day as u8 }))
}

/// Hours and minutes, with or without seconds, and with or without AM or PM.
fn clock(text: &str) -> Option<Time> {
    let text = text.to_ascii_uppercase().replace(',', ".");
    let (digits, half) = [("AM", 0), ("PM", 12)]
        .into_iter()
        .find_map(|(suffix, start)| Some((text.strip_suffix(suffix)?.trim_end(), Some(start))))
        .unwrap_or((&text, None));
    // Zeros past the microseconds change nothing.
    let digits = match digits.find('.').and_then(|point| digits.split_at_checked(point + ".000000".len())) {
        Some((kept, rest)) if rest.bytes().all(|digit| digit == b'0') => kept,
        _ => digits,
    };
    let time = Time::parse(digits.as_bytes()).or_else(|| Time::parse(format!("{digits}:00").as_bytes()))?;
    match half {
        Some(start) => {
            ((1..=12).contains(&time.hour) && !time.negative).then_some(Time { hour: time.hour % 12 + start, ..time })
        }
        None => Some(time),
    }
}

/// How far east of UTC a zone such as `Z`, `+02`, `+0200` or `-03:30` lies.
fn zone_minutes(zone: &str) -> Option<i64> {
    let (sign, hours, minutes) = match zone.as_bytes() {
        b"" | b"Z" | b"z" | b"UTC" => return Some(0),
        &[sign, h0, h1] => (sign, [h0, h1], *b"00"),
        &[sign, h0, h1, m0, m1] | &[sign, h0, h1, b':', m0, m1] => (sign, [h0, h1], [m0, m1]),
        _ => return None,
    };
    let (hours, minutes) =
        (number(&hours).filter(|&hours| hours < 24)?, number(&minutes).filter(|&minutes| minutes < 60)?);
    let distance = i64::from(hours * 60 + minutes);
    [(b'+', distance), (b'-', -distance)].into_iter().find_map(|(symbol, east)| (symbol == sign).then_some(east))
}

//! Draws the values of keys.

use arbitrary::{Result, Unstructured};

use super::Config;
use super::tags::Tag;
use crate::cdx::KeyType;
use crate::fuzz::{edgy, one_in};
use crate::{Date, DateTime, Decimal, Value};

/// The days from 1970 back to the year 1, and on to the end of 9999.
const DAYS: std::ops::RangeInclusive<i64> = -719_162..=2_932_896;
/// Every value takes this many bytes of the input, so that a change to one moves none of the others.
const BYTES_A_VALUE: usize = 16;
/// Larger amounts than this many ten-thousandths are not exact in the doubles in which engines evaluate a key.
const EXACT_AMOUNTS: i64 = 10_i64.pow(15);

/// A value for the tag, which often is the `previous` one, or starts like it.
pub(super) fn value(
    tag: &Tag,
    previous: Option<&Value<'static>>,
    config: &Config,
    u: &mut Unstructured<'_>,
) -> Result<Value<'static>> {
    let u = &mut Unstructured::new(u.bytes(BYTES_A_VALUE.min(u.len()))?);
    if let Some(previous) = previous.filter(|_| one_in(u, 8).unwrap_or_default() && !tag.candidate) {
        return Ok(previous.clone());
    }
    if tag.takes_null() && one_in(u, 12)? {
        return Ok(Value::Null);
    }
    Ok(match tag.key_type {
        KeyType::Logical => u.arbitrary::<bool>()?.into(),
        KeyType::Integer => (whole_number(u)?.clamp(i32::MIN.into(), i32::MAX.into())).into(),
        KeyType::Numeric => (whole_number(u)? as f64 / u.choose(&[1.0, 4.0, 100.0])?).into(),
        KeyType::Currency => {
            let amount = if config.table { whole_number(u)? % EXACT_AMOUNTS } else { whole_number(u)? };
            let (units, fraction) = ((amount / 10_000).unsigned_abs(), (amount % 10_000).unsigned_abs());
            Decimal::from_digits(amount < 0, units.to_string().as_bytes(), format!("{fraction:04}").as_bytes()).into()
        }
        KeyType::Date => Date::from_unix_days(u.int_in_range(DAYS)?).into(),
        KeyType::DateTime => {
            let seconds = u.int_in_range(DAYS)? * 86_400 + u.int_in_range(0..=86_399)?;
            DateTime::from_unix_micros(seconds * 1_000_000, 0).into()
        }
        KeyType::Text => {
            const ALPHABET: [char; 16] =
                ['A', 'B', 'a', 'b', 'Z', 'z', '0', ' ', '"', '\\', '~', '-', '\0', '\t', 'é', 'ÿ'];
            // Real keys have confirmed the weights of the first eight.
            let letters = if tag.collated {
                8
            } else if config.habits {
                16
            } else {
                12
            };
            text(tag.width.into(), &ALPHABET[..letters], previous.and_then(Value::as_str).unwrap_or_default(), u)?
                .into()
        }
    })
}

fn text(room: usize, alphabet: &[char], previous: &str, u: &mut Unstructured<'_>) -> Result<String> {
    let length = edgy(u, 0..=room, &[])?;
    let mut text: String = previous.chars().take(edgy(u, 0..=length, &[])?).collect();
    let missing = length - text.chars().count();
    // A long run of one letter costs few of the input's bytes.
    let varied = missing.min(6);
    text.extend(std::iter::repeat_n(u.choose(alphabet)?, missing - varied));
    for _ in 0..varied {
        text.push(*u.choose(alphabet)?);
    }
    text.truncate(text.trim_end_matches(' ').len());
    Ok(text)
}

/// Of any magnitude and sign, small ones as often as large.
fn whole_number(u: &mut Unstructured<'_>) -> Result<i64> {
    Ok(u.arbitrary::<i64>()? >> u.choose(&[56, 48, 32, 0])?)
}

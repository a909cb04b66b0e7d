//! The Gregorian calendar, as days since 1970-01-01. It stands here since `Date` needs no feature, and so no crate.
//!
//! Years start in March, so that the leap day comes last, and months then repeat their lengths every five: 153 days.

use std::ops::RangeInclusive;

/// The days of the years -9999 to 9999.
pub(super) const DAYS: RangeInclusive<i64> = days(-9999, 1, 1)..=days(9999, 12, 31);

/// From March 1 of the year -10000, before which no sum here goes, to 1970-01-01.
const EPOCH: i64 = 25 * DAYS_IN_400_YEARS + 719_468;
const FIRST_YEAR: i64 = -10_000;
const DAYS_IN_400_YEARS: i64 = 146_097;
const DAYS_IN_4_YEARS: i64 = 1461;

pub(super) const fn days(year: i16, month: u8, day: u8) -> i64 {
    let years = year as i64 - FIRST_YEAR - (month < 3) as i64;
    let months = (month as i64 + 9) % 12;
    365 * years + years / 4 - years / 100 + years / 400 + (153 * months + 2) / 5 + day as i64 - 1 - EPOCH
}

/// The year, month and day of one of `DAYS`.
pub(super) fn date(days: i64) -> (i16, u8, u8) {
    // In quarters of a day, centuries and years have constant lengths.
    let quarters = 4 * (days + EPOCH) + 3;
    let (centuries, quarters) = (quarters / DAYS_IN_400_YEARS, (quarters % DAYS_IN_400_YEARS) | 3);
    let (years, day_of_year) = (100 * centuries + quarters / DAYS_IN_4_YEARS, quarters % DAYS_IN_4_YEARS / 4);
    let months = (5 * day_of_year + 2) / 153;
    let (month, day) = ((months + 2) % 12 + 1, day_of_year - (153 * months + 2) / 5 + 1);
    ((FIRST_YEAR + years + i64::from(month < 3)) as i16, month as u8, day as u8)
}

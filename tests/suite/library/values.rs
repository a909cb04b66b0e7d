//! How values are parsed and spelled.

use pagespec::{Date, DateTime, Decimal, Time, Value, entropy};

#[test]
fn an_integer_is_spelled_as_the_standard_library_spells_it() {
    let edges =
        (0..38).flat_map(|digits| [10i128.pow(digits) - 1, 10i128.pow(digits)]).chain([u64::MAX.into(), 1 << 64]);
    let random = entropy(1, 80_000);
    let random = random.as_chunks().0.iter().map(|&bytes| i128::from(u64::from_le_bytes(bytes) >> (bytes[0] % 64)));
    for number in
        (0..10_000).map(|quarter| quarter * 10_001).chain(edges).chain(random).flat_map(|number| [number, -number])
    {
        let mut json = Vec::new();
        Value::Integer(number).write_json(&mut json);
        assert_eq!(json, number.to_string().as_bytes());
    }
}

#[test]
fn each_part_of_a_moment_is_padded_and_none_is_cut() {
    for part in 0..=u8::MAX {
        let (year, hour, microsecond) = (i16::from(part) * 101, u16::from(part) * 4, u32::from(part) * 3907);
        let date = Date { year: year * (1 - i16::from(part % 2) * 2), month: part, day: part / 2 };
        let time = Time { negative: false, hour, minute: part, second: part / 2, microsecond, precision: 6 };
        let (sign, half) = (&"-"[..(part % 2).into()], part / 2);
        let expected = format!("{sign}{year:04}-{part:02}-{half:02} {hour:02}:{part:02}:{half:02}.{microsecond:06}");
        assert_eq!(DateTime { date, time }.to_string(), expected);
    }
}

#[test]
fn a_moment_is_parsed_from_every_spelling_that_has_one_meaning() {
    let cases = [
        ("2016-03-23T13:52:23Z", "2016-03-23 13:52:23"),
        ("2016-03-23T13:52", "2016-03-23 13:52:00"),
        ("2016-03-23 00:52:23.5+02:00", "2016-03-22 22:52:23.5"),
        ("2016-03-23T13:52:23.120000000-0330", "2016-03-23 17:22:23.120000"),
        ("04.03.2016 13:52", "2016-03-04 13:52:00"),
        ("3/23/2016 12:05 AM", "2016-03-23 00:05:00"),
        ("23/03/2016", "2016-03-23 00:00:00"),
        ("2016/3/4 1:52:23 pm", "2016-03-04 13:52:23"),
    ];
    for (text, meaning) in cases {
        assert_eq!(text.parse::<DateTime>().unwrap().to_string(), meaning);
    }
    for text in
        ["2016-03-23T25:00", "2016-03-23T13", "2016-03-23 13:52:23.1234567", "23.03.16", "42452", "2016-03-23 13:52+2"]
    {
        assert!(text.parse::<DateTime>().is_err(), "{text}");
    }
    assert_eq!("13:52".parse::<Time>().unwrap().to_string(), "13:52:00");
    assert_eq!("2016-03-23 00:00:00".parse::<Date>().unwrap().to_string(), "2016-03-23");
    assert!("2016-03-23 00:00:01".parse::<Date>().is_err());
    assert!("03/04/2020".parse::<Date>().unwrap_err().message().ends_with("write 2020-04-03 or 2020-03-04"));
}

#[test]
fn an_exponent_moves_a_decimals_point_exactly() {
    for (text, plain) in [("1.23450E+03", "1234.50"), ("-1.5e3", "-1500"), ("12e-4", "0.0012"), ("1.5e-1", "0.15")] {
        assert_eq!(text.parse::<Decimal>().unwrap().as_str(), plain);
    }
    assert!(["e3", "1e", "1e66", "1e999", "é1e1"].iter().all(|text| text.parse::<Decimal>().is_err()));
}

#[test]
fn a_literal_of_sql_has_no_backslash_or_control_character() {
    let cases = [
        (Value::from("it's \"so\""), "'it''s \"so\"'"),
        ("größe".into(), "_utf8mb4 'größe'"),
        ("a\\".into(), "_utf8mb4 X'615c'"),
        ("\u{1b}\n".into(), "_utf8mb4 X'1b0a'"),
        (Value::from(&[0u8; 0]), "X''"),
        ((-0.0).into(), "-0.0e0"),
        (1e300.into(), "1e+300"),
        (u64::MAX.into(), "18446744073709551615"),
        (Date::default().into(), "'0000-00-00'"),
    ];
    for (value, literal) in cases {
        let mut sql = Vec::new();
        value.write_sql(&mut sql).unwrap();
        assert_eq!(String::from_utf8(sql).unwrap(), literal);
    }
    assert!(Value::from(f64::NAN).write_sql(&mut Vec::new()).is_err());
}

#[test]
fn the_calendar_agrees_with_jiffs() {
    use jiff::civil;
    let days_of = |date: civil::Date| date.duration_since(civil::date(1970, 1, 1)).as_secs() / 86_400;
    for year in [-9999, -401, -400, -1, 0, 1, 1582, 1899, 1900, 1969, 1970, 2000, 2023, 2024, 2100, 9999] {
        for (month, day) in (0..=13).flat_map(|month| (0..=32).map(move |day| (month, day))) {
            let expected = civil::Date::new(year, month as i8, day as i8).ok().map(days_of);
            let date = Date { year, month, day };
            assert_eq!(
                (date.unix_days(), expected.and_then(Date::from_unix_days)),
                (expected, expected.and(Some(date)))
            );
        }
    }
    for beyond in [i64::MIN, days_of(civil::Date::MIN) - 1, days_of(civil::Date::MAX) + 1, i64::MAX] {
        assert_eq!(Date::from_unix_days(beyond), None);
    }
    assert_eq!(
        [i16::MIN, -10_000, 10_000, i16::MAX].map(|year| Date { year, month: 1, day: 1 }.unix_days()),
        [None; 4]
    );
}

#[path = "../../../src/value/float.rs"]
mod without_features;

#[test]
fn a_float_has_the_same_text_in_a_build_without_features() {
    let random = entropy(2, 40_000);
    let random = random.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes));
    let powers = (-20..25).flat_map(|power| [1.0, 0.999, 1.25].map(|digits| digits * 10f64.powi(power)));
    for float in powers.chain([0.0]).chain(random).filter(|float| float.is_finite()).flat_map(|float| [float, -float]) {
        assert_eq!(without_features::Buffer::new().format_finite(float), Value::Float(float).to_string());
    }
}

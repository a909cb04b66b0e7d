//! Column types at the places where other readers go wrong.

use pagespec::innodb::{Charset, ColumnType};
use pagespec::{ErrorKind, Value};

fn encode(kind: &ColumnType, value: impl Into<Value<'static>>) -> pagespec::Result<Vec<u8>> {
    let mut stored = Vec::new();
    kind.encode(&value.into(), &mut stored).map(|()| stored)
}

#[track_caller]
fn assert_stored_as(kind: ColumnType, text: &'static str, stored: &[u8]) {
    assert_eq!(kind.decode(stored).unwrap().to_string(), text);
    assert_eq!(encode(&kind, text).unwrap(), stored);
}

#[test]
fn a_negative_decimal_has_every_bit_flipped_in_every_group() {
    let kind = || ColumnType::Decimal { precision: 14, scale: 4 };
    assert_stored_as(kind(), "1234567890.1234", b"\x81\x0d\xfb\x38\xd2\x04\xd2");
    assert_stored_as(kind(), "-1234567890.1234", b"\x7e\xf2\x04\xc7\x2d\xfb\x2d");
    assert_stored_as(ColumnType::Decimal { precision: 11, scale: 0 }, "10000000001", b"\x8a\0\0\0\x01");
}

#[test]
fn a_decimal_keeps_every_scale_from_0_to_30() {
    for scale in 0..=30 {
        let kind = ColumnType::Decimal { precision: 65, scale };
        let text = format!("-{}.{}", &"1234567890".repeat(4)[..35], &"0987654321".repeat(3)[..scale.into()]);
        let text = text.trim_end_matches('.').to_owned();
        assert_eq!(kind.decode(&encode(&kind, text.clone()).unwrap()).unwrap().to_string(), text);
    }
}

#[test]
fn a_decimal_of_any_shape_keeps_the_zeros_within_it_and_loses_those_before_it() {
    for (precision, scale) in
        (1..=65).flat_map(|precision| (0..=precision.min(38)).map(move |scale| (precision, scale)))
    {
        let kind = ColumnType::Decimal { precision, scale };
        for pattern in ["9", "0", "1000000000", "0000000000000000007"] {
            let digits: String = pattern.chars().cycle().take(precision.into()).collect();
            let (integer, fraction) = digits.split_at((precision - scale).into());
            let sign = if scale % 2 == 0 && digits.contains(['1', '7', '9']) { "-" } else { "" };
            let text = format!("{sign}{:0>1}.{fraction}", integer.trim_start_matches('0'));
            let text = text.trim_end_matches('.').to_owned();
            assert_eq!(kind.decode(&encode(&kind, text.clone()).unwrap()).unwrap().to_string(), text);
        }
    }
}

#[test]
fn a_decimal_zero_has_no_sign() {
    let kind = ColumnType::Decimal { precision: 10, scale: 2 };
    assert_eq!(kind.decode(b"\x7f\xff\xff\xff\xff").unwrap().to_string(), "0.00");
    assert_eq!(kind.decode(b"\x7f\xff\xff\xff\xfe").unwrap().to_string(), "-0.01");
    assert_eq!(ColumnType::Json.decode(b"\x0f\xf6\x03\x02\x02\x7f").unwrap().to_string(), "0.00");
}

#[test]
fn a_fraction_keeps_its_leading_zeros_and_a_negative_time_its_fraction() {
    assert_stored_as(ColumnType::Time(2), "-00:00:00.01", b"\x7f\xff\xff\xff");
    assert_stored_as(ColumnType::Time(2), "-00:00:01.10", b"\x7f\xff\xfe\xf6");
    assert_stored_as(ColumnType::Time(3), "00:00:00.001", b"\x80\0\0\0\x0a");
    assert_stored_as(ColumnType::Timestamp(6), "1970-01-01 00:00:01.000040", b"\0\0\0\x01\0\0\x28");
}

#[test]
fn a_small_negative_integer_in_json_keeps_its_sign_wherever_it_stands() {
    assert_stored_as(ColumnType::Json, "-1", b"\x05\xff\xff");
    assert_stored_as(ColumnType::Json, r#"{"a": -2}"#, b"\0\x01\0\x0c\0\x0b\0\x01\0\x05\xfe\xffa");
    let large_array = b"\x03\x02\0\0\0\x12\0\0\0\x05\xfe\xff\0\0\x07\0\0\0\x80";
    assert_eq!(ColumnType::Json.decode(large_array).unwrap().to_string(), "[-2, -2147483648]");
}

#[test]
fn a_json_document_over_64_kib_has_offsets_of_four_bytes() {
    let text = format!(r#"{{"b": -70000, "aa": ["{}", true]}}"#, "x".repeat(70_000));
    let stored = encode(&ColumnType::Json, text.clone()).unwrap();
    assert_eq!(stored[..5], [1, 2, 0, 0, 0]);
    assert_eq!(ColumnType::Json.decode(&stored).unwrap().to_string(), text);
}

#[test]
fn a_partial_update_leaves_unused_bytes_in_a_json_document() {
    assert_eq!(ColumnType::Json.decode(b"\x02\x01\0\x0f\0\x0c\x0a\0old\x02abxx").unwrap().to_string(), r#"["ab"]"#);
}

#[test]
fn json_holds_decimals_dates_and_bytes_as_opaque_values() {
    let decoded = |stored: &[u8]| ColumnType::Json.decode(stored).unwrap().to_string();
    assert_eq!(decoded(b"\x0f\xf6\x04\x03\x02\x81\x32"), "1.50");
    assert_eq!(decoded(b"\x0f\x0c\x08\0\0\0\x19\x76\x1f\x95\x19"), r#""2015-01-15 23:24:25.000000""#);
    assert_eq!(decoded(b"\x0f\x0f\x02\xca\xfe"), r#""base64:type15:yv4=""#);
}

#[test]
fn json_that_nests_too_deep_or_repeats_its_bytes_is_refused_at_once() {
    let inside_itself = b"\x02\x01\0\x07\0\x02\0\0";
    assert!(ColumnType::Json.decode(inside_itself).unwrap_err().message().contains("nest deeper"));
    let mut doubling = vec![0, 0, 4, 0];
    for _ in 0..60 {
        let [low, high] = (doubling.len() as u16 + 10).to_le_bytes();
        doubling.splice(0..0, [2, 0, low, high, 2, 10, 0, 2, 10, 0]);
    }
    doubling.insert(0, 2);
    assert!(ColumnType::Json.decode(&doubling).unwrap_err().message().contains("overlap"));
}

#[test]
fn nothing_is_rounded_or_cut_on_the_way_in() {
    let refused: [(ColumnType, Value<'static>); 10] = [
        (ColumnType::Integer { bytes: 3, unsigned: false }, 8_388_608.into()),
        (ColumnType::Integer { bytes: 8, unsigned: true }, (-1).into()),
        (ColumnType::Decimal { precision: 4, scale: 2 }, "0.125".into()),
        (ColumnType::Float, 1e39.into()),
        (ColumnType::Year, 1900.into()),
        (ColumnType::Time(1), "00:00:00.15".into()),
        (ColumnType::Timestamp(0), "1969-12-31 23:59:59".into()),
        (ColumnType::VarChar(2, Charset::UTF8MB4), "abc".into()),
        (ColumnType::VarChar(9, Charset::LATIN1), "漢".into()),
        (ColumnType::Enum(vec!["a".into()]), "b".into()),
    ];
    for (kind, value) in refused {
        assert_eq!(encode(&kind, value).unwrap_err().kind(), ErrorKind::Value, "{kind}");
    }
}

#[test]
fn bytes_that_are_no_value_of_the_type_are_an_error() {
    let impossible: [(ColumnType, &[u8]); 5] = [
        (ColumnType::Decimal { precision: 2, scale: 0 }, b"\xe4"),
        (ColumnType::Date, b"\x8f\xd1\xe1"),
        (ColumnType::Enum(vec!["a".into()]), b"\x02"),
        (ColumnType::VarChar(9, Charset::UTF8MB4), b"\xff"),
        (ColumnType::Double, b"\0"),
    ];
    for (kind, stored) in impossible {
        assert_eq!(kind.decode(stored).unwrap_err().kind(), ErrorKind::Damaged, "{kind}");
    }
}

fn text_in(charset: &str) -> ColumnType {
    ColumnType::VarChar(20, charset.parse().unwrap())
}

/// Each text is what MySQL 8.4 converts the bytes to.
#[test]
fn legacy_character_sets_follow_the_server_s_tables_and_not_the_web_s() {
    let converted: [(&str, &str, &[u8]); 14] = [
        ("gb18030", "\u{e5e5}\u{e78d}\u{e81e}汉😀", b"\xa3\xa0\xa6\xd9\xfe\x59\xba\xba\x94\x39\xfc\x36"),
        ("big5", "Д中ぁ£", b"\xc7\xb1\xa4\xa4\xc6\xa5\xa2\x47"),
        ("eucjpms", "aⅰ\u{e000}\u{e757}", b"a\x8f\xf3\xf3\xf5\xa1\x8f\xfe\xfe"),
        ("ujis", "〜\u{e05e}\\", b"\xa1\xc1\xf6\xa1\\"),
        ("sjis", "ｱ〜表−", b"\xb1\x81\x60\x95\x5c\x81\x7c"),
        ("latin5", "\u{80}ğ", b"\x80\xf0"),
        ("tis620", "\u{85}ก", b"\x85\xa1"),
        ("armscii8", "Աա-", b"\xb2\xb3-"),
        ("dec8", "¤Œÿ", b"\xa8\xd7\xfd"),
        ("geostd8", "ა№", b"\xc0\xfd"),
        ("hp8", "À±", b"\xa1\xfe"),
        ("keybcs2", "Čř■", b"\x80\xa9\xfe"),
        ("macce", "Äˇ", b"\x80\xff"),
        ("swe7", "aÄöÉ", b"a[|@"),
    ];
    for (charset, text, stored) in converted {
        assert_stored_as(text_in(charset), text, stored);
    }
    assert_eq!(encode(&text_in("swe7"), "@").unwrap_err().message(), "swe7 has no '@'");
}

#[test]
fn text_that_the_server_stores_though_it_is_no_unicode_decodes_only_with_loss() {
    let accepted: [(&str, &[u8], &str); 5] = [
        ("ascii", b"a\xe9", "a?"),
        ("utf8mb4", b"\xed\xa0\xbd\xed\xb8\x80", "😀"),
        ("utf8mb3", b"\xed\xa0\xbdx", "\u{fffd}x"),
        ("ucs2", b"\xd8\x3d\0x", "\u{fffd}x"),
        ("euckr", b"\xa2\xfea", "?a"),
    ];
    for (charset, stored, text) in accepted {
        assert_eq!(text_in(charset).decode(stored).unwrap_err().kind(), ErrorKind::Damaged);
        assert_eq!(text_in(charset).decode_lossy(stored).unwrap().as_str(), Some(text));
    }
    for (charset, refused) in [("utf8mb4", &b"\xff"[..]), ("utf16", b"\xdc\0"), ("gbk", b"a\xba")] {
        assert_eq!(text_in(charset).decode_lossy(refused).unwrap_err().kind(), ErrorKind::Damaged);
    }
}

/// Each text is MySQL 9.6's.
#[test]
fn json_is_spelled_as_mysql_8_spells_it() {
    let spelled =
        |text: &'static str| ColumnType::Json.decode(&encode(&ColumnType::Json, text).unwrap()).unwrap().to_string();
    assert_eq!(spelled("[1e-6, 1.5e-10, 1e-15, 1e-16]"), "[0.000001, 0.00000000015, 0.000000000000001, 1e-16]");
    assert_eq!(
        spelled("[1e14, 1e15, 1234567890123456.7, 1e16, 1e100]"),
        "[100000000000000.0, 1e15, 1234567890123456.8, 1e16, 1e100]"
    );
    assert_stored_as(ColumnType::Json, "[\"\\b\\f\x7f\"]", b"\x02\x01\0\x0b\0\x0c\x07\0\x03\x08\x0c\x7f");
    assert_eq!(ColumnType::Json.decode(b"\x0f\xfd\x02a\"").unwrap().as_str(), Some(r#""a\"""#));
}

#[test]
fn a_decimal_within_json_may_have_more_digits_than_any_column() {
    let third =
        [&b"\x02\x01\0\x2b\0\x0f\x07\0\xf6\x22\x48\x48\x93\xde\x43\x55"[..], &b"\x13\xde\x43\x55".repeat(7)].concat();
    assert_eq!(ColumnType::Json.decode(&third).unwrap().to_string(), format!("[0.{}]", "3".repeat(72)));
}

#[test]
fn a_uuid_is_stored_last_to_first_if_it_is_of_version_1_to_5_or_of_the_older_type() {
    let (timed, reversed) =
        ("123e4567-e89b-12d3-a456-426655440000", b"\x42\x66\x55\x44\0\0\xa4\x56\x12\xd3\xe8\x9b\x12\x3e\x45\x67");
    assert_stored_as(ColumnType::Uuid, timed, reversed);
    assert_stored_as(ColumnType::OldUuid, timed, reversed);
    assert_stored_as(ColumnType::Uuid, "00000000-0000-0000-0000-000000000003", &3u128.to_be_bytes());
    assert_stored_as(ColumnType::OldUuid, "00000000-0000-0000-0000-000000000003", &(3u128 << 80).to_be_bytes());
}

/// Each text is MariaDB 10.11's.
#[test]
fn an_ipv6_address_loses_its_first_longest_run_of_zeros_even_if_that_is_one() {
    for text in ["1::2:3:4:5:6:7", "::1.2.3.4", "::1", "1::2:0:0:3:4"] {
        assert_stored_as(ColumnType::Inet6, text, &text.parse::<std::net::Ipv6Addr>().unwrap().octets());
    }
}

#[test]
fn a_compressed_value_inflates_to_the_length_that_it_states_and_that_its_column_allows() {
    let kind = |length| ColumnType::Compressed(ColumnType::VarChar(length, Charset::LATIN1).into());
    let stated = |length: u8| [0x89, length, 0x4b, 0x4c, 0x4a, 0x4e, 0x04, 0x23, 0];
    assert_eq!(kind(9).decode(&stated(9)).unwrap().as_str(), Some("abcabcabc"));
    for (length, stored) in [(8, stated(9)), (9, stated(8)), (20, stated(10))] {
        assert_eq!(kind(length).decode(&stored).unwrap_err().kind(), ErrorKind::Damaged);
    }
    assert_stored_as(kind(9), "ab", b"\0ab");
    assert_stored_as(kind(9), "", b"");
}

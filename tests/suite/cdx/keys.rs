//! Typed keys, and the pad.

use std::fs;
use std::path::Path;

use pagespec::cdx::layout::{Content, EntryInfo, KeyText};
use pagespec::cdx::{Index, KeyType, Pad};
use pagespec::{Date, DateTime, ErrorKind, PageNumber, Value, file_beside};

use super::{built, bytes_of, defined, edited, entries, leaf, open, records, tags};
use crate::support::files::real_files;

/// The cells of the column that `name` stands for, as values; `None` where this small reader cannot tell.
fn column<'t>(table: &'t [u8], name: &str) -> Option<Vec<Option<Value<'t>>>> {
    let word = |at: usize| usize::from(u16::from_le_bytes([table[at], table[at + 1]]));
    let name = name.split_once("->").map_or(name, |(_, field)| field).trim();
    let mut start = 1;
    let field = table[32..].chunks(32).take_while(|field| field[0] != b'\r').find(|field| {
        start += usize::from(field[16]);
        field[..11].split(|&byte| byte == 0).next().unwrap().eq_ignore_ascii_case(name.as_bytes())
    })?;
    let julian = |day: i32, millis: i32| (i64::from(day) - 2_440_588) * 86_400_000 + i64::from(millis);
    let value = |cell: &'t [u8]| {
        let integer = |at: usize| i32::from_le_bytes(cell[at..at + 4].try_into().unwrap());
        let text = str::from_utf8(cell).ok().filter(|text| text.is_ascii());
        Some(match (field[11], cell.len()) {
            (b'C', _) => text?.trim_end_matches(' ').into(),
            (b'N' | b'F', _) => text?.trim().parse::<f64>().unwrap_or(0.0).into(),
            (b'L', _) => matches!(cell, b"T" | b"t" | b"Y" | b"y").into(),
            (b'D', _) => format!("{}-{}-{}", &text?[..4], &text?[4..6], &text?[6..]).parse::<Date>().ok().into(),
            (b'I', 4) => f64::from(integer(0)).into(),
            (b'I', 8) => (i64::from_le_bytes(cell.try_into().ok()?) as f64 / 10f64.powi(field[17].into())).into(),
            (b'B', 8) => f64::from_le_bytes(cell.try_into().ok()?).into(),
            (b'T' | b'@', 8) if integer(0) == 0 => Value::Null,
            (b'T' | b'@', 8) => DateTime::from_unix_micros(1000 * julian(integer(0), integer(4)), 3).into(),
            _ => return None,
        })
    };
    let cells = table[word(8)..].chunks_exact(word(10)).map(|record| &record[start - usize::from(field[16])..start]);
    Some(cells.map(value).collect())
}

#[test]
fn the_key_of_a_plain_column_is_the_value_in_the_table() {
    let (mut compared, mut stale) = (0, Vec::new());
    let with_table = |path: &Path| Some((Index::open(path).unwrap(), fs::read(file_beside(path, "dbf")?).unwrap()));
    let real = real_files("cdx", &["sound", "odd"]).into_iter().filter_map(|file| {
        let (index, table) = with_table(&file.path)?;
        Some((file.path.file_name().unwrap().display().to_string(), index, table))
    });
    let mut edited_table = bytes_of("lowbytes.dbf");
    edited_table[super::table("lowbytes.dbf").header().length() + 1] = b'x';
    for (name, index, table) in real.chain([("edited".into(), open("lowbytes.cdx"), edited_table)]) {
        for tag in tags(&index).iter().filter(|tag| tag.definition().collation.is_none()) {
            let Some(cells) = column(&table, &tag.definition().key_expression) else { continue };
            let differs = |row: &pagespec::cdx::Row| {
                let Some(cell) = cells.get(row.record().0 as usize - 1) else { return true };
                match (row.value().unwrap().expect("the table gives the type"), cell) {
                    (_, None) => false,
                    (Value::Null, _) if tag.definition().nullable => false,
                    (Value::Integer(key), Some(cell)) => Some(key as f64) != cell.as_f64(),
                    (Value::DateTime(key), Some(Value::DateTime(cell))) => key.unix_micros() != cell.unix_micros(),
                    (key, Some(cell)) => key != *cell,
                }
            };
            compared += 1;
            if tag.rows().map(Result::unwrap).any(|row| differs(&row)) {
                stale.push(format!("{name} {}", tag.name()));
            }
        }
    }
    // These tags were not kept up with their tables.
    let in_corpus = std::env::var_os("PAGESPEC_CORPUS").map(|_| "example.cdx ID");
    assert_eq!(stale, Vec::from_iter(in_corpus.into_iter().chain(["edited BULK", "edited INSERTED"])));
    assert!(compared >= 17, "only {compared} tags were compared");
}

#[test]
fn each_type_has_the_bytes_that_engines_write() {
    let cases: [(KeyType, bool, Value, &[u8]); 13] = [
        (KeyType::Integer, false, 12.into(), &[0x80, 0, 0, 12]),
        (KeyType::Integer, false, (-1).into(), &[0x7f, 0xff, 0xff, 0xff]),
        (KeyType::Integer, true, 1.into(), &[0x80, 0x80, 0, 0, 1]),
        (KeyType::Integer, true, Value::Null, &[]),
        (KeyType::Numeric, false, 0.0.into(), &[0x80]),
        (KeyType::Numeric, false, 1.0.into(), &[0xbf, 0xf0]),
        (KeyType::Numeric, false, (-1.0).into(), &[0x40, 0x0f, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff]),
        (KeyType::Date, false, "2000-01-01".parse::<Date>().unwrap().into(), &[0xc1, 0x42, 0xb4, 0x2c, 0x80]),
        (KeyType::Date, false, Value::Null, &[0x80]),
        (KeyType::Currency, false, Value::Decimal("1.5000".parse().unwrap()), &[0x80, 0, 0, 0, 0, 0, 0x3a, 0x98]),
        (KeyType::Logical, false, true.into(), b"T"),
        (KeyType::Text, true, "é".into(), &[0x80, 0xe9]),
        (KeyType::Text, true, Value::Null, &[0; 4]),
    ];
    for (key_type, nullable, value, key) in cases {
        let length = key_type.key_length().unwrap_or(3) + u16::from(nullable);
        let definition = defined(length, |tag| (tag.key_type, tag.nullable) = (Some(key_type), nullable));
        let index = Index::new(built(definition, [value.clone()]).unwrap()).unwrap();
        let tag = index.tag("T").unwrap().with_key_type(key_type).unwrap();
        let row = tag.get_all(value.clone()).unwrap().next().unwrap().unwrap();
        assert_eq!((row.key(), row.value().unwrap()), (key, Some(value)));
    }
}

#[test]
fn a_moment_is_found_however_the_engine_rounded_it() {
    let exact = (2_451_545.0f64 + 3.0 / 86_400.0).to_bits() | 1 << 63;
    let keys = [exact - 1, exact, exact + 50].map(|key| key.to_be_bytes().to_vec());
    let index = Index::new(built(defined(8, |tag| tag.pad = Some(Pad::Zero)), keys).unwrap()).unwrap();
    let tag = index.tag("T").unwrap().with_key_type(KeyType::DateTime).unwrap();
    assert_eq!(records(tag.get_all("2000-01-01 00:00:03").unwrap()), [1, 2]);
    assert_eq!(tag.rows().next().unwrap().unwrap().value().unwrap().unwrap().to_string(), "2000-01-01 00:00:03");
}

#[test]
fn text_follows_the_code_page_of_the_table() {
    for (language_driver, letter) in [(0x03, "ÿ"), (0xc9, "я"), (0x01, "\u{a0}")] {
        let mut table = bytes_of("lowbytes.dbf");
        table[29] = language_driver;
        let index = Index::new(bytes_of("lowbytes.cdx")).unwrap().with_dbf(&table).unwrap();
        let row = index.tag("BULK").unwrap().get_all(letter).unwrap().next().unwrap().unwrap();
        assert_eq!((row.key(), row.value().unwrap()), (&[0xff][..], Some(letter.into())));
    }
}

#[test]
fn the_pad_is_inferred_without_a_table() {
    let pad = |file: &str, tag: &str| Index::new(bytes_of(file)).unwrap().tag(tag).unwrap().definition().pad;
    assert_eq!(pad("options.cdx", "NUM"), Some(Pad::Zero), "by an interior key");
    assert_eq!(pad("options.cdx", "CUSTOM"), Some(Pad::Space), "by its length");
    assert_eq!(pad("lowbytes.cdx", "BULK"), Some(Pad::Space), "by the order of the keys");
    let index = Index::new(built(defined(4, |_| ()), [0x2000]).unwrap()).unwrap();
    assert_eq!(index.tag("T").unwrap().definition().pad, Some(Pad::Zero), "by a trimmed key that ends in a space");
}

#[test]
fn a_key_that_repeats_an_unknown_pad_asks_for_the_type() {
    let bytes = edited(built(defined(8, |_| ()), ["ab", "ab  x"]).unwrap(), PageNumber(5), |page| {
        let second = &mut leaf(page).entries[1];
        (second.info, second.text) = (EntryInfo { duplicate_count: 4, ..second.info }, KeyText("x".into()));
        leaf(page).header.free_space += 2;
    });
    let index = Index::new(bytes).unwrap();
    let tag = index.tag("T").unwrap();
    for error in [tag.rows().find_map(Result::err).unwrap(), tag.seek("ab").unwrap_err()] {
        assert!(error.kind() == ErrorKind::Usage && error.message().contains("give the key type"), "{error}");
    }
    assert_eq!(entries(tag.with_key_type(KeyType::Text).unwrap().rows())[1].1, b"ab  x");
}

#[test]
fn a_type_that_the_file_rules_out_is_refused() {
    let index = Index::new(bytes_of("options.cdx")).unwrap();
    for (tag, key_type) in [("NAME", KeyType::Numeric), ("NUM", KeyType::Text)] {
        assert_eq!(index.tag(tag).unwrap().with_key_type(key_type).unwrap_err().kind(), ErrorKind::Mismatch);
    }
}

#[test]
fn collated_keys_stay_bytes() {
    let definition = defined(20, |tag| tag.collation = Some("GENERAL".into()));
    let index = Index::new(built(definition, [&[0x60, 0x61][..]]).unwrap()).unwrap();
    let Content::Header { header, .. } = pagespec::PagedFile::page(&index, PageNumber(3)).unwrap().content else {
        panic!()
    };
    assert_eq!(header.collation.trimmed(), b"GENERAL");
    let tag = index.tag("T").unwrap().with_key_type(KeyType::Text).unwrap();
    assert_eq!(tag.get_all(&[0x60, 0x61][..]).unwrap().next().unwrap().unwrap().value().unwrap(), None);
}

#[test]
fn a_bitmap_lists_every_record_with_a_logical_key() {
    let index = Index::new(built(defined(1, |tag| tag.bitmap = true), [false, true, true, false]).unwrap()).unwrap();
    let tag = index.tag("T").unwrap();
    assert_eq!(
        entries(tag.rows()),
        [(1, b"F"), (2, b"T"), (3, b"T"), (4, b"F")].map(|(record, key)| (record, key.to_vec()))
    );
    assert_eq!(records(tag.get_all(false).unwrap()), [1, 4]);
}

#[test]
fn a_candidate_key_on_a_nullable_integer_has_a_spare_byte_at_its_end() {
    let (beside, alone) =
        (open("cases/nullable_candidate.cdx"), Index::new(bytes_of("cases/nullable_candidate.cdx")).unwrap());
    let tag = beside.tag("ID").unwrap();
    assert_eq!(
        Vec::from_iter(tag.rows().map(|row| row.unwrap().value().unwrap().unwrap().as_i64())),
        [1, 2, 7].map(Some)
    );
    assert_eq!([records(tag.get_all(7).unwrap()), records(alone.tag("ID").unwrap().get_all(7).unwrap())], [[3], [3]]);
}

#[test]
fn a_tag_that_ignores_case_is_sought_in_any_case() {
    assert_eq!(
        entries(open("cases/ignore_case.cdx").tag("T").unwrap().get_all("adam").unwrap()),
        [(1, b"ADAM".to_vec())]
    );
}

#[test]
fn a_nullable_key_that_is_trimmed_away_whole_shows_a_pad_of_zero() {
    let definition = defined(13, |tag| (tag.nullable, tag.pad) = (true, Some(Pad::Zero)));
    let index = Index::new(built(definition, [Value::Null]).unwrap()).unwrap();
    assert_eq!(index.tag("T").unwrap().definition().pad, Some(Pad::Zero));
}

#[test]
fn a_datetime_is_built_as_foxpro_rounds_it() {
    let index =
        Index::new(built(defined(8, |_| ()), ["2009-09-21 13:30:42".parse::<DateTime>().unwrap()]).unwrap()).unwrap();
    assert_eq!(super::hex(&entries(index.tag("T").unwrap().rows())[0].1), "c142bb1c480fedcb");
}

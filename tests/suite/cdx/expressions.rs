//! The table reader and the evaluator. Harbour judges most functions in `indexer.rs`; these are FoxPro's own.

use std::io::Cursor;

use pagespec::binrw::{BinRead, args};
use pagespec::cdx::Dbf;
use pagespec::cdx::layout::{DbfField, DbfFieldType, DbfHeader, DbfRecord, RecordNumber};
use pagespec::{ErrorKind, Result, Source, Value, entropy};

use super::{bytes_of, table};
use crate::support::property::{for_seeds, seeds, to_bytes};

fn values(table: &Dbf<impl Source>, expression: &str) -> Result<String> {
    let values = table.evaluate(expression)?.map(|value| Ok(value?.to_string()));
    Ok(values.collect::<Result<Vec<_>>>()?.join("|"))
}

/// `cases/nulls.dbf` with its header changed.
fn with_header(change: impl FnOnce(&mut DbfHeader)) -> Vec<u8> {
    let bytes = bytes_of("cases/nulls.dbf");
    let mut header = table("cases/nulls.dbf").header().clone();
    change(&mut header);
    [&to_bytes(&header), &bytes[header.length()..]].concat()
}

fn padded(name: &[u8]) -> pagespec::Padded<11> {
    pagespec::Padded::new(name).unwrap()
}

fn renamed(names: &[&[u8]]) -> Dbf<Vec<u8>> {
    let rename = |header: &mut DbfHeader| {
        header.fields.iter_mut().zip(names).for_each(|(field, name)| field.name = padded(name));
    };
    Dbf::new(with_header(rename)).unwrap()
}

#[test]
fn a_table_reads_and_writes_through_its_declarations() {
    for name in ["cases/nulls.dbf", "expressions.dbf", "types.dbf"] {
        let bytes = bytes_of(name);
        let mut file = Cursor::new(&bytes);
        let header = DbfHeader::read(&mut file).unwrap();
        let records = (0..header.record_count).map(|_| DbfRecord::read_args(&mut file, args! { header: &header }));
        let records: Vec<u8> = records.flat_map(|record| to_bytes(&record.unwrap())).collect();
        assert_eq!([to_bytes(&header), records].concat(), bytes[..file.position() as usize]);
        assert!(bytes.len() - file.position() as usize <= 1);
    }
}

#[test]
fn the_view_of_a_record_finds_what_its_declaration_reads() {
    let mut compared = 0;
    for seed in seeds(100) {
        let noise = entropy(seed, 200);
        let mut bytes = with_header(|header| {
            for (field, noise) in header.fields[..5].iter_mut().zip(&noise) {
                field.field_type = DbfFieldType::CHARACTER;
                field.flags.set_nullable(noise & 1 == 1);
                field.length -= noise >> 7;
            }
        });
        let start = bytes.len() - 108;
        bytes[start..].iter_mut().zip(&noise[5..]).for_each(|(byte, noise)| *byte = noise & 0x7f);
        let table = Dbf::new(bytes).unwrap();
        for (index, name) in ["name", "id", "seen", "price", "born"].into_iter().enumerate() {
            for (number, viewed) in (1..).zip(table.evaluate(name).unwrap()) {
                let record = table.record(RecordNumber(number)).unwrap();
                let declared =
                    str::from_utf8(&record.values[index]).ok().filter(|_| !record.is_null(table.header(), index));
                assert_eq!(viewed.unwrap(), Value::from(declared), "seed {seed}");
                compared += 1;
            }
        }
    }
    assert!(compared >= 15);
}

#[test]
fn a_field_that_is_not_read_still_takes_its_bytes_and_its_null_flags() {
    use DbfFieldType as Type;
    // The nullable integer after it is NULL by bit 0 in the first record, and by bit 1 in the second.
    for (version, field_type, width, expected) in [
        (0x30, Type::VARCHAR, 4, "7.0|NULL"),
        (0x03, Type::VARCHAR, 4, "NULL|7.0"),
        (0x03, Type::VARBINARY, 4, "7.0|NULL"),
        (0x03, Type::UNICODE, 260, "NULL|7.0"),
        (0x03, Type::UNICODE_VARCHAR, 260u16, "NULL|7.0"),
    ] {
        let mut header = table("cases/nulls.dbf").header().clone();
        let [length, decimals] = width.to_le_bytes();
        let first = DbfField { field_type, length, decimals, ..header.fields[2] };
        header.fields = vec![first, header.fields[1], header.fields[5]];
        (header.version, header.record_count, header.record_length) = (version, 2, 6 + width);
        let record = |null_flags| [vec![b' '; 1 + usize::from(width)], vec![7, 0, 0, 0, null_flags]].concat();
        let table = Dbf::new([to_bytes(&header), record(1), record(2)].concat()).unwrap();
        assert_eq!(values(&table, "id").unwrap(), expected, "{field_type:?} in a table of type {version:#x}");
    }
}

#[test]
fn visual_foxpros_types_and_functions_have_these_values() {
    let table = table("cases/nulls.dbf");
    for (expression, expected) in [
        ("UPPER(name)", "AÑO   |NULL|ZOË   "),
        ("TRIM(nulls.name) + LOWE('ÉÐ')", "añoéð|NULL|Zoëéð"),
        ("1 + id * 3 / 2", "11.5|-0.5|NULL"),
        ("'o' $ name AND NOT '' $ name", "true|NULL|true"),
        ("FIELD->name + SPACE(1) + CHR(65)", "año    A|NULL|Zoë    A"),
        ("340123450000000017 + id", "340123450000000024|340123450000000016|NULL"),
        ("STR(2.675 - 1, 4, 2)", "1.68|1.68|1.68"),
        ("id - 1", "6.0|-2.0|NULL"),
        ("STR(id)", "         7|        -1|NULL"),
        ("STR(price, 5, 1)", "  1.5| -2.3|  0.0"),
        ("STR(price + 1000, 3)", "***|998|***"),
        ("seen", "2009-09-21 13:30:42|NULL|1999-12-31 23:59:59"),
        ("TTOC(seen, 1)", "20090921133042|00000000000000|19991231235959"),
        ("DTOC(born, 1)", "20000101|NULL|        "),
        ("born = {^2000-01-01}", "true|NULL|false"),
        ("EMPTY(born)", "false|false|true"),
        ("id > 0 AND NOT name = 'Q'", "true|false|NULL"),
        ("id<0.OR.price=>0", "true|true|true"),
        ("IIF(id > 0, 'y', 'n')", "y|n|n"),
        ("BINTOC(65 - 128, 1) + BINTOC(-16062, 2)", "AAB|AAB|AAB"),
        ("SUBSTR(name, 9) + LEFT(name, 0) + PADL(RECNO(), 2, '0')", "01|NULL|03"),
    ] {
        assert_eq!(values(&table, expression).unwrap(), expected, "{expression}");
    }
}

#[test]
fn what_is_not_certain_is_refused_with_the_reason() {
    let table = table("cases/nulls.dbf");
    for (expression, reason) in [
        ("SOUNDEX(name)", "the function SOUNDEX() is not supported"),
        ("UPP(name)", "the function UPP()"),
        ("DTOC(born)", "SET DATE"),
        ("born = {01/02/03}", "{^YYYY-MM-DD}"),
        ("name = 'a'", "record 1: a comparison of text depends on SET EXACT"),
        ("STR(price + 1000, 5, 2)", "engines differ"),
        ("VAL('1e3')", "exponent"),
        ("BINTOC(128, 1)", "cannot put 128"),
        ("m.name", "memory variable"),
        ("nothing", "no field nothing"),
        ("name + id", "text and a number"),
        ("id % 2", "found \"% 2\""),
        ("id / 0", "division by zero"),
        ("price * 2", "currency and a number"),
        ("CHR(256)", "CHR(256)"),
        ("other->name", "the alias other"),
        ("PADR(name, 99999999999)", "width"),
        (&format!("{}id{}", "(".repeat(33), ")".repeat(33)), "nested"),
        (&"!".repeat(999), "nested"),
        (&"1+".repeat(9999), "over 1024 characters"),
    ] {
        let error = values(&table, expression).unwrap_err();
        assert!(error.kind() == ErrorKind::Unsupported && error.message().contains(reason), "{expression}: {error}");
    }
}

#[test]
fn letters_beyond_ascii_change_case_only_in_a_known_code_page() {
    let unmarked = || table("cases/dos_text.dbf");
    let upper = |table: Dbf| values(&table, "UPPER(TRIM(name))");
    assert!(upper(unmarked()).unwrap_err().message().contains("code page"));
    assert_eq!(upper(unmarked().with_code_page(850).unwrap()).unwrap(), "ÁRBOL|NIÑO|ÚLTIMO");
    assert!(upper(unmarked().with_code_page(437).unwrap()).unwrap_err().message().contains("\"ú\""));
    assert!(values(&unmarked().with_code_page(1254).unwrap(), "UPPER('i')").is_err());
    assert!([1200, 9].into_iter().all(|code_page| unmarked().with_code_page(code_page).is_err()));
}

#[test]
fn a_field_is_found_by_an_accented_name_or_by_a_long_one_that_is_not_ambiguous() {
    assert_eq!(values(&renamed(&[b"A\xd1O"]), "año").unwrap(), "año   |NULL|Zoë   ");
    assert_eq!(values(&renamed(&[b"A", b"CUSTOMERID"]), "CustomerIdentity").unwrap(), "7.0|-1.0|NULL");
    let error = values(&renamed(&[b"CUSTOMERID", b"CUSTOMERI2"]), "CustomerIdentity").unwrap_err();
    assert!(error.message().contains("several fields"), "{error}");
}

#[test]
fn a_container_tells_which_field_a_long_name_means() {
    let folder = tempfile::tempdir().unwrap();
    let in_container = with_header(|header| {
        (header.fields[0].name, header.fields[1].name) = (padded(b"CUSTOMERID"), padded(b"CUSTOMERI2"));
        header.backlink[..16].copy_from_slice(br"..\data\shop.dbc");
    });
    std::fs::write(folder.path().join("t.dbf"), in_container).unwrap();
    let value_of = |name| values(&Dbf::open(folder.path().join("t.dbf")).unwrap(), name);
    assert!(value_of("customerid").unwrap_err().message().contains("several fields"));

    let mut header = table("cases/nulls.dbf").header().clone();
    let field = |name, model: usize, length| DbfField { name: padded(name), length, ..header.fields[model] };
    header.fields = vec![field(b"PARENTID", 1, 4), field(b"OBJECTTYPE", 0, 10), field(b"OBJECTNAME", 0, 20)];
    (header.record_count, header.record_length) = (5, 35);
    let rows = ["customeridentity", "customerid", "seen", "price", "born"]
        .map(|name| format!(" \x07\0\0\0Field     {name:20}"));
    std::fs::write(folder.path().join("SHOP.DBC"), [to_bytes(&header), rows.concat().into_bytes()].concat()).unwrap();
    assert_eq!(value_of("customerid").unwrap(), "7.0|-1.0|NULL");
    assert_eq!(value_of("TRIM(CustomerIdentity)").unwrap(), "año|NULL|Zoë");

    // The header's path leads there in any letter case.
    let [data, tables] = ["Data", "tables"].map(|name| folder.path().join(name));
    for (new_folder, name) in [(&data, "SHOP.DBC"), (&tables, "t.dbf")] {
        std::fs::create_dir(new_folder).unwrap();
        std::fs::rename(folder.path().join(name), new_folder.join(name)).unwrap();
    }
    assert_eq!(values(&Dbf::open(tables.join("t.dbf")).unwrap(), "customerid").unwrap(), "7.0|-1.0|NULL");
}

#[test]
fn any_control_byte_ends_fields_that_make_up_a_record() {
    for terminator in [0x00, 0x0a] {
        let mut bytes = bytes_of("cases/nulls.dbf");
        bytes[32 + 6 * 32] = terminator;
        assert_eq!(values(&Dbf::new(&bytes).unwrap(), "id").unwrap(), "7.0|-1.0|NULL");
        bytes[32 + 16] -= 1;
        assert_eq!(Dbf::new(bytes).unwrap_err().kind(), ErrorKind::UnknownFormat);
    }
}

#[test]
fn a_table_that_is_cut_foreign_or_encrypted_is_refused_as_such() {
    let kind = |bytes: Vec<u8>| Dbf::new(bytes).unwrap_err().kind();
    assert_eq!(kind(with_header(|header| header.record_count = u32::MAX)), ErrorKind::Damaged);
    assert_eq!(kind(with_header(|header| header.record_length = 0)), ErrorKind::UnknownFormat);
    assert_eq!(kind(with_header(|header| header.encrypted = 1)), ErrorKind::Unsupported);
    assert_eq!([kind(Vec::new()), kind(bytes_of("types.cdx"))], [ErrorKind::UnknownFormat; 2]);
}

#[test]
fn no_run_of_tokens_over_a_mutated_table_panics() {
    let tokens: Vec<_> =
        "name id seen price born + - ) ) , , 1 9 'é' .T. = .AND. ! * / $ CHR( DESCEND( STRZERO( STR( UPPER( SUBS( PADL( RIGHT( VAL( DTOS( IIF("
            .split(' ')
            .collect();
    let (original, mut evaluated) = (bytes_of("cases/nulls.dbf"), 0);
    for_seeds(seeds(200), 512, |u| {
        let mut bytes = original.clone();
        (0..8).for_each(|_| bytes[u.choose_index(original.len()).unwrap()] = u.arbitrary().unwrap());
        let Ok(table) = Dbf::new(bytes) else { return };
        for length in (1..=6).cycle().take(60) {
            let expression: String = (0..length).map(|_| *u.choose(&tokens).unwrap()).collect();
            evaluated += usize::from(values(&table, &expression).is_ok());
        }
    });
    assert!(evaluated > 300, "only {evaluated} expressions had values");
}

//! Where engines differ, the existing index decides which rule its writer followed.

use pagespec::Source;
use pagespec::cdx::layout::RecordNumber;
use pagespec::cdx::{BuildOptions, Builder, Dbf, Index, Indexer, TagDefinition};

use super::{built, bytes_of, edited, messages, on, open, table, table_of, verdict};

const UNMARKED: u8 = 0;
const WESTERN: u8 = 0x03;
const TURKISH: u8 = 0xca;

/// An index without Harbour's mark, in which record 1 has the first key, and so on.
fn index_on(expression: &str, key_length: u16, keys: &[&[u8]]) -> Index<Vec<u8>> {
    let tag = on(expression, key_length, |tag| tag.key_type = Some(pagespec::cdx::KeyType::Text));
    Index::new(built(tag, keys.iter().copied()).unwrap()).unwrap()
}

fn assert_sound(table: &Dbf<impl Source>, old: &Index<impl Source>, keys: &[&[u8]]) {
    assert_eq!(verdict(table, old), (String::new(), Ok(keys.iter().map(|key| key.to_vec()).collect())));
}

#[test]
fn the_index_shows_what_its_writer_made_of_each_letter() {
    type Texts = &'static [&'static [u8]];
    let cases: [(u8, &str, Texts, Texts); 9] = [
        (WESTERN, "UPPER(c)", &[b"caf\xe9"], &[b"CAF\xc9"]),
        (WESTERN, "UPPER(c)", &[b"caf\xe9"], &[b"CAF\xe9"]),
        // Harbour, set to German, converts only German letters.
        (WESTERN, "UPPER(c)", &[b"\xe4\xe9\xf6"], &[b"\xc4\xe9\xd6"]),
        (UNMARKED, "UPPER(c)", &[b"\xa4o", b"\xa0\xe0"], &[b"\xa5O", b"\x80\x90"]),
        // In Shift JIS the second byte of a character can look like a letter.
        (UNMARKED, "UPPER(c)", &[b"\x83ab"], &[b"\x83aB"]),
        (TURKISH, "UPPER(c)", &[b"i\xfd\xf0"], &[b"\xddI\xd0"]),
        (TURKISH, "UPPER(c)", &[b"i\xfd\xf0"], &[b"I\xdd\xd0"]),
        (TURKISH, "LOWER(c)", &[b"I\xdd"], &[b"\xfdi"]),
        (UNMARKED, "UPPER(c)", &[b"izmir"], &[b"\xddZM\xddR"]),
    ];
    for (mark, expression, texts, keys) in cases {
        assert_sound(&table_of(mark, texts), &index_on(expression, 16, keys), keys);
    }
    let marked = "cases/upper_harbour_marked";
    assert_sound(&table(&format!("{marked}.dbf")), &open(&format!("{marked}.cdx")), &[b"CAF\xe9", b"CAVE", b"ZOO"]);
    let report = Indexer::new(&table("cases/turkish.dbf")).check(&open("cases/turkish.cdx")).unwrap();
    assert!(!report.has_errors() && report.notes().is_empty(), "{report:?}");
}

#[test]
fn a_new_record_follows_the_rule_that_the_old_keys_show() {
    let (found, rebuilt) = verdict(&table_of(TURKISH, &[b"bir", b"iki"]), &index_on("UPPER(c)", 16, &[b"B\xddR"]));
    assert_eq!((&*found, rebuilt.unwrap()[1].clone()), ("cdx.missing-entry", b"\xddK\xdd".to_vec()));
}

#[test]
fn a_letter_that_no_key_shows_is_refused_unless_the_code_page_settles_it() {
    let rebuilt = |mark, first: &[u8], key: &[u8]| {
        let (found, rebuilt) = verdict(&table_of(mark, &[first, b"\xfci"]), &index_on("UPPER(c)", 16, &[key]));
        assert!(found.starts_with("cdx.missing-entry"), "{found}");
        rebuilt.map(|keys| keys[1].clone())
    };
    assert_eq!(rebuilt(WESTERN, b"a", b"A").unwrap(), b"\xdcI");
    assert!(rebuilt(WESTERN, b"\xe9", b"\xe9").unwrap_err().contains("record 2: engines differ on the case of \"ü\""));
    assert!(rebuilt(TURKISH, b"a", b"A").unwrap_err().contains("the case of \"i\""));
    assert!(rebuilt(UNMARKED, b"a", b"A").unwrap_err().contains("code page"));
}

#[test]
fn a_letter_that_cannot_change_the_key_needs_no_rule() {
    assert_sound(&table_of(UNMARKED, &[b"ab\xe9"]), &index_on("LEFT(UPPER(c), 2)", 2, &[b"AB"]), &[b"AB"]);
}

#[test]
fn a_stale_key_teaches_no_rule_and_is_still_found() {
    let (found, rebuilt) = verdict(&table_of(UNMARKED, &[b"caf\xe9"]), &index_on("UPPER(c)", 16, &[b"OLD\xe9"]));
    assert!(found.starts_with("cdx.wrong-key") && rebuilt.is_err(), "{found}");
    let (found, rebuilt) = verdict(&table_of(WESTERN, &[b"caf\xe9"]), &index_on("UPPER(c)", 16, &[b"CAFE"]));
    assert_eq!((&*found, rebuilt.unwrap()), ("cdx.wrong-key", vec![b"CAF\xc9".to_vec()]));

    // An engine that is unknown here may have written this one.
    let (found, rebuilt) = verdict(&table_of(UNMARKED, &[b"caf\xe9"]), &index_on("UPPER(c)", 16, &[b"CAF\xfe"]));
    assert!(found.starts_with("tag \"T\": 1 of its keys were checked only in part") && rebuilt.is_err(), "{found}");
}

#[test]
fn of_two_writers_the_one_with_fewer_keys_is_wrong() {
    let old = index_on("UPPER(c)", 16, &[b"A\xc9", b"B\xe9", b"C\xe9"]);
    let report = Indexer::new(&table_of(WESTERN, &[b"a\xe9", b"b\xe9", b"c\xe9"])).check(&old).unwrap();
    assert_eq!(messages(&report), [r#"cdx.wrong-key tag "T", record 1: expected the key "Aé", found "AÉ""#]);
}

#[test]
fn to_harbour_a_null_field_is_its_bytes_with_or_without_the_mark() {
    let table = table("cases/harbour_null.dbf");
    let unmarked = edited(bytes_of("cases/harbour_null.cdx"), pagespec::PageNumber(0), |page| {
        let pagespec::cdx::layout::Content::Header { header, .. } = &mut page.content else { panic!("not a header") };
        header.mark = Default::default();
    });
    for bytes in [bytes_of("cases/harbour_null.cdx"), unmarked] {
        assert_sound(&table, &Index::new(bytes).unwrap(), &[b"aaaa", b"cccc"]);
    }

    let tag = on("c", 4, |tag| tag.for_expression = Some("EMPTY(paid)".into()));
    let mut by_foxpro = Builder::new(Vec::new(), [tag], &BuildOptions::default()).unwrap();
    by_foxpro.push("T", RecordNumber(3), "cccc").unwrap();
    assert_sound(&table, &Index::new(by_foxpro.finish().unwrap()).unwrap(), &[b"cccc"]);
}

#[test]
fn the_keys_show_how_numbers_and_empty_times_were_formatted() {
    let cases: [(&str, &str, u16, &[u8]); 7] = [
        ("STR(VAL(c), 18)", "3401234500000017", 18, b"  3401234500000017"),
        ("STR(VAL(c), 18)", "3401234500000017", 18, b"  3401234500000020"),
        ("PADL(TRIM(STR(VAL(c) + 0.5)), 12)", "2", 12, b"           3"),
        ("PADL(TRIM(STR(VAL(c) + 0.5)), 12)", "2", 12, b"         2.5"),
        ("STR(RECNO())", "", 7, b"      1"),
        ("DESCEND(LEFT(c, 2))", "AB", 2, b"\xbf\xbe"),
        ("DESCEND(LEFT(c, 2))", "AB", 2, b"\xbe\xbd"),
    ];
    for (expression, text, key_length, key) in cases {
        assert_sound(&table_of(UNMARKED, &[text.as_bytes()]), &index_on(expression, key_length, &[key]), &[key]);
    }
    for empty in [&b"00000000000000"[..], b""] {
        let keys: [&[u8]; 3] = [b"20090921133042", empty, b"19991231235959"];
        assert_sound(&table("cases/nulls.dbf"), &index_on("TTOC(seen, 1)", 14, &keys), &keys);
    }
    let (found, rebuilt) = verdict(&table_of(UNMARKED, &[b"AB"]), &index_on("DESCEND(LEFT(c, 2))", 2, &[b"ZY"]));
    assert!(found.starts_with("tag \"T\": 1 of") && rebuilt.unwrap_err().contains("DESCEND()"), "{found}");
}

#[test]
fn an_alias_is_the_tables_own_if_its_name_or_every_key_says_so() {
    let (found, rebuilt) = verdict(&table("cases/foreign_alias.dbf"), &open("cases/foreign_alias.cdx"));
    assert!(found.starts_with("tag \"K\": only its record numbers") && rebuilt.unwrap_err().contains("alias city"));

    let table = || table_of(UNMARKED, &[b"a", b"b"]);
    assert_sound(&table(), &index_on("old_name->c", 16, &[b"a", b"b"]), &[b"a", b"b"]);
    let half_right = index_on("people.c", 16, &[b"a", b"x"]);
    assert!(verdict(&table(), &half_right).1.is_err());
    assert_eq!(verdict(&table().with_container_beside("People.dbf"), &half_right).0, "cdx.wrong-key");

    let named = table().with_container_beside("towns.dbf");
    assert!(Indexer::new(&named).build([on("people.c", 16, |_| ())], &BuildOptions::default(), Vec::new()).is_err());
}

#[test]
fn new_letters_in_byte_order_get_a_warning_and_old_ones_do_not() {
    let table = table("cases/national_stale.dbf");
    let indexer = Indexer::new(&table);
    let rebuild = |old: &Index<Vec<u8>>| {
        let (tags, options) = indexer.schema_of(old).unwrap();
        let builder = indexer.build_like(old, tags, &options, Vec::new()).unwrap();
        (builder.warnings(), Index::new(builder.finish().unwrap()).unwrap())
    };
    let (warnings, new) = rebuild(&Index::new(bytes_of("cases/national_stale.cdx")).unwrap());
    assert!(warnings.len() == 1 && warnings[0].contains("where \"Ä\" sorts"), "{warnings:?}");
    assert_eq!(rebuild(&new).0, [""; 0]);
}

#[test]
fn a_key_length_that_cuts_text_gets_a_warning() {
    let table = table_of(UNMARKED, &[b"ash", b"birch", b"hornbeam"]);
    let warnings = |tag: TagDefinition| {
        Indexer::new(&table).build([tag], &BuildOptions::default(), Vec::new()).unwrap().warnings()
    };
    assert_eq!(warnings(on("c", 4, |_| ())), ["tag \"T\": the key length of 4 cuts the text of record 2 short"]);
    assert_eq!(warnings(on("c", 8, |_| ())), [""; 0]);
}

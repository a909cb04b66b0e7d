//! Text in collated tags.

use pagespec::cdx::{Index, KeyType, TagDefinition};
use pagespec::{ErrorKind, Value};

use super::{built, entries, hex, on, records, table_of, tags, verdict};
use crate::support::files::real_files;

fn collated(name: &str, code_page: u16) -> TagDefinition {
    on("c", 32, |tag| (tag.collation, tag.code_page) = (Some(name.into()), code_page))
}

fn index_of<'v>(tag: TagDefinition, values: impl IntoIterator<Item = impl Into<Value<'v>>>) -> Index<Vec<u8>> {
    Index::new(built(tag, values).unwrap()).unwrap()
}

#[test]
fn text_has_the_weights_that_foxpro_gives_it() {
    for (name, code_page, text, key) in [
        // Real keys.
        ("GENERAL", 1252, "lalal.áéíóúÜÑ", "6d606d606d1f60666a72787870000001010101010405"),
        ("SPANISH", 1252, "Almacén Destino", "606d6f6062667011646676776a707200000001"),
        ("RUSSIAN", 1251, "Первоуральск", "907e91798f9691778aa19289"),
        // These are as CodeBase and X# list them.
        ("GENERAL", 1252, "Straße @ç", "76777560767666112762000000000007"),
        ("GENERAL", 437, "Måne ░", "6f607066111006"),
        ("GENERAL", 850, "Öl", "72666d"),
    ] {
        let index = index_of(collated(name, code_page), [text]);
        assert_eq!(hex(&entries(index.tag("T").unwrap().rows())[0].1), key, "{text}");
    }
}

#[test]
fn every_real_collated_key_is_found_by_the_text_in_its_table() {
    let mut found = 0;
    for file in real_files("cdx", &["sound"]).iter().filter(|file| file.notes.contains("collation-")) {
        let (index, table) = (Index::open(&file.path).unwrap(), pagespec::file_beside(&file.path, "dbf"));
        let Some(table) = table.map(|path| pagespec::cdx::Dbf::open(path).unwrap()) else { continue };
        let is_collated_text = |tag: &TagDefinition| tag.collation.is_some() && tag.key_type == Some(KeyType::Text);
        for tag in tags(&index).iter().filter(|tag| is_collated_text(tag.definition())) {
            let texts = Vec::from_iter(table.evaluate(&tag.definition().key_expression).unwrap().map(Result::unwrap));
            for record in records(tag.rows()) {
                assert!(records(tag.get_all(texts[record as usize - 1].clone()).unwrap()).contains(&record));
                found += 1;
            }
        }
    }
    assert_eq!(found > 0, std::env::var_os("PAGESPEC_CORPUS").is_some());
}

#[test]
fn a_seek_ignores_case_and_a_prefix_also_accents() {
    let texts = [Some("cafés"), Some("Café"), Some("cafe"), Some("Zoo"), Some("CAFE "), None];
    let mut definition = collated("GENERAL", 1252);
    (definition.nullable, definition.key_length) = (true, 33);
    let index = index_of(definition, texts);
    let tag = index.tag("T").unwrap();
    assert_eq!(records(tag.rows()), [6, 3, 5, 2, 1, 4]);
    assert_eq!(records(tag.get_all("Cafe").unwrap()), [3, 5]);
    assert_eq!(records(tag.starting_with("CAFÉ").unwrap()), [3, 5, 2, 1]);
    assert_eq!(records(tag.range("café".."zoo").unwrap()), [2, 1]);
}

#[test]
fn spanish_sorts_ch_ll_and_the_tilde_as_letters() {
    let index = index_of(collated("SPANISH", 1252), ["ñu", "llama", "Chile", "nube", "luz", "cuna", "dedo"]);
    assert_eq!(records(index.tag("T").unwrap().rows()), [6, 3, 7, 5, 2, 4, 1]);
}

#[test]
fn a_seek_refuses_what_is_not_confirmed() {
    for (name, code_page, text, reason) in [
        ("SPANISH", 1252, "Llama", "the weight of \"Ll\" in the collation SPANISH"),
        ("SPANISH", 1252, "ß", "the weight of \"ß\""),
        ("GENERAL", 850, "þ", "the weight of \"þ\""),
        ("RUSSIAN", 1251, "ґ", "the weight of \"ґ\""),
        ("RUSSIAN", 866, "1", "two kinds"),
        ("GENERAL", 1250, "a", "in code page 1250 are not known"),
        ("PINYIN", 936, "a", "are not known"),
    ] {
        let index = index_of(collated(name, code_page), [&[0x6f][..]]);
        let error = index.tag("T").unwrap().with_code_page(code_page).seek(text).map(drop).unwrap_err();
        assert!(error.message().contains(reason), "{error}");
    }
    let number = index_of(on("n", 8, |tag| tag.collation = Some("GENERAL".into())), [5.0]);
    let error = number.tag("T").unwrap().seek("5").map(drop).unwrap_err();
    assert!(error.kind() == ErrorKind::Usage && error.message().contains("give the key type"), "{error}");
}

#[test]
fn a_collated_tag_is_checked_against_its_table_and_rebuilt() {
    let old = index_of(collated("GENERAL", 1252), ["été", "hiver"]);
    let (found, rebuilt) = verdict(&table_of(0x03, &[b"ete", b"HIVER"]), &old);
    assert_eq!((&*found, hex(&rebuilt.unwrap()[0])), ("cdx.wrong-key", "667766".into()));
    assert!(verdict(&table_of(0, &[b"\xe9t\xe9", b"hiver"]), &old).1.unwrap_err().contains("code page"));
    assert!(verdict(&table_of(0x03, &[&[0xdf; 15], b"hiver"]), &old).1.is_ok());
    let overflowing = [&[0xdf; 15][..], b"\xe9"].concat();
    assert!(verdict(&table_of(0x03, &[&overflowing, b"hiver"]), &old).1.unwrap_err().contains("longer than the key"));
}

#[test]
fn an_existing_key_confirms_a_listed_weight() {
    let old = index_of(collated("SPANISH", 1252), [&[0x6e, 0x60][..]]);
    assert_eq!(verdict(&table_of(0x03, &[b"Lla", b"Llo"]), &old).1.unwrap(), [[0x6e, 0x60], [0x6e, 0x72]]);
    let error = verdict(&table_of(0x03, &[b"Lla", b"a@b"]), &old).1.unwrap_err();
    assert!(error.contains("record 2: the weight of \"@\" is not confirmed"), "{error}");
}

#[test]
fn the_keys_show_which_russian_table_of_weights_was_used() {
    for [four, six] in [[0x73, 0x75], [0x6d, 0x6f]] {
        let old = index_of(collated("RUSSIAN", 866), [&[four, six][..]]);
        assert_eq!(verdict(&table_of(0x65, &[b"46", b"64"]), &old).1.unwrap(), [[four, six], [six, four]]);
    }
    let real_key = b"\xa7\xb2\xa4\xa6\xb4\xc3\xb0\x4c\xb8\xb1\xb2\xa4\xa8";
    let index = index_of(collated("RUSSIAN", 866), [&real_key[..]]);
    assert_eq!(records(index.tag("T").unwrap().with_code_page(866).get_all("Главный склад").unwrap()), [1]);
}

//! The commands.

use std::fs;

use serde_json::json;

use super::bytes_of;
use crate::support::command::pagespec;
use crate::support::files::{json_lines, sample};

#[test]
fn rows_gives_a_value_where_the_table_or_the_caller_gives_the_type() {
    let row = json!({"tag": "BULK", "record": 1, "key": "0x6162", "value": "ab"});
    let rows = pagespec!("rows", sample("cdx", "lowbytes.cdx"), "--tag", "bulk", "--from", "ab", "--to", "0x6162");
    assert_eq!(json_lines(&rows.success()), std::slice::from_ref(&row));

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("alone.CDX");
    fs::write(&path, bytes_of("lowbytes.cdx")).unwrap();
    assert!(!pagespec!("rows", path).success().contains("value"));
    assert!(json_lines(&pagespec!("rows", path, "--key-type", "text").success()).contains(&row));
    assert!(pagespec!("rows", path, "--output", "csv").success().starts_with("tag,record,key,value\nBULK,8,0x00000"));

    fs::write(folder.path().join("ALONE.Dbf"), bytes_of("lowbytes.dbf")).unwrap();
    assert!(json_lines(&pagespec!("rows", path).success()).contains(&row));
}

#[test]
fn a_request_that_the_file_cannot_meet_is_wrong_usage() {
    let path = sample("cdx", "options.cdx");
    pagespec!("rows", path, "--tag", "NONE").fails(2, "there is no tag \"NONE\"");
    pagespec!("rows", path, "--tag", "DAY", "--from", "soon").fails(2, "expected a date");
    pagespec!("rows", path, "--tag", "NAME", "--key-type", "date").fails(2, "cannot be of type date");
}

#[test]
fn info_and_rows_are_what_build_takes() {
    let (folder, original) = (tempfile::tempdir().unwrap(), sample("cdx", "options.cdx"));
    let [schema, entries, copy] = ["tags.json", "rows.jsonl", "copy.cdx"].map(|name| folder.path().join(name));
    let (info, rows) = (pagespec!("info", original, "--json").success(), pagespec!("rows", original).success());
    fs::write(&schema, &info).unwrap();
    fs::write(folder.path().join("copy.dbf"), bytes_of("options.dbf")).unwrap();

    let without_keys = json_lines(&rows).into_iter().rev().map(|mut row| {
        row.as_object_mut().unwrap().remove("key");
        format!("{row}\n")
    });
    for text in [rows.clone(), without_keys.collect()] {
        fs::write(&entries, text).unwrap();
        pagespec!("build", "cdx", entries, "--schema", schema, "-o", copy).success();
        assert_eq!(pagespec!("rows", copy).success(), rows);
        assert_eq!(json_lines(&pagespec!("info", copy, "--json").success())[0]["tags"], json_lines(&info)[0]["tags"]);
    }

    fs::write(&entries, "\n{\"tag\":\"DAY\",\"record\":1,\"value\":7}").unwrap();
    pagespec!("build", "cdx", entries, "--schema", schema, "-o", copy).fails(1, "line 2: tag \"DAY\"");
}

#[test]
fn a_generated_file_prints_the_rows_that_stand_beside_it() {
    let folder = tempfile::tempdir().unwrap();
    pagespec!("generate", "cdx", "--seed", "3", "--count", "25", "--all-forms", "-o", folder.path()).success();
    for number in 0..25 {
        let expected = fs::read_to_string(folder.path().join(format!("{number}.cdx.rows.jsonl"))).unwrap();
        assert_eq!(pagespec!("rows", folder.path().join(format!("{number}.cdx"))).success(), expected);
    }
}

#[test]
fn a_for_expression_is_text_in_a_dump_and_can_be_edited_to_any_length() {
    let folder = tempfile::tempdir().unwrap();
    let [edited, output] = ["dump.jsonl", "edited.cdx"].map(|name| folder.path().join(name));
    let (dump, original) = (pagespec!("dump", sample("cdx", "options.cdx")).success(), bytes_of("options.cdx"));
    // Beside the text, only the one byte of its length may change.
    for (text, changed_bytes) in [("NUM > 99998", 1), ("NUM > 9", 5), ("NUM > 99999 .AND. FLAG", 12)] {
        fs::write(&edited, dump.replace("\"NUM > 99999\"", &format!("{text:?}"))).unwrap();
        pagespec!("assemble", edited, "-o", output).success();
        let bytes = fs::read(&output).unwrap();
        assert_eq!(bytes.iter().zip(&original).filter(|(new, old)| new != old).count(), changed_bytes);
        assert_eq!(super::findings(&bytes), []);
        assert!(pagespec!("info", output, "--json").success().contains(&format!("\"for_expression\":{text:?}")));
    }
}

#[test]
fn tags_are_numbered_by_the_position_of_their_headers() {
    let info = &json_lines(&pagespec!("info", sample("cdx", "lowbytes.cdx"), "--json").success())[0];
    let numbered = |index: usize| json!([info["tags"][index]["name"], info["tags"][index]["number"]]);
    assert_eq!([numbered(0), numbered(1)], [json!(["BULK", 2]), json!(["INSERTED", 1])]);
}

#[test]
fn a_range_names_the_type_that_it_guesses() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("alone.cdx");
    fs::write(&path, super::built(super::defined(8, |_| ()), (0..500).map(f64::from)).unwrap()).unwrap();
    pagespec!("rows", path, "--from", "999").fails(0, "guessed to be numeric; if not, give --key-type");
    assert_eq!(pagespec!("rows", path, "--from", "999", "--key-type", "numeric").stderr, "");
}

#[test]
fn a_stale_index_is_found_with_its_table_and_rebuilt_from_it() {
    let (folder, [old, table]) =
        (tempfile::tempdir().unwrap(), ["cases/stale.cdx", "cases/stale.dbf"].map(|name| sample("cdx", name)));
    let [new, json] = ["new.cdx", "tags.json"].map(|name| folder.path().join(name));
    pagespec!("check", old).fails(0, "give --dbf");
    let checked = pagespec!("check", old, "--dbf", table);
    assert!(checked.code == Some(1) && checked.stdout.contains("tag \"NAME\", record 2"), "{checked:?}");

    fs::write(&json, pagespec!("info", old, "--json").success()).unwrap();
    for schema in [&old, &json] {
        pagespec!("build", "cdx", table, "--schema", schema, "-o", new).success();
        assert!(pagespec!("check", new, "--dbf", table).success().contains("no findings"));
        let rows = json_lines(&pagespec!("rows", new, "--dbf", table).success());
        assert_eq!(Vec::from_iter(rows.iter().map(|row| row["value"].clone())), ["ASH", "CEDAR", "ELM"]);
    }
    pagespec!("check", old, "--dbf", old).fails(2, "not a .dbf table");
}

#[test]
fn a_build_from_a_table_refuses_the_tags_that_it_cannot_compute_unless_they_are_left_out() {
    let (folder, [old, table]) =
        (tempfile::tempdir().unwrap(), ["options.cdx", "options.dbf"].map(|name| sample("cdx", name)));
    let new = folder.path().join("new.cdx");
    let refused = pagespec!("build", "cdx", table, "--schema", old, "-o", new);
    ["\"CUSTOM\": it is", "\"PARTIAL\": it is", "--skip-tag"].iter().for_each(|saying| refused.fails(2, saying));
    assert!(!new.exists());
    pagespec!("build", "cdx", table, "--schema", old, "-o", new, "--skip-tag", "custom", "--skip-tag", "PARTIAL")
        .success();
    pagespec!("build", "cdx", table, "--schema", old, "-o", new, "--skip-tag", "NONE").fails(2, "no tag \"NONE\"");
}

#[test]
fn text_in_a_table_without_a_mark_gets_a_note_until_the_code_page_is_given() {
    let path = sample("cdx", "cases/dos_text.cdx");
    ["rows", "info"].iter().for_each(|command| pagespec!(command, path).fails(0, "is a guess"));
    let rows = pagespec!("rows", path, "--code-page", "850");
    assert_eq!(rows.stderr, "");
    assert_eq!(
        Vec::from_iter(json_lines(&rows.success()).iter().map(|row| row["value"].clone())),
        ["NIÑO", "úLTIMO", "ÁRBOL"]
    );
    pagespec!("rows", path, "--code-page", "9").fails(2, "code page 9");
}

#[test]
fn null_is_a_bound_in_a_nullable_tag() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("nullable.cdx");
    fs::write(&path, super::built(super::defined(7, |tag| tag.nullable = true), [Some("null"), None]).unwrap())
        .unwrap();
    let rows = json_lines(&pagespec!("rows", path, "--from", "null", "--to", "null").success());
    assert_eq!(Vec::from_iter(rows.iter().map(|row| row["record"].clone())), [2]);
}

#[test]
fn a_key_must_agree_with_its_value_and_its_type_and_no_message_names_rust() {
    let folder = tempfile::tempdir().unwrap();
    let [schema, entries, output] = ["tags.json", "rows.jsonl", "new.cdx"].map(|name| folder.path().join(name));
    let build = |tag: &str, entry: &str| {
        fs::write(&schema, format!(r#"{{"tags": [{{"name": "ID", "key_expression": "ID", {tag}}}]}}"#)).unwrap();
        fs::write(&entries, format!(r#"{{"tag": "ID", {entry}}}"#)).unwrap();
        pagespec!("build", "cdx", entries, "--schema", schema, "-o", output)
    };
    let numeric = r#""key_length": 8, "key_type": "numeric""#;
    build(numeric, r#""record": 1, "key": "0xc014", "value": 5"#).success();
    build(numeric, r#""record": 1, "key": "0xc018", "value": 5"#).fails(1, "that of 6.0, but the value is 5.0");
    build(numeric, r#""record": 1, "key": "5""#).fails(1, "found \"5\": give that as the value");
    build(numeric, r#""record": -1, "value": 5"#).fails(1, "expected a whole number up to 4294967295, found -1");
    build(r#""key_length": 8, "number": "x""#, "").fails(2, "expected a whole number");
    build(r#""key_length": 8, "collation": "MACHINE.""#, "").fails(2, "found \"MACHINE.\"");
    build(r#""key_length": 241"#, r#""record": 1, "value": "a""#).fails(0, "engines refuse keys of over 240 bytes");
}

#[test]
fn a_national_order_is_kept_if_the_schema_names_it_and_noted_if_not() {
    let (folder, original) = (tempfile::tempdir().unwrap(), sample("cdx", "cases/czech_order.cdx"));
    let [schema, entries, copy] = ["tags.json", "rows.jsonl", "copy.cdx"].map(|name| folder.path().join(name));
    let (info, rows) = (pagespec!("info", original, "--json").success(), pagespec!("rows", original).success());
    fs::write(&entries, &rows).unwrap();
    fs::write(&schema, &info).unwrap();
    for schema in [&schema, &original] {
        pagespec!("build", "cdx", entries, "--schema", schema, "-o", copy).success();
        assert_eq!(pagespec!("rows", copy).success(), rows);
    }
    fs::write(&schema, info.replace("\"national_order\":true,", "")).unwrap();
    pagespec!("build", "cdx", entries, "--schema", schema, "-o", copy).fails(0, "sorted by their bytes");
}

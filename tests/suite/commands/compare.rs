//! `compare`.

use std::fs;
use std::path::Path;

use pagespec::{Likeness, Value};
use tempfile::TempDir;

use crate::support::command::{Outcome, pagespec};

const SQL: &str = "CREATE TABLE t (id INT PRIMARY KEY, price DECIMAL(30,2), weight FLOAT, seen DATETIME(3), \
                   doc JSON, name VARCHAR(9)) CHARSET=utf8mb4";
const ROWS: [&str; 3] = [
    r#"{"id":1,"price":"12345678901234567890.10","weight":20.6,"seen":"2016-03-23 13:52:00","doc":"{\"a\":1,\"b\":[2]}"}"#,
    r#"{"id":2,"name":"007"}"#,
    r#"{"id":3,"name":""}"#,
];

fn compared(file: &Path, rows: &str, options: &[&str]) -> Outcome {
    let path = file.with_file_name("given");
    fs::write(&path, rows).unwrap();
    Outcome::of(
        std::process::Command::new(env!("CARGO_BIN_EXE_pagespec")).arg("compare").args([file, &path]).args(options),
    )
}

#[test]
fn rows_are_compared_by_type_and_each_kind_of_difference_is_named() {
    let folder = TempDir::new().unwrap();
    let [file, schema, rows] = ["t.ibd", "t.sql", "rows"].map(|name| folder.path().join(name));
    fs::write(&schema, SQL).and_then(|()| fs::write(&rows, ROWS.join("\n"))).unwrap();
    pagespec!("build", "innodb", rows, "--schema", schema, "--engine", "mysql", "-o", file).success();

    let [first, second, third] = ROWS;
    let respelled = r#"{"ID":"1","price":12345678901234567890.1,"weight":"2.06e1","seen":"2016-03-23T15:52+02:00","doc":{"b":[2.0],"a":1}}"#;
    assert_eq!(compared(&file, &format!("[{respelled},{second},{third}]"), &[]).success(), "same rows: 3\n");
    compared(&file, &[third, first, second].join("\n"), &["--any-order"]).success();

    for (given, report) in [
        (vec![first, r#"{"id":2,"name":"7"}"#, third], r#"row 2, column name: expected "007", found "7""#),
        (vec![first, second, r#"{"id":3}"#], r#"row 3, column name: expected "", found null"#),
        (vec![first, r#"{"id":9,"name":"007"}"#, third], "row 2, column id: expected 2, found 9"),
        (vec![&first.replace("90.10", "90.11"), second, third], "row 1, column price"),
        (vec![&first.replace("20.6", "20.6001"), second, third], "row 1, column weight"),
        (vec![&first.replace("[2]", "[3]"), second, third], "row 1, column doc"),
        (vec![first, third], "row 2 is missing: [2,"),
        (vec![], "(and 2 more)"),
        (vec![first, second, second, third], "given row 3 is extra: [2,"),
        (vec![first, third, second], "row 3 is out of order: it is given as row 2"),
    ] {
        let outcome = compared(&file, &given.join("\n"), &[]);
        assert!(outcome.code == Some(1) && outcome.stdout.contains(report), "{report}: {outcome:?}");
        assert_eq!(outcome.stdout.lines().count(), 1, "{outcome:?}");
    }
    compared(&file, r#"{"id":1,"nmae":2}"#, &[]).fails(1, "line 1: \"nmae\" is no column");
}

#[test]
fn every_format_agrees_with_its_own_output_and_misses_a_lost_row() {
    for (format, extension) in [("innodb", "ibd"), ("cdx", "cdx"), ("davisbase", "tbl"), ("davisbase", "ndx")] {
        let folder = TempDir::new().unwrap();
        pagespec!("generate", format, "--all-forms", "--count", "8", "--max-rows", "12", "-o", folder.path()).success();
        for file in (0..8).map(|number| folder.path().join(format!("{number}.{extension}"))) {
            let rows = fs::read_to_string(file.with_added_extension("rows.jsonl")).unwrap();
            compared(&file, &rows, &[]).success();
            if let Some((_, rest)) = rows.split_once('\n') {
                compared(&file, &pagespec!("rows", file, "--output", "csv").success(), &[]).success();
                let outcome = compared(&file, rest, &[]);
                assert!(outcome.code == Some(1) && outcome.stdout.contains("is missing"), "{outcome:?}");
            }
        }
    }
}

#[test]
fn a_tag_is_compared_by_its_values_or_its_padded_keys() {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("one.cdx");
    let tags = [pagespec::cdx::TagDefinition::new("NAME", "name", 6)];
    let mut builder = pagespec::cdx::Builder::new(Vec::new(), tags, &Default::default()).unwrap();
    builder.push("NAME", pagespec::cdx::layout::RecordNumber(4), "SPOT").unwrap();
    fs::write(&file, builder.finish().unwrap()).unwrap();

    compared(&file, r#"{"record":4,"key":"SPOT  "}"#, &[]).success();
    assert!(compared(&file, r#"{"record":4,"key":"SPAT"}"#, &[]).stdout.starts_with("tag \"NAME\": row 1, column key"));
    assert_eq!(compared(&file, r#"{"record":4}"#, &[]).code, Some(1));
    assert!(compared(&file, r#"{"tag":"AGE","record":4,"key":"SPOT"}"#, &[]).stdout.contains("no tag of the file"));
    compared(&file, r#"{"record":4,"value":"SPOT"}"#, &[]).fails(2, "give the keys");
}

#[test]
fn only_a_single_float_is_rounded_to_single_precision() {
    let stored = Value::from(20.6_f32);
    assert!(Likeness::Single.is_same(&stored, &20.6.into()) && !Likeness::Plain.is_same(&stored, &20.6.into()));
    assert!(!Likeness::Single.is_same(&f32::INFINITY.into(), &1e300.into()));
    assert!(!Likeness::Plain.is_same(&u64::MAX.into(), &(u64::MAX as f64).into()));
    assert!(!Likeness::Plain.is_same(&Value::Null, &"NULL".into()));
}

//! The rows that `build` takes, in the forms in which people save them.

use std::fs;

use tempfile::TempDir;

use crate::support::command::{Outcome, pagespec};
use crate::support::files::{json_lines, sample};

const TABLE: &str =
    "CREATE TABLE t (id INT PRIMARY KEY, name VARCHAR(40), price DECIMAL(10,3), seen DATETIME) CHARSET=utf8mb4";
const ROWS: &str = r#"{"id":1,"name":"Rover; \"Rex\"","price":"1234.500","seen":"2016-03-23 13:52:00"}
{"id":2,"name":"Größe","price":null,"seen":null}
"#;

/// The outcome of `build`, and what `rows` then prints.
fn build(format: &str, schema: &str, rows: impl AsRef<[u8]>, options: &[&str]) -> (Outcome, String) {
    let folder = TempDir::new().unwrap();
    let [input, sql, output] = ["input", "t.sql", "t.out"].map(|name| folder.path().join(name));
    fs::write(&input, rows).and_then(|()| fs::write(&sql, schema)).unwrap();
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_pagespec"));
    let built = Outcome::of(
        command.args(["build", format]).arg(input).arg("--schema").arg(sql).arg("-o").arg(&output).args(options),
    );
    assert_eq!(output.exists(), built.code == Some(0), "{}", built.stderr);
    (built, pagespec!("rows", output).stdout)
}

#[test]
fn every_form_of_the_same_rows_builds_the_same_table() {
    let csv = "id,name,price,seen\n1,\"Rover; \"\"Rex\"\"\",1234.5,2016-03-23 13:52:00\n2,Größe,,\n";
    let pretty = format!("[\r\n{}\r\n]", ROWS.trim().replace('\n', ",").replace(",\"", ",\r\n  \""));
    let forms: [Vec<u8>; 11] = [
        csv.into(),
        csv.trim_end().replace('\n', "\r").into(),
        format!("\u{feff}{}\u{1a}", csv.replace('\n', "\r\n")).into(),
        format!("\u{feff}{csv}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        csv.chars().map(|latin1| latin1 as u8).collect(),
        "Dogs of 2016;;;\n\nSeen;PRICE; Name ;ID;\n23.03.2016 13:52;1.234,50;\"Rover; \"\"Rex\"\"\";1;\n;;;;\n;;Größe;2;\n".into(),
        "id\tname\tprice\tseen\n1\tRover; \"Rex\"\t1,234.50\t2016-03-23T13:52Z\n\n2\tGröße\tNULL\t\\N\n".into(),
        "id, name, price, seen\n1.0, \"Rover; \"\"Rex\"\"\", 1234.5, 2016-03-23T15:52:00+02:00\n2, Größe, \"\", \"\"".into(),
        format!("[{}]", ROWS.trim().replace('\n', ",")).into(),
        pretty.into(),
        ROWS.replace('\n', "\r").into(),
    ];
    for form in forms {
        let (built, rows) = build("innodb", TABLE, &form, &[]);
        assert_eq!(rows, ROWS, "{}\n{}", String::from_utf8_lossy(&form), built.stderr);
    }
}

#[test]
fn quotes_never_join_rows_or_vanish_in_silence() {
    let names =
        |rows: &str| json_lines(rows).iter().map(|row| row["name"].as_str().unwrap().to_owned()).collect::<Vec<_>>();
    let titles = "id\tname\n1\t\"Heroes\n2\tLow\n3\t12\"\n4\t\"Fame\"\n";
    for rows in [titles.to_owned(), titles.replace('\t', "|"), titles.replace('\n', "\r\n")] {
        build("innodb", TABLE, &rows, &[]).0.fails(1, "line 2: quotes join 3 lines");
        let kept = build("innodb", TABLE, &rows, &["--quotes", "text"]).1;
        assert_eq!(names(&kept), ["\"Heroes", "Low", "12\"", "\"Fame\""]);
    }
    let (built, rows) = build("innodb", TABLE, titles, &["--quotes", "enclose"]);
    assert_eq!(names(&rows), ["Heroes\n2\tLow\n3\t12", "Fame"]);
    assert!(!built.stderr.contains("quotes"), "{}", built.stderr);

    build("innodb", TABLE, titles.replace('\t', ","), &[]).0.fails(0, "line 2: quotes were taken to join 3 lines");
    build("innodb", TABLE, "id\tname\n4\t\"Fame\"\n", &[])
        .0
        .fails(0, "line 2: the quotes around a cell were taken off");
    for spreadsheets in ["id\tname\n1\t\"two\nlines\"\n2\t\"12\"\"\"\n", "\"id\"\t\"name\"\n4\t\"Fame\"\n"] {
        let (built, _) = build("innodb", TABLE, spreadsheets, &[]);
        assert!(built.code == Some(0) && !built.stderr.contains("quotes"), "{}", built.stderr);
    }
}

#[test]
fn what_is_ambiguous_or_malformed_is_refused_with_its_line_and_cause() {
    let cases = [
        ("id,seen\n\n1,03/04/2020\n", "line 3", "03/04/2020 is ambiguous"),
        ("id;price\n1;1.234\n", "line 2: column price", "--decimal-mark"),
        ("id;price\n1;1,234\n2;1,234.5\n", "line 3: column price", "another decimal mark"),
        ("id,name\n1,\"a\nb\"\n2,\"open\n3,x\n", "line 4", "must end with one"),
        ("id,name\n1,\"open\n2,\"x\"\n", "line 2", "must end with one"),
        ("id,price\n1,1,5\n", "line 2", "expected 2 cells as in the header, found 3"),
        ("id,name,price\n1,a\n", "line 2", "expected 3 cells"),
        ("id,colour\n1,red\n", "line 1", "\"colour\" is no column"),
        ("1,Rover\n", "input", "a header that names the columns: id, name"),
        ("[{\"id\":1},\n{\"id\":2}", "line 2", "ends before its array does"),
        ("[[1,\"a\"]]", "line 1", "expected a row as a JSON object"),
    ];
    for (rows, place, cause) in cases {
        let (built, _) = build("innodb", TABLE, rows, &[]);
        [place, cause].iter().for_each(|words| built.fails(1, words));
    }
    for (mark, price) in [("point", "1.234"), ("comma", "1234.000")] {
        assert!(build("innodb", TABLE, "id;price\n1;1.234\n", &["--decimal-mark", mark]).1.contains(price));
    }
}

#[test]
fn the_csv_that_rows_prints_builds_the_same_file_as_its_json_lines() {
    let texts =
        [r#""""#, "null", r#""=1+1""#, r#""'=1+1""#, r#""''-x""#, r#""'a""#, r#"" a\r\n\"b\", ""#, r#""NULL""#, "null"];
    let lines =
        |line: fn(usize, &str) -> String| (1..).zip(texts).map(|(id, text)| line(id, text) + "\n").collect::<String>();
    let folder = TempDir::new().unwrap();
    let [rows, sql, first, second] = ["rows", "t.sql", "t.first", "t.second"].map(|name| folder.path().join(name));
    fs::write(&sql, "CREATE TABLE t (note TEXT)").unwrap();
    let cases = [
        ("innodb", lines(|_, text| format!(r#"{{"note":{text}}}"#))),
        ("davisbase", lines(|id, text| format!(r#"{{"rowid":{},"values":[{text}]}}"#, 2 * id))),
    ];
    for (format, json) in cases {
        fs::write(&rows, &json).unwrap();
        pagespec!("build", format, rows, "--schema", sql, "-o", first).success();
        for option in ["--threads=1", "--verbatim"] {
            fs::write(&rows, pagespec!("rows", first, "--output", "csv", option).success()).unwrap();
            pagespec!("build", format, rows, "--schema", sql, "-o", second, option).success();
            assert_eq!(pagespec!("rows", second).success(), json);
            assert!(fs::read(&first).unwrap() == fs::read(&second).unwrap());
        }
    }

    let index = sample("cdx", "types.cdx");
    fs::write(&sql, pagespec!("info", index, "--json").success()).unwrap();
    for (form, output) in [("jsonl", &first), ("csv", &second)] {
        fs::write(&rows, pagespec!("rows", index, "--output", form).success()).unwrap();
        pagespec!("build", "cdx", rows, "--schema", sql, "-o", output).success();
    }
    assert!(fs::read(first).unwrap() == fs::read(second).unwrap());
}

#[test]
fn rows_that_span_many_buffers_keep_their_cells_and_their_line_numbers() {
    let note = |id: usize| "x\r\n".repeat(if id == 7 { 200_000 } else { id % 50 });
    let csv: String = (1..6000).map(|id| format!("{id},\"{}\"\r\n", note(id))).collect();
    let table = "CREATE TABLE t (id INT PRIMARY KEY, note LONGTEXT)";
    let expected: String = (1..6000).map(|id| format!("{{\"id\":{id},\"note\":{:?}}}\n", note(id))).collect();
    assert!(build("innodb", table, format!("id,note\r\n{csv}"), &[]).1 == expected);
    let last = 2 + csv.matches('\n').count();
    build("innodb", table, format!("id,note\r\n{csv}x,y"), &[]).0.fails(1, &format!("line {last}:"));
}

#[test]
fn davisbase_rows_without_rowids_are_numbered_and_their_keys_must_differ() {
    let table = "CREATE TABLE t (id INT PRIMARY KEY, name TEXT)";
    let (_, rows) = build("davisbase", table, "name,id\nRover,7\nRex,9\n", &[]);
    assert_eq!(rows, "{\"rowid\":1,\"values\":[7,\"Rover\"]}\n{\"rowid\":2,\"values\":[9,\"Rex\"]}\n");
    build("davisbase", table, "name,id\nRover,7\nRex,7\n", &[])
        .0
        .fails(1, "line 3: column id: expected a unique value");
}

#[test]
fn what_is_built_but_doubtful_gets_a_note() {
    let cases = [
        ("", "there are no rows"),
        ("[]", "there are no rows"),
        ("id,name,price,seen\n", "there are no rows"),
        ("id,name\n1,a\n", "the header lacks price, seen"),
        ("{\"id\":1,\"seen\":\"2020-02-30 00:00:00\"}", "line 1, column seen: 2020-02-30 00:00:00 is no day"),
    ];
    cases.iter().for_each(|(rows, note)| build("innodb", TABLE, rows, &[]).0.fails(0, note));
    assert!(!build("innodb", TABLE, "{\"id\":1,\"seen\":\"2020-02-29\"}", &[]).0.stderr.contains("no day"));
}

#[test]
fn a_line_past_the_limit_is_refused_until_the_limit_is_raised() {
    let (table, long) = ("CREATE TABLE t (note LONGTEXT)", "x".repeat(1 << 20));
    for rows in [
        format!("{{}}\n{{\"note\":\"{long}\"}}"),
        format!("[{{}},\n{{\"note\":\"{long}\"}}]"),
        format!("note\n{long}x\n"),
    ] {
        build("innodb", table, &rows, &["--max-line", "1"]).0.fails(1, "line 2: it is longer than the limit of 1 MiB");
        assert!(build("innodb", table, &rows, &["--max-line", "2"]).1.contains(&long));
    }
    if cfg!(unix) {
        let folder = TempDir::new().unwrap();
        pagespec!("assemble", "/dev/zero", "--max-line", "1", "-o", folder.path().join("t")).fails(1, "--max-line");
    }
}

#[test]
fn an_error_speaks_of_json_and_not_of_rust() {
    let table = "CREATE TABLE t (id INT)";
    let (built, _) = build("davisbase", table, r#"{"rowid":"a","values":[1]}"#, &[]);
    built.fails(1, r#"expected a whole number from -2147483648 to 2147483647, found string "a" at character 12"#);
    build("davisbase", table, r#"{"rowid":1,"values":{}}"#, &[]).0.fails(1, "expected an array, found an object");
}

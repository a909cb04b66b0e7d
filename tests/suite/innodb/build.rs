//! Built files, as our own reader and check see them. MariaDB judges them in `mariadb`.

use std::fs;
use std::io::Cursor;

use pagespec::innodb::{Builder, Table};
use pagespec::{ErrorKind, PagedFile, Value};
use tempfile::TempDir;

use super::{build, ids, page_size, sql, table_of};
use crate::support::command::pagespec;
use crate::support::files::real_files;

#[test]
fn a_real_table_rebuilt_from_its_rows_has_the_same_rows_and_no_finding() {
    let folder = TempDir::new().unwrap();
    let (rows, built) = (folder.path().join("rows"), folder.path().join("t.ibd"));
    for file in real_files("innodb", &["sound"]) {
        let (schema, size) =
            (file.path.with_extension("sql"), Table::open(&file.path).unwrap().tablespace().page_size());
        let printed = pagespec!("rows", file.path).success();
        fs::write(&rows, &printed).unwrap();
        pagespec!("build", "innodb", rows, "--schema", schema, "-o", built, "--page-size", size.to_string()).success();
        assert!(pagespec!("rows", built, "--schema", schema).success() == printed, "{:?}", file.path);
        assert!(pagespec!("check", built, "--schema", schema).success().ends_with("no findings\n"), "{:?}", file.path);
    }
}

#[test]
fn a_table_of_many_extents_is_accounted_for_beyond_the_first_descriptor_page() {
    let schema = sql("CREATE TABLE t (id INT PRIMARY KEY, body LONGBLOB)");
    let body = vec![7; 1 << 20];
    let table =
        table_of(build(&schema, &page_size(4096), (0..17).map(|id| vec![id.into(), Value::from(&body[..])])), &schema);
    assert!(table.tablespace().page_count() > 4096);
    assert_eq!(table.tablespace().check().unwrap().findings(), []);
    assert_eq!(ids(table.rows()), (0..17).collect::<Vec<_>>());
}

#[test]
fn a_row_that_does_not_fit_is_named_by_line_and_column_and_leaves_no_file() {
    let folder = TempDir::new().unwrap();
    let [rows, schema, built] = ["rows", "t.sql", "t.ibd"].map(|name| folder.path().join(name));
    let wide: String = (0..40).map(|column| format!(", w{column} VARCHAR(255)")).collect();
    fs::write(&schema, format!("CREATE TABLE t (id TINYINT PRIMARY KEY, name VARCHAR(3), KEY by_name (name){wide})"))
        .unwrap();
    let too_wide: String = (0..40).map(|column| format!(r#","w{column}":"{}""#, "w".repeat(210 + column))).collect();
    for (line, saying) in [
        (r#"{"id":128}"#, "line 3: column `id`: expected an integer from -128 to 127, found 128"),
        (r#"{"id":6,"name":"four"}"#, "line 3: column `name`: expected at most 3 characters, found 4"),
        (r#"{"id":5}"#, "line 3: column `id`: the key is a duplicate"),
        ("{\"id\":4}\n{\"id\":5}", "index `PRIMARY`: the key of row 3 is a duplicate of row 1's: \"5\""),
        (r#"{"name":"x"}"#, "line 3: column `id`: expected a value, found NULL"),
        (r#"{"id":6,"nmae":"x"}"#, "line 3: the table has no stored column `nmae`"),
        (&format!(r#"{{"id":6{too_wide}}}"#), "line 3: column `w39`: the record is too large for its page"),
    ] {
        fs::write(&rows, format!("{{\"id\":5}}\n\n{line}\n")).unwrap();
        let outcome = pagespec!("build", "innodb", rows, "--schema", schema, "-o", built);
        outcome.fails(1, saying);
        assert!(outcome.stderr.contains("only the clustered index is written"));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }
}

#[test]
fn what_the_statement_rules_out_is_refused_though_it_could_be_stored() {
    let builder =
        |rest: &str| Builder::new(Cursor::new(Vec::new()), &sql(&format!("CREATE TABLE t {rest}")), &page_size(4096));
    for (kind, fitting, unfitting) in [
        ("DECIMAL(4,2) UNSIGNED", "1.00", "-1.00"),
        ("DOUBLE ZEROFILL", "0", "-1"),
        ("FLOAT(4,2)", "-99.99", "12345.678"),
    ] {
        let mut builder = builder(&format!("(v {kind})")).unwrap();
        builder.push(&[fitting.into()]).unwrap();
        assert!(builder.push(&[unfitting.into()]).unwrap_err().message().starts_with("column `v`: expected"), "{kind}");
    }
    for option in ["KEY_BLOCK_SIZE=8", "`PAGE_COMPRESSED`='ON'", "ROW_FORMAT=COMPRESSED"] {
        assert_eq!(builder(&format!("(v INT) {option}")).unwrap_err().kind(), ErrorKind::Unsupported);
    }
    assert!(builder("(v INT) KEY_BLOCK_SIZE=0 PAGE_COMPRESSED=0").is_ok());
}

//! What the library tells a program that opens or builds a table, so that it needs nothing of the command's.

use std::fs;
use std::io::Cursor;

use pagespec::innodb::{BuildOptions, BuildWarning, Builder, Engine, OpenOptions, Scan};
use pagespec::{ErrorKind, Missing};
use tempfile::TempDir;

use super::cases::{bytes_of, case};
use super::{ids, sql};
use crate::support::command::pagespec;
use crate::support::files::sample;

#[test]
fn a_named_schema_comes_before_the_one_beside_the_file() {
    let folder = TempDir::new().unwrap();
    let (file, named) = (sample("innodb", "dogs.ibd"), folder.path().join("named.sql"));
    let statement = fs::read_to_string(sample("innodb", "dogs.sql")).unwrap();
    fs::write(&named, statement.replace("`weight`", "`mass`")).unwrap();
    let mut options = OpenOptions::default();
    assert_eq!(options.open(&file).unwrap().schema().columns[2].name, "weight");
    options.schema = Some(named);
    assert_eq!(options.open(&file).unwrap().schema().columns[2].name, "mass");
    options.table = Some("cats".into());
    assert_eq!(options.open(&file).unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn the_library_says_that_an_index_id_is_missing_and_only_the_command_names_the_flag() {
    let (folder, statement) = (TempDir::new().unwrap(), case("general_tablespace_57.sql"));
    let file = folder.path().join("t.ibd");
    fs::write(&file, bytes_of("general_tablespace_57")).unwrap();
    let mut options = OpenOptions::default();
    options.schema = Some(statement.clone());
    let error = options.open(&file).unwrap_err();
    assert_eq!((error.missing(), error.message().contains("--")), (Some(Missing::IndexId), false));
    pagespec!("rows", file, "--schema", statement).fails(2, "--index-id");
    pagespec!("rows", file, "--scan", "--schema", statement).fails(2, "--index-id");
    assert!(pagespec!("check", file, "--schema", statement).stderr.contains("--index-id"));

    options.index_id = Some(41);
    assert_eq!(ids(options.open(&file).unwrap().rows()), [7]);
    let scan = Scan::open(&file).unwrap();
    let schema = options.schema_in_scan(&scan, &file).unwrap();
    let index = scan.choose(options.candidates(&scan), &schema).unwrap();
    assert_eq!(ids(scan.table_in(index, schema).unwrap().rows()), [7]);
}

#[test]
fn a_builder_warns_of_what_would_crash_or_surprise_the_importing_server() {
    let schema =
        sql("CREATE TABLE t (id int AUTO_INCREMENT PRIMARY KEY, a text, FULLTEXT KEY words (a)) AUTO_INCREMENT=9");
    let warnings = |options| Builder::new(Cursor::new(Vec::new()), &schema, &options).unwrap().warnings().to_vec();
    assert_eq!(
        warnings(BuildOptions::default()),
        [BuildWarning::NoEngine, BuildWarning::OnlyClustered(vec!["words".into()])]
    );
    let for_mysql = warnings(BuildOptions::for_engine(Engine::MySql));
    let [
        BuildWarning::LeftOut(index),
        BuildWarning::AutoIncrementLost(9),
        BuildWarning::OtherTable { reason, statement, .. },
    ] = &for_mysql[..]
    else {
        panic!("{for_mysql:?}")
    };
    assert_eq!(
        (index.name.as_str(), reason.contains("MySQL aborts"), statement.contains("words")),
        ("words", true, false)
    );

    let plain = sql("CREATE TABLE t (id int PRIMARY KEY)");
    let builder = Builder::new(Cursor::new(Vec::new()), &plain, &BuildOptions::for_engine(Engine::MariaDb)).unwrap();
    assert_eq!(builder.warnings(), []);
}

#[test]
fn february_30_is_an_impossible_date_but_a_zero_date_is_not() {
    let schema = sql("CREATE TABLE t (id int PRIMARY KEY, v int AS (id) VIRTUAL, a char(10), b date)");
    let builder = Builder::new(Cursor::new(Vec::new()), &schema, &BuildOptions::default()).unwrap();
    let found = |day: &str| builder.encoder().impossible_date(&[1.into(), "2023-02-30".into(), day.into()]);
    assert_eq!(["2023-02-30", "2024-02-29", "0000-00-00"].map(found), [Some(2), None, None]);
}

//! The whole `CREATE TABLE`, from a `.frm` and from MySQL 8's dictionary.

use std::fs;
use std::path::PathBuf;

use pagespec::innodb::layout::frm::Expressions;
use pagespec::innodb::{FrmFile, Schema, Table, TableDefinition};
use tempfile::TempDir;

use super::frm::file;
use super::sql;
use crate::support::command::pagespec;
use crate::support::files::{gunzip, sample};

fn dictionary(name: &str) -> PathBuf {
    sample("innodb", "dictionary").join(name)
}

#[test]
fn the_printed_statement_serves_as_a_schema() {
    let stored =
        |schema: Schema| schema.stored_columns().map(|own| (own.name.clone(), own.kind.clone())).collect::<Vec<_>>();
    for path in [file("mysql.frm"), file("mariadb.frm"), dictionary("orders.json"), dictionary("parts.json")] {
        assert_eq!(stored(sql(&pagespec!("schema", path).success())), stored(Schema::open(&path, None).unwrap()));
    }
}

#[test]
fn the_output_of_ibd2sdi_is_a_schema_however_it_was_saved() {
    let (folder, text) = (TempDir::new().unwrap(), fs::read_to_string(dictionary("orders.json")).unwrap());
    let saved = folder.path().join("ORDERS.TXT");
    fs::write(&saved, format!("\u{feff}\r\n{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>())
        .unwrap();
    let schema = Schema::open(&saved, None).unwrap();
    assert_eq!((schema.name.as_str(), schema.auto_increment), ("orders", Some(50)));
    assert_eq!(schema.columns[2].collation.unwrap().name(), "latin1_swedish_ci");
    assert!(schema.columns[4].generated && !schema.columns[5].generated);

    let error = Schema::from_sdi_json(&text[..text.len() / 2], None).unwrap_err();
    assert!(error.message().starts_with("not the output of ibd2sdi: EOF"), "{error}");
    assert!(Schema::from_sdi_json(r#"["ibd2sdi"]"#, None).unwrap_err().message().contains("no table"));
}

#[test]
fn the_tables_of_a_full_text_index_have_a_nullable_key_that_the_dictionary_notes_aside() {
    let table = Table::open(dictionary("fulltext_index.ibd")).unwrap();
    let words: Vec<_> = table.rows().map(|row| row.unwrap().get("word").unwrap().to_string()).collect();
    assert_eq!(words, ["hello", "world"]);
}

#[test]
fn an_expression_cannot_reach_beyond_its_place_in_the_statement() {
    let with = |expression: &str| {
        let mut frm = FrmFile::open(file("mysql.frm")).unwrap().frm().unwrap().clone();
        let Expressions::MySql(generations) = &mut frm.form.expressions else { unreachable!() };
        generations[0].text = expression.into();
        TableDefinition::from_frm(&frm, "t")
    };
    assert!(with(r"concat(';)', `#(`, '\'-- ') - -1").is_ok());
    assert!(with("KEY /*!50611 ALGORITHM = 2 */ (id)").is_ok());
    for expression in ["1); SELECT (1", "1), more INT AS (2", "'open", r"'open\'", "1 -- ", "1 /*", "1 #", r"1 \g"] {
        assert!(with(expression).unwrap_err().message().contains("whole in itself"), "{expression}");
    }
}

#[test]
fn mariadb_keeps_the_last_auto_increment_number_on_the_root_page() {
    assert!(fs::read_to_string(file("unique.show.txt")).unwrap().contains(" AUTO_INCREMENT=10 "));
    assert_eq!(TableDefinition::open(file("unique.frm"), None).unwrap().auto_increment, Some(10));
}

#[test]
fn a_frm_in_its_data_directory_gets_its_foreign_keys_from_ibdata1() {
    let constraints =
        |text: &str| text.lines().filter(|line| line.contains("CONSTRAINT")).collect::<Vec<_>>().join("\n");
    let folder = TempDir::new().unwrap();
    let (frm, system) = (folder.path().join("shop/child.frm"), folder.path().join("ibdata1"));
    fs::create_dir(folder.path().join("shop")).unwrap();
    fs::copy(file("child.frm"), &frm).unwrap();
    assert!(pagespec!("schema", frm).stderr.contains("foreign keys are missing"));

    fs::write(&system, gunzip(file("ibdata1.gz"))).unwrap();
    let outcome = pagespec!("schema", frm);
    assert_eq!(outcome.stderr, "");
    assert_eq!(constraints(&outcome.success()), constraints(&fs::read_to_string(file("child.show.txt")).unwrap()));
}

#[test]
fn a_file_with_no_definition_says_where_one_would_be() {
    pagespec!("schema", sample("innodb", "dogs.ibd")).fails(2, "there is no dogs.frm");
}

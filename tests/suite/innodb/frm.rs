//! The `.frm` file, and MariaDB's own types and system versioning, which its samples have.

use std::fs;
use std::io::Cursor;
use std::path::PathBuf;

use pagespec::binrw::BinRead;
use pagespec::innodb::layout::frm::*;
use pagespec::innodb::{ColumnType, FrmFile, Schema, Table, TableDefinition, Tablespace};
use pagespec::{Describe, ErrorKind, PageModel, PagedFile, mutate};
use serde_json::json;
use tempfile::TempDir;

use super::sql;
use crate::support::command::pagespec;
use crate::support::files::{json_lines, read_json_lines, sample};
use crate::support::property::{assert_round_trips, for_seeds, seeds, to_bytes};

const TABLES: [&str; 5] = ["mysql", "mariadb", "hash", "point", "unique"];

pub(super) fn file(name: &str) -> PathBuf {
    sample("innodb/frm", name)
}

fn tablespace_of(table: &str) -> PathBuf {
    file(&format!("{table}{}.ibd", if table == "mysql" { "#P#p0" } else { "" }))
}

fn frm(table: &str) -> Frm {
    FrmFile::open(file(&format!("{table}.frm"))).unwrap().frm().unwrap().clone()
}

fn shown(table: &str) -> PathBuf {
    file(&format!("{table}.show.txt"))
}

#[test]
fn a_table_gives_the_server_s_rows_by_the_frm_beside_it_and_by_the_server_s_statement() {
    for table in TABLES {
        let (ibd, expected) = (tablespace_of(table), read_json_lines(file(&format!("{table}.rows.jsonl"))));
        assert_eq!(json_lines(&pagespec!("rows", ibd).success()), expected, "{table}");
        for schema in [shown(table), file(&format!("{table}.frm"))] {
            assert_eq!(json_lines(&pagespec!("rows", ibd, "--schema", schema).success()), expected, "{table}");
            assert!(pagespec!("check", ibd, "--schema", schema).success().contains("no findings"));
        }
    }
}

#[test]
fn a_frm_and_the_server_s_statement_agree_on_every_column_and_key() {
    let outline = |schema: Schema| {
        let columns =
            schema.columns.into_iter().map(|own| (own.name, own.kind, own.nullable, own.storage, own.generated));
        (columns.collect::<Vec<_>>(), schema.indexes)
    };
    for table in ["mysql", "mariadb", "point", "unique"] {
        let stated = sql(&fs::read_to_string(shown(table)).unwrap());
        assert_eq!(outline(Schema::from_frm(&frm(table), table).unwrap()), outline(stated));
    }
}

#[test]
fn a_frm_comes_back_byte_for_byte_through_its_declaration_and_through_a_dump() {
    let folder = TempDir::new().unwrap();
    let (dump, copy) = (folder.path().join("dump"), folder.path().join("copy.frm"));
    for table in TABLES {
        let path = file(&format!("{table}.frm"));
        let bytes = fs::read(&path).unwrap();
        assert_eq!(to_bytes(&Frm::read(&mut Cursor::new(&bytes)).unwrap()), bytes);
        assert!(pagespec!("roundtrip", path).success().contains("opaque bytes 0"));
        assert!(pagespec!("check", path).success().contains("no findings"));
        fs::write(&dump, pagespec!("dump", path).success()).unwrap();
        pagespec!("assemble", dump, "-o", copy).success();
        assert_eq!(fs::read(&copy).unwrap(), bytes);
    }
}

#[test]
fn an_edit_that_would_move_a_part_from_where_the_header_puts_it_is_an_error() {
    let mut frm = frm("mysql");
    frm.keys.names.names[1] = "a_longer_name".into();
    assert!(frm.explain().unwrap_err().message().contains("as the header says"));
}

#[test]
fn the_frm_of_a_view_or_of_another_engine_is_refused_by_name() {
    for (name, saying) in [("view.frm", "a view's"), ("myisam.frm", "in MyISAM, not in InnoDB")] {
        pagespec!("info", file(name)).fails(2, saying);
        pagespec!("rows", tablespace_of("hash"), "--schema", file(name)).fails(2, saying);
    }
}

#[test]
fn a_type_of_mysql_4_is_refused_by_name() {
    let mut old = frm("mysql");
    old.form.fields[4].field_type = FieldType::DECIMAL;
    for error in [Schema::from_frm(&old, "t"), Schema::from_sql("CREATE TABLE t (paid decimal(8,2)/*old*/)", None)] {
        let error = error.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(error.message().starts_with("column `paid`") && error.message().contains("MySQL 4"), "{error}");
    }
}

#[test]
fn info_tells_the_server_and_the_columns_of_a_frm() {
    let facts = json_lines(&pagespec!("info", file("mariadb.frm"), "--json").success()).remove(0);
    assert_eq!((&facts["format"], &facts["engine"]), (&json!("frm"), &json!("MariaDB 11.8.9")));
    assert_eq!((&facts["columns"][0]["type"], &facts["indexes"][1]["name"]), (&json!("uuid"), &json!("down")));
}

#[test]
fn check_names_the_rule_that_a_damaged_frm_breaks() {
    let broken = |damage: fn(&mut Frm), cut: usize| {
        let mut frm = frm("mariadb");
        damage(&mut frm);
        let bytes = to_bytes(&frm);
        let report = FrmFile::new(&bytes[..bytes.len() - cut]).unwrap().check().unwrap();
        report.findings().iter().map(|finding| finding.rule.name).collect::<Vec<_>>()
    };
    assert_eq!(broken(|_| {}, 1), ["frm.structure"]);
    assert_eq!(broken(|frm| frm.header.length += 1, 0), ["frm.file-size"]);
    assert_eq!(broken(|frm| frm.form.nullable_count += 1, 0), ["frm.counts"]);
    assert_eq!(broken(|frm| frm.keys.keys[0].parts[0].field.set_number(99), 0), ["frm.definition"]);
}

#[test]
fn a_mutated_frm_round_trips_and_gives_a_schema_or_an_error() {
    for table in ["mysql", "mariadb"] {
        let original = FrmFile::open(file(&format!("{table}.frm"))).unwrap();
        let mut schemas = 0;
        for seed in seeds(150) {
            let Ok(mutant) = FrmFile::new(mutate(&original, seed).unwrap().bytes) else { continue };
            assert!(mutant.roundtrip(..).unwrap().is_identical(), "seed {seed}");
            let schema = mutant.frm().and_then(|frm| Schema::from_frm(frm, table));
            let is_damaged = schema.as_ref().is_err_and(|error| error.kind() == ErrorKind::Damaged);
            assert!(!is_damaged || mutant.check().unwrap().has_errors(), "seed {seed}");
            let _ = mutant.frm().and_then(|frm| TableDefinition::from_frm(frm, table));
            schemas += usize::from(schema.is_ok());
        }
        assert!(schemas > 0);
    }
}

#[test]
fn every_structure_round_trips() {
    assert_round_trips!(Frm, Header, Keys, Key, Field, Names, Segment, StorageSection, Expression, Generation);
    for_seeds(seeds(20), 4096, |u| {
        let page: FrmPage = u.arbitrary().unwrap();
        assert_eq!(FrmPage::parse(&page.to_bytes().unwrap()), page);
    });
}

#[test]
fn the_history_of_a_system_versioned_table_has_every_version_with_its_period() {
    let rows = json_lines(&pagespec!("rows", file("mariadb.ibd"), "--history").success());
    let versions: Vec<_> = rows.iter().map(|row| json!([row["n"], row["row_start"], row["row_end"]])).collect();
    let [first, second, open] =
        ["2020-09-13 12:26:40.000000", "2023-11-14 22:13:20.000000", "2106-02-07 06:28:15.999999"];
    assert_eq!(json!(versions), json!([[3, first, second], [3, first, second], [8, second, open], [3, first, open]]));
    pagespec!("rows", file("hash.ibd"), "--history").fails(2, "not system-versioned");
}

#[test]
fn only_the_server_s_version_tells_that_a_uuid_is_of_the_older_type() {
    let kind = |server_version| {
        let mut frm = frm("mariadb");
        frm.header.server_version = server_version;
        Schema::from_frm(&frm, "t").unwrap().columns.remove(0).kind
    };
    let (old, new) = (ColumnType::OldUuid, ColumnType::Uuid);
    assert_eq!([101104, 101105, 110101, 110102].map(kind), [old.clone(), new.clone(), old.clone(), new]);

    let (plain, marked) = (sql("CREATE TABLE t (id UUID)"), sql(&format!("CREATE TABLE t (id {old})")));
    assert_eq!((plain.assumes_uuid_order(), marked.assumes_uuid_order(), &marked.columns[0].kind), (true, false, &old));
    assert!(pagespec!("rows", file("mariadb.ibd"), "--schema", shown("mariadb")).stderr.contains(".frm would tell"));
}

#[test]
fn a_row_with_a_byte_that_its_character_set_lacks_comes_out_with_a_note_and_keeps_that_byte() {
    let outcome = pagespec!("rows", file("mariadb.ibd"));
    assert!(outcome.stderr.contains("column `tag`") && outcome.stderr.starts_with("note"), "{}", outcome.stderr);
    assert!(outcome.success().contains(r#""tag":"?""#));

    let schema = Schema::from_frm(&frm("mariadb"), "t").unwrap();
    let table = Table::new(Tablespace::open(file("mariadb.ibd")).unwrap(), schema).unwrap();
    let row = table.rows().next().unwrap().unwrap();
    assert_eq!(row.value(4).unwrap_err().kind(), ErrorKind::Damaged);
    assert_eq!((row.value_lossy(4).unwrap(), row.stored(4).unwrap()), ("?".into(), Some(&b"\0\xe9"[..])));
}

#[test]
fn a_table_that_matches_nothing_is_an_error() {
    let saying = "no table \"other\" in the schema, only hash";
    pagespec!("rows", file("hash.ibd"), "--table", "other").fails(2, saying);
    pagespec!("rows", file("hash.ibd"), "--schema", shown("hash"), "--table", "other").fails(2, saying);
    pagespec!("rows", file("hash.ibd"), "--schema", shown("hash"), "--table", "shop.HASH").success();
}

#[test]
fn a_frm_may_be_longer_than_any_page() {
    let mut frm = frm("mariadb");
    frm.before_form = vec![7; 65_000].into();
    frm.form_offset += 65_000;
    let file = FrmFile::new(to_bytes(&frm)).unwrap();
    assert_eq!(file.frm().unwrap(), &frm);
    assert!(file.roundtrip(..).unwrap().is_identical());
}

#[test]
fn percona_s_compressed_columns_are_refused_by_name() {
    let mut percona = frm("mysql");
    percona.extra.as_mut().unwrap().storage.as_mut().unwrap().columns[1] = 3 << 3;
    let json = fs::read_to_string(sample("innodb", "dictionary/parts.json")).unwrap();
    let json = json.replace("interval_count=0;", "column_format=3;interval_count=0;");
    for refused in [Schema::from_frm(&percona, "t"), Schema::from_sdi_json(&json, None)] {
        assert!(refused.unwrap_err().message().contains("Percona"));
    }
}

#[test]
fn a_frm_of_mysql_keeps_its_form_when_mariadb_stamps_its_own_version_into_it() {
    let mut stamped = frm("point");
    stamped.header.server_version = 101119;
    let file = FrmFile::new(to_bytes(&stamped)).unwrap();
    assert_eq!(file.check().unwrap().findings(), []);
    assert_eq!(Schema::from_frm(file.frm().unwrap(), "t").unwrap(), Schema::from_frm(&frm("point"), "t").unwrap());
}

#[test]
fn mariadb_5_5_numbered_its_croatian_collations_as_mysql_now_numbers_others() {
    let collation = |server_version| {
        let mut frm = frm("mysql");
        frm.form.fields[9].field_type = FieldType::BLOB;
        (frm.header.server_version, frm.form.fields[1].collation_low) = (server_version, 214);
        Schema::from_frm(&frm, "t").unwrap().columns[1].collation.unwrap().name()
    };
    assert_eq!([50568, 50720].map(collation), ["utf32_croatian_ci", "utf8mb3_unicode_520_ci"]);
}

//! Text keys are in the order of their collation.

use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::Cursor;

use pagespec::arbitrary::Unstructured;
use pagespec::innodb::Engine::{MariaDb, MySql};
use pagespec::innodb::{BuildOptions, BuildWarning, Builder, Collation, Collator, ColumnType, Engine, Schema, Table};
use pagespec::{ErrorKind, PagedFile, Result, Value};

use super::server::Server;
use super::weights::{hex, known_collations};
use super::{Built, page_size, sql, table_of};
use crate::support::property::{for_seeds, seeds};

/// Cases, accents, marks, controls, ignorables, expansions, the parts of contractions, and implicit weights.
const LETTERS: &str = "aAbBzZlLsS09_-   \t\0èÉßæÄÖüñłŁ·йИияΩω\u{301}\u{306}\u{ad}\u{a0}\u{3000}เกา\u{cc6}\u{cc2}\u{cd5}\
                       \u{fb2}\u{f71}\u{f80}東京ｱア한\u{1112}\u{1161}ﬃ㍿\u{fdfa}\u{fffd}😀😁\u{20000}\u{2f800}\u{17000}";

type Row = Vec<Value<'static>>;

fn collator(name: &str, engine: Engine) -> Collator {
    Collator::new(name.parse().unwrap(), engine).unwrap()
}

#[test]
fn texts_compare_as_in_the_servers() {
    let cases: [(&str, Engine, &str, Ordering, &str); 18] = [
        ("utf8mb4_general_ci", MariaDb, "Zoe", Equal, "zoë"),
        ("utf8mb4_general_ci", MariaDb, "ß", Equal, "s"),
        ("utf8mb4_general_ci", MariaDb, "😀", Equal, "😁"),
        ("utf8mb4_general_ci", MariaDb, "a\t", Less, "a"),
        ("utf8mb4_general_ci", MariaDb, "a  ", Equal, "A"),
        ("utf8mb4_general_nopad_ci", MariaDb, "a\t", Greater, "a"),
        ("utf8mb3_unicode_ci", MariaDb, "ß", Equal, "ss"),
        ("utf8mb4_unicode_ci", MariaDb, "_", Less, "0"),
        ("utf8mb4_unicode_520_ci", MariaDb, "😀", Less, "😁"),
        ("utf8mb4_uca1400_ai_ci", MariaDb, "xи\u{306}", Equal, "xй"),
        ("utf8mb4_uca1400_ai_ci", MariaDb, "xи\u{306}a", Greater, "xи\u{301}b"),
        ("utf8mb4_uca1400_ai_ci", MariaDb, "l·l", Equal, "ll"),
        ("utf8mb4_0900_ai_ci", MariaDb, "l·l", Equal, "ll"),
        ("utf8mb4_0900_ai_ci", MySql, "l·l", Less, "ll"),
        ("utf8mb4_0900_ai_ci", MySql, "한", Equal, "\u{1112}\u{1161}\u{11ab}"),
        ("utf8mb4_0900_ai_ci", MySql, "a ", Greater, "a"),
        ("latin1_swedish_ci", MySql, "ä", Greater, "z"),
        ("latin1_german2_ci", MySql, "Müller", Equal, "MUELLER"),
    ];
    for (name, engine, left, order, right) in cases {
        let [left, right] = [left, right].map(|text| stored(name.parse().unwrap(), text).unwrap());
        assert_eq!(collator(name, engine).compare(&left, &right), Some(order), "{name}: {left:?} and {right:?}");
        assert_eq!(collator(name, engine).compare(&right, &left), Some(order.reverse()));
    }
    assert_eq!(
        collator("utf8mb4_0900_ai_ci", MySql).weight_string("a東".as_bytes()).unwrap(),
        b"\x1c\x47\xfb\x40\xe7\x71"
    );
    assert_eq!(collator("utf8mb4_general_ci", MySql).compare(b"a\xff", b"ab"), None);
}

#[test]
fn another_collation_is_refused_by_name() {
    for name in ["utf8mb4_0900_as_cs", "utf8mb4_swedish_ci", "latin2_czech_cs", "tis620_thai_ci", "gbk_chinese_ci"] {
        let error = Collator::new(name.parse().unwrap(), MySql).unwrap_err();
        assert!(error.kind() == ErrorKind::Unsupported && error.message().contains(name), "{error}");
    }
}

fn stored(collation: Collation, text: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    ColumnType::VarChar(100, collation.charset()).encode(&text.into(), &mut bytes).map(|()| bytes)
}

fn statement(collation: Collation) -> String {
    let charset = collation.charset();
    format!(
        "CREATE TABLE t (k VARCHAR(12) PRIMARY KEY, c CHAR(4), v VARCHAR(12), KEY (c), KEY (v(3) DESC, c)) \
         CHARSET {charset} COLLATE {collation} ROW_FORMAT=DYNAMIC;"
    )
}

/// Rows for [`statement`], some of whose keys are equal. Each draws on few letters, so that contractions come up.
fn random_rows(collation: Collation, count: usize, u: &mut Unstructured<'_>) -> Vec<[String; 3]> {
    let bytes = ColumnType::VarChar(1, collation.charset());
    let others = (128..=255).filter_map(|byte| bytes.decode(&[byte]).ok()?.as_str()?.chars().next());
    let letters = LETTERS.chars().chain(others).filter(|letter| stored(collation, &letter.to_string()).is_ok());
    let letters: Vec<char> = letters.collect();
    let mut word = |most: usize| {
        let near = &letters[u.choose_index(letters.len()).unwrap()..];
        let mut letter = |_| {
            let from = if u.ratio(2, 3).unwrap() { &near[..near.len().min(3)] } else { &letters };
            *u.choose(from).unwrap()
        };
        let word: Vec<char> = (0..most).map(&mut letter).collect();
        String::from_iter(&word[..u.int_in_range(0..=most).unwrap()])
    };
    (0..count).map(|_| [word(12), word(4), word(12)]).collect()
}

fn build_in_any_order(schema: &Schema, options: &BuildOptions, rows: &[Row]) -> Result<Built> {
    let mut builder = Builder::new(Cursor::new(Vec::new()), schema, options)?.in_any_order();
    rows.iter().try_for_each(|row| builder.push(row))?;
    let (schema, export_file) = (builder.schema().clone(), builder.export_file());
    Ok(Built { bytes: builder.finish()?.into_inner(), schema, export_file })
}

/// The first `kept` stay in order, so that the builder has pages to read back.
fn shuffled(rows: &[Row], kept: usize) -> Vec<Row> {
    let mut rows = rows.to_vec();
    rows[kept..].sort_by_cached_key(|row| BuildHasherDefault::<DefaultHasher>::new().hash_one(row[0].to_string()));
    rows.rotate_left(kept / 2);
    rows
}

fn all_rows<S: pagespec::Source>(table: &Table<S>) -> Vec<Row> {
    let owned = |row: Vec<Value<'_>>| row.into_iter().map(Value::into_owned).collect();
    table.rows().map(|row| owned(row.unwrap().to_vec().unwrap())).collect()
}

#[track_caller]
fn assert_sound_and_searchable<S: pagespec::Source>(table: &Table<S>, rows: &[Row]) {
    assert_eq!(table.tablespace().check().unwrap().findings(), []);
    assert_eq!(table.indexes().count(), table.schema().indexes.len());
    for row in rows.iter().step_by(rows.len() / 20) {
        assert_eq!(table.get(&row[..1]).unwrap().expect("the row is not found").to_vec().unwrap(), *row);
    }
}

/// A builder sorts by sort keys and a reader compares, so each is the other's judge.
#[test]
fn rows_built_in_any_order_are_read_in_the_order_of_the_collator() {
    for (name, engine) in [
        ("utf8mb4_0900_ai_ci", MySql),
        ("utf8mb4_uca1400_ai_ci", MariaDb),
        ("utf8mb4_general_nopad_ci", MariaDb),
        ("latin1_german2_ci", MariaDb),
        ("utf16_bin", MySql),
    ] {
        for_seeds(seeds(1), 50_000, |u| {
            let (collation, collator) = (name.parse().unwrap(), collator(name, engine));
            let keyed = |row: [String; 3]| (stored(collation, &row[0]).unwrap(), row);
            let mut rows: Vec<_> = random_rows(collation, 500, u).into_iter().map(keyed).collect();
            rows.sort_by(|(left, _), (right, _)| collator.compare(left, right).unwrap());
            rows.dedup_by(|(left, _), (right, _)| collator.compare(left, right) == Some(Equal));
            let values =
                |(_, [k, c, v]): (_, [String; 3])| vec![k.into(), c.trim_end_matches(' ').to_owned().into(), v.into()];
            let rows: Vec<Row> = rows.into_iter().map(values).collect();

            let mut options = BuildOptions::for_engine(engine);
            options.page_size = 4096;
            let built = build_in_any_order(&sql(&statement(collation)), &options, &shuffled(&rows, 300)).unwrap();
            let table = table_of(built.bytes, &built.schema);
            assert_eq!(all_rows(&table), rows, "{name}");
            assert_eq!(built.schema.indexes.len(), 3);
            assert_sound_and_searchable(&table, &rows);
        });
    }
}

/// Long keys make a deep tree. The late rows have short ones, which leave its upper levels with less to hold.
#[test]
fn a_late_row_reuses_every_page_of_a_deep_tree_and_keeps_off_page_values() {
    for format in ["DYNAMIC", "REDUNDANT"] {
        let schema = sql(&format!("CREATE TABLE t (id VARBINARY(700) PRIMARY KEY, v LONGBLOB) ROW_FORMAT={format}"));
        let row = |number: u8, key_length: usize| -> Row {
            vec![
                vec![number; key_length].into(),
                vec![number; if number.is_multiple_of(50) { 9000 } else { 900 }].into(),
            ]
        };
        let mut rows: Vec<Row> = (0..150).map(|number| row(number, 700)).collect();
        rows.extend((0..150).step_by(2).map(|number| row(number, 1)));
        let table = table_of(build_in_any_order(&schema, &page_size(4096), &rows).unwrap().bytes, &schema);
        rows.sort_by_key(|row| row[0].as_bytes().unwrap().to_vec());
        assert!(all_rows(&table) == rows && table.clustered().depth().unwrap() > 3);
        assert_sound_and_searchable(&table, &rows);
    }
}

#[test]
fn keys_that_are_equal_in_their_collation_are_duplicates() {
    let schema = sql("CREATE TABLE t (k VARCHAR(9) PRIMARY KEY, u CHAR(9) UNIQUE) COLLATE utf8mb4_general_ci");
    let build = |rows: &[(&'static str, Option<&'static str>)]| {
        let rows: Vec<Row> = rows.iter().map(|&(k, u)| vec![k.into(), u.map_or(Value::Null, Value::from)]).collect();
        build_in_any_order(&schema, &BuildOptions::for_engine(MariaDb), &rows).err().map(|error| error.to_string())
    };
    assert_eq!(build(&[("b", None), ("a", None)]), None);
    assert_eq!(build(&[("Zoe", None), ("zoë", None)]).unwrap(), "column `k`: the key is a duplicate of the last row's");
    assert_eq!(
        build(&[("Zoe", None), ("a", None), ("zoë ", None)]).unwrap(),
        "index `PRIMARY`: the key of row 3 is a duplicate of row 1's: \"zoë \""
    );
    assert_eq!(
        build(&[("a", Some("x")), ("b", None), ("c", Some("X"))]).unwrap(),
        "index `u`: the key of row 3 is a duplicate of row 1's: \"X\""
    );
}

/// The file is built in byte order, and read as if it were in a collation that ignores case.
#[test]
fn check_finds_text_out_of_order_and_a_unique_key_that_is_there_twice() {
    let findings = |index: &str, keys: &[String]| {
        let schema = |collation| {
            sql(&format!("CREATE TABLE t (id INT PRIMARY KEY, k VARCHAR(900), {index} (k)) COLLATE {collation}"))
        };
        let rows: Vec<Row> = (0..).zip(keys).map(|(id, key): (i64, _)| vec![id.into(), key.clone().into()]).collect();
        let mut options = BuildOptions::for_engine(MariaDb);
        options.page_size = 4096;
        let built = build_in_any_order(&schema("latin1_bin"), &options, &rows).unwrap();
        let report = table_of(built.bytes, &schema("latin1_swedish_ci")).tablespace().check().unwrap();
        report.findings().iter().map(|finding| finding.rule.name).collect::<Vec<_>>()
    };
    assert_eq!(findings("KEY", &["a".into(), "B".into()]), ["innodb.key-order"]);
    // Four such keys fill a leaf, so one pair lies on two.
    for twice in 0..6 {
        let mut keys: Vec<String> = (0..6).map(|number| format!("{number}{}", "X".repeat(890))).collect();
        keys.push(keys[twice].to_lowercase());
        assert_eq!(findings("KEY", &keys), [""; 0]);
        assert_eq!(findings("UNIQUE", &keys), ["innodb.key-order"], "{twice}");
    }
}

#[test]
fn a_bound_is_compared_by_the_collation_and_refused_without_one() {
    let schema = |collate| sql(&format!("CREATE TABLE t (k CHAR(9) PRIMARY KEY) CHARSET utf8mb4 {collate}"));
    let rows = ["zoë", "Émile", "anna", "Fritz"].map(|name| vec![name.into()]);
    let built = build_in_any_order(&schema("COLLATE utf8mb4_unicode_ci"), &page_size(4096), &rows).unwrap();
    let table = table_of(built.bytes.clone(), &built.schema);
    let found =
        table.range([Value::from("e")]..=[Value::from("ZOE")]).unwrap().map(|row| row.unwrap().to_vec().unwrap());
    assert!(found.eq([1, 3, 0].map(|position| rows[position].clone())));
    let error = table_of(built.bytes, &schema("")).get(&["anna".into()]).map(|_| ()).unwrap_err();
    assert_eq!(error.to_string(), "column `k`: a key cannot be looked up: the schema names no known collation");
}

/// Splitting pages leaves copies of the rows behind, which still have the old case.
#[test]
#[ignore = "needs MySQL"]
fn a_row_whose_key_only_changed_its_case_is_not_deleted() {
    let (server, folder) = (Server::of(MySql, ""), tempfile::tempdir().unwrap());
    let rows: Vec<_> = (0..1000).map(|number| format!("('User{number}', REPEAT('x', 100))")).collect();
    server.sql(&format!(
        "CREATE TABLE t (id VARCHAR(40) PRIMARY KEY, v VARCHAR(200)); INSERT INTO t VALUES {}; \
         UPDATE t SET id = LOWER(id); DELETE FROM t WHERE id = 'user7'",
        rows.join(",")
    ));
    server.export("t", &folder.path().join("t.ibd"));
    let table = Table::open(folder.path().join("t.ibd")).unwrap();
    let deleted = table.clustered().deleted().rows().map(|row| row.unwrap().get("id").unwrap().to_string());
    assert_eq!(deleted.collect::<Vec<_>>(), ["user7"]);
}

#[test]
fn a_builder_warns_where_it_trusts_the_order() {
    for (column, engine, reason) in [
        ("VARCHAR(9) COLLATE utf8mb4_0900_as_cs", MySql, Some("utf8mb4_0900_as_cs")),
        ("CHAR(9) COLLATE utf8mb4_0900_ai_ci", MariaDb, Some("a CHAR in MariaDB's utf8mb4_0900_ai_ci")),
        ("VARCHAR(9) CHARSET utf8mb4", MariaDb, Some("names no known collation")),
        ("VARCHAR(9) CHARSET utf8mb4", MySql, None),
        ("VARCHAR(9) CHARSET latin1", MariaDb, None),
    ] {
        let schema = sql(&format!("CREATE TABLE t (k {column} PRIMARY KEY)"));
        let mut builder = Builder::new(Cursor::new(Vec::new()), &schema, &BuildOptions::for_engine(engine)).unwrap();
        match (builder.warnings(), reason) {
            ([warning @ BuildWarning::OrderTrusted { .. }], Some(reason)) if warning.to_string().contains(reason) => {}
            (warnings, _) => assert!(warnings.is_empty() && reason.is_none(), "{column}: {warnings:?}"),
        }
        builder.push(&["B".into()]).unwrap();
        assert_eq!(builder.push(&["a".into()]).is_ok(), reason.is_some(), "{column}");
    }
}

/// `PAGESPEC_COLLATIONS=all` tries every known collation of each server, which takes some minutes.
#[test]
#[ignore = "needs MariaDB and MySQL"]
fn a_server_and_this_crate_accept_each_others_order_of_random_text() {
    let in_mariadb = "utf8mb4_general_ci utf8mb4_general_nopad_ci utf8mb3_unicode_ci utf8mb4_unicode_520_ci \
                      utf8mb4_uca1400_ai_ci latin1_swedish_ci";
    let in_mysql = "utf8mb4_0900_ai_ci utf8mb4_0900_bin utf8mb4_unicode_ci latin1_german2_ci";
    for (engine, usual) in [(MariaDb, in_mariadb), (MySql, in_mysql)] {
        let server = Server::of(engine, "");
        let collations: Vec<Collation> = match std::env::var("PAGESPEC_COLLATIONS").as_deref() {
            Ok("all") => known_collations(&server).into_iter().filter(|known| known.name() != "binary").collect(),
            _ => usual.split(' ').map(|name| name.parse().unwrap()).collect(),
        };
        for collation in collations {
            eprintln!("{engine}: {collation}");
            for_seeds(seeds(1), 200_000, |u| exchange_tables(&server, collation, u));
        }
    }
}

fn exchange_tables(server: &Server, collation: Collation, u: &mut Unstructured<'_>) {
    let literal = |text: String| format!("_{} x'{}'", collation.charset(), hex(&stored(collation, &text).unwrap()));
    let rows = random_rows(collation, 2500, u).into_iter().map(|row| format!("({})", row.map(literal).join(",")));
    let (create, rows) = (statement(collation), rows.collect::<Vec<_>>().join(","));
    server.sql(&format!("DROP TABLE IF EXISTS t; {create} INSERT IGNORE INTO t VALUES {rows}"));
    let folder = tempfile::tempdir().unwrap();
    server.export("t", &folder.path().join("t.ibd"));
    let theirs = table_of(std::fs::read(folder.path().join("t.ibd")).unwrap(), &sql(&create));
    let rows = all_rows(&theirs);
    assert_sound_and_searchable(&theirs, &rows);

    let built = build_in_any_order(&sql(&create), &BuildOptions::for_engine(server.engine), &shuffled(&rows, 900));
    let Built { bytes, schema, export_file } = built.unwrap();
    // The order of a CHAR is not known in MariaDB's UCA collations without padding.
    assert!(schema.indexes.len() == 3 || collation.name().contains("nopad"));
    server.adopt_with(&format!("{schema:#}"), &bytes, export_file.as_ref());
    assert!(all_rows(&table_of(bytes, &schema)) == rows);
}

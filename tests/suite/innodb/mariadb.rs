//! Trials with MariaDB as the judge.

use std::fs;

use pagespec::innodb::generate::{Config, Valid};
use pagespec::innodb::layout::ChecksumKind;
use pagespec::innodb::{BuildOptions, Schema, Table};
use pagespec::{PageModel, PageNumber, PagedFile};
use tempfile::TempDir;

use super::server::Server;
use super::{as_json, build, page_size, sql};
use crate::support::files::{read_json_lines, sample};
use crate::support::property::{for_seeds, seeds};

/// Holds our reading of a file that the server wrote against its own `SELECT`.
fn assert_read_as_selected(server: &Server, table: &str) -> Table<Vec<u8>> {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("t.ibd");
    server.export(table, &path);
    fs::write(path.with_extension("sql"), server.create_statement(table)).unwrap();
    let ours = Table::open(&path).unwrap();
    let rows: Vec<_> = ours.rows().map(|row| row.unwrap().to_vec().unwrap()).collect();
    assert_eq!(as_json(ours.schema(), &rows), server.rows(table));
    assert_eq!(ours.tablespace().check().unwrap().findings(), []);
    assert!(ours.tablespace().roundtrip(..).unwrap().is_identical());
    super::table_of(fs::read(path).unwrap(), ours.schema())
}

fn assert_clean_log(server: &Server) {
    let complains = |line: &&str| {
        line.contains("[ERROR]")
            || line.contains("[Warning] InnoDB") && !line.contains("io_uring") && !line.contains("AIO")
    };
    assert_eq!(server.log().lines().find(complains), None);
}

/// With `PAGESPEC_WRITE_SAMPLES` set, this writes the samples anew.
#[test]
#[ignore = "needs mariadb-server"]
fn each_sample_holds_what_the_server_selects_after_its_script() {
    let mut servers = std::collections::HashMap::new();
    for script in fs::read_dir(sample("innodb", "scripts")).unwrap().map(|entry| entry.unwrap().path()) {
        let (name, text) = (script.file_stem().unwrap().to_str().unwrap(), fs::read_to_string(&script).unwrap());
        let options = text.lines().next().unwrap().strip_prefix("-- server:").unwrap();
        let server = servers.entry(options.to_owned()).or_insert_with(|| Server::start(options));
        let (before, held) = text.split_at(text.find("-- An older snapshot").unwrap_or(text.len()));
        server.sql(before);
        let _snapshot = (!held.is_empty()).then(|| server.snapshot());
        server.sql(held);

        let stored = |extension: &str| sample("innodb", &format!("{name}.{extension}"));
        if std::env::var_os("PAGESPEC_WRITE_SAMPLES").is_some() {
            server.export(name, &stored("ibd"));
            fs::write(stored("sql"), server.create_statement(name)).unwrap();
            fs::write(stored("rows.jsonl"), server.rows(name).iter().map(|row| format!("{row}\n")).collect::<String>())
                .unwrap();
        }
        assert_eq!(server.rows(name), read_json_lines(stored("rows.jsonl")), "{name}");
    }
}

#[test]
#[ignore = "needs mariadb-server"]
fn the_server_imports_generated_tables_and_we_read_them_after_it_changed_them() {
    for (size, checksum, count) in [
        (16384, ChecksumKind::FullCrc32, seeds(40)),
        (4096, ChecksumKind::Crc32, 1000..1015),
        (65536, ChecksumKind::FullCrc32, 2000..2010),
    ] {
        let algorithm = if checksum == ChecksumKind::Crc32 { "crc32" } else { "full_crc32" };
        let server = Server::start(&format!("--innodb-page-size={size} --innodb-checksum-algorithm={algorithm}"));
        let mut config = Config::default();
        (config.page_sizes, config.checksums) = (vec![size], vec![checksum]);
        for_seeds(count, 16384, |u| {
            let file = Valid::generate(&config, u).unwrap();
            server.adopt(&file.schema.to_string(), &file.bytes);
            assert_eq!(server.rows("t"), as_json(&file.schema, &file.rows));
            server.sql("SET sql_mode = ''; CREATE OR REPLACE TABLE kept AS SELECT * FROM t LIMIT 9; DELETE t FROM t JOIN kept USING (id); INSERT INTO t SELECT * FROM kept LIMIT 5");
            server.assert_sound();
            assert_read_as_selected(&server, "t");
        });
        assert_clean_log(&server);
    }
}

/// Enough rows for several descriptor pages at 4 KiB. `PAGESPEC_SEEDS=1000000` makes it a million.
#[test]
#[ignore = "needs mariadb-server"]
fn the_server_goes_on_working_with_a_built_table_of_many_extents() {
    let (count, options): (u64, BuildOptions) = (seeds(40_000).end, page_size(4096));
    let schema: Schema = sql("CREATE TABLE t (id BIGINT AUTO_INCREMENT PRIMARY KEY, k INT, note MEDIUMTEXT)");
    let length = |id: u64| if id.is_multiple_of(1000) { 20_000 } else { 450 };
    let bytes = build(
        &schema,
        &options,
        (1..=count).map(|id| vec![id.into(), (id % 97).into(), "n".repeat(length(id)).into()]),
    );
    assert!(bytes.len() > 4096 * 4096, "the file has a second descriptor page");

    let mut server = Server::start("--innodb-page-size=4k");
    server.adopt(&schema.to_string(), &bytes);
    let (sum, total): (u64, usize) = ((1..=count).map(|id| id % 97).sum(), (1..=count).map(length).sum());
    assert_eq!(server.sql("SELECT COUNT(*), SUM(k), SUM(LENGTH(note)) FROM t"), format!("{count}\t{sum}\t{total}\n"));

    server.sql("INSERT INTO t (k, note) SELECT seq, REPEAT('m', 3000) FROM seq_1_to_3000");
    assert_eq!(server.sql("SELECT MIN(id) FROM t WHERE note LIKE 'm%'"), format!("{}\n", count + 1));
    server.sql("DELETE FROM t WHERE id % 500 > 10; ALTER TABLE t ADD KEY (k); UPDATE t SET note = CONCAT(note, note) WHERE id % 500 = 3");
    server.restart();
    server.assert_sound();
    assert_read_as_selected(&server, "t");
    assert_clean_log(&server);
}

#[test]
#[ignore = "needs mariadb-server"]
fn every_character_of_the_common_sets_reads_as_the_server_converts_it() {
    let server = Server::start("");
    let single = "latin1 latin2 latin7 greek hebrew koi8r koi8u macroman cp850 cp852 cp866 cp1250 cp1251 cp1256 cp1257";
    for charset in single.split(' ').chain(["gb2312", "gbk", "euckr", "cp932", "sjis"]) {
        server.sql(&format!(
            "SET sql_mode = ''; CREATE OR REPLACE TABLE t (id INT PRIMARY KEY, c TEXT CHARSET {charset}); \
             INSERT INTO t SELECT seq DIV 256, GROUP_CONCAT(CHAR(seq USING ucs2) SEPARATOR '') \
             FROM seq_32_to_65533 WHERE seq NOT BETWEEN 0xD800 AND 0xDFFF GROUP BY 1"
        ));
        assert_read_as_selected(&server, "t");
    }
}

#[test]
#[ignore = "needs mariadb-server"]
fn what_show_create_table_hides_or_implies_is_worked_out() {
    let server = Server::start("");
    for script in [
        "(id INT PRIMARY KEY, a TEXT, FULLTEXT f (a)); INSERT INTO t VALUES (1, 'one'); ALTER TABLE t DROP INDEX f",
        "(a CHAR(255) CHARSET utf32, b INT, PRIMARY KEY (a(10))); INSERT INTO t VALUES ('wide', 1)",
        "(a TINYBLOB NOT NULL, b INT, UNIQUE (a(255))); INSERT INTO t VALUES ('tiny', 1)",
        "(a ENUM('x ', 'y') CHARSET binary); INSERT INTO t VALUES ('x ')",
        "(id INT PRIMARY KEY, a DOUBLE, b TEXT, UNIQUE (b), KEY (a)); INSERT INTO t SELECT seq, seq, seq FROM seq_1_to_50",
    ] {
        server.sql(&format!("CREATE OR REPLACE TABLE t {script}"));
        assert_read_as_selected(&server, "t");
    }
}

#[test]
#[ignore = "needs mariadb-server"]
fn a_table_built_from_a_schema_with_a_full_text_index_suits_the_table_without_it() {
    let create = |keys: &str| sql(&format!("CREATE TABLE t (id INT PRIMARY KEY, a TEXT{keys}) ROW_FORMAT=REDUNDANT"));
    let bytes = build(&create(", FULLTEXT (a)"), &BuildOptions::default(), [vec![1.into(), "one".into()]]);
    assert_eq!(super::ids(super::table_of(bytes.clone(), &create(", FULLTEXT (a)")).rows()), [1]);
    let server = Server::start("");
    server.adopt(&create("").to_string(), &bytes);
    assert_eq!(server.sql("ALTER TABLE t ADD FULLTEXT (a); SELECT id FROM t WHERE MATCH (a) AGAINST ('one')"), "1\n");
}

#[test]
#[ignore = "needs mariadb-server"]
fn an_index_is_told_from_others_of_its_shape_by_what_it_holds() {
    let server = Server::start("--innodb-page-size=4k");
    for (definitions, alteration) in [
        ("id INT PRIMARY KEY, a VARCHAR(50), b VARCHAR(100), KEY (a)", "ADD UNIQUE (b)"),
        ("id VARCHAR(9) PRIMARY KEY, a FLOAT, b INT, KEY (a)", "ADD UNIQUE (b)"),
        ("id INT, a INT, b INT, KEY (a DESC)", "ADD UNIQUE (b), ADD UNIQUE up (a)"),
        ("id INT PRIMARY KEY, a TEXT, b BIGINT NOT NULL, FULLTEXT (a)", "ADD KEY (b)"),
        ("id INT PRIMARY KEY, a INT, b INT, KEY (a), KEY (b)", "DROP KEY a"),
    ] {
        server.sql(&format!(
            "CREATE OR REPLACE TABLE t ({definitions}); \
             INSERT INTO t SELECT seq, IF(seq < 900, NULL, 9000 - seq), seq + 5000 FROM seq_1_to_2000"
        ));
        server.sql(&format!("ALTER TABLE t {alteration}"));
        let table = assert_read_as_selected(&server, "t");
        let values = table.index("b").unwrap().rows().map(|row| row.unwrap().get("b").unwrap().to_string());
        assert!(values.eq((5001..=7000).map(|b| b.to_string())), "{definitions}");
    }
}

#[test]
#[ignore = "needs mariadb-server"]
fn an_instantly_altered_table_loses_no_row_with_its_root() {
    let server = Server::start("--innodb-page-size=4k");
    for format in ["DYNAMIC", "REDUNDANT"] {
        for alteration in ["ADD c INT DEFAULT 7, ADD d TEXT", "DROP a, ADD c CHAR(3) DEFAULT 'new' FIRST"] {
            server.sql(&format!(
                "CREATE OR REPLACE TABLE t (id INT PRIMARY KEY, a VARCHAR(9), b INT) ROW_FORMAT={format}; \
                 INSERT INTO t SELECT seq, seq, seq FROM seq_1_to_500; ALTER TABLE t {alteration}, ALGORITHM=INSTANT; \
                 UPDATE t SET c = 8 WHERE id % 9 = 0"
            ));
            let whole = assert_read_as_selected(&server, "t");
            let mut bytes =
                whole.tablespace().pages(..).flat_map(|page| page.unwrap().1.to_bytes().unwrap()).collect::<Vec<_>>();
            bytes[3 * 4096..4 * 4096].fill(0);
            let table = super::table_of(bytes, whole.schema());
            let mut rows = table.rows().map(|row| row?.to_vec());
            assert_eq!(rows.next().unwrap().unwrap_err().page(), Some(PageNumber(3)));
            assert!(
                rows.map(Result::unwrap).eq(whole.rows().map(|row| row.unwrap().to_vec().unwrap())),
                "{alteration}"
            );
        }
    }
}

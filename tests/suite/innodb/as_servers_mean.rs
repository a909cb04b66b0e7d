//! What a server means by a definition. Each expected table is what MySQL 5.7, 8.4 and 9.6 and MariaDB 10.11 and 11.8 made.

use std::fs;
use std::io::Cursor;
use std::path::PathBuf;

use pagespec::innodb::{BuildOptions, BuildWarning, Builder, ColumnType, Engine, IndexKind, Schema, Table};
use pagespec::{ErrorKind, Inserts, Value};
use serde_json::json;
use tempfile::TempDir;

use super::server::Server;
use super::{build_for, sql, table_of};
use crate::support::command::pagespec;
use crate::support::files::{gunzip, json_lines, sample};

/// The files that a server wrote from the script of that name, as `t.frm` and `t.ibd` in a new folder.
fn written(name: &str) -> (TempDir, PathBuf) {
    let (folder, mut last) = (TempDir::new().unwrap(), PathBuf::new());
    for extension in ["frm", "ibd"] {
        let packed = sample("innodb", &format!("definitions/{name}.{extension}.gz"));
        if packed.exists() {
            last = folder.path().join("t").with_extension(extension);
            fs::write(&last, gunzip(packed)).unwrap();
        }
    }
    (folder, last)
}

fn builder(items: &str, engine: Engine) -> pagespec::Result<Builder<Cursor<Vec<u8>>>> {
    let schema = sql(&format!("CREATE TABLE t ({items}) CHARSET latin1"));
    Builder::new(Cursor::new(Vec::new()), &schema, &BuildOptions::for_engine(engine))
}

fn offered(items: &str, engine: Engine) -> Option<String> {
    builder(items, engine).unwrap().warnings().iter().find_map(|warning| match warning {
        BuildWarning::OtherTable { statement, .. } => Some(statement.clone()),
        _ => None,
    })
}

fn index_names(schema: &Schema) -> String {
    schema.indexes.iter().map(|index| index.name.as_str()).collect::<Vec<_>>().join(" ")
}

#[test]
fn synonyms_and_attributes_give_the_server_s_type() {
    for (definition, expected) in [
        ("INT SERIAL DEFAULT VALUE", "int NOT NULL AUTO_INCREMENT"),
        ("SERIAL", "bigint unsigned NOT NULL AUTO_INCREMENT"),
        ("INT NULL AUTO_INCREMENT", "int NOT NULL AUTO_INCREMENT"),
        ("INT AUTO_INCREMENT NULL", "int AUTO_INCREMENT NULL"),
        ("INT NOT NULL NULL", "int NULL"),
        ("INT /*M! UNSIGNED */ /*!50000 NOT NULL */", "int unsigned NOT NULL"),
        ("VARCHAR(10) UNICODE", "varchar(10) CHARACTER SET ucs2 NULL"),
        ("CHAR(2) ASCII BINARY", "char(2) CHARACTER SET latin1 COLLATE latin1_bin NULL"),
        ("VARCHAR(3) BYTE", "varbinary(3) NULL"),
        ("NATIONAL CHAR VARYING(2)", "varchar(2) CHARACTER SET utf8mb3 NULL"),
        ("VARCHARACTER(3) CHAR SET koi8r", "varchar(3) CHARACTER SET koi8r NULL"),
        ("LONG VARBINARY", "mediumblob NULL"),
        ("LONG", "mediumtext CHARACTER SET utf8mb3 COLLATE utf8mb3_bin NULL"),
        ("DECIMAL(0)", "decimal(10,0) NULL"),
        ("mariadb_schema.date DEFAULT DATE '2020-01-01' NOT NULL", "date NOT NULL"),
        ("DOUBLE PRECISION DEFAULT -1.5e-3 NOT NULL", "double NOT NULL"),
        ("INT REFERENCES d.u (a) ON DELETE SET NULL ON UPDATE CASCADE NOT NULL", "int NOT NULL"),
        ("ENUM(0x6120, b'1100010', '漢') ASCII", "enum('a','b','?') CHARACTER SET utf8mb4 NULL"),
        ("ENUM(0xff, 'b ') BYTE", "enum(X'ff','b ') CHARACTER SET binary NULL"),
    ] {
        let printed = format!("{:#}", sql(&format!("CREATE TABLE t (a {definition}) COLLATE utf8_bin")));
        assert_eq!(printed.lines().nth(1).unwrap().trim_end_matches(','), format!("  `a` {expected}"));
    }
}

#[test]
fn an_unknown_word_in_a_column_s_definition_is_refused_wherever_it_stands() {
    for definition in
        ["INT ODD", "INT NOT NULL ODD", "INT DEFAULT 1 ODD", "TEXT COMMENT 'x' /*!90900 ODD */", "INT AS (1) ODD"]
    {
        let error = Schema::from_sql(&format!("CREATE TABLE t (a {definition})"), None).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(error.message().starts_with("column `a`: \"ODD\" is not understood"), "{error}");
    }
}

#[test]
fn a_table_that_is_made_from_a_query_is_refused() {
    for query in ["SELECT 1 AS b", "AS (SELECT 1 AS b)", "((SELECT 1 AS b))", "AS TABLE u", "AS VALUES (1)"] {
        let error = Schema::from_sql(&format!("CREATE TABLE t (a INT) {query}"), None).unwrap_err();
        assert!(error.message().contains("SELECT"), "{query}: {error}");
    }
}

#[test]
fn auto_increment_implies_not_null_unless_a_server_printed_the_statement() {
    let is_nullable = |definition: &&str| {
        sql(&format!("CREATE TABLE `t` (`n` {definition}, UNIQUE KEY `u` (`n`)) ENGINE=InnoDB")).columns[0].nullable
    };
    let definitions = ["int AUTO_INCREMENT", "INT AUTO_INCREMENT", "int NULL AUTO_INCREMENT"];
    assert_eq!(definitions.each_ref().map(is_nullable), [true, false, false]);
}

#[test]
fn the_number_of_indexes_does_not_decide_whether_a_timestamp_can_be_null() {
    let statement =
        |null| format!("CREATE TABLE t (id INT PRIMARY KEY, c TIMESTAMP {null}, a INT REFERENCES p (id), b INT)");
    let row = vec![1.into(), Value::Null, 5.into(), 6.into()];
    let built = build_for(&sql(&statement("NULL")), &BuildOptions::for_engine(Engine::MySql5), [row]);
    let opened = Table::new(pagespec::innodb::Tablespace::new(built.bytes).unwrap(), sql(&statement("")));
    assert!(opened.is_err_and(|error| error.message().contains("the TIMESTAMP `c`")));
}

#[test]
fn an_index_without_a_name_is_named_after_its_first_column() {
    for (keys, expected) in [
        ("KEY (a), KEY a_2 (b), KEY (A, b), UNIQUE (a)", "a a_2 a_3 a_4"),
        ("`primary` INT, KEY (`primary`)", "primary_2"),
        ("KEY ((a + 1)), KEY (a, (b + 1))", "functional_index functional_index_2"),
        ("KEY hash (a), KEY USING BTREE (a), KEY x TYPE BTREE (b)", "hash a x"),
        ("CONSTRAINT x FOREIGN KEY y (a) REFERENCES u (a), CONSTRAINT u UNIQUE v (b)", "x v"),
        ("FOREIGN KEY (b) REFERENCES u (a), CONSTRAINT k FOREIGN KEY (b) REFERENCES u (a)", "k"),
    ] {
        assert_eq!(index_names(&sql(&format!("CREATE TABLE t (a INT, b INT, {keys})"))), expected);
    }
    assert_eq!(sql("CREATE TABLE t (a TEXT NOT NULL UNIQUE)").indexes[0].kind, IndexKind::Hashed);
}

#[test]
fn a_built_table_is_the_one_that_its_engine_makes_of_the_statement() {
    let engines = [Engine::MySql5, Engine::MySql, Engine::MariaDb];
    for (items, expected) in [
        ("id INT PRIMARY KEY UNIQUE", ["PRIMARY id", "PRIMARY id", "PRIMARY"]),
        ("id INT KEY, a INT REFERENCES t (id)", ["PRIMARY", "PRIMARY", "PRIMARY a"]),
        ("a INT, FOREIGN KEY (a) REFERENCES u (a), KEY (a DESC)", ["a", "a a_2", "a"]),
    ] {
        assert_eq!(engines.map(|engine| index_names(builder(items, engine).unwrap().schema())), expected);
    }
    let is_nullable = |engine| builder("a TIMESTAMP", engine).unwrap().schema().columns[0].nullable;
    assert_eq!(engines.map(is_nullable), [false, true, true]);

    // Where an engine's versions differ, the statement to import into is given.
    assert_eq!(engines.map(|engine| offered("a TIMESTAMP", engine).is_some()), [false, false, true]);
    assert_eq!(engines.map(|engine| offered("a INT REFERENCES u (a)", engine).is_some()), [false, true, false]);
}

#[test]
fn a_collation_has_the_number_that_the_engine_gives_its_name() {
    let column = |name: &str| format!("a TEXT COLLATE {name}");
    let id = |name, engine| builder(&column(name), engine).unwrap().schema().columns[0].collation.unwrap().id();
    assert_eq!([Engine::MySql, Engine::MariaDb].map(|engine| id("utf8mb4_croatian_ci", engine)), [245, 608]);
    assert_eq!(id("utf8mb4_croatian_mysql561_ci", Engine::MariaDb), 245);
    assert!(offered(&column("utf8mb4_croatian_mysql561_ci"), Engine::MariaDb).unwrap().contains("_mysql561_ci"));
    assert!(builder("a TEXT CHARSET gb18030", Engine::MariaDb).unwrap_err().message().contains("gb18030_chinese_ci"));
}

#[test]
fn a_bare_timestamp_is_read_only_where_the_file_tells_or_it_makes_no_difference() {
    let ((_folder, file), script) = (written("timestamp_implicit_57"), "definitions/scripts/timestamp_implicit_57.sql");
    pagespec!("rows", file, "--schema", sample("innodb", script)).fails(2, "SHOW CREATE TABLE");

    // Last among the nullable columns it moves no other's bit, and alone it adds a byte to each record.
    for (other, value) in [("b INT", Value::Null), ("b INT NOT NULL", 7.into())] {
        let schema = sql(&format!("CREATE TABLE t (id INT PRIMARY KEY, {other}, a TIMESTAMP)"));
        let row = vec![1.into(), value, "2020-01-01 00:00:00".into()];
        let built = build_for(&schema, &BuildOptions::for_engine(Engine::MySql5), [row.clone()]);
        let read = table_of(built.bytes, &schema).rows().next().unwrap().unwrap().to_vec().unwrap();
        assert_eq!((&read[1], read[2].to_string()), (&row[1], row[2].to_string()));
    }
}

#[test]
fn text_gets_the_code_that_the_server_converts_it_to() {
    let encoded = |charset: &str, text: &str| {
        let mut stored = Vec::new();
        ColumnType::VarChar(9, charset.parse().unwrap()).encode(&text.into(), &mut stored).map(|()| stored).ok()
    };
    for (charset, text, stored) in [
        ("big5", "ЙК", &b"\xc7\xb7\xc7\xb8"[..]),
        ("gb2312", "―", b"\xa1\xaa"),
        ("ujis", "é", b"\x8f\xab\xb1"),
        ("eucjpms", "№", b"\xad\xe2"),
        ("cp932", "∵ⅰ\u{e000}", b"\x81\xe6\xfa\x40\xf0\x40"),
        ("sjis", "\\", b"\x81\x5f"),
    ] {
        assert_eq!(encoded(charset, text).as_deref(), Some(stored), "{charset}");
    }
    for (charset, lacking) in [("gb2312", "漢"), ("gbk", "€"), ("sjis", "①"), ("greek", "€")] {
        assert_eq!(encoded(charset, lacking), None, "{charset}");
    }
}

#[test]
fn a_label_is_found_in_another_letter_case_if_its_collation_ignores_that() {
    let stored = |kind: &str, collation: &str, text: &str| {
        let mut builder = builder(&format!("a {kind}('Ab', 'É', 'i') COLLATE {collation}"), Engine::MariaDb).unwrap();
        let schema = builder.schema().clone();
        builder.push(&[text.into()]).ok()?;
        let table = table_of(builder.finish().unwrap().into_inner(), &schema);
        Some(table.rows().next()?.unwrap().get("a").unwrap().to_string())
    };
    for (collation, expected) in [
        ("utf8mb4_general_ci", [Some("Ab"), Some("É"), Some("i"), Some("Ab")]),
        ("utf8mb4_turkish_ci", [Some("Ab"), Some("É"), None, Some("Ab")]),
        ("latin1_general_cs", [None, None, None, Some("Ab")]),
    ] {
        assert_eq!(
            ["aB", "é", "I", "Ab "].map(|text| stored("ENUM", collation, text)),
            expected.map(|label| label.map(String::from))
        );
    }
    assert_eq!(stored("SET", "latin1_swedish_ci", "I,ab").unwrap(), "Ab,i");
}

#[test]
fn the_printed_statement_has_the_form_that_its_server_takes() {
    for (name, expected) in [
        ("enum_zero_byte", "enum('a',X'6200')"),
        ("comment_zero_byte", r"KEY `a` (`a`) COMMENT 'x\0\0'"),
        ("charset_binary_57", "COLLATE=`binary`"),
        ("float_largest_default", "DEFAULT '3.4028234663852886e38'"),
        ("partition_ansi_quotes", "RANGE COLUMNS (`id`)"),
        ("partition_comment_57", "HASH (id   + 1)"),
        ("partition_range_largest", "LESS THAN (9223372036854775807)"),
        ("partition_system_time", "STARTS TIMESTAMP'2020-01-01 03:00:00'"),
    ] {
        let (_folder, file) = written(name);
        let printed = pagespec!("schema", file).success();
        assert!(printed.contains(expected), "{printed}");
        pagespec!("check", file).success();
        pagespec!("roundtrip", file).success();
    }
}

#[test]
fn sql_output_gives_numbers_and_bytes_where_text_would_store_something_else() {
    for (name, expected) in [
        ("sql_output_labels", "(1,1,0,1),\n(2,2,2,2);"),
        ("sql_output_compressed", "(1,_cp932 X'8790',NULL),\n(2,NULL,X'e9');"),
    ] {
        let (_folder, file) = written(name);
        let printed = pagespec!("rows", file, "--output", "sql").success();
        assert!(printed.contains(expected), "{printed}");
    }
    let (_folder, file) = written("sql_output_labels");
    assert_eq!(json_lines(&pagespec!("rows", file).success())[1]["a"], json!("0xfe"));
}

#[test]
fn a_name_with_cr_lf_goes_in_a_prepared_statement() {
    let schema = sql("CREATE TABLE t (a INT)");
    let table = table_of(super::build(&schema, &BuildOptions::default(), [vec![1.into()], vec![2.into()]]), &schema);
    let mut script = Vec::new();
    Inserts::new("t", [Some("a\r\nb")]).write_script(table.rows(), &mut script).unwrap();
    let hex: String = b"INSERT INTO `t` (`a\r\nb`) VALUES\n(1),(2)".iter().map(|byte| format!("{byte:02x}")).collect();
    assert!(String::from_utf8(script).unwrap().contains(&format!("X'{hex}';\nPREPARE")));
}

#[test]
fn a_compressed_page_s_last_record_may_add_no_data_to_the_stream() {
    let (_folder, file) = written("zip_empty_key_off_page");
    let value = format!("0x{}", "78".repeat(20000));
    assert_eq!(json_lines(&pagespec!("rows", file).success()), [json!({"k": "", "b": value})]);
    pagespec!("check", file).success();
    pagespec!("roundtrip", file).success();
}

#[test]
fn a_vector_index_s_own_table_does_not_take_the_frm_beside_it() {
    let (folder, file) = written("enum_zero_byte");
    let [partition, vectors] = ["t#P#p0.ibd", "t#i#01.ibd"].map(|name| folder.path().join(name));
    for copy in [&partition, &vectors] {
        fs::copy(&file, copy).unwrap();
    }
    assert!(Table::open(partition).is_ok());
    assert!(Table::open(vectors).unwrap_err().message().contains("no schema"));
}

#[test]
#[ignore = "needs mariadb-server"]
fn every_character_is_stored_as_the_server_stores_it() {
    let server = Server::start("");
    let names = server.sql("SELECT character_set_name FROM information_schema.character_sets");
    for charset in names.lines().filter(|name| !["utf", "ucs", "bin"].iter().any(|start| name.starts_with(start))) {
        let codes = server.sql(&format!(
            "SELECT seq, HEX(CONVERT(CHAR(seq USING ucs2) USING {charset})) FROM seq_0_to_65532 \
             WHERE seq NOT BETWEEN 0xD800 AND 0xDFFF AND seq <> 63"
        ));
        let kind = ColumnType::VarChar(1, charset.parse().unwrap());
        for (point, code) in codes.lines().map(|line| line.split_once('\t').unwrap()) {
            let (character, mut stored) = (char::from_u32(point.parse().unwrap()).unwrap(), Vec::new());
            if kind.encode(&character.to_string().into(), &mut stored).is_err() {
                stored = b"?".into();
            }
            // The server gives this one the code of a similar character.
            if (charset, character) != ("cp932", '\u{6661}') {
                assert_eq!(
                    stored.iter().map(|byte| format!("{byte:02X}")).collect::<String>(),
                    code,
                    "{charset} {point}"
                );
            }
        }
    }
}

#[test]
#[ignore = "needs mariadb-server"]
fn the_printed_statement_and_rows_make_the_same_table_again() {
    let (server, folder) = (Server::start("--innodb-file-per-table=ON"), TempDir::new().unwrap());
    let create = "CREATE TABLE t (`a\r\nb` INT AUTO_INCREMENT NULL, e ENUM('a', 'A', 'é', 'e'), s SET('', 'x'), \
                  j TEXT CHARSET sjis, KEY k (`a\r\nb`)) CHARSET utf8mb4 TRANSACTIONAL=0";
    let hex: String = create.bytes().map(|byte| format!("{byte:02x}")).collect();
    server.sql(&format!(
        "SET sql_mode = ''; EXECUTE IMMEDIATE _utf8mb4 X'{hex}'; INSERT INTO t VALUES (1, 2, 1, 0x5c), (2, 4, 3, '')"
    ));
    let content = || (server.create_statement("t"), server.sql("SELECT e + 0, s + 0, HEX(j) FROM t"));
    let (before, file) = (content(), folder.path().join("t.ibd"));
    server.export("t", &file);
    fs::copy(server.file("t").with_extension("frm"), file.with_extension("frm")).unwrap();
    let (statement, rows) = (pagespec!("schema", file).success(), pagespec!("rows", file, "--output", "sql").success());
    server.sql(&format!("DROP TABLE t; {statement}{rows}"));
    assert_eq!(content(), before);
}

#[test]
#[ignore = "needs mariadb-server"]
fn a_column_called_fts_doc_id_in_lower_case_is_the_user_s() {
    let mut server = Server::start("--innodb-file-per-table=OFF");
    server.sql(
        "CREATE TABLE t (id INT PRIMARY KEY, a BIGINT UNSIGNED NOT NULL); INSERT INTO t VALUES (1, 2); \
         ALTER TABLE t CHANGE a fts_doc_id BIGINT UNSIGNED NOT NULL",
    );
    server.restart();
    let system = server.file("t").parent().unwrap().with_file_name("ibdata1");
    assert_eq!(json_lines(&pagespec!("rows", system, "--table", "d.t").success()), [json!({"id": 1, "fts_doc_id": 2})]);
}

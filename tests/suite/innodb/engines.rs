//! Trials that MariaDB and MySQL 8.4 both judge. Each starts one server of its own.

use std::collections::HashMap;
use std::fs;

use pagespec::Value;
use pagespec::arbitrary::Unstructured;
use pagespec::innodb::generate::{Config, Valid};
use pagespec::innodb::layout::ChecksumKind;
use pagespec::innodb::{BuildOptions, ColumnType, Engine, Schema};
use serde_json::Value as Json;
use tempfile::TempDir;

use super::server::{Server, mysql_program};
use super::{as_json, build_for, sql};
use crate::support::command::Outcome;
use crate::support::files::{read_json_lines, sample};
use crate::support::property::{for_seeds, seeds};

/// A script starts with `-- server: OPTIONS` for MariaDB, or with `-- mysql VERSION: OPTIONS`.
///
/// With `PAGESPEC_WRITE_SAMPLES` set, this writes the samples anew, but those of MySQL only if it has that version.
#[test]
#[ignore = "needs MariaDB and MySQL"]
fn each_sample_holds_what_the_server_selects_after_its_script() {
    let mut servers = HashMap::new();
    for script in fs::read_dir(sample("innodb", "scripts")).unwrap().map(|entry| entry.unwrap().path()) {
        let (name, text) = (script.file_stem().unwrap().to_str().unwrap(), fs::read_to_string(&script).unwrap());
        let (writer, options) = text.lines().next().unwrap().split_once(':').unwrap();
        let version = writer.strip_prefix("-- mysql ");
        let engine = if version.is_some() { Engine::MySql } else { Engine::MariaDb };
        let server = servers.entry((engine, options.to_owned())).or_insert_with(|| Server::of(engine, options));
        let (before, held) = text.split_at(text.find("-- An older snapshot").unwrap_or(text.len()));
        server.sql(before);
        let _snapshot = (!held.is_empty()).then(|| server.snapshot());
        server.sql(held);

        let stored = |extension: &str| sample("innodb", &format!("{name}.{extension}"));
        let is_wanted =
            std::env::var("PAGESPEC_WRITE_SAMPLES").is_ok_and(|which| which == "1" || name.starts_with(&which));
        if is_wanted && server.sql("SELECT VERSION()").starts_with(version.unwrap_or("")) {
            server.export(name, &stored("ibd"));
            if stored("cfg").exists() {
                server.export(name, &stored("cfg"));
            }
            fs::write(stored("sql"), server.create_statement(name)).unwrap();
            fs::write(stored("rows.jsonl"), server.rows(name).iter().map(|row| format!("{row}\n")).collect::<String>())
                .unwrap();
        }
        assert_eq!(server.rows(name), read_json_lines(stored("rows.jsonl")), "{name}");
    }
}

/// Looks each row's key up in each secondary index, which must lead to that row and to no other.
fn assert_indexes_lead_to_their_rows(server: &Server, schema: &Schema) {
    let pairs = |index: &str, condition: &str| {
        server.sql(&format!(
            "SELECT COUNT(*), SUM(CRC32(CONCAT(a.id, b.id))) FROM t a USE INDEX () STRAIGHT_JOIN t b {index} ON {condition}"
        ))
    };
    for index in schema.secondary_indexes() {
        let names = index.parts.iter().map(|part| &schema.columns[part.column].name);
        let equal = names.map(|name| format!("b.{name} <=> a.{name}")).collect::<Vec<_>>().join(" AND ");
        assert_eq!(pairs(&format!("FORCE INDEX ({})", index.name), &equal), pairs("USE INDEX ()", &equal), "{schema}");
    }
}

/// The server selects the expected rows of each file, and then goes on to change every fifth.
fn import_generated(server: &Server, config: &Config, seeds: std::ops::Range<u64>) {
    let mut turns = (0..5).cycle();
    for_seeds(seeds, 16384, |u| {
        let file = Valid::generate(config, u).unwrap();
        server.adopt_with(&file.schema.to_string(), &file.bytes, file.export_file.as_ref());
        assert_eq!(server.rows("t"), as_json(&file.schema, &file.rows));
        if turns.next() != Some(0) {
            return;
        }
        assert_indexes_lead_to_their_rows(server, &file.schema);
        let names = file.schema.stored_columns().map(|column| &*column.name).collect::<Vec<_>>().join(", ");
        server.sql(&format!(
            "SET sql_mode = ''; DROP TABLE IF EXISTS kept; CREATE TABLE kept AS SELECT {names} FROM t LIMIT 9; \
             DELETE t FROM t JOIN kept USING (id); INSERT INTO t ({names}) SELECT * FROM kept LIMIT 5",
        ));
        server.assert_sound();
        server.assert_read_as_selected("t");
    });
    server.assert_clean_log();
}

#[test]
#[ignore = "needs MariaDB"]
fn mariadb_imports_generated_tables_and_we_read_them_after_it_changed_them() {
    for (size, checksum, seeds) in [
        (16384, ChecksumKind::FullCrc32, seeds(100)),
        (4096, ChecksumKind::Crc32, 1000..1012),
        (65536, ChecksumKind::FullCrc32, 2000..2006),
    ] {
        let algorithm = if checksum == ChecksumKind::Crc32 { "crc32" } else { "full_crc32" };
        let server = Server::start(&format!("--innodb-page-size={size} --innodb-checksum-algorithm={algorithm}"));
        for mut config in [Config::default(), Config::for_engine(Engine::MariaDb)] {
            (config.page_sizes, config.checksums) = (vec![size], vec![checksum]);
            import_generated(&server, &config, seeds.clone());
        }
    }
}

#[test]
#[ignore = "needs MySQL"]
fn mysql_imports_generated_tables_and_we_read_them_after_it_changed_them() {
    let server = Server::of(Engine::MySql, "");
    import_generated(&server, &Config::for_engine(Engine::MySql), seeds(200));
    import_generated(&server, &Config::for_engine(Engine::MySql5), 1000..1008);
}

/// The server writes a random table, and adds and drops columns between its rows.
fn alter_instantly(server: &Server, u: &mut Unstructured<'_>) -> usize {
    let mut config = Config::for_engine(server.engine);
    (config.secondary_indexes, config.virtual_columns) = (false, false);
    let file = Valid::generate(&config, u).unwrap();
    let create = file.schema.to_string();
    server.adopt(&create, &file.bytes);

    let definitions = create.lines().skip(1).map(|line| line.trim().trim_end_matches(','));
    let columns = file.schema.columns.iter().zip(definitions);
    let (mut present, mut absent): (Vec<_>, Vec<_>) =
        columns.filter(|(column, _)| column.name.starts_with('c')).partition(|_| u.arbitrary().unwrap());
    let drops: String = absent.iter().map(|(column, _)| format!(", DROP {}", column.name)).collect();
    server.sql(&format!(
        "DROP TABLE IF EXISTS altered; CREATE TABLE altered LIKE t; ALTER TABLE altered FORCE, ALGORITHM=COPY{drops}"
    ));

    let mut changes = 0;
    for step in 0..6 {
        let keys = file.schema.columns.iter().filter(|column| !column.name.starts_with('c'));
        let names: Vec<&str> =
            keys.chain(present.iter().map(|(column, _)| *column)).map(|column| &*column.name).collect();
        let names = names.join(", ");
        server.sql(&format!(
            "SET sql_mode = ''; REPLACE INTO altered ({names}) SELECT {names} FROM t WHERE CRC32(id) % 6 IN ({step}, 0)"
        ));
        let adds = !absent.is_empty() && (present.is_empty() || u.ratio(2, 3).unwrap());
        let (from, to) = if adds { (&mut absent, &mut present) } else { (&mut present, &mut absent) };
        let Ok(chosen) = u.choose_index(from.len()) else { break };
        let (column, definition) = from[chosen];
        let default = match column.kind {
            ColumnType::Integer { .. } | ColumnType::Double => "DEFAULT 7",
            ColumnType::Char(1.., _) | ColumnType::VarChar(1.., _) => "DEFAULT 'd'",
            _ => "",
        };
        let change = match adds {
            true => format!("ADD {definition} {default} {}", u.choose(&["", "FIRST", "AFTER id"]).unwrap()),
            false => format!("DROP {}", column.name),
        };
        // Some changes cannot be instant, such as one that lets a record outgrow its page.
        if server.attempt(&format!("SET sql_mode = ''; ALTER TABLE altered {change}, ALGORITHM=INSTANT")).code
            == Some(0)
        {
            to.push(from.swap_remove(chosen));
            changes += 1;
        }
    }
    server.assert_read_as_selected("altered");
    changes
}

#[test]
#[ignore = "needs MariaDB and MySQL"]
fn random_tables_read_as_selected_after_instant_changes() {
    for engine in [Engine::MariaDb, Engine::MySql] {
        let (server, mut changes) = (Server::of(engine, ""), 0);
        for_seeds(seeds(25), 32768, |u| changes += alter_instantly(&server, u));
        assert!(changes > 2 * seeds(25).end as usize, "{engine} made only {changes} instant changes");
    }
}

/// Enough rows for several descriptor pages at 4 KiB. `PAGESPEC_SEEDS=1000000` makes it a million.
#[test]
#[ignore = "needs MariaDB and MySQL"]
fn a_server_goes_on_working_with_a_built_table_of_many_extents() {
    let count = seeds(40_000).end;
    let schema =
        sql("CREATE TABLE t (id BIGINT AUTO_INCREMENT PRIMARY KEY, k INT, code VARCHAR(9) COLLATE utf8mb4_bin, \
                      note MEDIUMTEXT, KEY (k DESC), UNIQUE (code)) AUTO_INCREMENT=5000000");
    let length = |id: u64| if id.is_multiple_of(1000) { 50_000 } else { 450 };
    let row = |id: u64| {
        vec![id.into(), (id % 97).into(), format!("{:x}", id * 7919 % 1_000_003).into(), "n".repeat(length(id)).into()]
    };
    for engine in [Engine::MariaDb, Engine::MySql] {
        let mut options = BuildOptions::for_engine(engine);
        options.page_size = 4096;
        let built = build_for(&schema, &options, (1..=count).map(row));
        assert!(built.bytes.len() > 4096 * 4096, "the file has a second descriptor page");

        let mut server = Server::of(engine, "--innodb-page-size=4k");
        server.adopt_with(&built.schema.to_string(), &built.bytes, built.export_file.as_ref());
        let (sum, total): (u64, usize) = ((1..=count).map(|id| id % 97).sum(), (1..=count).map(length).sum());
        assert_eq!(
            server.sql("SELECT COUNT(*), SUM(k), SUM(LENGTH(note)) FROM t"),
            format!("{count}\t{sum}\t{total}\n")
        );
        assert_eq!(server.sql("SELECT id FROM t FORCE INDEX (code) WHERE code = '1eef'"), "1\n");
        assert_eq!(server.sql("SELECT COUNT(*) FROM t FORCE INDEX (k) WHERE k = 0"), format!("{}\n", count / 97));

        if engine == Engine::MySql {
            // Its import sets the counter by the largest id, whatever the file says.
            server.sql("ALTER TABLE t AUTO_INCREMENT=5000000");
        }
        server.sql("INSERT INTO t (k, note) SELECT id, REPEAT('m', 3000) FROM t LIMIT 3000");
        assert_eq!(server.sql("SELECT MIN(id) FROM t WHERE note LIKE 'm%'"), "5000000\n", "{engine}");
        server
            .sql("DELETE FROM t WHERE id % 1500 > 10; UPDATE t SET note = CONCAT(note, note) WHERE id % 500 IN (0, 3)");
        server.restart();
        server.assert_sound();
        server.assert_read_as_selected("t");
        server.assert_clean_log();
    }
}

/// `CHECK TABLE` compares each entry of an index with the next, by the server's own collations.
#[test]
#[ignore = "needs MariaDB and MySQL"]
fn keys_are_sorted_as_each_binary_collation_sorts_them() {
    let padding = ["a", "a ", "a\t", "a \t", "a b", "a  b", "a\0", "", " ", "\t", "A", "~"];
    let letters = [
        ("utf8mb4_bin", "é漢😀ｱ"),
        ("utf8mb3_bin", "é漢ｱ"),
        ("latin1_bin", "€éÿ"),
        ("ucs2_bin", "é漢ｱĀ"),
        ("utf16_bin", "é漢😀ｱĀ"),
        ("utf16le_bin", "é漢😀ｱĀ"),
        ("utf32_bin", "é漢😀ｱĀ"),
        ("sjis_bin", "ｱ日本熙"),
        ("ujis_bin", "ｱ日本"),
        ("gbk_bin", "汉字丂"),
        ("big5_bin", "一漢"),
        ("euckr_bin", "한글"),
    ];
    for (engine, without_pad) in [(Engine::MariaDb, "utf8mb4_nopad_bin"), (Engine::MySql, "utf8mb4_0900_bin")] {
        let server = Server::of(engine, "");
        for (collation, letters) in letters.into_iter().chain([(without_pad, "é😀")]) {
            for format in ["DYNAMIC", "REDUNDANT"] {
                let schema = sql(&format!(
                    "CREATE TABLE t (id INT PRIMARY KEY, v VARCHAR(5) COLLATE {collation}, c CHAR(5) COLLATE {collation}, \
                     f DOUBLE, KEY (v), KEY (c), KEY vp (v(2) DESC), KEY cp (c(2), f), KEY (f)) ROW_FORMAT={format}"
                ));
                let texts = padding
                    .map(String::from)
                    .into_iter()
                    .chain(letters.chars().flat_map(|c| [c.into(), format!("a{c}")]));
                let floats = [0.0, -0.0, 0.0, -1.5, 1e300, -1e-300, 2.0].into_iter().cycle();
                let row = |(id, (text, float)): (i32, (String, f64))| {
                    vec![id.into(), Value::from(text.clone()), text.into(), float.into()]
                };
                let built =
                    build_for(&schema, &BuildOptions::for_engine(engine), (0..).zip(texts.zip(floats)).map(row));
                assert_eq!(built.schema.indexes.len(), 6);
                server.adopt_with(&built.schema.to_string(), &built.bytes, built.export_file.as_ref());
            }
        }
        server.assert_clean_log();
    }
}

/// The table's document, as `ibd2sdi` prints it, without what tells one server and day from another.
fn dictionary(file: &std::path::Path) -> Json {
    let mut documents: Json = serde_json::from_str(&Outcome::of(mysql_program("ibd2sdi").arg(file)).success()).unwrap();
    assert_eq!(documents[2]["object"]["dd_object_type"], "Tablespace");
    let mut table = documents[1]["object"]["dd_object"].take();
    for (list, own) in [("columns", &["se_private_data"][..]), ("indexes", &["se_private_data", "tablespace_ref"])] {
        for item in table[list].as_array_mut().unwrap() {
            own.iter().for_each(|&key| item[key] = Json::Null);
        }
    }
    serde_json::json!([table["columns"], table["indexes"], table["row_format"]])
}

#[test]
#[ignore = "needs MySQL"]
fn a_generated_dictionary_says_what_mysql_says_of_the_same_table() {
    let (server, folder) = (Server::of(Engine::MySql, ""), TempDir::new().unwrap());
    let (ours, theirs) = (folder.path().join("ours.ibd"), folder.path().join("theirs.ibd"));
    for_seeds(seeds(40), 16384, |u| {
        let file = Valid::generate(&Config::for_engine(Engine::MySql), u).unwrap();
        fs::write(&ours, file.bytes).unwrap();
        server.sql(&format!("ALTER DATABASE d CHARSET utf8mb4; DROP TABLE IF EXISTS t; {}", file.schema));
        server.export("t", &theirs);
        let [ours, theirs] = [&ours, &theirs].map(|file| format!("{:#}", dictionary(file)));
        let difference = ours.lines().zip(theirs.lines()).enumerate().find(|(_, (ours, theirs))| ours != theirs);
        assert_eq!(difference, None, "{}", file.schema);
    });
}

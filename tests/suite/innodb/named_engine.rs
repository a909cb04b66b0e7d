//! Files built and generated for a named engine, beside that engine's own. The servers judge them in `engines`.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::Cursor;

use pagespec::binrw::BinRead;
use pagespec::innodb::generate::{Config, Valid};
use pagespec::innodb::layout::{Body, ChecksumKind, ExportFile, PageType};
use pagespec::innodb::{BuildOptions, Builder, Column, Engine, Index, Schema, Storage, Table, Tablespace};
use pagespec::{ErrorKind, PageNumber, PagedFile, Source, Value};
use tempfile::TempDir;

use super::{Built, build, build_for, sample_table, sql, table_of};
use crate::support::command::pagespec;
use crate::support::files::sample;
use crate::support::property::{assert_round_trips, for_seeds, seeds, to_bytes};

fn small_pages(engine: Engine) -> BuildOptions {
    let mut options = BuildOptions::for_engine(engine);
    options.page_size = 4096;
    options
}

fn entries<S: Source>(index: Index<'_, S>) -> Vec<Vec<Value<'static>>> {
    index.rows().map(|row| row.unwrap().to_vec().unwrap()).collect()
}

fn rebuilt(sample: &str, engine: Engine) -> Built {
    let real = sample_table(sample);
    build_for(real.schema(), &small_pages(engine), entries(real.clustered()))
}

/// Opens a file with nothing but its own dictionary.
fn by_its_sdi(bytes: Vec<u8>) -> Table<Vec<u8>> {
    let space = Tablespace::new(bytes).unwrap();
    let schema = Schema::from_sdi(&space, None).unwrap().unwrap();
    Table::new(space, schema).unwrap()
}

fn mariadbs_export_file() -> ExportFile {
    ExportFile::read(&mut File::open(sample("innodb", "keys.cfg")).unwrap()).unwrap()
}

#[test]
fn a_cfg_file_round_trips() {
    assert_round_trips!(ExportFile);
    let file = mariadbs_export_file();
    assert_eq!(to_bytes(&file), fs::read(sample("innodb", "keys.cfg")).unwrap());
}

#[test]
fn secondary_indexes_and_their_cfg_file_come_out_as_mariadb_writes_them() {
    let (built, real) = (rebuilt("keys", Engine::MariaDb), sample_table("keys"));
    let (ours, mut theirs) = (built.export_file.unwrap(), mariadbs_export_file());
    (theirs.host, theirs.table) = (ours.host.clone(), ours.table.clone());
    for (theirs, ours) in theirs.indexes.iter_mut().zip(&ours.indexes) {
        (theirs.index_id, theirs.space_id) = (ours.index_id, ours.space_id);
    }
    assert_eq!((ours.auto_increment, &ours), (100, &theirs));

    let table = table_of(built.bytes, &built.schema);
    assert_eq!(table.tablespace().check().unwrap().findings(), []);
    assert_eq!(real.indexes().count(), 6);
    for index in real.indexes() {
        assert_eq!(entries(table.index(index.name()).unwrap()), entries(index), "{}", index.name());
    }
}

#[test]
fn a_file_for_mysql_has_its_flags_and_large_objects_and_needs_no_sql() {
    for name in ["mysql_large_object", "mysql_row_versions_old", "mysql_field_counts", "keys"] {
        let (table, real) = (by_its_sdi(rebuilt(name, Engine::MySql).bytes), sample_table(name));
        assert_eq!(table.tablespace().check().unwrap().findings(), []);
        assert!(table.indexes().map(entries).eq(real.indexes().map(entries)), "{name}");
        assert_eq!(table.tablespace().page(PageNumber(0)).unwrap().sealed_with, Some(ChecksumKind::Crc32));
    }

    let (table, real) =
        (by_its_sdi(rebuilt("mysql_large_object", Engine::MySql).bytes), sample_table("mysql_large_object"));
    assert_eq!(table.tablespace().flags(), real.tablespace().flags());
    fn pieces<S: Source>(table: &Table<S>) -> (u32, u32, Vec<u16>) {
        let Body::LobFirst(first) = table.tablespace().page(PageNumber(5)).unwrap().body else { panic!() };
        (first.index.length, first.free.length, first.entries.iter().map(|entry| entry.length).collect())
    }
    assert_eq!(pieces(&table), pieces(&real));
}

#[test]
fn the_engine_decides_the_flags_the_form_of_json_and_the_direction_of_keys() {
    let schema = sql("CREATE TABLE t (id INT, j JSON, PRIMARY KEY (id DESC))");
    for (engine, flags, ids, json) in [
        (Engine::MySql, 0x4021, [2, 1], &b"\x05\x07\x00"[..]),
        (Engine::MySql5, 0x21, [1, 2], b"\x05\x07\x00"),
        (Engine::MariaDb, 0x15, [2, 1], b"7"),
    ] {
        // Naming the engine is enough, whatever the checksum was.
        let mut options = BuildOptions::default();
        options.engine = Some(engine);
        let built = build_for(&schema, &options, ids.map(|id| vec![id.into(), "7".into()]));
        let table = table_of(built.bytes, &built.schema);
        let Body::Index(root) = table.tablespace().page(table.clustered().root()).unwrap().body else { panic!() };
        assert_eq!((table.tablespace().flags().bits(), &*root.records[0].record.fields[3].data), (flags, json));
    }
    let old = sql("CREATE TABLE t (v TIME /* mariadb-5.3 */)");
    assert_eq!(build_for(&old, &small_pages(Engine::MariaDb), []).schema.columns[0].kind.to_string(), "time");
    for (engine, kind) in [(Engine::MySql5, "VECTOR(3)"), (Engine::MySql, "TEXT COLLATE utf8mb4_nopad_bin")] {
        let refused =
            Builder::new(Cursor::new(Vec::new()), &sql(&format!("CREATE TABLE t (v {kind})")), &small_pages(engine));
        assert_eq!(refused.unwrap_err().kind(), ErrorKind::Unsupported);
    }
}

#[test]
fn the_counter_goes_on_from_the_statement_or_from_the_largest_id() {
    for (option, last_given_out) in [("AUTO_INCREMENT=1000", 999), ("AUTO_INCREMENT=3", 5), ("", 5)] {
        let schema = sql(&format!("CREATE TABLE t (id INT NOT NULL AUTO_INCREMENT PRIMARY KEY) {option}"));
        let rows = || [1, 5].map(|id| vec![id.into()]);
        let space = Tablespace::new(build(&schema, &BuildOptions::default(), rows())).unwrap();
        let Body::Index(root) = space.page(PageNumber(3)).unwrap().body else { panic!() };
        assert_eq!(root.header.max_transaction, last_given_out);
        let for_mysql = by_its_sdi(build(&schema, &small_pages(Engine::MySql), rows()));
        assert_eq!(for_mysql.schema().auto_increment, Some(last_given_out + 1));
    }
}

#[test]
fn a_duplicate_in_a_unique_key_is_refused_and_leaves_the_builder_as_it_was() {
    let schema = sql(
        "CREATE TABLE t (id CHAR(3) PRIMARY KEY, a VARCHAR(9), f FLOAT, UNIQUE (a(3)), UNIQUE (f)) COLLATE utf8mb4_bin",
    );
    let mut builder = Builder::new(Cursor::new(Vec::new()), &schema, &small_pages(Engine::MySql)).unwrap();
    let mut push =
        |id: &str, a: Value<'_>, f: Value<'_>| builder.push(&[id.into(), a, f]).err().map(|error| error.to_string());
    assert_eq!(push("a", "x".into(), 0.0.into()), None);
    assert_eq!(push("b", "x  y".into(), 1.0.into()).unwrap(), "index `a`: the key is a duplicate of an earlier row's");
    assert_eq!(push("b", "X".into(), (-0.0).into()).unwrap(), "index `f`: the key is a duplicate of an earlier row's");
    assert!(push("B", "X".into(), 1.0.into()).unwrap().contains("out of order"));
    assert_eq!(push("b", "X".into(), 1.0.into()), None);
    assert_eq!((push("c", Value::Null, Value::Null), push("d", Value::Null, Value::Null)), (None, None));
    let table = by_its_sdi(builder.finish().unwrap().into_inner());
    assert!(table.indexes().all(|index| index.rows().count() == 4));
}

#[test]
fn sixty_four_indexes_spill_over_the_first_inode_page_and_extent() {
    let keys: String = (0..64).map(|number| format!(", KEY k{number} (v)")).collect();
    let schema = sql(&format!("CREATE TABLE t (v INT{keys})"));
    for options in [small_pages(Engine::MySql), BuildOptions::for_engine(Engine::MySql)] {
        let table = by_its_sdi(build(&schema, &options, [3, 1, 2].map(|value| vec![value.into()])));
        assert_eq!(table.tablespace().check().unwrap().findings(), []);
        assert_eq!(entries(table.index("k63").unwrap()), [1, 2, 3].map(|value| [Value::from(value)]));
    }
}

#[test]
fn build_says_whom_a_file_is_for_and_what_table_to_import_it_into() {
    let folder = TempDir::new().unwrap();
    let [rows, schema, built, cfg] = ["rows", "in.sql", "t.ibd", "t.cfg"].map(|name| folder.path().join(name));
    fs::write(&rows, "{\"id\":1,\"k\":7}\n").unwrap();
    fs::write(
        &schema,
        "CREATE TABLE t (id INT PRIMARY KEY, k INT UNIQUE, name TINYTEXT, KEY by_name (name(9))) CHARSET gbk",
    )
    .unwrap();
    let build = |engine: &str| pagespec!("build", "innodb", rows, "--schema", schema, "-o", built, "--engine", engine);

    pagespec!("build", "innodb", rows, "--schema", schema, "-o", built)
        .fails(0, "for MariaDB and must not be given to MySQL");
    let outcome = build("mysql");
    outcome.fails(0, "the index `by_name` is left out, since `name` cannot be sorted (the order of gbk_chinese_ci");
    let (warning, statement) = outcome.stderr.lines().last().unwrap().split_once("so import into this one: ").unwrap();
    assert!(warning.contains("MySQL aborts") && !outcome.stderr.contains("must not") && !cfg.exists());
    assert!(sql(statement).indexes.iter().map(|index| &index.name).eq(["PRIMARY", "k"]));
    assert_eq!(pagespec!("rows", built, "--index", "k").success(), "{\"k\":7,\"id\":1}\n");

    build("mariadb").fails(0, "`name` tinytext CHARACTER SET gbk COLLATE gbk_chinese_ci");
    assert_eq!(ExportFile::read(&mut File::open(&cfg).unwrap()).unwrap().indexes.len(), 2);
    build("mysql5").fails(0, "t.cfg: this does not describe the new file");

    fs::write(&rows, "{\"id\":1,\"k\":7}\n{\"id\":2,\"k\":7}\n").unwrap();
    build("mysql").fails(1, "index `k`: the key of row 2 is a duplicate of row 1's");
    pagespec!(
        "build",
        "innodb",
        rows,
        "--schema",
        schema,
        "-o",
        built,
        "--engine",
        "mysql",
        "--checksum",
        "full_crc32"
    )
    .fails(2, "MySQL has only crc32");
}

#[test]
fn generate_writes_the_files_of_its_engine_and_no_stale_cfg_file() {
    let folder = TempDir::new().unwrap();
    let generate =
        |engine: &str| pagespec!("generate", "innodb", "--count", "6", "-o", folder.path(), "--engine", engine);
    let has_cfg = || (0..6).any(|number| folder.path().join(format!("{number}.cfg")).exists());
    pagespec!("generate", "innodb", "-o", folder.path()).fails(0, "for MariaDB and must not be given to MySQL");
    assert_eq!((generate("mariadb").stderr.as_str(), has_cfg()), ("", true));
    assert_eq!((generate("mysql").stderr.as_str(), has_cfg()), ("", false));
    fs::remove_file(folder.path().join("0.sql")).unwrap();
    let expected = fs::read_to_string(folder.path().join("0.ibd.rows.jsonl")).unwrap();
    assert_eq!(pagespec!("rows", folder.path().join("0.ibd")).success(), expected);
    pagespec!("generate", "cdx", "-o", folder.path(), "--engine", "mysql").fails(2, "--engine does not apply");
}

#[test]
fn each_engines_generated_files_read_back_and_have_its_forms_and_no_others() {
    for (engine, count, forms) in [
        (Engine::MySql, 60, "chain of SDI,dropped column,field count,large object,row version,secondary index"),
        (Engine::MySql5, 12, "chain,secondary index"),
        (Engine::MariaDb, 20, "chain,instant root,secondary index"),
    ] {
        let (mut config, mut seen) = (Config::all(), BTreeSet::new());
        (config.engine, config.page_sizes, config.max_rows) = (Some(engine), vec![4096], 30);
        for_seeds(seeds(count), 8192, |u| {
            let file = Valid::generate(&config, u).unwrap();
            let has_indexes = file.schema.secondary_indexes().next().is_some();
            assert_eq!(file.export_file.is_some(), has_indexes && engine == Engine::MariaDb);
            assert_eq!(entries(table_of(file.bytes.clone(), &file.schema).clustered()), file.rows);
            let table = match engine {
                Engine::MySql => by_its_sdi(file.bytes),
                _ => table_of(file.bytes, &sql(&file.schema.to_string())),
            };
            assert_eq!(table.tablespace().check().unwrap().findings(), []);
            assert_eq!(entries(table.clustered()), file.rows);
            assert_eq!(table.indexes().count(), 1 + file.schema.secondary_indexes().count());
            assert!(table.indexes().all(|index| index.rows().count() == file.rows.len()));

            seen.extend(has_indexes.then_some("secondary index"));
            let is_dropped = |column: &Column| column.storage == Storage::Hidden;
            seen.extend(table.schema().columns.iter().any(is_dropped).then_some("dropped column"));
            for (_, page) in table.tablespace().pages(..).flatten() {
                let is_type_18 =
                    page.header.is_some_and(|header| header.page_type == PageType::SDI_BLOB_OR_INSTANT_ROOT);
                seen.extend(match page.body {
                    Body::Blob(_) => Some(if is_type_18 { "chain of SDI" } else { "chain" }),
                    Body::LobFirst(_) => Some("large object"),
                    Body::Index(_) if is_type_18 => Some("instant root"),
                    Body::Index(index) => {
                        index.records.iter().map(|placed| placed.record.header.info()).find_map(|info| {
                            info.versioned().then_some("row version").or(info.counted().then_some("field count"))
                        })
                    }
                    _ => None,
                });
            }
        });
        assert_eq!(seen, forms.split(',').collect(), "{engine}");
    }
}

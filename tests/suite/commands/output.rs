//! Where output goes, and what it may never do.

use std::fs;
use std::process::{Command, Stdio};

use pagespec::Inserts;
use tempfile::TempDir;

use super::{FORMATS, small_files};
use crate::support::command::{Outcome, pagespec};
use crate::support::files::project;
use crate::support::files::{json_lines, read_json_lines, sample};

#[test]
fn an_output_never_replaces_an_input() {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("dogs.tbl");
    fs::copy(&small_files()[2], &file).unwrap();
    pagespec!("mutate", file, "-o", folder.path().join(".").join("dogs.tbl")).fails(2, "would replace an input");
    assert_eq!(fs::read(file).unwrap(), fs::read(&small_files()[2]).unwrap());

    let [file, schema, rows] = ["dogs.ibd", "dogs.sql", "dogs.rows.jsonl"].map(|name| {
        fs::copy(sample("innodb", name), folder.path().join(name)).unwrap();
        folder.path().join(name)
    });
    pagespec!("mutate", file, "-o", schema).fails(2, "would replace an input");
    if cfg!(target_os = "linux") {
        let mut build = Command::new(env!("CARGO_BIN_EXE_pagespec"));
        build.args(["build", "innodb", "-", "--schema"]).arg(schema).arg("-o").arg(&rows);
        Outcome::of(build.stdin(fs::File::open(rows).unwrap())).fails(2, "would replace an input");
    }
}

#[test]
fn an_output_never_replaces_a_file_that_was_found_beside_an_input() {
    let folder = TempDir::new().unwrap();
    let [index, table] = ["types.cdx", "types.dbf"].map(|name| {
        let copy = folder.path().join(name.replace("dbf", "DBF"));
        fs::copy(sample("cdx", name), &copy).map(|_| copy).unwrap()
    });
    let entries = folder.path().join("entries.jsonl");
    fs::write(&entries, pagespec!("rows", index).success()).unwrap();
    pagespec!("build", "cdx", entries, "--schema", index, "-o", table).fails(2, "would replace an input");
    assert!(fs::read(table).unwrap() == fs::read(sample("cdx", "types.dbf")).unwrap());
    assert_eq!(folder.path().read_dir().unwrap().count(), 3);
}

/// The guard learns of the library's files from that one place.
#[test]
fn the_library_opens_files_in_one_place() {
    let mut folders = vec![project().join("src")];
    let mut openers = Vec::new();
    while let Some(folder) = folders.pop() {
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| !path.ends_with("bin"))
        {
            if path.extension().is_none_or(|extension| extension != "rs") {
                folders.extend(path.is_dir().then_some(path));
                continue;
            }
            let source = fs::read_to_string(&path).unwrap();
            let mut code = source.lines().filter(|line| !line.trim_start().starts_with("//"));
            let calls = [" File::open", ":File::open", "(File::open", "fs::read(", "fs::read_to"];
            openers.extend(code.any(|line| calls.iter().any(|call| line.contains(call))).then_some(path));
        }
    }
    assert_eq!(openers, [project().join("src/source.rs")]);
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pagespec"));
    let mut child = command
        .arg("explain")
        .arg(sample("innodb", "dynamic.ibd"))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn rows_keep_their_order_on_several_threads() {
    let folder = TempDir::new().unwrap();
    let [rows, schema, file] = ["rows", "t.sql", "t.ibd"].map(|name| folder.path().join(name));
    let lines: String =
        (0..4000).map(|id| format!("{{\"id\":{id},\"note\":\"{}\"}}\n", "é".repeat(id % 999))).collect();
    fs::write(&rows, lines.chars().map(|latin1| latin1 as u8).collect::<Vec<_>>()).unwrap();
    fs::write(&schema, "CREATE TABLE t (id INT PRIMARY KEY, note TEXT)").unwrap();
    pagespec!("build", "innodb", rows, "--schema", schema, "-o", file).success();
    assert!(pagespec!("rows", file).success() == lines && pagespec!("rows", file, "--threads", "1").success() == lines);
}

#[test]
fn generated_files_stand_beside_their_rows_or_their_fault() {
    for (format, extension) in FORMATS.into_iter().zip(["ibd", "cdx", "tbl"]) {
        let folder = TempDir::new().unwrap();
        let (valid, damaged) = (folder.path().join("new/valid"), folder.path().join("damaged"));
        pagespec!("generate", format, "--seed", "3", "--count", "4", "-o", valid).success();
        pagespec!("generate", format, "-o", damaged).success();
        pagespec!("generate", format, "--seed", "3", "--count", "4", "-o", damaged, "--damage").success();
        assert!(!damaged.join(format!("0.{extension}.rows.jsonl")).exists());
        for name in (0..4).map(|number| format!("{number}.{extension}")) {
            let rows = json_lines(&pagespec!("rows", valid.join(&name)).success());
            assert!(rows == read_json_lines(valid.join(format!("{name}.rows.jsonl"))), "{name}");

            let label = &read_json_lines(damaged.join(format!("{name}.damage.json")))[0];
            let report = &json_lines(&pagespec!("check", damaged.join(&name), "--json").stdout)[0];
            let is_labelled =
                |finding: &serde_json::Value| (&finding["rule"], &finding["page"]) == (&label["rule"], &label["page"]);
            assert!(report["findings"].as_array().unwrap().iter().any(is_labelled), "{label} {report}");
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_is_known_by_its_content_under_any_name() {
    use std::os::unix::ffi::OsStrExt;

    let folder = TempDir::new().unwrap();
    for (format, file) in FORMATS.into_iter().zip(small_files()) {
        for name in [&b"gr\xf6\xdfe"[..], b"WRONG.NDX", b"WRONG.IBD"] {
            let copy = folder.path().join(std::ffi::OsStr::from_bytes(name));
            fs::copy(&file, &copy).unwrap();
            assert_eq!(json_lines(&pagespec!("roundtrip", copy, "--json").success())[0]["format"], format);
        }
    }
}

#[test]
fn an_option_of_another_format_is_refused() {
    pagespec!("rows", small_files()[0], "--tag", "X").fails(2, "--tag does not apply");
}

#[test]
fn a_dash_as_the_output_is_standard_output() {
    let (folder, file) = (TempDir::new().unwrap(), &small_files()[2]);
    fs::write(folder.path().join("dump"), pagespec!("dump", file).success()).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_pagespec"));
    let output = command.current_dir(folder.path()).args(["assemble", "dump", "-o", "-"]).output().unwrap();
    assert_eq!(output.stdout, fs::read(file).unwrap());
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    pagespec!("generate", "cdx", "-o", "-").fails(2, "must name a folder");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_blamed_on_standard_output() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pagespec"));
    command.arg("rows").arg(&small_files()[2]).stdout(fs::OpenOptions::new().write(true).open("/dev/full").unwrap());
    Outcome::of(&mut command).fails(2, "error: standard output: No space left");
}

#[test]
fn sql_output_inserts_into_the_table_of_the_schema() {
    let innodb = pagespec!("rows", sample("innodb", "dogs.ibd"), "--output", "sql").success();
    let davisbase = pagespec!("rows", small_files()[2], "--output", "sql").success();
    for sql in [innodb, davisbase] {
        assert!(sql.starts_with(Inserts::PROLOGUE) && sql.ends_with(Inserts::EPILOGUE));
        assert!(sql.contains("INSERT INTO `dogs` (`id`, `name`, `weight`, `age`) VALUES\n"), "{sql}");
        assert!(sql.contains("\n(933,'Rover',20.600000381469727e0,4),\n"), "{sql}");
    }
    pagespec!("rows", small_files()[1], "--output", "sql").fails(2, "--output sql does not apply");
    pagespec!("rows", sample("davisbase", "habits/root_parent_0.tbl"), "--output", "sql").fails(2, "give --schema");
}

//! `shrink`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

use crate::support::command::pagespec;

const HAS_TWO_ROWS: &str = r#"[ "$(wc -l < "$0.rows.jsonl")" -ge 2 ]"#;

fn row_count(file: &Path) -> usize {
    pagespec!("rows", file).success().lines().count()
}

/// A generated file of several rows, and a name for the result.
fn case(folder: &TempDir, format: &str, extension: &str) -> [PathBuf; 2] {
    pagespec!("generate", format, "--count", "8", "--max-rows", "9", "--max-columns", "2", "-o", folder.path())
        .success();
    let mut files = (0..8).map(|number| folder.path().join(format!("{number}.{extension}")));
    [files.find(|file| row_count(file) > 3).unwrap(), folder.path().join(format!("small/s.{extension}"))]
}

#[test]
fn a_case_of_each_format_shrinks_to_what_the_command_needs() {
    for (format, extension) in [("innodb", "ibd"), ("cdx", "cdx"), ("davisbase", "tbl")] {
        let folder = TempDir::new().unwrap();
        let [file, small] = case(&folder, format, extension);
        pagespec!("shrink", file, "-o", small, "--", "sh", "-c", HAS_TWO_ROWS).fails(0, "to 2 rows");
        assert_eq!(pagespec!("compare", small, small.with_added_extension("rows.jsonl")).success(), "same rows: 2\n");
        pagespec!("check", small).success();
        pagespec!("shrink", small, "-o", folder.path(), "--", "true").fails(0, "to 0 rows");
    }
}

#[test]
fn what_cannot_be_shrunk_is_refused_and_nothing_is_written() {
    let folder = TempDir::new().unwrap();
    let [file, small] = case(&folder, "davisbase", "tbl");
    pagespec!("shrink", file, "-o", small, "--", "false").fails(2, "nothing to shrink");
    pagespec!("shrink", file, "-o", small, "--", folder.path().join("absent")).fails(2, "absent");
    pagespec!("shrink", file, "-o", file, "--", "true").fails(2, "would replace an input");
    pagespec!("shrink", file, "-o", "-", "--", "true").fails(2, "ends in .tbl");
    fs::write(&file, [0; 512]).unwrap();
    pagespec!("shrink", file, "-o", small, "--", "true").fails(2, "describes another file");
    fs::remove_file(file.with_added_extension("case.json")).unwrap();
    pagespec!("shrink", file, "-o", small, "--", "true").fails(2, "case.json is missing");
    assert!(!small.exists());
}

#[test]
fn a_run_that_is_out_of_time_fails_only_on_request() {
    let folder = TempDir::new().unwrap();
    let [file, small] = case(&folder, "davisbase", "tbl");
    let hang = "exec sleep 600";
    pagespec!("shrink", file, "-o", small, "--timeout", "0.01", "--", "sh", "-c", hang).fails(2, "ran out of time");
    pagespec!("shrink", file, "-o", small, "--timeout", "0.01", "--timeout-fails", "--", "sh", "-c", hang)
        .fails(0, "to 0 rows");
}

#[test]
fn a_signal_leaves_the_best_case_so_far_and_no_candidate() {
    let (folder, scratch) = (TempDir::new().unwrap(), TempDir::new().unwrap());
    let [file, small] = case(&folder, "davisbase", "tbl");
    // The first smaller case that has rows fails, and the one after it sends the signal.
    let script = r#"[ -s "$0.rows.jsonl" ] || exit 1; echo >> "$RUNS"; [ "$(wc -l < "$RUNS")" -lt 3 ] || { kill $PPID; exec sleep 600; }"#;
    let mut command = Command::new(env!("CARGO_BIN_EXE_pagespec"));
    command.arg("shrink").arg(&file).arg("-o").arg(&small).args(["--", "sh", "-c", script]).stderr(Stdio::null());
    let status = command.env("TMPDIR", scratch.path()).env("RUNS", folder.path().join("runs")).status().unwrap();
    assert_eq!((status.code(), fs::read_dir(scratch.path()).unwrap().count()), (None, 0));
    assert!((1..row_count(&file)).contains(&row_count(&small)));
    pagespec!("compare", small, small.with_added_extension("rows.jsonl")).success();
}

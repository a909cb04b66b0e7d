//! `roundtrip`, `dump`, `assemble`, `check` and `mutate` on real files.

use std::fs;
use std::path::Path;

use tempfile::TempDir;

use super::{all_files, small_files};
use crate::support::command::{Outcome, pagespec};
use crate::support::files::json_lines;

fn assemble(dump: &str, options: &[&str]) -> Result<Vec<u8>, Outcome> {
    let folder = TempDir::new().unwrap();
    let (input, output) = (folder.path().join("dump"), folder.path().join("out"));
    fs::write(&input, dump).unwrap();
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_pagespec"));
    let outcome = Outcome::of(command.arg("assemble").arg(input).arg("-o").arg(&output).args(options));
    fs::read(output).map_err(|_| outcome)
}

fn changed_bytes(path: &Path, edited: &[u8]) -> Vec<usize> {
    let original = fs::read(path).unwrap();
    assert_eq!(original.len(), edited.len());
    (0..original.len()).filter(|&at| original[at] != edited[at]).collect()
}

#[test]
fn every_real_file_comes_back_identical() {
    for file in all_files(&["sound", "odd", "damaged"]) {
        let outcome = pagespec!("roundtrip", file.path, "--json");
        if outcome.code == Some(1) && file.notes == "malformed tag directory" {
            continue;
        }
        let (result, bytes) = (&json_lines(&outcome.success())[0], fs::read(&file.path).unwrap());
        assert_eq!(result["identical"], true, "{:?}", file.path);
        assert_eq!(
            result["declared_bytes"].as_u64().unwrap() + result["opaque_bytes"].as_u64().unwrap(),
            bytes.len() as u64
        );
    }
}

#[test]
fn every_real_file_comes_back_from_its_dump() {
    for file in all_files(&["sound", "odd", "damaged"])
        .into_iter()
        .chain(crate::support::files::real_files("innodb", &["unsupported"]))
    {
        let outcome = pagespec!("dump", file.path);
        if outcome.code != Some(1) || file.notes != "malformed tag directory" {
            assert_eq!(
                changed_bytes(&file.path, &assemble(&outcome.success(), &[]).unwrap()),
                [0; 0],
                "{:?}",
                file.path
            );
        }
    }
}

#[test]
fn check_passes_every_sound_file_and_fails_every_damaged_one() {
    for file in all_files(&["sound", "damaged"]) {
        let outcome = pagespec!("check", file.path, "--json");
        let has_error = json_lines(&outcome.stdout)[0]["findings"]
            .as_array()
            .unwrap()
            .iter()
            .any(|finding| finding["severity"] == "error");
        let damaged = file.verdict == "damaged";
        assert_eq!((outcome.code, has_error), (Some(damaged.into()), damaged), "{:?}", file.path);
    }
}

#[test]
fn editing_a_heap_number_changes_its_byte_and_resealing_only_the_checksum_too() {
    let [file, ..] = small_files();
    let dump = pagespec!("dump", file).success();
    assert_eq!(changed_bytes(&file, &assemble(&dump, &["--reseal"]).unwrap()), [0; 0]);
    let edited = dump.replacen(r#""heap_number":2,"#, r#""heap_number":9,"#, 1);
    let [byte] = changed_bytes(&file, &assemble(&edited, &[]).unwrap())[..] else { panic!("one byte holds it") };
    let end = 4 * 4096;
    assert_eq!(
        changed_bytes(&file, &assemble(&edited, &["--reseal"]).unwrap()),
        [byte, end - 4, end - 3, end - 2, end - 1]
    );
}

#[test]
fn a_dump_that_cannot_be_written_is_refused_with_its_line() {
    let dump = pagespec!("dump", small_files()[0]).success();
    let without = |line: usize| {
        dump.lines().enumerate().filter(|(at, _)| *at != line).map(|(_, text)| format!("{text}\n")).collect::<String>()
    };
    for (text, code, saying) in [
        (dump.replacen(r#""heap_number":2,"#, r#""heap_number":8192,"#, 1), 1, "line 5: heap_number has 13 bits"),
        (dump.replacen("row 1", "row 1 and much more", 1), 1, "overlaps another structure"),
        (dump.replacen(r#""version":1"#, r#""version":2"#, 1), 2, "version 2"),
        (dump.replacen(r#""size":4096"#, r#""size":5000"#, 1), 1, "expected pages of 4096 bytes"),
        (without(0), 2, "not the first line of a dump"),
        (without(2), 1, "expected page 1 of 4, found page 2"),
        (without(4), 1, "found the end of the dump"),
    ] {
        assemble(&text, &[]).unwrap_err().fails(code, saying);
    }
}

#[test]
fn a_dump_reads_the_same_however_it_was_saved() {
    let file = &small_files()[2];
    let (dump, folder) = (pagespec!("dump", file).success().replace('\n', "\r\n\r\n"), TempDir::new().unwrap());
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    for text in [format!("\u{feff}{dump}").into_bytes(), utf16(&dump), utf16(&format!("\u{feff}{dump}"))] {
        fs::write(folder.path().join("dump"), text).unwrap();
        pagespec!("assemble", folder.path().join("dump"), "-o", folder.path().join("out")).success();
        assert_eq!(changed_bytes(file, &fs::read(folder.path().join("out")).unwrap()), [0; 0]);
    }
}

#[test]
fn a_mutant_differs_in_a_few_bytes_is_sealed_and_follows_from_its_seed() {
    let folder = TempDir::new().unwrap();
    for file in small_files() {
        let mutant = folder.path().join(file.file_name().unwrap());
        let mutate = |seed: u64| {
            pagespec!("mutate", file, "--seed", seed.to_string(), "-o", mutant).success();
            fs::read(&mutant).unwrap()
        };
        let mutants: std::collections::HashSet<_> = (0..12)
            .map(|seed| {
                let bytes = mutate(seed);
                assert!((1..=3 * (8 + 4)).contains(&changed_bytes(&file, &bytes).len()) && bytes == mutate(seed));
                assert!(!pagespec!("check", mutant).stdout.contains("innodb.checksum"));
                bytes
            })
            .collect();
        assert!(mutants.len() > 9);
    }
}

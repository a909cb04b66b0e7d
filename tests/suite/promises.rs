//! What later releases must keep: the meaning of stored dumps. `tests/snapshots/api.rs` has the API.

use std::fs;

use sha2::{Digest, Sha256};
use tempfile::TempDir;

use crate::support::command::pagespec;
use crate::support::files::project;

/// These dumps are never regenerated. `SHA256SUMS` has the digests of the files that they were made from.
#[test]
fn dumps_of_version_1_assemble_to_the_files_that_they_were_made_from() {
    let (dumps, folder) = (project().join("tests/dumps-v1"), TempDir::new().unwrap());
    let sums = fs::read_to_string(dumps.join("SHA256SUMS")).unwrap();
    assert!(sums.lines().count() >= 3);
    for (digest, name) in sums.lines().map(|line| line.split_once("  ").unwrap()) {
        let file = folder.path().join(name);
        pagespec!("assemble", dumps.join(format!("{name}.jsonl")), "-o", file).success();
        assert_eq!(
            Sha256::digest(fs::read(file).unwrap()).iter().map(|byte| format!("{byte:02x}")).collect::<String>(),
            digest,
            "{name}"
        );
    }
}

#[test]
fn completions_offer_the_options() {
    assert!(pagespec!("completions", "bash").success().contains("--reseal"));
}

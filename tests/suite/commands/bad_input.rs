//! Files that are cut, empty, foreign or scrambled.

use std::fs;

use pagespec::{PagedFile, cdx, davisbase, entropy, innodb, mutate};
use tempfile::TempDir;

use super::small_files;
use crate::support::command::pagespec;
use crate::support::files::sample;
use crate::support::property::seeds;

#[test]
fn a_cut_or_empty_file_exits_with_1_and_a_foreign_one_with_2() {
    let folder = TempDir::new().unwrap();
    for file in small_files() {
        let (bytes, copy) = (fs::read(&file).unwrap(), folder.path().join(file.file_name().unwrap()));
        let is_table = copy.extension().unwrap() == "tbl";
        let cases = [
            (&bytes[..bytes.len() - 7], 1),
            (&bytes[..100], 1),
            (&[][..], i32::from(!is_table)),
            (&b"a,b\n1,2\n".repeat(1024), 2),
        ];
        for (content, code) in cases {
            fs::write(&copy, content).unwrap();
            for command in ["roundtrip", "dump", "rows", "check", "info"] {
                let outcome = pagespec!(command, copy);
                assert_eq!(
                    outcome.code,
                    Some(code),
                    "{command} on {} bytes of {copy:?}: {}",
                    content.len(),
                    outcome.stderr
                );
                assert!(code == 0 || (outcome.stderr + &outcome.stdout).contains("error"));
            }
        }
    }
    pagespec!("info", sample("innodb", "dogs.sql")).fails(2, "unknown format");
}

#[test]
fn one_bad_file_does_not_stop_the_others() {
    let outcome = pagespec!("roundtrip", "missing.ibd", small_files()[1]);
    outcome.fails(2, "missing.ibd");
    assert!(outcome.stdout.contains("identical"));
}

/// The file with some fields changed, and then with some bytes.
fn mutants(file: &impl PagedFile) -> impl Iterator<Item = Vec<u8>> {
    seeds(40).map(|seed| {
        let mut bytes = mutate(file, seed).unwrap().bytes;
        for [low, high, byte] in entropy(seed, 3 * (seed % 4) as usize).as_chunks().0 {
            let at = usize::from(u16::from_le_bytes([*low, *high])) % bytes.len();
            bytes[at] = *byte;
        }
        bytes
    })
}

fn exercise(file: &impl PagedFile) {
    if file.verify_length().is_ok() {
        assert!(file.roundtrip(..).unwrap().is_identical());
    }
    let _ = file.check();
}

#[test]
fn whatever_a_mutant_holds_it_writes_back_identically_and_nothing_panics() {
    for name in ["dynamic", "redundant", "instant_drop", "types"] {
        let table = innodb::Table::open(sample("innodb", &format!("{name}.ibd"))).unwrap();
        for space in mutants(table.tablespace()).flat_map(innodb::Tablespace::new) {
            let Ok(table) = innodb::Table::new(space, table.schema().clone()) else { continue };
            exercise(table.tablespace());
            table.rows().chain(table.clustered().deleted().rows()).flatten().for_each(|row| drop(row.to_vec()));
        }
    }
    for index in mutants(&cdx::Index::open(sample("cdx", "dropped.cdx")).unwrap()).flat_map(cdx::Index::new) {
        exercise(&index);
        index.tags().flatten().for_each(|tag| tag.rows().for_each(drop));
    }
    for tree in mutants(&davisbase::Tree::open(sample("davisbase", "edhong/index_delete/data/bins.tbl")).unwrap())
        .flat_map(davisbase::Tree::new)
    {
        exercise(&tree);
        tree.table().into_iter().for_each(|table| table.rows().for_each(drop));
    }
}

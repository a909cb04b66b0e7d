//! Another reader as the judge of what is written.

use std::fs;
use std::process::Command;

use pagespec::PagedFile;
use pagespec::arbitrary::Arbitrary;
use pagespec::cdx::Index;
use pagespec::cdx::generate::Valid;

use super::{entries, rebuilt, small_files, tags};
use crate::support::command::Outcome;
use crate::support::property::{for_seeds, seeds};

/// What Perl's XBase reads from each tag, as `index_dump` prints it but with the keys in hex: they may be any bytes.
const DUMP_IN_HEX: &str = r#"
    use XBase::Index;
    my $file = shift;
    for my $tag (@ARGV) {
        my $index = new XBase::Index $file, tag => $tag, type => 'C' or die XBase::Index->errstr;
        $index->prepare_select or die $index->errstr;
        while (my ($key, $record) = $index->fetch) { print "$tag $record ", unpack("H*", $key), "\n" }
    }"#;

type Entries = Vec<(u32, Vec<u8>)>;

fn assert_perl_reads(bytes: &[u8], tags: &[(&str, Entries)]) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("index.cdx");
    fs::write(&path, bytes).unwrap();
    let names = tags.iter().map(|(name, _)| name);
    let found = Outcome::of(Command::new("perl").args(["-e", DUMP_IN_HEX]).arg(&path).args(names)).success();
    let line = |name: &str, (record, key): &(u32, Vec<u8>)| format!("{name} {record} {}", super::hex(key));
    let expected = tags.iter().flat_map(|(name, entries)| entries.iter().map(|entry| line(name, entry)));
    assert_eq!(found.lines().collect::<Vec<_>>(), expected.collect::<Vec<_>>());
}

#[test]
#[ignore = "needs Perl's XBase (libdbd-xbase-perl)"]
fn perl_reads_the_same_entries_from_rebuilt_files() {
    for file in small_files(&["sound"]) {
        let index = Index::open(&file.path).unwrap();
        // It knows neither single indexes, nor larger pages, nor bitmaps.
        if index.is_compound() && index.page_size() == 512 {
            let tags = tags(&index);
            let trees = tags.iter().filter(|tag| !tag.definition().bitmap);
            assert_perl_reads(
                &rebuilt(&index),
                &trees.map(|tag| (tag.name(), entries(tag.rows()))).collect::<Vec<_>>(),
            );
        }
    }
}

#[test]
#[ignore = "needs Perl's XBase (libdbd-xbase-perl)"]
fn perl_reads_the_expected_entries_from_generated_files() {
    for_seeds(seeds(30), 16384, |u| {
        let valid = Valid::arbitrary(u).unwrap();
        let tags = valid.tags.iter().map(|tag| {
            (&tag.definition.name[..], tag.entries.iter().map(|entry| (entry.record.0, entry.key.clone())).collect())
        });
        assert_perl_reads(&valid.bytes, &tags.collect::<Vec<_>>());
    });
}

#[test]
#[ignore = "needs index_dump (libdbd-xbase-perl)"]
fn index_dump_prints_the_numbers_that_were_built_and_can_seek_them() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("numbers.cdx");
    fs::write(&path, super::built(super::defined(8, |_| ()), (1..=9000).map(|n| f64::from(4000 - n) / 4.0)).unwrap())
        .unwrap();
    let dump = |options: &[&str]| Outcome::of(Command::new("index_dump").args(options).arg(&path).arg("T")).success();
    let lines =
        |last: i32| (1..=last).rev().map(|n| format!("{} {n}\n", f64::from(4000 - n) / 4.0)).collect::<String>();
    assert_eq!(dump(&["--type=num"]), lines(9000));
    assert_eq!(dump(&["--type=num", "--start=250"]), lines(3000));
}

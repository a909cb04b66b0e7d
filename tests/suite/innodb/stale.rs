//! Pages that are whole, but stale, foreign or used again.

use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::ops::Range;

use pagespec::arbitrary::Unstructured;
use pagespec::innodb::layout::{Body, Page, PageType};
use pagespec::innodb::{Rows, Scan, Schema, Table, Tablespace};
use pagespec::{PageModel, PageNumber, PagedFile, Source, entropy};
use tempfile::TempDir;

use super::cases::{bytes_of, case};
use super::{build, ids, page_size, sql, table_of};
use crate::support::command::{Outcome, pagespec};
use crate::support::files::{json_lines, sample};
use crate::support::property::{for_seeds, seeds};

const SIZE: usize = 4096;

/// A table's file at two moments.
struct Versions {
    schema: Schema,
    old: Vec<u8>,
    new: Vec<u8>,
    page_size: usize,
}

impl Versions {
    fn of(name: &str) -> Self {
        let schema = sql(&fs::read_to_string(case(&format!("{name}.sql"))).unwrap());
        let (mut old, new) = (bytes_of(&format!("{name}_old")), bytes_of(&format!("{name}_new")));
        old.resize(new.len(), 0);
        Self { schema, page_size: Tablespace::new(&new).unwrap().page_size(), old, new }
    }

    fn range(&self, number: usize) -> Range<usize> {
        number * self.page_size..(number + 1) * self.page_size
    }

    fn changed(&self) -> Vec<usize> {
        let numbers = 0..self.new.len() / self.page_size;
        numbers.filter(|&number| self.old[self.range(number)] != self.new[self.range(number)]).collect()
    }

    /// The new file, with these pages as they were.
    fn with_old(&self, numbers: impl IntoIterator<Item = usize>) -> Vec<u8> {
        let mut mixed = self.new.clone();
        numbers.into_iter().for_each(|number| mixed[self.range(number)].copy_from_slice(&self.old[self.range(number)]));
        mixed
    }

    fn table(&self, bytes: Vec<u8>) -> Table<Vec<u8>> {
        table_of(bytes, &self.schema)
    }

    /// The ids of the rows that both have.
    fn untouched(&self) -> BTreeSet<i64> {
        let [old, new] = [&self.old, &self.new].map(|bytes| BTreeSet::from_iter(ids(self.table(bytes.clone()).rows())));
        &old & &new
    }
}

/// The ids that can be read, and how many errors come among them.
fn read<'t, S: Source + 't>(parts: impl IntoIterator<Item = Rows<'t, S>>) -> (Vec<i64>, usize) {
    let (rows, errors): (Vec<_>, Vec<_>) = parts.into_iter().flatten().partition(Result::is_ok);
    let id = |row: pagespec::innodb::Row<'_>| match row.get("id") {
        Ok(id) => id.as_i64().unwrap(),
        Err(_) => row.get("name").unwrap().as_str().unwrap()[1..6].parse().unwrap(),
    };
    (rows.into_iter().flatten().map(id).collect(), errors.len())
}

fn edit(bytes: &mut [u8], number: usize, change: impl FnOnce(&mut Page)) {
    let mut page = Tablespace::new(&*bytes).unwrap().page(PageNumber(number as u32)).unwrap();
    change(&mut page);
    bytes[number * SIZE..][..SIZE].copy_from_slice(&page.to_sealed_bytes().unwrap());
}

fn broken_rules(table: &Table<Vec<u8>>) -> Vec<&'static str> {
    table.tablespace().check().unwrap().findings().iter().map(|finding| finding.rule.name).collect()
}

fn rows_of(bytes: &[u8], name: &str, options: &[&str]) -> Outcome {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("t.ibd");
    fs::write(&file, bytes).unwrap();
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_pagespec"));
    Outcome::of(command.arg("rows").arg(file).arg("--schema").arg(case(&format!("{name}.sql"))).args(options))
}

#[test]
fn a_mix_of_two_versions_gives_each_key_once_and_without_an_error_every_untouched_row() {
    for name in ["numbered", "named", "zipped"] {
        let versions = Versions::of(name);
        let (untouched, changed, mut silent, mut reported) = (versions.untouched(), versions.changed(), 0, 0);
        for_seeds(seeds(16), 8, |u| {
            let noise = entropy(u.arbitrary().unwrap(), 1024);
            let chance = &mut Unstructured::new(&noise);
            let share = *chance.choose(&[1, 2, 10, 32, 60, 63]).unwrap();
            let stale: Vec<usize> = changed.iter().copied().filter(|_| chance.ratio(share, 64u8).unwrap()).collect();
            let table = versions.table(versions.with_old(stale.clone()));
            let mut verify = |way: &str, (found, errors): (Vec<i64>, usize), wanted: BTreeSet<i64>| {
                let once = BTreeSet::from_iter(found.iter().copied());
                assert_eq!(once.len(), found.len(), "{name}, {way}, old pages {stale:?}");
                assert!(errors > 0 || wanted.is_subset(&once), "{name}, {way}, old pages {stale:?}");
                *if errors == 0 { &mut silent } else { &mut reported } += 1;
            };
            verify("rows", read([table.rows()]), untouched.clone());
            let scan = Scan::new(versions.with_old(stale.clone())).unwrap();
            let index = scan.indexes().iter().find(|index| index.index_id == table.clustered().id()).unwrap();
            verify("scan", read([scan.table_in(index, versions.schema.clone()).unwrap().rows()]), untouched.clone());
            if let Ok(index) = table.index("n") {
                verify("index", read([index.rows()]), untouched.clone());
            }
            if name != "named" {
                let (from, to) = (chance.int_in_range(0..=2500).unwrap(), chance.int_in_range(2500..=4000).unwrap());
                let rows = table.range([from.into()]..=[to.into()]).unwrap();
                verify("range", read([rows]), untouched.range(from..=to).copied().collect());
            }
        });
        assert!(silent > 0 && reported > 0, "{name}: {silent} without an error, {reported} with");
    }
}

#[test]
fn a_stale_page_above_the_leaves_is_named_and_costs_no_row() {
    for name in ["numbered", "named"] {
        let versions = Versions::of(name);
        let (old, new) = (versions.table(versions.old.clone()), versions.table(versions.new.clone()));
        assert_eq!(new.clustered().depth().unwrap(), 3);
        let is_parent = |&number: &usize| match old.tablespace().page(PageNumber(number as u32)).unwrap().body {
            Body::Index(index) => index.header.level > 0 && index.header.index_id == old.clustered().id(),
            _ => false,
        };
        let parents: Vec<usize> = versions.changed().into_iter().filter(is_parent).collect();
        assert!(parents.len() > 2);
        let untouched = versions.untouched();
        for stale in parents.iter().map(|&parent| vec![parent]).chain([[&parents[..], &[0, 2]].concat()]) {
            let table = versions.table(versions.with_old(stale.clone()));
            let (found, errors) = read([table.rows()]);
            let lacks: Vec<_> = ids(new.rows()).into_iter().filter(|id| !found.contains(id)).collect();
            assert!(errors > 0 && lacks.is_empty(), "{name}, old pages {stale:?}: {errors} errors, lacks {lacks:?}");
            assert!(name == "named" || found.is_sorted_by(|left, right| left < right), "old pages {stale:?}");
            if name == "numbered" {
                let sought = read([table.seek(&[1500.into()]).unwrap()]).0;
                assert!(untouched.range(1500..).all(|id| sought.contains(id)), "old pages {stale:?}");
            }
        }
    }
}

#[test]
fn a_seek_finds_each_row_of_a_deep_sound_table_without_an_error() {
    let versions = Versions::of("numbered");
    let table = versions.table(versions.new.clone());
    for id in ids(table.rows()) {
        assert_eq!(ids(table.range([id.into()]..=[id.into()]).unwrap()), [id]);
    }
}

#[test]
fn leaves_whose_links_agree_but_that_share_a_key_are_found_where_two_parts_meet() {
    for key in ["INT", "CHAR(4) CHARACTER SET ascii COLLATE ascii_bin"] {
        let schema = sql(&format!("CREATE TABLE t (k {key} PRIMARY KEY, id INT, wide VARBINARY(1800))"));
        let row = |id: i64| vec![format!("{id:04}").into(), id.into(), [7; 1800][..].into()];
        let [earlier, mut bytes] = [0..300, 1..301].map(|ids| build(&schema, &page_size(SIZE), ids.map(row)));
        let first = table_of(bytes.clone(), &schema).parts().unwrap()[1].pages().next().unwrap().offset(SIZE) as usize;
        bytes[first..][..SIZE].copy_from_slice(&earlier[first..][..SIZE]);
        let table = table_of(bytes, &schema);
        let (found, errors) = read(table.parts().unwrap().iter().map(|part| table.rows_in(part)));
        assert_eq!((found.len(), HashSet::<&i64>::from_iter(&found).len(), errors), (299, 299, 1), "{key}");
    }
}

#[test]
fn a_key_whose_desc_the_server_ignored_is_no_sign_of_stale_pages() {
    let statement = "CREATE TABLE t (id INT, wide BINARY(250), PRIMARY KEY (id DESC, wide))";
    let rows = (0..600).map(|id| vec![id.into(), "0x".into()]);
    let bytes = build(&sql(&statement.replace(" DESC", "")), &page_size(SIZE), rows);
    assert_eq!(ids(table_of(bytes, &sql(statement)).rows()), Vec::from_iter(0..600));
}

#[test]
fn rows_that_a_stale_parent_misses_are_not_called_deleted() {
    let versions = Versions::of("zipped");
    let (live, table) = (ids(versions.table(versions.new.clone()).rows()), versions.table(versions.with_old([3])));
    let (found, errors) = read([table.clustered().deleted().rows()]);
    assert!(errors > 0 && !found.iter().any(|id| live.contains(id)), "{found:?}");
}

#[test]
fn a_foreign_page_costs_what_a_page_of_zeros_does() {
    for name in ["reused_chain", "reused_object"] {
        let versions = Versions::of(name);
        let space = Tablespace::new(&versions.old).unwrap();
        let is_used = |&number: &usize| versions.old[versions.range(number)].iter().any(|&byte| byte != 0);
        for number in (0..space.page_count() as usize).filter(is_used).take(14) {
            let (mut foreign, mut zeroed) = (versions.old.clone(), versions.old.clone());
            edit(&mut foreign, number, |page| {
                page.header.as_mut().unwrap().space_id += 1;
                if let Body::Descriptors(descriptors) = &mut page.body {
                    descriptors.space.space_id += 1;
                }
            });
            zeroed[versions.range(number)].fill(0);
            let [foreign, zeroed] = [foreign, zeroed].map(|bytes| rows_of(&bytes, name, &[]));
            assert!((foreign.code, &foreign.stdout) == (zeroed.code, &zeroed.stdout), "{name}, page {number}");
        }
    }
}

#[test]
fn a_root_of_another_index_costs_no_row() {
    let mut versions = Versions::of("numbered");
    let expected = ids(versions.table(versions.old.clone()).rows());
    edit(&mut versions.old, 3, |page| {
        let Body::Index(root) = &mut page.body else { panic!() };
        root.header.index_id -= 5;
    });
    assert_eq!(read([versions.table(versions.old.clone()).rows()]), (expected, 1));
}

/// Asserts that each row has its own `doc` or none, and tells how many have none.
fn lost_docs(outcome: &Outcome) -> usize {
    let is_lost = |row: &&serde_json::Value| {
        let own = format!("{:08}", row["id"].as_i64().unwrap()).repeat(700);
        assert!(row["doc"].is_null() || row["doc"] == own, "row {} has another's value", row["id"]);
        row["doc"].is_null()
    };
    json_lines(&outcome.stdout).iter().filter(is_lost).count()
}

#[test]
fn a_stale_leaf_does_not_get_the_values_that_took_its_rows_pages() {
    for name in ["reused_chain", "reused_object"] {
        let versions = Versions::of(name);
        let space = Tablespace::new(&versions.old).unwrap();
        let is_index = |&number: &usize| matches!(space.page(PageNumber(number as u32)).unwrap().body, Body::Index(_));
        let outcome = rows_of(&versions.with_old(versions.changed().into_iter().filter(is_index)), name, &[]);
        outcome.fails(1, "may hold another row's value");
        assert_eq!((lost_docs(&outcome), outcome.stdout.lines().count()), (0, 6), "{name}");
    }
}

#[test]
fn a_purged_row_is_given_with_null_for_an_off_page_value_that_is_not_shown_to_be_its_own() {
    for name in ["reused_chain", "reused_object"] {
        let outcome = rows_of(&Versions::of(name).new, name, &["--deleted"]);
        outcome.fails(1, "NULL stands for a value");
        let found = Vec::from_iter(json_lines(&outcome.stdout).iter().map(|row| row["id"].as_i64().unwrap()));
        assert!(lost_docs(&outcome) > 0 && found.iter().all(|id| id % 2 == 1 && *id < 100), "{name}: {found:?}");
        assert_eq!(HashSet::<&i64>::from_iter(&found).len(), found.len());
    }
}

#[test]
fn a_deleted_row_keeps_its_off_page_value_in_the_tree_and_on_a_freed_leaf_that_is_newer_than_the_value() {
    let Versions { old, new, schema, .. } = Versions::of("reused_chain");
    let table = table_of(old.clone(), &schema);
    let mut leaf = table.tablespace().page(table.rows().next().unwrap().unwrap().page()).unwrap();
    let Body::Index(index) = &mut leaf.body else { panic!() };
    let header = &mut index.records[0].record.header;
    header.set_info(header.info().with_deleted(true));
    let mut marked = old.clone();
    marked[leaf.header.unwrap().page_number.offset(SIZE) as usize..][..SIZE]
        .copy_from_slice(&leaf.to_sealed_bytes().unwrap());
    let outcome = rows_of(&marked, "reused_chain", &["--deleted"]);
    assert_eq!((outcome.code, lost_docs(&outcome), outcome.stdout.lines().count()), (Some(0), 0, 1));

    // The same leaf outside the tree. In the new file, row 1 has been purged and its value's pages used again.
    let first_doc = |file: &[u8], leaf: &mut Page| {
        leaf.header.as_mut().unwrap().page_number = PageNumber((file.len() / SIZE) as u32);
        let table = table_of([file, &leaf.to_sealed_bytes().unwrap()].concat(), &schema);
        let is_first = |row: &pagespec::innodb::Row<'_>| row.get("id").unwrap().as_i64() == Some(1);
        let row = table.clustered().deleted().rows().flatten().find(is_first).unwrap();
        row.get("doc").ok().map(|doc| doc.as_str().unwrap()[..8].to_owned())
    };
    assert_eq!(first_doc(&new, &mut leaf), None);
    leaf.header.as_mut().unwrap().lsn += 1 << 32;
    let Body::Index(index) = &mut leaf.body else { panic!() };
    index.records[0].record.fields[3].data.fill(b'q');
    assert_eq!(first_doc(&old, &mut leaf).as_deref(), Some("00000001"));
}

#[test]
fn a_scan_names_a_page_of_which_only_an_older_copy_is_whole() {
    let versions = Versions::of("numbered");
    let new = versions.table(versions.new.clone());
    let leaf = new.get(&[1500.into()]).unwrap().unwrap().page();
    // An earlier copy of the file, in which every leaf has the same links.
    let mut earlier = versions.new.clone();
    for number in leaf.0 - 2..=leaf.0 + 2 {
        edit(&mut earlier, number as usize, |page| page.header.as_mut().unwrap().lsn -= 1);
    }
    let errors = |lost: Range<usize>, kept: Range<u32>| {
        let old = earlier[kept.start as usize * SIZE..kept.end as usize * SIZE].to_vec();
        let mut copy = versions.new.clone();
        copy[leaf.offset(SIZE) as usize..][lost].fill(0);
        let table = Scan::new([old, copy].concat()).unwrap().table(versions.schema.clone()).unwrap();
        Vec::from_iter(table.rows().filter_map(Result::err).map(|error| error.page()))
    };
    assert_eq!(errors(0..0, leaf.0 - 2..leaf.0 + 3), []);
    assert_eq!(errors(SIZE / 2..SIZE, leaf.0..leaf.0 + 1), [Some(leaf)]);
    assert_eq!(errors(0..SIZE, leaf.0 - 2..leaf.0 + 3), [Some(leaf)]);
}

#[test]
fn a_scan_follows_a_compressed_chain_whose_pages_name_their_record() {
    let schema = sql(&fs::read_to_string(case("zipped_chain.sql")).unwrap());
    let table = Scan::new(bytes_of("zipped_chain")).unwrap().table(schema).unwrap();
    assert_eq!(table.rows().next().unwrap().unwrap().get("doc").unwrap().as_str(), Some(&*"abcd".repeat(8000)));
}

#[test]
fn a_compressed_file_may_end_at_the_block_before_its_last_unused_pages() {
    let mut bytes = bytes_of("zipped_old");
    let mut first = Tablespace::new(&bytes).unwrap().page(PageNumber(0)).unwrap();
    for (more, is_cut) in [(1, false), (3, true)] {
        let Body::Descriptors(descriptors) = &mut first.body else { panic!() };
        descriptors.space.size += more;
        bytes[..1024].copy_from_slice(&first.to_sealed_bytes().unwrap());
        assert_eq!(Tablespace::new(&bytes).unwrap().is_cut_short(), is_cut);
    }
}

#[test]
fn a_scan_says_what_it_had_to_guess() {
    let versions = Versions::of("reused_object");
    assert_eq!(rows_of(&versions.old, "reused_object", &["--scan"]).stderr, "");
    let outcome = rows_of(&versions.old[4 * SIZE..], "reused_object", &["--scan"]);
    outcome.fails(0, "dictionary was not found");
    outcome.fails(0, "only because its records fit the schema");
    assert!(
        !rows_of(&Versions::of("reused_chain").old[SIZE..], "reused_chain", &["--scan"]).stderr.contains("dictionary")
    );
    rows_of(&bytes_of("delete_all"), "delete_all", &["--scan"]).fails(0, "`--deleted` gives them");
}

#[test]
fn sql_that_contradicts_the_frm_beside_it_is_refused_unless_it_is_named() {
    let folder = TempDir::new().unwrap();
    let [file, frm, statement] =
        ["ibd", "frm", "sql"].map(|extension| folder.path().join("t").with_extension(extension));
    let samples = sample("innodb", "../frm/samples");
    fs::copy(samples.join("unique.ibd"), &file).unwrap();
    fs::copy(samples.join("unique.frm"), &frm).unwrap();
    let (right, rows) = (pagespec!("schema", frm).success(), pagespec!("rows", file).success());
    fs::write(&statement, &right).unwrap();
    assert_eq!(pagespec!("rows", file).success(), rows);
    fs::write(&statement, right.replacen("int(11)", "int unsigned", 1)).unwrap();
    pagespec!("rows", file).fails(1, "t.sql contradicts");
    pagespec!("rows", file, "--schema", statement).fails(0, "t.sql contradicts");
}

#[test]
fn check_finds_a_secondary_index_that_is_whole_but_of_another_moment() {
    for name in ["numbered", "named", "zipped", "reused_chain", "reused_object"] {
        let versions = Versions::of(name);
        for sound in [&versions.old, &versions.new] {
            assert_eq!(broken_rules(&versions.table(sound.clone())), [""; 0], "{name}");
        }
        if name.starts_with("reused") {
            let root = versions.table(versions.new.clone()).index("doc").unwrap().root();
            let table = versions.table(versions.with_old([root.0 as usize]));
            assert_eq!(broken_rules(&table), ["innodb.index-entries"], "{name}");
            let mut report = table.tablespace().check_pages(..5).unwrap();
            report += table.tablespace().check_pages(5..).unwrap();
            assert_eq!(report, table.tablespace().check().unwrap());
        }
    }
}

/// Changes the last entry of the `dogs` sample's index, or with `all` every one.
fn dogs_with_wrong_ages(all: bool) -> (Vec<u8>, Schema) {
    let (mut bytes, table) = (fs::read(sample("innodb", "dogs.ibd")).unwrap(), super::sample_table("dogs"));
    let mut page = table.tablespace().page(table.index("by_age").unwrap().root()).unwrap();
    let Body::Index(index) = &mut page.body else { panic!() };
    let skipped = if all { 0 } else { index.records.len() - 1 };
    for data in index.records.iter_mut().skip(skipped).map(|placed| &mut placed.record.fields[0].data) {
        data.iter_mut().for_each(|byte| *byte += 20);
    }
    bytes[4 * 16384..][..16384].copy_from_slice(&page.to_sealed_bytes().unwrap());
    (bytes, table.schema().clone())
}

#[test]
fn check_finds_entries_with_other_values_unless_changes_wait_in_the_change_buffer() {
    for all in [false, true] {
        let (bytes, schema) = dogs_with_wrong_ages(all);
        assert_eq!(broken_rules(&table_of(bytes, &schema)), ["innodb.index-entries"]);
    }
    let (mut bytes, schema) = dogs_with_wrong_ages(false);
    let bitmap = Tablespace::new(&bytes).unwrap().page(PageNumber(1)).unwrap();
    assert_eq!(bitmap.header.unwrap().page_type, PageType::CHANGE_BUFFER_BITMAP);
    // The third bit of page 4.
    bytes[16384 + 94 + 2] |= 4;
    bitmap.reseal(&mut bytes[16384..][..16384]);
    let report = table_of(bytes, &schema).tablespace().check().unwrap();
    assert!(!report.has_errors() && report.notes()[0].contains("change buffer"), "{report:?}");
}

#[test]
fn check_finds_a_root_that_does_not_lead_to_its_segments() {
    let versions = Versions::of("reused_chain");
    for root in [3, 4] {
        let (mut unnamed, mut zeroed) = (versions.old.clone(), versions.old.clone());
        edit(&mut unnamed, root, |page| {
            let Body::Index(index) = &mut page.body else { panic!() };
            (index.header.leaf_segment, index.header.top_segment) = Default::default();
        });
        assert!(broken_rules(&versions.table(unnamed)).contains(&"innodb.segment-header"), "page {root}");
        zeroed[versions.range(root)].fill(0);
        assert!(!broken_rules(&versions.table(zeroed)).is_empty(), "page {root}");
    }
}

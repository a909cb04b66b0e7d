//! Rows from emptied, damaged and scattered tables.

use std::collections::HashSet;
use std::fs;

use pagespec::arbitrary::Unstructured;
use pagespec::innodb::generate::{Config, Valid};
use pagespec::innodb::layout::{Body, IndexPage, Page};
use pagespec::innodb::{Engine, Scan, ScanOptions, Schema, Table, Tablespace};
use pagespec::{ErrorKind, PageNumber, PagedFile, Source, Value, entropy};
use tempfile::TempDir;

use super::cases::{bytes_of, case, unpacked};
use super::{build, ids, page_size, sample_table, sql, table_of};
use crate::support::command::pagespec;
use crate::support::files::{json_lines, read_json_lines, sample};
use crate::support::property::{for_seeds, seeds};

const SIZE: usize = 4096;

fn numbers() -> Schema {
    sql("CREATE TABLE t (id int PRIMARY KEY, note varchar(200)) CHARSET ascii")
}

/// Rows 0 to `count`, about 35 to a leaf.
fn numbered(count: i64, note: &str) -> Vec<u8> {
    build(&numbers(), &page_size(SIZE), (0..count).map(|id| vec![id.into(), format!("{note:.<90}").into()]))
}

fn page_of(bytes: &[u8], number: u32) -> Page {
    table_of(bytes.to_vec(), &numbers()).tablespace().page(PageNumber(number)).unwrap()
}

fn index_of(page: &mut Page) -> &mut IndexPage {
    let Body::Index(index) = &mut page.body else { panic!("not an index page") };
    index
}

/// The rows that can be read, and how many errors come among them.
fn readable<S: Source>(table: &Table<S>) -> (Vec<i64>, usize) {
    let (rows, errors): (Vec<_>, Vec<_>) = table.rows().partition(Result::is_ok);
    (rows.into_iter().flatten().map(|row| row.get("id").unwrap().as_i64().unwrap()).collect(), errors.len())
}

#[test]
fn every_row_of_an_emptied_table_is_found_once_on_its_freed_pages() {
    let folder = TempDir::new().unwrap();
    let file = unpacked(&folder, "delete_all", "t.ibd");
    assert_eq!(pagespec!("rows", file).success(), "");
    for printed in [pagespec!("rows", file, "--deleted"), pagespec!("rows", file, "--deleted", "--scan")] {
        let mut rows = json_lines(&printed.success());
        rows.sort_by_key(|row| row["id"].as_i64());
        let expected =
            (1..=1000).map(|id| serde_json::json!({ "id": id, "note": format!("row {id}{}", "x".repeat(150)) }));
        assert!(rows.into_iter().eq(expected));
    }
    assert_eq!(pagespec!("rows", file, "--scan").success(), "");
    assert_eq!(pagespec!("rows", file, "--deleted", "--from", "10", "--to", "19").success().lines().count(), 10);
}

#[test]
fn a_stale_copy_is_a_deleted_row_only_if_its_key_is_no_longer_live() {
    // The first leaf of a longer table, as a page that no tree reaches.
    let (mut bytes, mut stale) = (numbered(20, "new"), page_of(&numbered(30, "old"), 3));
    stale.header.as_mut().unwrap().page_number = PageNumber((bytes.len() / SIZE) as u32);
    let header = &mut index_of(&mut stale).records[5].record.header;
    header.set_info(header.info().with_deleted(true));
    bytes.extend(stale.to_sealed_bytes().unwrap());

    let table = table_of(bytes.clone(), &numbers());
    let deleted = table.clustered().deleted().rows().map(Result::unwrap);
    let found: Vec<_> = deleted.map(|row| (row.get("id").unwrap().as_i64().unwrap(), row.is_delete_marked())).collect();
    assert_eq!(found, [(5, true)].into_iter().chain((20..30).map(|id| (id, false))).collect::<Vec<_>>());
}

/// The pages of a file that `keeps`, in random order among random sectors.
fn scattered(bytes: &[u8], page_size: usize, keeps: &[bool], u: &mut Unstructured<'_>) -> Vec<u8> {
    let mut pages: Vec<_> =
        bytes.chunks(page_size).zip(keeps).filter(|(page, _)| page.iter().any(|&byte| byte != 0)).collect();
    let mut image = Vec::new();
    while !pages.is_empty() {
        image.extend(entropy(u.arbitrary().unwrap(), 512 * u.int_in_range(0..=2).unwrap()));
        let (page, &is_kept) = pages.swap_remove(u.choose_index(pages.len()).unwrap());
        image.extend(page);
        let middle = image.len() - page_size / 2;
        image[middle] ^= u8::from(!is_kept);
    }
    image
}

#[test]
fn a_scan_gives_exactly_the_rows_of_the_intact_leaves() {
    let (mut found, mut lost) = (0, 0);
    for_seeds(seeds(24), 32768, |u| {
        let noise = entropy(u.arbitrary().unwrap(), 16384);
        let chance = &mut Unstructured::new(&noise);
        let mut config = Config::for_engine(*chance.choose(&[Engine::MariaDb, Engine::MySql]).unwrap());
        // A row may need other pages than its leaf for these.
        (config.off_page, config.mariadb_instant, config.page_sizes) = (false, false, vec![SIZE]);
        // A scan also finds freed leaves.
        config.history = false;
        let valid = Valid::generate(&config, u).unwrap();
        let table = table_of(valid.bytes.clone(), &valid.schema);
        let keeps: Vec<bool> = valid.bytes.chunks(SIZE).map(|_| !chance.ratio(1, 3).unwrap()).collect();
        let is_intact = table.rows().map(|row| keeps[row.unwrap().page().0 as usize]);
        let expected: Vec<&Vec<Value<'_>>> =
            valid.rows.iter().zip(is_intact).filter_map(|(row, kept)| kept.then_some(row)).collect();

        let scan = Scan::new(scattered(&valid.bytes, SIZE, &keeps, chance)).unwrap();
        let own = scan.indexes().iter().filter(|index| index.index_id == table.clustered().id());
        let scanned = scan.choose(own, &valid.schema).and_then(|index| scan.table_in(index, valid.schema.clone()));
        let rows: Vec<_> = scanned.iter().flat_map(Table::rows).flatten().map(|row| row.to_vec().unwrap()).collect();
        assert!(rows.len() == expected.len() && expected.iter().all(|row| rows.contains(row)), "{scanned:?}");
        (found, lost) = (found + rows.len(), lost + valid.rows.len() - rows.len());
    });
    assert!(found > 100 && lost > 50, "{found} rows found and {lost} lost");
}

#[test]
fn a_scan_sorts_loose_leaves_and_names_those_that_are_missing() {
    let bytes = numbered(300, "");
    let table = table_of(bytes.clone(), &numbers());
    let lost = table.rows().nth(150).unwrap().unwrap().page();
    let expected: Vec<i64> = table
        .rows()
        .flatten()
        .filter(|row| row.page() != lost)
        .map(|row| row.get("id").unwrap().as_i64().unwrap())
        .collect();
    let leaves = bytes.chunks(SIZE).enumerate().skip(4).filter(|&(number, _)| number != lost.0 as usize);
    let scan = Scan::new(leaves.rev().flat_map(|(_, page)| page).copied().collect::<Vec<u8>>()).unwrap();
    assert_eq!(readable(&scan.table(numbers()).unwrap()), (expected, 1));
    assert_eq!(scan.table(sql("CREATE TABLE t (id bigint PRIMARY KEY)")).unwrap_err().kind(), ErrorKind::Mismatch);
}

#[test]
fn of_two_copies_of_a_page_the_newer_counts_wherever_it_lies() {
    let (old, mut new) = (page_of(&numbered(5, "old"), 3), page_of(&numbered(3, "new"), 3));
    new.header.as_mut().unwrap().lsn += 1 << 32;
    for pages in [[&old, &new], [&new, &old]] {
        let scan = Scan::new(pages.map(|page| page.to_sealed_bytes().unwrap()).concat()).unwrap();
        assert_eq!(readable(&scan.table(numbers()).unwrap()), (vec![0, 1, 2], 0));
    }
}

#[test]
fn without_descriptors_a_scan_tells_freed_leaves_by_their_links() {
    let mut bytes = bytes_of("delete_all");
    bytes[..3 * 16384].fill(0);
    let scan = Scan::new(bytes).unwrap();
    let [schema] = scan.schemas().try_into().unwrap();
    let table = scan.table(schema).unwrap();
    assert!(!scan.indexes()[0].accounted_for);
    assert_eq!(readable(&table), (vec![], 0));
    assert_eq!(ids(table.clustered().deleted().rows()).into_iter().collect::<HashSet<_>>().len(), 1000);
}

#[test]
fn a_scan_follows_off_page_values_and_asks_where_several_indexes_fit() {
    let folder = TempDir::new().unwrap();
    let (image, dynamic) = (folder.path().join("disk.img"), fs::read(sample("innodb", "dynamic.ibd")).unwrap());
    let backwards: Vec<u8> = dynamic.rchunks(SIZE).flatten().copied().collect();
    fs::write(&image, [entropy(1, 1536), bytes_of("general_tablespace_57"), backwards].concat()).unwrap();

    let rows = pagespec!("rows", image, "--scan", "--schema", sample("innodb", "dynamic.sql")).success();
    assert_eq!(json_lines(&rows), read_json_lines(sample("innodb", "dynamic.rows.jsonl")));
    let statement = case("general_tablespace_57.sql");
    pagespec!("rows", image, "--scan", "--schema", statement).fails(2, "1 records, first row 7, 7); 42 (tablespace");
    assert_eq!(
        pagespec!("rows", image, "--scan", "--schema", statement, "--index-id", "42").success(),
        "{\"id\":1,\"a\":1}\n"
    );

    let listed = &json_lines(&pagespec!("info", image, "--scan", "--json").success())[0]["indexes"];
    let own = listed.as_array().unwrap().iter().find(|index| index["index"] == 42).unwrap();
    assert_eq!((&own["pages"], &own["records"]), (&1.into(), &1.into()));
}

#[test]
fn a_file_that_has_lost_its_start_is_refused_with_a_pointer_to_the_scan() {
    let folder = TempDir::new().unwrap();
    let (file, statement) = (folder.path().join("t.ibd"), folder.path().join("t.sql"));
    fs::write(&statement, numbers().to_string()).unwrap();
    let mut bytes = numbered(300, "");
    bytes[..4 * SIZE].fill(0);
    fs::write(&file, bytes).unwrap();
    pagespec!("rows", file).fails(2, "--scan");
    assert_eq!(pagespec!("rows", file, "--scan").success().lines().count(), 300);
}

#[test]
fn a_scan_refuses_an_encrypted_table_by_name() {
    pagespec!("rows", sample("innodb", "encrypted.ibd"), "--scan").fails(2, "encrypted");
}

fn ignoring_checksums(bytes: Vec<u8>, schema: &Schema) -> Table<Vec<u8>> {
    Table::new(Tablespace::new(bytes).unwrap().ignoring_checksums(), schema.clone()).unwrap()
}

#[test]
fn with_checksums_ignored_three_bad_bytes_cost_at_most_the_records_that_they_hit() {
    let sound = numbered(100, "");
    let leaf = table_of(sound.clone(), &numbers()).rows().nth(50).unwrap().unwrap().page();
    let records = index_of(&mut page_of(&sound, leaf.0)).records.clone();
    let (first, last) = (usize::from(records[0].origin), usize::from(records[records.len() - 1].origin));
    let headers =
        records.iter().step_by(5).flat_map(|placed| (2..8).map(move |back| usize::from(placed.origin) - back));
    for place in (0..first).step_by(3).chain(headers).chain([last + 50, SIZE - 14]) {
        let mut bytes = sound.clone();
        bytes[leaf.0 as usize * SIZE + place..][..3].iter_mut().for_each(|byte| *byte ^= 0xa5);
        let table = ignoring_checksums(bytes, &numbers());
        let ids: Vec<_> = table.rows().flatten().filter_map(|row| row.get("id").ok()?.as_i64()).collect();
        let right = ids.iter().filter(|id| (0..100).contains(*id)).collect::<HashSet<_>>().len();
        assert!(right >= 99 && ids.len() <= 100, "byte {place}: {right} of {} rows", ids.len());
        assert_eq!(table.tablespace().ignored_pages(), [leaf]);
    }
}

#[test]
fn with_checksums_ignored_a_bad_root_or_a_scan_still_gives_every_row() {
    for count in [10, 300] {
        let mut bytes = numbered(count, "");
        bytes[3 * SIZE + 3000] ^= 1;
        assert_eq!(readable(&ignoring_checksums(bytes, &numbers())).0, Vec::from_iter(0..count));
    }
    let (mut bytes, mut options) = (numbered(10, ""), ScanOptions::default());
    bytes[3 * SIZE + 3000] ^= 1;
    let strict = Scan::new(bytes.clone()).unwrap();
    assert!(strict.table(numbers()).is_err() && strict.unsealed_pages() == 1);
    options.ignore_checksums = true;
    assert_eq!(readable(&Scan::with_options(bytes, &options, |_| {}).unwrap().table(numbers()).unwrap()).0.len(), 10);
}

#[test]
fn with_checksums_ignored_a_lost_off_page_value_costs_only_itself() {
    let (folder, mut bytes) = (TempDir::new().unwrap(), fs::read(sample("innodb", "dynamic.ibd")).unwrap());
    assert!(matches!(sample_table("dynamic").tablespace().page(PageNumber(4)).unwrap().body, Body::Blob(_)));
    bytes[4 * SIZE..5 * SIZE].fill(0);
    let file = folder.path().join("dynamic.ibd");
    fs::write(&file, bytes).unwrap();

    let expected = read_json_lines(sample("innodb", "dynamic.rows.jsonl"));
    let outcome = pagespec!("rows", file, "--schema", sample("innodb", "dynamic.sql"), "--ignore-checksums");
    outcome.fails(1, "the off-page value that starts on page 4 is lost");
    let rows = json_lines(&outcome.stdout);
    let cells = |rows: &[serde_json::Value]| {
        rows.iter().flat_map(|row| row.as_object().unwrap().values().cloned()).collect::<Vec<_>>()
    };
    let changed: Vec<_> = cells(&rows).into_iter().zip(cells(&expected)).filter(|(own, right)| own != right).collect();
    assert!(rows.len() == expected.len() && changed.len() == 1 && changed[0].0.is_null(), "{changed:?}");
}

#[test]
fn bytes_after_the_last_page_make_a_file_too_long() {
    let mut bytes = numbered(3, "");
    bytes.extend([0; 100]);
    assert!(Tablespace::new(&bytes).unwrap().verify_length().unwrap_err().message().contains("too long: 100 bytes"));
    bytes.truncate(bytes.len() - 200);
    assert!(Tablespace::new(&bytes).unwrap().verify_length().unwrap_err().message().contains("ends too soon"));
}

//! What a damaged file costs: only the rows that the damage touches.

use std::fs;

use pagespec::innodb::layout::{Body, Page};
use pagespec::innodb::{Schema, Table, Tablespace};
use pagespec::{Error, PageNumber, PagedFile};

use super::{build, page_size, sample_table, sql, table_of};
use crate::support::command::pagespec;
use crate::support::files::sample;

const SIZE: usize = 4096;

/// Three levels, with ids from 0 to 599.
fn deep() -> (Vec<u8>, Schema) {
    let schema = sql("CREATE TABLE t (id INT, wide BINARY(250), PRIMARY KEY (id, wide))");
    (build(&schema, &page_size(SIZE), (0..600).map(|id| vec![id.into(), "0x".into()])), schema)
}

fn salvage(table: &Table<Vec<u8>>) -> (Vec<i64>, Vec<Error>) {
    let (mut ids, mut errors) = (Vec::new(), Vec::new());
    for row in table.rows() {
        row.map_or_else(|error| errors.push(error), |row| ids.push(row.get("id").unwrap().as_i64().unwrap()));
    }
    (ids, errors)
}

fn edit(bytes: &mut [u8], schema: &Schema, number: PageNumber, change: impl FnOnce(&mut Page)) {
    let mut page = table_of(bytes.to_vec(), schema).tablespace().page(number).unwrap();
    change(&mut page);
    bytes[number.offset(SIZE) as usize..][..SIZE].copy_from_slice(&page.to_sealed_bytes().unwrap());
}

#[test]
fn a_destroyed_page_costs_only_the_rows_on_it() {
    let (bytes, schema) = deep();
    let whole = table_of(bytes.clone(), &schema);
    assert_eq!(whole.clustered().depth().unwrap(), 3);
    let pages: Vec<PageNumber> = whole.rows().map(|row| row.unwrap().page()).collect();
    for number in (0..whole.tablespace().page_count()).map(PageNumber) {
        let mut bytes = bytes.clone();
        bytes[number.offset(SIZE) as usize..][..SIZE].copy_from_slice(&pagespec::entropy(number.0.into(), SIZE));
        let table = table_of(bytes, &schema);
        let (ids, errors) = salvage(&table);
        assert_eq!(ids, (0..600).filter(|&id| pages[id as usize] != number).collect::<Vec<_>>(), "page {number}");
        assert_eq!(
            errors.iter().map(Error::page).collect::<Vec<_>>(),
            if number.0 < 3 { vec![] } else { vec![Some(number)] }
        );
        assert!(table.tablespace().check().unwrap().findings().iter().any(|finding| finding.page == number));
    }
}

#[test]
fn a_cut_file_gives_the_rows_before_the_cut() {
    let (mut bytes, schema) = deep();
    bytes.truncate(20 * SIZE + 100);
    let table = table_of(bytes, &schema);
    let (ids, errors) = salvage(&table);
    assert!(ids.len() > 150 && ids.iter().copied().eq(0..ids.len() as i64) && !errors.is_empty());
    assert_eq!(table.tablespace().verify_length().unwrap_err().page(), Some(PageNumber(20)));
}

#[test]
fn an_external_reference_that_points_nowhere_costs_one_row() {
    let (mut bytes, schema) =
        (fs::read(sample("innodb", "dynamic.ibd")).unwrap(), sample_table("dynamic").schema().clone());
    edit(&mut bytes, &schema, PageNumber(6), |page| {
        let Body::Index(leaf) = &mut page.body else { panic!() };
        leaf.records[1].record.fields[5].external.as_mut().unwrap().page = PageNumber(999);
    });
    let folder = tempfile::TempDir::new().unwrap();
    fs::write(folder.path().join("t.ibd"), bytes).unwrap();
    let outcome = pagespec!("rows", folder.path().join("t.ibd"), "--schema", sample("innodb", "dynamic.sql"));
    outcome.fails(1, "column `note`: the off-page value that starts on page 999 is lost");
    assert_eq!(outcome.stdout.lines().count(), 59);
}

#[test]
fn sibling_links_that_run_in_a_cycle_are_named_and_cost_a_range_no_row() {
    let (mut bytes, schema) = deep();
    let leaves: Vec<PageNumber> = table_of(bytes.clone(), &schema).clustered().parts().unwrap()[0].pages().collect();
    edit(&mut bytes, &schema, leaves[2], |page| page.header.as_mut().unwrap().next = Some(leaves[1]));
    let table = table_of(bytes.clone(), &schema);
    let (rows, errors): (Vec<_>, Vec<_>) = table.seek(&[0.into()]).unwrap().partition(Result::is_ok);
    assert!(rows.iter().flatten().map(|row| row.get("id").unwrap().as_i64().unwrap()).eq(0..600));
    assert_eq!(Vec::from_iter(errors.into_iter().map(|error| error.unwrap_err().page())), [Some(leaves[2])]);

    let report = Tablespace::new(bytes).unwrap().check().unwrap();
    assert!(report.findings().iter().all(|finding| finding.rule.name == "innodb.sibling-link") && report.has_errors());
    assert!(report.notes()[0].starts_with("without a schema"));
}

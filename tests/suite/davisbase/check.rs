//! The rules. The generator's tests make each one of severity `error` fire; these do so for the warnings.

use std::collections::BTreeSet;

use pagespec::davisbase::layout::{Cell, Datum, IndexRecord, Page, PageHeader, PageType, RowId, TableLeafCell};
use pagespec::davisbase::{RULES, Tree};
use pagespec::{PageModel, PageNumber, PagedFile, Severity};

use super::{DOG_NAMES, DOGS, KINDS, build_table, bytes_of, edited, options, schema, tens};
use crate::support::files::real_files;

fn broken_rules(bytes: Vec<u8>) -> BTreeSet<&'static str> {
    let report = Tree::new(bytes).unwrap().check().unwrap();
    report.findings().iter().map(|finding| finding.rule.name.strip_prefix("davisbase.").unwrap()).collect()
}

/// A table of one page, with one value in each row.
fn table(rows: &[(i32, Datum)]) -> Vec<u8> {
    let cell = |(rowid, value): &(i32, Datum)| TableLeafCell::new(RowId(*rowid), vec![value.clone()]).unwrap();
    let header = PageHeader { page_type: PageType::TABLE_LEAF, ..PageHeader::default() };
    Page::pack(512, header, rows.iter().map(cell).map(Cell::TableLeaf)).unwrap().to_bytes().unwrap()
}

/// The index of the dogs' names, with the entry of `comet` changed in place.
fn names(edit: impl FnOnce(&mut IndexRecord)) -> Vec<u8> {
    edited(bytes_of(DOG_NAMES), 0, |_, page| {
        let Some(Cell::IndexLeaf(cell)) = &mut page.slots[2].cell else { panic!("comet is missing") };
        edit(&mut cell.record);
        cell.header.payload_size = cell.record.size() as u16;
    })
}

/// The root's last child gives way to that child's own last child, a leaf.
fn lopsided() -> Vec<u8> {
    let bytes = build_table(&schema("n INT"), &tens(4), &options(512, 0)).unwrap();
    let tree = Tree::new(&bytes).unwrap();
    let right = |page| tree.page(page).unwrap().header.unwrap().right.unwrap();
    let root = tree.root().unwrap();
    let leaf = right(right(root));
    edited(bytes.clone(), root.0 as usize, |header, _| header.right = Some(leaf))
}

#[test]
fn each_habit_is_a_warning_and_no_more() {
    let alone = [
        ("unused-bytes", edited(bytes_of(DOGS), 0, |header, _| header.reserved = 1)),
        ("content-start", edited(bytes_of(DOGS), 0, |header, _| header.content_start.0 += 1)),
        ("uncounted-cells", edited(bytes_of(DOGS), 0, |header, _| header.cell_count -= 1)),
        ("zero-offset", bytes_of("reshmaj/churn/data/user_data/stock.tbl")),
        ("payload-size-includes-rowid", bytes_of("habits/payload_with_rowid.tbl")),
        ("column-types", table(&[(1, Datum::Int(1)), (2, Datum::Null), (3, Datum::BigInt(1))])),
        ("date-negative", bytes_of("edhong/edges/data/oldtimes.tbl")),
        ("date-not-midnight", table(&[(1, Datum::Date(3_600_000))])),
        ("text-over-115", table(&[(1, Datum::Text(vec![b'x'; 116].into()))])),
        ("text-not-ascii", table(&[(1, Datum::Text([0xe9].into()))])),
        ("rowid-range", table(&[(0, Datum::Null)])),
        ("index-rowids-unsorted", names(|entry| entry.rowids.clear())),
        ("null-key-order", names(|entry| entry.key = Datum::Null)),
        ("root-parent-zero", edited(bytes_of(KINDS), 2, |header, _| header.parent = Some(PageNumber(0)))),
        ("loose-sibling", edited(bytes_of(KINDS), 7, |header, _| header.right = Some(PageNumber(0)))),
        ("unreachable-page", [bytes_of(KINDS), vec![0; 512]].concat()),
    ];
    let among_others = [
        ("duplicate-key", bytes_of("edhong/index_delete/data/bins_tag.ndx")),
        ("interior-without-cells", bytes_of("ramse/tree3/table/parts.tbl")),
        ("leaves-at-different-depths", lopsided()),
    ];
    alone.iter().for_each(|(rule, bytes)| assert_eq!(broken_rules(bytes.clone()), [*rule].into()));
    among_others.iter().for_each(|(rule, bytes)| assert!(broken_rules(bytes.clone()).contains(rule), "{rule}"));

    let fired = alone.iter().chain(&among_others).map(|(rule, _)| format!("davisbase.{rule}"));
    let warnings = RULES.iter().filter(|rule| rule.severity == Severity::Warning).map(|rule| rule.name.to_owned());
    assert_eq!(BTreeSet::from_iter(fired), BTreeSet::from_iter(warnings));
}

#[test]
fn real_files_have_the_faults_of_the_manifest() {
    for file in real_files("davisbase", &["sound", "odd", "damaged"]) {
        let rules = broken_rules(std::fs::read(&file.path).unwrap());
        assert_eq!(rules.is_empty(), file.verdict == "sound", "{file:?}: {rules:?}");
        let noted = file.notes.split_once("findings: ").map_or("", |(_, rest)| rest.split(';').next().unwrap());
        for name in noted.split_whitespace().map(|fault| fault.split(':').next().unwrap()) {
            let ours = match name {
                "unreachable-pages" | "rows-missed-by-tree-walk" => &["unreachable-page", "unreachable-rows"][..],
                "wrong-sibling" | "last-sibling-0" => &["wrong-sibling", "loose-sibling"],
                "offsets-unsorted" | "separator-out-of-order" if file.verdict == "odd" => &["null-key-order", name],
                "offset-0" => &["zero-offset"],
                "content-start-0" => &["content-start"],
                "root-parent-not-ffffffff" => &["root-parent-zero"],
                _ => &[name],
            };
            assert!(ours.iter().any(|rule| rules.contains(rule)), "{file:?}: no {name} in {rules:?}");
        }
    }
}

#[test]
fn a_rowid_is_a_duplicate_however_far_apart() {
    let rules = broken_rules(table(&[1, 2, 3, 1].map(|rowid| (rowid, Datum::Null))));
    assert_eq!(rules, ["duplicate-rowid", "key-order"].into());
}

#[test]
fn a_count_that_was_not_raised_is_named_with_the_right_one() {
    for count in [0, 3] {
        let tree = Tree::new(edited(bytes_of(DOGS), 0, |header, _| header.cell_count = count)).unwrap();
        let report = tree.check().unwrap();
        assert!(report.findings()[0].message.starts_with(&format!("expected a count of 4, found {count}")));
        assert_eq!(tree.table().unwrap().parts().unwrap()[0].undercounted_pages(), [PageNumber(0)]);
    }
    for file in real_files("davisbase", &["sound"]) {
        assert!(!broken_rules(std::fs::read(&file.path).unwrap()).contains("uncounted-cells"), "{file:?}");
    }
}

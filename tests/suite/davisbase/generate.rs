//! The generators.

use std::collections::BTreeSet;

use pagespec::arbitrary::Unstructured;
use pagespec::davisbase::generate::{Config, Damaged, Valid};
use pagespec::davisbase::layout::{Cell, Datum};
use pagespec::davisbase::{Kind, RULES, Tree, recognizes};
use pagespec::{PageModel, PageNumber, PagedFile, Severity, entropy};

use super::{assert_no_finding, entries_of, rows_of};
use crate::support::property::{for_seeds, seeds};

/// It compares spellings, since NaN equals nothing and the two zeros each other.
fn assert_holds_its_content(valid: &Valid) {
    for bytes in [&valid.bytes, &valid.index.bytes] {
        assert!(recognizes(bytes));
        assert_eq!(Tree::new(bytes).unwrap().page_size(), valid.page_size);
        assert_no_finding(bytes);
    }
    assert_eq!(format!("{:?}", rows_of(&valid.bytes)), format!("{:?}", valid.rows));
    assert_eq!(format!("{:?}", entries_of(&valid.index.bytes)), format!("{:?}", valid.index.entries));
}

fn assert_has_its_finding(Damaged { bytes, damage, kind, .. }: &Damaged) {
    let tree = Tree::new(bytes).unwrap();
    let report = tree.check().unwrap();
    assert_eq!(tree.kind(), *kind);
    let is_labelled = |finding: &pagespec::Finding| (finding.rule, finding.page) == (damage.rule, damage.page);
    assert!(report.findings().iter().any(is_labelled), "{damage:?} is not in {report:#?}");
}

#[test]
fn a_valid_file_has_no_finding_and_reads_back() {
    for config in [Config::default(), Config::all()] {
        for_seeds(seeds(40), 16384, |u| assert_holds_its_content(&Valid::generate(&config, u).unwrap()));
    }
}

#[test]
fn a_damaged_file_has_its_finding_and_every_error_can_be_drawn() {
    let mut drawn = BTreeSet::new();
    for config in [Config::default(), Config::all()] {
        for_seeds(seeds(100), 16384, |u| {
            let damaged = Damaged::generate(&config, u).unwrap();
            assert_has_its_finding(&damaged);
            drawn.insert(damaged.damage.rule);
        });
    }
    assert_eq!(drawn, RULES.iter().copied().filter(|rule| rule.severity == Severity::Error).collect());
}

#[test]
fn any_bytes_will_do_however_few() {
    for bytes in (0..16).flat_map(|length| [entropy(length as u64, length), vec![0xff; length]]) {
        let valid = || Valid::generate(&Config::all(), &mut Unstructured::new(&bytes)).unwrap();
        assert_holds_its_content(&valid());
        assert_eq!(valid().bytes, valid().bytes);
        assert_has_its_finding(
            &Damaged::of_kind(Kind::Index, &Config::default(), &mut Unstructured::new(&bytes)).unwrap(),
        );
    }
}

/// The variants and edges that a file shows.
fn features(bytes: &[u8], seen: &mut BTreeSet<String>) {
    let tree = Tree::new(bytes).unwrap();
    let mut note = |feature: &str, present: bool| seen.extend(present.then(|| feature.to_owned()));
    note(&format!("deep {}", tree.kind()), tree.depth().unwrap() >= 5);
    note("smallest pages", tree.page_size() == 512);
    note("largest pages", tree.page_size() == 65536);
    note("root first", tree.page_count() > 1 && tree.root() == Some(PageNumber(0)));
    for (_, page) in tree.pages(..).map(Result::unwrap) {
        let header = page.header.unwrap();
        note(page.kind(), true);
        note("empty leaf", page.slots.is_empty() && header.parent.is_some());
        note("one cell", page.slots.len() == 1);
        note("full page", header.content_offset(page.size) < 16 + 2 * page.slots.len() + 8);
        note("stale bytes", !page.gaps.is_empty());
        note("cells out of order", !page.slots.is_sorted_by(|a, b| a.offset > b.offset));
        for cell in page.cells() {
            let values = match cell {
                Cell::TableLeaf(cell) => &cell.record.values[..],
                Cell::IndexLeaf(cell) => {
                    note("NULL key", cell.record.key == Datum::Null);
                    note("many rowids", cell.record.rowids.len() > 50);
                    &[]
                }
                _ => &[],
            };
            note("255 columns", values.len() == 255);
            for value in values {
                let code = value.type_code().unwrap();
                note(code.name().unwrap_or("longest text"), matches!(code.text_length(), None | Some(0 | 115)));
                note("NaN", matches!(value, Datum::Double(double) if double.0.is_nan()));
            }
        }
    }
}

#[test]
fn a_fixed_run_reaches_every_variant_and_edge() {
    let mut seen = BTreeSet::new();
    for_seeds(0..120, 16384, |u| {
        let valid = Valid::generate(&Config::all(), u).unwrap();
        [valid.bytes, valid.index.bytes].iter().for_each(|bytes| features(bytes, &mut seen));
    });
    let expected = "table leaf, table interior, index leaf, index interior, deep table, deep index, smallest pages, \
        largest pages, root first, empty leaf, one cell, full page, stale bytes, cells out of order, NULL key, \
        many rowids, 255 columns, longest text, NaN, NULL, TINYINT, SMALLINT, INT, BIGINT, FLOAT, DOUBLE, YEAR, TIME, \
        DATETIME, DATE, TEXT";
    assert_eq!(seen, expected.split(", ").map(str::to_owned).collect());
}

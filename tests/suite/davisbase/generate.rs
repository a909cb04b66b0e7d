//! The generators.

use std::collections::BTreeSet;

use pagespec::arbitrary::Unstructured;
use pagespec::davisbase::generate::{Config, Damaged, Description, Valid};
use pagespec::davisbase::layout::{Cell, Datum};
use pagespec::davisbase::{Kind, RULES, Tree, recognizes};
use pagespec::{Case, PageModel, PageNumber, PagedFile, Severity, entropy};

use super::{assert_no_finding, entries_of, rows_of};
use crate::support::cases::{assert_candidates_are_valid, assert_one_byte_keeps_most_rows};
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

fn assert_has_its_finding(Damaged { bytes, damage, kind, sound, .. }: &Damaged) {
    assert_no_finding(sound);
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
fn any_config_gives_valid_files_that_keep_to_it() {
    for_seeds(seeds(20), 16384, |u| {
        let config: Config = u.arbitrary().unwrap();
        let valid = Valid::generate(&config, u).unwrap();
        assert_holds_its_content(&valid);
        assert!(valid.rows.len() <= config.max_rows && valid.schema.columns.len() <= config.max_columns.into());
        assert!(valid.schema.columns.iter().all(|column| config.column_types.contains(&column.kind)));
        assert!(format!("{valid:?}").len() < 200);
    });
}

#[test]
fn every_smaller_case_is_valid() {
    let mut config = Config::all();
    (config.max_rows, config.max_columns, config.page_sizes) = (30, 8, vec![512, 1024]);
    assert_candidates_are_valid(|u| Description::generate(&config, u).unwrap(), assert_holds_its_content);
}

#[test]
fn a_case_shrinks_to_the_threshold_that_matters() {
    let is_large = |valid: &Valid| valid.rows.iter().flat_map(|row| &row.1).any(|value| value.as_i64() >= Some(5000));
    let mut shrunk = 0;
    for_seeds(0..10, 16384, |u| {
        let case = Description::generate(&Config::all(), u).unwrap();
        if is_large(&case.build().unwrap()) {
            let small = case.shrink(is_large).build().unwrap();
            assert_eq!((small.bytes.len(), small.rows), (512, vec![(1.into(), vec![5000.into()])]));
            shrunk += 1;
        }
    });
    assert!(shrunk >= 3, "{shrunk}");
}

#[test]
fn one_changed_byte_keeps_most_rows() {
    assert_one_byte_keeps_most_rows(|u| {
        Valid::generate(&Config::default(), u).unwrap().rows.into_iter().map(|row| row.1).collect()
    });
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

//! The rules. The generator's tests make each error fire.

use pagespec::cdx::Index;
use pagespec::cdx::layout::{Content, KeyText, PoolExtents};
use pagespec::{PageNumber, PagedFile};

use super::{built, bytes_of, defined, edited, findings, leaf, node};
use crate::support::files::real_files;

const HEADER: PageNumber = PageNumber(3);
const ROOT: PageNumber = PageNumber(5);

#[test]
fn sound_files_have_no_error_and_the_warnings_that_their_notes_foretell() {
    for file in real_files("cdx", &["sound", "odd"]) {
        let report = Index::open(&file.path).unwrap().check().unwrap();
        let place = format!("{}: {:#?}", file.path.display(), report.findings());
        assert!(!report.has_errors(), "{place}");
        for (note, rule) in [("unreachable-pages", "cdx.unreachable"), ("not-bytewise-order", "cdx.locale-order")] {
            let is_found = report.findings().iter().any(|finding| finding.rule.name == rule);
            assert_eq!(is_found, file.notes.contains(note), "{rule} in {place}");
        }
    }
}

#[test]
fn a_finding_says_where_it_is_what_was_expected_and_what_was_found() {
    let report = Index::new(bytes_of("looped.cdx")).unwrap().check().unwrap();
    let found: Vec<_> = report.findings().iter().map(ToString::to_string).collect();
    assert_eq!(found, ["error[cdx.sibling] page 5, offset 2568: expected no right sibling, found page 5"]);
}

#[test]
fn disorder_is_a_warning_only_where_a_locale_explains_it() {
    for (first, rule) in [("a", "cdx.locale-order"), ("c", "cdx.key-order"), ("C", "cdx.key-order")] {
        let bytes = edited(built(defined(3, |_| ()), ["A", "B"]).unwrap(), ROOT, |page| {
            leaf(page).entries[0].text = KeyText(first.into());
        });
        assert_eq!(findings(&bytes), [(rule, ROOT.0)]);
    }
}

#[test]
fn pool_lengths_of_zero_are_a_warning_and_short_ones_an_error() {
    for (key_length, rule) in [(0, "cdx.pool-extents"), (2, "cdx.expression-pool")] {
        let bytes = edited(bytes_of("lowbytes.cdx"), HEADER, |page| {
            let Content::Header { irregular_extents, expressions, .. } = &mut page.content else { panic!() };
            *irregular_extents = Some(PoolExtents { key_length, ..PoolExtents::of(expressions) });
        });
        assert_eq!(findings(&bytes), [(rule, HEADER.0)]);
        assert_eq!(Index::new(bytes).unwrap().tag("INSERTED").unwrap().definition().key_expression, "CODE");
    }
}

#[test]
fn a_directory_that_is_not_sorted_is_a_warning() {
    let bytes = edited(bytes_of("lowbytes.cdx"), PageNumber(2), |page| leaf(page).entries.swap(0, 1));
    assert_eq!(findings(&bytes), [("cdx.directory-order", 2)]);
    assert!(Index::new(bytes).unwrap().tag("BULK").is_ok());
}

#[test]
fn a_root_without_its_flag_is_a_warning() {
    let bytes = edited(bytes_of("lowbytes.cdx"), ROOT, |page| node(page).attributes.set_root(false));
    assert_eq!(findings(&bytes), [("cdx.unmarked-root", ROOT.0)]);
}

#[test]
fn an_empty_leaf_below_the_root_is_a_warning() {
    let bytes = edited(built(defined(4, |_| ()), 0..300).unwrap(), PageNumber(7), |page| {
        leaf(page).entries.clear();
        leaf(page).header.free_space = 488;
    });
    assert_eq!(findings(&bytes), [("cdx.empty-leaf", 7)]);
}

#[test]
fn a_run_of_pages_that_nothing_points_to_is_one_warning() {
    let bytes = [bytes_of("lowbytes.cdx"), vec![1; 3 * 512]].concat();
    assert_eq!(findings(&bytes), [("cdx.unreachable", 9)]);
}

#[test]
fn a_bitmap_with_long_keys_and_a_directory_that_is_not_compound_are_bad_headers() {
    for (page, byte, value) in [(HEADER.0, 15, 5), (0, 14, 0xa0)] {
        let mut bytes = bytes_of("lowbytes.cdx");
        bytes[512 * page as usize + byte] = value;
        assert!(findings(&bytes).contains(&("cdx.header", page)));
        assert!(Index::new(bytes).unwrap().tags().any(|tag| tag.is_err()));
    }
}

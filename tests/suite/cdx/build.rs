//! Building.

use pagespec::cdx::layout::RecordNumber;
use pagespec::cdx::{BuildOptions, Builder, Index, KeyType, TagDefinition};
use pagespec::{ErrorKind, PagedFile, Value};

use super::{built, bytes_of, defined, entries, findings, open, rebuilt, records, small_files, tags};

#[test]
fn a_rebuilt_file_has_the_same_tags_and_entries_and_no_finding() {
    for file in small_files(&["sound"]) {
        let original = Index::open(&file.path).unwrap();
        let bytes = rebuilt(&original);
        assert_eq!(findings(&bytes), [], "{}", file.path.display());
        let copy = Index::new(bytes).unwrap().with_dbf_beside(&file.path);
        assert_eq!(tags(&copy).len(), tags(&original).len());
        for (copy, original) in tags(&copy).iter().zip(tags(&original)) {
            assert_eq!(copy.definition(), original.definition(), "{}", file.path.display());
            assert_eq!(entries(copy.rows()), entries(original.rows()), "{}", file.path.display());
        }
    }
}

#[test]
fn values_give_the_very_keys_that_harbour_wrote() {
    for original in [open("options.cdx"), open("types.cdx")].iter().flat_map(tags) {
        let mut builder = Builder::new(Vec::new(), [original.definition().clone()], &BuildOptions::default()).unwrap();
        for row in original.rows().map(Result::unwrap) {
            builder.push(original.name(), row.record(), row.value().unwrap().unwrap()).unwrap();
        }
        let copy = Index::new(builder.finish().unwrap()).unwrap();
        assert_eq!(entries(tags(&copy)[0].rows()), entries(original.rows()), "{}", original.name());
    }
}

#[test]
fn the_first_header_is_what_harbour_writes_without_its_mark() {
    let (ours, mut harbours) = (rebuilt(&open("lowbytes.cdx")), bytes_of("lowbytes.cdx"));
    harbours[16..24].fill(0);
    assert_eq!(ours[..1024], harbours[..1024]);
}

#[test]
fn a_unique_tag_keeps_the_lowest_record_of_each_key() {
    let index = Index::new(built(defined(3, |tag| tag.unique = true), ["b", "a", "b", "a", "c"]).unwrap()).unwrap();
    assert_eq!(records(index.tag("T").unwrap().rows()), [2, 1, 5]);
}

#[test]
fn a_nameless_tag_makes_a_single_index() {
    let index = Index::new(built(TagDefinition::new("", "name", 5), ["b", "a"]).unwrap()).unwrap();
    assert_eq!((index.is_compound(), index.page_count()), (false, 3));
    assert_eq!(records(index.tag("").unwrap().rows()), [2, 1]);
}

#[test]
fn the_pad_is_needed_only_for_more_than_one_node() {
    let keys = |count: u16| (0..count).map(|number| [&[1][..], &number.to_be_bytes()].concat());
    assert_eq!(findings(&built(defined(8, |_| ()), keys(50)).unwrap()), []);
    assert!(built(defined(8, |_| ()), keys(500)).unwrap_err().message().contains("pad"));
}

#[test]
fn what_does_not_fit_is_an_error_that_names_the_tag() {
    let typed = |key_type: KeyType| defined(key_type.key_length().unwrap_or(3), |tag| tag.key_type = Some(key_type));
    let cases: [(TagDefinition, &[Value], &str); 11] = [
        (typed(KeyType::Text), &["four".into()], "at most 3 bytes"),
        (typed(KeyType::Text), &["я".into()], "has no"),
        (typed(KeyType::Text), &[Value::Null], "not nullable"),
        (typed(KeyType::Integer), &[(1i64 << 31).into()], "an integer from"),
        (typed(KeyType::Date), &["2023-02-29".into()], "calendar"),
        (typed(KeyType::Currency), &["0.00001".into()], "currency"),
        (typed(KeyType::Numeric), &[f64::NAN.into()], "a number"),
        (defined(3, |tag| tag.candidate = true), &["a".into(), "a".into()], "records 1 and 2"),
        (defined(243, |_| ()), &[], "key length"),
        (defined(3, |tag| tag.key_expression = "x".repeat(511)), &[], "expressions"),
        (defined(3, |tag| tag.name = "T_IS_TOO_LONG".into()), &[], "name"),
    ];
    for (tag, values, cause) in cases {
        let error = built(tag, values.to_vec()).unwrap_err();
        assert!(error.message().starts_with("tag \"T") && error.message().contains(cause), "{error}");
    }
}

#[test]
fn a_refused_entry_leaves_no_trace() {
    let mut builder = Builder::new(Vec::new(), [defined(3, |_| ())], &BuildOptions::default()).unwrap();
    for (tag, record, key) in [("T", 0, "a"), ("T", 1, "long"), ("U", 1, "a")] {
        assert_eq!(builder.push(tag, RecordNumber(record), key).unwrap_err().kind(), ErrorKind::Value);
    }
    builder.push("T", RecordNumber(u32::MAX), "ok").unwrap();
    let index = Index::new(builder.finish().unwrap()).unwrap();
    assert_eq!(entries(index.tag("T").unwrap().rows()), [(u32::MAX, b"ok".to_vec())]);
}

#[test]
fn only_a_custom_tag_may_hold_an_entry_twice() {
    let twice = |custom| {
        let mut builder = Builder::new(Vec::new(), [defined(3, |tag| tag.custom = custom)], &BuildOptions::default())?;
        (0..2).try_for_each(|_| builder.push("T", RecordNumber(1), "a"))?;
        builder.finish()
    };
    assert!(twice(false).unwrap_err().message().contains("twice"));
    let bytes = twice(true).unwrap();
    assert_eq!(findings(&bytes), []);
    assert_eq!(records(Index::new(bytes).unwrap().tag("T").unwrap().rows()), [1, 1]);
}

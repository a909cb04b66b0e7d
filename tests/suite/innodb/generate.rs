//! The generators.

use std::collections::BTreeSet;

use pagespec::arbitrary::Unstructured;
use pagespec::innodb::RULES;
use pagespec::innodb::generate::{Config, Damaged, Valid, ValidPage};
use pagespec::innodb::layout::{Body, IndexPage};
use pagespec::{AnyRow, Csv, Json, PageModel, PagedFile, Spelling, Sql, Value};

use super::table_of;
use crate::support::property::{assert_pages_round_trip, for_seeds, seeds};

pub fn assert_valid(file: Valid) {
    let table = table_of(file.bytes, &super::sql(&file.schema.to_string()));
    assert_eq!(table.tablespace().check().unwrap().findings(), []);
    assert_eq!(table.rows().count(), file.rows.len());
    for (row, values) in table.rows().map(Result::unwrap).zip(&file.rows) {
        assert!(row.to_vec().unwrap() == *values);
        assert_spelled_as(&row, values, &Json);
        assert_spelled_as(&row, values, &Sql);
        assert_spelled_as(&row, values, &Csv::GUARDED);
    }
}

/// A row spells its fields without making values of them.
fn assert_spelled_as(row: &impl AnyRow, values: &[Value<'_>], spelling: &impl Spelling) {
    let (mut direct, mut expected) = (Vec::new(), Vec::new());
    row.write_values(spelling, &mut direct, |place, out| out.push(place as u8)).unwrap();
    for (place, value) in values.iter().enumerate() {
        expected.push(place as u8);
        spelling.write(value, &mut expected).unwrap();
    }
    assert!(direct == expected, "{}", String::from_utf8_lossy(&direct));
}

fn assert_damaged(file: &Damaged) {
    let report = table_of(file.bytes.clone(), &file.schema).tablespace().check().unwrap();
    let found =
        report.findings().iter().any(|finding| (finding.rule, finding.page) == (file.damage.rule, file.damage.page));
    assert!(found, "{:?} is not among {:#?}", file.damage, report.findings());
}

#[test]
fn a_valid_file_has_no_finding_and_reads_back_as_its_rows() {
    for config in [Config::default(), Config::all()] {
        for_seeds(seeds(100), 16384, |u| assert_valid(Valid::generate(&config, u).unwrap()));
    }
}

#[test]
fn a_round_trip_that_holds_one_record_at_a_time_agrees_with_whole_pages() {
    for_seeds(seeds(25), 16384, |u| {
        let file = Valid::generate(&Config::all(), u).unwrap();
        assert_pages_round_trip(table_of(file.bytes, &file.schema).tablespace());
    });
}

#[test]
fn every_rule_can_be_broken_and_is_then_reported_on_its_page() {
    let mut drawn = BTreeSet::new();
    for config in [Config::default(), Config::all()] {
        for_seeds(seeds(120), 4096, |u| {
            let file = Damaged::generate(&config, u).unwrap();
            assert_damaged(&file);
            drawn.insert(file.damage.rule);
        });
    }
    let of_other_files =
        ["innodb.compression", "innodb.undo-page", "innodb.undo-link", "innodb.dictionary", "innodb.index-entries"];
    assert_eq!(drawn, RULES.iter().copied().filter(|rule| !of_other_files.contains(&rule.name)).collect());
}

#[test]
fn any_few_bytes_give_a_file_and_the_same_bytes_the_same() {
    for bytes in (0..40).map(|length| pagespec::entropy(length, length as usize)).chain([vec![0xff; 300]]) {
        let valid = || Valid::generate(&Config::all(), &mut Unstructured::new(&bytes)).unwrap();
        assert!(valid() == valid());
        assert_valid(valid());
        assert_damaged(&Damaged::generate(&Config::all(), &mut Unstructured::new(&bytes)).unwrap());
    }
}

/// The name of an enum's variant.
fn variant(value: impl std::fmt::Debug) -> String {
    format!("{value:?}").chars().take_while(char::is_ascii_alphanumeric).collect()
}

fn note_features(index: &IndexPage, page_size: usize, seen: &mut BTreeSet<String>) {
    let room = page_size - usize::from(index.header.heap_top) - 2 * index.directory.len();
    let mut note = |feature: &str, present: bool| seen.extend(present.then(|| feature.to_owned()));
    note("free list", !index.free.is_empty() && index.header.garbage > 0);
    note("one record", index.records.len() == 1);
    note("full page", room < 100);
    note("depth 4", index.header.level == 3);
    for record in index.records.iter().map(|placed| &placed.record) {
        let style = variant(record.header);
        note(&format!("{style} deleted"), record.header.info().deleted());
        note(&format!("{style} node pointer"), record.node_pointer.is_some());
        note(&format!("{style} {}", record.instant.map(variant).unwrap_or_default()), record.instant.is_some());
        note("two null bytes", record.null_padding.len() == 2);
        if let pagespec::innodb::layout::RecordHeader::Old(header) = record.header {
            note(if header.short_ends() { "short ends" } else { "long ends" }, true);
        }
        for field in &record.fields {
            note(&format!("{style} external"), field.external.is_some());
            note(&format!("{style} null"), field.is_null());
            note(
                &format!("{} in {}", field.size(), field.length.map(variant).unwrap_or_default()),
                matches!(field.size(), 127 | 128 | 255 | 256),
            );
        }
    }
}

#[test]
fn a_fixed_run_of_seeds_reaches_every_variant_and_edge() {
    let wanted = "Integer,Decimal,Float,Double,Bit,Year,Date,Time,DateTime,Timestamp,OldTime,OldDateTime,OldTimestamp,Char,VarChar,\
        Text,Enum,Set,Geometry,Vector,Json,Redundant,Compact,Dynamic,4096,8192,16384,32768,65536,FullCrc32,Crc32,Crc32BigEndian,\
        Innodb,None,Descriptors,Inodes,Index,Blob,LobFirst,LobIndex,LobData,Opaque,free list,one record,full page,depth 4,\
        Old deleted,New deleted,Old node pointer,New node pointer,Old external,New external,Old null,New null,short ends,long ends,\
        two null bytes,New FieldCount,New LongFieldCount,New AddedFields,New LongAddedFields,New RowVersion,Old RowVersion,\
        127 in Short,128 in Short,255 in Short,128 in Long,255 in Long,256 in Long";
    let missing = |seen: &BTreeSet<String>| wanted.split(',').filter(|one| !seen.contains(*one)).collect::<Vec<_>>();
    let mut seen = BTreeSet::new();
    for_seeds(0..250, 16384, |u| {
        if missing(&seen).is_empty() {
            return;
        }
        let alone =
            ValidPage::generate(&Config::all(), &mut Unstructured::new(&u.peek_bytes(4000).unwrap()[2000..])).unwrap();
        note_features(&alone.index, alone.bytes.len(), &mut seen);
        let file = Valid::generate(&Config::all(), u).unwrap();
        seen.extend(
            file.schema.columns.iter().map(|column| variant(&column.kind)).chain([variant(file.schema.row_format)]),
        );
        for (_, page) in table_of(file.bytes, &file.schema).tablespace().pages(..).flatten() {
            seen.extend(
                [variant(&page.body), page.size().to_string()].into_iter().chain(page.sealed_with.map(variant)),
            );
            if let Body::Index(index) = &page.body {
                note_features(index, page.size, &mut seen);
            }
        }
    });
    assert_eq!(missing(&seen), [""; 0]);
}

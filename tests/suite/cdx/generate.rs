//! The generators.

use std::collections::BTreeSet;

use pagespec::arbitrary::Unstructured;
use pagespec::cdx::generate::{Config, Damaged, Description, Valid};
use pagespec::cdx::layout::{Body, Content};
use pagespec::cdx::{Dbf, Index, Indexer, KeyType, RULES};
use pagespec::{Case, PageModel, PagedFile, Severity, entropy, mutate};

use super::{entries, findings, tags};
use crate::support::cases::{assert_candidates_are_valid, assert_one_byte_keeps_most_rows};
use crate::support::property::{for_seeds, seeds};

const ENTROPY: usize = 16384;

fn assert_valid(valid: &Valid) {
    assert_eq!(findings(&valid.bytes), []);
    let index = Index::new(&valid.bytes).unwrap();
    assert!(index.roundtrip(..).is_ok_and(|trip| trip.is_identical() && trip.noted_pages == 0));
    assert_eq!(tags(&index).len(), valid.tags.len());
    for (tag, expected) in tags(&index).into_iter().zip(&valid.tags) {
        let stored: Vec<_> = expected.entries.iter().map(|entry| (entry.record.0, entry.key.clone())).collect();
        assert_eq!(entries(tag.rows()), stored);
        assert!(tag.definition().pad.is_none_or(|pad| expected.definition.pad == Some(pad)));

        let tag = tag.with_key_type(expected.definition.key_type.unwrap()).unwrap();
        assert_eq!(*tag.definition(), expected.definition);
        for (row, entry) in tag.rows().zip(&expected.entries) {
            assert_eq!(row.unwrap().value().unwrap(), entry.value);
        }
    }
    if let Some(table) = &valid.table {
        let report = Indexer::new(&Dbf::new(table).unwrap()).check(&index).unwrap();
        assert_eq!(report.findings(), []);
        assert!(report.notes().iter().all(|note| note.contains("custom")), "{:?}", report.notes());
    }
}

#[test]
fn a_valid_file_has_no_finding_and_reads_as_its_expected_content() {
    for config in [Config::default(), Config::all()] {
        for_seeds(seeds(130), ENTROPY, |u| assert_valid(&Valid::generate(&config, u).unwrap()));
    }
}

#[test]
fn any_config_gives_valid_files_that_keep_to_it() {
    for_seeds(seeds(100), ENTROPY, |u| {
        let config: Config = u.arbitrary().unwrap();
        let valid = Valid::generate(&config, u).unwrap();
        assert_valid(&valid);
        assert_eq!(valid.table.is_some(), config.table);
        assert!(config.many_tags || valid.tags.len() <= config.max_tags);
        for tag in &valid.tags {
            let key_type = tag.definition.key_type.unwrap();
            assert!(tag.entries.len() <= config.max_entries);
            assert!(config.key_types.contains(&key_type) || config.key_types == [KeyType::Currency]);
        }
        assert!(format!("{valid:?}").len() < 1500);
    });
}

#[test]
fn every_smaller_case_is_valid() {
    assert_candidates_are_valid(|u| Description::generate(&Config::all(), u).unwrap(), assert_valid);
}

#[test]
fn a_case_shrinks_to_the_one_key_that_matters() {
    let has_capital = |valid: &Valid| {
        let mut values =
            valid.tags.iter().flat_map(|tag| &tag.entries).filter_map(|entry| entry.value.as_ref()?.as_str());
        values.any(|text| text.contains('Z'))
    };
    let mut shrunk = 0;
    for_seeds(0..12, ENTROPY, |u| {
        let case = Description::generate(&Config::all(), u).unwrap();
        if has_capital(&case.build().unwrap()) {
            let small = case.shrink(has_capital).build().unwrap();
            let [tag] = &small.tags[..] else { panic!("{small:?}") };
            let [entry] = &tag.entries[..] else { panic!("{small:?}") };
            assert_eq!((entry.record.0, &entry.key[..], tag.definition.key_length), (1, &b"Z"[..], 1));
            shrunk += 1;
        }
    });
    assert!(shrunk >= 3, "{shrunk}");
}

#[test]
fn one_changed_byte_keeps_most_entries() {
    assert_one_byte_keeps_most_rows(|u| {
        let tags = Valid::generate(&Config::default(), u).unwrap().tags;
        tags.into_iter().flat_map(|tag| tag.entries).map(|entry| entry.key).collect()
    });
}

#[test]
fn any_bytes_give_a_file_and_the_same_bytes_the_same_file() {
    for bytes in (0..40).step_by(3).flat_map(|length| [entropy(length as u64, length), vec![0xff; length * length]]) {
        let valid = || Valid::generate(&Config::all(), &mut Unstructured::new(&bytes)).unwrap();
        assert_valid(&valid());
        assert_eq!(valid(), valid());
        assert!(
            !findings(&Damaged::generate(&Config::all(), &mut Unstructured::new(&bytes)).unwrap().bytes).is_empty()
        );
    }
}

#[test]
fn a_damaged_file_yields_its_finding_and_every_error_is_drawn() {
    let mut drawn = BTreeSet::new();
    for config in [Config::default(), Config::all()] {
        for_seeds(seeds(70), ENTROPY, |u| {
            let Damaged { bytes, damage, sound, .. } = Damaged::generate(&config, u).unwrap();
            assert_eq!(findings(&sound), []);
            let found = findings(&bytes);
            assert!(found.contains(&(damage.rule.name, damage.page.0)), "{damage:?} is not among {found:?}");
            drawn.insert(damage.rule);
        });
    }
    assert_eq!(drawn, RULES.iter().copied().filter(|rule| rule.severity == Severity::Error).collect());
}

#[test]
fn a_mutant_writes_back_identically_and_can_be_read_from_either_end() {
    for_seeds(seeds(80), ENTROPY, |u| {
        let (seed, valid) = (u.arbitrary().unwrap(), Valid::generate(&Config::all(), u).unwrap());
        let Ok(index) = Index::new(mutate(&Index::new(valid.bytes).unwrap(), seed).unwrap().bytes) else { return };
        assert!(index.roundtrip(..).unwrap().is_identical());
        let is_sound = !index.check().unwrap().has_errors();
        for tag in index.tags().flatten() {
            let in_parts = tag.parts().unwrap().iter().flat_map(|part| tag.rows_in(part)).flatten().count();
            let counts = [tag.rows().flatten().count(), tag.rows().rev().flatten().count()];
            assert!(!is_sound || counts == [in_parts; 2], "{counts:?} and {in_parts}");
        }
    });
}

/// The names of the forms and edges that a file shows.
fn forms(valid: &Valid) -> Vec<String> {
    let index = Index::new(&valid.bytes).unwrap();
    let mut forms = vec![format!("pages of {}", index.page_size())];
    let mut note = |name: &str, present: bool| forms.extend(present.then(|| name.to_owned()));
    note("single", !index.is_compound());
    for (tag, expected) in tags(&index).iter().zip(&valid.tags) {
        let definition = &expected.definition;
        note(definition.key_type.unwrap().name(), !expected.entries.is_empty());
        note(&format!("keys of {}", definition.key_length), true);
        note("empty", expected.entries.is_empty());
        note("deep", tag.depth().unwrap() >= 6);
        note(
            "null",
            definition.nullable && expected.entries.iter().any(|entry| entry.key.iter().all(|&byte| byte == 0)),
        );
        note("unique", definition.unique);
        note("candidate", definition.candidate);
        note("descending", definition.descending);
        note("filtered", definition.for_expression.is_some());
        note("partial", definition.partial);
        note("custom", definition.custom);
    }
    for (number, page) in index.pages(..).map(Result::unwrap) {
        note(page.kind(), true);
        note(&format!("{} of one", page.kind()), page.record_count() == 1);
        note("stale", !page.gaps.is_empty());
        note("deep directory", index.is_compound() && number.0 == 2 && page.kind() == "interior");
        match &page.content {
            Content::Header { header, .. } => note(header.signature.name().unwrap(), true),
            Content::NonCompactNode(node) => note("deep non-compact", !node.header.attributes.leaf()),
            Content::Node(node) if let Body::Leaf(leaf) = &node.body => {
                let infos = || leaf.entries.iter().map(|entry| entry.info);
                note(
                    "right sibling lies earlier",
                    node.right.zip(node.left).is_some_and(|(right, left)| right.0 < left.0),
                );
                note("batch", node.attributes.batch());
                note(&format!("entries of {}", leaf.header.packing.entry_size), true);
                note("full leaf", leaf.header.free_space == 0);
                note("long shared prefix", infos().any(|info| info.duplicate_count > 100));
                let key_length =
                    leaf.entries.first().map_or(0, |first| first.text.0.len() as u16 + first.info.trail_count);
                let mut pairs = infos().zip(infos().skip(1));
                note(
                    "shared pad",
                    pairs.any(|(first, second)| second.duplicate_count > key_length - first.trail_count),
                );
            }
            _ => {}
        }
    }
    forms
}

#[test]
fn a_fixed_run_of_seeds_reaches_every_form_and_edge() {
    let named = "header,interior,leaf,bitmap,free,single,deep directory,PLAIN,COLLATED,BITMAP,PAGE_NUMBERS,\
        text,numeric,date,datetime,integer,currency,logical,null,unique,candidate,descending,filtered,partial,custom,\
        empty,deep,leaf of one,interior of one,full leaf,long shared prefix,shared pad,batch,stale,\
        deep non-compact,right sibling lies earlier";
    let wanted = (named.split(',').map(str::to_owned))
        .chain((1..=8).map(|size| format!("entries of {size}")))
        .chain([1, 127, 128, 240, 255, 256].map(|length| format!("keys of {length}")))
        .chain([512, 1024, 2048, 4096, 8192].map(|size| format!("pages of {size}")));
    let mut missing: BTreeSet<String> = wanted.collect();
    for_seeds(0..800, ENTROPY, |u| {
        if !missing.is_empty() {
            forms(&Valid::generate(&Config::all(), u).unwrap()).iter().for_each(|form| _ = missing.remove(form));
        }
    });
    assert_eq!(missing, BTreeSet::new());
}

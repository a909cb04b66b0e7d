//! The declarations.

use std::io::Cursor;

use pagespec::arbitrary::Arbitrary;
use pagespec::binrw::{BinRead, BinWrite, args};
use pagespec::cdx::layout::{
    Attributes, BitmapBits, BitmapNode, Branch, Content, DbfField, DbfFieldFlags, DbfFieldType, DbfHeader, DbfRecord,
    DeletionMark, EntryInfo, Expressions, ExteriorNode, FreeNode, Header, IndexHeader, InteriorEntry, InteriorNode,
    KeyText, LeafHeader, NodeHeader, NonCompactEntry, NonCompactHeader, NonCompactNode, Options, Order, Packing, Page,
    PoolExtents, RecordNumber, Role, Signature,
};
use pagespec::cdx::{BuildOptions, Builder, Index, RULES, TABLE_RULES, TagDefinition, layout};
use pagespec::{Describe, ErrorKind, PageModel, PageNumber, PagedFile, Source, Structure, entropy};

use super::{built, bytes_of, defined, edited, leaf, node, open, small_files};
use crate::support::property::{assert_round_trips, assert_round_trips_with, for_seeds, seeds};
use crate::support::snapshot::{COMPOSED, assert_specification_is_current, snapshot};

#[test]
fn every_structure_round_trips() {
    assert_round_trips!(Header, Options, PoolExtents, Expressions, NodeHeader, Attributes, Branch);
    assert_round_trips!(LeafHeader, Packing, FreeNode, IndexHeader, NonCompactHeader);
    assert_round_trips!(DbfHeader, DbfField, DbfFieldFlags);
    let length = |key: &[u8]| key.len() as u16;
    assert_round_trips_with::<InteriorNode, layout::InteriorNodeBinReadArgs>(
        |node| args! { key_length: length(&node.entries[0].key), page_size: 512 },
    );
    assert_round_trips_with::<ExteriorNode, layout::ExteriorNodeBinReadArgs>(
        |node| args! { key_length: length(&node.keys(0).unwrap()[0].key), page_size: 512 },
    );
    assert_round_trips_with::<BitmapNode, layout::BitmapNodeBinReadArgs>(|_| args! { page_size: 512 });
    assert_round_trips_with::<NonCompactNode, layout::NonCompactNodeBinReadArgs>(
        |node| args! { key_length: length(&node.entries[0].key) },
    );
    assert_round_trips_with::<NonCompactEntry, layout::NonCompactEntryBinReadArgs>(
        |entry| args! { key_length: length(&entry.key) },
    );
    assert_round_trips_with(|entry: &InteriorEntry| (entry.key.len() as u16,));
    assert_round_trips_with(|text: &KeyText| (text.0.len(),));
    assert_round_trips_with(|bitmap: &BitmapBits| (8 * bitmap.bits.len() as u16,));
}

#[test]
fn an_entry_round_trips_in_every_packing_that_holds_it() {
    for_seeds(seeds(500), 16, |u| {
        let (info, least_size) = (EntryInfo::arbitrary(u).unwrap(), u.int_in_range(1..=8).unwrap());
        let packing = Packing::fitting(info.duplicate_count.max(info.trail_count), info.record, least_size);
        let mut bytes = Cursor::new(Vec::new());
        info.write_args(&mut bytes, (packing,)).unwrap();
        assert_eq!(bytes.get_ref().len(), usize::from(packing.entry_size));
        assert_eq!(EntryInfo::read_args(&mut Cursor::new(bytes.get_ref()), (packing,)).unwrap(), info);
    });
}

#[test]
fn any_bytes_in_any_role_write_back_identically() {
    let roles = [
        Role::Header,
        Role::Node { key_length: 8 },
        Role::Bitmap,
        Role::Free,
        Role::Unreachable,
        Role::NonCompactHeader,
        Role::NonCompactNode { key_length: 8 },
    ];
    for_seeds(seeds(100), 4096, |u| {
        let mut bytes = Page::arbitrary(u).unwrap().to_bytes().unwrap();
        for noise in entropy(bytes.iter().map(|&byte| u64::from(byte)).sum(), 6).chunks(2) {
            bytes[usize::from(noise[0]) % 40] = noise[1];
            roles.iter().for_each(|&role| assert_eq!(Page::parse(&bytes, role).to_bytes().unwrap(), bytes));
        }
    });
}

#[test]
fn the_fields_lie_where_foxpros_manual_says() {
    let offsets = |structure: Structure, start: usize, fields: &str| -> Vec<usize> {
        fields.split(' ').map(|name| start + structure.field(name).unwrap().offset.unwrap()).collect()
    };
    let header = "root free_list change_counter key_length options signature reserved order";
    assert_eq!(offsets(Header::structure(), 0, header), [0, 4, 8, 12, 14, 15, 36, 502]);
    assert_eq!(offsets(PoolExtents::structure(), Header::BITS.unwrap() / 8, "for_length key_length"), [506, 510]);
    assert_eq!(offsets(NodeHeader::structure(), 0, "attributes key_count left right"), [0, 2, 4, 8]);
    let leaf = "free_space record_mask duplicate_mask trail_mask packing";
    assert_eq!(offsets(LeafHeader::structure(), NodeHeader::BITS.unwrap() / 8, leaf), [12, 14, 18, 19, 20]);
    assert_eq!(offsets(Packing::structure(), 20, "record_bits duplicate_bits trail_bits entry_size"), [20, 21, 22, 23]);

    let value = |structure: Structure, name: &str| 1 << structure.field(name).unwrap().shift.unwrap();
    assert_eq!(
        ["unique", "filtered", "compact", "compound"].map(|name| value(Options::structure(), name)),
        [1, 8, 32, 64]
    );
    assert_eq!(["root", "leaf"].map(|name| value(Attributes::structure(), name)), [1, 2]);
}

#[test]
fn in_a_sound_file_only_free_space_and_unreachable_pages_are_opaque() {
    for file in small_files(&["sound"]) {
        let index = Index::open(&file.path).unwrap();
        for (number, mut page) in index.pages(..).map(Result::unwrap) {
            assert_eq!(page.note, None, "page {number} of {}", file.path.display());
            assert!(page.kind() != "unreachable" || file.notes.contains("unreachable-pages"));
            if page.kind() == "leaf" && index.is_compact() {
                let opaque_bytes = index.roundtrip(number.0..number.0 + 1).unwrap().opaque_bytes;
                assert_eq!(opaque_bytes, u64::from(leaf(&mut page).header.free_space));
            }
        }
    }
}

#[test]
fn changing_a_record_number_changes_only_its_bits() {
    let mut expected = bytes_of("lowbytes.cdx");
    let found =
        edited(expected.clone(), PageNumber(5), |page| leaf(page).entries[1].info.record = RecordNumber(0x1234));
    expected[5 * 512 + 24 + 3..][..2].copy_from_slice(&[0x34, 0x12]);
    assert_eq!(found, expected);
}

#[test]
fn a_value_that_does_not_fit_is_an_error() {
    let index = open("lowbytes.cdx");
    let error = |number: u32, change: &dyn Fn(&mut Page)| {
        let mut page = index.page(PageNumber(number)).unwrap();
        change(&mut page);
        let error = page.to_bytes().unwrap_err();
        format!("{:?}: {error}", error.kind())
    };
    let says = |error: String, kind: ErrorKind, reason: &str| {
        assert!(error.starts_with(&format!("{kind:?}")) && error.contains(reason), "{error}");
    };
    let wide_count = error(5, &|page| leaf(page).entries[2].info.trail_count = 16);
    says(wide_count, ErrorKind::Value, "trail_count: expected at most 15");
    let long_text = error(5, &|page| leaf(page).entries[0].text = KeyText(vec![1; 480].into()));
    says(long_text, ErrorKind::PageFull, "of a page of 512");
    let lengthen = |page: &mut Page| {
        let Content::Header { expressions, .. } = &mut page.content else { panic!("not a header") };
        expressions.for_expression = vec![b'x'; 510].into();
    };
    says(error(3, &lengthen), ErrorKind::Value, "pool of 512");
}

fn page_snapshot<S: Source>(name: &str, origin: &str, index: &Index<S>, number: u32) {
    let mut explanation = index.page(PageNumber(number)).unwrap().explain().unwrap();
    // Three entries show the pattern.
    let entry = |path: &str| {
        path.strip_prefix("entries[").or(path.strip_prefix("texts["))?.split(']').next()?.parse::<u32>().ok()
    };
    explanation.labels.retain(|label| label.structure.is_some() && entry(&label.path).is_none_or(|entry| entry < 3));
    snapshot("cdx", name, origin, explanation);
}

#[test]
fn the_pages_of_the_samples_read_as_their_snapshots() {
    let first = |index: &Index, kind: &str| index.pages(..).flatten().find(|(_, page)| page.kind() == kind).unwrap().0;
    let header_of = |tag: &str| open("options.cdx").tag(tag).unwrap().header_page().0;
    for (name, file, number) in [
        ("file_header", "lowbytes.cdx", 0),
        ("file_header_page_numbers", "largefile.cdx", 0),
        ("file_header_free_list", "dropped.cdx", 0),
        ("tag_header", "lowbytes.cdx", 3),
        ("tag_header_unique_descending_for", "options.cdx", header_of("ALL_THREE")),
        ("tag_header_custom", "options.cdx", header_of("CUSTOM")),
        ("directory_leaf", "lowbytes.cdx", 2),
        ("leaf_root", "lowbytes.cdx", 5),
        ("leaf_empty", "options.cdx", header_of("NOTHING") + 2),
        ("leaf_numeric", "types.cdx", open("types.cdx").tag("DBL").unwrap().rows().next().unwrap().unwrap().page().0),
        ("interior", "types.cdx", first(&open("types.cdx"), "interior").0),
        ("interior_page_numbers", "largefile.cdx", first(&open("largefile.cdx"), "interior").0),
        ("free_node", "dropped.cdx", first(&open("dropped.cdx"), "free").0),
        ("non_compact_header", "uncompressed.idx", 0),
        ("non_compact_leaf", "uncompressed.idx", 1),
    ] {
        page_snapshot(name, &format!("{file}, page {number}"), &open(file), number);
    }
}

#[test]
fn composed_pages_read_as_their_snapshots() {
    let composed = |name, bytes: Vec<u8>, number| page_snapshot(name, COMPOSED, &Index::new(bytes).unwrap(), number);
    let collated =
        defined(21, |tag| (tag.nullable, tag.candidate, tag.collation) = (true, true, Some("GENERAL".into())));
    composed("tag_header_nullable_candidate_collated", built(collated, [pagespec::Value::Null]).unwrap(), 3);
    composed("single_index_header", built(TagDefinition::new("", "name", 15), ["Rover"]).unwrap(), 0);
    composed("bitmap", built(defined(1, |tag| tag.bitmap = true), [false, true, true, true]).unwrap(), 5);

    let narrow = edited(built(defined(1, |_| ()), [true, false]).unwrap(), PageNumber(5), |page| {
        node(page).attributes.set_batch(true);
        leaf(page).header = LeafHeader::new(Packing::fitting(1, RecordNumber(2), 1), 484).unwrap();
    });
    composed("leaf_one_byte_entries", narrow, 5);

    let mut options = BuildOptions::default();
    options.page_size = 2048;
    let mut builder = Builder::new(Vec::new(), [defined(300, |_| ())], &options).unwrap();
    builder.push("T", RecordNumber(1), "Rover").unwrap();
    composed("leaf_large_page_wide_counts", builder.finish().unwrap(), 3);
}

#[test]
fn the_specification_is_current() {
    let structures = [
        IndexHeader::structure(),
        InteriorNode::structure(),
        ExteriorNode::structure(),
        BitmapNode::structure(),
        NonCompactHeader::structure(),
        NonCompactNode::structure(),
        NonCompactEntry::structure(),
        Header::structure(),
        Options::structure(),
        Signature::structure(),
        Order::structure(),
        PoolExtents::structure(),
        Expressions::structure(),
        NodeHeader::structure(),
        Attributes::structure(),
        InteriorEntry::structure(),
        Branch::structure(),
        LeafHeader::structure(),
        Packing::structure(),
        Packing::fitting(8, RecordNumber(10), 3).entry_table(),
        BitmapBits::structure(),
        FreeNode::structure(),
        DbfHeader::structure(),
        DbfField::structure(),
        DbfFieldType::structure(),
        DbfFieldFlags::structure(),
        DbfRecord::structure(),
        DeletionMark::structure(),
    ];
    assert_specification_is_current("cdx", &structures, &[RULES, TABLE_RULES].concat());
}

//! The declarations.

use std::io::Cursor;

use pagespec::arbitrary::Arbitrary;
use pagespec::binrw::{BinRead, BinWrite, args};
use pagespec::cdx::layout::{
    Attributes, BitmapBits, BitmapNode, Branch, Content, DbfField, DbfFieldFlags, DbfHeader, EntryInfo, Expressions,
    ExteriorNode, FreeNode, Header, IndexHeader, InteriorEntry, InteriorNode, KeyText, LeafHeader, NodeHeader,
    NonCompactEntry, NonCompactHeader, NonCompactNode, Options, Packing, Page, PoolExtents, RecordNumber, Role,
};
use pagespec::cdx::{Index, layout};
use pagespec::{Describe, ErrorKind, PageModel, PageNumber, PagedFile, Structure, entropy};

use super::{bytes_of, edited, leaf, open, small_files};
use crate::support::property::{assert_round_trips, assert_round_trips_with, for_seeds, seeds};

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

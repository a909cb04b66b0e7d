//! The declarations against the specification, and against themselves.

use pagespec::arbitrary::Arbitrary;
use pagespec::innodb::generate::{Config, ValidPage, ValidRecord};
use pagespec::innodb::layout::*;
use pagespec::{Describe, ErrorKind, PageModel, PageOffset, Structure};

use crate::support::property::{assert_round_trips, assert_round_trips_with, for_seeds, seeds};

/// Each field as the specification gives it: its width, and the bytes downward from the origin that it touches.
fn downward(table: Structure) -> Vec<(&'static str, usize, [usize; 2])> {
    let size = table.bits.unwrap() / 8;
    let place = |bytes: std::ops::Range<usize>| [size - bytes.end + 1, size - bytes.start];
    table.fields.into_iter().map(|field| (field.name, field.bits.unwrap(), place(field.bytes.unwrap()))).collect()
}

#[test]
fn record_headers_have_their_fields_where_the_specification_says() {
    let old = [
        ("next", 16, [1, 2]),
        ("short_ends", 1, [3, 3]),
        ("field_count", 10, [3, 4]),
        ("heap_number", 13, [4, 5]),
        ("owned", 4, [6, 6]),
        ("info", 4, [6, 6]),
    ];
    assert_eq!(downward(OldHeader::structure()), old);
    let new = [
        ("next", 16, [1, 2]),
        ("status", 3, [3, 3]),
        ("heap_number", 13, [3, 4]),
        ("owned", 4, [5, 5]),
        ("info", 4, [5, 5]),
    ];
    assert_eq!(downward(NewHeader::structure()), new);
}

#[test]
fn page_structures_have_their_fields_where_the_engines_put_them() {
    let at = |table: Structure, field: &str| 38 + table.field(field).unwrap().offset.unwrap();
    assert_eq!(FileHeader::BITS, Some(38 * 8));
    assert_eq!(at(SpaceHeader::structure(), "flags"), 54);
    assert_eq!(
        ["heap", "free_list", "inserts", "leaf_segment"].map(|field| at(IndexHeader::structure(), field)),
        [42, 44, 50, 74]
    );
    assert_eq!(
        ["length", "index", "free", "entries", "data"].map(|field| at(LobFirstPage::structure(), field)),
        [54, 64, 80, 96, 696]
    );
    assert_eq!(["length", "data"].map(|field| at(LobDataPage::structure(), field)), [39, 49]);
    assert_eq!(["page", "length", "version"].map(|field| at(LobEntry::structure(), field) - 38), [48, 52, 56]);
}

#[test]
fn every_structure_round_trips() {
    assert_round_trips!(
        FileHeader,
        ClassicTrailer,
        FullCrc32Trailer,
        SpaceHeader,
        SpaceFlags,
        MySqlFlags,
        MariaDbFlags,
        FullCrc32Flags
    );
    assert_round_trips!(
        Address,
        ListBase,
        ListNode,
        PageStates,
        SegmentHeader,
        SdiRoot,
        SdiHeader,
        ColumnMap,
        ColumnMapEntry,
        ColumnCompression
    );
    assert_round_trips!(
        IndexHeader,
        HeapInfo,
        InsertInfo,
        OldBoundaries,
        NewBoundaries,
        DirectorySlot,
        OldHeader,
        NewHeader
    );
    assert_round_trips!(
        ShortEnd,
        LongEnd,
        NullFlags,
        ShortLength,
        LongLength,
        ShortCount,
        LongCount,
        SplitCount,
        RowVersion
    );
    assert_round_trips!(
        NodePointer,
        TransactionId,
        RollPointer,
        ExternalRef,
        ExternalLength,
        BlobPage,
        LobFirstPage,
        LobEntry
    );
    assert_round_trips!(LobDataPage, PackedDate, PackedDateTime, PackedTime);
    assert_round_trips_with(|trailer: &Trailer| (matches!(trailer, Trailer::FullCrc32(_)),));
    assert_round_trips_with(|header: &RecordHeader| (header.style(),));
    assert_round_trips_with(|boundaries: &Boundaries| (boundaries.headers()[0].style(),));
    assert_round_trips_with(|_: &ExtentDescriptor| (64,));
    assert_round_trips_with(|_: &SegmentInode| (64,));
    assert_round_trips_with(|page: &InodePage| (page.inodes.len(), 64));
    assert_round_trips_with(|page: &DescriptorPage| (page.extents.len(), 64));
    assert_round_trips_with(|page: &LobIndexPage| (page.entries.len(),));
}

#[test]
fn any_record_round_trips_and_so_does_whatever_its_bytes_become() {
    for_seeds(seeds(500), 2048, |u| {
        let valid = ValidRecord::generate(&Config::all(), u).unwrap();
        assert_eq!(Record::parse(&valid.bytes, valid.origin, valid.shape()).unwrap(), valid.record);

        let mut noise = valid.bytes.clone();
        noise[u.choose_index(valid.origin.into()).unwrap()] = u.arbitrary().unwrap();
        if let Ok(record) = Record::parse(&noise, valid.origin, valid.shape()) {
            let start = usize::from(valid.origin) - record.extra_size();
            assert_eq!(record.to_bytes().unwrap(), noise[start..][..record.extra_size() + record.data_size()]);
        }
    });
}

#[test]
fn any_page_round_trips_and_so_does_whatever_its_bytes_become() {
    for_seeds(seeds(150), 8192, |u| {
        let valid = ValidPage::generate(&Config::all(), u).unwrap();
        let page = Page::parse(&valid.bytes, valid.flags, Some(&valid.format)).unwrap();
        assert_eq!((page.note, page.gaps, page.body), (None, vec![], Body::Index(valid.index)));

        let other = Page::arbitrary(u).unwrap().to_sealed_bytes().unwrap();
        for (seed, mut bytes) in [valid.bytes, other].into_iter().enumerate() {
            for [low, high, byte] in pagespec::entropy(u.len() as u64 + seed as u64, 30).as_chunks().0 {
                bytes[usize::from(*low) << (high % 3)] = *byte;
            }
            assert!(Page::parse(&bytes, valid.flags, Some(&valid.format)).unwrap().to_bytes().unwrap() == bytes);
        }
    });
}

#[test]
fn next_pointers_are_absolute_in_the_old_style_and_wrap_in_the_new() {
    for size in [4096, 8192, 16384, 32768, 65536] {
        let (low, high) = (PageOffset(112), PageOffset((size - 100) as u16));
        for (from, to) in [(low, high), (high, low)] {
            let (mut old, mut new) = (RecordHeader::Old(OldHeader::new()), RecordHeader::New(NewHeader::new()));
            assert_eq!([old, new].map(|header| header.next(from, size)), [None; 2]);
            old.set_next(from, Some(to));
            new.set_next(from, Some(to));
            assert_eq!(old, RecordHeader::Old(OldHeader::new().with_next(to.0)));
            assert_eq!(
                new,
                RecordHeader::New(
                    NewHeader::new().with_next((i32::from(to.0) - i32::from(from.0)).rem_euclid(65536) as u16)
                )
            );
            assert_eq!([old, new].map(|header| header.next(from, size)), [Some(to); 2]);
        }
    }
}

fn text_record(style: Style, values: &[Option<&[u8]>]) -> Record {
    Record::new(style, &RecordFormat::new(vec![FieldFormat::variable(999).or_null(); values.len()]), values).unwrap()
}

#[test]
fn the_canonical_strings_are_those_of_the_specification_in_either_style() {
    use Symbol::{Byte, FieldEnd, NullFieldEnd};
    for (one, other) in [(Style::Old, Style::New), (Style::New, Style::Old), (Style::New, Style::New)] {
        let record = text_record(one, &[Some(b"AA"), None, Some(b"BB"), Some(b"")]);
        let expected = [Byte(b'A'), Byte(b'A'), FieldEnd, NullFieldEnd, Byte(b'B'), Byte(b'B'), FieldEnd, FieldEnd];
        assert_eq!((record.canonical().collect::<Vec<_>>(), record.canonical_len()), (expected.into(), 8));

        let long = text_record(one, &[Some(b"AA"), None, Some(b"BB"), Some(b"C")]);
        let short = text_record(other, &[Some(b"AA"), None, Some(b"B"), Some(b"C")]);
        let (whole, cut) =
            (text_record(other, &[Some(b"AA"), None]), text_record(other, &[Some(b"AA"), None, Some(b"B")]));
        let allocations = allocation_counter::measure(|| {
            assert_eq!(long.common_prefix_len(&short), 5);
            assert!(whole.is_complete_field_prefix_of(&long) && cut.is_complete_field_prefix_of(&short));
            assert!(!cut.is_complete_field_prefix_of(&long) && !long.is_complete_field_prefix_of(&whole));
        });
        assert_eq!(allocations.count_total, 0);
    }
}

#[test]
fn a_null_field_of_fixed_width_takes_room_in_the_old_style_but_is_no_part_of_the_canonical_string() {
    let record = Record::new(Style::Old, &RecordFormat::new([FieldFormat::fixed(4).or_null()]), &[None]).unwrap();
    assert_eq!((record.data_size(), record.canonical_len()), (4, 1));
}

#[test]
fn end_offsets_take_one_byte_up_to_127_bytes_of_data() {
    let extra = |length: usize| text_record(Style::Old, &[Some(&vec![b'x'; length])]).extra_size();
    assert_eq!([127, 128].map(extra), [7, 8]);
}

#[test]
fn a_length_takes_two_bytes_from_128_on_only_if_the_column_can_be_long() {
    let lengths = |field: FieldFormat, length: usize| {
        let record = Record::new(Style::New, &RecordFormat::new([field]), &[Some(&vec![0; length])]).unwrap();
        record.to_bytes().unwrap()[..record.extra_size() - 5].to_vec()
    };
    assert_eq!(lengths(FieldFormat::variable(255), 200), [0xc8]);
    assert_eq!(lengths(FieldFormat::variable(256), 127), [0x7f]);
    assert_eq!(lengths(FieldFormat::variable(256), 128), [0x80, 0x80]);
    assert_eq!(lengths(FieldFormat::blob(), 300), [0x2c, 0x81]);
}

#[test]
fn the_two_byte_counts_of_mysql_and_mariadb_lie_opposite_ways() {
    let format = RecordFormat::new(vec![FieldFormat::fixed(1); 400]).with_core_fields(3);
    let values = vec![Some(&b"x"[..]); 300];
    for (mark, extra) in [
        (InstantMark::field_count(300), [0x2c, 0x81, 0x80, 0, 0]),
        (InstantMark::added_fields(297), [0x02, 0xa8, 0, 0, 4]),
    ] {
        let bytes = Record::new_instant(Style::New, &format, mark.unwrap(), &values).unwrap().to_bytes().unwrap();
        assert_eq!(bytes[..5], extra);
        assert_eq!(
            Record::parse(&bytes, PageOffset(7), RecordShape::leaf(Style::New, &format)).unwrap().fields.len(),
            300
        );
    }
}

#[test]
fn an_old_style_row_version_lies_between_the_header_and_the_end_offsets() {
    let fields = [
        FieldFormat::fixed(1),
        FieldFormat::fixed(4).in_versions(0, Some(2)),
        FieldFormat::fixed(2).in_versions(1, None),
    ];
    let (format, bytes) = (RecordFormat::new(fields), b"\x03\x01\x02\x40\x00\x10\x05\x00\x00abc");
    let record = Record::parse(bytes, PageOffset(9), RecordShape::leaf(Style::Old, &format)).unwrap();
    assert_eq!(record.instant, Some(InstantMark::RowVersion(RowVersion(2))));
    assert_eq!(record.fields.iter().map(|field| &*field.data).collect::<Vec<_>>(), [&b"a"[..], b"bc"]);
}

#[test]
fn a_value_that_does_not_fit_its_field_is_an_error() {
    let mut record = text_record(Style::New, &[Some(b"short")]);
    record.fields[0].data = vec![0; 256].into();
    assert_eq!(record.to_bytes().unwrap_err().message(), "fields[0].length has too few bits for 256");
    assert_eq!(record.header.set_heap_number(8192).unwrap_err().kind(), ErrorKind::Value);
    assert!(Record::new(Style::New, &RecordFormat::new([FieldFormat::fixed(2)]), &[None]).is_err());
}

#[test]
fn the_marker_of_full_crc32_is_not_taken_for_a_compressed_page_size() {
    let flags = SpaceFlags::from_bits(0x15);
    assert_eq!((flags.is_full_crc32(), flags.page_size(), flags.unsupported_feature()), (true, 16384, None));
    assert_eq!(SpaceFlags::from_bits(0x29).compressed_page_size(), Some(8192));
    assert!(SpaceFlags::from_bits(0x4021).has_sdi());
}

#[test]
fn a_field_that_is_set_gives_the_record_that_would_be_made_anew() {
    let format = RecordFormat::new([FieldFormat::fixed(2).or_null(), FieldFormat::variable(1000)]);
    for style in [Style::Old, Style::New] {
        let mut record = Record::new(style, &format, &[Some(b"AA"), Some(b"B")]).unwrap();
        record.set_field(&format, 0, None).unwrap();
        record.set_field(&format, 1, Some(&[7; 200])).unwrap();
        assert_eq!(record, Record::new(style, &format, &[None, Some(&[7; 200])]).unwrap());
        assert_eq!(record.set_field(&format, 1, None).unwrap_err().kind(), ErrorKind::Value);
        assert_eq!(record.set_field(&format, 2, None).unwrap_err().kind(), ErrorKind::Usage);
    }
}

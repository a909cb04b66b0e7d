//! The declarations, held against the format's guide.

use std::io::Cursor;

use pagespec::binrw::{BinRead, args};
use pagespec::davisbase::layout::*;
use pagespec::{Describe, PageModel, PageNumber, PagedFile};

use super::{DOG_NAMES, DOGS, assert_no_finding, bytes_of, edited, rows_of};
use crate::support::files::real_files;
use crate::support::property::{assert_round_trips, assert_round_trips_with, for_seeds, seeds, to_bytes};

#[test]
fn every_structure_reads_back_what_it_wrote() {
    assert_round_trips!(PageHeader, CellOffset, RowId, Float, Double, TableRecordHeader, TableRecord);
    assert_round_trips!(IndexRecordHeader, IndexRecord, TableLeafHeader, IndexLeafHeader, IndexInteriorHeader);
    assert_round_trips!(TableLeafCell, TableInteriorCell, IndexLeafCell, IndexInteriorCell);
    assert_round_trips_with(|datum: &Datum| datum.type_code().unwrap());
}

#[test]
fn a_page_survives_its_bytes_and_its_json() {
    for_seeds(seeds(60), 2048, |u| {
        let page: Page = u.arbitrary().unwrap();
        assert_eq!(Page::parse(&page.to_bytes().unwrap()).unwrap(), page);
        assert_eq!(serde_json::from_str::<Page>(&serde_json::to_string(&page).unwrap()).unwrap(), page);
        assert!(page.cells().all(|cell| cell.size() == to_bytes(cell).len()));
    });
}

#[test]
fn the_header_has_the_offsets_of_the_guide() {
    let fields = PageHeader::structure().fields.into_iter().map(|field| (field.name, field.bytes.unwrap()));
    let guide = [
        ("page_type", 0x00..0x01),
        ("unused", 0x01..0x02),
        ("cell_count", 0x02..0x04),
        ("content_start", 0x04..0x06),
        ("right", 0x06..0x0a),
        ("parent", 0x0a..0x0e),
        ("reserved", 0x0e..0x10),
    ];
    assert_eq!(fields.collect::<Vec<_>>(), guide);
}

#[test]
fn cell_headers_have_the_fields_of_the_guide() {
    let widths = |table: pagespec::Structure| -> Vec<_> {
        table.fields.iter().map(|field| (field.name, field.bits.unwrap() / 8)).collect()
    };
    assert_eq!(widths(TableLeafHeader::structure()), [("payload_size", 2), ("rowid", 4)]);
    assert_eq!(widths(TableInteriorCell::structure()), [("left_child", 4), ("rowid", 4)]);
    assert_eq!(widths(IndexLeafHeader::structure()), [("payload_size", 2)]);
    assert_eq!(widths(IndexInteriorHeader::structure()), [("left_child", 4), ("payload_size", 2)]);
}

#[test]
fn type_codes_have_the_widths_of_the_guide() {
    let widths: Vec<_> = (0..=13).map(|code| TypeCode(code).width().map_or(-1, |width| width as i32)).collect();
    assert_eq!(widths, [0, 1, 2, 4, 8, 4, 8, -1, 1, 4, 8, 8, 0, 1]);
    assert_eq!(
        (TypeCode::text(115), TypeCode::text(243), TypeCode::text(244)),
        (Some(TypeCode(0x7f)), Some(TypeCode(0xff)), None)
    );
}

#[test]
fn the_dogs_row_has_the_bytes_of_the_guide() {
    let dog = vec![Datum::SmallInt(933), Datum::Text("Rover".into()), Datum::Float(Float(20.6)), Datum::TinyInt(4)];
    let cell = Cell::TableLeaf(TableLeafCell::new(RowId(1), dog).unwrap());
    let header = PageHeader { page_type: PageType::TABLE_LEAF, ..PageHeader::default() };
    let page = Page::pack(512, header, [cell]).unwrap().to_bytes().unwrap();
    assert_eq!(page[..18], *b"\x0d\0\0\x01\x01\xe9\xff\xff\xff\xff\xff\xff\xff\xff\0\0\x01\xe9");
    assert_eq!(page[0x1e9..], *b"\0\x11\0\0\0\x01\x04\x02\x11\x05\x01\x03\xa5Rover\x41\xa4\xcc\xcd\x04");
    assert_eq!(page[0x1e9..], bytes_of(DOGS)[0x1e9..]);
}

#[test]
fn an_index_entry_has_the_bytes_that_an_engine_writes() {
    let record = IndexRecord { key: Datum::Text("Rover".into()), rowids: vec![RowId(1), RowId(4)] };
    let cell = IndexLeafCell::new(record).unwrap();
    assert_eq!(to_bytes(&cell), b"\0\x0f\x02\x11Rover\0\0\0\x01\0\0\0\x04");
    assert_eq!(Page::parse(&bytes_of(DOG_NAMES)).unwrap().cells().next(), Some(&Cell::IndexLeaf(cell)));
}

#[test]
fn what_does_not_fit_its_count_is_not_written() {
    let message = |error: pagespec::Error| error.to_string();
    let text = TableRecord { values: vec![Datum::Text(vec![b'x'; 244].into())] };
    assert!(message(text.explain().unwrap_err()).contains("244 bytes of text"));
    assert!(message(TableRecord { values: vec![Datum::Null; 256] }.explain().unwrap_err()).contains("255 values"));
    let entry = IndexRecord { key: Datum::Null, rowids: vec![RowId(1); 256] };
    assert!(message(entry.explain().unwrap_err()).contains("255 rowids"));
    let boundary = Cell::TableInterior(TableInteriorCell { left_child: PageNumber(0), rowid: RowId(1) });
    assert!(Page::pack(512, PageHeader::default(), vec![boundary.clone(); 49]).is_ok());
    assert_eq!(
        Page::pack(512, PageHeader::default(), vec![boundary; 50]).unwrap_err().kind(),
        pagespec::ErrorKind::PageFull
    );
}

#[test]
fn floats_keep_their_bits_in_json() {
    let cases = [
        (Datum::Float(Float(0.5)), r#"{"float":0.5}"#),
        (Datum::Float(Float(20.6)), r#"{"float":20.600000381469727}"#),
        (Datum::Float(Float(f32::from_bits(0x7f80_0001))), r#"{"float":"0x7f800001"}"#),
        (Datum::Double(Double(-0.0)), r#"{"double":-0.0}"#),
        (Datum::Double(Double(f64::from_bits(0xfff8_0000_dead_beef))), r#"{"double":"0xfff80000deadbeef"}"#),
    ];
    for (datum, json) in cases {
        assert_eq!(serde_json::to_string(&datum).unwrap(), json);
        assert_eq!(serde_json::from_str::<Datum>(json).unwrap(), datum);
    }
    assert!(serde_json::from_str::<Datum>(r#"{"float":1e39}"#).is_err());
}

#[test]
fn changing_a_value_changes_only_its_bytes() {
    let original = bytes_of("edhong/dogs/data/dogs.tbl");
    let changed = edited(original.clone(), 0, |_, page| {
        let Some(Cell::TableLeaf(row)) = &mut page.slots[0].cell else { panic!("the first dog is missing") };
        row.record.values[0] = Datum::SmallInt(0x1234);
    });
    let differing: Vec<_> = original.iter().zip(&changed).filter(|(old, new)| old != new).collect();
    assert_eq!(differing, [(&0x03, &0x12), (&0xa5, &0x34)]);
}

#[test]
fn a_cell_is_read_as_the_type_of_its_page_says() {
    let read = |bytes: &[u8], page_type| Cell::read_args(&mut Cursor::new(bytes), args! { page_type });
    let entry = b"\0\x0f\x02\x11Rover\0\0\0\x01\0\0\0\x04";
    assert!(matches!(read(entry, PageType::INDEX_LEAF), Ok(Cell::IndexLeaf(cell)) if cell.record.rowids.len() == 2));
    assert!(matches!(read(entry, PageType::TABLE_INTERIOR), Ok(Cell::TableInterior(_))));
    assert!(read(entry, PageType::default()).is_err());

    let error = pagespec::Error::from(read(b"\0\x02\x00\x07", PageType::INDEX_LEAF).unwrap_err());
    assert_eq!(error.to_string(), "byte 4: key: expected an assigned type code, found 7");
}

#[test]
fn a_cells_setters_keep_its_payload_size_right() {
    let longer = edited(bytes_of(DOGS), 0, |header, page| {
        let Some(Cell::TableLeaf(row)) = &mut page.slots[1].cell else { panic!("the second dog is missing") };
        let before = row.clone();
        assert!(
            row.set_value(1, Datum::Text(vec![b'x'; 244].into())).is_err() && row.set_value(4, Datum::Null).is_err()
        );
        assert_eq!(*row, before);
        row.set_value(1, Datum::Text("Sir Barks-a-Lot".into())).unwrap();
        assert!(page.to_bytes().unwrap_err().message().contains("overlaps"));
        page.repack().unwrap();
        *header = page.header.unwrap();
    });
    assert_no_finding(&longer);
    let mut expected = rows_of(&bytes_of(DOGS));
    expected[1].1[1] = "Sir Barks-a-Lot".into();
    assert_eq!(rows_of(&longer), expected);

    let mut entry = IndexLeafCell::new(IndexRecord { key: Datum::Null, rowids: Vec::new() }).unwrap();
    entry.set_key(Datum::Text("Rover".into())).and_then(|()| entry.set_rowids(vec![RowId(1), RowId(4)])).unwrap();
    assert!(entry.set_rowids(vec![RowId(1); 256]).is_err());
    assert_eq!(to_bytes(&entry), b"\0\x0f\x02\x11Rover\0\0\0\x01\0\0\0\x04");
}

#[test]
fn in_a_sound_file_every_cell_is_declared() {
    for file in real_files("davisbase", &["sound"]) {
        for item in pagespec::davisbase::Tree::open(&file.path).unwrap().pages(..) {
            let (_, page) = item.unwrap();
            assert_eq!((page.note(), page.record_count()), (None, page.header.unwrap().cell_count.into()), "{file:?}");
        }
    }
}

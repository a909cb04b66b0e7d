//! What calls of the public API mean, which its snapshot cannot see.
//!
//! The values are those of the specifications and the samples. A change to one breaks importers, even if all compiles.

use std::io::Cursor;

use pagespec::binrw::{BinRead, BinWrite, args};
use pagespec::{AnyRow, Describe, Json, PageModel, PageNumber, PagedFile, Spelling, Value, cdx, davisbase, innodb};

const DOGS: &str = "formats/innodb/samples/dogs.ibd";

#[test]
fn a_bitfield_converts_from_and_to_bytes_in_their_order_on_disk() {
    use innodb::layout::{LongLength, NewHeader, Status};
    let disk = [0x20, 0, 0x10, 0, 0x41];
    let header = NewHeader::from(disk);
    assert_eq!((header.next(), header.status(), header.heap_number()), (65, Status::Ordinary, 2));
    assert!(header.info().deleted());
    assert_eq!((<[u8; 5]>::from(header), header.to_disk(), NewHeader::from_disk(disk)), (disk, disk, header));

    // A little-endian one starts with its least significant byte.
    assert_eq!(LongLength::from([0x2c, 0x81]).length(), 300);
    assert!(cdx::layout::Attributes::from([0x02, 0]).leaf());
}

#[test]
#[expect(deprecated, reason = "they are promised all the same")]
fn the_deprecated_conversions_take_the_least_significant_byte_first() {
    let header = innodb::layout::NewHeader::from_bytes([0x41, 0, 0x10, 0, 0x20]);
    assert_eq!((header.next(), header.into_bytes()), (65, [0x41, 0, 0x10, 0, 0x20]));
}

#[test]
fn a_field_table_counts_offsets_in_bytes_and_widths_in_bits() {
    let table = innodb::layout::NewHeader::structure();
    let field = table.field("heap_number").unwrap();
    assert_eq!((table.bits, field.bits, field.shift, field.bytes.clone()), (Some(40), Some(13), Some(19), Some(1..3)));
    assert_eq!(innodb::layout::PageType::structure().field("INDEX = 17855").unwrap().value, Some(17855));
    assert!(PageNumber::structure().fields.is_empty());
}

#[test]
fn an_innodb_page_reads_as_its_declarations_and_seals_to_the_same_bytes() {
    use innodb::layout::{Body, FileHeader, PageType};
    let file = std::fs::read(DOGS).unwrap();
    let stored = &file[3 * 16384..][..16384];
    let header = FileHeader::read(&mut Cursor::new(stored)).unwrap();
    assert_eq!((header.page_number, header.next, header.page_type), (PageNumber(3), None, PageType::INDEX));

    let page = innodb::open(DOGS).unwrap().tablespace().page(PageNumber(3)).unwrap();
    assert!(page.to_sealed_bytes().unwrap() == stored && page.to_bytes().unwrap() == stored);
    let Body::Index(leaf) = page.body else { panic!("not an index page") };
    let rover = &leaf.records[2];
    assert_eq!((rover.origin.0, &*rover.record.fields[0].data), (0x7f, &[0x83, 0xa5][..]));
}

#[test]
fn innodb_counts_columns_from_0_and_seeks_by_typed_values() {
    let dogs = innodb::open(DOGS).unwrap();
    let rover = dogs.get(&[933.into()]).unwrap().unwrap();
    assert_eq!((rover.value(1).unwrap(), rover.get("age").unwrap()), ("Rover".into(), 4.into()));
    assert!(dogs.get(&[934.into()]).unwrap().is_none());
}

#[test]
fn a_compact_index_counts_records_from_1_and_points_by_bytes() {
    let index = cdx::open("formats/cdx/samples/lowbytes.cdx").unwrap();
    let tag = index.tags().next().unwrap().unwrap();
    assert_eq!(tag.rows().map(|row| row.unwrap().record().0).min(), Some(1));
    let mut file = std::fs::File::open("formats/cdx/samples/lowbytes.cdx").unwrap();
    let header = cdx::layout::IndexHeader::read(&mut file).unwrap().header;
    assert_eq!((header.root.0, header.key_length, header.options.compound()), (1024, 10, true));
}

#[test]
fn a_davisbase_cell_is_read_by_its_pages_type_and_a_row_by_its_rowid() {
    use davisbase::layout::{Cell, Datum, PageType, RowId};
    let bytes = b"\0\x0f\x02\x11Rover\0\0\0\x01\0\0\0\x04";
    let cell = Cell::read_args(&mut Cursor::new(bytes), args! { page_type: PageType::INDEX_LEAF }).unwrap();
    let Cell::IndexLeaf(entry) = &cell else { panic!("not an index entry") };
    assert_eq!(
        (&entry.record.key, &entry.record.rowids[..]),
        (&Datum::Text("Rover".into()), &[RowId(1), RowId(4)][..])
    );
    let mut written = Cursor::new(Vec::new());
    cell.write(&mut written).unwrap();
    assert_eq!(written.get_ref(), bytes);

    let file = davisbase::open("formats/davisbase/samples/ramse/dogs/table/dogs.tbl").unwrap();
    let rover = file.table().unwrap().get(1).unwrap().unwrap();
    assert_eq!((rover.value(0), rover.value(9)), (Some(Value::Integer(933)), None));
}

#[test]
fn the_hooks_for_speed_can_be_called_though_rustdoc_hides_them() {
    let mut out = Vec::new();
    assert!(Json.write_plain(b"Rover", &mut out) && !Json.write_plain(b"\"", &mut Vec::new()));
    assert_eq!((&out[..], Json.decimal_quote()), (&b"\"Rover\""[..], Some(&b"\""[..])));

    let (dogs, mut out) = (innodb::open(DOGS).unwrap(), Vec::new());
    let rover = dogs.get(&[933.into()]).unwrap().unwrap();
    rover.write_values(&Json, &mut out, |_, out| out.push(b' ')).unwrap();
    assert!(out.starts_with(b" 933 \"Rover\" "), "{}", out.escape_ascii());
}

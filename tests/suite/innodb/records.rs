//! `OldRecord` and `NewRecord` through binrw alone, and their view against them.

use std::io::Cursor;

use pagespec::arbitrary::Arbitrary;
use pagespec::binrw::{BinRead, BinWrite, args};
use pagespec::innodb::generate::{Config, ValidPage};
use pagespec::innodb::layout::*;
use pagespec::innodb::{Table, Tablespace};
use pagespec::{Describe, PageModel, PageNumber, PageOffset, PagedFile, entropy};

use super::sample_table;
use crate::support::files::real_files;
use crate::support::property::{for_seeds, seeds};

/// A page of a sample, as a stream that stands at the origin of one of its records.
fn at_record(table: &Table, page: u32, record: usize) -> Cursor<Vec<u8>> {
    let page = table.tablespace().page(PageNumber(page)).unwrap();
    let Body::Index(index) = &page.body else { panic!("not an index page") };
    let mut stream = Cursor::new(page.to_bytes().unwrap());
    stream.set_position(index.records[record].origin.0.into());
    stream
}

#[test]
fn a_new_style_record_computes_its_null_bitmap_and_lengths_from_its_fields() {
    let dogs = sample_table("dogs");
    let (format, mut stream) = (dogs.clustered().record_format(), at_record(&dogs, 3, 2));
    let (origin, page) = (stream.position(), stream.get_ref().clone());
    let record = NewRecord::read_args(&mut stream, args! { format, above_leaves: false }).unwrap();
    assert_eq!(record.fields[3].data, "Rover".into());

    stream.set_position(origin);
    record.write(&mut stream).unwrap();
    assert!(*stream.get_ref() == page);
}

#[test]
fn an_old_style_record_computes_its_end_offsets_from_its_fields() {
    let table = sample_table("redundant");
    let mut stream = at_record(&table, 6, 0);
    let (origin, page) = (stream.position(), stream.get_ref().clone());
    let record = OldRecord::read_args(&mut stream, args! { above_leaves: false }).unwrap();

    stream.set_position(origin);
    record.write(&mut stream).unwrap();
    assert!(*stream.get_ref() == page);
}

#[test]
fn any_declared_record_round_trips_and_labels_each_of_its_bytes() {
    for_seeds(seeds(100), 2048, |u| {
        let (old, new) = (OldRecord::arbitrary(u).unwrap(), NewRecord::arbitrary(u).unwrap());
        for (explained, record) in [(old.explain(), Record::from(old)), (new.explain(), Record::from(new))] {
            let explained = explained.unwrap();
            assert!(explained.labels.iter().all(|label| label.structure.is_some()), "{explained}");
            let mut stream = Cursor::new(Vec::new());
            stream.set_position(record.extra_size() as u64);
            record.write(&mut stream).unwrap();
            assert_eq!(*stream.get_ref(), explained.bytes);
        }
    });
}

#[test]
fn a_record_cannot_be_written_where_nothing_fits_before_its_origin() {
    let record = Record::new(Style::New, &RecordFormat::new([FieldFormat::fixed(1)]), &[Some(b"x")]).unwrap();
    let error = record.write(&mut Cursor::new(Vec::new())).unwrap_err();
    assert!(error.to_string().contains("must stand at the record's origin"), "{error}");
}

/// How many records both sides read, and how many both refused.
#[derive(Debug, Default)]
struct Agreement {
    read: usize,
    refused: usize,
}

impl Agreement {
    fn hold(&mut self, page: &[u8], origin: PageOffset, shape: RecordShape<'_>) {
        let mut stream = Cursor::new(page);
        stream.set_position(origin.0.into());
        match (RecordView::new(page, origin, shape), Record::read_args(&mut stream, shape)) {
            (Ok(view), Ok(record)) => {
                let declared =
                    record.fields.iter().map(|field| ((!field.is_null()).then_some(&*field.data), field.external));
                assert!(view.fields().map(|field| (field.data, field.external)).eq(declared), "{record:?}");
                assert_eq!((view.header(), view.child()), (record.header, record.node_pointer.map(|to| to.child)));
                assert_eq!(view.range(), usize::from(origin) - record.extra_size()..stream.position() as usize);
                self.read += 1;
            }
            (Err(_), Err(_)) => self.refused += 1,
            (view, record) => panic!("at {origin}, the view gives {view:?} and the declaration {record:?}"),
        }
    }

    /// Some of a page's records, as they are and with a byte before each origin changed.
    fn hold_page(&mut self, mut page: Vec<u8>, index: &IndexPage, format: &RecordFormat, seed: u64) {
        let style = index.header.style();
        // An old-style record is declared without a format.
        let format = (style == Style::New).then_some(format);
        let shape = match index.header.level {
            0 => RecordShape::leaf(style, format),
            _ => RecordShape::node_pointer(style, format),
        };
        let noise = entropy(seed, 2 * 20);
        for (placed, &[distance, byte]) in index.records.iter().chain(&index.free).zip(noise.as_chunks().0) {
            self.hold(&page, placed.origin, shape);
            let place = usize::from(placed.origin) - 1 - usize::from(distance) % placed.record.extra_size();
            let original = std::mem::replace(&mut page[place], byte);
            self.hold(&page, placed.origin, shape);
            page[place] = original;
        }
    }
}

#[test]
fn the_view_finds_what_the_declarations_read_on_real_generated_and_mutated_pages() {
    let mut agreement = Agreement::default();
    for_seeds(seeds(200), 8192, |u| {
        let valid = ValidPage::generate(&Config::all(), u).unwrap();
        agreement.hold_page(valid.bytes, &valid.index, &valid.format, u.len() as u64);
    });
    let generated = std::mem::take(&mut agreement);
    for table in real_files("innodb", &["sound", "odd"]).iter().filter_map(|file| Table::open(&file.path).ok()) {
        let space: &Tablespace = table.tablespace();
        let format = table.clustered().record_format();
        for (number, page) in space.pages(..12).flatten() {
            if let Body::Index(index) = &page.body {
                agreement.hold_page(page.to_bytes().unwrap(), index, format, number.0.into());
            }
        }
    }
    for tally in [generated, agreement] {
        assert!(tally.read > 100 && tally.refused > 5, "{tally:?}");
    }
}

#[test]
fn a_structure_whose_default_arguments_are_impossible_refuses_a_plain_read() {
    fn refusal<T: for<'a> BinRead<Args<'a>: Default> + std::fmt::Debug>() -> String {
        T::read_be(&mut Cursor::new([0; 16384])).unwrap_err().to_string()
    }
    let refusals = [
        refusal::<ExtentDescriptor>(),
        refusal::<SegmentInode>(),
        refusal::<InodePage>(),
        refusal::<DescriptorPage>(),
        refusal::<LobIndexPage>(),
    ];
    assert!(refusals.iter().all(|message| message.contains("which cannot be 0")), "{refusals:?}");
}

//! The declarations against the specification and against themselves.

use std::io::Cursor;

use pagespec::arbitrary::Arbitrary;
use pagespec::binrw::{BinRead, args};
use pagespec::innodb::layout::*;
use pagespec::{Describe, PageOffset};

use crate::support::property::{assert_round_trips, assert_round_trips_with, for_seeds, seeds, to_bytes};

/// Round trips of a structure whose named arguments follow from its value.
macro_rules! round_trips {
    ($type:ty, |$own:ident| $($name:ident: $value:expr),*) => {
        assert_round_trips_with::<$type, <$type as BinRead>::Args<'static>>(|$own| args! { $($name: $value),* });
    };
}

/// The fields that the records of a generated modification log have.
fn log_format() -> ZipFormat {
    let number = |value| ZipNumber::Short(ShortZipNumber::new().with_value(value));
    ZipFields { numbers: [2 * 4 + 1, 2 * 13 + 1, 126, 1].map(number).into() }.format(0).unwrap()
}

#[test]
fn every_structure_of_a_compressed_table_round_trips() {
    assert_round_trips!(KeptHeader, CompressedSize, MySqlCompressedPage, MariaDbCompressedPage, EarlyMariaDbFlags);
    assert_round_trips!(ZipNumber, ZipFields, LongZipLength, DenseSlot, SystemFields);
    assert_round_trips!(ZipLobEntry, ZipFragmentEntry, ZipFragment, PageListBase);
    round_trips!(FullCrc32CompressedPage, |own| algorithm: CompressionAlgorithm(1 + u8::from(own.length_low.is_some())));
    round_trips!(ZipLength, |own| long: matches!(own, ZipLength::Long(_)));
    round_trips!(ZipTrailer, |own| records: own.directory.len(), references: own.references.len(), columns: columns_of(own));
    round_trips!(ZipBlobPage, |_own| page_size: 1024);
    round_trips!(ZipLobFirstPage, |_own| page_size: 1024);
    round_trips!(ZipLobIndexPage, |_own| page_size: 1024);
    round_trips!(ZipFragmentEntryPage, |_own| page_size: 1024);
    round_trips!(ZipFragmentPage, |own| page_size: 1024, slots: own.directory.len());
}

fn columns_of(trailer: &ZipTrailer) -> ZipColumns {
    match (trailer.system.len(), trailer.children.len()) {
        (0, 0) => ZipColumns::None,
        (0, _) => ZipColumns::Child,
        _ => ZipColumns::System(1),
    }
}

#[test]
fn a_modification_log_round_trips() {
    let format = &log_format();
    for_seeds(seeds(100), 4096, |u| {
        let content = ZipContent::arbitrary(u).unwrap();
        let (bytes, stream_length) = (to_bytes(&content), content.stream.len());
        assert_eq!(ZipContent::read_args(&mut Cursor::new(&bytes), args! { stream_length, format }).unwrap(), content);
        assert!(content.explain().unwrap().labels.iter().all(|label| label.structure.is_some()));
    });
}

#[test]
fn every_structure_of_the_system_round_trips() {
    assert_round_trips!(ChangeBufferHeader, RollbackSegmentSlot, BinlogPosition, DoublewriteHeader, DictionaryHeader);
    assert_round_trips!(TransactionSystemHeader, UndoPage, UndoPageHeader, UndoSegmentHeader, UndoLogHeader, Xid);
    round_trips!(RollbackSegment, |_own| page_size: 4096);
    round_trips!(RollbackSegmentArray, |_own| page_size: 4096);
    round_trips!(SysTable, |own| name_length: own.name.len());
    round_trips!(SysColumn, |own| name_length: own.name.len());
    round_trips!(SysField, |own| name_length: own.name.len());
    round_trips!(SysIndex, |own| name_length: own.name.len(), has_merge_threshold: own.merge_threshold.is_some());
    round_trips!(UndoLog, |own| start: PageOffset(0), free: PageOffset(to_bytes(own).len() as u16));
}

#[test]
fn the_structures_have_their_fields_where_the_engines_put_them() {
    fn offsets<T: Describe, const N: usize>(start: usize, fields: [&str; N]) -> [usize; N] {
        fields.map(|field| start + T::structure().field(field).unwrap().offset.unwrap())
    }
    assert_eq!(offsets::<MySqlCompressedPage, 4>(0, ["version", "original_type", "length", "data"]), [26, 28, 32, 38]);
    assert_eq!(offsets::<ZipLobFirstPage, 4>(38, ["length", "index_page", "index", "entries"]), [54, 64, 88, 136]);
    assert_eq!(offsets::<ZipLobEntry, 3>(0, ["page", "length", "version"]), [48, 54, 62]);
    assert_eq!(offsets::<DictionaryHeader, 3>(0, ["tables", "fields", "segment"]), [32, 48, 56]);
    assert_eq!(offsets::<UndoLogHeader, 3>(0, ["first_record", "next", "history"]), [18, 30, 34]);
}

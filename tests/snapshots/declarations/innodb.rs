//! The declarations of InnoDB, but for the `.frm` file's.

use std::sync::LazyLock;

use pagespec::binrw::args;
use pagespec::innodb::RULES;
use pagespec::innodb::layout::*;
use pagespec::{PageNumber, PageOffset};

use super::Catalogue;
use super::composer::{Pin::Absent, Pins, pins};
use super::recipe::{Declaration, Stream, declarations};

pub fn catalogue() -> Catalogue {
    let parts = [pages_and_spaces(), indexes(), records(), fields(), json(), compression(), system(), export_file()];
    let pins = pins! {
        // The bits that tell one variant from the others.
        "Short.two_bytes" = 0, "FieldCount.two_bytes" = 0, "AddedFields.two_bytes" = 0,
        "MariaDb.zip_size" = 5, "MySql.zip_size" = 5, "MySql.unused" = 0x1_a5b1,
    };
    Catalogue { format: "innodb", declarations: parts.into_iter().flatten().collect(), pins, rules: RULES.into() }
}

/// How many bytes a page has around its body.
const FRAME: usize = 38 + 8;

/// The size of the page whose body fills `stream`.
fn page_size(stream: &Stream<'_>) -> usize {
    FRAME + stream.get_ref().len()
}

fn pages_and_spaces() -> Vec<Box<dyn Declaration>> {
    const EXTENT_PAGES: usize = 8;
    declarations! {
        [scalars: PageNumber, PageOffset, PageType, ExtentState],
        FileHeader, Trailer(|trailer, _| (matches!(trailer, Trailer::FullCrc32(_)),)), ClassicTrailer, FullCrc32Trailer,
        Address, ListBase, ListNode,

        SpaceHeader, MySqlFlags, MariaDbFlags, EarlyMariaDbFlags, FullCrc32Flags, CryptHeader, SdiRoot, SdiHeader,
        SpaceFlags
            .form("FullCrc32", pins! { "" = "FullCrc32" })
            .form("MariaDb", pins! { "" = "MariaDb" })
            .form("MySql", pins! { "" = "MySql" }),

        DescriptorPage(|page, _| (page.extents.len(), EXTENT_PAGES)).with(pins! { "pages" = 2 }),
        ExtentDescriptor(|_, _| (EXTENT_PAGES,)).with(pins! { "pages" = 2 }),
        PageStates,
        InodePage(|page, _| (page.inodes.len(), EXTENT_PAGES)).with(pins! { "fragments" = 4 }),
        SegmentInode(|_, _| (EXTENT_PAGES,)).with(pins! { "fragments" = 4 }),
        SegmentHeader,
    }
}

fn indexes() -> Vec<Box<dyn Declaration>> {
    declarations! {
        IndexHeader, HeapInfo, InsertInfo, DirectorySlot, ColumnMap, ColumnMapEntry,
        Boundaries(|boundaries, _| (boundaries.headers()[0].style(),)), OldBoundaries, NewBoundaries,
    }
}

/// A NULL, a short value, and a long one that goes on off the page.
static RECORD: LazyLock<RecordFormat> = LazyLock::new(|| {
    RecordFormat::new([FieldFormat::variable(9).or_null(), FieldFormat::variable(9).or_null(), FieldFormat::blob()])
});

fn records() -> Vec<Box<dyn Declaration>> {
    let record = |more: Pins| {
        let fields = pins! {
            "versioned" = 0, "counted" = 0, "fields" = 3, "fields[0].data" = 0,
            "fields[1].null" = 0, "fields[0].external" = Absent, "fields[1].external" = Absent,
        };
        [more, fields].concat()
    };
    declarations! {
        [nested: Status, InfoBits],
        NewRecord(|record, stream| {
            stream.set_position(record.extra_size() as u64);
            args! { format: &RECORD, above_leaves: record.node_pointer.is_some() }
        })
            .finished_by(|record| {
                // The fields' own two flags are clear in it.
                record.null_padding = [0xc4].into();
                Ok(())
            })
            .with(record(pins! {
                "fields[0].length" = Absent, "fields[1].length" = "Short", "fields[2].length" = "Long",
                "fields[2].null" = Absent,
            }))
            .form("On a leaf", pins! {
                "status" = "Ordinary", "minimum" = 0, "counted" = 1, "instant" = "FieldCount", "count" = 3,
                "node_pointer" = Absent,
            })
            .form("Above the leaves", pins! { "status" = "NodePointer", "instant" = Absent }),
        OldRecord(|record, stream| {
            stream.set_position(record.extra_size() as u64);
            args! { above_leaves: record.node_pointer.is_some() }
        })
            .with(record(pins! { "fields.length" = Absent, "fields[2].null" = 0 }))
            .form("On a leaf", pins! { "short_ends" = 0, "field_count" = 3, "versioned" = 1, "node_pointer" = Absent })
            .form("Above the leaves", pins! { "field_count" = 4, "row_version" = Absent, "external" = Absent }),
        RecordHeader(|header, _| (header.style(),)), NewHeader, OldHeader,
        InstantMark(|mark, _| args! { header: header_with(*mark) }), ShortCount, LongCount, SplitCount, RowVersion,
        NullFlags, ShortLength, LongLength, ShortEnd, LongEnd,
        Field(|field, _| args! { null: field.null, length: field.length, size: field.size(), is_external: true }),
        NodePointer, TransactionId, RollPointer,
    }
}

fn header_with(mark: InstantMark) -> NewHeader {
    match mark {
        InstantMark::FieldCount(_) | InstantMark::LongFieldCount(_) => {
            NewHeader::new().with_info(InfoBits::new().with_counted(true))
        }
        InstantMark::AddedFields(_) | InstantMark::LongAddedFields(_) => NewHeader::new().with_status(Status::Instant),
        _ => NewHeader::new().with_info(InfoBits::new().with_versioned(true)),
    }
}

fn fields() -> Vec<Box<dyn Declaration>> {
    declarations! {
        PackedDate, PackedDateTime, PackedTime, ColumnCompression,
        ExternalRef, ExternalLength, BlobPage, BlobHeader,
        LobFirstPage, LobEntry, LobIndexPage(|page, _| (page.entries.len(),)), LobDataPage,
    }
}

fn json() -> Vec<Box<dyn Declaration>> {
    // One entry of each kind, and three bytes of data.
    let small_object = || {
        pins! {
            "count" = "Small", "size" = "Small", "offset" = "Small", "values.value" = "Small",
            "count.Small" = 1, "size.Small" = 4 + 4 + 3 + 3, "keys" = 1, "values" = 1, "data" = 3,
        }
    };
    let large_array = || {
        pins! {
            "count" = "Large", "size" = "Large", "values.value" = "Large",
            "count.Large" = 1, "size.Large" = 8 + 5 + 3, "keys" = 0, "values" = 1, "data" = 3,
        }
    };
    let string = || {
        pins! { "length" = 2, "length[0].bits" = 3, "length[1].bits" = 1, "length[1].more" = 0, "bytes" = 128 + 3 }
    };
    let variant = |name: &'static str, more: Pins| [pins! { "" = name }, more].concat();
    declarations! {
        [scalars: JsonType, JsonLiteral],
        JsonDocument.with(pins! { "value" = "Int32" }),
        JsonValue(|value, _| (value.kind(),))
            .form("Object", variant("Object", small_object()))
            .form("Array", variant("Array", large_array()))
            .form("Literal", variant("Literal", pins! {}))
            .form("Int16", variant("Int16", pins! {}))
            .form("Uint16", variant("Uint16", pins! {}))
            .form("Int32", variant("Int32", pins! {}))
            .form("Uint32", variant("Uint32", pins! {}))
            .form("Int64", variant("Int64", pins! {}))
            .form("Uint64", variant("Uint64", pins! {}))
            .form("Double", variant("Double", pins! {}))
            .form("String", variant("String", string()))
            .form("Opaque", variant("Opaque", string())),
        JsonContainer(|container, _| (if container.keys.is_empty() { JsonType::LARGE_ARRAY } else { JsonType::SMALL_OBJECT },))
            .form("A small object", small_object())
            .form("A large array", large_array()),
        JsonWord(|word, _| is_large(*word)),
        JsonKeyEntry(|entry, _| is_large(entry.offset)),
        JsonValueEntry(|entry, _| is_large(entry.value)),
        JsonString.with(string()), JsonLengthPart, JsonOpaque.with(string()),
    }
}

fn is_large(word: JsonWord) -> (bool,) {
    (matches!(word, JsonWord::Large(_)),)
}

/// A clustered leaf with a key of four bytes and a nullable BLOB.
static LOGGED: LazyLock<ZipFormat> = LazyLock::new(|| {
    let number = |value| ZipNumber::Short(ShortZipNumber::new().with_value(value));
    ZipFields { numbers: [2 * 4 + 1, 2 * 13 + 1, 126, 1].map(number).into() }.format(0).unwrap()
});

fn compression() -> Vec<Box<dyn Declaration>> {
    let logged = || {
        pins! {
            "log" = 2, "log[1].target" = "Short", "log[1].target.Short.value" = 0, "log[1].record" = Absent,
            "target" = "Long", "target.Long.value" = 0x6162,
            "nulls" = 1, "nulls[0]" = 0xfe, "lengths" = 1, "lengths[0]" = "Long", "length" = 25, "data" = 4 + 5,
        }
    };
    declarations! {
        [scalars: CompressionAlgorithm],
        KeptHeader, MySqlCompressedPage, MariaDbCompressedPage, CompressedSize,
        FullCrc32CompressedPage(|_, _| args! { algorithm: CompressionAlgorithm::LZ4 }).with(pins! { "data" = 512 - 31 }),

        ZipContent(|content, _| args! { stream_length: content.stream.len(), format: &LOGGED }).with(logged()),
        ZipLogEntry(|_, _| args! { format: &LOGGED }).with(logged()),
        ZipLogRecord(|_, _| args! { format: &LOGGED }).with(logged()),
        ZipLength(|length, _| args! { long: matches!(length, ZipLength::Long(_)) }), LongZipLength,
        ZipFields, ZipNumber, ShortZipNumber, LongZipNumber,
        ZipTrailer(|trailer, _| args! {
            columns: if trailer.system.is_empty() { ZipColumns::Child } else { ZipColumns::System(1) },
            records: trailer.directory.len(),
            references: trailer.references.len(),
        })
            .form("On a clustered leaf", pins! { "references" = 1, "system" = 2, "children" = 0, "directory" = 2 })
            .form("Above the leaves", pins! { "references" = 0, "system" = 0, "children" = 2, "directory" = 2 }),
        SystemFields, DenseSlot,

        ZipBlobPage(|page, _| args! { page_size: 38 + page.data.len() }),
        ZipLobFirstPage(|_, _| args! { page_size: 1024 }).with(pins! { "entries" = 5, "fragment_entries" = 5 }),
        ZipLobIndexPage(|_, stream| args! { page_size: page_size(stream) }), ZipLobEntry,
        ZipFragmentEntryPage(|_, stream| args! { page_size: page_size(stream) }), ZipFragmentEntry,
        ZipFragmentPage(|page, stream| args! { page_size: page_size(stream), slots: page.directory.len() }),
        ZipFragment, PageListBase,
    }
}

fn system() -> Vec<Box<dyn Declaration>> {
    /// A log's header, its XID and three bytes of content.
    const LOG: u64 = 46 + 140 + 3;
    declarations! {
        [scalars: UndoState],
        ChangeBufferHeader, BinlogPosition, DoublewriteHeader, DoublewriteArea,
        TransactionSystemHeader.with(pins! { "rollback_segments" = 128 }), RollbackSegmentSlot,

        DictionaryHeader, ColumnCount,
        SysTable(|row, _| args! { name_length: row.name.len() }),
        SysColumn(|row, _| args! { name_length: row.name.len() }),
        SysIndex(|row, _| args! { name_length: row.name.len(), has_merge_threshold: true }),
        SysField(|row, _| args! { name_length: row.name.len() }),
        SysForeign(|row, _| args! {
            id_length: row.id.len(), table_length: row.table.len(), referenced_length: row.referenced.len(),
        }),
        SysForeignColumn(|row, _| args! {
            id_length: row.id.len(), name_length: row.name.len(), referenced_length: row.referenced.len(),
        }),
        ForeignKeyInfo,

        RollbackSegmentArray(|_, stream| args! { page_size: page_size(stream) + 200 }),
        RollbackSegment(|segment, _| args! { page_size: 16 * segment.slots.len() }),
        UndoPage
            .form("The first of a segment", pins! {
                "header.node.previous.page" = Absent, "free" = 86 + LOG, "logs" = 1, "logs.header.next" = 0, "records" = 0,
            })
            .form("A later one", pins! { "free" = 56 + 4, "segment" = Absent, "logs" = 0, "records" = 4 }),
        UndoLog(|log, _| args! { start: PageOffset(log.header.next.0 - LOG as u16), free: PageOffset(u16::MAX) })
            .with(pins! { "content" = 3 }),
        UndoPageHeader, UndoSegmentHeader, UndoLogHeader, UndoLogFlags, Xid,
    }
}

fn export_file() -> Vec<Box<dyn Declaration>> {
    declarations! {
        [scalars: MainType, SdiColumnType],
        ExportFile, ExportName, TableFlags, ExportColumn, PreciseType, ExportIndex, IndexFlags, ExportField, FieldStorage,
    }
}

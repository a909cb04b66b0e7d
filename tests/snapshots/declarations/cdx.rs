//! The declarations of the compact index and of its table.

use std::sync::LazyLock;

use pagespec::Describe;
use pagespec::binrw::{BinRead, args};
use pagespec::cdx::layout::*;
use pagespec::cdx::{RULES, TABLE_RULES};

use super::Catalogue;
use super::composer::{Pin::Absent, Pins, compose, pins};
use super::recipe::{Recipe, Shown, declarations};

pub fn catalogue() -> Catalogue {
    let mut declarations = declarations! {
        [scalars: Pointer, RecordNumber, Signature, Order, DbfFieldType, DeletionMark],

        IndexHeader.with(pins! { "key_expression" = 4, "for_expression" = 3, "rest" = 512 - 5 - 4 }),
        Header, Options, PoolExtents, Expressions,

        NodeHeader, Attributes, FreeNode,
        TreeNode(|node, _| args! { key_length: if node.header().attributes.leaf() { 12 } else { 3 }, page_size: 512 })
            .form("Interior", [pins! { "" = "Interior" }, interior()].concat())
            .form("Exterior", [pins! { "" = "Exterior" }, exterior()].concat()),
        InteriorNode(|_, _| args! { key_length: 3, page_size: 512 }).with(interior()),
        InteriorEntry(|entry, _| (entry.key.len() as u16,)), Branch,
        ExteriorNode(|_, _| args! { key_length: 12, page_size: 512 }).with(exterior()),
        LeafHeader, Packing, KeyText(|text, _| (text.0.len(),)),
        BitmapNode(|_, _| args! { page_size: 512 })
            .with(pins! { "key_count" = 20, "right" = Absent, "free" = 512 - 16 - 3 }),
        BitmapBits(|bitmap, _| (8 * bitmap.bits.len() as u16,)),

        NonCompactHeader,
        NonCompactNode(|_, _| args! { key_length: 3 })
            .with(pins! { "key_count" = 2, "entries" = 2, "free" = 512 - 12 - 2 * 7 }),
        NonCompactEntry(|entry, _| args! { key_length: entry.key.len() as u16 }),

        DbfHeader, DbfField, DbfFieldFlags,
        DbfRecord(|_, _| args! { header: &TABLE })
            .with(pins! { "values" = 2, "values[0]" = 3, "values[1]" = 4, "null_flags" = 2, "rest" = 5 }),
    };
    let entry = Recipe::<EntryInfo>::new(
        "EntryInfo",
        |entry| Ok(Shown::Labelled(entry.explain_args((WHOLE_BYTES,))?)),
        |_, stream| EntryInfo::read_args(stream, (WHOLE_BYTES,)),
    );
    declarations.push(Box::new(entry.tabled_as(Packing::fitting(8, RecordNumber(10), 3).entry_table())));
    Catalogue { format: "cdx", declarations, pins: pins! {}, rules: [RULES, TABLE_RULES].concat() }
}

/// The packing in which an entry's numbers are as wide as their types. `ExteriorNode` shows another.
const WHOLE_BYTES: Packing = Packing { record_bits: 32, duplicate_bits: 16, trail_bits: 16, entry_size: 8 };

fn interior() -> Pins {
    pins! { "attributes.leaf" = 0, "key_count" = 2, "entries" = 2, "free" = 512 - 12 - 2 * 11 }
}

fn exterior() -> Pins {
    pins! {
        "record_bits" = 32, "duplicate_bits" = 7, "trail_bits" = 9, "entry_size" = 6,
        "key_count" = 2, "entries" = 2, "texts" = 2, "free" = 512 - 24 - 2 * 6 - 6 - 5,
        "entries[0].duplicate_count" = 1, "entries[0].trail_count" = 5, "texts[0]" = 6,
        "entries[1].duplicate_count" = 3, "entries[1].trail_count" = 4, "texts[1]" = 5,
    }
}

/// A table of two fields and `_NullFlags`, whose records are longer than those need.
static TABLE: LazyLock<DbfHeader> = LazyLock::new(|| {
    let pins = pins! {
        "record_length" = 1 + 3 + 4 + 2 + 5, "fields" = 3, "decimals" = 0,
        "fields[0].length" = 3, "fields[1].length" = 4, "fields[2].length" = 2,
        "fields[2].field_type" = u64::from(DbfFieldType::NULL_FLAGS.0),
    };
    compose(&[DbfHeader::structure(), DbfField::structure(), DbfFieldFlags::structure()], &pins).unwrap()
});

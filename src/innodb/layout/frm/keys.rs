//! The keys and indexes.

use binrw::binrw;
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

use super::stream::stored_size;
use super::{Names, Text};
use crate::bytes::trim_end;

/// The keys and indexes: the primary key first, then the unique ones.
#[apply(variable)]
#[binrw]
#[brw(little)]
pub struct Keys {
    /// How many keys and parts there are.
    #[bw(assert(counts.keys() == keys.len(), "expected {} keys, as counted", counts.keys()))]
    pub counts: KeyCounts,
    /// How many bytes the names and comments have.
    #[br(temp)]
    #[bw(try_calc = (stored_size(names) + written_size(comments)).try_into())]
    text_length: u16,
    /// The keys.
    #[br(count = counts.keys())]
    pub keys: Vec<Key>,
    /// Their names.
    pub names: Names,
    /// The comment of each key that has one. A server writes one only up to its first zero, but states its whole length, so that it runs into what follows.
    #[br(count = keys.iter().filter(|key| key.flags.uses_comment()).count())]
    #[br(assert(stored_size(&names) + written_size(&comments) == usize::from(text_length), "expected {text_length} bytes with the names"))]
    pub comments: Vec<Text>,
}

/// How many bytes the server wrote for these comments. If it cut one short, the last of them are padding.
fn written_size(comments: &[Text]) -> usize {
    let (mut end, mut written, mut is_cut) = (0, 0, false);
    for Text { text } in comments {
        let start = end + size_of::<u16>();
        end = start + text.len();
        if !is_cut || !text.is_empty() {
            written = start + trim_end(text, 0).len();
        }
        is_cut |= text.contains(&0);
    }
    written
}

/// How many keys there are, and how many parts they have in all. The form is wide if either is over 127.
#[apply(fixed)]
#[binrw]
#[brw(little)]
pub struct KeyCounts {
    /// The number of keys. In the wide form, its low 7 bits and `0x80`.
    pub first: u8,
    /// The number of parts, in which MariaDB also counts the hash of each long unique key. In the wide form, the rest of the number of keys.
    pub second: u8,
    /// In the wide form, the number of parts.
    pub wide_parts: u16,
}

impl KeyCounts {
    fn keys(self) -> usize {
        let first = KeyCountStart::from_disk([self.first]);
        let high = if first.wide() { self.second } else { 0 };
        usize::from(high) << <B7 as Specifier>::BITS | usize::from(first.low())
    }
}

/// The first byte of [`KeyCounts`].
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(little)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct KeyCountStart {
    /// The number of keys, modulo 128.
    pub low: B7,
    /// The counts have the wide form.
    pub wide: bool,
}

/// One key or index (`KEY`).
#[apply(variable)]
#[binrw]
#[brw(little)]
pub struct Key {
    /// What sort it is.
    pub flags: KeyFlags,
    /// How many bytes its parts have in all (`key_length`).
    #[doc(alias = "key_length")]
    pub length: u16,
    /// How many parts it has (`user_defined_key_parts`).
    #[br(temp)]
    #[bw(try_calc = parts.len().try_into())]
    part_count: u8,
    /// What `USING` asked for.
    pub algorithm: KeyAlgorithm,
    /// Its `KEY_BLOCK_SIZE`, or the table's.
    pub block_size: u16,
    /// Its columns.
    #[br(count = part_count)]
    pub parts: Vec<KeyPart>,
}

/// What sort a key is (`HA_*`).
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(little)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct KeyFlags {
    /// The index is not unique: `HA_NOSAME`, inverted. MariaDB also sets it on a unique key of hashes.
    #[doc(alias = "HA_NOSAME")]
    pub allows_duplicates: bool,
    /// How MyISAM would pack it.
    pub packing: B5,
    /// A part is nullable.
    #[doc(alias = "HA_NULL_PART_KEY")]
    pub nullable_part: bool,
    /// It is a full-text index.
    #[doc(alias = "HA_FULLTEXT")]
    pub full_text: bool,
    /// Unused in a file.
    pub unused_8: B2,
    /// It is a spatial index.
    #[doc(alias = "HA_SPATIAL")]
    pub spatial: bool,
    /// Unused in a file.
    pub unused_11: bool,
    /// It has a comment.
    #[doc(alias = "HA_USES_COMMENT")]
    pub uses_comment: bool,
    /// The server made it for a foreign key.
    #[doc(alias = "HA_GENERATED_KEY")]
    pub generated: bool,
    /// It names a full-text parser.
    #[doc(alias = "HA_USES_PARSER")]
    pub uses_parser: bool,
    /// It has a `KEY_BLOCK_SIZE`.
    #[doc(alias = "HA_USES_BLOCK_SIZE")]
    pub uses_block_size: bool,
}

codes! {
    /// How an index is built (`ha_key_alg`).
    #[doc(alias = "ha_key_alg")]
    pub struct KeyAlgorithm(u8) {
        /// As the engine likes.
        UNDEFINED = 0,
        /// `USING BTREE`.
        BTREE = 1,
        /// A spatial index.
        RTREE = 2,
        /// `USING HASH`, for which InnoDB builds a B-tree all the same.
        HASH = 3,
        /// A full-text index.
        FULLTEXT = 4,
        /// MariaDB's unique key on a hidden column of hashes.
        LONG_HASH = 5,
        /// MariaDB's vector index.
        VECTOR = 7,
    }
}

/// One column of a key (`KEY_PART_INFO`).
#[doc(alias = "KEY_PART_INFO")]
#[apply(fixed)]
#[binrw]
#[brw(little)]
pub struct KeyPart {
    /// Which column it is.
    pub field: KeyPartField,
    /// Where the column is in the row of defaults, from 1.
    pub record_offset: u16,
    /// `0x80` if it sorts downward (`HA_REVERSE_SORT`).
    #[doc(alias = "key_part_flag")]
    pub order: u8,
    /// The column's flags again (`key_type`).
    #[doc(alias = "key_type")]
    pub field_flags: u16,
    /// How many bytes of the column are indexed.
    pub length: u16,
}

impl KeyPart {
    /// Whether it sorts downward.
    pub fn is_descending(self) -> bool {
        KeyPartFlags::from_disk([self.order]).descending()
    }
}

/// The `order` of a [`KeyPart`] (`key_part_flag`).
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(little)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct KeyPartFlags {
    /// Unused in a file.
    pub unused: B7,
    /// It sorts downward (`HA_REVERSE_SORT`).
    #[doc(alias = "HA_REVERSE_SORT")]
    pub descending: bool,
}

/// Which column a part of a key is (`fieldnr`).
#[doc(alias = "fieldnr")]
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(little)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct KeyPartField {
    /// The column's position, from 1.
    pub number: B14,
    /// Unused.
    pub unused: bool,
    /// Always set (`FIELD_NAME_USED`).
    #[doc(alias = "FIELD_NAME_USED")]
    pub named: bool,
}

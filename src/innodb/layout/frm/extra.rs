//! What follows the row of defaults.

use binrw::binrw;
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

use super::stream::{left_before, stored_size};
use super::{Text, ZeroEnded};
use crate::Bytes;

/// The server versions that write a [`StorageSection`], as far as it is read here. MariaDB 5.5 would fall among earlier ones.
const WITH_STORAGE: std::ops::Range<u32> = 50600..100_000;

/// The engine's name, the partitions, and options that are text. Each server version has added to its end.
#[apply(variable)]
#[binrw]
#[brw(little)]
#[br(stream = file, import { end: u64, server_version: u32, parser_count: usize, has_long_comment: bool })]
pub struct Extra {
    /// `CONNECTION` (`connect_string`).
    #[doc(alias = "connect_string")]
    pub connection: Text,
    /// The name of the storage engine, or `partition`.
    #[br(if(left_before(file, end) > 2))]
    pub engine: Option<Text>,
    /// The `PARTITION BY` clause, from MySQL 5.1.
    #[br(if(left_before(file, end) > 5))]
    pub partitioning: Option<Partitioning>,
    /// Whether the engine chose the partitions itself, from MySQL 5.1.11.
    #[br(if(server_version >= 50111 && left_before(file, end) > 0))]
    pub auto_partitioned: Option<u8>,
    /// The name of each full-text index's parser, if it has one.
    #[br(count = parser_count)]
    pub parsers: Vec<ZeroEnded>,
    /// The table's comment, if it is too long for the form.
    #[br(if(has_long_comment))]
    pub comment: Option<Text>,
    /// MySQL's `TABLESPACE` and `STORAGE`.
    #[br(if(WITH_STORAGE.contains(&server_version) && left_before(file, end) > 8))]
    pub storage: Option<StorageSection>,
    /// `COMPRESSION`, from MySQL 5.7.
    #[br(if(storage.is_some() && left_before(file, end) >= 2))]
    pub compression: Option<Text>,
    /// `ENCRYPTION`, from MySQL 5.7.
    #[br(if(storage.is_some() && left_before(file, end) >= 2))]
    pub encryption: Option<Text>,
}

/// The `PARTITION BY` clause (`partition_info_str`).
#[doc(alias = "partition_info_str")]
#[apply(variable)]
#[binrw]
#[brw(little)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct Partitioning {
    /// How many bytes the clause has: 0 if the table has no partitions.
    #[br(temp)]
    #[bw(try_calc = clause.len().try_into())]
    length: u32,
    /// The clause, as SQL.
    #[br(count = length)]
    pub clause: Bytes,
    /// Zero, after the clause.
    pub end: u8,
}

/// MySQL's `TABLESPACE`, and options for NDB (`format_section`).
#[doc(alias = "format_section")]
#[apply(variable)]
#[binrw]
#[brw(little)]
pub struct StorageSection {
    /// How many bytes the whole section has.
    #[br(temp)]
    #[bw(try_calc = (Self::HEAD + stored_size(tablespace) + columns.len()).try_into())]
    length: u16,
    /// The table's `STORAGE`, in the low 3 bits.
    pub flags: u32,
    /// Unused.
    pub unused: u16,
    /// `TABLESPACE`.
    pub tablespace: ZeroEnded,
    /// A byte for each column: its `STORAGE` in the low 3 bits, and its `COLUMN_FORMAT` in the next 3.
    #[br(count = usize::from(length).checked_sub(Self::HEAD + stored_size(&tablespace)).unwrap_or(usize::MAX))]
    pub columns: Bytes,
}

impl StorageSection {
    const HEAD: usize = size_of::<u16>() + size_of::<u32>() + size_of::<u16>();

    /// What `columns` holds for the column at `index`.
    pub fn column(&self, index: usize) -> Option<ColumnStorage> {
        self.columns.get(index).map(|&byte| ColumnStorage::from_disk([byte]))
    }
}

/// A column's byte in a [`StorageSection`].
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(little)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct ColumnStorage {
    /// `STORAGE`: 1 for `DISK`, 2 for `MEMORY` (`ha_storage_media`).
    #[doc(alias = "ha_storage_media")]
    pub storage: B3,
    /// `COLUMN_FORMAT`: 1 for `FIXED`, 2 for `DYNAMIC`, 3 for Percona's `COMPRESSED` (`column_format_type`).
    #[doc(alias = "column_format_type")]
    pub format: B3,
    /// Unused.
    pub unused: B2,
}

//! What sort a table or an index is, as InnoDB's dictionary and a `.cfg` file give it.

use binrw::binrw;
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

/// A table's row format (`dict_table_t::flags`).
#[doc(alias = "DICT_TF")]
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct TableFlags {
    /// Its records are new-style (`DICT_TF_COMPACT`).
    #[doc(alias = "DICT_TF_COMPACT")]
    pub new_style: bool,
    /// Compressed pages have 512 << n bytes; 0 if they are not compressed (`DICT_TF_MASK_ZIP_SSIZE`).
    #[doc(alias = "DICT_TF_MASK_ZIP_SSIZE")]
    pub zip_size: B4,
    /// Off-page values keep no prefix in their record (`DICT_TF_MASK_ATOMIC_BLOBS`).
    #[doc(alias = "DICT_TF_MASK_ATOMIC_BLOBS")]
    pub atomic_blobs: bool,
    /// The file lies outside the data directory (`DICT_TF_MASK_DATA_DIR`).
    #[doc(alias = "DICT_TF_MASK_DATA_DIR")]
    pub data_directory: bool,
    /// Each engine's own: in MariaDB, page compression and its level; in MySQL, a shared tablespace.
    pub engine_specific: B25,
}

/// What sort an index is (`dict_index_t::type`).
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct IndexFlags {
    /// It holds the rows (`DICT_CLUSTERED`).
    #[doc(alias = "DICT_CLUSTERED")]
    pub clustered: bool,
    /// It is unique (`DICT_UNIQUE`).
    #[doc(alias = "DICT_UNIQUE")]
    pub unique: bool,
    /// Unused.
    pub unused: bool,
    /// It is the change buffer (`DICT_IBUF`).
    #[doc(alias = "DICT_IBUF")]
    pub change_buffer: bool,
    /// The server found it corrupt (`DICT_CORRUPT`).
    #[doc(alias = "DICT_CORRUPT")]
    pub corrupt: bool,
    /// It is a full-text index (`DICT_FTS`).
    #[doc(alias = "DICT_FTS")]
    pub full_text: bool,
    /// It is an R-tree (`DICT_SPATIAL`).
    #[doc(alias = "DICT_SPATIAL")]
    pub spatial: bool,
    /// It has a virtual column (`DICT_VIRTUAL`).
    #[doc(alias = "DICT_VIRTUAL")]
    pub has_virtual: bool,
    /// Unused.
    pub reserved: B24,
}

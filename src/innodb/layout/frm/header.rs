//! The first 64 bytes.

use binrw::binrw;
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

/// The table's options, and where the other parts are (`fileinfo`).
#[doc(alias = "fileinfo")]
#[apply(fixed)]
#[binrw]
#[brw(little)]
pub struct Header {
    /// `fe 01`. A view's file is text instead, and starts with `TYPE=VIEW`.
    pub magic: u16,
    /// The format's version (`frm_version`): 9 from MySQL 4.1, 10 with a VARCHAR, 11 with MariaDB's expressions.
    #[doc(alias = "frm_version")]
    pub version: u8,
    /// The storage engine (`legacy_db_type`).
    pub engine: EngineCode,
    /// How many bytes of segments, or of the form's name, follow the header.
    pub segments_length: u16,
    /// Where the keys start.
    pub keys_offset: u16,
    /// How many forms there are: 1.
    pub form_count: u16,
    /// In MariaDB 10, the length of the file. Other servers round an estimate up to 4 KiB.
    pub length: u32,
    /// `keys_room` again, or `0xffff` if it does not fit.
    pub short_keys_room: u16,
    /// How many bytes the row of defaults has (`reclength`).
    #[doc(alias = "reclength")]
    pub record_length: u16,
    /// `MAX_ROWS`.
    pub max_rows: u32,
    /// `MIN_ROWS`.
    pub min_rows: u32,
    /// 1 for a table that has just one row and no key.
    pub single_row: u8,
    /// 2, for fields of 17 bytes (`new_field_pack_flag`).
    #[doc(alias = "new_field_pack_flag")]
    pub field_form: u8,
    /// How many bytes of their room the keys use (`key_info_length`).
    #[doc(alias = "key_info_length")]
    pub keys_length: u16,
    /// The options that are on or off (`db_create_options`).
    pub options: CreateOptions,
    /// Zero. Before MySQL 3.23, the start of a file name.
    pub unused: u8,
    /// 5 from MySQL 5.0 on.
    pub generation: u8,
    /// `AVG_ROW_LENGTH`.
    pub average_row_length: u32,
    /// The low byte of the table's collation.
    pub collation_low: u8,
    /// Two bits each for MariaDB's `TRANSACTIONAL`, `PAGE_CHECKSUM` and `SEQUENCE`: 1 for no, 2 for yes.
    pub choices: u8,
    /// `ROW_FORMAT`, if the statement gave one (`row_type`).
    pub row_type: RowType,
    /// The high byte of the table's collation.
    pub collation_high: u8,
    /// `STATS_SAMPLE_PAGES`.
    pub stats_sample_pages: u16,
    /// `STATS_AUTO_RECALC`: 1 for on, 2 for off.
    pub stats_auto_recalc: u8,
    /// How many `CHECK` constraints MariaDB has for the table and its columns.
    pub check_count: u16,
    /// How many bytes are set aside for the keys (`key_length`).
    #[doc(alias = "key_length")]
    pub keys_room: u32,
    /// The server that wrote or last checked the file, such as 50720 for 5.7.20 (`mysql_version`). 0 before 5.0.
    #[doc(alias = "mysql_version")]
    pub server_version: u32,
    /// How many bytes follow the row of defaults (`extra_size`).
    #[doc(alias = "extra_size")]
    pub extra_length: u32,
    /// Unused (`extra_rec_buf_length`).
    #[doc(alias = "extra_rec_buf_length")]
    pub extra_buffer_length: u16,
    /// The engine of the partitions (`default_part_db_type`).
    #[doc(alias = "default_part_db_type")]
    pub partition_engine: EngineCode,
    /// `KEY_BLOCK_SIZE`.
    pub key_block_size: u16,
}

impl Header {
    /// What `magic` holds.
    pub const MAGIC: u16 = 0x01fe;

    /// The number of the table's collation.
    pub fn collation(&self) -> u16 {
        u16::from_le_bytes([self.collation_low, self.collation_high])
    }

    /// What `choices` holds.
    pub fn table_choices(&self) -> TableChoices {
        TableChoices::from_disk([self.choices])
    }

    /// Whether MariaDB 10 or later wrote or checked the file. MariaDB 5 has MySQL's version numbers.
    pub fn is_mariadb_10(&self) -> bool {
        self.server_version >= 100_000
    }
}

/// The options that are on or off (`HA_OPTION_*`).
#[doc(alias = "db_create_options")]
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(little)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct CreateOptions {
    /// Rows vary in length. If not, the row of defaults starts with a bit that belongs to no column.
    #[doc(alias = "HA_OPTION_PACK_RECORD")]
    pub pack_record: bool,
    /// `PACK_KEYS=1`.
    #[doc(alias = "HA_OPTION_PACK_KEYS")]
    pub pack_keys: bool,
    /// Unused.
    pub unused_2: bool,
    /// Always set: the row of defaults has 8 bytes for a BLOB's pointer.
    #[doc(alias = "HA_OPTION_LONG_BLOB_PTR")]
    pub long_blob_pointer: bool,
    /// Unused.
    pub unused_4: bool,
    /// `CHECKSUM=1`.
    #[doc(alias = "HA_OPTION_CHECKSUM")]
    pub checksum: bool,
    /// `DELAY_KEY_WRITE=1`.
    #[doc(alias = "HA_OPTION_DELAY_KEY_WRITE")]
    pub delay_key_write: bool,
    /// `PACK_KEYS=0`.
    #[doc(alias = "HA_OPTION_NO_PACK_KEYS")]
    pub no_pack_keys: bool,
    /// For other engines.
    pub other: B4,
    /// `STATS_PERSISTENT=1`.
    #[doc(alias = "HA_OPTION_STATS_PERSISTENT")]
    pub stats_persistent: bool,
    /// `STATS_PERSISTENT=0`.
    #[doc(alias = "HA_OPTION_NO_STATS_PERSISTENT")]
    pub no_stats_persistent: bool,
    /// Unused.
    pub unused_14: B2,
}

codes! {
    /// A storage engine (`legacy_db_type`). One that is a plugin gets a number from 42 on, and is known by its name.
    #[doc(alias = "legacy_db_type")]
    pub struct EngineCode(u8) {
        /// None.
        NONE = 0,
        /// MEMORY.
        MEMORY = 6,
        /// MyISAM.
        MYISAM = 9,
        /// MERGE.
        MERGE = 10,
        /// InnoDB.
        INNODB = 12,
        /// ARCHIVE.
        ARCHIVE = 16,
        /// CSV.
        CSV = 17,
        /// The server's own partitioning, over another engine.
        PARTITION = 20,
    }
}

codes! {
    /// The `ROW_FORMAT` that was asked for (`row_type`).
    #[doc(alias = "row_type")]
    pub struct RowType(u8) {
        /// None, so the server's default.
        DEFAULT = 0,
        /// For other engines.
        FIXED = 1,
        /// DYNAMIC.
        DYNAMIC = 2,
        /// COMPRESSED.
        COMPRESSED = 3,
        /// REDUNDANT.
        REDUNDANT = 4,
        /// COMPACT.
        COMPACT = 5,
        /// For other engines.
        PAGE = 6,
    }
}

/// Options of MariaDB that may be left open: 0 if the statement did not say, 1 for no, 2 for yes (`ha_choice`).
#[doc(alias = "ha_choice")]
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(little)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct TableChoices {
    /// `TRANSACTIONAL`.
    pub transactional: B2,
    /// `PAGE_CHECKSUM`.
    pub page_checksum: B2,
    /// `SEQUENCE`.
    pub sequence: B2,
    /// Unused.
    pub unused: B2,
}

impl TableChoices {
    /// The value of an option that is on.
    pub const YES: u8 = 2;
}

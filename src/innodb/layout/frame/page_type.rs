//! What a page holds.

codes! {
    /// What a page holds.
    pub struct PageType(u16) {
        /// Nothing yet (`FIL_PAGE_TYPE_ALLOCATED`). MySQL 5.0 also leaves this on pages 0 and 1, and on those of
        /// off-page values.
        #[doc(alias = "FIL_PAGE_TYPE_ALLOCATED")]
        ALLOCATED = 0,
        /// Undo log records (`FIL_PAGE_UNDO_LOG`).
        #[doc(alias = "FIL_PAGE_UNDO_LOG")]
        UNDO_LOG = 2,
        /// Segment inodes (`FIL_PAGE_INODE`).
        #[doc(alias = "FIL_PAGE_INODE")]
        INODE = 3,
        /// A page that the change buffer keeps in reserve (`FIL_PAGE_IBUF_FREE_LIST`).
        #[doc(alias = "FIL_PAGE_IBUF_FREE_LIST")]
        CHANGE_BUFFER_FREE = 4,
        /// The change buffer's bitmap, which follows each descriptor page (`FIL_PAGE_IBUF_BITMAP`).
        #[doc(alias = "FIL_PAGE_IBUF_BITMAP")]
        CHANGE_BUFFER_BITMAP = 5,
        /// A rollback segment, or in the system tablespace the header of the change buffer or of the dictionary
        /// (`FIL_PAGE_TYPE_SYS`).
        #[doc(alias = "FIL_PAGE_TYPE_SYS")]
        SYSTEM = 6,
        /// Page 5 of the system tablespace (`FIL_PAGE_TYPE_TRX_SYS`).
        #[doc(alias = "FIL_PAGE_TYPE_TRX_SYS")]
        TRANSACTION_SYSTEM = 7,
        /// The tablespace header and the first extent descriptors (`FIL_PAGE_TYPE_FSP_HDR`).
        #[doc(alias = "FIL_PAGE_TYPE_FSP_HDR")]
        SPACE_HEADER = 8,
        /// Further extent descriptors (`FIL_PAGE_TYPE_XDES`).
        #[doc(alias = "FIL_PAGE_TYPE_XDES")]
        DESCRIPTORS = 9,
        /// A part of an off-page value, in a chain (`FIL_PAGE_TYPE_BLOB`).
        #[doc(alias = "FIL_PAGE_TYPE_BLOB")]
        BLOB = 10,
        /// The first page of a compressed chain (`FIL_PAGE_TYPE_ZBLOB`).
        #[doc(alias = "FIL_PAGE_TYPE_ZBLOB")]
        ZIP_BLOB = 11,
        /// A later page of a compressed chain (`FIL_PAGE_TYPE_ZBLOB2`).
        #[doc(alias = "FIL_PAGE_TYPE_ZBLOB2")]
        ZIP_BLOB_NEXT = 12,
        /// A freed page, or one whose type the server found to be invalid (`FIL_PAGE_TYPE_UNKNOWN`).
        #[doc(alias = "FIL_PAGE_TYPE_UNKNOWN")]
        UNKNOWN = 13,
        /// A page that MySQL compressed as a whole (`FIL_PAGE_COMPRESSED`).
        #[doc(alias = "FIL_PAGE_COMPRESSED")]
        COMPRESSED = 14,
        /// A page that MySQL encrypted (`FIL_PAGE_ENCRYPTED`).
        #[doc(alias = "FIL_PAGE_ENCRYPTED")]
        ENCRYPTED = 15,
        /// A page that MySQL compressed and encrypted (`FIL_PAGE_COMPRESSED_AND_ENCRYPTED`).
        #[doc(alias = "FIL_PAGE_COMPRESSED_AND_ENCRYPTED")]
        COMPRESSED_ENCRYPTED = 16,
        /// An R-tree page that MySQL encrypted (`FIL_PAGE_ENCRYPTED_RTREE`).
        #[doc(alias = "FIL_PAGE_ENCRYPTED_RTREE")]
        ENCRYPTED_RTREE = 17,
        /// In MySQL, a part of an off-page SDI record (`FIL_PAGE_SDI_BLOB`, `FIL_PAGE_TYPE_INSTANT`). In MariaDB, the
        /// root of a table with instant columns.
        #[doc(alias = "FIL_PAGE_SDI_BLOB", alias = "FIL_PAGE_TYPE_INSTANT")]
        SDI_BLOB_OR_INSTANT_ROOT = 18,
        /// A page of a compressed chain that holds an SDI record (`FIL_PAGE_SDI_ZBLOB`).
        #[doc(alias = "FIL_PAGE_SDI_ZBLOB")]
        SDI_ZIP_BLOB = 19,
        /// A page of the doublewrite area that MySQL 8.0.20 and later no longer use (`FIL_PAGE_TYPE_LEGACY_DBLWR`).
        #[doc(alias = "FIL_PAGE_TYPE_LEGACY_DBLWR")]
        LEGACY_DOUBLEWRITE = 20,
        /// The list of an undo tablespace's rollback segments, in MySQL 8 (`FIL_PAGE_TYPE_RSEG_ARRAY`).
        #[doc(alias = "FIL_PAGE_TYPE_RSEG_ARRAY")]
        ROLLBACK_SEGMENT_ARRAY = 21,
        /// Index entries of a MySQL 8 large object (`FIL_PAGE_TYPE_LOB_INDEX`).
        #[doc(alias = "FIL_PAGE_TYPE_LOB_INDEX")]
        LOB_INDEX = 22,
        /// Data of a large object (`FIL_PAGE_TYPE_LOB_DATA`).
        #[doc(alias = "FIL_PAGE_TYPE_LOB_DATA")]
        LOB_DATA = 23,
        /// The first page of a large object (`FIL_PAGE_TYPE_LOB_FIRST`).
        #[doc(alias = "FIL_PAGE_TYPE_LOB_FIRST")]
        LOB_FIRST = 24,
        /// The first page of a compressed large object (`FIL_PAGE_TYPE_ZLOB_FIRST`).
        #[doc(alias = "FIL_PAGE_TYPE_ZLOB_FIRST")]
        ZIP_LOB_FIRST = 25,
        /// Data of a compressed large object (`FIL_PAGE_TYPE_ZLOB_DATA`).
        #[doc(alias = "FIL_PAGE_TYPE_ZLOB_DATA")]
        ZIP_LOB_DATA = 26,
        /// Index entries of a compressed large object (`FIL_PAGE_TYPE_ZLOB_INDEX`).
        #[doc(alias = "FIL_PAGE_TYPE_ZLOB_INDEX")]
        ZIP_LOB_INDEX = 27,
        /// The short ends of a compressed large object's streams (`FIL_PAGE_TYPE_ZLOB_FRAG`).
        #[doc(alias = "FIL_PAGE_TYPE_ZLOB_FRAG")]
        ZIP_LOB_FRAGMENTS = 28,
        /// Entries for such pages (`FIL_PAGE_TYPE_ZLOB_FRAG_ENTRY`).
        #[doc(alias = "FIL_PAGE_TYPE_ZLOB_FRAG_ENTRY")]
        ZIP_LOB_FRAGMENT_ENTRIES = 29,
        /// A node of the B-tree that holds MySQL 8's serialized dictionary information (SDI) (`FIL_PAGE_SDI`).
        #[doc(alias = "FIL_PAGE_SDI")]
        SDI = 17853,
        /// A node of a spatial index (`FIL_PAGE_RTREE`).
        #[doc(alias = "FIL_PAGE_RTREE")]
        RTREE = 17854,
        /// A node of a B-tree index (`FIL_PAGE_INDEX`).
        #[doc(alias = "FIL_PAGE_INDEX")]
        INDEX = 17855,
        /// A page that MariaDB compressed as a whole, without `full_crc32` (`FIL_PAGE_PAGE_COMPRESSED`).
        #[doc(alias = "FIL_PAGE_PAGE_COMPRESSED")]
        PAGE_COMPRESSED = 34354,
        /// Such a page that is also encrypted (`FIL_PAGE_PAGE_COMPRESSED_ENCRYPTED`).
        #[doc(alias = "FIL_PAGE_PAGE_COMPRESSED_ENCRYPTED")]
        PAGE_COMPRESSED_ENCRYPTED = 37401,
    }
}

impl PageType {
    /// What keeps this crate from reading such a page, if anything.
    pub(crate) fn unsupported_feature(self) -> Option<&'static str> {
        let encrypted =
            [Self::ENCRYPTED, Self::COMPRESSED_ENCRYPTED, Self::ENCRYPTED_RTREE, Self::PAGE_COMPRESSED_ENCRYPTED];
        encrypted.contains(&self).then_some("an encrypted table")
    }
}

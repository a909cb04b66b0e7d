//! The rules, in the order of the specification.

rules! {
    /// The file holds whole pages, and as many as its header says.
    FILE_SIZE = Error("innodb.file-size");
    /// A page that is not all zeros is sealed by an algorithm that its tablespace allows.
    CHECKSUM = Error("innodb.checksum");
    /// The trailer repeats the low half of the header's log sequence number.
    LSN = Error("innodb.lsn");
    /// A page's header gives its place in the file.
    PAGE_NUMBER = Error("innodb.page-number");
    /// A page's header gives the tablespace's id.
    SPACE_ID = Error("innodb.space-id");
    /// The header page, the inode page, each root and the system tablespace's fixed pages are what they must be.
    PAGE_TYPE = Error("innodb.page-type");
    /// A page that belongs to a tree, a value or an undo log is in use according to its extent's descriptor.
    PAGE_ALLOCATION = Error("innodb.page-allocation");
    /// The heap ends after the supremum and before the directory.
    HEAP_TOP = Error("innodb.heap-top");
    /// The next pointers lead from the infimum to the supremum, within the heap.
    RECORD_CHAIN = Error("innodb.record-chain");
    /// The free list lies within the heap, and ends.
    FREE_LIST = Error("innodb.free-list");
    /// A record's status suits its page's level, and only the first record of a level is marked as the minimum.
    RECORD_STATUS = Error("innodb.record-status");
    /// Each record has a heap number of its own, and the header counts them all.
    HEAP_NUMBER = Error("innodb.heap-number");
    /// The header counts the records of the chain.
    RECORD_COUNT = Error("innodb.record-count");
    /// The directory's slots point at the records that own others, in order, from the infimum to the supremum.
    DIRECTORY = Error("innodb.directory");
    /// A record's owned count is the size of its group: 4 to 8, or 1 for the infimum, or 1 to 8 for the supremum.
    OWNED_COUNT = Error("innodb.owned-count");
    /// A record's lengths, end offsets and field count are possible for its index.
    RECORD_FIELDS = Error("innodb.record-fields");
    /// No two live records share a byte, and all lie within the heap.
    RECORD_OVERLAP = Error("innodb.record-overlap");
    /// The live records and the garbage add up to the heap.
    GARBAGE_COUNT = Error("innodb.garbage-count");
    /// Keys ascend within a page, and a unique index has none twice, where their order is known.
    KEY_ORDER = Error("innodb.key-order");
    /// Neighbours are of one index and level, point at each other, and follow the order of their parents' pointers.
    SIBLING_LINK = Error("innodb.sibling-link");
    /// A node pointer leads to a page of its own index, within the file.
    CHILD_PAGE = Error("innodb.child-page");
    /// A child is one level below its parent.
    LEVEL = Error("innodb.level");
    /// A child's keys lie from its node pointer's to before the next one's, and above the leaves start with the first.
    NODE_POINTER_KEY = Error("innodb.node-pointer-key");
    /// An external reference leads to whole pages that were written for it, and hold exactly the length that it gives.
    EXTERNAL_REFERENCE = Error("innodb.external-reference");
    /// A compressed page inflates to a whole page.
    COMPRESSION = Error("innodb.compression");
    /// The offsets of an undo page and of its logs ascend, and lie within the page.
    UNDO_PAGE = Error("innodb.undo-page");
    /// Slots and lists lead to rollback segments and to undo pages that point back.
    UNDO_LINK = Error("innodb.undo-link");
    /// The system tablespace's dictionary can be read, and the roots that it names there are those of its indexes.
    DICTIONARY = Error("innodb.dictionary");
    /// A root's two segment headers lead to inodes in use, and it is the first page of its top segment.
    SEGMENT_HEADER = Error("innodb.segment-header");
    /// A secondary index has one live entry for each live row, with that row's values.
    INDEX_ENTRIES = Error("innodb.index-entries");
}

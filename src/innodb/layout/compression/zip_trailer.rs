//! What a compressed index page keeps uncompressed, at its end.

#![expect(missing_debug_implementations, reason = "binrw derives no `Debug` for named arguments")]

use binrw::binrw;
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

use super::zip_fields::ZipColumns;
use crate::describe::size;
use crate::innodb::layout::field::{ExternalRef, SystemFields};
use crate::innodb::layout::record::NodePointer;

/// The end of a compressed index page. It grows downward, so each of its arrays has its last element first.
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import { columns: ZipColumns, records: usize, references: usize })]
pub struct ZipTrailer {
    /// The external references of the records that are not on the free list, by heap number and field.
    #[br(count = references)]
    pub references: Vec<ExternalRef>,
    /// On a clustered leaf, the system's fields of each record, by heap number.
    #[br(count = if let ZipColumns::System(_) = columns { records } else { 0 })]
    pub system: Vec<SystemFields>,
    /// Above the leaves, the child page of each record, by heap number.
    #[br(count = if columns == ZipColumns::Child { records } else { 0 })]
    pub children: Vec<NodePointer>,
    /// The dense directory: a slot for each record of the chain, in key order, and then for each of the free list.
    #[br(count = records)]
    pub directory: Vec<DenseSlot>,
}

impl ZipTrailer {
    pub(super) fn size_of(columns: ZipColumns, records: usize, references: usize) -> usize {
        references * size::<ExternalRef>() + records * (columns.size() + size::<DenseSlot>())
    }

    pub(super) fn size(&self) -> usize {
        Self::size_of(ZipColumns::None, self.directory.len(), self.references.len())
            + self.system.len() * size::<SystemFields>()
            + self.children.len() * size::<NodePointer>()
    }
}

/// A slot of the dense directory. The slots and their order are all that is kept of the records' headers.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct DenseSlot {
    /// The record's origin on the inflated page (`PAGE_ZIP_DIR_SLOT_MASK`).
    #[doc(alias = "PAGE_ZIP_DIR_SLOT_MASK")]
    pub origin: B14,
    /// A slot of the inflated page's directory points at the record (`PAGE_ZIP_DIR_SLOT_OWNED`).
    #[doc(alias = "PAGE_ZIP_DIR_SLOT_OWNED")]
    pub owner: bool,
    /// The record is delete-marked (`PAGE_ZIP_DIR_SLOT_DEL`).
    #[doc(alias = "PAGE_ZIP_DIR_SLOT_DEL")]
    pub deleted: bool,
}

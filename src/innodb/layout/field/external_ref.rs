//! What a record keeps of a value that is too long for it.

use binrw::binrw;
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

use crate::PageNumber;

/// The last 20 bytes of a field whose value goes on elsewhere (`field_ref`).
#[doc(alias = "field_ref")]
#[apply(fixed)]
#[binrw]
#[brw(big)]
#[derive(Default)]
pub struct ExternalRef {
    /// The tablespace's id (`BTR_EXTERN_SPACE_ID`).
    #[doc(alias = "BTR_EXTERN_SPACE_ID")]
    pub space_id: u32,
    /// The first page of the rest (`BTR_EXTERN_PAGE_NO`). Its type tells a chain from a large object.
    #[doc(alias = "BTR_EXTERN_PAGE_NO")]
    pub page: PageNumber,
    /// For a chain, where it starts on that page (`BTR_EXTERN_OFFSET`, `BTR_EXTERN_VERSION`). For a large object, its
    /// version.
    #[doc(alias("BTR_EXTERN_OFFSET", "BTR_EXTERN_VERSION"))]
    pub offset_or_version: u32,
    /// How long the rest is, and who owns it (`BTR_EXTERN_LEN`).
    #[doc(alias = "BTR_EXTERN_LEN")]
    pub length: ExternalLength,
}

/// The length of an off-page value, without the prefix in its record.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct ExternalLength {
    /// The length in bytes.
    pub size: u32,
    /// Unused.
    pub unused: B29,
    /// The value is being changed in place (`BTR_EXTERN_BEING_MODIFIED_FLAG`).
    #[doc(alias = "BTR_EXTERN_BEING_MODIFIED_FLAG")]
    pub being_modified: bool,
    /// The value came from an earlier version of the row, so a rollback must not free it (`BTR_EXTERN_INHERITED_FLAG`).
    #[doc(alias = "BTR_EXTERN_INHERITED_FLAG")]
    pub inherited: bool,
    /// Another record owns the value, so purging this one must not free it (`BTR_EXTERN_OWNER_FLAG`).
    #[doc(alias = "BTR_EXTERN_OWNER_FLAG")]
    pub disowned: bool,
}

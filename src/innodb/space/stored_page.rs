//! A page as it is stored: its checksum and its compression.

use crate::innodb::layout::{FileHeader, Packing, SpaceFlags};
use crate::{Error, Result};

/// Makes a stored page, whose header this is, an ordinary one. Every reader's pages pass through here.
pub(super) fn inflate_in_place(header: FileHeader, page: &mut Vec<u8>, flags: SpaceFlags) -> Result<FileHeader> {
    let packing = Packing::of(&header, flags);
    if !packing.needs_inflating() {
        return Ok(header);
    }
    packing.inflate(&page.clone(), flags, page)?;
    FileHeader::of(page, flags)
}

/// The same, for a page that must be whole.
pub(crate) fn verify_and_inflate(header: FileHeader, page: &mut Vec<u8>, flags: SpaceFlags) -> Result<FileHeader> {
    if let Some(feature) = header.page_type.unsupported_feature() {
        return Err(not_supported(feature));
    }
    let packing = Packing::of(&header, flags);
    let verify = |page: &[u8]| packing.checksum(page, flags).ok_or_else(|| Error::damaged("the checksum fails"));
    if packing.is_sealed_inside() {
        inflate_in_place(header, page, flags).and_then(|header| verify(page).map(|_| header))
    } else {
        verify(page).and_then(|_| inflate_in_place(header, page, flags))
    }
}

pub(crate) fn not_supported(feature: &str) -> Error {
    Error::unsupported(format_args!("{feature} is not supported"))
}

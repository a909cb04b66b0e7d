//! An off-page value as a chain of pages.

use binrw::binrw;
use macro_rules_attribute::apply;

use crate::describe::size;
use crate::innodb::layout::frame::{BODY, FileHeader, PageType, TRAILER_SIZE};
use crate::innodb::layout::space::SpaceFlags;
use crate::page::decode;
use crate::{Bytes, PageNumber, Result};

/// The body of a page in a chain: the form of MariaDB, of MySQL 5, and of off-page SDI (`FIL_PAGE_TYPE_BLOB`).
#[doc(alias = "FIL_PAGE_TYPE_BLOB")]
#[apply(variable)]
#[binrw]
#[brw(big)]
pub struct BlobPage {
    /// How many bytes of the value are on this page (`BTR_BLOB_HDR_PART_LEN`).
    #[doc(alias = "BTR_BLOB_HDR_PART_LEN")]
    #[br(temp)]
    #[bw(try_calc = data.len().try_into())]
    length: u32,
    /// The page with the next part (`BTR_BLOB_HDR_NEXT_PAGE_NO`).
    #[doc(alias = "BTR_BLOB_HDR_NEXT_PAGE_NO")]
    #[br(map = PageNumber::from_link)]
    #[bw(map = PageNumber::to_link)]
    pub next: Option<PageNumber>,
    /// This part of the value.
    #[br(count = length)]
    pub data: Bytes,
}

/// The first 8 bytes of a [`BlobPage`], which tell such a page when its type does not.
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct BlobHeader {
    /// How many bytes of the value are on this page.
    pub length: u32,
    /// The page with the next part.
    #[br(map = PageNumber::from_link)]
    #[bw(map = PageNumber::to_link)]
    pub next: Option<PageNumber>,
}

impl BlobPage {
    pub(crate) fn capacity(page_size: usize) -> usize {
        page_size - BODY - size::<BlobHeader>() - TRAILER_SIZE
    }

    /// Whether `page` starts as a part of a chain does: with a length that fills it, or else with no next page.
    /// No index page does, since its slot count would be 0.
    fn starts(page: &[u8], page_size: usize) -> bool {
        let Ok(BlobHeader { length, next }) = decode(page, BODY) else { return false };
        let (length, full) = (length as usize, Self::capacity(page_size));
        length == full || (1..full).contains(&length) && next.is_none()
    }
}

impl FileHeader {
    /// The header at the start of `page`, with the type that readers must go by.
    ///
    /// Old servers did not set the type of a BLOB page, so it kept whichever its buffer had held last.
    pub(crate) fn of(page: &[u8], flags: SpaceFlags) -> Result<Self> {
        let header: Self = decode(page, 0)?;
        let is_blob = flags.may_have_untyped_blobs() && BlobPage::starts(page, flags.page_size());
        Ok(if is_blob && header.page_type.misleads() { Self { page_type: PageType::BLOB, ..header } } else { header })
    }
}

impl PageType {
    /// Whether a BLOB page of this type would be refused, or judged by another page's rules.
    fn misleads(self) -> bool {
        self.is_index(SpaceFlags::default())
            || self.unsupported_feature().is_some()
            || matches!(self, Self::COMPRESSED | Self::PAGE_COMPRESSED)
            || matches!(self, Self::UNDO_LOG | Self::SYSTEM | Self::TRANSACTION_SYSTEM | Self::ROLLBACK_SEGMENT_ARRAY)
    }
}

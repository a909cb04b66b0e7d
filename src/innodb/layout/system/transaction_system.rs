//! Page 5 of the system tablespace, `ibdata1`.

use binrw::binrw;
use macro_rules_attribute::apply;

use super::doublewrite::DoublewriteHeader;
use crate::innodb::layout::frame::BODY;
use crate::innodb::layout::space::SegmentHeader;
use crate::page::{Canvas, Scanner};
use crate::{Padded, PageNumber, Result};

/// The body of page 5: where the rollback segments and the doublewrite area are (`FIL_PAGE_TYPE_TRX_SYS`).
#[doc(alias = "FIL_PAGE_TYPE_TRX_SYS")]
#[apply(model)]
#[derive(Copy)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct TransactionSystemPage {
    /// What stands at byte 38.
    pub header: TransactionSystemHeader,
    /// What stands 1000 bytes before the page's end.
    pub binlog: BinlogPosition,
    /// What stands 200 bytes before the page's end.
    pub doublewrite: DoublewriteHeader,
}

impl TransactionSystemPage {
    pub(crate) const PAGE: PageNumber = PageNumber(5);

    pub(crate) fn scan(scanner: &mut Scanner<'_>) -> Result<Self> {
        let end = scanner.page().len();
        Ok(Self {
            header: scanner.read(BODY)?,
            binlog: scanner.read(end - BinlogPosition::FROM_END)?,
            doublewrite: scanner.read(end - DoublewriteHeader::FROM_END)?,
        })
    }

    pub(crate) fn paint(&self, canvas: &mut Canvas, page_size: usize) -> Result<()> {
        canvas.put(BODY, "transactions", &self.header)?;
        canvas.put(Canvas::before(page_size, BinlogPosition::FROM_END, "binlog")?, "binlog", &self.binlog)?;
        let doublewrite = Canvas::before(page_size, DoublewriteHeader::FROM_END, "doublewrite")?;
        canvas.put(doublewrite, "doublewrite", &self.doublewrite).map(drop)
    }
}

/// The header of the transaction system (`trx_sysf_t`).
#[doc(alias = "trx_sysf_t")]
#[apply(variable)]
#[binrw]
#[brw(big)]
#[derive(Copy)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct TransactionSystemHeader {
    /// A recent transaction id, written at every 256th (`TRX_SYS_TRX_ID_STORE`). Unused since MariaDB 10.3.5.
    #[doc(alias = "TRX_SYS_TRX_ID_STORE")]
    pub transaction: u64,
    /// The segment that this page belongs to (`TRX_SYS_FSEG_HEADER`).
    #[doc(alias = "TRX_SYS_FSEG_HEADER")]
    pub segment: SegmentHeader,
    /// The rollback segments (`TRX_SYS_RSEGS`). MySQL 8 lists its own in each undo tablespace instead.
    #[doc(alias = "TRX_SYS_RSEGS")]
    #[cfg_attr(feature = "serde", serde(with = "slots"))]
    pub rollback_segments: [RollbackSegmentSlot; 128],
}

/// serde derives arrays only up to 32 elements.
#[cfg(feature = "serde")]
mod slots {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    use super::RollbackSegmentSlot as Slot;

    pub(crate) fn serialize<S: Serializer>(slots: &[Slot], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(slots)
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>, const N: usize>(from: D) -> Result<[Slot; N], D::Error> {
        Vec::deserialize(from)?.try_into().map_err(|slots: Vec<_>| Error::invalid_length(slots.len(), &"128 slots"))
    }
}

/// Where one rollback segment is. An unused slot is all ones.
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct RollbackSegmentSlot {
    /// This tablespace, 0, or an undo tablespace (`TRX_SYS_RSEG_SPACE`).
    #[doc(alias = "TRX_SYS_RSEG_SPACE")]
    pub space_id: u32,
    /// The rollback segment's page (`TRX_SYS_RSEG_PAGE_NO`).
    #[doc(alias = "TRX_SYS_RSEG_PAGE_NO")]
    #[br(map = PageNumber::from_link)]
    #[bw(map = PageNumber::to_link)]
    pub page: Option<PageNumber>,
}

/// Where the binary log ended at the last commit (`TRX_SYS_MYSQL_LOG_INFO`). MariaDB 10.3.5 moved this to the rollback
/// segments.
#[doc(alias = "TRX_SYS_MYSQL_LOG_INFO")]
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct BinlogPosition {
    /// 873422344 if the rest is valid (`TRX_SYS_MYSQL_LOG_MAGIC_N_FLD`).
    #[doc(alias = "TRX_SYS_MYSQL_LOG_MAGIC_N_FLD")]
    pub magic: u32,
    /// The offset in the log's file (`TRX_SYS_MYSQL_LOG_OFFSET_HIGH`, `TRX_SYS_MYSQL_LOG_OFFSET_LOW`).
    #[doc(alias = "TRX_SYS_MYSQL_LOG_OFFSET_HIGH", alias = "TRX_SYS_MYSQL_LOG_OFFSET_LOW")]
    pub offset: u64,
    /// The file's name (`TRX_SYS_MYSQL_LOG_NAME`).
    #[doc(alias = "TRX_SYS_MYSQL_LOG_NAME")]
    pub name: Padded<512>,
}

impl BinlogPosition {
    const FROM_END: usize = 1000;
}

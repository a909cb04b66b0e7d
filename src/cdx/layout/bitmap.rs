//! Visual FoxPro's binary tags.

use binrw::binrw;
use macro_rules_attribute::apply;

use super::{NodeHeader, RecordNumber};
use crate::describe::size;
use crate::page::{Canvas, decode_with};
use crate::{Bytes, Error, Result};

/// What follows the node header in the root of a binary tag.
#[apply(variable)]
#[binrw]
#[brw(little)]
#[br(import(bit_count: u16))]
pub struct BitmapBits {
    /// Zero.
    pub reserved: u32,
    /// Bit `r`, counted from the lowest of the first byte, is the key of record `r`. Bit 0 is unused.
    #[br(count = bit_count.div_ceil(8))]
    pub bits: Bytes,
}

/// The body of a binary tag's only node.
#[apply(model)]
pub struct Bitmap {
    /// One more than the number of records: the node header's key count.
    pub bit_count: u16,
    /// The bits.
    pub stored: BitmapBits,
}

impl Bitmap {
    const BITS_START: usize = NodeHeader::SIZE + size::<u32>();

    pub(crate) fn most_records(page_size: usize) -> usize {
        8 * (page_size - Self::BITS_START) - 1
    }

    /// A bitmap of records 1 to `last`, of which those in `set` are true.
    pub(crate) fn new(last: u16, set: impl Iterator<Item = RecordNumber>) -> Self {
        let mut bits = vec![0; usize::from(last / 8) + 1];
        set.map(Self::place).for_each(|(byte, mask)| bits[byte] |= mask);
        Self { bit_count: last + 1, stored: BitmapBits { reserved: 0, bits: bits.into() } }
    }

    pub(crate) fn read(page: &[u8], header: &NodeHeader) -> Result<Self> {
        let (bit_count, room) = (header.key_count, page.len().saturating_sub(Self::BITS_START));
        if !header.attributes.leaf() || header.right.is_some() || usize::from(bit_count) > 8 * room {
            return Err(Error::unsupported("a binary tag (bitmap) of more than one page is not supported"));
        }
        Ok(Self { bit_count, stored: decode_with(page, NodeHeader::SIZE, (bit_count,))?.0 })
    }

    fn place(record: RecordNumber) -> (usize, u8) {
        (record.0 as usize / 8, 1 << (record.0 % 8))
    }

    /// Each record, with its key.
    pub fn records(&self) -> impl Iterator<Item = (RecordNumber, bool)> {
        (1..self.bit_count.into()).map(RecordNumber).map(|record| {
            let (byte, mask) = Self::place(record);
            (record, self.stored.bits.get(byte).is_some_and(|byte| byte & mask != 0))
        })
    }

    pub(super) fn end(&self) -> usize {
        Self::BITS_START + self.stored.bits.len()
    }

    pub(super) fn paint(&self, canvas: &mut Canvas) -> Result<()> {
        canvas.put(NodeHeader::SIZE, "bitmap", &self.stored).map(drop)
    }
}

//! The whole header of a file or tag.

use std::ops::Range;

use binrw::binrw;
use macro_rules_attribute::apply;

use super::{Expressions, Header, PoolExtents};
use crate::Bytes;

/// The compact index header record (`CDXTAGHEADER`): all 1024 bytes that describe one tree.
///
/// The file begins with one, and in a compound file each tag has its own.
///
/// ```
/// use pagespec::binrw::{BinRead, BinWrite, io::Cursor};
/// use pagespec::cdx::layout::{Expressions, IndexHeader};
///
/// let file = std::fs::read("formats/cdx/samples/lowbytes.cdx")?;
/// let mut tag = IndexHeader::read(&mut Cursor::new(&file[1536..]))?;
/// assert_eq!((tag.header.key_length, tag.key_expression()), (8, &b"CODE"[..]));
///
/// tag.set_expressions(Expressions { key_expression: "UPPER(code)".into(), for_expression: "".into() });
/// let mut written = Cursor::new(Vec::new());
/// tag.write(&mut written)?;
/// assert_eq!((written.get_ref().len(), tag.extents.key_length), (1024, 12));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[apply(variable)]
#[binrw]
#[brw(little)]
#[bw(assert(
    expressions.length() > Expressions::ROOM || self.unused().end == Self::SIZE,
    "the header fills {} bytes and not {}: change its texts with `set_expressions`", self.unused().end, Self::SIZE
))]
#[doc(alias("compact index header record", "CDXTAGHEADER"))]
pub struct IndexHeader {
    /// The root, the key length and the options.
    pub header: Header,
    /// Where the expressions lie in the pool.
    pub extents: PoolExtents,
    /// The start of the 512-byte expression pool (`keyExpPool`).
    #[doc(alias("key expression pool", "keyExpPool"))]
    pub expressions: Expressions,
    /// The rest of the pool. It is zeros, unless the extents place an expression here.
    #[br(count = Expressions::ROOM - expressions.length())]
    pub rest: Bytes,
}

impl IndexHeader {
    /// The size on disk.
    pub const SIZE: usize = Expressions::START + Expressions::ROOM;

    /// A header whose extents describe `expressions`.
    pub fn new(header: Header, expressions: Expressions) -> Self {
        let rest = Bytes::zeros(Expressions::ROOM.saturating_sub(expressions.length()));
        Self { header, extents: PoolExtents::of(&expressions), expressions, rest }
    }

    /// Replaces both expressions, and updates the extents and the `filtered` option to match.
    pub fn set_expressions(&mut self, expressions: Expressions) {
        self.header.options.set_filtered(!expressions.for_expression.is_empty());
        *self = Self::new(self.header, expressions);
    }

    /// The key expression, from where the extents place it.
    pub fn key_expression(&self) -> &[u8] {
        self.text_at(self.extents.key_offset).unwrap_or(&self.expressions.key_expression)
    }

    /// The FOR expression, from where the extents place it. It is empty if there is none.
    pub fn for_expression(&self) -> &[u8] {
        let PoolExtents { for_offset, for_length, key_offset, .. } = self.extents;
        if for_length == 1 && !self.header.options.filtered() {
            return &[];
        }
        // Some writers leave both offsets 0.
        self.text_at(for_offset).filter(|_| for_offset != key_offset).unwrap_or(&self.expressions.for_expression)
    }

    /// The NUL-terminated text that starts at an offset of the pool, if one does.
    fn text_at(&self, offset: u16) -> Option<&[u8]> {
        let Expressions { key_expression, for_expression } = &self.expressions;
        let mut start = 0;
        let mut texts = [&key_expression[..], for_expression].into_iter().chain(self.rest.split(|&byte| byte == 0));
        texts.find(|text| {
            let is_there = start == usize::from(offset);
            start += text.len() + 1;
            is_there && !text.is_empty()
        })
    }

    /// Where `rest` lies.
    pub(super) fn unused(&self) -> Range<usize> {
        let start = Expressions::START + self.expressions.length();
        start..start + self.rest.len()
    }
}

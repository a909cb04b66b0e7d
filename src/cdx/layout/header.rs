//! The parts of an index header.

use binrw::helpers::until_exclusive;
use binrw::{BinResult, binrw};
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

use super::Pointer;
use crate::describe::{Labeler, size};
use crate::{Bytes, Describe, Padded};

/// The fixed fields of an [`IndexHeader`](super::IndexHeader): its first 504 bytes.
#[apply(fixed)]
#[binrw]
#[brw(little)]
#[derive(Default)]
pub struct Header {
    /// The pointer to the root node (`rootPtr`).
    #[doc(alias = "rootPtr")]
    pub root: Pointer,
    /// The pointer to the free node list (`freePtr`); 0 or all ones if it is empty. Only the file's first header has one.
    #[doc(alias("free node list", "freePtr"))]
    pub free_list: Pointer,
    /// Incremented at each change (`counter`), so that other processes drop their caches. It is a `u32`, usually big-endian.
    #[doc(alias = "counter")]
    #[cfg_attr(false, label = Self::label_change_counter)]
    pub change_counter: Padded<4>,
    /// The length of every key, with its padding (`keySize`).
    #[doc(alias = "keySize")]
    pub key_length: u16,
    /// The index options (`indexOpt`).
    #[doc(alias = "indexOpt")]
    pub options: Options,
    /// The index signature (`indexSig`): the variant of the format.
    #[doc(alias = "indexSig")]
    pub signature: Signature,
    /// If `mark` is Harbour's, the size of a header (`headerLen`). FoxPro keeps statistics from here to byte 35.
    #[doc(alias = "headerLen")]
    pub header_size: u16,
    /// If `mark` is Harbour's, the size of a page (`pageLen`).
    #[doc(alias = "pageLen")]
    pub page_size: u16,
    /// Harbour's mark (`CDX_HARBOUR_SIGNATURE`), `RCHB` or `BHCR`, in the first header of a file that it wrote.
    #[doc(alias = "CDX_HARBOUR_SIGNATURE")]
    pub mark: Padded<4>,
    /// The rest of FoxPro's statistics. They are not kept up to date, and no reader needs them.
    pub statistics: [u32; 3],
    /// Zeros.
    pub reserved: Padded<458>,
    /// The name of the collation, or zeros for byte order. Harbour uses the sixth byte as a flag (`ignoreCase`).
    #[doc(alias("sort sequence", "ignoreCase"))]
    pub collation: Padded<8>,
    /// Ascending or descending (`ascendFlg`). Keys are stored ascending either way.
    #[doc(alias = "ascendFlg")]
    pub order: Order,
}

impl Header {
    /// The change counter as a number. A few writers store it little-endian, so the field itself keeps the bytes.
    pub fn change_count(&self) -> u32 {
        u32::from_be_bytes(self.change_counter.0)
    }

    fn label_change_counter(&self, labeler: &mut Labeler<'_>) {
        self.change_count().label(labeler);
    }

    pub(crate) const HARBOUR_MARK: Padded<4> = Padded(*b"RCHB");
    /// The key length of the tag directory.
    pub(crate) const TAG_NAME_LENGTH: u16 = 10;
    /// What Harbour writes in place of a collation's name for a tag that ignores case.
    pub(crate) const IGNORE_CASE: Padded<8> = Padded([0, 0, 0, 0, 0, 1, 0, 0]);

    /// Whether `mark` is Harbour's.
    pub fn is_harbours(&self) -> bool {
        self.mark == Self::HARBOUR_MARK || self.mark.0.iter().rev().eq(&Self::HARBOUR_MARK.0)
    }

    /// Whether the tag has Harbour's flag for keys that are converted to upper case.
    pub fn ignores_case(&self) -> bool {
        matches!(self.signature, Signature::PLAIN | Signature::PAGE_NUMBERS) && self.collation == Self::IGNORE_CASE
    }

    /// The collation's name. It is `None` for byte order (`MACHINE`), and where the field holds stray bytes.
    pub fn collation_name(&self) -> Option<&str> {
        let name = self.collation.0.split(|&byte| byte <= b' ').next()?;
        let is_name = name.len() >= 3 && name.iter().all(u8::is_ascii_alphanumeric);
        str::from_utf8(name).ok().filter(|name| is_name && !name.eq_ignore_ascii_case("MACHINE"))
    }
}

/// The index options (`CDX_TYPE_*`).
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(little)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct Options {
    /// Only the first record of each key is listed (`CDX_TYPE_UNIQUE`).
    #[doc(alias = "CDX_TYPE_UNIQUE")]
    pub unique: bool,
    /// Each key has an extra first byte that tells a value from NULL. In Harbour, a partial tag (`CDX_TYPE_PARTIAL`).
    #[doc(alias = "CDX_TYPE_PARTIAL")]
    pub nullable: bool,
    /// A candidate or primary key, which no two records may share. In Harbour, a custom tag (`CDX_TYPE_CUSTOM`).
    #[doc(alias = "CDX_TYPE_CUSTOM")]
    pub candidate: bool,
    /// The index has a FOR clause (`CDX_TYPE_FORFILTER`): only records that meet it are listed.
    #[doc(alias = "CDX_TYPE_FORFILTER")]
    pub filtered: bool,
    /// Not known to be used (`CDX_TYPE_BITVECTOR`).
    #[doc(alias = "CDX_TYPE_BITVECTOR")]
    pub reserved: bool,
    /// The compact index format (`CDX_TYPE_COMPACT`), whose leaves are compressed.
    #[doc(alias = "CDX_TYPE_COMPACT")]
    pub compact: bool,
    /// The file holds named tags (`CDX_TYPE_COMPOUND`). Set in the directory's header and in each tag's.
    #[doc(alias = "CDX_TYPE_COMPOUND")]
    pub compound: bool,
    /// This tree is the tag directory (`CDX_TYPE_STRUCTURE`).
    #[doc(alias = "CDX_TYPE_STRUCTURE")]
    pub directory: bool,
}

codes! {
    /// The variant of the format.
    pub struct Signature(u8) {
        /// Written by early engines, and read like `PLAIN`.
        EARLY = 0,
        /// An ordinary tree.
        PLAIN = 1,
        /// Text keys are the weights of a collation.
        COLLATED = 2,
        /// Visual FoxPro's binary tag: the root is a bitmap.
        BITMAP = 5,
        /// In a file with Harbour's mark: every pointer is a page number.
        PAGE_NUMBERS = 0x21,
    }
}

codes! {
    /// The direction in which an engine reads a tree.
    pub struct Order(u16) {
        /// From the first leaf to the last.
        ASCENDING = 0,
        /// From the last leaf to the first.
        DESCENDING = 1,
    }
}

/// Where the two expressions lie in their pool. It starts at byte 504 of a header.
#[apply(fixed)]
#[binrw]
#[brw(little)]
pub struct PoolExtents {
    /// Where the FOR expression starts (`forExpPos`): usually just after the key expression.
    #[doc(alias = "forExpPos")]
    pub for_offset: u16,
    /// The FOR expression pool length (`forExpLen`). It counts the NUL, so it is 1 if there is no FOR expression.
    #[doc(alias = "forExpLen")]
    pub for_length: u16,
    /// Where the key expression starts (`keyExpPos`): at 0.
    #[doc(alias = "keyExpPos")]
    pub key_offset: u16,
    /// The key expression pool length (`keyExpLen`). It counts the NUL.
    #[doc(alias = "keyExpLen")]
    pub key_length: u16,
}

impl PoolExtents {
    pub(crate) const START: usize = size::<Header>();

    /// The extents that describe `expressions`.
    pub fn of(expressions: &Expressions) -> Self {
        let length = |text: &Bytes| u16::try_from(text.len() + 1).unwrap_or(u16::MAX);
        let key_length = length(&expressions.key_expression);
        Self { for_offset: key_length, for_length: length(&expressions.for_expression), key_offset: 0, key_length }
    }
}

/// The source text of a tree's expressions, in the table's code page. It starts the pool at byte 512 of a header.
#[apply(variable)]
#[binrw]
#[brw(little)]
#[bw(assert(self.length() <= Self::ROOM, "the expressions need {} bytes of a pool of {}", self.length(), Self::ROOM))]
#[bw(assert(!key_expression.contains(&0) && !for_expression.contains(&0), "an expression holds a NUL"))]
#[br(assert(key_expression.len() + for_expression.len() + 2 <= Self::ROOM, "runs past the end of the pool"))]
#[derive(Default)]
pub struct Expressions {
    /// Computes a record's key. Empty in the tag directory.
    #[br(parse_with = before_nul)]
    pub key_expression: Bytes,
    /// NUL.
    #[br(temp)]
    #[bw(calc = 0)]
    key_end: u8,
    /// Selects the records to list. Empty if all are listed.
    #[br(parse_with = before_nul)]
    pub for_expression: Bytes,
    /// NUL.
    #[br(temp)]
    #[bw(calc = 0)]
    for_end: u8,
}

impl Expressions {
    pub(crate) const START: usize = PoolExtents::START + size::<PoolExtents>();
    pub(crate) const ROOM: usize = 512;

    pub(crate) fn length(&self) -> usize {
        self.key_expression.len() + self.for_expression.len() + 2
    }
}

#[binrw::parser(reader, endian)]
fn before_nul() -> BinResult<Bytes> {
    let text: Vec<u8> = until_exclusive(|&byte| byte == 0)(reader, endian, ())?;
    reader.seek_relative(-1)?;
    Ok(text.into())
}

//! The stream and the modification log of a compressed index page.

#![expect(missing_debug_implementations, reason = "binrw derives no `Debug` for named arguments")]

use binrw::binrw;
use binrw::helpers::{args_iter, until};
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

use super::zip_fields::{ZipColumns, ZipFormat};
use super::zip_number::{ShortZipNumber, ZipNumber};
use crate::Bytes;
use crate::describe::size;
use crate::innodb::layout::field::ExternalRef;
use crate::innodb::layout::record::{NullFlags, ShortLength, Width};

/// The records of a compressed index page, at byte 94.
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import { stream_length: usize, format: &ZipFormat })]
pub struct ZipContent {
    /// A zlib stream: [`ZipFields`] in its first block, then the heap without record headers and the trailer's fields.
    ///
    /// [`ZipFields`]: super::ZipFields
    #[br(count = stream_length)]
    pub stream: Bytes,
    /// The modification log: what has changed since the stream was made, and an entry that ends the log.
    #[br(parse_with = until(|entry: &ZipLogEntry| entry.target.get() == 0), args { format })]
    pub log: Vec<ZipLogEntry>,
}

/// One entry of the modification log.
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import { format: &ZipFormat })]
pub struct ZipLogEntry {
    /// Twice (the record's heap number less 1), plus 1 to clear the record and not write it. 0 ends the log.
    pub target: ZipNumber,
    /// The record that is written.
    #[br(if(target.get() != 0 && !target.flag()), args { format })]
    pub record: Option<ZipLogRecord>,
}

/// A record in the modification log. What precedes its header on a page stands here in reverse.
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import { format: &ZipFormat })]
pub struct ZipLogRecord {
    /// The null bitmap, with the first nullable field in the lowest bit of the first byte.
    #[br(count = format.null_bytes)]
    pub nulls: Vec<NullFlags>,
    /// The lengths of the variable fields that are not NULL.
    #[br(parse_with = args_iter(format.variable(&nulls).map(|width| ZipLengthBinReadArgs { long: width.is_long() })))]
    pub lengths: Vec<ZipLength>,
    /// The fields, without those that the trailer holds.
    #[br(count = format.logged_size(&nulls, &lengths))]
    pub data: Bytes,
}

/// The length of a variable field in the modification log.
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import { long: bool })]
#[derive(Copy)]
pub enum ZipLength {
    /// A length in two bytes, which only a field that can exceed 255 bytes has.
    #[br(pre_assert(long), assert(self_0.two_bytes()))]
    Long(LongZipLength),
    /// A length in one byte.
    #[br(assert(!long || !ShortZipNumber::from_disk([self_0.0]).two_bytes()))]
    Short(ShortLength),
}

/// A length of two bytes in the modification log, where the high byte comes first.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct LongZipLength {
    /// How many bytes the field has on the inflated page.
    pub length: B14,
    /// The field ends in an external reference, which the trailer holds.
    pub external: bool,
    /// Always set: it tells this form from the short one.
    pub two_bytes: bool,
}

impl ZipFormat {
    /// The widths of the fields that are not NULL.
    fn stored<'a>(&'a self, nulls: &'a [NullFlags]) -> impl Iterator<Item = Width> + 'a {
        let mut flags = nulls.iter().flat_map(|byte| (0..NullFlags::PER_BYTE).map(|bit| byte.get(bit)));
        self.fields.iter().filter(move |field| !field.nullable || flags.next() == Some(false)).map(|field| field.width)
    }

    fn variable<'a>(&'a self, nulls: &'a [NullFlags]) -> impl Iterator<Item = Width> + 'a {
        self.stored(nulls).filter(|width| !matches!(width, Width::Fixed(_)))
    }

    fn logged_size(&self, nulls: &[NullFlags], lengths: &[ZipLength]) -> usize {
        let fixed = self.stored(nulls).map(|width| if let Width::Fixed(width) = width { width.into() } else { 0 });
        let variable = lengths.iter().map(|length| match length {
            ZipLength::Long(long) if long.external() => {
                usize::from(long.length()).saturating_sub(size::<ExternalRef>())
            }
            ZipLength::Long(long) => long.length().into(),
            ZipLength::Short(short) => short.0.into(),
        });
        let system = if let ZipColumns::System(_) = self.columns { self.columns.size() } else { 0 };
        fixed.chain(variable).sum::<usize>().saturating_sub(system)
    }
}

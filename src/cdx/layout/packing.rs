//! The bit-packed part of a leaf entry.

use std::io::{Read, Seek, Write};

use binrw::meta::{EndianKind, ReadEndian, WriteEndian};
use binrw::{BinRead, BinResult, BinWrite, Endian, binrw};
use macro_rules_attribute::apply;

use super::RecordNumber;
use crate::describe::Labeler;
use crate::{Describe, Error, Result, Structure};

/// The widths of the three numbers in each entry of one leaf. It stands at byte 20 of the node.
#[apply(fixed)]
#[binrw]
#[brw(little)]
pub struct Packing {
    /// Bits for the record number: whatever the two counts leave.
    pub record_bits: u8,
    /// Bits for the duplicate count: as many as the key length has.
    pub duplicate_bits: u8,
    /// Bits for the trail count: as many as the key length has.
    pub trail_bits: u8,
    /// Bytes for all three.
    pub entry_size: u8,
}

/// The numbers of a leaf entry, packed from the lowest bit up into one little-endian integer.
///
/// The widths on disk are those of the leaf's [`Packing`]: [`Packing::entry_table`] gives them.
#[apply(fixed)]
pub struct EntryInfo {
    /// The record that has this key.
    pub record: RecordNumber,
    /// How many bytes at the start of the key repeat the key before it, pad included. It is 0 in a leaf's first entry.
    pub duplicate_count: u16,
    /// How many pad bytes end the key.
    pub trail_count: u16,
}

/// The number whose lowest `bits` bits are set.
#[inline]
fn ones(bits: u32) -> u64 {
    !u64::MAX.unbounded_shl(bits)
}

impl Packing {
    const LARGEST_ENTRY: u8 = size_of::<u64>() as u8;

    /// The narrowest packing of at least `least_size` bytes for keys of that length and records up to `last`.
    pub fn fitting(key_length: u16, last: RecordNumber, least_size: u8) -> Self {
        let width = |number: u32| (u32::BITS - number.leading_zeros()) as u8;
        let count_bits = width(key_length.into());
        let entry_size = (width(last.0 | 1) + 2 * count_bits).div_ceil(8).max(least_size).min(Self::LARGEST_ENTRY);
        let record_bits = 8 * entry_size - 2 * count_bits;
        Self { record_bits, duplicate_bits: count_bits, trail_bits: count_bits, entry_size }
    }

    #[inline]
    fn widths(self) -> [u8; 3] {
        [self.record_bits, self.duplicate_bits, self.trail_bits]
    }

    #[inline]
    fn bits(self) -> u32 {
        self.widths().into_iter().map(u32::from).sum()
    }

    /// The field table of an [`EntryInfo`] under this packing.
    pub fn entry_table(self) -> Structure {
        let declared = EntryInfo::structure();
        let widths = declared.fields.iter().zip(self.widths()).map(|(field, bits)| (field.name, "", bits.into()));
        let mut table = Structure::packed(declared.name, "", Endian::Little, &widths.collect::<Vec<_>>());
        (table.doc, table.bits) = (declared.doc, Some(8 * usize::from(self.entry_size)));
        table.fields.iter_mut().zip(declared.fields).for_each(|(field, declared)| field.doc = declared.doc);
        table
    }

    pub(super) fn label_entry(self, info: EntryInfo, labeler: &mut Labeler<'_>) {
        labeler.packed(&self.entry_table(), Endian::Little, info.numbers().map(|number| number.to_string()));
    }
}

impl EntryInfo {
    /// How many bytes of the key are stored, unless the counts claim more than it has.
    #[inline]
    pub fn text_length(self, key_length: usize) -> Option<usize> {
        key_length.checked_sub(usize::from(self.duplicate_count) + usize::from(self.trail_count))
    }

    #[inline]
    fn numbers(self) -> [u64; 3] {
        [self.record.0.into(), self.duplicate_count.into(), self.trail_count.into()]
    }
}

/// A [`Packing`] that has been found possible, as shifts and masks. It packs in both directions.
#[derive(Clone, Copy, Debug)]
pub(super) struct Packer {
    pub(super) size: usize,
    shifts: [u32; 3],
    pub(super) masks: [u64; 3],
    unused: u64,
}

impl Packer {
    #[inline(always)]
    pub(super) fn new(packing: Packing) -> Result<Self> {
        let entry_size = packing.entry_size;
        if !(1..=Packing::LARGEST_ENTRY).contains(&entry_size) || packing.bits() > 8 * u32::from(entry_size) {
            return Err(impossible(packing));
        }
        let [record, duplicate, trail] = packing.widths().map(u32::from);
        let shifts = [0, record, record + duplicate].map(|shift| shift % u64::BITS);
        let masks = [record.min(u32::BITS), duplicate.min(u16::BITS), trail.min(u16::BITS)].map(ones);
        let used = (0..3).fold(0, |used, field| used | masks[field] << shifts[field]);
        Ok(Self { size: entry_size.into(), shifts, masks, unused: ones(8 * u32::from(entry_size)) & !used })
    }

    /// Reads the entry at the start of `bytes`, unless it has a bit set that belongs to no number.
    #[inline]
    pub(super) fn unpack(&self, bytes: &[u8]) -> Option<EntryInfo> {
        let word = match bytes.first_chunk() {
            Some(&word) => u64::from_le_bytes(word),
            None => bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
        };
        let number = |field: usize| word >> self.shifts[field] & self.masks[field];
        (word & self.unused == 0).then(|| EntryInfo {
            record: RecordNumber(number(0) as u32),
            duplicate_count: number(1) as u16,
            trail_count: number(2) as u16,
        })
    }

    /// The entry as the first `size` of these bytes.
    #[inline]
    pub(super) fn pack(&self, info: EntryInfo) -> Result<[u8; 8]> {
        let mut word = 0;
        for (field, number) in info.numbers().into_iter().enumerate() {
            if number > self.masks[field] {
                let (name, most) = (EntryInfo::structure().fields[field].name, self.masks[field]);
                return Err(Error::value(format_args!("{name}: expected at most {most}, found {number}")));
            }
            word |= number << self.shifts[field];
        }
        Ok(word.to_le_bytes())
    }
}

// Written by hand because the file, not the declaration, sets the widths.
impl BinRead for EntryInfo {
    type Args<'a> = (Packing,);

    fn read_options<R: Read + Seek>(reader: &mut R, _: Endian, (packing,): (Packing,)) -> BinResult<Self> {
        let pos = reader.stream_position()?;
        let packer = Packer::new(packing).map_err(|error| failure(pos, &error))?;
        let bytes = &mut [0; 8][..packer.size];
        reader.read_exact(bytes)?;
        packer.unpack(bytes).ok_or_else(|| failure(pos, &stray_bits()))
    }
}

impl BinWrite for EntryInfo {
    type Args<'a> = (Packing,);

    fn write_options<W: Write + Seek>(&self, writer: &mut W, _: Endian, (packing,): (Packing,)) -> BinResult<()> {
        let pos = writer.stream_position()?;
        let bytes = Packer::new(packing).and_then(|packer| packer.pack(*self)).map_err(|error| failure(pos, &error))?;
        Ok(writer.write_all(&bytes[..packing.entry_size.into()])?)
    }
}

impl ReadEndian for EntryInfo {
    const ENDIAN: EndianKind = EndianKind::Endian(Endian::Little);
}

impl WriteEndian for EntryInfo {
    const ENDIAN: EndianKind = <Self as ReadEndian>::ENDIAN;
}

fn failure(pos: u64, error: &Error) -> binrw::Error {
    binrw::Error::AssertFail { pos, message: error.message().to_owned() }
}

#[cold]
fn impossible(Packing { record_bits, duplicate_bits, trail_bits, entry_size }: Packing) -> Error {
    Error::expected(
        format_args!("entries of 1 to {} bytes that hold their numbers", Packing::LARGEST_ENTRY),
        format_args!("{record_bits} + {duplicate_bits} + {trail_bits} bits in {entry_size} bytes"),
    )
}

#[cold]
pub(super) fn stray_bits() -> Error {
    Error::expected("zeros in the bits of an entry that no number uses", "some set")
}

//! The bit-packed part of a leaf entry.

use std::io::{Read, Seek, Write};

use binrw::meta::{EndianKind, ReadEndian, WriteEndian};
use binrw::{BinRead, BinResult, BinWrite, Endian, binrw};
use macro_rules_attribute::apply;

use super::RecordNumber;
use crate::describe::{Labeler, StoredType};
use crate::{Describe, Error, Result, Structure};

/// The widths of the three numbers in each entry of one leaf. It starts at byte 20 of the node.
#[apply(fixed)]
#[binrw]
#[brw(little)]
pub struct Packing {
    /// The number of bits for the record number (`recBits`): whatever the two counts leave.
    #[doc(alias = "recBits")]
    pub record_bits: u8,
    /// The number of bits for the duplicate count (`dupBits`): enough to hold the key length.
    #[doc(alias = "dupBits")]
    pub duplicate_bits: u8,
    /// The number of bits for the trail count (`trlBits`): enough to hold the key length.
    #[doc(alias = "trlBits")]
    pub trail_bits: u8,
    /// The number of bytes that hold all three (`keyBytes`).
    #[doc(alias = "keyBytes")]
    pub entry_size: u8,
}

/// The numbers of a leaf entry, packed from the lowest bit up into one little-endian integer.
///
/// Reading and writing need the leaf's [`Packing`], which sets the widths. [`Packing::entry_table`] shows them.
#[apply(fixed)]
pub struct EntryInfo {
    /// The record that has this key.
    pub record: RecordNumber,
    /// The duplicate byte count: how many leading bytes equal those of the padded key before. It is 0 in a first entry.
    #[doc(alias = "duplicate byte count")]
    pub duplicate_count: u16,
    /// The trailing byte count: how many bytes of padding end the key.
    #[doc(alias = "trailing byte count")]
    pub trail_count: u16,
}

/// The number whose lowest `bits` bits are set.
fn ones(bits: u32) -> u64 {
    !u64::MAX.unbounded_shl(bits)
}

impl Packing {
    const LARGEST_ENTRY: u8 = size_of::<u64>() as u8;
    /// The smallest entry that every engine reads.
    pub(crate) const USUAL_ENTRY: u8 = 3;

    /// The narrowest packing of at least `least_size` bytes for keys of that length and records up to `last`.
    pub fn fitting(key_length: u16, last: RecordNumber, least_size: u8) -> Self {
        let width = |number: u32| (u32::BITS - number.leading_zeros()) as u8;
        let count_bits = width(key_length.into());
        let entry_size = (width(last.0 | 1) + 2 * count_bits).div_ceil(8).max(least_size).min(Self::LARGEST_ENTRY);
        let record_bits = 8 * entry_size - 2 * count_bits;
        Self { record_bits, duplicate_bits: count_bits, trail_bits: count_bits, entry_size }
    }

    fn widths(self) -> [u8; 3] {
        [self.record_bits, self.duplicate_bits, self.trail_bits]
    }

    fn bits(self) -> u32 {
        self.widths().into_iter().map(u32::from).sum()
    }

    /// The field table of an [`EntryInfo`] under this packing.
    pub fn entry_table(self) -> Structure {
        let declared = EntryInfo::structure();
        let widths = declared
            .fields
            .iter()
            .zip(self.widths())
            .map(|(field, bits)| (field.name, "", StoredType::bits(field.type_name, bits.into())));
        let mut table = Structure::packed(declared.name, "", Endian::Little, &widths.collect::<Vec<_>>());
        (table.doc, table.bits) = (declared.doc, Some(8 * usize::from(self.entry_size)));
        table.fields.iter_mut().zip(declared.fields).for_each(|(field, declared)| field.doc = declared.doc);
        table
    }
}

impl EntryInfo {
    /// How many bytes of the key are stored, unless the counts claim more than it has.
    #[inline]
    pub fn text_length(self, key_length: usize) -> Option<usize> {
        key_length.checked_sub(usize::from(self.duplicate_count) + usize::from(self.trail_count))
    }

    /// The error for an entry whose counts exceed the key, or whose text exceeds the `room` that is left for it.
    #[cold]
    pub(super) fn misfit(self, key_length: usize, room: usize) -> Error {
        match self.text_length(key_length) {
            Some(length) => Error::expected(format_args!("key text within the {room} bytes that are left"), length),
            None => Error::expected(
                format_args!("duplicate and trail counts within a key of {key_length} bytes"),
                format_args!("{} + {}", self.duplicate_count, self.trail_count),
            ),
        }
    }

    fn numbers(self) -> [u64; 3] {
        [self.record.0.into(), self.duplicate_count.into(), self.trail_count.into()]
    }
}

/// An entry with its packing's [`entry_table`](Packing::entry_table), without which it cannot be labelled.
pub(super) struct Packed<'a>(pub(super) EntryInfo, pub(super) &'a Structure);

impl Describe for Packed<'_> {
    const BITS: Option<usize> = None;

    fn structure() -> Structure {
        EntryInfo::structure()
    }

    fn label(&self, labeler: &mut Labeler<'_>) {
        labeler.packed(self.1, Endian::Little, self.0.numbers().map(|number| number.to_string()));
    }
}

/// A valid [`Packing`], as shifts and masks.
#[derive(Clone, Copy, Debug)]
pub(super) struct Packer {
    pub(super) size: usize,
    shifts: [u32; 3],
    pub(super) masks: [u64; 3],
    unused: u64,
}

impl Packer {
    #[inline]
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
    fn pack(&self, info: EntryInfo) -> Result<[u8; 8]> {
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

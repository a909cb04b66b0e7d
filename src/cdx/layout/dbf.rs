//! The `.dbf` table that an index belongs to, as far as keys need it.

#![expect(missing_debug_implementations, reason = "binrw derives no `Debug` for named arguments")]

use binrw::helpers::args_iter;
use binrw::{BinRead, BinResult, VecArgs, binrw};
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

use crate::describe::size;
use crate::{Bytes, Padded};

/// The table header record of a `.dbf`: all that precedes the first record.
///
/// ```
/// use pagespec::binrw::{BinRead, args, io::Cursor};
/// use pagespec::cdx::layout::{DbfHeader, DbfRecord};
///
/// let mut file = Cursor::new(std::fs::read("formats/cdx/samples/lowbytes.dbf")?);
/// let header = DbfHeader::read(&mut file)?;
/// assert_eq!((header.record_count, header.fields[0].name()), (10, &b"CODE"[..]));
///
/// let first = DbfRecord::read_args(&mut file, args! { header: &header })?;
/// assert_eq!(first.values[0].to_string(), "ab      ");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[apply(variable)]
#[binrw]
#[brw(little)]
#[doc(alias("table header record", "DBFHEADER"))]
pub struct DbfHeader {
    /// The file type (`bVersion`): 0x03 for dBASE III and FoxPro 2, 0x83 or 0xF5 with memos, 0x30 to 0x32 for Visual
    /// FoxPro.
    #[doc(alias = "bVersion")]
    pub version: u8,
    /// The year, month and day of the last update.
    pub last_update: [u8; 3],
    /// The number of records, deleted ones included (`ulRecCount`).
    #[doc(alias = "ulRecCount")]
    pub record_count: u32,
    /// The position of the first record (`uiHeaderLen`).
    #[br(temp)]
    #[bw(try_calc = self.length().try_into())]
    header_length: u16,
    /// The length of a record, with its deletion mark (`uiRecordLen`).
    #[doc(alias = "uiRecordLen")]
    pub record_length: u16,
    /// Zeros, and dBASE IV's flag for an unfinished transaction.
    pub reserved: Padded<3>,
    /// 1 if dBASE IV encrypted the records (`bEncrypted`).
    #[doc(alias = "bEncrypted")]
    pub encrypted: u8,
    /// Reserved for multi-user dBASE.
    pub multi_user: Padded<12>,
    /// The table flags (`bHasTags`). With 0x01 set, FoxPro opens the `.cdx` of the same name by itself.
    #[doc(alias = "bHasTags")]
    pub table_flags: u8,
    /// The code page mark, or language driver (`bCodePage`); 0 if none is stated.
    #[doc(alias("language driver", "bCodePage"))]
    pub code_page_mark: u8,
    /// Zeros.
    pub padding: Padded<2>,
    /// One descriptor for each field.
    #[br(parse_with = before_terminator)]
    #[br(assert(DbfHeader::end_of(&fields) <= header_length.into(), "the fields run past the stated length"))]
    #[bw(assert(fields.iter().all(|field| field.name.0[0] != DbfHeader::TERMINATOR), "a name starts with 0x0D"))]
    pub fields: Vec<DbfField>,
    /// 0x0D.
    #[br(temp)]
    #[bw(calc = DbfHeader::TERMINATOR)]
    terminator: u8,
    /// In Visual FoxPro, 263 bytes with the path of the table's `.dbc`, or zeros. Elsewhere one zero, or nothing.
    #[br(count = usize::from(header_length) - DbfHeader::end_of(&fields))]
    pub backlink: Bytes,
}

/// The field descriptor of a `.dbf`, which FoxPro's manual calls a field subrecord.
#[apply(fixed)]
#[binrw]
#[brw(little)]
#[doc(alias("field subrecord", "field descriptor", "DBFFIELD"))]
pub struct DbfField {
    /// The name, of up to ten bytes, and a NUL (`bName`). Only a `.dbc` knows the rest of a longer name.
    #[doc(alias = "bName")]
    pub name: Padded<11>,
    /// The field type (`bType`).
    #[doc(alias = "bType")]
    pub field_type: DbfFieldType,
    /// FoxPro states the field's offset in the record here. Other writers leave anything, so readers add up the lengths.
    pub displacement: u32,
    /// The length in bytes (`bLen`).
    #[doc(alias = "bLen")]
    pub length: u8,
    /// The number of decimal places (`bDec`). In a character field of Clipper or Harbour, the high byte of the length.
    #[doc(alias = "bDec")]
    pub decimals: u8,
    /// The field flags (`bFieldFlags`). Before Visual FoxPro this byte can hold anything.
    #[doc(alias = "bFieldFlags")]
    pub flags: DbfFieldFlags,
    /// The next value of an autoincrementing field (`bCounter`).
    #[doc(alias = "bCounter")]
    pub next_value: u32,
    /// The step of an autoincrementing field (`bStep`).
    #[doc(alias = "bStep")]
    pub step: u8,
    /// Zeros.
    pub reserved: Padded<8>,
}

codes! {
    /// The type of a field: usually an ASCII letter. Those named here matter to keys.
    pub struct DbfFieldType(u8) {
        /// `C`: text, padded with spaces.
        CHARACTER = 0x43,
        /// `V`: in Visual FoxPro, text. If its bit in the null flags is set, the last byte is its length.
        VARCHAR = 0x56,
        /// `N`: a number in ASCII digits, aligned to the right.
        NUMERIC = 0x4e,
        /// `F`: the same as `N`.
        FLOAT = 0x46,
        /// `I`: a signed little-endian integer of 4 bytes. Harbour allows 1 to 8, and decimal places.
        INTEGER = 0x49,
        /// `+`: Harbour's autoincrementing integer.
        AUTOINCREMENT = 0x2b,
        /// `^`: Harbour's row version, an integer of 8 bytes.
        ROW_VERSION = 0x5e,
        /// `B`: a little-endian double.
        DOUBLE = 0x42,
        /// `Y`: ten-thousandths, as a signed little-endian integer of 8 bytes.
        CURRENCY = 0x59,
        /// `D`: `YYYYMMDD` in ASCII digits, or spaces.
        DATE = 0x44,
        /// `T`: the Julian day number and the milliseconds since midnight, as two little-endian integers of 4 bytes.
        DATETIME = 0x54,
        /// `@`: Harbour's name for `T`.
        TIMESTAMP = 0x40,
        /// `=`: Harbour's time of the last change, stored like `T`.
        MODIFIED = 0x3d,
        /// `L`: true if `T`, `t`, `Y` or `y`.
        LOGICAL = 0x4c,
        /// `Q`: bytes, with a length like that of `V`.
        VARBINARY = 0x51,
        /// Harbour's UTF-16 text. `decimals` is the high byte of its length.
        UNICODE = 0x1a,
        /// The same, but ending in its own length, so that it needs no bit in the null flags.
        UNICODE_VARCHAR = 0x1b,
        /// `0`: the hidden last field, `_NullFlags`.
        NULL_FLAGS = 0x30,
    }
}

/// Visual FoxPro's field flags.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(little)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct DbfFieldFlags {
    /// A system column, which the user does not see.
    pub system: bool,
    /// The field can be NULL, and has a bit in the null flags.
    pub nullable: bool,
    /// The field is not translated between code pages (`NOCPTRANS`).
    #[doc(alias = "NOCPTRANS")]
    pub binary: bool,
    /// The field is autoincrementing.
    pub autoincrement: bool,
    /// Zeros in FoxPro.
    pub reserved: B4,
}

/// One data record of a `.dbf`. Reading needs the table's `header`.
#[apply(variable)]
#[binrw]
#[brw(little)]
#[br(import { header: &DbfHeader })]
pub struct DbfRecord {
    /// Whether the record is deleted. Indexes still list a deleted record.
    pub deletion_mark: DeletionMark,
    /// The bytes of each field but `_NullFlags`, in the order of the descriptors.
    #[br(parse_with = args_iter(header.views().into_iter().map(|view| VecArgs { count: view.width, inner: () })))]
    pub values: Vec<Bytes>,
    /// Visual FoxPro's `_NullFlags`, from the lowest bit up. Each field in turn takes one bit if its length varies, and
    /// then one if it is nullable. Empty in other tables.
    #[br(count = header.null_flags().map_or(0, |field| field.length))]
    #[doc(alias = "_NullFlags")]
    pub null_flags: Bytes,
    /// What the record length leaves after the fields: usually nothing.
    #[br(count = usize::from(header.record_length).saturating_sub(header.used_length()))]
    pub rest: Bytes,
}

codes! {
    /// The first byte of a record.
    pub struct DeletionMark(u8) {
        /// A space.
        LIVE = 0x20,
        /// An asterisk. Any other byte counts as a space.
        DELETED = 0x2a,
    }
}

/// Where a field's value lies in every record. This is the view of a [`DbfRecord`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct FieldView {
    pub(crate) offset: usize,
    pub(crate) width: usize,
    /// The bit that is set for NULL, counted from the start of the record.
    pub(crate) null_bit: Option<usize>,
    /// The bit that is set if the value is shorter than the field.
    pub(crate) length_bit: Option<usize>,
}

impl DbfHeader {
    pub(crate) const FIELDS_START: usize = 32;
    pub(crate) const TERMINATOR: u8 = b'\r';

    /// The size on disk, which is the position of the first record.
    pub fn length(&self) -> usize {
        Self::end_of(&self.fields) + self.backlink.len()
    }

    /// Whether the file type is one of Visual FoxPro's.
    pub fn is_visual_foxpros(&self) -> bool {
        (0x30..=0x32).contains(&self.version)
    }

    fn end_of(fields: &[DbfField]) -> usize {
        Self::FIELDS_START + size::<DbfField>() * fields.len() + size_of_val(&Self::TERMINATOR)
    }

    fn null_flags(&self) -> Option<&DbfField> {
        self.fields.last().filter(|field| field.field_type == DbfFieldType::NULL_FLAGS)
    }

    /// The width of each field. A character field's decimals count only if the record length needs them.
    fn widths(&self) -> impl Iterator<Item = usize> + Clone {
        let two_bytes = |field: &DbfField| usize::from(u16::from_le_bytes([field.length, field.decimals]));
        let width = move |field: &DbfField, is_long: bool| match field.field_type {
            DbfFieldType::CHARACTER if is_long => two_bytes(field),
            DbfFieldType::UNICODE | DbfFieldType::UNICODE_VARCHAR => two_bytes(field),
            _ => usize::from(field.length),
        };
        let long_total: usize = self.fields.iter().map(|field| width(field, true)).sum();
        let is_long = size::<DeletionMark>() + long_total == usize::from(self.record_length);
        self.fields.iter().map(move |field| width(field, is_long))
    }

    /// How much of a record its mark and fields take.
    pub(crate) fn used_length(&self) -> usize {
        size::<DeletionMark>() + self.widths().sum::<usize>()
    }

    /// The view of each field but `_NullFlags`.
    pub(crate) fn views(&self) -> Vec<FieldView> {
        let (flags, end) = (self.null_flags(), self.used_length());
        let mut bits = 8 * (end - flags.map_or(0, |field| field.length.into()))..8 * end;
        let mut next_offset = size::<DeletionMark>();
        let fields = self.fields.iter().zip(self.widths()).take(self.fields.len() - usize::from(flags.is_some()));
        let views = fields.map(|(field, width)| {
            let offset = next_offset;
            next_offset += width;
            // In other tables `V` is the SIx driver's field of any type.
            let varies = field.field_type == DbfFieldType::VARBINARY
                || field.field_type == DbfFieldType::VARCHAR && self.is_visual_foxpros();
            let [length_bit, null_bit] = [varies, field.flags.nullable()].map(|has| has.then(|| bits.next()).flatten());
            FieldView { offset, width, null_bit, length_bit }
        });
        views.collect()
    }
}

impl DbfField {
    /// The name, up to its NUL. Some writers leave stale bytes after that.
    pub fn name(&self) -> &[u8] {
        self.name.0.split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii_end()
    }
}

impl DbfRecord {
    /// Whether the value at `index` is NULL.
    pub fn is_null(&self, header: &DbfHeader, index: usize) -> bool {
        let flags_start = 8 * header.used_length().saturating_sub(self.null_flags.len());
        let bit = header.views().get(index).and_then(|view| view.null_bit?.checked_sub(flags_start));
        is_set(&self.null_flags, bit)
    }
}

impl FieldView {
    pub(crate) fn is_null(self, record: &[u8]) -> bool {
        is_set(record, self.null_bit)
    }

    /// The field's bytes in a whole record, even if it is NULL.
    pub(crate) fn value(self, record: &[u8]) -> &[u8] {
        let bytes = &record[self.offset..][..self.width];
        match bytes.split_last() {
            Some((&length, text)) if is_set(record, self.length_bit) => &text[..text.len().min(length.into())],
            _ => bytes,
        }
    }
}

fn is_set(bytes: &[u8], bit: Option<usize>) -> bool {
    bit.is_some_and(|bit| bytes.get(bit / 8).is_some_and(|byte| byte >> (bit % 8) & 1 == 1))
}

/// binrw's `until` helpers judge a whole element, and the terminator is only one byte.
#[binrw::parser(reader)]
fn before_terminator() -> BinResult<Vec<DbfField>> {
    let mut fields = Vec::new();
    loop {
        let next = u8::read(reader)?;
        reader.seek_relative(-1)?;
        if next == DbfHeader::TERMINATOR {
            return Ok(fields);
        }
        fields.push(DbfField::read(reader)?);
    }
}

//! An index page under `ROW_FORMAT=COMPRESSED`, as it is stored.
//!
//! ```text
//! | FileHeader | IndexHeader | zlib stream | modification log →    free    ← references | columns | dense directory |
//! ```

#![expect(missing_debug_implementations, reason = "binrw derives no `Debug` for named arguments")]

use binrw::helpers::{args_iter, until, until_eof};
use binrw::{args, binrw};
use macro_rules_attribute::apply;
use modular_bitfield::prelude::*;

use super::zip_view;
use crate::describe::size;
use crate::innodb::layout::field::ExternalRef;
use crate::innodb::layout::frame::BODY;
use crate::innodb::layout::index::{Boundaries, IndexHeader};
use crate::innodb::layout::record::{
    FieldFormat, NodePointer, NullFlags, RollPointer, ShortLength, TransactionId, Width,
};
use crate::page::{Canvas, Scanner};
use crate::{Bytes, Error, Result};

/// A node of a B-tree or R-tree in a compressed table (`page_zip_des_t`).
///
/// For its records, see [`Tablespace::inflated_page`](crate::innodb::Tablespace::inflated_page).
#[doc(alias = "page_zip_des_t")]
#[apply(model)]
pub struct ZipIndexPage {
    /// The index header. Its offsets are those of the inflated page.
    pub header: IndexHeader,
    /// What follows the header.
    pub content: ZipContent,
    /// What ends the page.
    pub trailer: ZipTrailer,
}

impl ZipIndexPage {
    /// Only inflating the page tells where its stream ends, and what its log and trailer hold.
    pub(crate) fn scan(scanner: &mut Scanner<'_>, inflated_size: usize) -> Result<Self> {
        let stored = scanner.page();
        let zip_view::Shape { format, stream_length, records, references } =
            zip_view::inflate(stored, &mut vec![0; inflated_size])?;
        let columns = format.columns;
        let trailer = stored.len() - ZipTrailer::size_of(columns, records, references);
        // Only the content can fail to read, and then nothing must have been claimed.
        Ok(Self {
            content: scanner.read_with::<ZipContent>(Boundaries::OFFSET, args! { stream_length, format: &format })?,
            trailer: scanner.read_with::<ZipTrailer>(trailer, args! { columns, records, references })?,
            header: scanner.read(BODY)?,
        })
    }

    pub(crate) fn paint(&self, canvas: &mut Canvas, page_size: usize) -> Result<()> {
        canvas.put(BODY, "index", &self.header)?;
        canvas.put(Boundaries::OFFSET, "content", &self.content)?;
        canvas.put(Canvas::before(page_size, self.trailer.size(), "trailer")?, "trailer", &self.trailer).map(drop)
    }
}

/// The records of a compressed index page, at byte 94.
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import { stream_length: usize, format: &ZipFormat })]
pub struct ZipContent {
    /// A zlib stream: [`ZipFields`] in its first block, then the heap without record headers and the trailer's fields.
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

/// A number in one byte or two.
#[apply(variable)]
#[binrw]
#[brw(big)]
#[derive(Copy)]
pub enum ZipNumber {
    /// A number in one byte.
    #[br(assert(!self_0.two_bytes()))]
    Short(ShortZipNumber),
    /// A number in two bytes.
    #[br(assert(self_0.two_bytes()))]
    Long(LongZipNumber),
}

impl ZipNumber {
    /// Its value.
    pub fn get(self) -> u16 {
        match self {
            Self::Short(short) => short.value().into(),
            Self::Long(long) => long.value(),
        }
    }

    /// Its lowest bit, which is a flag in a log entry's target and in a field's code.
    pub fn flag(self) -> bool {
        self.get() & 1 != 0
    }

    /// Its value without that flag.
    pub fn above_flag(self) -> u16 {
        self.get() >> 1
    }
}

/// A number under 128 on a compressed index page.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct ShortZipNumber {
    /// The number.
    pub value: B7,
    /// Always clear.
    pub two_bytes: bool,
}

/// A number under 32768 on a compressed index page.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct LongZipNumber {
    /// The number.
    pub value: B15,
    /// Always set.
    pub two_bytes: bool,
}

/// The first block of a page's stream: enough about the index to inflate the page with no schema
/// (`page_zip_fields_encode`).
#[doc(alias = "page_zip_fields_encode")]
#[apply(variable)]
#[binrw]
#[brw(big)]
pub struct ZipFields {
    /// A code for each field, and one more number.
    ///
    /// A code is twice the field's width, plus 1 if it is NOT NULL. In a code of one byte, a width of 0 means up to 255
    /// bytes, and 63 means more. Adjacent NOT NULL fields of fixed width count as one. On a leaf the last number is the
    /// place of the field that starts with `DB_TRX_ID`, or 0 in a secondary index. Above the leaves it is the number of
    /// nullable fields in the whole index.
    #[br(parse_with = until_eof)]
    pub numbers: Vec<ZipNumber>,
}

impl ZipFields {
    /// What the numbers say about the records of a page at `level`.
    pub fn format(&self, level: u16) -> Result<ZipFormat> {
        let Some((last, codes)) = self.numbers.split_last() else {
            return Err(Error::expected("the index's fields at the start of the stream", "an empty block"));
        };
        let field = |&code: &ZipNumber| {
            let width = match (code, code.above_flag()) {
                (ZipNumber::Short(_), 0) => Width::Variable(u8::MAX.into()),
                (ZipNumber::Short(_), 63) => Width::Blob,
                (_, width) => Width::Fixed(width),
            };
            FieldFormat::new(width, !code.flag())
        };
        let (fields, last): (Vec<_>, _) = (codes.iter().map(field).collect(), usize::from(last.get()));
        let own_nullable = fields.iter().filter(|field| field.nullable).count();
        let holds_system_fields = |field: &FieldFormat| {
            !field.nullable
                && matches!(field.width, Width::Fixed(width) if usize::from(width) >= size::<SystemFields>())
        };
        let (columns, nullable) = match (level, last) {
            (0, 0) => (ZipColumns::None, own_nullable),
            (0, _) if fields.get(last).is_some_and(holds_system_fields) => (ZipColumns::System(last), own_nullable),
            (0, _) => return Err(Error::expected("the place of DB_TRX_ID among the index's fields", last)),
            _ if last >= own_nullable => (ZipColumns::Child, last),
            _ => return Err(Error::expected(format_args!("at least {own_nullable} nullable fields"), last)),
        };
        Ok(ZipFormat { fields, null_bytes: nullable.div_ceil(NullFlags::PER_BYTE), columns })
    }
}

/// The records of one compressed index page, as its [`ZipFields`] describe them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ZipFormat {
    /// Their fields, without a node pointer's child page.
    pub fields: Vec<FieldFormat>,
    /// The size of their null bitmaps.
    pub null_bytes: usize,
    /// What the trailer holds of each.
    pub columns: ZipColumns,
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

/// What a compressed page keeps uncompressed of each record, so that it can be changed in place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ZipColumns {
    /// Nothing, on a leaf of a secondary index.
    None,
    /// On a clustered leaf, the [`SystemFields`], which start the field at this place.
    System(usize),
    /// Above the leaves, the child page.
    Child,
}

impl ZipColumns {
    pub(super) fn size(self) -> usize {
        match self {
            Self::None => 0,
            Self::System(_) => size::<SystemFields>(),
            Self::Child => size::<NodePointer>(),
        }
    }
}

/// The end of a compressed index page. It grows downward, so each of its arrays has its last element first.
#[apply(variable)]
#[binrw]
#[brw(big)]
#[br(import { columns: ZipColumns, records: usize, references: usize })]
pub struct ZipTrailer {
    /// The external references of the records that are not on the free list, by heap number and field.
    #[br(count = references)]
    pub references: Vec<ExternalRef>,
    /// On a clustered leaf, the system's fields of each record, by heap number.
    #[br(count = if let ZipColumns::System(_) = columns { records } else { 0 })]
    pub system: Vec<SystemFields>,
    /// Above the leaves, the child page of each record, by heap number.
    #[br(count = if columns == ZipColumns::Child { records } else { 0 })]
    pub children: Vec<NodePointer>,
    /// The dense directory: a slot for each record of the chain, in key order, and then for each of the free list.
    #[br(count = records)]
    pub directory: Vec<DenseSlot>,
}

impl ZipTrailer {
    fn size_of(columns: ZipColumns, records: usize, references: usize) -> usize {
        references * size::<ExternalRef>() + records * (columns.size() + size::<DenseSlot>())
    }

    fn size(&self) -> usize {
        Self::size_of(ZipColumns::None, self.directory.len(), self.references.len())
            + self.system.len() * size::<SystemFields>()
            + self.children.len() * size::<NodePointer>()
    }
}

/// The two fields that follow the key in a clustered index.
#[apply(fixed)]
#[binrw]
#[brw(big)]
pub struct SystemFields {
    /// The transaction that wrote the record (`DB_TRX_ID`).
    #[doc(alias = "DB_TRX_ID")]
    pub transaction: TransactionId,
    /// Its undo record (`DB_ROLL_PTR`).
    #[doc(alias = "DB_ROLL_PTR")]
    pub roll_pointer: RollPointer,
}

/// A slot of the dense directory. The slots and their order are all that is kept of the records' headers.
#[apply(bits)]
#[bitfield]
#[binrw]
#[brw(big)]
#[br(map = Self::from_disk)]
#[bw(map = |&bits| Self::to_disk(bits))]
pub struct DenseSlot {
    /// The record's origin on the inflated page (`PAGE_ZIP_DIR_SLOT_MASK`).
    #[doc(alias = "PAGE_ZIP_DIR_SLOT_MASK")]
    pub origin: B14,
    /// A slot of the inflated page's directory points at the record (`PAGE_ZIP_DIR_SLOT_OWNED`).
    #[doc(alias = "PAGE_ZIP_DIR_SLOT_OWNED")]
    pub owner: bool,
    /// The record is delete-marked (`PAGE_ZIP_DIR_SLOT_DEL`).
    #[doc(alias = "PAGE_ZIP_DIR_SLOT_DEL")]
    pub deleted: bool,
}

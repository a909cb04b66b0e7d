//! Cells read in place: the declared headers are decoded, and the values stay in the page.

use std::io::Cursor;

use binrw::BinRead;

use super::{
    CellOffset, Datum, IndexInteriorHeader, IndexLeafHeader, IndexRecordHeader, PageHeader, PageType, RowId,
    TableInteriorCell, TableLeafHeader, TypeCode,
};
use crate::describe::size;
use crate::page::decode_fixed;
use crate::{Error, PageNumber, Result};

/// A cell of any kind that lies within its page. What its kind lacks is `None` or empty.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct CellView {
    pub(crate) left_child: Option<PageNumber>,
    pub(crate) payload_size: Option<u16>,
    pub(crate) rowid: Option<RowId>,
    /// Where the cell starts. The fields below are the starts of its later parts, and its end.
    pub(crate) start: usize,
    pub(crate) record: usize,
    types: usize,
    values: usize,
    rowids: usize,
    pub(crate) end: usize,
    /// A code among its types that is not assigned. If there is one, the cell's end is not known.
    pub(crate) unassigned: Option<TypeCode>,
}

impl CellView {
    /// The cell at `start`, measured by its type codes: not every engine's payload size can be trusted.
    #[inline(always)] // It runs for each cell, and a call would slow `rows` and `check`.
    pub(crate) fn at(page: &[u8], start: usize, page_type: PageType) -> Result<Self> {
        let mut cell = Self { start, ..Self::default() };
        let (type_count, rowid_count) = match page_type {
            PageType::TABLE_LEAF => {
                let (header, record) = decode_fixed::<TableLeafHeader>(page, start)?;
                (cell.payload_size, cell.rowid, cell.record) = (Some(header.payload_size), Some(header.rowid), record);
                let (column_count, types) = decode_fixed::<u8>(page, record)?;
                cell.values = types + usize::from(column_count);
                (column_count, 0)
            }
            PageType::TABLE_INTERIOR => {
                let (boundary, end) = decode_fixed::<TableInteriorCell>(page, start)?;
                (cell.left_child, cell.rowid) = (Some(boundary.left_child), Some(boundary.rowid));
                (cell.record, cell.values) = (end, end);
                (0, 0)
            }
            PageType::INDEX_LEAF => {
                let (header, record) = decode_fixed::<IndexLeafHeader>(page, start)?;
                cell.index_record(page, record, header.payload_size)?
            }
            PageType::INDEX_INTERIOR => {
                let (header, record) = decode_fixed::<IndexInteriorHeader>(page, start)?;
                cell.left_child = Some(header.left_child);
                cell.index_record(page, record, header.payload_size)?
            }
            other => return Err(other.unknown()),
        };
        (cell.types, cell.rowids) = (cell.values - usize::from(type_count), cell.values);
        for &code in page.get(cell.types..cell.values).unwrap_or_default() {
            match TypeCode(code).width() {
                Some(width) => cell.rowids += width,
                None => cell.unassigned = Some(TypeCode(code)),
            }
        }
        cell.end = cell.rowids + usize::from(rowid_count) * size::<RowId>();
        if cell.end > page.len() {
            return Err(past_the_end(start, cell.end, page.len()));
        }
        Ok(cell)
    }

    /// Reads the header of an entry, and tells how many type codes and rowids it has.
    fn index_record(&mut self, page: &[u8], record: usize, payload_size: u16) -> Result<(u8, u8)> {
        let (header, key) = decode_fixed::<IndexRecordHeader>(page, record)?;
        (self.payload_size, self.record, self.values) = (Some(payload_size), record, key);
        Ok((1, header.rowid_count))
    }

    /// The values of a row, or the key of an entry.
    #[inline]
    pub(crate) fn fields<'a>(&self, page: &'a [u8]) -> Fields<'a> {
        Fields { types: page[self.types..self.values].iter(), rest: &page[self.values..self.rowids] }
    }

    /// Fails unless the payload size is that of the record, or in a table that of the record and the rowid.
    #[inline]
    pub(crate) fn verify_payload_size(&self) -> Result<()> {
        let actual = self.end - self.record;
        match self.payload_size.map(usize::from) {
            Some(stored) if stored != actual && !self.counts_rowid() => Err(wrong_payload_size(actual, stored)),
            _ => Ok(()),
        }
    }

    /// Whether the payload size counts the rowid in, as one engine's does.
    #[inline]
    pub(crate) fn counts_rowid(&self) -> bool {
        self.rowid.is_some() && self.payload_size.map(usize::from) == Some(self.end - self.record + size::<RowId>())
    }

    /// Where the first value starts.
    pub(crate) fn values_start(&self) -> usize {
        self.values
    }

    #[inline]
    pub(crate) fn rowids<'a>(&self, page: &'a [u8]) -> impl ExactSizeIterator<Item = RowId> + use<'a> {
        page[self.rowids..self.end]
            .chunks_exact(size::<RowId>())
            .map(|bytes| decode_fixed(bytes, 0).unwrap_or_default().0)
    }
}

#[cold]
fn past_the_end(start: usize, end: usize, page_size: usize) -> Error {
    let found = format_args!("counts and type codes that take it to byte {end}");
    Error::expected(format_args!("the cell to end by byte {page_size}"), found).at_byte(start)
}

#[cold]
fn wrong_payload_size(actual: usize, stored: usize) -> Error {
    Error::expected(format_args!("a payload size of {actual}, by the record's type codes"), stored)
}

/// The type code and the bytes of each value in a cell.
#[derive(Clone, Debug)]
pub(crate) struct Fields<'a> {
    types: std::slice::Iter<'a, u8>,
    rest: &'a [u8],
}

impl<'a> Iterator for Fields<'a> {
    type Item = (TypeCode, &'a [u8]);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let code = TypeCode(*self.types.next()?);
        Some((code, self.rest.split_off(..code.width().unwrap_or(0))?))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.types.size_hint()
    }
}

impl ExactSizeIterator for Fields<'_> {}

impl PageHeader {
    /// Where the cell of `slot` starts, or `None` for the zero with which some engines mark a deleted cell.
    #[inline(always)] // It runs for each cell, and a call would slow `rows` and `check`.
    pub(crate) fn cell_offset(&self, page: &[u8], slot: usize) -> Result<Option<usize>> {
        let position = Self::slot_position(slot);
        let (CellOffset(offset), _) = decode_fixed(page, position)?;
        match offset.into() {
            0 => Ok(None),
            offset if (self.array_end()..page.len()).contains(&offset) => Ok(Some(offset)),
            offset => Err(self.misplaced(slot, offset, page.len()).at_byte(position)),
        }
    }
}

impl Datum {
    /// The view of a value that is not text. It goes straight to the form, where binrw tries each in turn.
    #[inline(always)] // It runs for each value, and a call would slow `rows` and `check`.
    pub(crate) fn fixed_in_place(code: TypeCode, bytes: &[u8]) -> Option<Self> {
        fn read<T: for<'a> BinRead<Args<'a> = ()>>(bytes: &[u8]) -> Option<T> {
            T::read_be(&mut Cursor::new(bytes)).ok()
        }
        match code {
            TypeCode::NULL => Some(Self::Null),
            TypeCode::TINYINT => read(bytes).map(Self::TinyInt),
            TypeCode::SMALLINT => read(bytes).map(Self::SmallInt),
            TypeCode::INT => read(bytes).map(Self::Int),
            TypeCode::BIGINT => read(bytes).map(Self::BigInt),
            TypeCode::FLOAT => read(bytes).map(Self::Float),
            TypeCode::DOUBLE => read(bytes).map(Self::Double),
            TypeCode::YEAR => read(bytes).map(Self::Year),
            TypeCode::TIME => read(bytes).map(Self::Time),
            TypeCode::DATETIME => read(bytes).map(Self::DateTime),
            TypeCode::DATE => read(bytes).map(Self::Date),
            _ => None,
        }
    }
}

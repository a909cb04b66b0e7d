//! `Arbitrary` for the structures whose lengths have limits.

use arbitrary::{Arbitrary, Result, Unstructured};

use super::refused;
use crate::davisbase::build::footprint;
use crate::davisbase::layout::{
    Cell, Datum, IndexInteriorCell, IndexLeafCell, IndexRecord, Page, PageHeader, PageType, TableLeafCell, TableRecord,
    TableRecordHeader, TypeCode,
};
use crate::davisbase::read::PAGE_SIZES;
use crate::describe::size;
use crate::fuzz::{bytes_exactly, edgy, one_in};

/// As many items as one byte can count: mostly a few.
fn counted<'a, T: Arbitrary<'a>>(u: &mut Unstructured<'a>) -> Result<Vec<T>> {
    let count = if one_in(u, 8)? { edgy(u, 0..=u8::MAX.into(), &[127, 128])? } else { u.int_in_range(0..=6)? };
    (0..count).map(|_| u.arbitrary()).collect()
}

impl Arbitrary<'_> for Datum {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        Ok(match TypeCode(u.int_in_range(0..=TypeCode::TEXT.0)?) {
            TypeCode::NULL => Self::Null,
            TypeCode::TINYINT => Self::TinyInt(u.arbitrary()?),
            TypeCode::SMALLINT => Self::SmallInt(u.arbitrary()?),
            TypeCode::INT => Self::Int(u.arbitrary()?),
            TypeCode::BIGINT => Self::BigInt(u.arbitrary()?),
            TypeCode::FLOAT => Self::Float(u.arbitrary()?),
            TypeCode::DOUBLE => Self::Double(u.arbitrary()?),
            TypeCode::YEAR => Self::Year(u.arbitrary()?),
            TypeCode::TIME => Self::Time(u.arbitrary()?),
            TypeCode::DATETIME => Self::DateTime(u.arbitrary()?),
            TypeCode::DATE => Self::Date(u.arbitrary()?),
            _ => {
                let (portable, longest) = (TypeCode::MAX_PORTABLE_TEXT, TypeCode(u8::MAX).text_length().unwrap_or(0));
                let length = edgy(u, 0..=longest, &[1, portable, portable + 1])?;
                Self::Text(bytes_exactly(u, length)?.into())
            }
        })
    }
}

impl Arbitrary<'_> for TableRecordHeader {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        Ok(Self { types: counted(u)? })
    }
}

impl Arbitrary<'_> for TableRecord {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        Ok(Self { values: counted(u)? })
    }
}

impl Arbitrary<'_> for IndexRecord {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        Ok(Self { key: u.arbitrary()?, rowids: counted(u)? })
    }
}

impl Arbitrary<'_> for TableLeafCell {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        Self::new(u.arbitrary()?, counted(u)?).map_err(refused)
    }
}

impl Arbitrary<'_> for IndexLeafCell {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        Self::new(u.arbitrary()?).map_err(refused)
    }
}

impl Arbitrary<'_> for IndexInteriorCell {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        Self::new(u.arbitrary()?, u.arbitrary()?).map_err(refused)
    }
}

fn page_type(u: &mut Unstructured<'_>) -> Result<PageType> {
    u.choose(&[PageType::TABLE_LEAF, PageType::TABLE_INTERIOR, PageType::INDEX_LEAF, PageType::INDEX_INTERIOR]).copied()
}

fn cell(page_type: PageType, u: &mut Unstructured<'_>) -> Result<Cell> {
    match page_type {
        PageType::TABLE_LEAF => u.arbitrary().map(Cell::TableLeaf),
        PageType::TABLE_INTERIOR => u.arbitrary().map(Cell::TableInterior),
        PageType::INDEX_LEAF => u.arbitrary().map(Cell::IndexLeaf),
        _ => u.arbitrary().map(Cell::IndexInterior),
    }
}

impl Arbitrary<'_> for Cell {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        cell(page_type(u)?, u)
    }
}

/// A page that is well formed on its own. Its links and its keys' order are arbitrary.
impl Arbitrary<'_> for Page {
    fn arbitrary(u: &mut Unstructured<'_>) -> Result<Self> {
        let (page_size, page_type) = (*u.choose(&PAGE_SIZES)?, page_type(u)?);
        let header = PageHeader { page_type, right: u.arbitrary()?, parent: u.arbitrary()?, ..PageHeader::default() };
        let (mut room, mut cells) = (page_size - size::<PageHeader>(), Vec::new());
        for _ in 0..u.int_in_range(0..=64)? {
            let cell = cell(page_type, u)?;
            if let Some(left) = room.checked_sub(footprint(cell.size())) {
                room = left;
                cells.push(cell);
            }
        }
        Self::pack(page_size, header, cells).map_err(refused)
    }
}

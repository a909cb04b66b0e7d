//! The declarations of DavisBase.

use pagespec::binrw::args;
use pagespec::davisbase::RULES;
use pagespec::davisbase::layout::*;

use super::Catalogue;
use super::composer::pins;
use super::recipe::declarations;

pub fn catalogue() -> Catalogue {
    let declarations = declarations! {
        [scalars: PageType, TypeCode],
        PageHeader, CellOffset, OlderHeader(|_, _| (true, true)),
        Cell(|cell, _| args! { page_type: page_type_of(cell) }),
        TableLeafCell, TableLeafHeader, TableInteriorCell, TableRecord, TableRecordHeader,
        IndexLeafCell, IndexLeafHeader, IndexInteriorCell, IndexInteriorHeader, IndexRecord, IndexRecordHeader,
        Datum(|datum, _| datum.type_code().unwrap()), Float, Double, RowId,
    };
    Catalogue { format: "davisbase", declarations, pins: pins! {}, rules: RULES.into() }
}

fn page_type_of(cell: &Cell) -> PageType {
    match cell {
        Cell::TableLeaf(_) => PageType::TABLE_LEAF,
        Cell::TableInterior(_) => PageType::TABLE_INTERIOR,
        Cell::IndexLeaf(_) => PageType::INDEX_LEAF,
        Cell::IndexInterior(_) => PageType::INDEX_INTERIOR,
    }
}

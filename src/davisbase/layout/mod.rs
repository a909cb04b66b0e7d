//! The structures on disk. Every number is big-endian.
//!
//! ```
//! use std::io::Cursor;
//!
//! use pagespec::binrw::{BinRead, BinWrite};
//! use pagespec::davisbase::layout::{Datum, Float, RowId, TableLeafCell};
//!
//! let dog = vec![Datum::SmallInt(933), Datum::Text("Rover".into()), Datum::Float(Float(20.6)), Datum::TinyInt(4)];
//! let cell = TableLeafCell::new(RowId(1), dog)?;
//!
//! let mut bytes = Cursor::new(Vec::new());
//! cell.write(&mut bytes)?;
//! assert_eq!(bytes.get_ref(), b"\0\x11\0\0\0\x01\x04\x02\x11\x05\x01\x03\xa5Rover\x41\xa4\xcc\xcd\x04");
//!
//! bytes.set_position(0);
//! assert_eq!(TableLeafCell::read(&mut bytes)?, cell);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cell;
mod datum;
mod float;
mod header;
mod page;
mod record;
mod view;

pub use cell::{
    Cell, CellBinReadArgs, IndexInteriorCell, IndexInteriorHeader, IndexLeafCell, IndexLeafHeader, TableInteriorCell,
    TableLeafCell, TableLeafHeader,
};
pub use datum::{Datum, TypeCode};
pub use float::{Double, Float};
pub use header::{CellOffset, OlderHeader, PageHeader, PageType};
pub(super) use page::CellBudget;
pub use page::{Page, Slot};
pub use record::{IndexRecord, IndexRecordHeader, RowId, TableRecord, TableRecordHeader};
pub(super) use view::{CellView, Fields};

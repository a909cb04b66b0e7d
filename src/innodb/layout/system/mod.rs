//! What the server keeps about tables and transactions: dictionaries, undo logs and the fixed pages of `ibdata1`.

mod dictionary;
mod export;
mod transaction_system;
mod undo;

pub use dictionary::{ColumnCount, DictionaryHeader, SysColumn, SysField, SysIndex, SysTable};
pub use export::{
    ExportColumn, ExportField, ExportFile, ExportIndex, ExportName, FieldStorage, IndexFlags, MainType, PreciseType,
    TableFlags,
};
pub use transaction_system::{
    BinlogPosition, ChangeBufferHeader, DoublewriteArea, DoublewriteHeader, RollbackSegmentSlot,
    TransactionSystemHeader, TransactionSystemPage,
};
pub use undo::{
    RollbackSegment, RollbackSegmentArray, UndoLog, UndoLogFlags, UndoLogHeader, UndoPage, UndoPageHeader,
    UndoSegmentHeader, UndoState, Xid,
};

pub(crate) use dictionary::DictionaryTable;
pub(crate) use transaction_system::SYSTEM_SPACE_ID;

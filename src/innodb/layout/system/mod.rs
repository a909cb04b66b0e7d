//! What the server keeps about tables and transactions: dictionaries, undo logs and the fixed pages of `ibdata1`.

mod change_buffer;
mod column_type;
mod dictionary;
mod doublewrite;
mod export;
mod flags;
mod foreign_key;
mod rollback_segment;
mod sdi;
mod sdi_type;
mod transaction_system;
mod undo;

pub use change_buffer::ChangeBufferHeader;
pub use column_type::{MainType, PreciseType};
pub use dictionary::{
    ColumnCount, DictionaryHeader, SysColumn, SysColumnBinReadArgs, SysField, SysFieldBinReadArgs, SysIndex,
    SysIndexBinReadArgs, SysTable, SysTableBinReadArgs,
};
pub use doublewrite::{DoublewriteArea, DoublewriteHeader};
pub use export::{ExportColumn, ExportField, ExportFile, ExportIndex, ExportName, FieldStorage};
pub use flags::{IndexFlags, TableFlags};
pub use foreign_key::{
    ForeignKeyInfo, SysForeign, SysForeignBinReadArgs, SysForeignColumn, SysForeignColumnBinReadArgs,
};
pub use rollback_segment::{
    RollbackSegment, RollbackSegmentArray, RollbackSegmentArrayBinReadArgs, RollbackSegmentBinReadArgs,
};
pub use sdi::{SdiHeader, SdiRoot};
pub use sdi_type::SdiColumnType;
pub use transaction_system::{BinlogPosition, RollbackSegmentSlot, TransactionSystemHeader, TransactionSystemPage};
pub use undo::{
    UndoLog, UndoLogBinReadArgs, UndoLogFlags, UndoLogHeader, UndoPage, UndoPageHeader, UndoSegmentHeader, UndoState,
    Xid,
};

pub(crate) use dictionary::DictionaryTable;

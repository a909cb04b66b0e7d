//! Records: what lies on both sides of an origin.

#[macro_use]
mod labels;

mod canonical;
mod column_map;
mod compose;
mod either;
mod extra;
mod field;
mod format;
mod header;
mod instant_mark;
mod locate;
mod new;
mod old;
mod outward;
mod parts;
mod steps;
mod view;

pub use canonical::Symbol;
pub use column_map::{ColumnMap, ColumnMapEntry};
pub use either::Record;
pub use field::{Field, FieldShape, LengthSize};
pub use format::{FieldFormat, RecordFormat, RecordShape, Width};
pub use header::{InfoBits, NewHeader, OldHeader, RecordHeader, Status, Style};
pub use instant_mark::{InstantMark, InstantMarkBinReadArgs, LongCount, RowVersion, ShortCount, SplitCount};
pub use new::{NewRecord, NewRecordBinReadArgs};
pub use old::{OldRecord, OldRecordBinReadArgs};
pub use parts::{LongEnd, LongLength, NodePointer, NullFlags, RollPointer, ShortEnd, ShortLength, TransactionId};
pub use view::{FieldView, RecordView};

pub(crate) use compose::Content;
pub(crate) use locate::{Located, Span, State, locate, locate_with};
pub(crate) use steps::Steps;

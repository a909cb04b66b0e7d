//! Records: what lies on both sides of an origin.

#[macro_use]
mod docs;

mod canonical;
mod column_map;
mod compose;
mod either;
mod end_offset;
mod error;
mod field;
mod format;
mod header;
mod instant_mark;
mod labels;
mod length;
mod locate;
mod new;
mod node_pointer;
mod null_bitmap;
mod old;
mod outward;
mod span;
mod steps;
mod stored;
mod view;

pub use canonical::Symbol;
pub use column_map::{ColumnMap, ColumnMapEntry};
pub use either::Record;
pub use end_offset::{LongEnd, ShortEnd};
pub use field::{Field, FieldShape, LengthSize};
pub use format::{FieldFormat, RecordFormat, RecordShape, Width};
pub use header::{InfoBits, NewHeader, OldHeader, RecordHeader, Status, Style};
pub use instant_mark::{InstantMark, InstantMarkBinReadArgs, LongCount, RowVersion, ShortCount, SplitCount};
pub use length::{LongLength, ShortLength};
pub use new::{NewRecord, NewRecordBinReadArgs};
pub use node_pointer::NodePointer;
pub use null_bitmap::NullFlags;
pub use old::{OldRecord, OldRecordBinReadArgs};
pub use view::{FieldView, RecordView};

pub(crate) use compose::Content;
pub(crate) use locate::{locate, locate_with};
pub(crate) use span::{Located, Span, State};
pub(crate) use steps::Steps;

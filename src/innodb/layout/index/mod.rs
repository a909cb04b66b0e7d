//! Index pages: the nodes of a B-tree or R-tree.

mod boundaries;
mod chain;
mod directory;
mod editor;
mod header;
mod page;
mod relay;
mod view;

pub use boundaries::{Boundaries, NewBoundaries, OldBoundaries};
pub use directory::DirectorySlot;
pub use editor::IndexEditor;
pub use header::{HeapInfo, IndexHeader, InsertInfo};
pub use page::{IndexPage, PlacedRecord};

pub(crate) use relay::Relay;
pub(crate) use view::{IndexView, Locations};

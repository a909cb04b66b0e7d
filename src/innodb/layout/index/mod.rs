//! Index pages: the nodes of a B-tree or R-tree.

mod header;
mod page;
mod view;

pub use header::{Boundaries, DirectorySlot, HeapInfo, IndexHeader, InsertInfo, NewBoundaries, OldBoundaries};
pub use page::{IndexPage, PlacedRecord};

pub(crate) use page::Relay;
pub(crate) use view::{IndexView, Locations};

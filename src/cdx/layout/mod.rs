//! The on-disk structures of a compact index.
//!
//! Numbers are little-endian, except in a [`Branch`] and inside keys.

mod bitmap;
mod header;
mod interior;
mod leaf;
mod node;
mod packing;
mod page;
mod pointer;

pub use bitmap::{Bitmap, BitmapBits};
pub use header::{Expressions, Header, Options, Order, PoolExtents, Signature};
pub(crate) use interior::InteriorEntries;
pub use interior::{Branch, InteriorEntry};
pub use leaf::{KeyText, Leaf, LeafEntries, LeafEntry, LeafHeader};
pub use node::{Attributes, Body, FreeNode, Node, NodeHeader};
pub use packing::{EntryInfo, Packing};
pub use page::{Content, Page, Role};
pub(crate) use pointer::Geometry;
pub use pointer::{Pointer, RecordNumber};

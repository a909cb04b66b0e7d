//! The on-disk structures of a compact index.
//!
//! | Page | Declaration |
//! |---|---|
//! | the header of the file or of a tag | [`IndexHeader`] |
//! | a node of a tree | [`TreeNode`], which is an [`InteriorNode`] or a leaf, an [`ExteriorNode`] |
//! | a binary tag's node | [`BitmapNode`] |
//! | a node on the free list | [`FreeNode`] |
//! | those of a non-compact `.idx` | [`NonCompactHeader`], [`NonCompactNode`] |
//!
//! The table that an index belongs to is a [`DbfHeader`], followed by a [`DbfRecord`] for each row.
//!
//! Numbers are little-endian, except after a whole key and inside keys. Names such as `rootPtr` are Harbour's.

mod bitmap;
mod dbf;
mod exterior;
mod geometry;
mod header;
mod index_header;
mod interior;
mod keys;
mod model;
mod node;
mod noncompact;
mod packing;
mod page;
mod pointer;
mod tree_node;
mod view;

pub use bitmap::{BitmapBits, BitmapNode, BitmapNodeBinReadArgs};
pub(crate) use dbf::FieldView;
pub use dbf::{DbfField, DbfFieldFlags, DbfFieldType, DbfHeader, DbfRecord, DbfRecordBinReadArgs, DeletionMark};
pub use exterior::{ExteriorNode, ExteriorNodeBinReadArgs, KeyText, LeafHeader};
pub(crate) use geometry::Geometry;
pub use header::{Expressions, Header, Options, Order, PoolExtents, Signature};
pub use index_header::IndexHeader;
pub use interior::{Branch, InteriorEntry, InteriorNode, InteriorNodeBinReadArgs};
pub use keys::WholeKey;
pub(crate) use keys::shared;
pub use model::{Bitmap, Body, Leaf, LeafEntry, Node};
pub use node::{Attributes, FreeNode, NodeHeader};
pub use noncompact::{
    NonCompactEntry, NonCompactEntryBinReadArgs, NonCompactHeader, NonCompactNode, NonCompactNodeBinReadArgs,
};
pub use packing::{EntryInfo, Packing};
pub use page::{Content, Page, Role};
pub use pointer::{Pointer, RecordNumber};
pub use tree_node::{TreeNode, TreeNodeBinReadArgs};
pub(crate) use view::InteriorEntries;
pub use view::LeafEntries;

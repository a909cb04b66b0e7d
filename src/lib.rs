//! The executable specification of three database file formats: InnoDB (MySQL, MariaDB), the FoxPro compact index
//! and DavisBase.
//!
//! Each on-disk structure is one [`binrw`] declaration, from which its reader, writer, field table and snapshots all
//! come. Files that real engines wrote come back byte for byte. This is an entry of a DavisBase index, as the source
//! declares it, and its round trip:
//!
//! ```rust,ignore
//! #[binrw]
//! #[brw(big)]
//! pub struct IndexRecord {
//!     /// How many rowids there are, and the key's type.
//!     #[br(temp)]
//!     #[bw(try_calc = IndexRecordHeader::of(key, rowids))]
//!     header: IndexRecordHeader,
//!     /// One of the column's distinct values.
//!     #[br(args_raw = header.key_type)]
//!     pub key: Datum,
//!     /// The rows that have this value.
//!     #[br(count = header.rowid_count)]
//!     pub rowids: Vec<RowId>,
//! }
//! ```
//!
//! ```rust
//! use pagespec::{Describe, binrw::{BinRead, io::Cursor}, davisbase::layout::IndexRecord};
//!
//! let bytes = b"\x01\x11Rover\0\0\0\x04";
//! let written = IndexRecord::read(&mut Cursor::new(bytes)).unwrap().explain().unwrap(); // binrw reads it and writes it
//! assert_eq!(written.bytes, bytes);
//! insta::assert_snapshot!(written, @r#"
//! 0000  01                       header.rowid_count = 1
//! 0001  11                       header.key_type = 17 (TEXT of length 5)
//! 0002  52 6f 76 65 72           key = "Rover"
//! 0007  00 00 00 04              rowids[0] = 4
//! "#);
//! ```
//!
//! # Where to find what
//!
//! Every format's module has its specification in `spec`, and the same parts:
//!
//! | To | Use |
//! |---|---|
//! | decode or encode one structure | the types in `layout`, through [`binrw::BinRead`] and [`binrw::BinWrite`] |
//! | read, change and write a page without loss | [`PagedFile::page`] and [`PageModel`] |
//! | see what each byte is, or snapshot it | [`PagedFile::explain`] and [`Describe`] |
//! | read the content as [`Value`]s | `open`; then `rows`, `get`, `seek` and `range`; `parts` and `rows_in` for threads |
//! | get a column, fill a struct, or write SQL | [`AnyRow`] and [`Inserts`] |
//! | find every broken invariant | [`PagedFile::check`] and the format's `RULES` |
//! | write a file that the engine accepts | `Builder` |
//! | make fuzz inputs | the `generate` module, and `mutate` |
//! | declare a structure of your own | [`derive_describe`] |
//!
//! Three names mean something else in each format, after its own words. [`AnyRow`] reads the rows of all three alike.
//!
//! | | `innodb` | `cdx` | `davisbase` |
//! |---|---|---|---|
//! | `Index` | one B-tree of a table | a whole file, whose trees are `Tag`s | the entries of an `.ndx` file |
//! | scan | `Scan` finds loose pages in a disk image | none | `scan` is `range` by reading every page |
//! | `Row::value` | a column's value, or why it cannot be decoded | the key, or `None` if its type is unknown | a column's value, or `None` beyond the last |
//!
//! Input is untrusted: what is wrong with it gives an [`Error`] that names the place, never a panic.
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `innodb`, `cdx`, `davisbase` | each format; on by default |
//! | `innodb-layout`, `cdx-layout`, `davisbase-layout` | only that format's `layout`: the declarations, whole pages, checksums and [`Describe`] |
//! | `files` | what the formats' readers share, such as [`Value`], [`Source`] and [`PagedFile`]. Only a `-layout` feature alone lacks it. |
//! | `compression` | InnoDB's compressed tables |
//! | `charsets` | text in code pages and legacy character sets |
//! | `collations` | text keys in the collations of MySQL, MariaDB and FoxPro; implies `charsets` |
//! | `schema` | table schemas from SQL and from MySQL 8's dictionary; implies `charsets` |
//! | `serde` | `Serialize` and `Deserialize` for pages and values, and rows into your own types |
//! | `arbitrary` | `Arbitrary` for every structure, the generators and their shrinker, `compare` and `mutate`; implies `collations` |
//! | `cli` | the `pagespec` command, and all of the above |
//!
//! [`upgrading`] lists the results that differ from an earlier release's.

#![cfg_attr(docsrs, feature(doc_cfg))]
// The shared code serves all three formats, so a build with fewer leaves some of it idle.
#![cfg_attr(
    not(all(feature = "innodb", feature = "cdx", feature = "davisbase")),
    allow(dead_code, unused_imports, unused_macros)
)]

#[macro_use]
mod declare;

mod address;
mod bytes;
mod describe;
mod error;
mod page;

// A `-layout` feature alone goes without these. A build with no format at all has them, and is promised to keep them.
#[cfg(any(feature = "files", not(feature = "_layout")))]
mod encoding;
#[cfg(any(feature = "files", not(feature = "_layout")))]
mod file;
#[cfg(any(feature = "files", not(feature = "_layout")))]
mod finding;
#[cfg(any(feature = "files", not(feature = "_layout")))]
mod row;
#[cfg(any(feature = "files", not(feature = "_layout")))]
mod source;
#[cfg(any(feature = "files", not(feature = "_layout")))]
mod value;

#[cfg(feature = "arbitrary")]
mod fuzz;
#[cfg(feature = "innodb")]
mod ledger;
#[cfg(feature = "innodb")]
mod sorter;
#[cfg(feature = "schema")]
mod sql;

#[cfg(feature = "cdx")]
pub mod cdx;
#[cfg(feature = "davisbase")]
pub mod davisbase;
#[cfg(feature = "innodb")]
pub mod innodb;

/// The declarations of the FoxPro compact index. The feature `cdx` adds the rest.
#[cfg(all(feature = "cdx-layout", not(feature = "cdx")))]
pub mod cdx {
    pub mod layout;
}

/// The declarations of DavisBase. The feature `davisbase` adds the rest.
#[cfg(all(feature = "davisbase-layout", not(feature = "davisbase")))]
pub mod davisbase {
    pub mod layout;
}

/// The declarations of InnoDB. The feature `innodb` adds the rest.
#[cfg(all(feature = "innodb-layout", not(feature = "innodb")))]
pub mod innodb {
    pub mod layout;
}

#[cfg(feature = "arbitrary")]
pub use arbitrary;
pub use binrw;
pub use macro_rules_attribute::apply;

#[doc = include_str!("../docs/upgrading.md")]
pub mod upgrading {}

/// What the expansion of [`derive_describe`] needs. It is no part of the API.
#[doc(hidden)]
pub mod derived {
    pub use crate::describe::{ByteOrder, Frame, Labeler, StoredType, sum};
}

pub use address::{PageNumber, PageOffset};
pub use bytes::{Bytes, Padded};
pub use describe::{BitLabel, Describe, Explanation, FieldInfo, Label, Structure};
#[cfg(feature = "charsets")]
pub use encoding::decode_text;
pub use error::{Error, ErrorKind, Missing, Result};
#[cfg(feature = "arbitrary")]
pub use fuzz::{Case, Change, Damage, Likeness, Mismatch, Mutant, Mutation, compare, entropy, mutate};
pub use page::{Gap, PageModel};
#[cfg(any(feature = "files", not(feature = "_layout")))]
pub use {
    file::{Difference, PagedFile, Pages, RoundTrip},
    finding::{Finding, Report, Rule, Severity},
    row::{AnyRow, Batch, ColumnKey, Inserts},
    source::{Source, file_beside, on_open},
    value::{Csv, Date, DateTime, Decimal, Json, Spelling, Sql, Time, Value},
};

/// The examples in the README and the guides are tests.
#[cfg(all(doctest, feature = "cli"))]
mod guides {
    #[doc = include_str!("../README.md")]
    mod readme {}
    #[doc = include_str!("../docs/fuzzing.md")]
    mod fuzzing {}
    #[doc = include_str!("../docs/snapshots.md")]
    mod snapshots {}
}

//! The on-disk structures of InnoDB: bytes to structs and back.
//!
//! [`Page`] is a whole page, [`OldRecord`] and [`NewRecord`] are whole records, and the rest are their parts.
//!
//! # Editing
//!
//! Structures are written as they stand, so an edit by hand can make them disagree. To keep an index page valid, change
//! a record with [`Record::set_field`], and then either [`repack`](IndexPage::repack) the page or put the record there
//! with the server's own moves, which [`Page::edit_records`] gives. [`Page::to_sealed_bytes`] renews the checksums.
//!
//! ```
//! use pagespec::innodb::layout::Body;
//! use pagespec::innodb::{Table, Tablespace};
//! use pagespec::{PageNumber, PagedFile};
//!
//! let (path, root) = ("formats/innodb/samples/dogs.ibd", PageNumber(3));
//! let table = Table::open(path)?;
//! let mut page = table.tablespace().page(root)?;
//! let Body::Index(index) = &mut page.body else { panic!("a root is an index page") };
//! // The name follows the id, `DB_TRX_ID` and `DB_ROLL_PTR`.
//! index.records[0].record.set_field(table.clustered().record_format(), 3, Some(b"Rin Tin Tin"))?;
//! index.repack()?;
//!
//! let mut file = std::fs::read(path)?;
//! file[root.offset(page.size) as usize..][..page.size].copy_from_slice(&page.to_sealed_bytes()?);
//! let edited = Table::new(Tablespace::new(file)?, table.schema().clone())?;
//! assert_eq!(edited.rows().next().unwrap()?.get("name")?.as_str(), Some("Rin Tin Tin"));
//! assert!(edited.tablespace().check()?.findings().is_empty());
//! # Ok::<(), pagespec::Error>(())
//! ```
//!
//! An edit sees one page. If it changes a key, or a column that another index holds, those pages are yours to change too.
//!
//! # Bitfields
//!
//! A bitfield lists its fields from the least significant bit. `from_disk`, `to_disk` and `From` convert its bytes.
//!
//! ```
//! use pagespec::innodb::layout::NewHeader;
//!
//! let header = NewHeader::from_disk([0x00, 0x00, 0x10, 0x00, 0x41]);
//! assert_eq!((header.heap_number(), header.next()), (2, 65));
//! assert_eq!(NewHeader::from([0x00, 0x00, 0x10, 0x00, 0x41]), header);
//! assert_eq!(header.with_heap_number(3).to_disk(), [0x00, 0x00, 0x18, 0x00, 0x41]);
//! assert!(header.with_heap_number_checked(9000).is_err());
//! ```

// Each imports only those before it: frm, frame, space, field, record, index, compression, system, page.
mod compression;
mod field;
mod frame;
mod index;
mod page;
mod record;
mod space;
mod system;

pub mod frm;

pub use compression::*;
pub use field::*;
pub use frame::*;
pub use index::*;
pub use page::*;
pub use record::*;
pub use space::*;
pub use system::*;

//! The on-disk structures of InnoDB: bytes to structs and back.
//!
//! [`Page`] is a whole page, [`OldRecord`] and [`NewRecord`] are whole records, and the rest are their parts. They are written as they stand,
//! so an edit can make them disagree with each other; [`Record::set_field`] and [`IndexPage::new`] keep them in step.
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

// Each imports only those before it: frame, space, field, record, index, compression, system, page.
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

//! Valid and damaged files, from any bytes.
//!
//! ```
//! use pagespec::arbitrary::{Arbitrary, Unstructured};
//! use pagespec::cdx::{Index, generate::Valid};
//!
//! let valid = Valid::arbitrary(&mut Unstructured::new(&pagespec::entropy(7, 4096)))?;
//! let index = Index::new(&valid.bytes)?;
//! for tag in &valid.tags {
//!     assert_eq!(index.tag(&tag.definition.name)?.entry_count()?, tag.entries.len() as u64);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod config;
mod damage;
mod description;
mod draw;
mod habits;
mod structures;
mod table;
mod tags;
mod valid;
mod values;

pub use config::Config;
pub use damage::Damaged;
pub use description::Description;
pub use valid::{ExpectedEntry, ExpectedTag, Valid};

/// Only what can be written is drawn, so this is a fault in the generator.
fn unwritable(error: crate::Error) -> arbitrary::Error {
    debug_assert!(false, "{error}");
    arbitrary::Error::IncorrectFormat
}

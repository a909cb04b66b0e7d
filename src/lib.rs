//! The executable specification of three database file formats.

// The shared code serves all three formats, so a build with fewer leaves some of it idle.
#![cfg_attr(
    not(all(feature = "innodb", feature = "cdx", feature = "davisbase")),
    allow(dead_code, unused_imports, unused_macros)
)]

#[macro_use]
mod declare;

mod bytes;
mod describe;
mod encoding;
mod error;
mod file;
mod finding;
#[cfg(feature = "arbitrary")]
mod fuzz;
mod page;
mod source;
#[cfg(feature = "schema")]
mod sql;
mod value;

#[cfg(feature = "cdx")]
pub mod cdx;
#[cfg(feature = "davisbase")]
pub mod davisbase;
#[cfg(feature = "innodb")]
pub mod innodb;

#[cfg(feature = "arbitrary")]
pub use arbitrary;
pub use binrw;

pub use bytes::{Bytes, Padded};
pub use describe::{BitLabel, Describe, Explanation, FieldInfo, Label, Structure};
#[cfg(feature = "charsets")]
pub use encoding::decode_text;
pub use error::{Error, ErrorKind, Result};
pub use file::{Difference, PagedFile, Pages, RoundTrip};
pub use finding::{Finding, Report, Rule, Severity};
#[cfg(feature = "arbitrary")]
pub use fuzz::{Change, Damage, Mutant, entropy, mutate};
pub use page::{Gap, PageModel, PageNumber, PageOffset};
pub use source::{Source, file_beside};
pub use value::{Date, DateTime, Decimal, Time, Value};

//! Fuzz inputs: valid tablespaces, pages and records, and tablespaces with one labelled fault.
//!
//! ```
//! use pagespec::arbitrary::{Arbitrary, Unstructured};
//! use pagespec::innodb::{Table, Tablespace, generate::Valid};
//!
//! let file = Valid::arbitrary(&mut Unstructured::new(&pagespec::entropy(7, 4096)))?;
//! let table = Table::new(Tablespace::new(file.bytes)?, file.schema)?;
//! let rows = table.rows().map(|row| row?.to_vec()).collect::<Result<Vec<_>, _>>()?;
//! assert_eq!(rows, file.rows);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod alphabets;
mod config;
mod damage;
mod description;
mod draw;
mod json;
mod play;
mod records;
mod shrink;
#[macro_use]
mod structures;
mod structures_of_frm;
mod structures_of_spaces;
mod verify;

pub use config::{Config, TypeFamily};
pub use damage::Damaged;
pub use description::Description;
pub use records::{ValidPage, ValidRecord};

use std::fmt;

use arbitrary::{Arbitrary, Unstructured};

use super::layout::ExportFile;
use crate::Value;
use crate::innodb::schema::Schema;

/// A valid tablespace with its expected content.
#[derive(Clone, PartialEq)]
#[non_exhaustive]
pub struct Valid {
    /// The `.ibd` file.
    pub bytes: Vec<u8>,
    /// Its table, called `t`.
    pub schema: Schema,
    /// The live rows in key order, as they were drawn.
    pub rows: Vec<Vec<Value<'static>>>,
    /// The `.cfg` file, if the table is MariaDB's and has secondary indexes.
    pub export_file: Option<ExportFile>,
}

/// The generators make only what fits, so the builder's refusal is a fault here.
fn refused(error: crate::Error) -> arbitrary::Error {
    debug_assert!(false, "{error}");
    arbitrary::Error::IncorrectFormat
}

impl Valid {
    /// Draws a table from any bytes, however few. To shrink it later, draw its [`Description`] instead.
    pub fn generate(config: &Config, u: &mut Unstructured<'_>) -> arbitrary::Result<Self> {
        Description::generate(config, u)?.play().map_err(refused)
    }
}

/// It is short enough for a fuzzer's report.
impl fmt::Debug for Valid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        summary(f, "Valid", &self.bytes, &self.schema).field("rows", &self.rows.len()).finish_non_exhaustive()
    }
}

/// A file's length, and the start of its statement.
fn summary<'a, 'f>(
    f: &'a mut fmt::Formatter<'f>,
    name: &str,
    bytes: &[u8],
    schema: &Schema,
) -> fmt::DebugStruct<'a, 'f> {
    const MOST_CHARACTERS: usize = 1000;
    let mut statement = schema.to_string().lines().map(str::trim_start).collect::<Vec<_>>().join(" ");
    if let Some((end, _)) = statement.char_indices().nth(MOST_CHARACTERS) {
        statement.replace_range(end.., "…");
    }
    let mut summary = f.debug_struct(name);
    summary.field("bytes", &bytes.len()).field("schema", &statement);
    summary
}

macro_rules! arbitrary_by_default_config {
    ($($type:ty),*) => {$(
        impl Arbitrary<'_> for $type {
            fn arbitrary(u: &mut Unstructured<'_>) -> arbitrary::Result<Self> {
                Self::generate(&Config::default(), u)
            }
        }
    )*};
}

arbitrary_by_default_config!(Description, Valid, Damaged, ValidPage, ValidRecord);

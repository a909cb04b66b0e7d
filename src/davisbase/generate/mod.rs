//! Files from arbitrary bytes: valid ones with their content, or ones with a single labelled fault.
//!
//! Every structure of [`layout`](super::layout), and a whole [`Page`](super::layout::Page), is also `Arbitrary`.
//!
//! ```
//! use pagespec::arbitrary::{Arbitrary, Unstructured};
//! use pagespec::davisbase::Tree;
//! use pagespec::davisbase::generate::Valid;
//!
//! let valid = Valid::arbitrary(&mut Unstructured::new(&pagespec::entropy(7, 4096)))?;
//! assert_eq!(Tree::new(&valid.bytes)?.table()?.rows().count(), valid.rows.len());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod damaged;
mod description;
mod image;
mod structures;
mod valid;
mod values;

pub use damaged::Damaged;
pub use description::Description;
pub use valid::{Valid, ValidIndex};

use arbitrary::{Arbitrary, Unstructured};

use super::read::{ColumnType, PAGE_SIZES};
use crate::fuzz::{serde_by_name, some_of};

serde_by_name!(ColumnType);

/// What to generate. The default is the plain forms that every engine accepts.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct Config {
    /// The page sizes to draw from. If the format allows none of them, pages have 512 bytes, as they do by default.
    pub page_sizes: Vec<usize>,
    /// The most rows.
    pub max_rows: usize,
    /// The most columns.
    pub max_columns: u8,
    /// The types to draw from. If there are none, every column is TEXT.
    pub column_types: Vec<ColumnType>,
    /// Whether values may be NULL. One for which its page has no room is NULL in any case.
    pub nulls: bool,
    /// About how many bytes a file has at most.
    pub max_size: usize,
    /// Whether separators may follow either [rule](super::Separator).
    pub any_separator: bool,
    /// Whether floats may be NaN or infinite.
    pub non_finite: bool,
    /// Whether a table may have had rows deleted, which leaves dead cells, stale offsets and empty leaves.
    pub deletions: bool,
    /// Whether pages may lie in any order in the file, and cells in any order in their page.
    pub shuffled: bool,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            page_sizes: vec![PAGE_SIZES[0]],
            max_rows: 400,
            max_columns: u8::MAX,
            column_types: ColumnType::ALL.map(|(kind, ..)| kind).into(),
            nulls: true,
            max_size: 1 << 19,
            any_separator: false,
            non_finite: false,
            deletions: false,
            shuffled: false,
        }
    }
}

impl Config {
    /// Every option on, and every page size.
    pub fn all() -> Self {
        let page_sizes = PAGE_SIZES.into();
        Self { page_sizes, any_separator: true, non_finite: true, deletions: true, shuffled: true, ..Self::default() }
    }
}

/// Each option on or off by itself, for swarm testing.
impl Arbitrary<'_> for Config {
    fn arbitrary(u: &mut Unstructured<'_>) -> arbitrary::Result<Self> {
        let usual = Self::default();
        Ok(Self {
            page_sizes: some_of(u, &PAGE_SIZES)?,
            max_rows: u.int_in_range(0..=usual.max_rows)?,
            max_columns: u.int_in_range(1..=usual.max_columns)?,
            column_types: some_of(u, &usual.column_types)?,
            nulls: u.arbitrary()?,
            max_size: usual.max_size,
            any_separator: u.arbitrary()?,
            non_finite: u.arbitrary()?,
            deletions: u.arbitrary()?,
            shuffled: u.arbitrary()?,
        })
    }
}

/// The generators hand the builders and declarations only what those take. The tests hold them to that.
fn refused(_: crate::Error) -> arbitrary::Error {
    arbitrary::Error::IncorrectFormat
}

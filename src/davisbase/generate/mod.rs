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
mod image;
mod structures;
mod valid;
mod values;

pub use damaged::Damaged;
pub use valid::{Valid, ValidIndex};

use super::read::PAGE_SIZES;

/// What to generate. The default is the plain forms that every engine accepts.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Config {
    /// The page sizes to draw from. If the format allows none of them, pages have 512 bytes, as they do by default.
    pub page_sizes: Vec<usize>,
    /// The most rows.
    pub max_rows: usize,
    /// The most columns.
    pub max_columns: u8,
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

/// The generators hand the builders and declarations only what those take. The tests hold them to that.
fn refused(_: crate::Error) -> arbitrary::Error {
    arbitrary::Error::IncorrectFormat
}

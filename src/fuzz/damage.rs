//! The label of a damaged file.

use crate::{PageNumber, Rule};

/// The one fault in a damaged file: the finding that `check` must report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Damage {
    /// The rule that is broken.
    pub rule: Rule,
    /// The page on which it is broken.
    pub page: PageNumber,
}

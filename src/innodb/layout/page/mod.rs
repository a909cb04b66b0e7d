//! A whole page: the frame around whichever body its type names.

mod body;
mod rewrite;
mod whole;

pub use body::Body;
pub use whole::Page;

pub(crate) use body::SDI_FORMAT;

//! Whole files: tags, their trees, and typed keys.

mod cache;
mod cursor;
mod definition;
mod detect;
mod directory;
mod file;
mod index;
mod inference;
mod key;
mod keys;
mod order;
mod pad;
mod read_ahead;
mod roles;
mod rows;
mod salvage;
mod tag;
mod tree;
mod walks;

pub(super) use cursor::PageSet;
pub use definition::TagDefinition;
pub use detect::recognizes;
pub(super) use file::IndexFile;
pub use index::Index;
pub(super) use key::{Codec, NOT_NULL};
pub use key::{KeyType, Pad};
pub(super) use keys::Keys;
pub(super) use order::{OrderSurvey, a_locale_excuses, deciding_letters};
pub(super) use read_ahead::ReadAhead;
pub use rows::{Row, Rows};
pub use tag::Tag;
pub(super) use tree::Tree;
pub use walks::Part;

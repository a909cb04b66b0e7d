//! An open tablespace: its identity, pages, roots, leaves and off-page values.

mod file;
mod found_pages;
mod identity;
mod leaves;
mod off_page;
mod roots;
mod zip_off_page;

pub use self::file::{Tablespace, recognizes};
pub(crate) use self::file::{not_supported, verify_and_inflate};
pub use self::found_pages::FoundPages;
pub(crate) use self::found_pages::Pages;
pub use self::identity::SpaceKind;
pub use self::leaves::Part;
pub(crate) use self::leaves::{Stop, in_link_order};
pub(crate) use self::roots::Tree;

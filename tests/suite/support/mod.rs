//! What the tests of all formats share.

pub mod cases;
pub mod command;
pub mod files;
pub mod property;

//! The arguments of the commands that each format carries out in its own way.

pub mod build;
pub mod compare;
pub mod engine;
pub mod generate;
mod printer;
pub mod rows;

//! Every test but the snapshots, in one binary so that it links once.

mod allocation;
mod cdx;
mod commands;
mod davisbase;
mod innodb;
mod library;
mod promises;
mod support;

//! Every test, in one binary so that it links once.

mod cdx;
mod davisbase;
mod innodb;
mod support;

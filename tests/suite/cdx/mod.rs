//! The compact index.

//! DavisBase.

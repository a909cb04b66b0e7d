//! The FoxPro compact index.

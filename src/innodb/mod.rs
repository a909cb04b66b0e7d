//! InnoDB.

//! Why a record cannot be read or written.

use crate::{Error, ErrorKind, PageOffset};

/// The record does not fit its format.
#[cold]
pub(super) fn mismatch(message: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Mismatch, message)
}

/// The declarations' own errors pass through binrw. Besides those, a record can only leave its page.
#[cold]
pub(super) fn unreadable(error: &binrw::Error, origin: PageOffset) -> Error {
    let converted = match error.root_cause() {
        cause if let Some(ours) = cause.custom_err::<Error>() => ours.clone(),
        binrw::Error::Io(_) => {
            Error::new(ErrorKind::Mismatch, "expected a record within its page, found one that leaves it")
        }
        _ => Error::from_binrw(ErrorKind::Damaged, error),
    };
    converted.in_structure("Record").at_byte(origin.into())
}

#[cold]
pub(super) fn too_wide(field: &str, value: impl std::fmt::Display) -> Error {
    Error::value(format_args!("{field} has too few bits for {value}"))
}

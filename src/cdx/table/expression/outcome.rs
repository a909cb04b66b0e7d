//! What an evaluation gives.

use std::fmt::Display;

use crate::Error;

/// Why an evaluation gave no value. NULL is among these, since nearly every operation passes it on.
pub(super) enum Stop {
    Null,
    Unknown(Error),
}

pub(super) type Outcome<T> = Result<T, Stop>;

#[cold]
pub(super) fn unknown(reason: impl Display) -> Stop {
    Stop::Unknown(Error::unsupported(reason))
}

pub(super) fn or_null<T>(outcome: Outcome<T>) -> Outcome<Option<T>> {
    match outcome {
        Err(Stop::Null) => Ok(None),
        other => other.map(Some),
    }
}

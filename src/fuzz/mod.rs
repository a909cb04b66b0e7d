//! What the formats' generators share, the shrinker, the comparison of rows, and the mutation of real files.

mod case;
mod compare;
mod damage;
mod draw;
mod likeness;
mod mutation;
mod smaller;
mod typed;

pub use case::Case;
pub use compare::{Mismatch, compare};
pub use damage::Damage;
pub use draw::entropy;
pub(crate) use draw::{Random, bytes_exactly, bytes_up_to, edgy, one_in, some_of};
pub use likeness::Likeness;
pub use mutation::{Change, Mutant, Mutation, mutate};
pub(crate) use smaller::{cuts, edited, shorter, without};
pub(crate) use typed::{Typed, serde_by_name};

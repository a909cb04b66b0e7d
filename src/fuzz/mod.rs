//! What the formats' generators share, the shrinker, and the mutation of real files.

mod case;
mod damage;
mod draw;
mod mutation;
#[allow(dead_code)]
mod smaller;
#[allow(dead_code)]
mod typed;

pub use case::Case;
pub use damage::Damage;
pub use draw::entropy;
pub(crate) use draw::{Random, bytes_exactly, bytes_up_to, edgy, one_in};
pub use mutation::{Change, Mutant, Mutation, mutate};
#[allow(unused_imports)]
pub(crate) use smaller::{cuts, edited, shorter, without};
#[allow(unused_imports)]
pub(crate) use typed::Typed;

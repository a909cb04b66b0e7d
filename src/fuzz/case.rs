//! The description of a generated case, and the search for a smaller one.

use std::convert::Infallible;
use std::fmt::Debug;

use crate::Result;

/// The description of a generated file: all that was drawn, and no bytes. Each format's `generate::Description` is one.
///
/// Cutting a generator's input gives another file, not a smaller one. So a generator draws a description first and
/// builds the file from it, and it is the description that shrinks.
///
/// # Adding a format
///
/// 1. Its `Description` has `generate(&Config, &mut Unstructured)`, and its `Valid::generate` is that and
///    [`build`](Self::build). What need not shrink, such as the order of pages, can be a seed in the description.
/// 2. With the `serde` feature it is `Serialize` and `Deserialize`, and builds the same bytes after a trip through JSON.
///    A description that was read is untrusted input, like a file.
/// 3. In the command, the format implements `Generator`, which says what files a `Valid` is written as. `generate` adds
///    the description as `N.EXT.case.json`, which `shrink N.EXT` reads. Each candidate is the same set of files.
pub trait Case: Clone + Debug {
    /// The file, with its expected rows.
    type Valid;

    /// Makes the file. The same description gives the same bytes.
    ///
    /// A description that was drawn always builds. Any other gives a valid file with the right rows, or an error.
    fn build(&self) -> Result<Self::Valid>;

    /// Descriptions that are each one step smaller, made as they are asked for, with the largest cuts first.
    ///
    /// Each must be smaller by some measure that cannot fall for ever. It need not build: the search passes over those
    /// that do not, such as one in which two shortened keys have become equal.
    fn smaller(&self) -> impl Iterator<Item = Self>;

    /// Shrinks a case that fails, until `still_fails` holds for none of its [smaller](Self::smaller) ones.
    fn shrink(self, mut still_fails: impl FnMut(&Self::Valid) -> bool) -> Self {
        let Ok(smallest) = self.try_shrink(|_, valid| Ok::<_, Infallible>(still_fails(valid)));
        smallest
    }

    /// As [`shrink`](Self::shrink), but an error ends the search. The last case that still failed is the best so far.
    fn try_shrink<E>(mut self, mut still_fails: impl FnMut(&Self, &Self::Valid) -> Result<bool, E>) -> Result<Self, E> {
        // After a success the search goes on from the same place, since what came before will mostly be refused again.
        let mut start = 0;
        loop {
            let mut found = None;
            for (place, candidate) in self.smaller().enumerate().skip(start) {
                if let Ok(valid) = candidate.build()
                    && still_fails(&candidate, &valid)?
                {
                    found = Some((place, candidate));
                    break;
                }
            }
            match found {
                Some(better) => (start, self) = better,
                None if start > 0 => start = 0,
                None => return Ok(self),
            }
        }
    }
}

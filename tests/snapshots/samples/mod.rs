//! The structures as engines wrote them, and the forms that no sample has, as hex beside their fields.

mod cdx;
mod commands;
mod davisbase;
mod examples;
mod innodb;
mod innodb_spaces;

use pagespec::{Explanation, PageModel, PageNumber, PagedFile};

use crate::folder::Outcome;

/// The labels of a page whose paths start with `prefix`. If the page was not parsed that far, the error says why.
fn part_of(file: &impl PagedFile, page: u32, prefix: &str) -> Outcome<Explanation> {
    match file.page(PageNumber(page))?.note() {
        Some(note) => Err(format!("page {page}: {note}").into()),
        None => Ok(file.explain(PageNumber(page))?.try_only(prefix)?),
    }
}

/// Without the elements of long arrays after their first `count`, nor the bytes of long runs after their first lines.
pub fn abridged_to(count: usize, mut explanation: Explanation) -> Explanation {
    let is_late = |path: &str| path.split(['[', ']']).any(|part| part.parse().is_ok_and(|index: usize| index >= count));
    explanation.labels.retain(|label| label.structure.is_some() && !is_late(&label.path));
    explanation.labels.iter_mut().for_each(|label| label.range.end = label.range.end.min(label.range.start + 24));
    explanation
}

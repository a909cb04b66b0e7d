//! The dictionaries of MySQL 8 among the pages that a scan found.

use super::{FoundIndex, Scan};
use crate::innodb::catalog::sdi_documents;
use crate::innodb::schema::{Document, Schema};
use crate::innodb::space::Space;
use crate::{Result, Source};

impl<S: Source> Scan<S> {
    /// The tables whose definitions were found whole.
    pub fn schemas(&self) -> Vec<Schema> {
        (0..self.spaces.len())
            .filter_map(|position| self.space(position).ok())
            .flat_map(|space| schemas_in(&space))
            .collect()
    }
}

fn schemas_in<S: Source>(space: &Space<S>) -> impl Iterator<Item = Schema> + use<S> {
    sdi_documents(space).into_iter().flatten().flat_map(Document::into_schema)
}

/// The schema as the dictionary has it, if one was found that lists the index.
pub(super) fn reconciled<S: Source>(space: &Space<S>, index: &FoundIndex, schema: Schema) -> Result<Schema> {
    match schemas_in(space).find(|dictionary| index.is_listed_in(dictionary)) {
        Some(dictionary) => schema.held_against(dictionary),
        None => Ok(schema),
    }
}

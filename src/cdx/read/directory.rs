//! The tag directory.

use super::{Codec, IndexFile, Pad, PageSet, Rows, Tree};
use crate::bytes::trim_end;
use crate::cdx::layout::{Header, Pointer};
use crate::{Error, PageNumber, Result, Source};

/// An entry of the tag directory.
#[derive(Clone, Debug)]
pub(super) struct Listing {
    pub(super) name: String,
    pub(super) header: PageNumber,
}

pub(super) fn rows<S: Source>(file: &IndexFile<S>) -> Rows<'_, S> {
    Rows::all(Tree::directory(file), Codec::bytes(Header::TAG_NAME_LENGTH, Some(Pad::Space)))
}

pub(super) fn listings<S: Source>(file: &IndexFile<S>) -> Vec<Result<Listing>> {
    let first = PageNumber(0);
    if !file.is_compound() {
        return vec![Ok(Listing { name: String::new(), header: first })];
    }
    let mut listed = PageSet::default();
    let listings = rows(file).map(|row| {
        let row = row.map_err(|error| error.context("the tag directory"))?;
        let name = file.code_page().decode(trim_end(trim_end(row.key(), 0), b' '));
        let in_entry = |error: Error| error.context(format_args!("the header of tag {name:?}")).on_page(row.page());
        let header = file.locate(Pointer(row.record().0)).map_err(in_entry)?;
        if !listed.insert(header) {
            return Err(in_entry(Error::damaged(format_args!("page {header} is already another tag's"))));
        }
        Ok(Listing { name, header })
    });
    listings.collect()
}

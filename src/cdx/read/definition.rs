//! What a tag is, apart from its entries.

use super::{Codec, KeyType, Pad};
use crate::cdx::collation::Collation;
use crate::cdx::table::CodePage;
use crate::encoding::Encoding;

/// A tag's name, expressions and options. A [`Tag`](super::Tag) has one, and a [`Builder`](crate::cdx::Builder) takes it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TagDefinition {
    /// Up to ten bytes. The only tag of a single index has an empty name.
    pub name: String,
    /// The source text that computes a record's key.
    pub key_expression: String,
    /// The source text that selects the records to list.
    pub for_expression: Option<String>,
    /// The length of a key with its padding, and with the extra byte of a nullable one.
    pub key_length: u16,
    /// Only the first record of each key is listed.
    pub unique: bool,
    /// No two records may share a key.
    pub candidate: bool,
    /// A key may be NULL.
    pub nullable: bool,
    /// Engines read the tag from its last entry to its first.
    pub descending: bool,
    /// The tag is a bitmap of logical keys.
    pub bitmap: bool,
    /// Harbour: the tag was made from only some of the records.
    pub partial: bool,
    /// Harbour: the program, not the engine, adds and removes keys.
    pub custom: bool,
    /// The name of the collation, or `None` for byte order, which FoxPro calls `MACHINE`.
    pub collation: Option<String>,
    /// The byte that fills a key to its length, if it is known. The file does not store it.
    pub pad: Option<Pad>,
    /// The type of the keys, if it is known. The file does not store it.
    pub key_type: Option<KeyType>,
    /// The Windows number of the code page of text. The index does not store it; the default is 1252.
    pub code_page: u16,
    /// Harbour: text keys, and text that is sought, are converted to upper case.
    pub ignore_case: bool,
    /// Datetime keys are rounded as Harbour does, which can differ from FoxPro in the last place.
    pub harbour_times: bool,
    /// The text is in a national order that the header does not name, so a builder keeps the order in which it is
    /// given the entries. Opening a tag does not set this: see [`Tag::has_national_order`](super::Tag::has_national_order).
    pub national_order: bool,
}

impl TagDefinition {
    /// An ascending tag of every record, with keys of unknown type.
    pub fn new(name: impl Into<String>, key_expression: impl Into<String>, key_length: u16) -> Self {
        Self {
            name: name.into(),
            key_expression: key_expression.into(),
            for_expression: None,
            key_length,
            unique: false,
            candidate: false,
            nullable: false,
            descending: false,
            bitmap: false,
            partial: false,
            custom: false,
            collation: None,
            pad: None,
            key_type: None,
            ignore_case: false,
            harbour_times: false,
            national_order: false,
            code_page: CodePage::default().encoding().0,
        }
    }

    pub(in crate::cdx) fn codec(&self) -> Codec {
        Codec {
            key_length: self.key_length,
            pad: self.pad,
            key_type: self.key_type,
            nullable: self.nullable,
            collated: self.collation.is_some(),
            weights: self.collation.as_ref().map_or(&[], |name| Collation::find(name, self.code_page)),
            candidate: self.candidate,
            ignore_case: self.ignore_case,
            harbour: self.harbour_times,
            encoding: Encoding(self.code_page),
        }
    }
}

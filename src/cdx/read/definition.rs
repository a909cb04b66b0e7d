//! What a tag is, apart from its entries.

use super::table::Table;
use super::{Codec, KeyType, Pad};
use crate::encoding::Encoding;

/// What a tag is, apart from its entries. Readers give one, and builders take it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TagDefinition {
    /// Up to ten bytes. The only tag of a single index has an empty name.
    pub name: String,
    /// The source text that computes a record's key.
    pub key_expression: String,
    /// The source text that picks the records to list.
    pub for_expression: Option<String>,
    /// The length of a key with its pad, and with the extra byte of a nullable one.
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
    /// The Windows number of the code page of text. The file does not store it; 1252 stands in.
    pub code_page: u16,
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
            code_page: Table::encoding(None).0,
        }
    }

    pub(in crate::cdx) fn codec(&self) -> Codec {
        Codec {
            key_length: self.key_length,
            pad: self.pad,
            key_type: self.key_type,
            nullable: self.nullable,
            collated: self.collation.is_some(),
            encoding: Encoding(self.code_page),
        }
    }
}

//! Compares a schema with MySQL 8's dictionary, which alone knows what instant changes did to the records.

use std::mem::discriminant;

use super::{Column, Schema, Server};
use crate::{Error, ErrorKind, Result};

impl Schema {
    /// The `dictionary`'s account of the table under this schema's name, if both have the same columns and key.
    ///
    /// A statement cannot tell which columns were dropped or added instantly, so rows must be read by the dictionary.
    #[doc(alias("compare", "validate"))]
    pub fn held_against(&self, dictionary: Self) -> Result<Self> {
        match self.first_difference(&dictionary) {
            None => Ok(Self { name: self.name.clone(), ..dictionary }),
            Some((stated, listed)) => Err(Error::new(
                ErrorKind::Mismatch,
                format_args!(
                    "the schema contradicts the file's dictionary: it has {stated} where the dictionary has {listed}"
                ),
            )),
        }
    }

    pub(crate) fn first_difference(&self, dictionary: &Self) -> Option<(String, String)> {
        if self.as_read_by(&Server::ALL).iter().any(|reading| reading.first_difference(dictionary).is_none()) {
            return None;
        }
        let formatted = |column: Option<&Column>| match column {
            Some(Column { name, kind, nullable: true, .. }) => format!("`{name}` {kind}"),
            Some(Column { name, kind, .. }) => format!("`{name}` {kind} NOT NULL"),
            None => "no further column".to_owned(),
        };
        let (mut stated, mut listed) = (self.stored_columns(), dictionary.stored_columns());
        loop {
            match (stated.next(), listed.next()) {
                (Some(stated), Some(listed)) if stated.agrees_with(listed) => {}
                (None, None) => break,
                (stated, listed) => return Some((formatted(stated), formatted(listed))),
            }
        }
        let (stated, listed) = (self.formatted_key(), dictionary.formatted_key());
        (stated.to_lowercase() != listed.to_lowercase()).then_some((stated, listed))
    }

    fn formatted_key(&self) -> String {
        let Some(index) = self.clustered_index() else { return "no primary key".to_owned() };
        let names: Vec<&str> = index.parts.iter().map(|part| self.columns[part.column].name.as_str()).collect();
        format!("the key ({})", names.join(", "))
    }
}

impl Column {
    /// A statement that names no character set contradicts none.
    fn agrees_with(&self, listed: &Self) -> bool {
        let same_type = match self.remarks.charset_assumed {
            true => discriminant(&self.kind) == discriminant(&listed.kind),
            false => self.kind == listed.kind,
        };
        same_type && self.nullable == listed.nullable && self.name.to_lowercase() == listed.name.to_lowercase()
    }
}

//! The definitions of keys.

use super::clause::{has, numbers, starts_with, without_comments};
use crate::innodb::schema::{IndexDefinition, IndexKind, KeyPart, Schema};
use crate::sql::Token;
use crate::{Error, Result};

/// MariaDB's limit is 32.
const MAX_KEY_PARTS: usize = 64;
const KEY_WORDS: [&str; 9] =
    ["primary", "unique", "key", "index", "fulltext", "spatial", "constraint", "foreign", "check"];

pub(super) fn is_key(definition: &[Token]) -> bool {
    KEY_WORDS.iter().any(|word| starts_with(definition, &[word]))
        || [["period", "for"], ["vector", "key"], ["vector", "index"]]
            .iter()
            .any(|words| starts_with(definition, words))
}

/// A key's words before its parentheses, and the items in those.
fn head_and_parts(definition: &[Token]) -> Option<(&[Token], &[Vec<Token>])> {
    definition.iter().enumerate().find_map(|(at, token)| match token {
        Token::Group(parts) => Some((&definition[..at], &parts[..])),
        _ => None,
    })
}

impl Schema {
    /// Adds the keys among `definitions`, and the index that a foreign key implies unless another starts like it.
    pub(super) fn add_keys(&mut self, definitions: &[&[Token]]) -> Result<()> {
        let period = self.application_period(definitions);
        period.iter().for_each(|part| self.columns[part.column].nullable = false);
        let mut implied = Vec::new();
        for definition in definitions {
            let position = self.indexes.len();
            self.add_key(without_comments(definition), &period)?;
            implied.extend((self.indexes.len() > position && has(definition, &["foreign", "key"])).then_some(position));
        }
        for position in implied.into_iter().rev() {
            let implicit = self.indexes.remove(position);
            let serves = |other: &IndexDefinition| {
                let columns = other.parts.iter().take_while(|part| part.prefix.is_none()).map(|part| part.column);
                other.kind != IndexKind::FullText
                    && columns.take(implicit.parts.len()).eq(implicit.parts.iter().map(|part| part.column))
            };
            if !self.indexes.iter().any(serves) {
                self.indexes.insert(position, implicit);
            }
        }
        Ok(())
    }

    /// What `WITHOUT OVERLAPS` adds to a key: the end of the period, and then its start.
    fn application_period(&self, definitions: &[&[Token]]) -> Vec<KeyPart> {
        let is_period = |tokens: &&&[Token]| starts_with(tokens, &["period", "for"]) && !has(tokens, &["system_time"]);
        let edges = definitions.iter().find(is_period).and_then(|tokens| head_and_parts(tokens));
        edges.iter().flat_map(|(_, edges)| edges.iter().take(2).rev()).filter_map(|edge| self.key_part(edge)).collect()
    }

    fn add_key(&mut self, definition: &[Token], period: &[KeyPart]) -> Result<()> {
        let is_period = |part: &Vec<Token>| has(part, &["without", "overlaps"]);
        let (head, parts, without_overlaps) = if is_key(definition) {
            let Some((head, parts)) = head_and_parts(definition) else { return Ok(()) };
            if parts.len() > MAX_KEY_PARTS {
                return Err(Error::usage(format_args!("no key has {} columns", parts.len())));
            }
            let columns = parts.iter().filter(|part| !is_period(part)).map(|part| self.key_part(part));
            (head, columns.collect(), parts.iter().any(is_period))
        } else {
            let (name, attributes) = definition.split_at(1);
            (attributes, self.key_part(name).map(|part| vec![part]), false)
        };
        let says = |word: &str| has(head, &[word]);
        let mut kind = match () {
            () if starts_with(definition, &["period", "for"]) => return Ok(()),
            () if says("primary") => IndexKind::Primary,
            () if says("fulltext") => IndexKind::FullText,
            () if says("spatial") || says("vector") && is_key(definition) => IndexKind::Other,
            () if says("unique") || says("serial") => IndexKind::Unique,
            () if says("key") && !is_key(definition) => IndexKind::Primary,
            () if says("key") || says("index") => IndexKind::Plain,
            () => return Ok(()),
        };
        let mut parts: Vec<KeyPart> = match parts {
            Some(parts) => parts,
            None if kind == IndexKind::Primary => {
                return Err(Error::usage("the primary key names a column that the table lacks"));
            }
            None => Vec::new(),
        };
        if parts.is_empty() {
            kind = IndexKind::Other;
        } else if kind == IndexKind::Unique && has(definition, &["using", "hash"]) {
            kind = IndexKind::Hashed;
        }
        if matches!(kind, IndexKind::Primary | IndexKind::Unique | IndexKind::Hashed) {
            // Versions of a row differ in nothing else.
            let row_end = self.row_end().filter(|&end| parts.iter().all(|part| part.column != end));
            parts.extend(row_end.map(KeyPart::from));
        }
        if without_overlaps {
            if period.is_empty() {
                return Err(Error::usage("a key is WITHOUT OVERLAPS, but the table has no period"));
            }
            parts.extend(period);
        }
        let is_keyword =
            |token: &&Token| KEY_WORDS.iter().chain(&["using", "btree", "hash", "vector"]).any(|word| token.is(word));
        let stated_name = head.iter().rfind(|token| is_key(definition) && !is_keyword(token)).and_then(Token::name);
        let name = match kind {
            IndexKind::Primary => "PRIMARY",
            _ => stated_name.or(parts.first().map(|part| self.columns[part.column].name.as_str())).unwrap_or_default(),
        };
        self.indexes.push(IndexDefinition::new(name, kind, parts.clone()));
        if kind == IndexKind::Primary {
            parts.iter().for_each(|part| self.columns[part.column].nullable = false);
        }
        Ok(())
    }

    fn key_part(&self, tokens: &[Token]) -> Option<KeyPart> {
        let name = tokens.first()?.name()?.to_lowercase();
        let column = self.columns.iter().position(|column| column.name.to_lowercase() == name)?;
        let prefix = numbers(tokens).ok()?.first().and_then(|&length| self.columns[column].prefix(length));
        Some(KeyPart { column, prefix, descending: has(&tokens[1..], &["desc"]) })
    }
}

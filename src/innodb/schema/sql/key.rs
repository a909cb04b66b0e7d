//! The indexes that a server makes of a statement's keys, and their names.

use std::collections::HashSet;

use super::attributes::Attributes;
use super::clause::{Cursor, has, numbers, starts_with};
use crate::innodb::layout::{Style, Width};
use crate::innodb::schema::{IndexDefinition, IndexKind, KeyPart, Schema, Server};
use crate::innodb::types::{Charset, ColumnType};
use crate::sql::Token;
use crate::{Error, Result};

/// MariaDB's limit is 32.
const MAX_KEY_PARTS: usize = 64;
/// The most bytes of a B-tree's key.
const MAX_KEY_BYTES: u32 = 3072;
const KEY_WORDS: [&str; 9] =
    ["primary", "unique", "key", "index", "fulltext", "spatial", "constraint", "foreign", "check"];

/// One item in a statement's parentheses.
pub(super) enum Definition<'a> {
    Column(Attributes<'a>),
    /// A key, a constraint or a period.
    Key(&'a [Token]),
}

impl<'a> Definition<'a> {
    pub(super) fn parse(tokens: &'a [Token]) -> Result<Self> {
        if is_key(tokens) { Ok(Self::Key(tokens)) } else { Attributes::parse(tokens).map(Self::Column) }
    }

    pub(super) fn column(&self) -> Option<&Attributes<'a>> {
        if let Self::Column(column) = self { Some(column) } else { None }
    }

    /// A server prints each key on a line of its own, with a name.
    pub(super) fn has_unprinted_key(&self) -> bool {
        match self {
            Self::Column(column) => column.primary || column.unique || column.references,
            Self::Key(tokens) => {
                Head::parse(tokens).is_some_and(|head| head.kind != IndexKind::Primary && head.name.is_none())
            }
        }
    }
}

pub(super) fn is_key(definition: &[Token]) -> bool {
    let mut words = Cursor(definition);
    words.take_any(&KEY_WORDS) || words.take_any(&["period for", "vector key", "vector index"])
}

/// What a key's definition says, up to its columns.
struct Head<'a> {
    kind: IndexKind,
    name: Option<&'a str>,
    is_foreign: bool,
    parts: &'a [Vec<Token>],
}

impl<'a> Head<'a> {
    /// `None` for a check or a period.
    fn parse(definition: &'a [Token]) -> Option<Self> {
        let mut words = Cursor(definition);
        let name_unless = |words: &mut Cursor<'a>, reserved: &[&str]| {
            words.take("if not exists");
            words.take_if(|token| token.name().filter(|_| !reserved.iter().any(|word| token.is(word))))
        };
        let constraint = words.take("constraint").then(|| name_unless(&mut words, &KEY_WORDS)).flatten();
        let is_foreign = words.take("foreign");
        let kind = match () {
            () if words.take("primary") => IndexKind::Primary,
            () if words.take("fulltext") => IndexKind::FullText,
            () if words.take_any(&["spatial", "vector"]) => IndexKind::Other,
            () if words.take("unique") => IndexKind::Unique,
            () if words.peek().is_some_and(|word| word.is("key") || word.is("index")) => IndexKind::Plain,
            () => return None,
        };
        words.take_any(&["key", "index"]);
        let name = name_unless(&mut words, &["using"]);
        let name = if is_foreign { constraint.or(name) } else { name.or(constraint) };
        let uses_hash = has(words.0, &["using", "hash"]) || has(words.0, &["type", "hash"]);
        let kind = if kind == IndexKind::Unique && uses_hash { IndexKind::Hashed } else { kind };
        Some(Self { kind, name, is_foreign, parts: first_group(words.0)? })
    }
}

fn first_group(tokens: &[Token]) -> Option<&[Vec<Token>]> {
    tokens.iter().find_map(|token| if let Token::Group(items) = token { Some(&items[..]) } else { None })
}

/// An index that a statement asks for.
struct Key<'a> {
    kind: IndexKind,
    name: Option<&'a str>,
    /// What it is named after if it has no name.
    stem: &'a str,
    /// It is for a foreign key, and is made only if no other serves that.
    is_implied: bool,
    /// Empty if one of them is an expression.
    parts: Vec<KeyPart>,
}

impl Key<'_> {
    fn serves(&self, implied: &Self, server: Server) -> bool {
        let must_ascend = matches!(server, Server::MySql8 | Server::MySql9);
        let usable = self.parts.iter().take_while(|part| part.prefix.is_none() && !(must_ascend && part.descending));
        self.kind != IndexKind::FullText
            && !implied.parts.is_empty()
            && usable.map(|part| part.column).take(implied.parts.len()).eq(implied.parts.iter().map(|part| part.column))
    }
}

impl Schema {
    pub(super) fn add_keys(&mut self, definitions: &[&Definition<'_>], server: Server) -> Result<()> {
        let period = self.application_period(definitions);
        period.iter().for_each(|part| self.columns[part.column].nullable = false);
        let mut keys = Vec::new();
        for definition in definitions {
            match definition {
                Definition::Column(column) => keys.extend(self.keys_on(column, server)),
                Definition::Key(tokens) => {
                    keys.extend(Head::parse(tokens).map(|head| self.key(&head, &period)).transpose()?)
                }
            }
        }
        for (position, key) in keys.iter().enumerate() {
            // Of two that are implied, the longer or else the later remains.
            let prevails = |(at, other): (usize, &Key<'_>)| {
                (!other.is_implied || (other.parts.len(), at) > (key.parts.len(), position))
                    && other.serves(key, server)
            };
            if !(key.is_implied && keys.iter().enumerate().any(prevails)) {
                self.add_index(key);
            }
        }
        Ok(())
    }

    /// What `WITHOUT OVERLAPS` adds to a key: the end of the period, and then its start.
    fn application_period(&self, definitions: &[&Definition<'_>]) -> Vec<KeyPart> {
        let edges = definitions.iter().find_map(|definition| match definition {
            Definition::Key(tokens) if starts_with(tokens, &["period", "for"]) && !has(tokens, &["system_time"]) => {
                first_group(tokens)
            }
            _ => None,
        });
        edges.unwrap_or_default().iter().take(2).rev().filter_map(|edge| self.key_part(edge)).collect()
    }

    /// The keys that a column's own definition has.
    fn keys_on<'a>(&self, column: &Attributes<'a>, server: Server) -> impl Iterator<Item = Key<'a>> {
        // Before version 9, MySQL reads `REFERENCES` here and does nothing.
        let heeds_references = server.is_mariadb() || server == Server::MySql9;
        let kinds = [
            column.primary.then_some(IndexKind::Primary),
            (column.unique && !(column.primary && server.is_mariadb())).then_some(IndexKind::Unique),
            (column.references && heeds_references).then_some(IndexKind::Plain),
        ];
        kinds.into_iter().flatten().map(move |kind| {
            let is_implied = kind == IndexKind::Plain;
            let parts = self.with_row_end(kind, self.position_of(column.name).map(KeyPart::from).into_iter().collect());
            Key { kind, name: column.constraint.filter(|_| is_implied), stem: column.name, is_implied, parts }
        })
    }

    fn key<'a>(&self, head: &Head<'a>, period: &[KeyPart]) -> Result<Key<'a>> {
        if head.parts.len() > MAX_KEY_PARTS {
            return Err(Error::usage(format_args!("no key has {} columns", head.parts.len())));
        }
        let (overlaps, items): (Vec<_>, Vec<_>) =
            head.parts.iter().partition(|part| has(part, &["without", "overlaps"]));
        let parts: Option<Vec<_>> = items.iter().map(|item| self.key_part(item)).collect();
        if parts.is_none() && head.kind == IndexKind::Primary {
            return Err(Error::usage("the primary key names a column that the table lacks"));
        }
        let mut parts = self.with_row_end(head.kind, parts.unwrap_or_default());
        if !overlaps.is_empty() {
            if period.is_empty() {
                return Err(Error::usage("a key is WITHOUT OVERLAPS, but the table has no period"));
            }
            parts.extend(period);
        }
        let names: Option<Vec<_>> = items.iter().map(|item| Cursor(item).take_if(Token::name)).collect();
        let stem = names.and_then(|names| names.first().copied()).unwrap_or("functional_index");
        Ok(Key { kind: head.kind, name: head.name, stem, is_implied: head.is_foreign, parts })
    }

    /// Versions of a row differ in nothing but the end of their period, so that ends each unique key.
    fn with_row_end(&self, kind: IndexKind, mut parts: Vec<KeyPart>) -> Vec<KeyPart> {
        if matches!(kind, IndexKind::Primary | IndexKind::Unique | IndexKind::Hashed) && !parts.is_empty() {
            let row_end = self.row_end().filter(|&end| parts.iter().all(|part| part.column != end));
            parts.extend(row_end.map(KeyPart::from));
        }
        parts
    }

    fn add_index(&mut self, key: &Key<'_>) {
        let kind = match key.kind {
            _ if key.parts.is_empty() => IndexKind::Other,
            // Only MariaDB takes such a key.
            IndexKind::Unique if self.is_too_long(&key.parts) => IndexKind::Hashed,
            kind => kind,
        };
        let name = match (kind, key.name) {
            (IndexKind::Primary, _) => "PRIMARY".to_owned(),
            (_, Some(name)) => name.to_owned(),
            (_, None) => self.unused_name(self.position_of(key.stem).map_or(key.stem, |at| &self.columns[at].name)),
        };
        if kind == IndexKind::Primary {
            key.parts.iter().for_each(|part| self.columns[part.column].nullable = false);
        }
        self.indexes.push(IndexDefinition::new(name, kind, key.parts.clone()));
    }

    fn is_too_long(&self, parts: &[KeyPart]) -> bool {
        let bytes = |part: &KeyPart| {
            let kind = &self.columns[part.column].kind;
            match (part.prefix, kind.width(Style::New, None)) {
                (Some(characters), _) => u32::from(characters) * kind.charset().map_or(1, Charset::max_bytes),
                (None, Width::Fixed(bytes)) => bytes.into(),
                (None, Width::Variable(bytes)) => bytes,
                // A server gives a key on a POINT its prefix.
                (None, Width::Blob) if *kind == ColumnType::Geometry => 0,
                (None, Width::Blob) => MAX_KEY_BYTES + 1,
            }
        };
        parts.iter().map(bytes).sum::<u32>() > MAX_KEY_BYTES
    }

    /// `stem`, or else the first of `stem_2`, `stem_3` and so on that no earlier index has.
    fn unused_name(&self, stem: &str) -> String {
        /// This leaves room for the number.
        const LONGEST_STEM: usize = 60;
        let taken: HashSet<String> = self.indexes.iter().map(|index| index.name.to_lowercase()).collect();
        let is_free = |name: &String| !name.eq_ignore_ascii_case("primary") && !taken.contains(&name.to_lowercase());
        let numbered = (2..).map(|number| format!("{}_{number}", &stem[..stem.floor_char_boundary(LONGEST_STEM)]));
        [stem.to_owned()].into_iter().chain(numbered).find(is_free).unwrap_or_default()
    }

    fn position_of(&self, name: &str) -> Option<usize> {
        let name: String = name.chars().flat_map(char::to_lowercase).collect();
        self.columns.iter().position(|column| column.name.chars().flat_map(char::to_lowercase).eq(name.chars()))
    }

    fn key_part(&self, tokens: &[Token]) -> Option<KeyPart> {
        let mut words = Cursor(tokens);
        let column = self.position_of(words.take_if(Token::name)?)?;
        let length = numbers(words.take_group().unwrap_or_default()).ok()?.first().copied();
        let prefix = length.and_then(|length| self.columns[column].prefix(length));
        Some(KeyPart { column, prefix, descending: words.take("desc") })
    }
}

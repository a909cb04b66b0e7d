//! The grammar of a column's definition. Every word must be known, since any might change how the column is stored.

use super::clause::Cursor;
use crate::innodb::schema::column::PeriodEdge;
use crate::innodb::schema::quoted;
use crate::sql::Token;
use crate::{Error, Result};

/// What a column's definition says.
#[derive(Default)]
pub(super) struct Attributes<'a> {
    pub(super) name: &'a str,
    /// In lower case, and one word where SQL has several.
    pub(super) type_name: String,
    /// What stands in the parentheses after the type's name.
    pub(super) arguments: &'a [Vec<Token>],
    /// What a server prints about older ways to store a type.
    pub(super) comments: Vec<&'a str>,
    pub(super) unsigned: bool,
    pub(super) charset: Option<&'a str>,
    pub(super) collation: Option<&'a str>,
    /// `BINARY` after the type, which asks for the character set's `_bin` collation.
    pub(super) binary_collation: bool,
    /// What the last word on the matter says.
    pub(super) nullable: Option<bool>,
    pub(super) defaults_to_null: bool,
    pub(super) auto_increment: bool,
    /// `AUTO_INCREMENT` comes after every `NULL` and `NOT NULL`, and so implies the latter.
    pub(super) implied_not_null: bool,
    pub(super) primary: bool,
    pub(super) unique: bool,
    pub(super) references: bool,
    /// The name of that foreign key.
    pub(super) constraint: Option<&'a str>,
    pub(super) generated: bool,
    pub(super) stored: bool,
    pub(super) period: Option<PeriodEdge>,
    pub(super) compressed: bool,
}

/// The names of types that have several words, longest first, each with the one word that we use for it.
const LONG_NAMES: [(&str, &str); 17] = [
    ("national character varying", "nvarchar"),
    ("national char varying", "nvarchar"),
    ("national varchar", "nvarchar"),
    ("national varcharacter", "nvarchar"),
    ("national character", "nchar"),
    ("national char", "nchar"),
    ("nchar varying", "nvarchar"),
    ("nchar varchar", "nvarchar"),
    ("nchar varcharacter", "nvarchar"),
    ("character varying", "varchar"),
    ("char varying", "varchar"),
    ("double precision", "double"),
    ("long varbinary", "mediumblob"),
    ("long character varying", "mediumtext"),
    ("long char varying", "mediumtext"),
    ("long varchar", "mediumtext"),
    ("long", "mediumtext"),
];

/// The attributes that change nothing in a record, and have no value.
const FLAGS: [&str; 11] = [
    "signed",
    "visible",
    "invisible",
    "not secondary",
    "generated always",
    "virtual",
    "not enforced",
    "enforced",
    "enable",
    "with system versioning",
    "without system versioning",
];

/// Those that have a value.
const SETTINGS: [&str; 7] =
    ["comment", "column_format", "storage", "srid", "ref_system_id", "engine_attribute", "secondary_engine_attribute"];

impl<'a> Attributes<'a> {
    pub(super) fn parse(definition: &'a [Token]) -> Result<Self> {
        let mut words = Cursor(definition);
        let name = words.take_if(Token::name).ok_or_else(|| Error::usage("expected the name of a column"))?;
        let comment = |token: &'a Token| if let Token::Comment(text) = token { Some(text.trim()) } else { None };
        let mut column = Self { name, comments: definition.iter().filter_map(comment).collect(), ..Self::default() };
        let read = column.read_type(&mut words).and_then(|()| {
            while words.peek().is_some() {
                if !(column.read_storage(&mut words)? || column.read_key(&mut words)? || pass_over(&mut words)?) {
                    return Err(words.unexpected());
                }
            }
            Ok(())
        });
        read.map(|()| column).map_err(|error| error.context(format_args!("column {}", quoted(name))))
    }

    fn read_type(&mut self, words: &mut Cursor<'a>) -> Result<()> {
        // MariaDB prints this before a type that has another meaning in the session's SQL mode.
        if words.take("mariadb_schema") {
            words.take_symbol(".");
        }
        let long = LONG_NAMES.iter().find(|(phrase, _)| words.take(phrase)).map(|&(_, name)| name);
        let name = long.or_else(|| words.take_if(Token::name)).ok_or_else(|| Error::usage("expected a type"))?;
        (self.type_name, self.arguments) = (name.to_ascii_lowercase(), words.take_group().unwrap_or_default());
        match self.type_name.as_str() {
            "nchar" | "nvarchar" => self.charset = Some("utf8mb3"),
            "serial" => self.make_serial(),
            _ => {}
        }
        Ok(())
    }

    fn make_serial(&mut self) {
        (self.auto_increment, self.unique, self.nullable) = (true, true, Some(false));
    }

    /// Reads an attribute that bears on how the column is stored, if one is next.
    fn read_storage(&mut self, words: &mut Cursor<'a>) -> Result<bool> {
        match () {
            () if words.take_any(&["unsigned", "zerofill"]) => self.unsigned = true,
            () if words.take_any(&["character set", "char set", "charset"]) => self.charset = Some(words.value()?),
            () if words.take("ascii") => self.charset = Some("latin1"),
            () if words.take("unicode") => self.charset = Some("ucs2"),
            () if words.take("byte") => self.charset = Some("binary"),
            () if words.take("binary") => self.binary_collation = true,
            () if words.take("collate") => self.collation = Some(words.value()?),
            () if words.take("not null") => self.nullable = Some(false),
            () if words.take("null") => (self.nullable, self.implied_not_null) = (Some(true), false),
            () if words.take("default null") => self.defaults_to_null = true,
            () if words.take("auto_increment") => (self.auto_increment, self.implied_not_null) = (true, true),
            () if words.take("serial default value") => self.make_serial(),
            () if words.take("as row start") => self.period = Some(PeriodEdge::Start),
            () if words.take("as row end") => self.period = Some(PeriodEdge::End),
            () if words.take("as") => {
                self.generated = words.take_group().map(|_| true).ok_or_else(|| words.unexpected())?
            }
            () if words.take_any(&["stored", "persistent"]) => self.stored = true,
            () if words.take("column_format compressed") => {
                return Err(Error::unsupported("Percona's COLUMN_FORMAT COMPRESSED is not supported"));
            }
            () if words.take("compressed") => {
                self.compressed = true;
                if words.take_symbol("=") {
                    words.value()?;
                }
            }
            () => return Ok(false),
        }
        Ok(true)
    }

    /// Reads a key or a constraint, if one is next.
    fn read_key(&mut self, words: &mut Cursor<'a>) -> Result<bool> {
        match () {
            () if words.take_any(&["primary key", "key"]) => self.primary = true,
            () if words.take_any(&["unique key", "unique"]) => self.unique = true,
            () if words.take("check") => drop(words.take_group().ok_or_else(|| words.unexpected())?),
            () if words.take("constraint") => {
                let name =
                    words.take_if(|token| token.name().filter(|_| !token.is("check") && !token.is("references")));
                if words.peek().is_some_and(|next| next.is("references")) {
                    self.constraint = name;
                }
            }
            () if words.take("references") => {
                self.references = true;
                pass_over_reference(words)?;
            }
            () => return Ok(false),
        }
        Ok(true)
    }
}

/// Takes an attribute that changes nothing in a record, if one is next.
fn pass_over(words: &mut Cursor<'_>) -> Result<bool> {
    let mut ahead = *words;
    // MariaDB prints an option that an engine defines as a quoted name and its value.
    if ahead.take_if(|token| matches!(token, Token::Name(_)).then_some(())).is_some() && ahead.take_symbol("=") {
        *words = ahead;
        return words.value().map(|_| true);
    }
    match () {
        () if words.take_any(&SETTINGS) => words.value().map(|_| true),
        () if words.take_any(&["default", "on update"]) => pass_over_value(words).map(|()| true),
        () => Ok(words.take_any(&FLAGS)),
    }
}

/// Takes a literal, a name or a call, or several with signs and dots among them. Any other expression is in parentheses.
fn pass_over_value(words: &mut Cursor<'_>) -> Result<()> {
    let symbol = |token: &Token| matches!(token, Token::Symbol(_)).then_some(());
    let literal = |token: &Token| matches!(token, Token::Text(_) | Token::Hex(_)).then_some(());
    words.take_any(&["next value for", "previous value for"]);
    loop {
        while words.take_if(symbol).is_some() {}
        let first = words.take_if(Some).ok_or_else(|| words.unexpected())?;
        // A character set's name, DATE and the like may lead a literal, and adjacent strings are one.
        if matches!(first, Token::Word(name) if name.starts_with('_')) {
            words.take_if(|token| token.name().filter(|bits| bits.starts_with("0b")));
        }
        while words.take_if(literal).is_some() {}
        words.take_group();
        if words.peek().and_then(symbol).is_none() {
            return Ok(());
        }
    }
}

/// Takes what follows `REFERENCES`.
fn pass_over_reference(words: &mut Cursor<'_>) -> Result<()> {
    words.value()?;
    if words.take_symbol(".") {
        words.value()?;
    }
    words.take_group();
    words.take_any(&["match full", "match partial", "match simple"]);
    let mut ahead = *words;
    while ahead.take_any(&["on delete", "on update"])
        && ahead.take_any(&["restrict", "cascade", "set null", "set default", "no action"])
    {
        *words = ahead;
    }
    Ok(())
}

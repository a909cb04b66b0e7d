//! A schema from `CREATE TABLE`.

mod clause;
mod column;
mod key;

use self::clause::{column_name, has, setting, starts_with, without_comments};
use self::key::is_key;
use super::{MAX_COLUMNS, RowFormat, Schema};
use crate::sql::{CreateTable, Token};
use crate::{Error, Result};

impl Schema {
    /// Reads a `CREATE TABLE` statement, alone or within a dump or a client's output. Of several, `table` picks one.
    ///
    /// A statement that names no character set means `latin1`. `JSON` means MySQL's binary form.
    ///
    /// ```
    /// use pagespec::innodb::Schema;
    ///
    /// let schema = Schema::from_sql("create table shop.dogs (id int primary key, name text) charset utf8mb4", None)?;
    /// assert_eq!(schema.columns[1].kind.to_string(), "text CHARACTER SET utf8mb4");
    /// # Ok::<(), pagespec::Error>(())
    /// ```
    pub fn from_sql(text: &str, table: Option<&str>) -> Result<Self> {
        let CreateTable { name, database, mut definitions, options, alterations } = CreateTable::find(text, table)?;
        let counter = |tokens: &[Token]| setting(tokens, &["auto_increment"])?.parse().ok();
        let set_later = alterations.iter().rev().filter(|clause| starts_with(clause, &["auto_increment"]));
        let auto_increment = set_later.chain([&options]).find_map(|tokens| counter(tokens));
        let modified = apply(alterations, &mut definitions)?;
        if definitions.len() + modified.len() > 2 * MAX_COLUMNS {
            return Err(Error::usage(format_args!("no table has {} columns and keys", definitions.len())));
        }
        let mut schema = Self { database, ..Self::new(name, []) };
        (schema.row_format, schema.auto_increment) = (row_format(&options), auto_increment);
        for definition in definitions.iter().filter(|definition| !is_key(definition)) {
            let is_same_column = |other: &&Vec<Token>| {
                column_name(other).map(str::to_lowercase) == column_name(definition).map(str::to_lowercase)
            };
            schema.add_column(modified.iter().rfind(is_same_column).unwrap_or(definition), &options)?;
        }
        let is_versioned = |tokens: &Vec<Token>| has(tokens, &["with", "system", "versioning"]);
        if definitions.iter().chain([&options]).any(is_versioned) && !schema.is_versioned() {
            schema.add_hidden_period();
        }
        schema.add_keys(&definitions.iter().chain(&modified).map(Vec::as_slice).collect::<Vec<_>>())?;
        schema.validate().map(|()| schema)
    }
}

/// Adds the keys and columns that later `ALTER TABLE` clauses add, as some dumps have it, and returns the columns that
/// they modify. Any other change to what is stored is refused.
fn apply(alterations: Vec<Vec<Token>>, definitions: &mut Vec<Vec<Token>>) -> Result<Vec<Vec<Token>>> {
    let mut modified = Vec::new();
    for clause in alterations {
        let Some((verb, rest)) = without_comments(&clause).split_first() else { continue };
        let rest = &rest[usize::from(rest.first().is_some_and(|word| word.is("column")))..];
        let is_plain = column_name(rest).is_some()
            && !starts_with(rest, &["system", "versioning"])
            && !has(rest, &["first"])
            && !has(rest, &["after"]);
        match () {
            () if rest.first().is_some_and(|word| word.is("partition") || word.is("foreign") && verb.is("drop")) => {}
            () if verb.is("add") && (is_plain || is_key(rest)) => definitions.push(rest.to_vec()),
            () if verb.is("modify") && is_plain => modified.push(rest.to_vec()),
            () if ["add", "modify", "drop", "change", "convert"].iter().any(|word| verb.is(word)) => {
                let verb = verb.name().unwrap_or_default().to_uppercase();
                return Err(Error::usage(format_args!(
                    "a later ALTER TABLE … {verb} changes the table; give what SHOW CREATE TABLE prints now"
                )));
            }
            () => {}
        }
    }
    Ok(modified)
}

fn row_format(options: &[Token]) -> RowFormat {
    let is_on = |option: &str| {
        let mut names = options.iter().filter_map(Token::name).skip_while(|name| !name.eq_ignore_ascii_case(option));
        names.nth(1).is_some_and(|value| !["0", "off", "no"].iter().any(|off| value.eq_ignore_ascii_case(off)))
    };
    let stated = setting(options, &["row_format"]).unwrap_or_default();
    let formats = [RowFormat::Redundant, RowFormat::Compact, RowFormat::Dynamic, RowFormat::Compressed];
    match formats.into_iter().find(|format| stated.eq_ignore_ascii_case(&format.to_string())) {
        _ if is_on("page_compressed") => RowFormat::Compressed,
        None if is_on("key_block_size") => RowFormat::Compressed,
        named => named.unwrap_or_default(),
    }
}

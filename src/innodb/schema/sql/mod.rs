//! A schema from `CREATE TABLE`.

mod attributes;
mod clause;
mod column;
mod key;

use self::attributes::Attributes;
use self::clause::{column_name, has, setting, starts_with, without_comments};
use self::column::Defaults;
use self::key::{Definition, is_key};
use super::reading::Reading;
use super::{MAX_COLUMNS, RowFormat, Schema, Server};
use crate::sql::{CreateTable, Token};
use crate::{Error, Result};

impl Schema {
    /// Reads a `CREATE TABLE` statement, alone or within a dump or a client's output. Of several, `table` picks one.
    ///
    /// A statement that names no character set means `latin1`. `JSON` means MySQL's binary form. A word in a column's
    /// definition that is not known here is an error.
    ///
    /// Where servers read a statement differently, the columns and indexes are MySQL 8's. Unless they are changed, a
    /// [`Table`](crate::innodb::Table) and a [`Builder`](crate::innodb::Builder) take those of their own server.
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
        if has_query(&options) {
            return Err(Error::usage("a SELECT adds columns to the table; give what SHOW CREATE TABLE prints"));
        }
        let statement = Statement::parse(&definitions, &modified, &options)?;
        let mut readings =
            Server::ALL.into_iter().map(|server| statement.read_by(server)).collect::<Result<Vec<_>>>()?;
        let Reading { columns, indexes, .. } = readings[0].clone();
        if readings.iter().all(|reading| reading.columns == columns && reading.indexes == indexes) {
            readings.clear();
        }
        let schema = Self {
            database,
            indexes,
            row_format: row_format(&options),
            auto_increment,
            readings,
            ..Self::new(name, columns)
        };
        schema.validate().map(|()| schema)
    }
}

/// Whether the table is made from a query, which may stand in parentheses.
fn has_query(options: &[Token]) -> bool {
    // A client's output may go on with another statement, after its count of rows.
    let options = &options[..options.iter().position(|token| token.is("row")).unwrap_or(options.len())];
    let is_query = |token: &Token| match token {
        Token::Group(items) => items.iter().any(|item| has_query(item)),
        word => word.is("select"),
    };
    options.iter().any(is_query) || has(options, &["as", "table"]) || has(options, &["as", "values"])
}

/// A statement as far as it is the same to every server.
struct Statement<'a> {
    definitions: Vec<Definition<'a>>,
    /// The columns that a later `ALTER TABLE` modifies.
    modified: Vec<Definition<'a>>,
    defaults: Defaults<'a>,
    is_versioned: bool,
}

impl<'a> Statement<'a> {
    fn parse(items: &'a [Vec<Token>], modified: &'a [Vec<Token>], options: &'a [Token]) -> Result<Self> {
        let parse =
            |items: &'a [Vec<Token>]| items.iter().map(|item| Definition::parse(item)).collect::<Result<Vec<_>>>();
        let (definitions, modified) = (parse(items)?, parse(modified)?);
        // A server quotes each column's name, and prints its type in lower case.
        let looks_printed = |item: &Vec<Token>| match without_comments(item) {
            _ if is_key(item) => true,
            [Token::Name(_), Token::Word(kind), ..] => !kind.contains(char::is_uppercase),
            _ => false,
        };
        let is_printed = has(options, &["engine"])
            && items.iter().all(looks_printed)
            && !definitions.iter().any(Definition::has_unprinted_key);
        let mut everywhere = items.iter().map(Vec::as_slice).chain([options]);
        let is_versioned = everywhere.any(|tokens| has(tokens, &["with", "system", "versioning"]));
        Ok(Self { definitions, modified, defaults: Defaults::new(options, is_printed), is_versioned })
    }

    fn read_by(&self, server: Server) -> Result<Reading> {
        let mut schema = Schema::new("", []);
        for column in self.definitions.iter().filter_map(Definition::column) {
            let is_same = |other: &&Attributes<'_>| other.name.to_lowercase() == column.name.to_lowercase();
            let latest = self.modified.iter().filter_map(Definition::column).rfind(is_same).unwrap_or(column);
            schema.columns.extend(latest.column(&self.defaults, server)?);
        }
        if self.is_versioned && !schema.is_versioned() {
            schema.add_hidden_period();
        }
        schema.add_keys(&self.definitions.iter().chain(&self.modified).collect::<Vec<_>>(), server)?;
        Ok(Reading { server, columns: schema.columns, indexes: schema.indexes })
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

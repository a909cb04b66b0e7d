//! Finds a `CREATE TABLE` in text as people have it, and cuts it into definitions for a format to interpret.
//!
//! Only sqlparser's tokenizer is used. Its grammar refuses statements that servers print (`ZEROFILL`, `INVISIBLE`
//! before `DEFAULT`) and drops the comments that mark old temporal types, while storage depends on very few clauses.

use sqlparser::dialect::MySqlDialect;
use sqlparser::tokenizer::{Token as Lexeme, Tokenizer, Whitespace};

use crate::{Error, Result};

/// The longest statement. A table of 1,017 columns with long comments stays far below it.
const MAX_LENGTH: usize = 4 << 20;
/// The deepest nesting of parentheses.
const MAX_DEPTH: usize = 64;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Token {
    /// A keyword, a bare name or a number.
    Word(String),
    /// A name in backquotes.
    Name(String),
    /// Text in single or double quotes, which may also be a name.
    Text(String),
    /// Bytes in hex.
    Hex(String),
    Comment(String),
    /// What stands between parentheses, split at its commas.
    Group(Vec<Vec<Token>>),
    /// One outside parentheses.
    Comma,
    /// An operator, or any other punctuation.
    Symbol(String),
}

impl Token {
    pub(crate) fn is(&self, keyword: &str) -> bool {
        matches!(self, Self::Word(word) if word.eq_ignore_ascii_case(keyword))
    }

    pub(crate) fn name(&self) -> Option<&str> {
        match self {
            Self::Word(name) | Self::Name(name) | Self::Text(name) => Some(name),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub(crate) struct CreateTable {
    pub(crate) name: String,
    /// Empty unless the text names one.
    pub(crate) database: String,
    /// Each column, key and constraint.
    pub(crate) definitions: Vec<Vec<Token>>,
    /// What follows the definitions.
    pub(crate) options: Vec<Token>,
    /// The clauses of later `ALTER TABLE` statements.
    pub(crate) alterations: Vec<Vec<Token>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Verb {
    Create,
    CreateTemporary,
    Alter,
    Use,
    /// Whatever follows a delimiter of the client's choice.
    Other,
}

/// A statement about a table, with whatever follows it up to the next.
struct Statement<'a> {
    verb: Verb,
    start: usize,
    text: &'a str,
    database: String,
    table: String,
}

impl Statement<'_> {
    fn qualified(&self) -> String {
        if self.database.is_empty() { self.table.clone() } else { format!("{}.{}", self.database, self.table) }
    }
}

impl CreateTable {
    /// The only statement in `text`, or else the last one for `table`, which may be `database.table`.
    pub(crate) fn find(text: &str, table: Option<&str>) -> Result<Self> {
        let statements = statements(text);
        let chosen = choose(&statements, table)?;
        let at_line = |error: Error| {
            error.context(format_args!("CREATE TABLE at line {}", 1 + text[..chosen.start].matches('\n').count()))
        };
        let mut found = Self::parse(chosen.text).map_err(at_line)?;
        found.database.clone_from(&chosen.database);
        let later = statements.iter().filter(|other| other.verb == Verb::Alter && other.start > chosen.start);
        for alteration in later.filter(|other| other.table == chosen.table && other.database == chosen.database) {
            let lexemes = lex(alteration.text, MAX_LENGTH);
            let clauses =
                nest(lexemes[name_of(&lexemes).1..].to_vec()).map_err(|error| error.context("ALTER TABLE"))?;
            found.alterations.extend(clauses.split(|token| *token == Token::Comma).map(<[Token]>::to_vec));
        }
        Ok(found)
    }

    fn parse(statement: &str) -> Result<Self> {
        let mut tokens = nest(lex(statement, MAX_LENGTH))?.into_iter();
        let mut name = String::new();
        for token in tokens.by_ref() {
            match token {
                Token::Group(definitions) => {
                    let (database, options, alterations) = (String::new(), tokens.collect(), Vec::new());
                    return Ok(Self { name, database, definitions, options, alterations });
                }
                _ if token.is("like") || token.is("select") => break,
                _ => name = token.name().map_or(name, str::to_owned),
            }
        }
        Err(Error::usage("expected a list of columns"))
    }
}

/// A temporary table, such as a routine in a dump may make, counts only where there is no other.
fn choose<'s, 'a>(statements: &'s [Statement<'a>], table: Option<&str>) -> Result<&'s Statement<'a>> {
    let with = |verb| statements.iter().filter(|statement| statement.verb == verb).collect::<Vec<_>>();
    let tables =
        Some(with(Verb::Create)).filter(|tables| !tables.is_empty()).unwrap_or_else(|| with(Verb::CreateTemporary));
    let named = |same: fn(&str, &str) -> bool| {
        let is_wanted = |statement: &&Statement<'_>| {
            let unqualified = table.and_then(|t| t.split_once('.')).filter(|_| statement.database.is_empty());
            table.is_some_and(|t| same(&statement.table, t) || same(&statement.qualified(), t))
                || unqualified.is_some_and(|(_, name)| same(&statement.table, name))
        };
        Some(tables.iter().copied().filter(is_wanted).collect::<Vec<_>>()).filter(|named| !named.is_empty())
    };
    let (choices, cause) = match (named(str::eq).or_else(|| named(str::eq_ignore_ascii_case)), &tables[..]) {
        (Some(named), _)
            if let [.., last] = named[..]
                && named.iter().all(|statement| statement.database == last.database) =>
        {
            return Ok(last);
        }
        (Some(named), _) => (named, "the table in several databases".to_owned()),
        (None, []) => return Err(Error::usage("the schema holds no CREATE TABLE statement")),
        (None, [only]) => return Ok(only),
        (None, _) => (
            tables.clone(),
            format!(
                "several tables{}",
                table.map(|table| format!(" and none is called {table:?}")).unwrap_or_default()
            ),
        ),
    };
    let names: Vec<String> = choices.into_iter().map(Statement::qualified).collect();
    Err(Error::usage(format_args!("the schema has {cause}; name one of: {}", names.join(", "))))
}

fn statements(text: &str) -> Vec<Statement<'_>> {
    let starts = statement_starts(text);
    let ends = starts.iter().skip(1).map(|&(start, _)| start).chain([text.len()]);
    let (mut statements, mut in_use) = (Vec::new(), String::new());
    for (&(start, verb), end) in starts.iter().zip(ends).filter(|((_, verb), _)| *verb != Verb::Other) {
        let text = &text[start..end];
        let (mut names, _) = name_of(&lex(text, 1024));
        let last = names.pop().unwrap_or_default();
        match verb {
            Verb::Use => in_use = last,
            _ => statements.push(Statement {
                verb,
                start,
                text,
                database: names.pop().unwrap_or(in_use.clone()),
                table: last,
            }),
        }
    }
    statements
}

/// Where each statement begins: on a line of its own, after another, or in a client's result table.
///
/// Under a `DELIMITER` only that one ends a statement, so those in a routine's body are passed over.
fn statement_starts(text: &str) -> Vec<(usize, Verb)> {
    let (mut starts, mut at, mut may_start, mut delimiter) = (Vec::new(), 0, true, None::<&str>);
    while let Some(&byte) = text.as_bytes().get(at) {
        let rest = &text.as_bytes()[at..];
        if may_start
            && byte.eq_ignore_ascii_case(&b'd')
            && let Some((chosen, length)) = new_delimiter(&text[at..])
        {
            (delimiter, at) = (Some(chosen).filter(|chosen| *chosen != ";"), at + length);
            continue;
        }
        if let Some(delimiter) = delimiter.filter(|delimiter| rest.starts_with(delimiter.as_bytes())) {
            starts.push((at, Verb::Other));
            (may_start, at) = (true, at + delimiter.len());
            continue;
        }
        if may_start && b"cau".contains(&byte.to_ascii_lowercase()) {
            starts.extend(verb_of(&text[at..]).map(|verb| (at, verb)));
        }
        let skipped = passed_over(rest);
        may_start = match delimiter {
            Some(_) => may_start && (byte.is_ascii_whitespace() || skipped > 0),
            None => b"\n\r\t;|:>/\"".contains(&byte) || may_start && (byte == b' ' || !byte.is_ascii()),
        };
        at += skipped.max(1);
    }
    starts
}

/// The word after the client's command `DELIMITER`, and the length of that line. A column may have that name too.
fn new_delimiter(text: &str) -> Option<(&str, usize)> {
    let line = text[..text.floor_char_boundary(40)].lines().next()?;
    match line.split_ascii_whitespace().collect::<Vec<_>>()[..] {
        [command, word] if command.eq_ignore_ascii_case("delimiter") && !word.starts_with(char::is_alphabetic) => {
            Some((word, line.len()))
        }
        _ => None,
    }
}

fn verb_of(text: &str) -> Option<Verb> {
    let head = text[..text.floor_char_boundary(200)].to_ascii_lowercase();
    let words: Vec<&str> =
        head.split_ascii_whitespace().filter(|word| !["or", "replace"].contains(word)).take(3).collect();
    match words[..] {
        ["create", "table", ..] if !is_heading(text) => Some(Verb::Create),
        ["create", "temporary", "table"] => Some(Verb::CreateTemporary),
        ["alter", "table", ..] => Some(Verb::Alter),
        ["use", name, ..] if name.ends_with(';') => Some(Verb::Use),
        _ => None,
    }
}

/// Whether this is the client's column heading "Create Table", which no name follows on its line.
fn is_heading(text: &str) -> bool {
    text.strip_prefix("Create Table").is_some_and(|rest| rest.trim_start_matches(' ').starts_with(['|', '\r', '\n']))
}

/// The length of the comment or quotation that `text` starts with. A statement in one is not live.
///
/// A quotation ends with its line at the latest, so that a stray quote in pasted text hides no more than that.
fn passed_over(text: &[u8]) -> usize {
    let mut escaped = false;
    let mut ends = |quote: u8, byte: u8| {
        let was_escaped = std::mem::replace(&mut escaped, false);
        escaped = !was_escaped && byte == b'\\' && quote == b'\'';
        byte == b'\n' || byte == quote && !was_escaped
    };
    match text {
        [b'/', b'*', rest @ ..] => rest.windows(2).position(|pair| pair == b"*/").map(|end| end + 4),
        [b'#', ..] | [b'-', b'-', b' ', ..] => text.iter().position(|&byte| byte == b'\n'),
        [quote @ (b'\'' | b'`'), rest @ ..] => {
            rest.iter().position(|&byte| ends(*quote, byte)).map(|end| end + 1 + usize::from(rest[end] != b'\n'))
        }
        _ => Some(0),
    }
    .unwrap_or(text.len())
}

/// The parts of the dotted name after a statement's keywords, and how many lexemes lead up to its end.
fn name_of(lexemes: &[Lexeme]) -> (Vec<String>, usize) {
    const KEYWORDS: [&str; 10] =
        ["create", "or", "replace", "temporary", "alter", "table", "use", "if", "not", "exists"];
    let (mut names, mut end, mut wants_name) = (Vec::new(), 0, true);
    for (index, lexeme) in lexemes.iter().enumerate() {
        match &simplify(lexeme.clone()) {
            None | Some(Token::Comment(_)) => {}
            Some(token) if names.is_empty() && KEYWORDS.iter().any(|word| token.is(word)) => {}
            Some(token) if wants_name && let Some(name) = token.name() => {
                names.push(name.to_owned());
                (end, wants_name) = (index + 1, false);
            }
            _ if *lexeme == Lexeme::Period => wants_name = true,
            _ => break,
        }
    }
    (names, end)
}

/// The tokens up to the first that is malformed, which is mostly in whatever follows the statement.
fn lex(text: &str, limit: usize) -> Vec<Lexeme> {
    let mut text = text[..text.floor_char_boundary(limit)].to_owned();
    // The client's batch mode prints a statement on one line, with its line ends and backslashes escaped.
    if text.lines().next().is_some_and(|line| line.contains("(\\n")) {
        text = text.split("\\\\").map(|part| part.replace("\\n", "\n")).collect::<Vec<_>>().join("\\");
    }
    if text.contains(NO_BREAK_SPACE) {
        text = with_plain_spaces(&text);
    }
    // The tokenizer opens `/*!50100 … */`, which a server runs, but not MariaDB's form of it.
    let opened = |lexeme| match lexeme {
        Lexeme::Whitespace(Whitespace::MultiLineComment(ref text)) if let Some(versioned) = text.strip_prefix("M!") => {
            tokenize(versioned.trim_start_matches(|digit: char| digit.is_ascii_digit()))
        }
        lexeme => vec![lexeme],
    };
    tokenize(&text).into_iter().flat_map(opened).collect()
}

fn tokenize(text: &str) -> Vec<Lexeme> {
    let mut tokens = Vec::new();
    let _ = Tokenizer::new(&MySqlDialect {}, text).with_unescape(false).tokenize_with_location_into_buf(&mut tokens);
    tokens.into_iter().map(|token| token.token).collect()
}

/// A statement copied from a web page is indented with these. Within quotes they are meant.
const NO_BREAK_SPACE: char = '\u{a0}';

fn with_plain_spaces(mut text: &str) -> String {
    let mut plain = String::new();
    while let Some(first) = text.chars().next() {
        let (piece, rest) = text.split_at(text.ceil_char_boundary(passed_over(text.as_bytes()).max(1)));
        plain.push_str(if first == NO_BREAK_SPACE { " " } else { piece });
        text = rest;
    }
    plain
}

fn nest(lexemes: Vec<Lexeme>) -> Result<Vec<Token>> {
    // For each open parenthesis: what came before it, and its items so far.
    let (mut current, mut open) = (Vec::new(), Vec::<(_, Vec<_>)>::new());
    for lexeme in lexemes {
        match lexeme {
            Lexeme::SemiColon | Lexeme::Pipe if open.is_empty() => break,
            Lexeme::LParen if open.len() == MAX_DEPTH => {
                return Err(Error::usage(format_args!("parentheses nest deeper than {MAX_DEPTH}")));
            }
            Lexeme::LParen => open.push((std::mem::take(&mut current), Vec::new())),
            Lexeme::Comma if let Some((_, items)) = open.last_mut() => items.push(std::mem::take(&mut current)),
            Lexeme::RParen if let Some((outer, mut items)) = open.pop() => {
                items.push(std::mem::replace(&mut current, outer));
                current.push(Token::Group(items));
            }
            other => current.extend(simplify(other)),
        }
    }
    if open.is_empty() { Ok(current) } else { Err(Error::usage("a parenthesis or quote is not closed")) }
}

fn simplify(lexeme: Lexeme) -> Option<Token> {
    Some(match lexeme {
        Lexeme::Word(word) if word.quote_style.is_some() => Token::Name(word.value.replace("``", "`")),
        Lexeme::Word(word) => Token::Word(word.value),
        Lexeme::Number(digits, _) => Token::Word(digits),
        Lexeme::SingleQuotedString(text) | Lexeme::NationalStringLiteral(text) => Token::Text(unescaped(&text, '\'')),
        Lexeme::DoubleQuotedString(text) => Token::Text(unescaped(&text, '"')),
        Lexeme::HexStringLiteral(digits) => Token::Hex(digits),
        Lexeme::SingleQuotedByteStringLiteral(digits) => Token::Word(format!("0b{digits}")),
        Lexeme::Whitespace(Whitespace::MultiLineComment(text)) => Token::Comment(text),
        Lexeme::Whitespace(_) => return None,
        Lexeme::Comma => Token::Comma,
        other => Token::Symbol(other.to_string()),
    })
}

/// What the server makes of quoted text. sqlparser also knows C's `\a` and `\f`, which to the server are just letters.
fn unescaped(quoted: &str, quote: char) -> String {
    let (mut text, mut characters) = (String::new(), quoted.chars());
    while let Some(character) = characters.next() {
        match (character, (character == '\\' || character == quote).then(|| characters.next()).flatten()) {
            ('\\', Some('0')) => text.push('\0'),
            ('\\', Some('b')) => text.push('\x08'),
            ('\\', Some('n')) => text.push('\n'),
            ('\\', Some('r')) => text.push('\r'),
            ('\\', Some('t')) => text.push('\t'),
            ('\\', Some('Z')) => text.push('\x1a'),
            ('\\', Some(wildcard @ ('%' | '_'))) => text.extend(['\\', wildcard]),
            (_, escaped) => text.push(escaped.unwrap_or(character)),
        }
    }
    text
}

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
    Other,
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
    /// Each column, key and constraint.
    pub(crate) definitions: Vec<Vec<Token>>,
    /// What follows the definitions.
    pub(crate) options: Vec<Token>,
}

impl CreateTable {
    /// The only statement in `text`, or else the last one for `table`.
    pub(crate) fn find(text: &str, table: Option<&str>) -> Result<Self> {
        let starts = statement_starts(text);
        let ends = starts.iter().skip(1).copied().chain([text.len()]);
        let statements: Vec<&str> = starts.iter().zip(ends).map(|(&start, end)| &text[start..end]).collect();
        let names: Vec<String> = statements.iter().map(|statement| name_of(statement)).collect();
        let position =
            |same: fn(&str, &str) -> bool| names.iter().rposition(|name| table.is_some_and(|t| same(name, t)));
        let chosen = match (position(str::eq).or_else(|| position(str::eq_ignore_ascii_case)), names.len()) {
            (Some(index), _) => index,
            (None, 0) => return Err(Error::usage("the schema holds no CREATE TABLE statement")),
            (None, 1) => 0,
            (None, _) => {
                let wanted = table.map(|table| format!(" and none is called {table:?}")).unwrap_or_default();
                let names = names.join(", ");
                return Err(Error::usage(format_args!("the schema has several tables{wanted}; name one of: {names}")));
            }
        };
        let line = 1 + text[..starts[chosen]].matches('\n').count();
        Self::parse(statements[chosen]).map_err(|error| error.context(format_args!("CREATE TABLE at line {line}")))
    }

    fn parse(statement: &str) -> Result<Self> {
        let mut tokens = nest(lex(statement, MAX_LENGTH))?.into_iter();
        let mut name = String::new();
        for token in tokens.by_ref() {
            match token {
                Token::Group(definitions) => return Ok(Self { name, definitions, options: tokens.collect() }),
                _ if token.is("like") || token.is("select") => break,
                _ => name = token.name().map_or(name, str::to_owned),
            }
        }
        Err(Error::usage("expected a list of columns"))
    }
}

/// Where each `CREATE TABLE` begins: on a line of its own, after a statement, or in a client's result table.
fn statement_starts(text: &str) -> Vec<usize> {
    let (mut starts, mut at, mut may_start) = (Vec::new(), 0, true);
    while let Some(&byte) = text.as_bytes().get(at) {
        if may_start && byte.eq_ignore_ascii_case(&b'c') && creates_table(&text[at..]) {
            starts.push(at);
        }
        may_start = b"\n\r\t;|:>/\"".contains(&byte) || may_start && (byte == b' ' || !byte.is_ascii());
        at += passed_over(&text.as_bytes()[at..]).max(1);
    }
    starts
}

fn creates_table(text: &str) -> bool {
    let is_modifier = |word: &&str| ["or", "replace", "temporary"].iter().any(|known| word.eq_ignore_ascii_case(known));
    let mut words = text[..text.floor_char_boundary(200)].split_ascii_whitespace().filter(|word| !is_modifier(word));
    ["create", "table"].iter().all(|wanted| words.next().is_some_and(|word| word.eq_ignore_ascii_case(wanted)))
        && !is_heading(text)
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

fn name_of(statement: &str) -> String {
    let head = lex(statement, 1024).into_iter().take_while(|lexeme| *lexeme != Lexeme::LParen);
    head.filter_map(|lexeme| Some(simplify(lexeme)?.name()?.to_owned())).last().unwrap_or_default()
}

/// The tokens up to the first that is malformed, which is mostly in whatever follows the statement.
fn lex(text: &str, limit: usize) -> Vec<Lexeme> {
    let mut text = text[..text.floor_char_boundary(limit)].to_owned();
    // The client's batch mode prints a statement on one line, with its line ends and backslashes escaped.
    if text.lines().next().is_some_and(|line| line.contains("(\\n")) {
        text = text.split("\\\\").map(|part| part.replace("\\n", "\n")).collect::<Vec<_>>().join("\\");
    }
    let mut tokens = Vec::new();
    let _ = Tokenizer::new(&MySqlDialect {}, &text).tokenize_with_location_into_buf(&mut tokens);
    tokens.into_iter().map(|token| token.token).collect()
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
        Lexeme::Word(word) if word.quote_style.is_some() => Token::Name(word.value),
        Lexeme::Word(word) => Token::Word(word.value),
        Lexeme::Number(digits, _) => Token::Word(digits),
        Lexeme::SingleQuotedString(text) | Lexeme::DoubleQuotedString(text) => Token::Text(text),
        Lexeme::HexStringLiteral(digits) => Token::Hex(digits),
        Lexeme::Whitespace(Whitespace::MultiLineComment(text)) => Token::Comment(text),
        Lexeme::Whitespace(_) => return None,
        _ => Token::Other,
    })
}

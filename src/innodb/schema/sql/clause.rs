//! Finding words among the tokens of a definition.

use crate::sql::Token;
use crate::{Error, Result};

pub(super) fn column_name(definition: &[Token]) -> Option<&str> {
    without_comments(definition).first()?.name()
}

pub(super) fn without_comments(tokens: &[Token]) -> &[Token] {
    &tokens[tokens.iter().take_while(|token| matches!(token, Token::Comment(_))).count()..]
}

pub(super) fn starts_with(tokens: &[Token], words: &[&str]) -> bool {
    without_comments(tokens).get(..words.len()).is_some_and(|head| has(head, words))
}

fn position_after(tokens: &[Token], words: &[&str]) -> Option<usize> {
    let matches = |window: &[Token]| window.iter().zip(words).all(|(token, word)| token.is(word));
    tokens.windows(words.len()).position(matches).map(|start| start + words.len())
}

pub(super) fn has(tokens: &[Token], words: &[&str]) -> bool {
    position_after(tokens, words).is_some()
}

/// The name after `words`, with or without an equals sign.
pub(super) fn setting<'a>(tokens: &'a [Token], words: &[&str]) -> Option<&'a str> {
    tokens[position_after(tokens, words)?..].iter().find_map(Token::name)
}

pub(super) fn numbers(arguments: &[Vec<Token>]) -> Result<Vec<u32>> {
    let number = |item: &Vec<Token>| without_comments(item).first()?.name()?.parse().ok();
    arguments
        .iter()
        .map(number)
        .collect::<Option<_>>()
        .ok_or_else(|| Error::usage("expected numbers in the parentheses"))
}

/// The tokens of a definition that are still to be read. Comments are passed over.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a>(pub(super) &'a [Token]);

impl<'a> Cursor<'a> {
    pub(super) fn peek(self) -> Option<&'a Token> {
        without_comments(self.0).first()
    }

    /// Takes the next token if `read` makes something of it.
    pub(super) fn take_if<T>(&mut self, read: impl FnOnce(&'a Token) -> Option<T>) -> Option<T> {
        let (next, rest) = without_comments(self.0).split_first()?;
        read(next).inspect(|_| self.0 = rest)
    }

    /// Takes the words of `phrase` if they all come next.
    pub(super) fn take(&mut self, phrase: &str) -> bool {
        let mut ahead = *self;
        let is_next = phrase.split(' ').all(|word| ahead.take_if(|token| token.is(word).then_some(())).is_some());
        if is_next {
            *self = ahead;
        }
        is_next
    }

    /// Takes the first of `phrases` that comes next.
    pub(super) fn take_any(&mut self, phrases: &[&str]) -> bool {
        phrases.iter().any(|phrase| self.take(phrase))
    }

    pub(super) fn take_symbol(&mut self, wanted: &str) -> bool {
        self.take_if(|token| matches!(token, Token::Symbol(symbol) if symbol == wanted).then_some(())).is_some()
    }

    pub(super) fn take_group(&mut self) -> Option<&'a [Vec<Token>]> {
        self.take_if(|token| if let Token::Group(items) = token { Some(&items[..]) } else { None })
    }

    /// Takes a name, a number or quoted text, with or without an equals sign before it.
    pub(super) fn value(&mut self) -> Result<&'a str> {
        self.take_symbol("=");
        self.take_if(Token::name).ok_or_else(|| self.unexpected())
    }

    pub(super) fn unexpected(self) -> Error {
        let found = match self.peek() {
            None => return Error::usage("its definition ends too early"),
            Some(
                Token::Word(text) | Token::Name(text) | Token::Text(text) | Token::Hex(text) | Token::Symbol(text),
            ) => text,
            Some(_) => "(",
        };
        Error::unsupported(format_args!("{found:?} is not understood here; give what SHOW CREATE TABLE prints"))
    }
}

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

/// What stands in the parentheses that follow the first words.
pub(super) fn arguments(tokens: &[Token]) -> &[Vec<Token>] {
    let continues_name =
        |token: &&Token| ["varying", "precision", "char", "character", "varchar"].iter().any(|word| token.is(word));
    if let Some(Token::Group(items)) = tokens.iter().skip(1).find(|token| !continues_name(token)) { items } else { &[] }
}

pub(super) fn numbers(tokens: &[Token]) -> Result<Vec<u32>> {
    let number = |item: &Vec<Token>| item.first()?.name()?.parse().ok();
    arguments(tokens)
        .iter()
        .map(number)
        .collect::<Option<_>>()
        .ok_or_else(|| Error::usage("expected numbers in the parentheses"))
}

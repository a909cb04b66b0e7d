//! Parses an expression and checks its types, by recursive descent.

use std::cmp::Ordering::{Equal, Greater, Less};

use super::functions::call;
use super::numbers::leading_number;
use super::tree::{Comparison, Logical, Moment, Number, Pair, Term, Text, mismatch};
use super::{Dialect, Expression, millis_of};
use crate::cdx::layout::DbfFieldType as Type;
use crate::cdx::table::Table;
use crate::cdx::table::fields::Field;
use crate::{Error, Result};

/// Twice the pool of a header. It bounds the depth of a chain such as `a + b + …`.
const LONGEST: usize = 1024;
/// How deep parentheses, calls and signs may nest.
const DEEPEST: usize = 32;

/// Each operator comes before any other that it starts with.
const COMPARISONS: [(&str, Comparison); 11] = [
    ("==", Comparison::Identical),
    ("<>", Comparison::IsNot(Equal)),
    ("!=", Comparison::IsNot(Equal)),
    ("#", Comparison::IsNot(Equal)),
    ("<=", Comparison::IsNot(Greater)),
    ("=<", Comparison::IsNot(Greater)),
    (">=", Comparison::IsNot(Less)),
    ("=>", Comparison::IsNot(Less)),
    ("<", Comparison::Is(Less)),
    (">", Comparison::Is(Greater)),
    ("=", Comparison::Is(Equal)),
];

pub(super) struct Parser<'a> {
    source: &'a str,
    rest: &'a str,
    depth: usize,
    table: &'a Table,
    dialect: Dialect,
    other_alias: Option<String>,
    has_questions: bool,
}

impl<'a> Parser<'a> {
    pub(super) fn new(source: &'a str, table: &'a Table, dialect: Dialect) -> Self {
        Self {
            source: source.trim(),
            rest: source.trim(),
            depth: 0,
            table,
            dialect,
            other_alias: None,
            has_questions: false,
        }
    }

    pub(super) fn whole(mut self) -> Result<Expression> {
        if self.source.chars().count() > LONGEST {
            return Err(Error::unsupported(format_args!(
                "an expression of over {LONGEST} characters is not supported"
            )));
        }
        let term = self.disjunction()?;
        if !self.rest.is_empty() {
            return Err(self.unexpected("an operator that is supported"));
        }
        Ok(Expression { term, other_alias: self.other_alias, has_questions: self.has_questions })
    }

    fn disjunction(&mut self) -> Result<Term> {
        let mut left = self.conjunction()?;
        while self.eat(".OR.") || self.eat_word("OR") {
            left = Term::Logical(Logical::Or([left.logical()?, self.conjunction()?.logical()?].into()));
        }
        Ok(left)
    }

    fn conjunction(&mut self) -> Result<Term> {
        let mut left = self.negation()?;
        while self.eat(".AND.") || self.eat_word("AND") {
            left = Term::Logical(Logical::And([left.logical()?, self.negation()?.logical()?].into()));
        }
        Ok(left)
    }

    fn negation(&mut self) -> Result<Term> {
        if self.eat(".NOT.") || self.eat_word("NOT") || self.eat("!") {
            return Ok(Term::Logical(Logical::Not(self.nested(Self::negation)?.logical()?.into())));
        }
        let left = self.sum()?;
        if self.eat("$") {
            return Ok(Term::Logical(Logical::Within([left.text()?, self.sum()?.text()?].into())));
        }
        let Some(&(_, comparison)) = COMPARISONS.iter().find(|(operator, _)| self.eat(operator)) else {
            return Ok(left);
        };
        let pair = match (left, self.sum()?) {
            (Term::Text(_), Term::Text(_)) if self.dialect.collated => {
                return Err(Error::unsupported("text is compared by a collation"));
            }
            (Term::Text(left), Term::Text(right)) => Pair::Text([left, right].into()),
            (Term::Logical(left), Term::Logical(right)) => Pair::Logical([left, right]),
            (Term::Date(left), Term::Date(right)) | (Term::DateTime(left), Term::DateTime(right)) => {
                Pair::Moment([left, right])
            }
            (Term::Number(left) | Term::Currency(left), Term::Number(right) | Term::Currency(right)) => {
                Pair::Number([left, right])
            }
            (left, right) => return Err(mismatch("a comparison", &left, &right)),
        };
        Ok(Term::Logical(Logical::Compare(pair.into(), comparison)))
    }

    fn sum(&mut self) -> Result<Term> {
        let mut left = self.product()?;
        while let Some(operator) = ["+", "-"].into_iter().find(|operator| self.eat(operator)) {
            left = add(left, self.product()?, operator == "-")?;
        }
        Ok(left)
    }

    fn product(&mut self) -> Result<Term> {
        let mut left = self.signed()?;
        while let Some(operator) = ["*", "/"].into_iter().find(|operator| self.eat(operator)) {
            let operation = if operator == "*" { Number::Product } else { Number::Quotient };
            left = match (left, self.signed()?) {
                (Term::Number(left), Term::Number(right)) => Term::Number(operation([left, right].into())),
                (left, right) => return Err(mismatch(&format!("{operator:?}"), &left, &right)),
            };
        }
        Ok(left)
    }

    fn signed(&mut self) -> Result<Term> {
        let Some(sign) = ["+", "-"].into_iter().find(|sign| self.eat(sign)) else { return self.operand() };
        add(Term::Number(Number::whole(0)), self.nested(Self::signed)?, sign == "-")
    }

    fn operand(&mut self) -> Result<Term> {
        if self.eat("(") {
            let inner = self.nested(Self::disjunction)?;
            return self.expect(")").map(|()| inner);
        }
        if let Some(literal) = self.literal()? {
            return Ok(literal);
        }
        let starts_expression = self.rest.len() == self.source.len();
        let mut name = self.name()?;
        if self.eat("(") {
            let arguments = self.nested(Self::arguments)?;
            self.has_questions = true;
            return call(name, arguments, self.dialect.harbour);
        }
        // A dot ends an alias unless it starts an operator.
        while self.eat("->") || ![".AND.", ".OR."].iter().any(|word| self.is_at(word)) && self.eat(".") {
            if name.eq_ignore_ascii_case("M") || name.eq_ignore_ascii_case("MEMVAR") {
                return Err(Error::unsupported("it reads a memory variable"));
            }
            if !["FIELD", "_FIELD"].iter().any(|word| name.eq_ignore_ascii_case(word)) && !self.table.is_called(name) {
                self.other_alias.get_or_insert_with(|| name.to_owned());
            }
            name = self.name()?;
        }
        self.field(name, starts_expression && self.rest.is_empty())
    }

    /// The arguments of a call, and its closing parenthesis.
    fn arguments(&mut self) -> Result<Vec<Term>> {
        let mut arguments = Vec::new();
        while !self.eat(")") {
            if !arguments.is_empty() {
                self.expect(",")?;
            }
            arguments.push(self.disjunction()?);
        }
        Ok(arguments)
    }

    fn literal(&mut self) -> Result<Option<Term>> {
        for (word, truth) in [(".T.", true), (".Y.", true), (".F.", false), (".N.", false)] {
            if self.eat(word) {
                return Ok(Some(Term::Logical(Logical::Literal(truth))));
            }
        }
        for (open, close) in [('"', '"'), ('\'', '\''), ('[', ']'), ('{', '}')] {
            let Some(rest) = self.rest.strip_prefix(open) else { continue };
            let (text, rest) = rest.split_once(close).ok_or_else(|| self.unexpected("a literal with an end"))?;
            self.rest = rest.trim_start();
            if open == '{' {
                return Ok(Some(Term::Date(Moment::Literal(date_literal(text)?))));
            }
            let bytes =
                self.table.code_page.encoding().encode(text).map_err(|error| Error::unsupported(error.message()))?;
            return Ok(Some(Term::Text(Text::Literal(bytes.into()))));
        }
        let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
        let whole = digits(self.rest);
        let fraction = self.rest[whole..].strip_prefix('.').map_or(0, digits);
        let (number, rest) = self.rest.split_at(if fraction > 0 { whole + 1 + fraction } else { whole });
        if number.is_empty() {
            return Ok(None);
        }
        self.rest = rest.trim_start();
        let (value, decimals) = (leading_number(number.as_bytes()).0, fraction.try_into().unwrap_or(u8::MAX));
        Ok(Some(Term::Number(Number::Literal { value, decimals })))
    }

    fn field(&mut self, name: &str, is_whole_key: bool) -> Result<Term> {
        let mut fields = self.table.fields_named(name);
        if let Some(length) = self.dialect.key_length.filter(|_| is_whole_key)
            && fields.iter().any(|field| field.suits(length))
        {
            fields.retain(|field| field.suits(length));
        }
        let type_of = |field: &Field<'_>| field.descriptor.field_type;
        let Field { descriptor, view } = match fields[..] {
            [field] => field,
            [field, ..] if self.dialect.type_only && fields.iter().all(|other| type_of(other) == type_of(&field)) => {
                field
            }
            [] => return Err(Error::unsupported(format_args!("the table has no field {name}"))),
            _ => {
                return Err(Error::unsupported(format_args!(
                    "the long name {name} can mean several fields, and no .dbc says which"
                )));
            }
        };
        self.has_questions |= view.null_bit.is_some();
        let (decimals, harbour) = (descriptor.decimals, self.dialect.harbour);
        Ok(match (descriptor.field_type, view.width) {
            (Type::CHARACTER, _) => Term::Text(Text::Field(view)),
            (Type::VARCHAR, _) if view.length_bit.is_some() => Term::Text(Text::Field(view)),
            (Type::NUMERIC | Type::FLOAT, _) => Term::Number(Number::Digits { view, decimals }),
            (Type::INTEGER | Type::AUTOINCREMENT | Type::ROW_VERSION, 1..=8) => {
                Term::Number(Number::Integer { view, decimals })
            }
            (Type::DOUBLE, 8) => Term::Number(Number::Double { view, decimals }),
            (Type::CURRENCY, 8) if harbour => Term::Number(Number::Integer { view, decimals: 4 }),
            (Type::CURRENCY, 8) => Term::Currency(Number::Integer { view, decimals: 4 }),
            (Type::DATE, 3 | 4 | 8) => Term::Date(Moment::DateField(view)),
            (kind @ (Type::DATETIME | Type::TIMESTAMP | Type::MODIFIED), 8) => {
                Term::DateTime(Moment::DateTimeField { view, whole_seconds: kind == Type::DATETIME && !harbour })
            }
            (Type::LOGICAL, 1) => Term::Logical(Logical::Field(view)),
            (Type(letter), width) => {
                let kind = letter.escape_ascii();
                return Err(Error::unsupported(format_args!(
                    "the field {name} is of type {kind}({width}), which is not read"
                )));
            }
        })
    }

    fn nested<T>(&mut self, parse: fn(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == DEEPEST {
            return Err(Error::unsupported(format_args!("it is nested more than {DEEPEST} deep")));
        }
        self.depth += 1;
        parse(self).inspect(|_| self.depth -= 1)
    }

    fn is_at(&self, token: &str) -> bool {
        self.rest.get(..token.len()).is_some_and(|start| start.eq_ignore_ascii_case(token))
    }

    /// Consumes the token, in any letter case, if it comes next.
    fn eat(&mut self, token: &str) -> bool {
        let is_next = self.is_at(token);
        if is_next {
            self.rest = self.rest[token.len()..].trim_start();
        }
        is_next
    }

    fn eat_word(&mut self, word: &str) -> bool {
        self.next_word().eq_ignore_ascii_case(word) && self.eat(word)
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected(&format!("\"{token}\""))) }
    }

    /// Any character beyond ASCII counts as a letter, since the code page may be a guess.
    fn next_word(&self) -> &'a str {
        self.rest.split(|c: char| c.is_ascii() && !c.is_ascii_alphanumeric() && c != '_').next().unwrap_or_default()
    }

    fn name(&mut self) -> Result<&'a str> {
        let name = self.next_word();
        if name.is_empty() {
            return Err(self.unexpected("a field, a function or a literal"));
        }
        self.eat(name);
        Ok(name)
    }

    fn unexpected(&self, expected: &str) -> Error {
        match self.rest.chars().take(20).collect::<String>() {
            found if found.is_empty() => Error::unsupported(format_args!("expected {expected}, found the end")),
            found => Error::unsupported(format_args!("expected {expected}, found {found:?}")),
        }
    }
}

/// `{^2001-02-03}`, or an empty date. The meaning of any other form depends on `SET DATE`.
fn date_literal(text: &str) -> Result<i64> {
    if text.chars().all(|c| " /.-".contains(c)) {
        return Ok(0);
    }
    let strict = text.trim().strip_prefix('^').and_then(|date| date.trim().replace(['/', '.'], "-").parse().ok());
    let unknown = || Error::unsupported(format_args!("the date {{{text}}} is not of the form {{^YYYY-MM-DD}}"));
    strict.and_then(millis_of).ok_or_else(unknown)
}

/// `left + right`, or `left - right`.
fn add(left: Term, right: Term, subtracts: bool) -> Result<Term> {
    let signed = |number: Number| if subtracts { Number::Negative(number.into()) } else { number };
    Ok(match (left, right) {
        (Term::Text(left), Term::Text(right)) if subtracts => Term::Text(Text::JoinTrimmed([left, right].into())),
        (left @ Term::Text(_), Term::Text(right)) => Term::Text(Text::Join([left.padded_text()?, right].into())),
        (Term::Number(left), Term::Number(right)) => Term::Number(Number::Sum([left, signed(right)].into())),
        (Term::Number(left) | Term::Currency(left), Term::Number(right) | Term::Currency(right)) => {
            Term::Currency(Number::Sum([left, signed(right)].into()))
        }
        (Term::Date(date), Term::Number(days)) => Term::Date(Moment::DaysLater((date, signed(days)).into())),
        (Term::Date(left), Term::Date(right)) if subtracts => Term::Number(Number::DaysBetween([left, right].into())),
        (left, right) => return Err(mismatch(if subtracts { "\"-\"" } else { "\"+\"" }, &left, &right)),
    })
}

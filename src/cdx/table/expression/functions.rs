//! The functions: their names, and the types of their arguments.

use std::vec;

use super::parse::{Parser, mismatch};
use super::tree::{Choice, DatePart, Logical, Moment, Number, Term, Text};
use crate::{Error, Result};

const NAMES: [&str; 25] = [
    "ALLTRIM", "BINTOC", "DAY", "DELETED", "DTOC", "DTOS", "EMPTY", "IF", "IIF", "LEFT", "LOWER", "LTRIM", "MONTH",
    "PADL", "PADR", "RECNO", "RIGHT", "RTRIM", "STR", "SUBSTR", "TRIM", "TTOC", "UPPER", "VAL", "YEAR",
];

/// xBase lets a function's name be cut to this many letters.
const SHORTEST_ABBREVIATION: usize = 4;
/// The width that FoxPro's `STR` gives a number by default.
const DEFAULT_WIDTH: usize = 10;

struct Arguments(vec::IntoIter<Term>);

impl Parser<'_> {
    pub(super) fn call(&mut self, name: &str, arguments: Vec<Term>) -> Result<Term> {
        let name = name.to_uppercase();
        let is_meant = |full: &&str| *full == name || name.len() >= SHORTEST_ABBREVIATION && full.starts_with(&name);
        let unknown = || Error::unsupported(format_args!("the function {name}() is not supported"));
        let name = NAMES.into_iter().find(is_meant).ok_or_else(unknown)?;
        let mut arguments = Arguments(arguments.into_iter());
        let term = self.function(name, &mut arguments).and_then(|term| match arguments.0.next() {
            None => Ok(term),
            Some(_) => Err(Error::unsupported("it has more arguments than are supported")),
        });
        term.map_err(|error| error.context(format_args!("{name}()")))
    }

    fn function(&mut self, name: &str, arguments: &mut Arguments) -> Result<Term> {
        let part =
            |arguments: &mut Arguments, part| Ok::<_, Error>(Number::Part(arguments.next()?.moment()?.into(), part));
        Ok(match name {
            "DELETED" => Term::Logical(Logical::Deleted),
            "EMPTY" => Term::Logical(Logical::Empty(arguments.next()?.into())),
            "IIF" | "IF" => choice(arguments.next()?.logical()?, arguments.next()?, arguments.next()?)?,
            "RECNO" => Term::Number(Number::Recno),
            "VAL" => Term::Number(Number::Parsed(arguments.next()?.text()?.into())),
            "YEAR" => Term::Number(part(arguments, DatePart::Year)?),
            "MONTH" => Term::Number(part(arguments, DatePart::Month)?),
            "DAY" => Term::Number(part(arguments, DatePart::Day)?),
            _ => Term::Text(self.text_function(name, arguments)?),
        })
    }

    fn text_function(&mut self, name: &str, arguments: &mut Arguments) -> Result<Text> {
        let (first, harbour) = (arguments.next()?, self.dialect.harbour);
        let blanks: &[u8] = if harbour { b" \t\r\n" } else { b" " };
        Ok(match name {
            "UPPER" | "LOWER" => {
                Text::Case { text: first.text()?.into(), upper: name == "UPPER", code_page: self.table.code_page }
            }
            "ALLTRIM" | "LTRIM" => {
                Text::Trim { text: first.text()?.into(), leading: blanks, trailing: name != "LTRIM" }
            }
            "TRIM" | "RTRIM" => Text::Trim { text: first.text()?.into(), leading: &[], trailing: true },
            "SUBSTR" => {
                Text::Slice { text: first.text()?.into(), start: arguments.number()?, length: arguments.optional()? }
            }
            "LEFT" => Text::Slice {
                text: first.text()?.into(),
                start: Number::Literal(1.0),
                length: Some(arguments.number()?),
            },
            "RIGHT" => Text::Right { text: first.padded_text()?.into(), length: arguments.number()? },
            "PADL" | "PADR" => self.pad(first, arguments, name == "PADL")?,
            "STR" => self.str(first.number()?, arguments)?,
            "DTOS" => Text::Digits { moment: first.moment()?, with_time: false },
            "DTOC" | "TTOC" => match arguments.optional()? {
                Some(Number::Literal(1.0)) => Text::Digits { moment: first.moment()?, with_time: name == "TTOC" },
                _ => return Err(Error::unsupported("without 1 as its second argument, it depends on SET DATE")),
            },
            _ => match arguments.optional()?.unwrap_or(Number::Literal(4.0)) {
                Number::Literal(width @ (1.0 | 2.0 | 4.0)) => {
                    Text::Binary { number: first.number()?, width: width as usize }
                }
                _ => return Err(Error::unsupported("only widths of 1, 2 and 4 are supported")),
            },
        })
    }

    fn pad(&self, padded: Term, arguments: &mut Arguments, on_left: bool) -> Result<Text> {
        let text = match padded {
            Term::Number(
                number @ (Number::Recno | Number::Digits { decimals: 0, .. } | Number::Integer { decimals: 0, .. }),
            ) => {
                let (width, decimals) = (Number::Literal(u8::MAX.into()), Number::Literal(0.0));
                let text = Text::Str { number, width, decimals, harbour: self.dialect.harbour }.into();
                Text::Trim { text, leading: b" ", trailing: false }
            }
            _ if on_left => padded.padded_text()?,
            _ => padded.text()?,
        };
        let length = arguments.number()?;
        let fill = match arguments.0.next() {
            None => b' ',
            Some(Term::Text(Text::Literal(fill))) if fill.len() == 1 && (fill == b" " || !text.ends_in_varchar()) => {
                fill[0]
            }
            Some(_) => return Err(Error::unsupported("only one literal character is supported as the filler")),
        };
        Ok(Text::Pad { text: text.into(), length, fill, on_left })
    }

    /// Without a width, FoxPro gives ten digits and no decimals. Harbour and Clipper give those of the field.
    fn str(&mut self, number: Number, arguments: &mut Arguments) -> Result<Text> {
        let harbour = self.dialect.harbour;
        if let Some(width) = arguments.optional()? {
            let decimals = arguments.optional()?.unwrap_or(Number::Literal(0.0));
            return Ok(Text::Str { number, width, decimals, harbour });
        }
        let of_field = if let Number::Digits { view, decimals } = number { Some((view.width, decimals)) } else { None };
        self.depends_on_engine |= of_field != Some((DEFAULT_WIDTH, 0));
        let unknown = || Error::unsupported("in Harbour it needs a width, unless it is of a numeric field");
        let (width, decimals) = if harbour { of_field.ok_or_else(unknown)? } else { (DEFAULT_WIDTH, 0) };
        Ok(Text::Str {
            number,
            width: Number::Literal(width as f64),
            decimals: Number::Literal(decimals.into()),
            harbour,
        })
    }
}

fn choice(condition: Logical, then: Term, otherwise: Term) -> Result<Term> {
    fn of<T>(condition: Logical, then: T, otherwise: T) -> Box<Choice<T>> {
        Box::new(Choice { condition, then, otherwise })
    }
    Ok(match (then, otherwise) {
        (Term::Text(a), Term::Text(b)) => Term::Text(Text::Choice(of(condition, a, b))),
        (Term::Number(a), Term::Number(b)) => Term::Number(Number::Choice(of(condition, a, b))),
        (Term::Currency(a), Term::Currency(b)) => Term::Currency(Number::Choice(of(condition, a, b))),
        (Term::Date(a), Term::Date(b)) => Term::Date(Moment::Choice(of(condition, a, b))),
        (Term::DateTime(a), Term::DateTime(b)) => Term::DateTime(Moment::Choice(of(condition, a, b))),
        (Term::Logical(a), Term::Logical(b)) => Term::Logical(Logical::Choice(of(condition, a, b))),
        (then, otherwise) => return Err(mismatch("a choice", &then, &otherwise)),
    })
}

impl Arguments {
    fn next(&mut self) -> Result<Term> {
        self.0.next().ok_or_else(|| Error::unsupported("it has too few arguments"))
    }

    fn number(&mut self) -> Result<Number> {
        self.next()?.number()
    }

    fn optional(&mut self) -> Result<Option<Number>> {
        self.0.next().map(Term::number).transpose()
    }
}

impl Term {
    fn text(self) -> Result<Text> {
        if let Self::Text(text) = self { Ok(text) } else { Err(self.is_not("text")) }
    }

    /// Text for a use in which its trailing spaces matter.
    pub(super) fn padded_text(self) -> Result<Text> {
        let unknown = || Error::unsupported("it is not known whether a varchar field is padded here");
        Some(self.text()?).filter(|text| !text.ends_in_varchar()).ok_or_else(unknown)
    }

    fn number(self) -> Result<Number> {
        if let Self::Number(number) | Self::Currency(number) = self { Ok(number) } else { Err(self.is_not("a number")) }
    }

    fn moment(self) -> Result<Moment> {
        if let Self::Date(moment) | Self::DateTime(moment) = self { Ok(moment) } else { Err(self.is_not("a date")) }
    }

    pub(super) fn logical(self) -> Result<Logical> {
        if let Self::Logical(logical) = self { Ok(logical) } else { Err(self.is_not("a logical value")) }
    }

    fn is_not(&self, expected: &str) -> Error {
        Error::unsupported(format_args!("expected {expected}, found {}", self.type_name()))
    }
}

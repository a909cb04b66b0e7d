//! The functions: their names, and the types of their arguments.

use std::vec;

use super::tree::{Choice, DatePart, Logical, Moment, Number, Term, Text, mismatch};
use crate::{Error, Result};

const NAMES: [&str; 29] = [
    "ALLTRIM", "BINTOC", "CHR", "DAY", "DELETED", "DESCEND", "DTOC", "DTOS", "EMPTY", "IF", "IIF", "LEFT", "LOWER",
    "LTRIM", "MONTH", "PADL", "PADR", "RECNO", "RIGHT", "RTRIM", "SPACE", "STR", "STRZERO", "SUBSTR", "TRIM", "TTOC",
    "UPPER", "VAL", "YEAR",
];

/// xBase lets a function's name be cut to this many letters.
const SHORTEST_ABBREVIATION: usize = 4;

/// The arguments of one call that are still to be taken.
struct Call {
    arguments: vec::IntoIter<Term>,
    harbour: bool,
}

/// The call of a function, by Harbour's rules or else by FoxPro's.
pub(super) fn call(name: &str, arguments: Vec<Term>, harbour: bool) -> Result<Term> {
    let name = name.to_uppercase();
    let is_meant = |full: &&str| *full == name || name.len() >= SHORTEST_ABBREVIATION && full.starts_with(&name);
    let unknown = || Error::unsupported(format_args!("the function {name}() is not supported"));
    let name = NAMES.into_iter().find(is_meant).ok_or_else(unknown)?;
    let mut call = Call { arguments: arguments.into_iter(), harbour };
    let term = call.function(name).and_then(|term| match call.arguments.next() {
        None => Ok(term),
        Some(_) => Err(Error::unsupported("it has more arguments than are supported")),
    });
    term.map_err(|error| error.context(format_args!("{name}()")))
}

impl Call {
    fn function(&mut self, name: &str) -> Result<Term> {
        Ok(match name {
            "DELETED" => Term::Logical(Logical::Deleted),
            "DESCEND" => descend(self.next()?)?,
            "EMPTY" => Term::Logical(Logical::Empty(self.next()?.into())),
            "IIF" | "IF" => choice(self.next()?.logical()?, self.next()?, self.next()?)?,
            "RECNO" => Term::Number(Number::Recno),
            "VAL" => Term::Number(Number::Parsed(self.next()?.text()?.into())),
            "YEAR" => self.date_part(DatePart::Year)?,
            "MONTH" => self.date_part(DatePart::Month)?,
            "DAY" => self.date_part(DatePart::Day)?,
            _ => Term::Text(self.text_function(name)?),
        })
    }

    fn date_part(&mut self, part: DatePart) -> Result<Term> {
        Ok(Term::Number(Number::Part(self.next()?.moment()?.into(), part)))
    }

    fn text_function(&mut self, name: &str) -> Result<Text> {
        let first = self.next()?;
        let blanks: &[u8] = if self.harbour { b" \t\r\n" } else { b" " };
        Ok(match name {
            "UPPER" | "LOWER" => Text::Case { text: first.text()?.into(), upper: name == "UPPER" },
            "ALLTRIM" | "LTRIM" => {
                Text::Trim { text: first.text()?.into(), leading: blanks, trailing: name != "LTRIM" }
            }
            "TRIM" | "RTRIM" => Text::Trim { text: first.text()?.into(), leading: &[], trailing: true },
            "SUBSTR" => Text::Slice { text: first.text()?.into(), start: self.number()?, length: self.optional()? },
            "LEFT" => Text::Slice { text: first.text()?.into(), start: Number::whole(1), length: Some(self.number()?) },
            "RIGHT" => Text::Right { text: first.padded_text()?.into(), length: self.number()? },
            "PADL" | "PADR" => self.pad(first, name == "PADL")?,
            "SPACE" => Text::Pad {
                text: Text::Literal(Vec::new()).into(),
                length: first.number()?,
                fill: b' ',
                on_left: false,
            },
            "CHR" => {
                let code = first.number()?;
                let constant = code.as_whole().and_then(|code| u8::try_from(code).ok());
                constant.map_or(Text::Byte(code), |byte| Text::Literal(vec![byte]))
            }
            "STR" | "STRZERO" => {
                let (width, decimals) = (self.optional()?, self.optional()?.unwrap_or(Number::whole(0)));
                let (format, zeros) = (width.map(|width| [width, decimals]), name == "STRZERO");
                // FoxPro has no STRZERO.
                Text::Str { number: first.number()?, format, zeros, harbour: self.harbour || zeros }
            }
            "DTOS" => Text::Digits { moment: first.moment()?, with_time: false },
            "DTOC" | "TTOC" => match self.optional()?.and_then(|form| form.as_whole()) {
                Some(1) => Text::Digits { moment: first.moment()?, with_time: name == "TTOC" },
                _ => return Err(Error::unsupported("without 1 as its second argument, it depends on SET DATE")),
            },
            _ => match self.optional()?.map_or(Some(4), |width| width.as_whole()) {
                Some(width @ (1 | 2 | 4)) => Text::Binary { number: first.number()?, width: width as usize },
                _ => return Err(Error::unsupported("only widths of 1, 2 and 4 are supported")),
            },
        })
    }

    fn pad(&mut self, padded: Term, on_left: bool) -> Result<Text> {
        let text = match padded {
            Term::Number(
                number @ (Number::Recno | Number::Digits { decimals: 0, .. } | Number::Integer { decimals: 0, .. }),
            ) => {
                let format = Some([u8::MAX.into(), 0].map(Number::whole));
                let text = Text::Str { number, format, zeros: false, harbour: self.harbour }.into();
                Text::Trim { text, leading: b" ", trailing: false }
            }
            _ if on_left => padded.padded_text()?,
            _ => padded.text()?,
        };
        let length = self.number()?;
        let fill = match self.arguments.next() {
            None => b' ',
            Some(Term::Text(Text::Literal(fill))) if fill.len() == 1 && (fill == b" " || !text.ends_in_varchar()) => {
                fill[0]
            }
            Some(_) => return Err(Error::unsupported("only one literal character is supported as the filler")),
        };
        Ok(Text::Pad { text: text.into(), length, fill, on_left })
    }

    fn next(&mut self) -> Result<Term> {
        self.arguments.next().ok_or_else(|| Error::unsupported("it has too few arguments"))
    }

    fn number(&mut self) -> Result<Number> {
        self.next()?.number()
    }

    fn optional(&mut self) -> Result<Option<Number>> {
        self.arguments.next().map(Term::number).transpose()
    }
}

fn descend(term: Term) -> Result<Term> {
    Ok(match term {
        Term::Number(number) => Term::Number(Number::Descending(number.into())),
        Term::Date(date) => Term::Number(Number::DescendingDate(date.into())),
        Term::Logical(logical) => Term::Logical(Logical::Not(logical.into())),
        other => Term::Text(Text::Descending(other.padded_text()?.into())),
    })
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

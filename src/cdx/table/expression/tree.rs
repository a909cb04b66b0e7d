//! The typed tree of a compiled expression.

use std::cmp::Ordering;

use super::numbers::Numeric;
use crate::cdx::layout::FieldView;
use crate::{Error, Result};

/// An expression of any type.
#[derive(Debug)]
pub(super) enum Term {
    Text(Text),
    Number(Number),
    /// FoxPro keeps currency apart from other numbers, and makes another kind of key from it.
    Currency(Number),
    Date(Moment),
    DateTime(Moment),
    Logical(Logical),
}

#[derive(Debug)]
pub(super) enum Text {
    Literal(Vec<u8>),
    Field(FieldView),
    /// `+`.
    Join(Box<[Text; 2]>),
    /// `-`, which moves the first text's trailing spaces to the end.
    JoinTrimmed(Box<[Text; 2]>),
    Case {
        text: Box<Text>,
        upper: bool,
    },
    /// Removes any of the `leading` bytes from the start, and spaces from the end if `trailing`.
    Trim {
        text: Box<Text>,
        leading: &'static [u8],
        trailing: bool,
    },
    /// `SUBSTR` and `LEFT`. The start counts from 1.
    Slice {
        text: Box<Text>,
        start: Number,
        length: Option<Number>,
    },
    Right {
        text: Box<Text>,
        length: Number,
    },
    Pad {
        text: Box<Text>,
        length: Number,
        fill: u8,
        on_left: bool,
    },
    /// `STR`, or with `zeros` `STRZERO`. The `format` is the width and the decimals, if they are given.
    Str {
        number: Number,
        format: Option<[Number; 2]>,
        zeros: bool,
        harbour: bool,
    },
    /// `CHR`.
    Byte(Number),
    /// `DESCEND`.
    Descending(Box<Text>),
    /// `DTOS`, or with the time `TTOC`.
    Digits {
        moment: Moment,
        with_time: bool,
    },
    /// `BINTOC`.
    Binary {
        number: Number,
        width: usize,
    },
    Choice(Box<Choice<Text>>),
}

#[derive(Debug)]
pub(super) enum Number {
    Literal {
        value: Numeric,
        decimals: u8,
    },
    /// A field of ASCII digits.
    Digits {
        view: FieldView,
        decimals: u8,
    },
    /// A binary integer field, with that many decimal places.
    Integer {
        view: FieldView,
        decimals: u8,
    },
    Double {
        view: FieldView,
        decimals: u8,
    },
    /// `RECNO`.
    Recno,
    Sum(Box<[Number; 2]>),
    Negative(Box<Number>),
    Product(Box<[Number; 2]>),
    Quotient(Box<[Number; 2]>),
    /// `DESCEND` of a number.
    Descending(Box<Number>),
    /// `DESCEND` of a date.
    DescendingDate(Box<Moment>),
    /// `VAL`.
    Parsed(Box<Text>),
    Part(Box<Moment>, DatePart),
    DaysBetween(Box<[Moment; 2]>),
    Choice(Box<Choice<Number>>),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum DatePart {
    Year,
    Month,
    Day,
}

/// A date, or a date and time.
#[derive(Debug)]
pub(super) enum Moment {
    Literal(i64),
    DateField(FieldView),
    /// FoxPro rounds the stored milliseconds to `whole_seconds`.
    DateTimeField {
        view: FieldView,
        whole_seconds: bool,
    },
    DaysLater(Box<(Moment, Number)>),
    Choice(Box<Choice<Moment>>),
}

#[derive(Debug)]
pub(super) enum Logical {
    Literal(bool),
    Field(FieldView),
    Deleted,
    Not(Box<Logical>),
    And(Box<[Logical; 2]>),
    Or(Box<[Logical; 2]>),
    Empty(Box<Term>),
    /// `$`: whether the first text occurs in the second.
    Within(Box<[Text; 2]>),
    Compare(Box<Pair>, Comparison),
    Choice(Box<Choice<Logical>>),
}

/// The two sides of a comparison.
#[derive(Debug)]
pub(super) enum Pair {
    Text(Box<[Text; 2]>),
    Number([Number; 2]),
    Moment([Moment; 2]),
    Logical([Logical; 2]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Comparison {
    /// `==`, which unlike `=` also needs texts of the same length.
    Identical,
    Is(Ordering),
    IsNot(Ordering),
}

/// `IIF`.
#[derive(Debug)]
pub(super) struct Choice<T> {
    pub(super) condition: Logical,
    pub(super) then: T,
    pub(super) otherwise: T,
}

impl Term {
    pub(super) fn text(self) -> Result<Text> {
        if let Self::Text(text) = self { Ok(text) } else { Err(self.is_not("text")) }
    }

    /// Text for a use in which its trailing spaces matter.
    pub(super) fn padded_text(self) -> Result<Text> {
        let unknown = || Error::unsupported("it is not known whether a varchar field is padded here");
        Some(self.text()?).filter(|text| !text.ends_in_varchar()).ok_or_else(unknown)
    }

    pub(super) fn number(self) -> Result<Number> {
        if let Self::Number(number) | Self::Currency(number) = self { Ok(number) } else { Err(self.is_not("a number")) }
    }

    pub(super) fn moment(self) -> Result<Moment> {
        if let Self::Date(moment) | Self::DateTime(moment) = self { Ok(moment) } else { Err(self.is_not("a date")) }
    }

    pub(super) fn logical(self) -> Result<Logical> {
        if let Self::Logical(logical) = self { Ok(logical) } else { Err(self.is_not("a logical value")) }
    }

    fn is_not(&self, expected: &str) -> Error {
        Error::unsupported(format_args!("expected {expected}, found {}", self.type_name()))
    }

    pub(super) fn type_name(&self) -> &'static str {
        match self {
            Self::Text(_) => "text",
            Self::Number(_) => "a number",
            Self::Currency(_) => "currency",
            Self::Date(_) => "a date",
            Self::DateTime(_) => "a datetime",
            Self::Logical(_) => "a logical value",
        }
    }
}

impl Number {
    pub(super) fn whole(number: i64) -> Self {
        Self::Literal { value: Numeric::Integer(number), decimals: 0 }
    }

    pub(super) fn as_whole(&self) -> Option<i64> {
        let Self::Literal { value, .. } = *self else { return None };
        Some(value.real()).filter(|number| number.fract() == 0.0).map(|number| number as i64)
    }
}

impl Text {
    /// Whether it ends in a varchar field. It is not known whether FoxPro pads one within a key.
    pub(super) fn ends_in_varchar(&self) -> bool {
        match self {
            Self::Field(view) => view.length_bit.is_some(),
            Self::Join(pair) | Self::JoinTrimmed(pair) => pair[1].ends_in_varchar(),
            Self::Descending(text)
            | Self::Case { text, .. }
            | Self::Slice { text, .. }
            | Self::Trim { text, trailing: false, .. } => text.ends_in_varchar(),
            Self::Choice(choice) => choice.then.ends_in_varchar() || choice.otherwise.ends_in_varchar(),
            _ => false,
        }
    }
}

pub(super) fn mismatch(operation: &str, left: &Term, right: &Term) -> Error {
    Error::unsupported(format_args!("{operation} of {} and {} is not supported", left.type_name(), right.type_name()))
}

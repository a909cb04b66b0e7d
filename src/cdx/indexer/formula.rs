//! A tag's expressions, compiled: what they give for one record.

use crate::cdx::collation::Collation;
use crate::cdx::read::{Codec, NOT_NULL};
use crate::cdx::table::questions::{Answers, Engine, HARBOUR, NO, Question, YES};
use crate::cdx::table::{Datum, Dialect, Expression, Record, Table};
use crate::cdx::{KeyType, TagDefinition};
use crate::{Error, Result};

pub(super) struct Formula {
    key: Expression,
    filter: Option<Expression>,
    pub(super) codec: Codec,
    pub(super) answers: Answers,
}

/// Room to evaluate in, which serves one record after another.
#[derive(Default)]
pub(super) struct Scratch {
    text: Vec<u8>,
    key: Vec<u8>,
    /// Some text has been longer than the key.
    pub(super) has_cut: bool,
}

/// What a record comes to under the answers on trial.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Outcome {
    Key(Vec<u8>),
    Unlisted,
    Failure,
}

impl Formula {
    /// `harbour` says that the index has Harbour's mark.
    pub(super) fn new(table: &Table, tag: &TagDefinition, harbour: bool) -> Result<Self> {
        let untyped = Codec { pad: None, harbour, ..tag.codec() };
        let key = compile(&tag.key_expression, table, tag, harbour, Some(untyped.value_length()))?;
        let key_type = untyped.type_for(key.example());
        if let Some(name) = tag.collation.as_ref().filter(|_| key_type == KeyType::Text && untyped.weights.is_empty()) {
            return Err(Collation::lacking(name, tag.code_page));
        }
        let codec = untyped.typed(key_type).map_err(|error| Error::unsupported(error.message()))?;
        let formula = Self { key, filter: filter(table, tag, harbour)?, codec, answers: answers(table, tag, harbour) };
        formula.judge_str_by_key_length(table);
        Ok(formula)
    }

    /// Clipper and xHarbour leave no mark, but the key length can show whose `STR` it is.
    fn judge_str_by_key_length(&self, table: &Table) {
        if !self.key.has_questions {
            return;
        }
        let probe = Answers::new(table.code_page, Engine::Unknown);
        let wanted = Some(self.codec.value_length() / if self.codec.collated { 2 } else { 1 });
        let lengths = probe.try_each(Question::StrWidth, || self.key.blank_length(table, &probe));
        let fitting = lengths.into_iter().filter(|&(_, length)| length == wanted).map(|(engine, _)| engine);
        let fitting = Vec::from_iter(fitting);
        if !self.codec.harbour && fitting.len() < Question::StrWidth.all_answers().len() {
            self.answers.restrict(Question::StrWidth, fitting);
        }
    }

    pub(super) fn has_questions(&self) -> bool {
        self.codec.collated || self.codec.ignore_case || self.expressions().any(|expression| expression.has_questions)
    }

    pub(super) fn other_alias(&self) -> Option<&str> {
        self.expressions().find_map(|expression| expression.other_alias.as_deref())
    }

    fn expressions(&self) -> impl Iterator<Item = &Expression> {
        [&self.key].into_iter().chain(&self.filter)
    }

    /// The record's key, padded to the key length, unless the tag does not list it.
    #[inline]
    pub(super) fn entry<'s>(&self, record: Record<'_>, scratch: &'s mut Scratch) -> Result<Option<&'s [u8]>> {
        let Scratch { text, key, has_cut } = scratch;
        if !lists(self.filter.as_ref(), record, &self.answers, text)? {
            return Ok(None);
        }
        let (codec, length) = (self.codec, usize::from(self.codec.key_length));
        match self.key.evaluate(record, &self.answers, text)? {
            // Most keys are plain text, which need not be copied.
            Datum::Text(_) if !(codec.nullable || codec.ignore_case || codec.collated) => std::mem::swap(key, text),
            datum => {
                key.clear();
                let in_record = |error: Error| error.context(format_args!("record {}", record.number));
                self.encode(datum, key).map_err(|error| in_record(Error::unsupported(error.message())))?;
            }
        }
        // Engines cut text that is longer than the key.
        *has_cut |= key.iter().skip(length).any(|&byte| byte != codec.pad_byte());
        key.resize(length, codec.pad_byte());
        Ok(Some(key))
    }

    pub(super) fn outcome(&self, record: Record<'_>) -> Outcome {
        match self.entry(record, &mut Scratch::default()) {
            Ok(Some(key)) => Outcome::Key(key.to_vec()),
            Ok(None) => Outcome::Unlisted,
            Err(_) => Outcome::Failure,
        }
    }

    /// For just after an evaluation: each open question on which the record's entry depends, and what it may be.
    pub(super) fn doubts(&self, record: Record<'_>) -> Vec<(Question, Vec<Outcome>)> {
        let mut doubts = Vec::new();
        for question in self.answers.take_open() {
            let trials = self.answers.try_each(question, || self.outcome(record));
            let outcomes = Vec::from_iter(trials.into_iter().map(|(_, outcome)| outcome));
            if outcomes.iter().any(|outcome| *outcome != outcomes[0]) {
                doubts.push((question, outcomes));
            }
            self.answers.take_open();
        }
        doubts
    }

    fn encode(&self, datum: Datum<'_>, key: &mut Vec<u8>) -> Result<()> {
        // Up to here a double holds every amount exactly enough to give back its ten-thousandths.
        const LARGEST_AMOUNT: f64 = 1e11;
        let codec = self.codec;
        match datum {
            Datum::Null if !codec.nullable => Err(Error::unsupported("the key is NULL, and the tag is not nullable")),
            Datum::Null => codec.encode(&None::<bool>.into(), key),
            Datum::Text(text) => {
                key.extend(codec.nullable.then_some(NOT_NULL));
                if codec.collated {
                    return self.append_weights(text, key);
                }
                key.extend_from_slice(text);
                match codec.ignore_case {
                    true => self.answers.set_case(&mut key[usize::from(codec.nullable)..], true),
                    false => Ok(()),
                }
            }
            Datum::Number(number) => codec.encode(&number.real().into(), key),
            Datum::Currency(amount) if amount.abs() < LARGEST_AMOUNT => {
                codec.encode(&format!("{amount:.4}").into(), key)
            }
            Datum::Currency(amount) => Err(Error::unsupported(format_args!("the amount {amount} is too large"))),
            Datum::Date(millis) | Datum::DateTime(millis) => {
                key.extend(codec.nullable.then_some(NOT_NULL));
                key.extend(codec.moment_key(millis));
                Ok(())
            }
            Datum::Logical(truth) => codec.encode(&truth.into(), key),
        }
    }

    fn append_weights(&self, text: &[u8], key: &mut Vec<u8>) -> Result<()> {
        if self.answers.code_page.0.is_none() && !text.is_ascii() {
            return Err(Error::unsupported("the weights of text beyond ASCII depend on an unstated code page"));
        }
        let collation = match self.codec.weights {
            [_, older] if self.answers.affirm(Question::OlderWeights) => older,
            weights => &weights[0],
        };
        collation.append_key(text, |unit| Ok(self.answers.affirm(Question::ListedWeight(unit))), key)?;
        match key.iter().skip(self.codec.key_length.into()).all(|&byte| byte == 0) {
            true => Ok(()),
            false => {
                Err(Error::unsupported("the weights are longer than the key, and it is not known how FoxPro cuts them"))
            }
        }
    }
}

/// What the headers alone settle.
pub(super) fn answers(table: &Table, tag: &TagDefinition, harbour: bool) -> Answers {
    let by_table = if table.header.is_visual_foxpros() { Engine::FoxPro } else { Engine::Unknown };
    let answers = Answers::new(table.code_page, if harbour { Engine::Harbour } else { by_table });
    if harbour {
        answers.restrict(Question::StrWidth, vec![HARBOUR]);
        answers.restrict(Question::HeedsNull, vec![NO]);
    } else if tag.nullable {
        answers.restrict(Question::HeedsNull, vec![YES]);
    }
    answers
}

/// A tag's FOR expression, if it has one.
pub(super) fn filter(table: &Table, tag: &TagDefinition, harbour: bool) -> Result<Option<Expression>> {
    let Some(source) = tag.for_expression.as_ref().filter(|source| !source.trim().is_empty()) else { return Ok(None) };
    let expression = compile(source, table, tag, harbour, None)?;
    match expression.example() {
        Datum::Logical(_) => Ok(Some(expression)),
        _ => Err(Error::unsupported(format_args!("the FOR expression {source:?} is not logical"))),
    }
}

pub(super) fn lists(
    filter: Option<&Expression>,
    record: Record<'_>,
    answers: &Answers,
    text: &mut Vec<u8>,
) -> Result<bool> {
    filter.map_or(Ok(true), |filter| Ok(filter.evaluate(record, answers, text)? == Datum::Logical(true)))
}

fn compile(
    source: &str,
    table: &Table,
    tag: &TagDefinition,
    harbour: bool,
    key_length: Option<usize>,
) -> Result<Expression> {
    let dialect = Dialect { harbour, collated: tag.collation.is_some(), key_length, type_only: false };
    Expression::compile(source, table, dialect)
        .map_err(|error| error.context(format_args!("cannot evaluate {:?}", source.trim())))
}

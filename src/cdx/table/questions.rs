//! The points on which engines differ, and what is known of the engine that wrote one tag.
//!
//! An evaluation asks a [`Question`] wherever the answer matters. A question is *open* while it has several candidate
//! answers. The evaluation then goes on with one of them, and its caller learns that the result is only a trial.

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::CodePage;
use crate::{Error, Result};

/// The answer to each is a byte: [`NO`] or [`YES`], unless it says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::cdx) enum Question {
    /// Which byte does `UPPER`, or else `LOWER`, make of this one?
    Case { byte: u8, upper: bool },
    /// Do those functions know that a character can take two bytes?
    DoubleBytes,
    /// Is a field NULL if its flag says so? Harbour reads the bytes that lie there.
    HeedsNull,
    /// How wide is `STR` without a width: as in [`FOXPRO`], [`HARBOUR`] or [`CLIPPER`]?
    StrWidth,
    /// To how many significant digits does `STR` first round a double: 15, 16, or as [`HARBOUR`] does?
    Precision,
    /// And an integer that may be too long for a double: to 15, 16, or [`ALL_DIGITS`]?
    IntegerPrecision,
    /// Does `TTOC` give zeros for an empty datetime, and not spaces?
    ZerosForEmpty,
    /// Does `DESCEND` negate each byte, as in Clipper? CodeBase inverts its bits.
    NegatesBytes,
    /// Of a collation that has two tables of weights, is the older one used?
    OlderWeights,
    /// Is the unconfirmed weight of this character right? For a single byte the second is 0.
    ListedWeight([u8; 2]),
}

pub(in crate::cdx) const NO: u8 = 0;
pub(in crate::cdx) const YES: u8 = 1;
pub(in crate::cdx) const FOXPRO: u8 = 0;
pub(in crate::cdx) const HARBOUR: u8 = 1;
pub(in crate::cdx) const CLIPPER: u8 = 2;
pub(in crate::cdx) const ALL_DIGITS: u8 = u8::MAX;

/// What the files say of the engine, before any key is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::cdx) enum Engine {
    /// The index has Harbour's mark.
    Harbour,
    /// The table is of Visual FoxPro's type.
    FoxPro,
    Unknown,
}

/// Where the answers come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::cdx) enum Stage {
    /// There is no index to ask, so each question has its usual answer, if it has one.
    Presumed,
    /// An index is being asked, so every question is open.
    Surveying,
    /// An index has been asked. If it showed an `unusual_case` for any letter, none is presumed for the others.
    Surveyed { unusual_case: bool },
}

#[derive(Debug)]
pub(in crate::cdx) struct Answers {
    pub(in crate::cdx) code_page: CodePage,
    pub(in crate::cdx) stage: Stage,
    engine: Engine,
    states: RefCell<BTreeMap<Question, State>>,
    /// The open questions that have been asked since [`take_open`](Self::take_open).
    open: RefCell<Vec<Question>>,
}

#[derive(Debug)]
struct State {
    candidates: Vec<u8>,
    /// The candidate on trial, if not the first.
    assumed: Option<u8>,
}

impl Answers {
    pub(in crate::cdx) fn new(code_page: CodePage, engine: Engine) -> Self {
        Self { code_page, stage: Stage::Presumed, engine, states: RefCell::default(), open: RefCell::default() }
    }

    pub(in crate::cdx) fn to(&self, question: Question) -> u8 {
        self.with_state(question, |state| {
            if state.candidates.len() > 1 && !self.open.borrow().contains(&question) {
                self.open.borrow_mut().push(question);
            }
            state.assumed.unwrap_or(state.candidates[0])
        })
    }

    pub(in crate::cdx) fn affirm(&self, question: Question) -> bool {
        self.to(question) == YES
    }

    #[inline]
    pub(in crate::cdx) fn take_open(&self) -> Vec<Question> {
        self.open.take()
    }

    /// Fails if an open question has been asked.
    pub(in crate::cdx) fn verify_none_open(&self) -> Result<()> {
        self.take_open().last().map_or(Ok(()), |&question| Err(self.refusal(question)))
    }

    pub(in crate::cdx) fn candidates(&self, question: Question) -> Vec<u8> {
        self.with_state(question, |state| state.candidates.clone())
    }

    /// Leaves only these candidates, unless there are none.
    pub(in crate::cdx) fn restrict(&self, question: Question, candidates: Vec<u8>) {
        if !candidates.is_empty() {
            self.states.borrow_mut().insert(question, State { candidates, assumed: None });
        }
    }

    /// Settles on the usual answer, if that is still a candidate.
    pub(in crate::cdx) fn prefer_usual(&self, question: Question) {
        let usual = self.usual(question).filter(|usual| self.candidates(question).contains(usual));
        self.restrict(question, Vec::from_iter(usual));
    }

    /// Puts an answer on trial, or with `None` ends the trial. It gives back the one that was on trial.
    pub(in crate::cdx) fn assume(&self, question: Question, answer: Option<u8>) -> Option<u8> {
        self.with_state(question, |state| std::mem::replace(&mut state.assumed, answer))
    }

    /// What `evaluate` gives with each candidate.
    pub(in crate::cdx) fn try_each<T>(&self, question: Question, mut evaluate: impl FnMut() -> T) -> Vec<(u8, T)> {
        let try_one = |answer| {
            let before = self.assume(question, Some(answer));
            let outcome = evaluate();
            self.assume(question, before);
            (answer, outcome)
        };
        self.candidates(question).into_iter().map(try_one).collect()
    }

    /// Every question that has been asked or restricted.
    pub(in crate::cdx) fn questions(&self) -> Vec<Question> {
        self.states.borrow().keys().copied().collect()
    }

    fn with_state<T>(&self, question: Question, read: impl FnOnce(&mut State) -> T) -> T {
        read(self.states.borrow_mut().entry(question).or_insert_with(|| {
            let usual = self.usual(question).filter(|_| self.stage != Stage::Surveying);
            State { candidates: usual.map_or_else(|| question.all_answers(), |usual| vec![usual]), assumed: None }
        }))
    }

    /// The answer that holds unless the index shows another.
    pub(in crate::cdx) fn usual(&self, question: Question) -> Option<u8> {
        let harbour = self.engine == Engine::Harbour;
        match question {
            Question::Case { byte, upper } => self.usual_case(byte, upper),
            Question::DoubleBytes => (self.code_page.is_multi_byte() && !harbour).then_some(YES),
            Question::HeedsNull | Question::ZerosForEmpty => Some((!harbour).into()),
            Question::StrWidth if harbour => Some(HARBOUR),
            Question::StrWidth => (self.engine == Engine::FoxPro).then_some(FOXPRO),
            Question::Precision => Some(if harbour { HARBOUR } else { 16 }),
            Question::IntegerPrecision => Some(ALL_DIGITS),
            // FoxPro has no DESCEND, so there a program may have defined its own.
            Question::NegatesBytes => (harbour || self.stage == Stage::Presumed).then_some(YES),
            Question::OlderWeights => (self.engine == Engine::FoxPro).then_some(NO),
            Question::ListedWeight(_) => None,
        }
    }

    /// FoxPro follows the code page. Harbour converts only the letters of the language that its program chose.
    fn usual_case(&self, byte: u8, upper: bool) -> Option<u8> {
        if byte.is_ascii() {
            let other = if upper { byte.to_ascii_uppercase() } else { byte.to_ascii_lowercase() };
            return (!self.code_page.is_turkish()).then_some(other);
        }
        let other = self.code_page.byte_in_case(byte, upper)?;
        let is_turkish_i = self.code_page.character(byte) == Some(if upper { 'ı' } else { 'İ' });
        let follows_page = self.engine != Engine::Harbour && self.stage != Stage::Surveyed { unusual_case: true };
        (!is_turkish_i && (other == byte || follows_page)).then_some(other)
    }

    /// The error for a result that depends on an open question.
    pub(in crate::cdx) fn refusal(&self, question: Question) -> Error {
        let show = |bytes: &[u8]| format!("{:?}", self.code_page.decode(bytes));
        let doubt = match question {
            Question::Case { byte, .. } if byte.is_ascii() || self.code_page.0.is_some() => {
                format!("engines differ on the case of {}", show(&[byte]))
            }
            Question::Case { byte, .. } => format!("the case of byte {byte:#04x} depends on an unstated code page"),
            Question::DoubleBytes => "letter case depends on whether the code page has characters of two bytes".into(),
            Question::HeedsNull => "engines differ on a field that is NULL".into(),
            Question::StrWidth => "the width of STR() depends on the engine".into(),
            Question::Precision | Question::IntegerPrecision => "engines differ on how STR() rounds the number".into(),
            Question::ZerosForEmpty => "engines differ on TTOC() of an empty datetime".into(),
            Question::NegatesBytes => "engines differ on DESCEND()".into(),
            Question::OlderWeights => "the collation has two tables of weights".into(),
            Question::ListedWeight([byte, 0]) => format!("the weight of {} is not confirmed", show(&[byte])),
            Question::ListedWeight(pair) => format!("the weight of {} is not confirmed", show(&pair)),
        };
        Error::unsupported(format_args!("{doubt}, and no existing key settles it"))
    }

    /// `UPPER`, or else `LOWER`.
    pub(in crate::cdx) fn set_case(&self, text: &mut [u8], upper: bool) -> Result<()> {
        let (letter_i, in_english) = if upper { (b'i', b'I') } else { (b'I', b'i') };
        let of = |byte| self.to(Question::Case { byte, upper });
        let in_ascii = |byte: u8| if upper { byte.to_ascii_uppercase() } else { byte.to_ascii_lowercase() };
        if text.is_ascii() && (!text.contains(&letter_i) || of(letter_i) == in_english) {
            if upper {
                text.make_ascii_uppercase()
            } else {
                text.make_ascii_lowercase()
            }
            return Ok(());
        }
        let may_be_double = self.code_page.0.is_none() || self.code_page.is_multi_byte();
        let is_double = may_be_double && !text.is_ascii() && self.affirm(Question::DoubleBytes);
        if is_double && self.code_page.0.is_some() {
            return self.code_page.set_case(text, upper);
        }
        let mut bytes = text.iter_mut();
        while let Some(byte) = bytes.next() {
            match *byte {
                0x80.. if is_double => _ = bytes.next(),
                letter if letter == letter_i || !letter.is_ascii() => *byte = of(letter),
                letter => *byte = in_ascii(letter),
            }
        }
        Ok(())
    }
}

impl Question {
    /// The first is what a trial starts from.
    pub(in crate::cdx) fn all_answers(self) -> Vec<u8> {
        match self {
            Self::Case { byte, upper } => CodePage::all_in_case(byte, upper),
            Self::StrWidth => vec![FOXPRO, HARBOUR, CLIPPER],
            Self::Precision => vec![16, 15, HARBOUR],
            Self::IntegerPrecision => vec![ALL_DIGITS, 16, 15],
            Self::DoubleBytes | Self::OlderWeights => vec![NO, YES],
            _ => vec![YES, NO],
        }
    }
}

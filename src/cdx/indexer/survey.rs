//! Asks an existing tag which rules its writer followed.
//!
//! Each record whose entry depends on an open question is a witness, and votes for the answers that give exactly the
//! entry which the tag has for it. A stale entry fits no answer, so it has no vote.

use std::collections::BTreeMap;

use super::formula::{Formula, Outcome, Scratch};
use crate::cdx::layout::RecordNumber;
use crate::cdx::table::Record;
use crate::cdx::table::questions::{Question, Stage};
use crate::cdx::{Dbf, Tag};
use crate::{Error, ErrorKind, Result, Source};

/// So many witnesses close a question.
const ENOUGH_WITNESSES: u32 = 32;

#[derive(Default)]
struct Poll {
    witnesses: u32,
    votes: BTreeMap<u8, u32>,
}

/// Narrows the formula's answers to those that `old` shows, or else to the usual ones.
pub(super) fn settle<S: Source, I: Source>(formula: &mut Formula, dbf: &Dbf<S>, old: &Tag<'_, I>) -> Result<()> {
    formula.answers.stage = Stage::Surveying;
    let (mut records, mut scratch, mut entries) = (dbf.records(), Scratch::default(), None);
    let mut polls = BTreeMap::<Question, Poll>::new();
    while let Some(record) = records.next().transpose()? {
        // Under other answers a failure may be none.
        let _ = formula.entry(record, &mut scratch);
        let asked = formula.answers.take_open();
        if asked.iter().all(|question| polls.get(question).is_some_and(Poll::is_closed)) {
            continue;
        }
        let entries = match &mut entries {
            Some(entries) => entries,
            None => entries.insert(OldEntries::read(old, dbf.record_count())?),
        };
        let Some(stored) = entries.of(record.number) else { continue };
        for (question, fitting) in testimony(formula, record, asked, &stored) {
            let poll = polls.entry(question).or_default();
            poll.count(fitting);
            if poll.is_closed() {
                formula.answers.restrict(question, poll.leaders());
            }
        }
    }
    let answers = &mut formula.answers;
    polls.iter().for_each(|(&question, poll)| answers.restrict(question, poll.leaders()));
    let is_unusual = |(&question, poll): (&Question, &Poll)| {
        matches!(question, Question::Case { .. })
            && answers.usual(question).is_some_and(|usual| !poll.leaders().contains(&usual))
    };
    answers.stage = Stage::Surveyed { unusual_case: polls.iter().any(is_unusual) };
    answers.questions().into_iter().for_each(|question| answers.prefer_usual(question));
    Ok(())
}

impl Poll {
    fn is_closed(&self) -> bool {
        self.witnesses >= ENOUGH_WITNESSES
    }

    fn count(&mut self, fitting: Vec<u8>) {
        self.witnesses += 1;
        fitting.into_iter().for_each(|answer| *self.votes.entry(answer).or_default() += 1);
    }

    fn leaders(&self) -> Vec<u8> {
        let most = self.votes.values().max();
        self.votes.iter().filter(|&(_, votes)| Some(votes) == most).map(|(&answer, _)| answer).collect()
    }
}

/// For each question on which the record's entry depends, the answers that give the `stored` one.
fn testimony(
    formula: &Formula,
    record: Record<'_>,
    mut asked: Vec<Question>,
    stored: &Outcome,
) -> Vec<(Question, Vec<u8>)> {
    let answers = &formula.answers;
    let distance = || distance(formula, &formula.outcome(record), stored);
    // A key can depend on many letters. Each changes bytes of its own, so they can be fitted one at a time.
    let mut fitted = 0;
    while let Some(&question) = asked.get(fitted) {
        let nearest = answers.try_each(question, distance).into_iter().min_by_key(|&(_, distance)| distance);
        answers.assume(question, nearest.map(|(answer, _)| answer));
        let further = Vec::from_iter(answers.take_open().into_iter().filter(|question| !asked.contains(question)));
        asked.extend(further);
        fitted += 1;
    }
    let fitting = |&question: &Question| {
        let trials = answers.try_each(question, distance);
        let exact = Vec::from_iter(trials.iter().filter(|(_, distance)| *distance == 0).map(|&(answer, _)| answer));
        (1..trials.len()).contains(&exact.len()).then_some((question, exact))
    };
    let testimony = asked.iter().filter_map(fitting).collect();
    asked.iter().chain(&answers.take_open()).for_each(|&question| _ = answers.assume(question, None));
    testimony
}

/// How many bytes differ.
fn distance(formula: &Formula, made: &Outcome, stored: &Outcome) -> usize {
    match (made, stored) {
        (Outcome::Key(made), Outcome::Key(stored)) if formula.codec.same_key(made, stored) => 0,
        (Outcome::Key(made), Outcome::Key(stored)) => {
            made.iter().zip(stored).filter(|(made, stored)| made != stored).count()
        }
        (Outcome::Unlisted, Outcome::Unlisted) => 0,
        _ => usize::MAX,
    }
}

/// Whether a table that is read under another alias gives every entry of `old`, and there is one to compare.
pub(super) fn confirms_alias<S: Source, I: Source>(formula: &Formula, dbf: &Dbf<S>, old: &Tag<'_, I>) -> Result<bool> {
    let (entries, mut records) = (OldEntries::read(old, dbf.record_count())?, dbf.records());
    while let Some(record) = records.next().transpose()? {
        let differs =
            entries.of(record.number).is_some_and(|stored| distance(formula, &formula.outcome(record), &stored) > 0);
        formula.answers.take_open();
        if differs {
            return Ok(false);
        }
    }
    Ok(entries.listed.contains(&true) || dbf.record_count() == 0)
}

/// What can still be read of a tag, by record.
struct OldEntries {
    listed: Vec<bool>,
    keys: Vec<u8>,
    key_length: usize,
    /// Before this slot, a record without an entry was left out by the FOR expression. Later ones may just be new.
    filtered_until: usize,
}

impl OldEntries {
    fn read<I: Source>(tag: &Tag<'_, I>, record_count: u32) -> Result<Self> {
        let (definition, mut listed) = (tag.definition(), vec![false; record_count as usize]);
        let key_length = usize::from(definition.key_length);
        let mut keys = room_for_keys(listed.len(), key_length)?;
        keys.resize(listed.len() * key_length, 0);
        let mut shows_filter = definition.for_expression.is_some() && !definition.unique && !tag.may_lack_records();
        for row in tag.rows() {
            match row {
                Ok(row) if slot(row.record()) < listed.len() && row.padded().len() == key_length => {
                    listed[slot(row.record())] = true;
                    keys[slot(row.record()) * key_length..][..key_length].copy_from_slice(row.padded());
                }
                Err(error) if error.kind() == ErrorKind::Io => return Err(error),
                _ => shows_filter = false,
            }
        }
        let filtered_until = listed.iter().rposition(|&is_listed| is_listed).filter(|_| shows_filter).unwrap_or(0);
        Ok(Self { listed, keys, key_length, filtered_until })
    }

    /// `None` if the tag says nothing of the record.
    fn of(&self, record: RecordNumber) -> Option<Outcome> {
        match slot(record) {
            slot if self.listed[slot] => {
                Some(Outcome::Key(self.keys[slot * self.key_length..][..self.key_length].into()))
            }
            slot => (slot < self.filtered_until).then_some(Outcome::Unlisted),
        }
    }
}

pub(super) fn room_for_keys(count: usize, key_length: usize) -> Result<Vec<u8>> {
    let mut keys = Vec::new();
    keys.try_reserve_exact(count.saturating_mul(key_length))
        .map_err(|_| Error::unsupported("its keys do not fit in memory"))?;
    Ok(keys)
}

/// The index of a record in a list of all. Record 0 gives one that no list has.
pub(super) fn slot(record: RecordNumber) -> usize {
    (record.0 as usize).wrapping_sub(1)
}

//! Makes the keys of one tag from the records of its table.

use super::formula::{Formula, Outcome, Scratch};
use super::survey::{confirms_alias, settle};
use crate::cdx::layout::{DbfRecord, RecordNumber};
use crate::cdx::read::Codec;
use crate::cdx::table::Record;
use crate::cdx::{Dbf, Tag, TagDefinition};
use crate::{Error, Result, Source, Value};

/// Gives the key of a record, or `None` if the tag does not list it.
pub(super) type Supplier<'a> = dyn Fn(RecordNumber, &DbfRecord) -> Result<Option<Value<'static>>> + Sync + 'a;

pub(super) struct KeyMaker<'a, S> {
    /// The tag, with the type and pad that its expression gives.
    pub(super) tag: TagDefinition,
    dbf: &'a Dbf<S>,
    origin: Origin<'a>,
}

enum Origin<'a> {
    Expressions(Box<Formula>),
    Caller(&'a Supplier<'a>, Codec),
}

/// The entry for one record.
pub(super) enum Entry<'k> {
    /// Padded to the key length.
    Key(&'k [u8]),
    /// It depends on the engine, for that reason. So may whether there is one at all.
    Undecided { reason: Error, is_listed: bool },
}

impl<'a, S: Source> KeyMaker<'a, S> {
    /// `harbour` says that the index has Harbour's mark. Where engines differ, the `old` tag decides.
    pub(super) fn new<I: Source>(
        dbf: &'a Dbf<S>,
        tag: &TagDefinition,
        supplier: Option<&'a Supplier<'a>>,
        harbour: bool,
        old: Option<&Tag<'_, I>>,
    ) -> Result<Self> {
        let (table, mut tag) = (&dbf.table, tag.clone());
        tag.code_page = table.code_page.0.unwrap_or(tag.code_page);
        if let Some(supplier) = supplier {
            return Ok(Self { origin: Origin::Caller(supplier, Codec { harbour, ..tag.codec() }), tag, dbf });
        }
        if tag.custom {
            return Err(Error::unsupported("it is custom: its program adds the keys"));
        }
        let mut formula = Formula::new(table, &tag, harbour)?;
        (tag.key_type, tag.pad) = (formula.codec.key_type, formula.codec.pad);
        let typed = old.and_then(|old| old.clone().with_key_type(tag.key_type?).ok());
        if let Some(old) = typed.as_ref().filter(|_| formula.has_questions()) {
            settle(&mut formula, dbf, old)?;
        }
        if let Some(alias) = formula.other_alias() {
            let is_own = match &typed {
                Some(old) => confirms_alias(&formula, dbf, old)?,
                None => old.is_none() && table.name.is_none(),
            };
            if !is_own {
                return Err(Error::unsupported(format_args!(
                    "the alias {alias} may be another table's: neither this one's name nor the existing keys show otherwise"
                )));
            }
        }
        Ok(Self { origin: Origin::Expressions(formula.into()), tag, dbf })
    }

    /// Calls `take` with each record that the tag lists or may list. It gives the first whose text had to be cut.
    pub(super) fn for_each(
        &self,
        mut take: impl FnMut(RecordNumber, Entry<'_>) -> Result<()>,
    ) -> Result<Option<RecordNumber>> {
        let (mut records, mut scratch, mut key) = (self.dbf.records(), Scratch::default(), Vec::new());
        let mut first_cut = None;
        while let Some(record) = records.next().transpose()? {
            let in_record = |error: Error| error.context(format_args!("record {}", record.number));
            let entry = match &self.origin {
                Origin::Expressions(formula) => {
                    let key = formula.entry(record, &mut scratch);
                    let doubts = formula.doubts(record);
                    match doubts.last() {
                        None => key?.map(Entry::Key),
                        Some(&(question, _)) => Some(Entry::Undecided {
                            reason: in_record(formula.answers.refusal(question)),
                            is_listed: !doubts.iter().any(|(_, outcomes)| outcomes.contains(&Outcome::Unlisted)),
                        }),
                    }
                }
                Origin::Caller(supplier, codec) => {
                    let Some(value) = supplier(record.number, &record.declared(self.dbf.header())?)? else { continue };
                    let codec = codec.suiting(&value).map_err(in_record)?;
                    key.clear();
                    codec.encode(&value, &mut key).map_err(in_record)?;
                    key.resize(codec.key_length.into(), codec.pad_byte());
                    Some(Entry::Key(&key))
                }
            };
            entry.map_or(Ok(()), |entry| take(record.number, entry))?;
            first_cut = first_cut.or(scratch.has_cut.then_some(record.number));
        }
        Ok(first_cut)
    }

    /// For an undecided record: a key that it may have, if `stored` is wrong in bytes that no open question affects.
    pub(super) fn rules_out(&self, number: RecordNumber, stored: &[u8]) -> Result<Option<Vec<u8>>> {
        let Origin::Expressions(formula) = &self.origin else { return Ok(None) };
        let record = Record { number, bytes: &self.dbf.bytes_of(number)? };
        let (trial, doubts) = (formula.outcome(record), formula.doubts(record));
        let Outcome::Key(trial) = trial else { return Ok(None) };
        let is_certain = |at: usize| {
            let mut outcomes = doubts.iter().flat_map(|(_, outcomes)| outcomes);
            outcomes.all(|outcome| matches!(outcome, Outcome::Key(other) if other[at] == trial[at]))
        };
        let is_wrong = |at: usize| stored.get(at) != Some(&trial[at]) && is_certain(at);
        // An unknown weight can have a tail or take two heads, which moves the rest.
        let is_ruled_out = !formula.codec.collated && (0..trial.len()).any(is_wrong);
        Ok(is_ruled_out.then_some(trial))
    }
}

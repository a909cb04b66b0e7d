//! Compares the entries of one tag with those that its table gives.

use std::collections::HashSet;
use std::fmt::Display;

use super::formula::{answers, filter, lists};
use super::keys::{Entry, KeyMaker, Supplier};
use super::survey::{room_for_keys, slot};
use crate::cdx::layout::RecordNumber;
use crate::cdx::read::Codec;
use crate::cdx::{Dbf, Tag};
use crate::{Error, ErrorKind, PageNumber, Report, Result, Rule, Source};

rules! {
    /// Each record that meets a tag's FOR expression is listed. A unique tag lists one record for each key, and a
    /// partial or custom tag need not list any.
    MISSING_ENTRY = Error("cdx.missing-entry");
    /// Each entry names a record that the table has, and that meets the tag's FOR expression.
    EXTRA_ENTRY = Error("cdx.extra-entry");
    /// An entry's key is what the key expression gives for its record.
    WRONG_KEY = Error("cdx.wrong-key");
}

/// What the table says of one tag.
struct Expected<'a, S> {
    /// For each record, whether the tag should list it, if that is known.
    listed: Vec<Option<bool>>,
    /// `None` if they cannot be computed.
    keys: Option<Keys<'a, S>>,
    codec: Codec,
}

struct Keys<'a, S> {
    /// The padded keys of all records, end to end.
    padded: Vec<u8>,
    /// The slots of the records whose keys depend on the engine, ascending.
    undecided: Vec<usize>,
    /// Why the first of those does.
    reason: Option<Error>,
    maker: KeyMaker<'a, S>,
}

pub(super) fn run<'a, S: Source, I: Source>(
    dbf: &'a Dbf<S>,
    supplier: Option<&'a Supplier<'a>>,
    tag: Tag<'_, I>,
    report: &mut Report,
) -> Result<()> {
    let (tag, expected) = match Expected::keys(dbf, supplier, &tag) {
        Ok(typed) => typed,
        Err(error) if error.kind() == ErrorKind::Unsupported => {
            report.note(format_args!(
                "tag {:?}: only its record numbers were checked: {}",
                tag.name(),
                error.message()
            ));
            let expected = Expected::records(dbf, &tag)?;
            (tag, expected)
        }
        Err(error) => return Err(error.context(format_args!("tag {:?}", tag.name()))),
    };
    if let Some(Keys { undecided, reason: Some(reason), .. }) = &expected.keys {
        let (name, count) = (tag.name(), undecided.len());
        report.note(format_args!("tag {name:?}: {count} of its keys were checked only in part: {}", reason.message()));
    }
    let mut comparison = Comparison { tag: &tag, expected: &expected, report, faults: 0 };
    if let Some(found) = comparison.entries(dbf.record_count())? {
        comparison.missing(&found);
    }
    // A report lists only the first findings of each rule, which may all be of other tags.
    let faults = comparison.faults;
    if faults > 0 && report.omitted().any(|(rule, _)| RULES.contains(&rule)) {
        report.note(format_args!("tag {:?}: {faults} entries are missing, extra or wrong", tag.name()));
    }
    Ok(())
}

impl<'a, S: Source> Expected<'a, S> {
    /// The keys, and the tag as it reads with their type.
    fn keys<'t, I: Source>(
        dbf: &'a Dbf<S>,
        supplier: Option<&'a Supplier<'a>>,
        tag: &Tag<'t, I>,
    ) -> Result<(Tag<'t, I>, Self)> {
        let maker = KeyMaker::new(dbf, tag.definition(), supplier, tag.tree.file.header.is_harbours(), Some(tag))?;
        let typed = maker.tag.key_type.map_or(Ok(tag.clone()), |key_type| tag.clone().with_key_type(key_type));
        let typed = typed.map_err(|error| Error::unsupported(error.message()))?;
        let (count, length) = (dbf.record_count() as usize, usize::from(maker.tag.key_length));
        let (mut listed, mut padded) = (vec![Some(false); count], room_for_keys(count, length)?);
        let (mut undecided, mut first_reason) = (Vec::new(), None);
        maker.for_each(|record, entry| {
            match entry {
                Entry::Key(key) => {
                    listed[slot(record)] = Some(true);
                    padded.resize(slot(record) * length, 0);
                    padded.extend_from_slice(key);
                }
                Entry::Undecided { reason, is_listed } => {
                    listed[slot(record)] = is_listed.then_some(true);
                    undecided.push(slot(record));
                    first_reason.get_or_insert(reason);
                }
            }
            Ok(())
        })?;
        let (codec, keys) = (typed.definition().codec(), Keys { padded, undecided, reason: first_reason, maker });
        Ok((typed, Self { listed, keys: Some(keys), codec }))
    }

    /// Just which records are listed, as far as that can be known.
    fn records<I: Source>(dbf: &Dbf<S>, tag: &Tag<'_, I>) -> Result<Self> {
        let (definition, harbour) = (tag.definition(), tag.tree.file.header.is_harbours());
        let mut listed = vec![None; dbf.record_count() as usize];
        let filter = filter(&dbf.table, definition, harbour).ok().filter(|_| !definition.custom);
        if let Some(filter) = filter.filter(|filter| filter.iter().all(|filter| filter.other_alias.is_none())) {
            let (answers, mut records, mut text) =
                (answers(&dbf.table, definition, harbour), dbf.records(), Vec::new());
            while let Some(record) = records.next().transpose()? {
                let is_listed = lists(filter.as_ref(), record, &answers, &mut text);
                listed[slot(record.number)] = answers.verify_none_open().and(is_listed).ok();
            }
        }
        Ok(Self { listed, keys: None, codec: definition.codec() })
    }

    fn key(&self, slot: usize) -> Option<&[u8]> {
        let length = usize::from(self.codec.key_length);
        let keys = self.keys.as_ref().filter(|keys| keys.undecided.binary_search(&slot).is_err())?;
        keys.padded.get(slot * length..)?.get(..length)
    }

    /// The key that a record should have, if `stored` cannot be right.
    fn instead_of(&self, record: RecordNumber, stored: &[u8]) -> Result<Option<Vec<u8>>> {
        match (self.key(slot(record)), &self.keys) {
            (Some(key), _) => Ok((!self.codec.same_key(key, stored)).then(|| key.to_vec())),
            (None, Some(keys)) => keys.maker.rules_out(record, stored),
            (None, None) => Ok(None),
        }
    }
}

struct Comparison<'c, 't, S, I> {
    tag: &'c Tag<'t, I>,
    expected: &'c Expected<'c, S>,
    report: &'c mut Report,
    faults: u64,
}

impl<S: Source, I: Source> Comparison<'_, '_, S, I> {
    /// Judges each entry, and tells which records have one, unless some entries could not be read.
    fn entries(&mut self, record_count: u32) -> Result<Option<Vec<bool>>> {
        let (expected, codec) = (self.expected, self.expected.codec);
        let (mut found, mut is_whole) = (vec![false; record_count as usize], true);
        for row in self.tag.rows() {
            let row = match row {
                Ok(row) => row,
                Err(error) if error.kind() == ErrorKind::Io => return Err(error),
                Err(_) => {
                    is_whole = false;
                    continue;
                }
            };
            let (record, page) = (row.record(), row.page());
            let Some(has_entry) = found.get_mut(slot(record)) else {
                self.add(
                    EXTRA_ENTRY,
                    page,
                    record,
                    format_args!("one of the table's {record_count} records"),
                    "an entry for another",
                );
                continue;
            };
            *has_entry = true;
            if expected.listed[slot(record)] == Some(false) {
                self.add(EXTRA_ENTRY, page, record, "no entry, since the FOR expression is false", "one");
            } else if let Some(key) = expected.instead_of(record, row.padded())? {
                self.add(
                    WRONG_KEY,
                    page,
                    record,
                    format_args!("the key {}", codec.show(&key)),
                    codec.show(row.padded()),
                );
            }
        }
        if !is_whole {
            self.report.note(format_args!(
                "tag {:?}: it cannot be read whole, so missing entries were not sought",
                self.tag.name()
            ));
        }
        Ok(is_whole.then_some(found))
    }

    fn missing(&mut self, found: &[bool]) {
        let (expected, tag) = (self.expected, self.tag.definition());
        if self.tag.may_lack_records() {
            return;
        }
        let is_listed = |slot: usize| expected.listed[slot] == Some(true);
        // Which record of a key a unique tag lists depends on the order of past updates.
        let present = (0..found.len()).filter(|&slot| tag.unique && found[slot] && is_listed(slot));
        let mut keys: HashSet<_> = present.filter_map(|slot| expected.key(slot)).collect();
        for slot in (0..found.len()).filter(|&slot| is_listed(slot) && !found[slot]) {
            let (record, page) = (RecordNumber(slot as u32 + 1), self.tag.header_page());
            match expected.key(slot) {
                Some(key) if !tag.unique || keys.insert(key) => {
                    self.add(
                        MISSING_ENTRY,
                        page,
                        record,
                        format_args!("the key {}", expected.codec.show(key)),
                        "no entry",
                    );
                }
                None if !tag.unique => self.add(MISSING_ENTRY, page, record, "an entry", "none"),
                _ => {}
            }
        }
    }

    fn add(&mut self, rule: Rule, page: PageNumber, record: RecordNumber, expected: impl Display, found: impl Display) {
        let message = format_args!("tag {:?}, record {record}: expected {expected}, found {found}", self.tag.name());
        self.report.add(rule, page, 0, message);
        self.faults += 1;
    }
}

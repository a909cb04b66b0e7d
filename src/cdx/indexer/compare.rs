//! Compares the entries of one tag with those that its table gives.

use std::collections::HashSet;
use std::fmt::Display;

use super::Indexer;
use super::keys::{Filter, KeyMaker};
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
struct Expected {
    /// For each record, whether the tag should list it. `None` if the FOR expression cannot be evaluated.
    listed: Option<Vec<bool>>,
    /// The padded keys of all records, end to end. `None` if they cannot be computed.
    keys: Option<Vec<u8>>,
    codec: Codec,
}

pub(super) fn run<S: Source, I: Source>(indexer: &Indexer<'_, S>, tag: Tag<'_, I>, report: &mut Report) -> Result<()> {
    let (tag, expected) = match Expected::keys(indexer, &tag) {
        Ok(typed) => typed,
        Err(error) if error.kind() == ErrorKind::Unsupported => {
            report.note(format_args!(
                "tag {:?}: only its record numbers were checked: {}",
                tag.name(),
                error.message()
            ));
            let expected = Expected::records(indexer.dbf, &tag)?;
            (tag, expected)
        }
        Err(error) => return Err(error.context(format_args!("tag {:?}", tag.name()))),
    };
    let mut comparison = Comparison { tag: &tag, expected: &expected, report, faults: 0 };
    if let Some(found) = comparison.entries(indexer.dbf.record_count())? {
        comparison.missing(&found);
    }
    // A report lists only the first findings of each rule, which may all be of other tags.
    let faults = comparison.faults;
    if faults > 0 && report.omitted().any(|(rule, _)| RULES.contains(&rule)) {
        report.note(format_args!("tag {:?}: {faults} entries are missing, extra or wrong", tag.name()));
    }
    Ok(())
}

impl Expected {
    /// The keys, and the tag as it reads with their type.
    fn keys<'t, S: Source, I: Source>(indexer: &Indexer<'_, S>, tag: &Tag<'t, I>) -> Result<(Tag<'t, I>, Self)> {
        let maker = KeyMaker::new(indexer, tag.definition(), tag.tree.file.header.is_harbours())?;
        let typed = maker.tag.key_type.map_or(Ok(tag.clone()), |key_type| tag.clone().with_key_type(key_type));
        let typed = typed.map_err(|error| Error::unsupported(error.message()))?;
        let (count, length) = (indexer.dbf.record_count() as usize, usize::from(maker.tag.key_length));
        let (mut listed, mut keys) = (vec![false; count], Vec::new());
        keys.try_reserve_exact(count.saturating_mul(length))
            .map_err(|_| Error::unsupported("its keys do not fit in memory"))?;
        maker.for_each(indexer.dbf, |record, key| {
            listed[slot(record)] = true;
            keys.resize(slot(record) * length, 0);
            keys.extend_from_slice(key);
            Ok(())
        })?;
        let codec = typed.definition().codec();
        Ok((typed, Self { listed: Some(listed), keys: Some(keys), codec }))
    }

    /// Just which records are listed, if that much can be known.
    fn records<S: Source, I: Source>(dbf: &Dbf<S>, tag: &Tag<'_, I>) -> Result<Self> {
        let listed = Filter::new(&dbf.table, tag.definition(), tag.tree.file.header.is_harbours()).and_then(|filter| {
            let (mut records, mut listed, mut buffer) = (dbf.records(), Vec::new(), Vec::new());
            while let Some(record) = records.next().transpose()? {
                listed.push(filter.lists(record, &mut buffer)?);
            }
            Ok(listed)
        });
        let listed = match listed {
            Err(error) if error.kind() != ErrorKind::Unsupported => return Err(error),
            listed => listed.ok().filter(|_| !tag.definition().custom),
        };
        Ok(Self { listed, keys: None, codec: tag.definition().codec() })
    }

    fn key(&self, slot: usize) -> Option<&[u8]> {
        let length = usize::from(self.codec.key_length);
        self.keys.as_ref()?.get(slot * length..)?.get(..length)
    }
}

struct Comparison<'c, 't, I> {
    tag: &'c Tag<'t, I>,
    expected: &'c Expected,
    report: &'c mut Report,
    faults: u64,
}

impl<I: Source> Comparison<'_, '_, I> {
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
            if expected.listed.as_ref().is_some_and(|listed| !listed[slot(record)]) {
                self.add(EXTRA_ENTRY, page, record, "no entry, since the FOR expression is false", "one");
            } else if let Some(key) = expected.key(slot(record)).filter(|key| !codec.same_key(key, row.padded())) {
                self.add(
                    WRONG_KEY,
                    page,
                    record,
                    format_args!("the key {}", codec.show(key)),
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
        let Some(listed) = expected.listed.as_ref().filter(|_| !self.tag.may_lack_records()) else { return };
        // Which record of a key a unique tag lists depends on the order of past updates.
        let present = (0..found.len()).filter(|&slot| tag.unique && found[slot] && listed[slot]);
        let mut keys: HashSet<_> = present.filter_map(|slot| expected.key(slot)).collect();
        for slot in (0..found.len()).filter(|&slot| listed[slot] && !found[slot]) {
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

/// The index of a record in a list of all. Record 0 gives one that no list has.
fn slot(record: RecordNumber) -> usize {
    (record.0 as usize).wrapping_sub(1)
}

//! Compares each secondary index with its table, by a digest of the entries that it has and of those that it should.

use std::borrow::Cow;

use super::*;
use crate::ErrorKind;
use crate::innodb::layout::{Boundaries, Located, Span, State};
use crate::innodb::schema::{Fallback, Storage, quoted};
use crate::innodb::space::Tree;
use crate::innodb::table::{FieldPlan, Plan, Role, whole};
use crate::innodb::types::{Charset, ColumnType};
use crate::ledger::{Account, Digest, Ledger};

/// No index holds more of a value.
const MAX_KEY_SIZE: usize = 3072;

/// A secondary index, and what has been seen of it.
pub(super) struct Comparison<'a> {
    tree: Tree,
    plan: &'a Plan,
    /// The position of each field that rows store too, in an entry and in a row. A virtual column's or a hash's is not.
    shared: Vec<(usize, usize)>,
    account: Account,
}

impl<'a> Comparison<'a> {
    /// One for each index that has one entry for each row.
    pub(super) fn all<S>(file: &'a Tablespace<S>) -> Vec<Self> {
        let Some(((_, rows), secondary)) = file.indexes.split_first() else { return Vec::new() };
        let compare = |(tree, plan): &'a (Tree, Plan)| {
            let stored = |(position, field): (usize, &FieldPlan)| {
                let is_stored = field.role != Role::Hash && field.column.storage != Storage::Virtual;
                Some((position, whole(&rows.fields, field.role).filter(|_| is_stored)?))
            };
            let (expected, found) = Default::default();
            let is_void = plan.fields.iter().any(|field| field.column.remarks.is_array);
            let account = Account { name: quoted(&plan.name), expected, found, is_void };
            Self { tree: *tree, plan, shared: plan.fields.iter().enumerate().filter_map(stored).collect(), account }
        };
        secondary.iter().map(compare).collect()
    }

    pub(super) fn into_ledger(comparisons: Vec<Self>, pages: u64, all_pages: u32) -> Ledger {
        if comparisons.is_empty() {
            return Ledger::default();
        }
        let accounts = comparisons.into_iter().map(|index| (index.tree.root, index.account)).collect();
        Ledger { accounts, pages, all_pages: all_pages.into() }
    }
}

/// Hashes an entry, field by field. The standard library's hasher would take longer than the rest of the check.
#[derive(Clone, Copy, Default)]
struct EntryHash(u64);

impl EntryHash {
    fn with_word(self, word: u64) -> Self {
        const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
        let product = u128::from(self.0 ^ word ^ ODD.rotate_left(32)) * u128::from(ODD);
        Self((product >> 64) as u64 ^ product as u64)
    }

    fn with_field(self, field: &FieldPlan, value: Option<&[u8]>) -> Self {
        let Some(mut value) = value else { return self.with_word(u64::MAX) };
        // A row and its entry may pad a CHAR differently.
        while let (ColumnType::Char(..), [rest @ .., b' ' | 0]) = (&field.column.kind, value) {
            value = rest;
        }
        let (words, rest) = value.as_chunks();
        let last = rest.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
        let hash = words.iter().fold(self, |hash, &word| hash.with_word(u64::from_le_bytes(word)));
        hash.with_word(last).with_word(value.len() as u64)
    }
}

/// A record that is marked as deleted waits for purge, which takes it from each index in its own time.
fn live(found: &Locations) -> impl Iterator<Item = &[Span]> {
    let is_live = |record: &&Located| !record.header.info().deleted() && !record.header.info().minimum();
    found.records.iter().filter(is_live).map(|record| found.spans_of(record))
}

impl<'a, S: Source> Checker<'a, S> {
    /// Enters a leaf's rows or entries.
    pub(super) fn entries(&mut self, view: &IndexView<'_>, found: &Locations) -> Result<()> {
        let (space, id) = (self.space, view.header.index_id);
        // After an error the sums prove nothing.
        let Some((clustered, rows)) = self.file.indexes.first().filter(|_| !self.report.has_errors()) else {
            return Ok(());
        };
        for Comparison { tree, plan, shared, account } in &mut self.comparisons {
            if id == clustered.index_id {
                for spans in live(found) {
                    match expected_entry(space, (rows, view.page, spans), plan, shared) {
                        Ok(hash) => account.expected.add(Digest::of(hash.0)),
                        Err(error) if error.kind() == ErrorKind::Io => return Err(error),
                        Err(_) => account.is_void = true,
                    }
                }
            } else if id == tree.index_id {
                for spans in live(found) {
                    let hash = shared.iter().fold(EntryHash::default(), |hash, &(field, _)| {
                        let value = (spans[field].state != State::Null).then(|| &view.page[spans[field].range()]);
                        hash.with_field(&plan.fields[field], value)
                    });
                    account.found.add(Digest::of(hash.0));
                }
                if self.change_buffer.has_changes_for(space, self.number)? {
                    account.is_void = true;
                    self.report.note(format_args!(
                        "changes to index {} wait in the change buffer, so it is not compared with its table",
                        account.name
                    ));
                }
            }
        }
        Ok(())
    }
}

/// The hash of the entry that a row calls for in `index`.
fn expected_entry(
    space: &Space<impl Source>,
    (rows, page, spans): (&Plan, &[u8], &[Span]),
    index: &Plan,
    shared: &[(usize, usize)],
) -> Result<EntryHash> {
    shared.iter().try_fold(EntryHash::default(), |hash, &(field, source)| {
        let (field, span) = (&index.fields[field], spans[source]);
        let value: Cow<'_, [u8]> = match (span.state, &rows.fields[source].column.history.fallback) {
            (State::Stored, _) => page[span.range()].into(),
            (State::External, _) => OffPageReader::new(space).start_of_value(page, span, MAX_KEY_SIZE)?.into(),
            (State::Absent, Fallback::Value(default)) => default[..].into(),
            (State::Absent, Fallback::Unknown) => return Err(crate::Error::damaged("the default is unknown")),
            (State::Null | State::Absent, _) => return Ok(hash.with_field(field, None)),
        };
        let indexed = match field.prefix {
            Some(count) => field.column.kind.charset().unwrap_or(Charset::BINARY).prefix(&value, count.into())?,
            None => &value,
        };
        Ok(hash.with_field(field, Some(indexed)))
    })
}

/// The page of the change buffer's bitmap that was read last.
#[derive(Default)]
pub(super) struct ChangeBufferBitmap {
    number: Option<PageNumber>,
    page: Vec<u8>,
}

impl ChangeBufferBitmap {
    const BITS_PER_PAGE: usize = 4;
    /// The bit that says that changes to a page wait in the system tablespace (`IBUF_BITMAP_BUFFERED`).
    const BUFFERED: usize = 2;

    /// The bitmap follows the page's descriptors, and starts where an index page's records would.
    fn has_changes_for(&mut self, space: &Space<impl Source>, leaf: PageNumber) -> Result<bool> {
        let position = leaf.0 as usize % space.page_size;
        let number = PageNumber(leaf.0 - position as u32 + 1);
        if self.number.replace(number) != Some(number) {
            match space.read_sound(number, &mut self.page) {
                Err(error) if error.kind() == ErrorKind::Io => return Err(error),
                Err(_) => self.page.clear(),
                Ok(_) => {}
            }
        }
        let bit = position * Self::BITS_PER_PAGE + Self::BUFFERED;
        Ok(self.page.get(Boundaries::OFFSET + bit / 8).is_some_and(|byte| byte >> (bit % 8) & 1 != 0))
    }
}

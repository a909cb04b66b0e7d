//! The off-page values of a table's records: written, kept, updated in part, and freed.

use std::collections::BTreeMap;
use std::iter::successors;

use super::Space;
use super::tree::Key;
use crate::describe::{offset_of, size};
use crate::innodb::build::{OffPage, Segment};
use crate::innodb::layout::{
    Address, BODY, Body, ExternalRef, FileHeader, ListBase, ListNode, LobDataPage, LobEntry, LobFirstPage, Page,
    PageType, TransactionId,
};
use crate::innodb::table::Role;
use crate::{Bytes, PageNumber, PageOffset, Result};

/// What of one field lies off its record's page.
pub(super) struct Outside {
    pub(super) role: Role,
    pub(super) bytes: Bytes,
    /// MySQL updates only JSON in part.
    pub(super) is_json: bool,
}

pub(super) struct OffPageValues {
    segment: Segment,
    form: OffPage,
    /// The values of each clustered record, live or delete-marked.
    owned: BTreeMap<Key, Vec<(Outside, ExternalRef)>>,
    /// The first pages of those that only earlier versions of a row need, until the next purge.
    superseded: Vec<PageNumber>,
}

impl OffPageValues {
    pub(super) fn new(segment: Segment, form: OffPage) -> Self {
        Self { segment, form, owned: BTreeMap::new(), superseded: Vec::new() }
    }

    /// Stores the values of the record with `key`, and gives their references. One that has not changed stays put.
    pub(super) fn store(
        &mut self,
        space: &mut Space,
        key: &Key,
        values: impl Iterator<Item = Outside>,
        transaction: u64,
    ) -> Result<Vec<ExternalRef>> {
        let (mut earlier, mut stored) = (self.owned.remove(key).unwrap_or_default(), Vec::new());
        for value in values {
            let kept = match earlier.iter().find(|(old, _)| old.role == value.role) {
                Some((old, reference)) if old.bytes == value.bytes => Some(*reference),
                Some((old, reference)) if value.is_json && old.bytes.len() == value.bytes.len() => {
                    self.update_in_part(space, *reference, [&old.bytes[..], &value.bytes[..]], transaction)?
                }
                _ => None,
            };
            earlier.retain(|(old, _)| kept.is_none() || old.role != value.role);
            let reference = kept.map_or_else(|| space.write_off_page(self.segment, self.form, &value.bytes), Ok)?;
            stored.push((value, reference));
        }
        self.superseded.extend(earlier.iter().map(|(_, reference)| reference.page));
        let references = stored.iter().map(|(_, reference)| *reference).collect();
        if !stored.is_empty() {
            self.owned.insert(key.clone(), stored);
        }
        Ok(references)
    }

    /// Frees the values of the `purged` records, and of earlier versions.
    pub(super) fn free(&mut self, space: &mut Space, purged: &[Key]) -> Result<()> {
        let orphans = purged.iter().filter_map(|key| self.owned.remove(key)).flatten();
        for first in orphans.map(|(_, reference)| reference.page).chain(self.superseded.drain(..)) {
            pages_of(space, first)?.into_iter().for_each(|page| space.free(self.segment, page));
        }
        Ok(())
    }

    /// Gives each piece that changes a new page and entry, behind which the old one is kept as an older version.
    ///
    /// `None` unless the value is a large object whose first page has all its entries, and enough to spare.
    #[doc(alias = "lob::replace")]
    fn update_in_part(
        &self,
        space: &mut Space,
        reference: ExternalRef,
        [old, new]: [&[u8]; 2],
        transaction: u64,
    ) -> Result<Option<ExternalRef>> {
        let (number, transaction) = (reference.page, TransactionId::new().with_id(transaction));
        let Page { header: Some(FileHeader { next: None, .. }), body: Body::LobFirst(mut first), .. } =
            read(space, number)?
        else {
            return Ok(None);
        };
        let (mut pieces, mut spare) = (slots(&first, first.index), slots(&first, first.free).into_iter());
        let lengths = pieces.iter().map(|&slot| usize::from(first.entries[slot].length));
        let ranges = lengths.scan(0, |end: &mut usize, length| Some(std::mem::replace(end, *end + length)..*end));
        let changed: Vec<_> =
            ranges.enumerate().filter(|(_, range)| old[range.clone()] != new[range.clone()]).collect();
        if changed.len() > spare.len() {
            return Ok(None);
        }

        (first.version, first.last_transaction) = (first.version + 1, transaction);
        for ((piece, range), slot) in changed.into_iter().zip(spare.by_ref()) {
            let (page, data) =
                (space.allocate(self.segment), LobDataPage { format: 0, transaction, data: new[range].into() });
            space.write(space.header(page, PageType::LOB_DATA), Body::LobData(data))?;
            let former = std::mem::replace(&mut pieces[piece], slot);
            let earlier = std::mem::take(&mut first.entries[former].older);
            let older = [vec![former], slots(&first, earlier)].concat();
            let older = link(&mut first, number, &older);
            let (page, version, last_transaction) = (Some(page), first.version, transaction);
            first.entries[slot] =
                LobEntry { older, page, version, transaction, last_transaction, ..first.entries[former] };
        }
        first.index = link(&mut first, number, &pieces);
        first.free = link(&mut first, number, spare.as_slice());
        let updated = ExternalRef { offset_or_version: first.version, ..reference };
        space.write(space.header(number, PageType::LOB_FIRST), Body::LobFirst(first)).map(|()| Some(updated))
    }
}

fn read(space: &Space, number: PageNumber) -> Result<Page> {
    let size = space.page_size();
    Page::parse(&space.writer.get_ref()[number.offset(size) as usize..][..size], space.flags, None)
}

/// Every page of the chain or large object that starts on `first`.
fn pages_of(space: &Space, first: PageNumber) -> Result<Vec<PageNumber>> {
    let (mut pages, mut next) = (Vec::new(), Some(first));
    while let Some(number) = next {
        let page = read(space, number)?;
        let link = page.header.and_then(|header| header.next);
        let entries;
        (entries, next) = match &page.body {
            Body::Blob(part) => (&[][..], part.next),
            Body::LobFirst(first) => (&first.entries[..], link),
            Body::LobIndex(index) => (&index.entries[..], link),
            _ => (&[][..], None),
        };
        pages.push(number);
        pages.extend(entries.iter().filter_map(|entry| entry.page).filter(|&page| page != first));
    }
    Ok(pages)
}

fn first_entry() -> usize {
    BODY + offset_of::<LobFirstPage>("entries")
}

/// The positions of a list's entries on the first page.
fn slots(first: &LobFirstPage, list: ListBase) -> Vec<usize> {
    let slot = |at: Address| at.page.map(|_| (usize::from(at.offset) - first_entry()) / size::<LobEntry>());
    successors(slot(list.first), |&previous| slot(first.entries[previous].node.next)).collect()
}

/// Makes a list of the entries at `slots`.
fn link(first: &mut LobFirstPage, number: PageNumber, slots: &[usize]) -> ListBase {
    let offset = |member: usize| PageOffset((first_entry() + slots[member] * size::<LobEntry>()) as u16);
    let address = |member| Address { page: Some(number), offset: offset(member) };
    for (member, &slot) in slots.iter().enumerate() {
        first.entries[slot].node = ListNode::within(member, slots.len(), address);
    }
    ListBase::over(slots.len(), address)
}

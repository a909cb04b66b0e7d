//! Finds the deleted rows that are still whole, and tells them from stale copies of live ones.
//!
//! A page split, a merge or an update leaves a copy of a row behind, so one key may be found many times: in a chain,
//! on a free list, on a freed page. Each key's copies are gathered, and then compared with the live rows.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use crate::innodb::layout::{FileHeader, IndexView, Locations, Span, State, locate};
use crate::innodb::space::{Custody, contradiction};
use crate::innodb::table::{BTree, Index, KeyIdentity, Leaf, Plan, Row, Stop};
use crate::page::{decode, recycle};
use crate::{PageNumber, PageOffset, Result, Source};

/// One record that may be a deleted row.
#[derive(Clone, Copy, Debug)]
struct Remnant {
    /// Its page's position among those searched.
    leaf: usize,
    /// Its position among that page's records.
    position: usize,
    origin: PageOffset,
    marked: bool,
    custody: Custody,
    /// A digest of its values.
    values: u64,
    /// Its transaction, and then its page's log sequence number: the greater is the newer.
    age: (u64, u64),
}

/// The remnants of each key.
type Remnants = HashMap<KeyIdentity, Vec<Remnant>>;

impl<'t, S: Source> Index<'t, S> {
    /// A view of the deleted entries instead of the live ones: those that wait for purge, and those that are still
    /// whole on a free list or a freed page. Each is given once, page by page, and a stale copy of a live one never.
    ///
    /// Of a row whose marked record was overwritten, an earlier copy may be left; [`Row::is_delete_marked`] tells. Every
    /// page of the file is read before the first entry is given, and memory grows with the number of stale records.
    ///
    /// An off-page value is given only where it is shown to be the row's. Otherwise the row has an error in its place.
    #[must_use]
    pub fn deleted(self) -> Self {
        self.picking(deleted_records)
    }
}

/// Each deleted row's record, page by page: first on the tree's `live` leaves, and then on the freed ones.
fn deleted_records(index: BTree<'_, dyn Source + '_>, live: Vec<Result<PageNumber>>) -> Vec<Result<Stop>> {
    let BTree { space, tree, .. } = index;
    let in_tree: HashSet<PageNumber> = live.iter().flatten().copied().collect();
    let freed = space.index_pages().filter(|(file, header)| {
        (header.index_id, header.level) == (tree.index_id, 0) && !in_tree.contains(&file.page_number)
    });
    let live_count = live.len();
    let mut leaves = live;
    leaves.extend(freed.map(|(file, _)| Ok(file.page_number)));

    let (mut remnants, mut leaf) = (Remnants::new(), Arc::default());
    for (position, entry) in leaves.iter_mut().enumerate() {
        let Ok(&number) = entry.as_ref() else { continue };
        let gathered = gather(index, (position, number), position < live_count, &mut leaf, &mut remnants);
        // Nothing promises that a freed page can be read, so one that cannot is no loss.
        if let (Err(error), true) = (gathered, position < live_count) {
            *entry = Err(error.on_page(number));
        }
    }
    let is_whole = drop_live(index, &leaves[..live_count], &mut remnants);

    let mut chosen = BTreeMap::<usize, Vec<Remnant>>::new();
    for remnant in remnants.into_values().flat_map(|copies| deleted_among(copies, is_whole)) {
        chosen.entry(remnant.leaf).or_default().push(remnant);
    }
    let stop = |(position, leaf): (usize, Result<PageNumber>)| match leaf {
        Ok(page) => chosen.remove(&position).map(|mut records| {
            records.sort_unstable_by_key(|record| record.position);
            Ok(Stop { page, records: records.iter().map(|record| (record.origin, record.custody)).collect() })
        }),
        Err(error) => Some(Err(error)),
    };
    leaves.into_iter().enumerate().filter_map(stop).collect()
}

/// Adds a leaf's records to `remnants`, but for the live rows.
fn gather(
    BTree { space, tree, plan }: BTree<'_, dyn Source + '_>,
    (position, number): (usize, PageNumber),
    in_tree: bool,
    shared: &mut Arc<Leaf>,
    remnants: &mut Remnants,
) -> Result<()> {
    let Leaf { page, found, number: leaf_number, custody } = recycle(shared);
    *leaf_number = number;
    let view = space.read_node(number, tree, Some(0), page)?;
    view.locate_live(Some(&plan.format), found).map_err(contradiction)?;
    let (chained, lsn) = (found.records.len(), decode::<FileHeader>(view.page, 0)?.lsn);
    add_free_records(&view, plan, found);
    // No off-page value is read until its row is chosen.
    *custody = vec![Custody::Lapsed; found.records.len()];

    for (index, record) in shared.found.records.iter().enumerate() {
        let (info, spans) = (record.header.info(), shared.found.spans_of(record));
        let is_readable = |row: Row<'_>| {
            row.values().zip(&plan.shown).all(|(value, &field)| value.is_ok() || spans[field].state == State::External)
        };
        let custody = match (index < chained, in_tree) {
            (true, true) => Custody::Marked,
            (true, false) => Custody::Freed,
            (false, _) => Custody::Lapsed,
        };
        // A row that waits for purge must be readable, so the reader is left to say why it is not.
        let is_wanted = match custody {
            Custody::Marked => info.deleted(),
            _ => Row::new(space, plan, shared, index).is_ok_and(is_readable),
        };
        if is_wanted && let Some(key) = KeyIdentity::of(&shared.page, &shared.found, record, plan) {
            remnants.entry(key).or_default().push(Remnant {
                custody,
                leaf: position,
                position: index,
                origin: record.origin,
                marked: info.deleted(),
                values: digest(plan, &shared.page, spans),
                age: (plan.transaction_of(&shared.page, spans), lsn),
            });
        }
    }
    Ok(())
}

/// Drops the copies of live rows, and tells whether every live row was seen. A marked record with a live row's
/// key but other values stays: it was deleted, and its key was used again.
fn drop_live(index: BTree<'_, dyn Source + '_>, leaves: &[Result<PageNumber>], remnants: &mut Remnants) -> bool {
    let (mut page, mut found, mut is_whole) = (Vec::new(), Locations::default(), true);
    for leaf in leaves {
        if leaf.clone().and_then(|number| index.locate_live(number, &mut page, &mut found)).is_err() {
            is_whole = false;
            continue;
        }
        for record in found.records.iter().filter(|record| !record.header.info().deleted()) {
            let key = KeyIdentity::of(&page, &found, record, index.plan);
            if let Some(copies) = key.and_then(|key| remnants.get_mut(&key)) {
                let values = digest(index.plan, &page, found.spans_of(record));
                copies.retain(|copy| copy.marked && copy.values != values);
            }
        }
    }
    is_whole
}

/// The deleted rows among the copies of one key: each marked one once, or else the newest unmarked one. That is known
/// to be deleted only if `all_live_seen`.
fn deleted_among(mut copies: Vec<Remnant>, all_live_seen: bool) -> Vec<Remnant> {
    if copies.iter().any(|copy| copy.marked) {
        copies.retain(|copy| copy.marked);
        copies.sort_by_key(|copy| (copy.values, copy.custody));
        copies.dedup_by_key(|copy| copy.values);
        return copies;
    }
    copies.into_iter().max_by_key(|copy| copy.age).filter(|_| all_live_seen).into_iter().collect()
}

/// Adds the free-list records that lie clear of the others and still have their data, which MariaDB wipes.
fn add_free_records(view: &IndexView<'_>, plan: &Plan, found: &mut Locations) {
    let mut taken = vec![false; view.page.len()];
    found.records.iter().for_each(|record| taken[record.bytes.clone()].fill(true));
    for (origin, header) in view.free_list().flatten() {
        let first_span = found.spans.len();
        let Ok(record) = locate(view.page, origin, header, view.shape(Some(&plan.format)), &mut found.spans) else {
            continue;
        };
        let wiped = view.page[origin.into()..record.bytes.end].iter().all(|&byte| byte == 0);
        if wiped || taken[record.bytes.clone()].contains(&true) {
            found.spans.truncate(first_span);
        } else {
            taken[record.bytes.clone()].fill(true);
            found.records.push(record);
        }
    }
}

/// It leaves external references out, since purge erases them from one copy and not from another.
fn digest(plan: &Plan, page: &[u8], spans: &[Span]) -> u64 {
    let mut hasher = DefaultHasher::new();
    for span in plan.shown.iter().map(|&field| spans[field]) {
        (span.state != State::Null).then(|| span.split(page).0).hash(&mut hasher);
    }
    hasher.finish()
}

//! Gives each key once from an index whose pages are not all of one moment.
//!
//! A leaf that agrees with its place is trusted, and gives all its records. Of a key that no such leaf has, the newest
//! copy counts, among the other leaves and those that no parent lists. Only their keys are held in memory.

use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};
use std::sync::OnceLock;

use super::btree::BTree;
use super::identity::KeyIdentity;
use super::listing::Listing;
use super::row::Leaf;
use super::stop::Stop;
use crate::innodb::layout::FileHeader;
use crate::innodb::space::{Custody, KeyOrder, StoredKey, in_link_order};
use crate::page::decode;
use crate::{PageNumber, PageOffset, Source};

/// What the parts of an index share.
#[derive(Debug)]
pub(super) struct Repairable {
    pub(super) listing: Listing,
    /// Worked out by the first part that meets a leaf in doubt.
    repair: OnceLock<Repair>,
}

impl Repairable {
    pub(super) fn new(listing: Listing) -> Self {
        Self { listing, repair: OnceLock::new() }
    }

    /// What to give in place of the leaf at that position.
    pub(super) fn stops_at(&self, index: BTree<'_, impl Source>, position: usize) -> &[Stop] {
        let Repair(stops) = self.repair.get_or_init(|| Repair::new(index, &self.listing));
        stops.get(&position).map_or(&[], Vec::as_slice)
    }
}

/// For positions in a listing, the records to give there.
#[derive(Debug)]
struct Repair(HashMap<usize, Vec<Stop>>);

/// Adjacent places in the listing, none of which has a trusted leaf.
struct Gap {
    /// The position of the first.
    start: usize,
    /// The first key of the trusted leaf before it.
    after: Option<StoredKey>,
}

/// A leaf that is not trusted, and the gap that it belongs in as far as links tell.
#[derive(Clone, Copy)]
struct Suspect {
    header: FileHeader,
    gap: usize,
}

/// A record on such a leaf.
#[derive(Clone, Copy)]
struct Version {
    lsn: u64,
    gap: usize,
    /// Its leaf's position among the suspects, and its own on that leaf.
    position: (usize, usize),
    page: PageNumber,
    origin: PageOffset,
}

impl Repair {
    #[cold]
    fn new(index: BTree<'_, impl Source>, listing: &Listing) -> Self {
        let (trusted, gaps, mut suspects) = sort_out(index, listing);
        add_unlisted(index, listing, &mut suspects);
        let (mut versions, mut leaf) = (newest_versions(index, &suspects), Leaf::default());
        for number in trusted {
            if !versions.is_empty() && index.locate_live(number, &mut leaf.page, &mut leaf.found).is_ok() {
                let identity = |record| KeyIdentity::of(&leaf.page, &leaf.found, record, index.plan);
                leaf.found.records.iter().filter_map(identity).for_each(|key| _ = versions.remove(&key));
            }
        }

        let (mut versions, plan) = (Vec::from_iter(versions.into_values()), index.plan);
        versions.sort_unstable_by_key(|(_, version)| (version.gap, version.position));
        if plan.is_ordered() && versions.iter().all(|(key, _)| plan.order(key, key).is_some()) {
            versions.sort_by(|(left, _), (right, _)| plan.order(left, right).unwrap_or(Ordering::Equal));
            for (key, version) in &mut versions {
                let is_reached =
                    |gap: &Gap| gap.after.as_ref().is_none_or(|after| plan.order(after, key) == Some(Ordering::Less));
                version.gap = gaps.partition_point(is_reached).saturating_sub(1);
            }
        }
        let mut stops = HashMap::<_, Vec<_>>::new();
        for run in versions.chunk_by(|(_, left), (_, right)| (left.gap, left.page) == (right.gap, right.page)) {
            let (_, Version { gap, page, .. }) = run[0];
            let records = run.iter().map(|(_, version)| (version.origin, Custody::Live)).collect();
            stops.entry(gaps.get(gap).map_or(0, |gap| gap.start)).or_default().push(Stop { page, records });
        }
        Self(stops)
    }
}

/// Tells the trusted leaves from the suspects, just as the iterator does.
fn sort_out(index: BTree<'_, impl Source>, listing: &Listing) -> (Vec<PageNumber>, Vec<Gap>, Vec<Suspect>) {
    let (mut trusted, mut gaps, mut suspects) = (Vec::new(), Vec::new(), Vec::new());
    let (mut leaf, mut last_key, mut after, mut is_in_gap) = (Leaf::default(), None, None, false);
    for (position, place) in (0..listing.leaves.len()).filter_map(|at| Some((at, listing.place(at).ok()?))) {
        let is_read = index.locate_live(place.leaf.page, &mut leaf.page, &mut leaf.found).is_ok();
        if is_read && place.verify(index, &leaf, &mut last_key).is_ok() && !place.leaf.is_doubtful {
            trusted.push(place.leaf.page);
            (after, is_in_gap) = (StoredKey::all(&leaf.page, &leaf.found, &index.plan.format).next().or(after), false);
        } else if is_read || index.is_vacated(place.leaf.page) {
            if !std::mem::replace(&mut is_in_gap, true) {
                gaps.push(Gap { start: position, after: after.clone() });
            }
            let header = decode(&leaf.page, 0).ok().filter(|_| is_read);
            suspects.extend(header.map(|header| Suspect { header, gap: gaps.len() - 1 }));
        }
    }
    (trusted, gaps, suspects)
}

/// Adds the leaves that no parent lists: those that a suspect links to, and those that are not known to be free. Then
/// puts them all in the order of their links.
fn add_unlisted(index: BTree<'_, impl Source>, listing: &Listing, suspects: &mut Vec<Suspect>) {
    let BTree { space, tree, .. } = index;
    let mut seen: HashSet<PageNumber> = listing.leaves.iter().flatten().map(|leaf| leaf.page).collect();
    let in_use = if space.is_searchable() { space.orphans(tree, &seen) } else { Vec::new() };
    let mut in_use = in_use.into_iter().map(|header| Suspect { header, gap: 0 });
    for position in 0.. {
        if position == suspects.len() {
            suspects.extend(in_use.find(|orphan| seen.insert(orphan.header.page_number)));
        }
        let Some(&Suspect { header, gap }) = suspects.get(position) else { break };
        let linked = [header.previous, header.next].into_iter().flatten().filter(|&page| seen.insert(page));
        suspects.extend(linked.filter_map(|page| space.leaf_header(page, tree)).map(|header| Suspect { header, gap }));
    }
    let linked = in_link_order(suspects.iter().map(|suspect| suspect.header));
    let ranks: HashMap<PageNumber, usize> = linked.into_iter().zip(0..).collect();
    suspects.sort_by_key(|suspect| ranks.get(&suspect.header.page_number).copied());
}

/// Each key's record on the newest leaf that has it. That may be marked as deleted, and then hides the others.
fn newest_versions(index: BTree<'_, impl Source>, suspects: &[Suspect]) -> HashMap<KeyIdentity, (StoredKey, Version)> {
    let (mut versions, mut leaf) = (HashMap::<_, (_, Version)>::new(), Leaf::default());
    for (rank, &Suspect { header: FileHeader { page_number: page, lsn, .. }, gap }) in suspects.iter().enumerate() {
        if index.locate_live(page, &mut leaf.page, &mut leaf.found).is_err() {
            continue;
        }
        for (position, record) in leaf.found.records.iter().enumerate() {
            let key = StoredKey::of(&leaf.page, &leaf.found, record, &index.plan.format);
            let Some((key, identity)) = key.zip(KeyIdentity::of(&leaf.page, &leaf.found, record, index.plan)) else {
                continue;
            };
            let version = Version { lsn, gap, position: (rank, position), page, origin: record.origin };
            if versions.get(&identity).is_none_or(|(_, kept)| lsn > kept.lsn) {
                versions.insert(identity, (key, version));
            }
        }
    }
    versions
}

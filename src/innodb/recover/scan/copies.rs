//! The copies that a scan sees of a tablespace's pages: which one counts, and whether a newer one was lost.

use std::collections::{BTreeMap, HashMap, HashSet};

use crate::PageNumber;
use crate::innodb::space::{Found, Pages};

/// The fewest pages that are taken for a copy of a file by their places alone.
const LEAST_PAGES: usize = 3;
/// The most pages that such a copy is taken to lack in one place.
const LONGEST_GAP: u32 = 64;

/// For each page of each tablespace, the highest log sequence number in the header of a copy that is not whole.
pub(super) type Torn = HashMap<(u32, PageNumber), u64>;

#[derive(Default)]
pub(super) struct Copies {
    newest: Pages,
    /// The pages whose newest copy was seen more than once.
    repeated: HashSet<PageNumber>,
    /// By the offset at which their page 0 would lie.
    files: BTreeMap<i128, FileCopy>,
}

/// Pages that lie as they would in one file.
#[derive(Default)]
struct FileCopy {
    /// Ascending, as the scan meets them.
    pages: Vec<PageNumber>,
    lsn: u64,
}

fn start_of_file(found: &Found) -> i128 {
    i128::from(found.offset) - i128::from(found.header.page_number.offset(found.flags.size_on_disk()))
}

impl Copies {
    pub(super) fn add(&mut self, found: Found) {
        let (number, rank) = (found.header.page_number, |found: &Found| (found.is_sealed, found.header.lsn));
        let file = self.files.entry(start_of_file(&found)).or_default();
        file.pages.push(number);
        file.lsn = file.lsn.max(if found.is_sealed { found.header.lsn } else { 0 });
        let kept = self.newest.entry(number).or_insert(found);
        if rank(&found) > rank(kept) {
            *kept = found;
            self.repeated.remove(&number);
        } else if rank(&found) == rank(kept) && found.offset != kept.offset {
            self.repeated.insert(number);
        }
    }

    /// The newest whole copy of each page. It is outdated if a `torn` one is newer, or if a newer copy of the file has a
    /// hole in its place.
    pub(super) fn into_pages(mut self, torn: &Torn) -> Pages {
        for found in self.newest.values_mut() {
            let newer = torn.get(&(found.header.space_id, found.header.page_number));
            found.is_outdated = found.is_sealed && newer.is_some_and(|&lsn| lsn > found.header.lsn);
        }
        for file in self.files.values().filter(|file| file.pages.len() >= LEAST_PAGES) {
            let ends = file.pages.iter().skip(1).map(|next| Some(next.0)).chain([None]);
            let gaps = file.pages.iter().zip(ends).map(|(page, end)| {
                let start = page.0.saturating_add(1);
                start..end.unwrap_or(start.saturating_add(1))
            });
            for number in gaps.filter(|gap| gap.len() <= LONGEST_GAP as usize).flatten().map(PageNumber) {
                // A second copy may be that file's own, in another fragment.
                if let Some(found) = self.newest.get_mut(&number).filter(|_| !self.repeated.contains(&number)) {
                    let own = &self.files[&start_of_file(found)];
                    // The next fragment of the same file would start here, and share no page with this one.
                    let is_other_file = own.pages.len() >= LEAST_PAGES && own.pages.first() < Some(&number);
                    found.is_outdated |= is_other_file && own.lsn < file.lsn;
                }
            }
        }
        self.newest
    }
}

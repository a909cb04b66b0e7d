//! Tables from loose pages, with no header, root or links.

mod copies;
#[cfg(feature = "schema")]
mod dictionaries;
mod sectors;

use std::collections::BTreeMap;
use std::fs::File;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use self::copies::{Copies, Torn};
use self::sectors::carve;
use super::bad_checksums::ignore_checksums;
use crate::innodb::layout::PageType;
use crate::innodb::schema::Schema;
use crate::innodb::space::{Found, FoundPages, Pages, Scanned, Space, Tree};
use crate::innodb::table::{BTree, Table, ask_for_index_id, clustered_plan, clustered_tree, resolve_hashed_keys};
use crate::{Error, ErrorKind, PageNumber, Result, Source};

/// How many leaves of an index are compared with a schema.
const SAMPLES: usize = 8;

/// The pages found in a file of any kind: a tablespace without its start, carved pages, or the image of a disk.
///
/// A page is found at any multiple of 512 bytes, by its checksum. Of several copies of it, the newest counts. Memory
/// grows with the number of pages found, by about 400 bytes each.
///
/// ```
/// # #[cfg(feature = "schema")] {
/// use pagespec::innodb::{Scan, Schema};
///
/// let schema = Schema::from_sql(&std::fs::read_to_string("formats/innodb/samples/dogs.sql")?, None)?;
/// let mut image = std::fs::read("formats/innodb/samples/dogs.ibd")?;
/// image[..3 * 16384].fill(0xff);
///
/// let scan = Scan::new(image)?;
/// assert_eq!(scan.table(schema)?.rows().count(), 4);
/// # }
/// # Ok::<(), pagespec::Error>(())
/// ```
#[derive(Debug)]
pub struct Scan<S = File> {
    source: Arc<S>,
    spaces: Vec<Arc<Pages>>,
    indexes: Vec<FoundIndex>,
    unreadable: Vec<Range<u64>>,
    unsealed_pages: usize,
    options: ScanOptions,
}

/// How a [`Scan`] searches.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ScanOptions {
    /// Also take a page whose checksum fails, if its trailer matches its header and no whole copy is found. Its tables
    /// are then read as by [`Tablespace::ignoring_checksums`](crate::innodb::Tablespace::ignoring_checksums).
    pub ignore_checksums: bool,
}

/// One B-tree of which a [`Scan`] found pages.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FoundIndex {
    /// Its tablespace's id.
    pub space_id: u32,
    /// The size of its pages on disk.
    pub page_size: usize,
    /// Its id.
    pub index_id: u64,
    /// How many of its pages were found.
    pub pages: usize,
    /// How many records the leaves among them have.
    pub records: u64,
    /// How many of those pages an extent descriptor marks as free.
    pub free_pages: usize,
    /// Whether all of them are, in a shared tablespace. Its rows are then those that it had when it was dropped.
    pub dropped: bool,
    /// Whether descriptors were found for all of its pages. If not, freed leaves are told by their links and keys.
    pub accounted_for: bool,
    space: usize,
}

impl Scan {
    /// Scans a file or a block device.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::new(crate::source::open(path.as_ref())?)
    }
}

impl<S: Source> Scan<S> {
    /// Reads the whole of `source` once.
    pub fn new(source: S) -> Result<Self> {
        Self::with_options(source, &ScanOptions::default(), |_| {})
    }

    /// The same, calling `progress` with the number of bytes read so far.
    pub fn with_options(source: S, options: &ScanOptions, progress: impl FnMut(u64)) -> Result<Self> {
        let (mut spaces, mut torn, mut unsealed_pages) = (BTreeMap::<_, Copies>::new(), Torn::new(), 0);
        let unreadable = carve(&source, progress, &mut torn, |found| {
            unsealed_pages += usize::from(!found.is_sealed && found.index.is_some());
            if !found.is_sealed && !options.ignore_checksums {
                return;
            }
            let Found { flags, header, .. } = found;
            let kind = (flags.size_on_disk(), flags.compressed_page_size(), flags.is_full_crc32());
            spaces.entry((header.space_id, kind)).or_default().add(found);
        })?;
        let spaces = spaces.into_values().map(|copies| Arc::new(copies.into_pages(&torn))).collect();
        let source = Arc::new(source);
        let mut scan =
            Self { source, spaces, indexes: Vec::new(), unreadable, unsealed_pages, options: options.clone() };
        for space in 0..scan.spaces.len() {
            let indexes = scan.indexes_of(space)?;
            scan.indexes.extend(indexes);
        }
        Ok(scan)
    }

    fn indexes_of(&self, position: usize) -> Result<Vec<FoundIndex>> {
        let space = self.space(position)?;
        let scanned = Scanned::new(&space, &self.spaces[position]);
        let index = |(index_id, pages): (u64, Vec<&Found>)| {
            let free: Vec<_> = pages.iter().map(|found| scanned.is_free(found)).collect();
            let free_pages = free.iter().filter(|&&free| free == Some(true)).count();
            let leaves = pages.iter().filter_map(|found| found.index).filter(|index| index.level == 0);
            (![PageType::SDI, PageType::RTREE].contains(&pages[0].header.page_type)).then(|| FoundIndex {
                space_id: pages[0].header.space_id,
                page_size: space.page_size,
                index_id,
                pages: pages.len(),
                records: leaves.map(|leaf| u64::from(leaf.record_count)).sum(),
                free_pages,
                dropped: space.is_shared() && free_pages == pages.len(),
                accounted_for: !free.contains(&None),
                space: position,
            })
        };
        Ok(scanned.indexes().into_iter().filter_map(index).collect())
    }

    fn space(&self, position: usize) -> Result<Space<FoundPages<S>>> {
        let pages = self.spaces.get(position).ok_or_else(|| Error::usage("the index is not one of this scan's"))?;
        let mut space = Space::of_found(&self.source, pages)?;
        if self.options.ignore_checksums {
            ignore_checksums(&mut space);
        }
        Ok(space)
    }

    /// How many different pages were found, of any type.
    pub fn page_count(&self) -> usize {
        self.spaces.iter().map(|pages| pages.len()).sum()
    }

    /// The B-trees of which pages were found, by tablespace and id.
    pub fn indexes(&self) -> &[FoundIndex] {
        &self.indexes
    }

    /// How many index pages were seen whose checksums fail. See [`ScanOptions::ignore_checksums`].
    pub fn unsealed_pages(&self) -> usize {
        self.unsealed_pages
    }

    /// The bytes that the source failed to read. They were passed over.
    pub fn unreadable(&self) -> &[Range<u64>] {
        &self.unreadable
    }

    /// The table in the one index that fits `schema`.
    pub fn table(&self, schema: Schema) -> Result<Table<FoundPages<S>>> {
        self.table_in(self.choose(&self.indexes, &schema)?, schema)
    }

    /// The table whose rows are in `index`. Its iterators give an error for each leaf that is known to be missing, or of
    /// which only an older copy is whole.
    pub fn table_in(&self, index: &FoundIndex, schema: Schema) -> Result<Table<FoundPages<S>>> {
        let space = self.space(index.space)?;
        #[cfg(feature = "schema")]
        let schema = dictionaries::reconciled(&space, index, schema)?;
        Table::described_by(space, schema, Some(index.index_id))
    }

    /// The one index among `candidates` that fits `schema`. If several do, the error lists them.
    ///
    /// An index with no record fits any schema, so it counts only if it is the only candidate or a dictionary
    /// names it.
    pub fn choose<'i>(
        &self,
        candidates: impl IntoIterator<Item = &'i FoundIndex>,
        schema: &Schema,
    ) -> Result<&'i FoundIndex> {
        let candidates: Vec<_> = candidates.into_iter().collect();
        let listed: Vec<_> = candidates.iter().copied().filter(|index| index.is_listed_in(schema)).collect();
        let is_named = !listed.is_empty() || candidates.len() == 1;
        let (mut fitting, mut refusal) = (Vec::new(), None);
        for index in if listed.is_empty() { candidates } else { listed } {
            if index.records == 0 && !is_named {
                continue;
            }
            match self.try_schema(index, schema) {
                Ok(()) => fitting.push(index),
                Err(error) if error.kind() == ErrorKind::Io => return Err(error),
                Err(error) => drop(refusal.get_or_insert(error.context(format_args!("index {}", index.index_id)))),
            }
        }
        if fitting.is_empty() {
            // An encrypted table shows nothing but its first page.
            (0..self.spaces.len()).try_for_each(|position| self.space(position)?.verify_supported())?;
        }
        match (&fitting[..], refusal) {
            (&[only], _) => Ok(only),
            ([], None) => Err(Error::damaged("no record was found")),
            ([], Some(refusal)) => Err(refusal.context("no index that was found fits the schema")),
            _ => Err(ask_for_index_id(
                "several indexes fit the schema",
                fitting.iter().map(|index| self.described(index, schema)).collect(),
            )),
        }
    }

    /// Fails unless the index has leaves, and most of a sample of them fit.
    fn try_schema(&self, index: &FoundIndex, schema: &Schema) -> Result<()> {
        schema.validate()?;
        let (space, pages) = (self.space(index.space)?, &self.spaces[index.space]);
        #[cfg(feature = "schema")]
        let schema = &dictionaries::reconciled(&space, index, schema.clone())?;
        let mut others = space.trees();
        let tree = clustered_tree(&space, schema, Some(index.index_id), &others)?;
        others.retain(|&other| other != tree);
        let (plan, _) = clustered_plan(&space, tree, &resolve_hashed_keys(&space, tree, schema.clone()), &others)?;
        let btree = BTree { space: &space, tree, plan: &plan };
        let leaves = pages.values().filter(|found| found.is_leaf_of(index.index_id));
        let has_records =
            |found: &&Found| index.records == 0 || found.index.is_some_and(|header| header.record_count > 0);
        let leaves: Vec<PageNumber> = leaves.filter(has_records).map(|found| found.header.page_number).collect();
        if index.index_id == Tree::FREED_INDEX_ID {
            return match leaves.iter().filter(|&&leaf| btree.try_leaf(leaf).is_ok()).count() {
                0 => Err(Error::new(ErrorKind::Mismatch, "the schema fits none of the freed roots")),
                1 => Ok(()),
                _ => Err(Error::unsupported(
                    "several dropped tables of one page fit the schema, and cannot be told apart",
                )),
            };
        }
        let samples = leaves.iter().step_by(leaves.len().div_ceil(SAMPLES).max(1));
        let (fit, unfit): (Vec<_>, Vec<_>) = samples.map(|&leaf| btree.try_leaf(leaf)).partition(Result::is_ok);
        let mismatches: Vec<Error> =
            unfit.into_iter().filter_map(Result::err).filter(|error| error.kind() == ErrorKind::Mismatch).collect();
        match mismatches.first() {
            _ if leaves.is_empty() => Err(Error::damaged("none of its leaves was found")),
            Some(mismatch) if mismatches.len() >= fit.len() => Err(mismatch.clone()),
            _ => Ok(()),
        }
    }

    fn described(&self, index: &FoundIndex, schema: &Schema) -> String {
        let FoundIndex { index_id, space_id, records, dropped, .. } = index;
        let first =
            self.table_in(index, schema.clone()).ok().and_then(|table| table.rows().flatten().next()?.preview());
        let (dropped, first) = (if *dropped { ", dropped" } else { "" }, first.map(|row| format!(", first row {row}")));
        format!("{index_id} (tablespace {space_id}{dropped}, {records} records{})", first.unwrap_or_default())
    }
}

impl FoundIndex {
    /// Whether the schema comes from a dictionary that has its table's rows in this index.
    pub fn is_listed_in(&self, schema: &Schema) -> bool {
        let mut placements =
            schema.dictionary.placements.iter().filter(|placement| placement.space_id == self.space_id);
        placements.any(|placement| placement.roots.first().is_some_and(|&(_, _, id)| id == self.index_id))
    }
}

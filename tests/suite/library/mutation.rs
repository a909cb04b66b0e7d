//! Whatever a mutant holds, it writes back identically and nothing panics.

use std::sync::atomic::{AtomicUsize, Ordering};

use pagespec::{Mutation, PageNumber, PagedFile, Source, cdx, davisbase, entropy, innodb, mutate};

use crate::support::files::sample;
use crate::support::property::{assert_pages_round_trip, seeds};

const MUTANTS: u64 = 40;

/// The file with some fields changed, and then with some bytes.
fn mutants(file: &impl PagedFile) -> impl Iterator<Item = Vec<u8>> {
    seeds(MUTANTS).map(|seed| {
        let mut bytes = mutate(file, seed).unwrap().bytes;
        for [low, high, byte] in entropy(seed, 3 * (seed % 4) as usize).as_chunks().0 {
            let at = usize::from(u16::from_le_bytes([*low, *high])) % bytes.len();
            bytes[at] = *byte;
        }
        bytes
    })
}

/// How many mutants got how far. A test in which most are refused at once shows nothing.
#[derive(Debug, Default)]
struct Tally {
    round_tripped: u64,
    gave_rows: u64,
}

impl Tally {
    fn add(&mut self, file: &impl PagedFile, rows: usize) {
        if file.verify_length().is_ok() {
            assert_pages_round_trip(file);
            self.round_tripped += 1;
        }
        let _ = file.check();
        self.gave_rows += u64::from(rows > 0);
    }

    #[track_caller]
    fn assert_most_round_tripped_and_rows_came_from(&self, percent: u64) {
        let made = seeds(MUTANTS).end;
        assert!(4 * self.round_tripped >= 3 * made && 100 * self.gave_rows >= percent * made, "{self:?} of {made}");
    }
}

#[test]
fn mutants_of_an_innodb_table_round_trip_and_many_give_rows() {
    // Both rows of `instant_drop` depend on two of its five pages, so in the long run only 45% of its mutants give one.
    for (name, percent) in [("dynamic", 50), ("redundant", 50), ("types", 50), ("instant_drop", 35)] {
        let (table, mut tally) =
            (innodb::Table::open(sample("innodb", &format!("{name}.ibd"))).unwrap(), Tally::default());
        for space in mutants(table.tablespace()).flat_map(innodb::Tablespace::new) {
            let Ok(table) = innodb::Table::new(space, table.schema().clone()) else { continue };
            let rows = table.rows().chain(table.clustered().deleted().rows()).flatten();
            tally.add(table.tablespace(), rows.flat_map(|row| row.to_vec()).count());
        }
        tally.assert_most_round_tripped_and_rows_came_from(percent);
    }
}

#[test]
fn most_mutants_of_a_compact_index_are_read() {
    let mut tally = Tally::default();
    for index in mutants(&cdx::open(sample("cdx", "dropped.cdx")).unwrap()).flat_map(cdx::Index::new) {
        tally.add(&index, index.tags().flatten().map(|tag| tag.rows().flatten().count()).sum());
    }
    tally.assert_most_round_tripped_and_rows_came_from(50);
}

#[test]
fn most_mutants_of_a_davisbase_file_are_read() {
    for name in ["edhong/index_delete/data/bins.tbl", "ramse/index_types/table/kinds.k.ndx"] {
        let mut tally = Tally::default();
        for tree in mutants(&davisbase::Tree::open(sample("davisbase", name)).unwrap()).flat_map(davisbase::Tree::new) {
            let rows = tree.table().map_or(0, |table| table.rows().flatten().count());
            tally.add(&tree, rows + tree.index().map_or(0, |index| index.rows().flatten().count()));
        }
        tally.assert_most_round_tripped_and_rows_came_from(50);
    }
}

/// One page over and over, for 2 GiB. It counts the bytes that are read.
struct Repeated(Vec<u8>, AtomicUsize);

impl Source for Repeated {
    fn size(&self) -> std::io::Result<u64> {
        Ok(2 << 30)
    }

    fn read_exact_at(&self, offset: u64, buffer: &mut [u8]) -> std::io::Result<()> {
        assert!(self.1.fetch_add(buffer.len(), Ordering::Relaxed) < 1 << 20, "more than a MiB was read");
        buffer.iter_mut().zip(self.0.iter().cycle().skip(offset as usize % 512)).for_each(|(to, from)| *to = *from);
        Ok(())
    }
}

#[test]
fn explaining_or_mutating_a_large_file_reads_only_a_few_pages() {
    let page = std::fs::read(sample("davisbase", "ramse/dogs/table/dogs.tbl")).unwrap();
    let tree = davisbase::Tree::new(Repeated(page.clone(), AtomicUsize::new(0))).unwrap();
    assert_eq!(tree.explain(PageNumber(0)).unwrap().bytes, page);
    let patches = Mutation::new(&tree, 7).unwrap().patches;
    assert!((1..=3).contains(&patches.len()) && patches.values().all(|patch| patch.len() == 512 && *patch != page));
}

//! Seeded property tests.

use std::fmt::Debug;
use std::io::Cursor;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use pagespec::arbitrary::{Arbitrary, Unstructured};
use pagespec::binrw::meta::{ReadEndian, WriteEndian};
use pagespec::binrw::{BinRead, BinWrite};
use pagespec::{Describe, PageModel, PagedFile, entropy};

/// Seeds from 0: `usual` of them, or as many as `PAGESPEC_SEEDS` says.
pub fn seeds(usual: u64) -> Range<u64> {
    0..std::env::var("PAGESPEC_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

/// Runs `property` on `length` bytes for each seed, and names the seed that fails.
pub fn for_seeds(seeds: Range<u64>, length: usize, mut property: impl FnMut(&mut Unstructured<'_>)) {
    for seed in seeds {
        let bytes = entropy(seed, length);
        if let Err(panic) = catch_unwind(AssertUnwindSafe(|| property(&mut Unstructured::new(&bytes)))) {
            eprintln!("the failing seed is {seed}");
            resume_unwind(panic);
        }
    }
}

pub fn to_bytes<T: WriteEndian + for<'a> BinWrite<Args<'a> = ()>>(value: &T) -> Vec<u8> {
    let mut cursor = Cursor::new(Vec::new());
    value.write(&mut cursor).unwrap();
    cursor.into_inner()
}

/// `roundtrip` holds no whole InnoDB leaf, so this holds its result against the pages' own.
#[track_caller]
pub fn assert_pages_round_trip(file: &impl PagedFile) {
    let (mut records, mut notes) = (0, 0);
    for (number, page) in file.pages(..).map(Result::unwrap) {
        let mut stored = vec![0; page.size()];
        file.source().read_exact_at(number.offset(file.page_size()), &mut stored).unwrap();
        assert!(page.to_bytes().unwrap() == stored, "page {number}");
        (records, notes) = (records + page.record_count() as u64, notes + u64::from(page.note().is_some()));
    }
    let trip = file.roundtrip(..).unwrap();
    assert_eq!((trip.difference, trip.records, trip.noted_pages), (None, records, notes));
}

/// Value to bytes to value, and bytes to value to bytes; the labels must cover exactly those bytes.
///
/// `args` gives what the structure's reader must be told about a value.
pub fn assert_round_trips_with<T, A: Clone>(args: impl Fn(&T) -> A)
where
    T: for<'a> Arbitrary<'a> + for<'a> BinRead<Args<'a> = A> + for<'a> BinWrite<Args<'a> = ()>,
    T: ReadEndian + WriteEndian + Describe + PartialEq + Debug,
{
    for_seeds(seeds(100), 4096, |u| {
        let value = T::arbitrary(u).unwrap();
        let bytes = to_bytes(&value);
        assert_eq!(T::read_args(&mut Cursor::new(&bytes), args(&value)).unwrap(), value);

        let explanation = value.explain().unwrap();
        assert_eq!(explanation.bytes, bytes);
        assert!(explanation.labels.iter().all(|label| label.structure.is_some()), "{explanation}");

        let mut noise = Cursor::new(u.peek_bytes(u.len()).unwrap());
        if let Ok(parsed) = T::read_args(&mut noise, args(&value)) {
            assert_eq!(to_bytes(&parsed), noise.get_ref()[..noise.position() as usize]);
        }
    });
}

/// Runs `assert_round_trips_with` on structures whose readers take no arguments.
macro_rules! assert_round_trips {
    ($($type:ty),* $(,)?) => { $($crate::support::property::assert_round_trips_with::<$type, ()>(|_| ());)* };
}
pub(crate) use assert_round_trips;

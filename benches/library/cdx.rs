//! Walking, seeking and building a compact index of a million 20-byte keys.

use std::hint::black_box;
use std::io::{Cursor, Write};
use std::sync::LazyLock;

use divan::Bencher;
use pagespec::arbitrary::Arbitrary;
use pagespec::binrw::BinWrite;
use pagespec::cdx::generate::Valid;
use pagespec::cdx::layout::{DbfHeader, LeafEntries, RecordNumber};
use pagespec::cdx::{BuildOptions, Builder, Dbf, Index, Indexer, TagDefinition};
use pagespec::{PageModel, PagedFile, Source};

const KEY_COUNT: usize = 1_000_000;
const SEEKS: usize = 100_000;
const KEY_LENGTH: u16 = 20;
const PAGE_SIZE: usize = 512;

/// Capital letters from the Lehmer generator with multiplier 48271, which any xBase engine can compute too.
static KEYS: LazyLock<Vec<String>> = LazyLock::new(|| {
    let mut state = 1u64;
    let mut letter = move || {
        state = state * 48_271 % 2_147_483_647;
        char::from(b'A' + (state % 26) as u8)
    };
    (0..KEY_COUNT).map(|_| (0..KEY_LENGTH).map(|_| letter()).collect()).collect()
});

fn write_index<W: Write>(writer: W) -> W {
    let tags = [TagDefinition::new("NAME", "NAME", KEY_LENGTH)];
    let mut builder = Builder::new(writer, tags, &BuildOptions::default()).unwrap();
    for (record, key) in (1..).zip(&*KEYS) {
        builder.push("NAME", RecordNumber(record), key.as_str()).unwrap();
    }
    builder.finish().unwrap()
}

/// A table with one field, which holds the keys.
fn table() -> Dbf {
    let sample = Dbf::open(concat!(env!("CARGO_MANIFEST_DIR"), "/formats/cdx/samples/expressions.dbf")).unwrap();
    let mut header =
        DbfHeader { record_count: KEY_COUNT as u32, record_length: 1 + KEY_LENGTH, ..sample.header().clone() };
    header.fields.truncate(1);
    header.fields[0].length = KEY_LENGTH as u8;
    let (mut bytes, mut file) = (Cursor::new(Vec::new()), tempfile::tempfile().unwrap());
    header.write(&mut bytes).unwrap();
    KEYS.iter().for_each(|key| write!(bytes, " {key}").unwrap());
    file.write_all(bytes.get_ref()).unwrap();
    Dbf::new(file).unwrap()
}

#[divan::bench(args = ["file", "memory"])]
fn walk(bencher: Bencher<'_, '_>, place: &str) {
    fn time(bencher: Bencher<'_, '_>, source: impl Source) {
        let index = Index::new(source).unwrap();
        let tag = index.tag("NAME").unwrap();
        bencher.bench_local(|| {
            tag.rows().map(Result::unwrap).map(|row| u64::from(row.record().0) + u64::from(row.key()[0])).sum::<u64>()
        });
    }
    match place {
        "file" => time(bencher, write_index(tempfile::tempfile().unwrap())),
        _ => time(bencher, write_index(Vec::new())),
    }
}

/// Each round opens the index, so that none profits from what the last one kept.
#[divan::bench(args = ["file", "uncached", "memory"])]
fn seeks(bencher: Bencher<'_, '_>, place: &str) {
    fn time(bencher: Bencher<'_, '_>, source: impl Source, is_cached: bool) {
        let sought: Vec<String> = KEYS.iter().step_by(KEY_COUNT / SEEKS).cloned().collect();
        bencher.bench_local(|| {
            let index = Index::new(&source).unwrap();
            let index = if is_cached { index } else { index.with_cache_size(0) };
            let tag = index.tag("NAME").unwrap();
            let record = |key: &String| u64::from(tag.seek(key.as_str()).unwrap().next().unwrap().unwrap().record().0);
            sought.iter().map(record).sum::<u64>()
        });
    }
    match place {
        "memory" => time(bencher, write_index(Vec::new()), false),
        _ => time(bencher, write_index(tempfile::tempfile().unwrap()), place == "file"),
    }
}

#[divan::bench]
fn build(bencher: Bencher<'_, '_>) {
    LazyLock::force(&KEYS);
    bencher.bench(|| write_index(tempfile::tempfile().unwrap()));
}

#[divan::bench]
fn rebuild(bencher: Bencher<'_, '_>) {
    let (table, file) = (table(), write_index(tempfile::tempfile().unwrap()));
    bencher.bench_local(|| {
        Indexer::new(&table).rebuild(&Index::new(&file).unwrap(), tempfile::tempfile().unwrap()).unwrap()
    });
}

fn through_declarations(leaf: &[u8], key_length: u16) -> Option<usize> {
    LeafEntries::new(leaf, key_length).ok()?.try_fold(0, |sum, entry| {
        let (info, text) = entry.ok()?;
        Some(sum + info.record.0 as usize + usize::from(info.duplicate_count) + black_box(text).len())
    })
}

/// What `through_declarations` is measured against: the same work with shifts and offsets written out.
fn by_hand(leaf: &[u8], key_length: u16) -> Option<usize> {
    let count = usize::from(u16::from_le_bytes([leaf[2], leaf[3]]));
    let [record_bits, duplicate_bits, trail_bits, size] = [20, 21, 22, 23].map(|at| usize::from(leaf[at]));
    let (mut sum, mut text_start) = (0, leaf.len());
    for index in 0..count {
        let word = u64::from_le_bytes(*leaf.get(24 + index * size..)?.first_chunk()?) as usize;
        let record = word & ((1 << record_bits) - 1);
        let duplicate = word >> record_bits & ((1 << duplicate_bits) - 1);
        let trail = word >> (record_bits + duplicate_bits) & ((1 << trail_bits) - 1);
        let length = usize::from(key_length).checked_sub(duplicate + trail)?;
        text_start = text_start.checked_sub(length).filter(|&start| start >= 24 + count * size)?;
        sum += record + duplicate + black_box(&leaf[text_start..][..length]).len();
    }
    Some(sum)
}

#[divan::bench(args = ["declared", "by hand"])]
fn entries(bencher: Bencher<'_, '_>, way: &str) {
    let bytes = write_index(Vec::new());
    let index = Index::new(&bytes).unwrap();
    // The directory's leaf has keys of another length.
    let pages = index.pages(3..).map(Result::unwrap).filter(|(_, page)| page.kind() == "leaf");
    let leaves: Vec<&[u8]> =
        pages.map(|(number, _)| &bytes[number.offset(PAGE_SIZE) as usize..][..PAGE_SIZE]).collect();
    let sum = |read: fn(&[u8], u16) -> Option<usize>| -> usize {
        leaves.iter().map(|leaf| read(leaf, black_box(KEY_LENGTH)).unwrap()).sum()
    };
    assert_eq!(sum(through_declarations), sum(by_hand));
    bencher.bench(|| sum(if way == "declared" { through_declarations } else { by_hand }));
}

#[divan::bench]
fn generate(bencher: Bencher<'_, '_>) {
    crate::time_generator(bencher, 1, 16384, |u| Valid::arbitrary(u).unwrap());
}

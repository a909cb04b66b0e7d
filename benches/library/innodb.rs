//! InnoDB in the library: reading, checking, building and generating.

use std::hint::black_box;
use std::io::Cursor;
use std::sync::LazyLock;

use divan::{Bencher, black_box_drop};
use pagespec::innodb::generate::{Config, Valid};
use pagespec::innodb::layout::{RecordHeader, Style};
use pagespec::innodb::{BuildOptions, Builder, Schema, Table, Tablespace};
use pagespec::{PageOffset, PagedFile, Value};

const ROWS: i32 = 100_000;
const PAGE_SIZE: usize = 16384;
const INFIMUM: u16 = 99;
const SCHEMA: &str = "CREATE TABLE t (id INT PRIMARY KEY, k INT NOT NULL, c VARCHAR(120), pad CHAR(60), at DATETIME,
    price DECIMAL(10,2)) CHARSET utf8mb4";

static FILE: LazyLock<Vec<u8>> = LazyLock::new(build);

fn schema() -> Schema {
    Schema::from_sql(SCHEMA, None).unwrap()
}

fn table() -> Table<&'static [u8]> {
    Table::new(Tablespace::new(&FILE[..]).unwrap(), schema()).unwrap()
}

#[divan::bench]
fn build() -> Vec<u8> {
    let (mut builder, text) =
        (Builder::new(Cursor::new(Vec::new()), &schema(), &BuildOptions::default()).unwrap(), "c".repeat(120));
    for id in 0..ROWS {
        let (c, pad) = (&text[..60 + id as usize % 60], (id % 10 != 0).then_some(&text[..32]));
        builder
            .push(&[id.into(), (id / 3).into(), c.into(), pad.into(), "2020-01-01 00:00:37".into(), "123.45".into()])
            .unwrap();
    }
    builder.finish().unwrap().into_inner()
}

/// Follows a page's record chain, and adds up what the headers hold.
fn sum_declared(page: &[u8]) -> Option<u32> {
    let (mut sum, mut next) = (0, Some(PageOffset(INFIMUM)));
    while let Some(origin) = next {
        let header = RecordHeader::parse(page, origin, Style::New).ok()?;
        sum += u32::from(header.heap_number()) + u32::from(header.owned()) + u32::from(header.info().deleted());
        next = header.next(origin, PAGE_SIZE);
    }
    Some(sum)
}

/// The same, with offsets and shifts written out.
fn sum_by_hand(page: &[u8]) -> Option<u32> {
    let (mut sum, mut origin) = (0, INFIMUM);
    loop {
        let &[first, h0, h1, n0, n1] = page.get(usize::from(origin).checked_sub(5)?..)?.first_chunk()?;
        sum += u32::from(u16::from_be_bytes([h0, h1]) >> 3) + u32::from(first & 15) + u32::from(first >> 5 & 1);
        match u16::from_be_bytes([n0, n1]) {
            0 => return Some(sum),
            step => origin = origin.wrapping_add(step) % PAGE_SIZE as u16,
        }
    }
}

#[divan::bench(args = ["declared", "by hand"])]
fn headers(bencher: Bencher<'_, '_>, way: &str) {
    let parts = table().clustered().parts().unwrap();
    let leaves: Vec<&[u8]> = parts
        .iter()
        .flat_map(|part| part.pages())
        .map(|page| &FILE[page.offset(PAGE_SIZE) as usize..][..PAGE_SIZE])
        .collect();
    // A few pages, so that the loops are timed and not the memory.
    let sum = |one: fn(&[u8]) -> Option<u32>| {
        leaves[..8].iter().cycle().take(leaves.len()).flat_map(|page| one(black_box(page))).sum::<u32>()
    };
    assert_eq!(sum(sum_declared), sum(sum_by_hand));
    bencher.bench(|| sum(if way == "declared" { sum_declared } else { sum_by_hand }));
}

#[divan::bench]
fn rows(bencher: Bencher<'_, '_>) {
    let table = table();
    bencher.bench(|| table.rows().for_each(|row| row.unwrap().values().for_each(black_box_drop)));
}

#[divan::bench]
fn get(bencher: Bencher<'_, '_>) {
    let table = table();
    bencher.bench(|| table.get(&[Value::from(black_box(77_777))]).unwrap());
}

#[divan::bench]
fn check(bencher: Bencher<'_, '_>) {
    let file = table().into_tablespace();
    bencher.bench(|| file.check().unwrap());
}

#[divan::bench]
fn roundtrip(bencher: Bencher<'_, '_>) {
    let file = table().into_tablespace();
    bencher.bench(|| file.roundtrip(..).unwrap());
}

#[divan::bench]
fn generate(bencher: Bencher<'_, '_>) {
    let mut config = Config::default();
    (config.max_rows, config.max_columns, config.off_page) = (8, 8, false);
    crate::time_generator(bencher, 1, 2048, |u| Valid::generate(&config, u).unwrap());
}

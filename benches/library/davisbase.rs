//! DavisBase in the library: reading, checking, building and generating.

use std::hint::black_box;
use std::io::Cursor;

use divan::{Bencher, black_box_drop};
use pagespec::binrw::BinRead;
use pagespec::davisbase::generate::{Config, Valid};
use pagespec::davisbase::layout::{CellOffset, PageHeader, PageType, TableLeafHeader, TypeCode};
use pagespec::davisbase::{BuildOptions, Builder, IndexBuilder, Schema, Tree};
use pagespec::{Date, PagedFile, Value};

const ROWS: i32 = 100_000;
const PAGE_SIZE: usize = 512;
const SCHEMA: &str = "CREATE TABLE t (id INT, name TEXT, weight DOUBLE, born DATE, age TINYINT)";

fn row(rowid: i32) -> [Value<'static>; 5] {
    let name = ["Rover", "biscuit", "a rather long name for a dog"][rowid as usize % 3];
    let born = Date::from_unix_days((rowid % 20_000).into());
    [(rowid * 7919 % ROWS).into(), name.into(), (f64::from(rowid) / 8.0).into(), born.into(), (rowid % 100).into()]
}

fn schema() -> Schema {
    Schema::from_sql(SCHEMA, None).unwrap()
}

#[divan::bench]
fn build() -> Vec<u8> {
    let mut builder = Builder::new(Cursor::new(Vec::new()), &schema(), &BuildOptions::default()).unwrap();
    (1..=ROWS).for_each(|rowid| builder.push(rowid, &row(rowid)).unwrap());
    builder.finish().unwrap().into_inner()
}

#[divan::bench]
fn build_index() -> Vec<u8> {
    let mut builder = IndexBuilder::new(Cursor::new(Vec::new()), &schema(), "id", &BuildOptions::default()).unwrap();
    (1..=ROWS).for_each(|rowid| builder.push(rowid, &row(rowid)).unwrap());
    builder.finish().unwrap().into_inner()
}

/// Gives a declaration exactly its bytes, as the library's readers do.
fn take<T: for<'a> BinRead<Args<'a> = ()>, const N: usize>(bytes: &mut &[u8]) -> Option<T> {
    let (own, rest) = bytes.split_first_chunk::<N>()?;
    *bytes = rest;
    T::read_be(&mut Cursor::new(own)).ok()
}

/// Adds up each row's rowid, payload size and value widths.
fn sum_declared(file: &[u8]) -> Option<usize> {
    let mut sum = 0;
    for page in file.chunks(PAGE_SIZE) {
        let mut front = page;
        let header = take::<PageHeader, 16>(&mut front)?;
        for _ in 0..if header.page_type == PageType::TABLE_LEAF { header.cell_count } else { 0 } {
            let mut cell = page.get(take::<CellOffset, 2>(&mut front)?.0.into()..)?;
            let TableLeafHeader { payload_size, rowid } = take::<_, 6>(&mut cell)?;
            sum += rowid.0 as usize + usize::from(payload_size);
            let count = take::<u8, 1>(&mut cell)?;
            for &code in cell.get(..count.into())? {
                sum += TypeCode(code).width()?;
            }
        }
    }
    Some(sum)
}

/// The same, with offsets and widths written out.
fn sum_by_hand(file: &[u8]) -> Option<usize> {
    let short = |bytes: &[u8], at: usize| Some(usize::from(u16::from_be_bytes(*bytes.get(at..)?.first_chunk()?)));
    let mut sum = 0;
    for page in file.chunks(PAGE_SIZE) {
        for slot in 0..if *page.first()? == 0x0d { short(page, 2)? } else { 0 } {
            let cell = page.get(short(page, 16 + 2 * slot)?..)?;
            sum += i32::from_be_bytes(*cell.get(2..)?.first_chunk()?) as usize + short(cell, 0)?;
            for &code in cell.get(7..7 + usize::from(*cell.get(6)?))? {
                sum += match code {
                    0 => 0,
                    1 | 8 => 1,
                    2 => 2,
                    3 | 5 | 9 => 4,
                    4 | 6 | 10 | 11 => 8,
                    7 => return None,
                    _ => usize::from(code - 12),
                };
            }
        }
    }
    Some(sum)
}

#[divan::bench(args = ["declared", "by hand"])]
fn cells(bencher: Bencher<'_, '_>, way: &str) {
    let (bytes, sum) = (build(), if way == "declared" { sum_declared } else { sum_by_hand });
    assert_eq!(sum_declared(&bytes).unwrap(), sum_by_hand(&bytes).unwrap());
    bencher.bench(|| sum(black_box(&bytes)));
}

#[divan::bench]
fn rows(bencher: Bencher<'_, '_>) {
    let file = Tree::new(build()).unwrap();
    let table = file.table().unwrap();
    bencher.bench(|| table.rows().for_each(|row| row.unwrap().values().for_each(black_box_drop)));
}

#[divan::bench]
fn get(bencher: Bencher<'_, '_>) {
    let file = Tree::new(build()).unwrap();
    let table = file.table().unwrap();
    bencher.bench(|| (1..=ROWS).flat_map(|n| table.get(n * 7919 % ROWS).unwrap()).count());
}

#[divan::bench]
fn check(bencher: Bencher<'_, '_>) {
    let file = Tree::new(build()).unwrap();
    bencher.bench(|| file.check().unwrap());
}

#[divan::bench]
fn roundtrip(bencher: Bencher<'_, '_>) {
    let file = Tree::new(build()).unwrap();
    bencher.bench(|| file.roundtrip(..).unwrap());
}

#[divan::bench]
fn index_rows(bencher: Bencher<'_, '_>) {
    let file = Tree::new(build_index()).unwrap();
    let index = file.index().unwrap();
    bencher.bench(|| index.rows().map(|entry| entry.unwrap().rowids().len()).sum::<usize>());
}

/// Each input gives two files: a table and its index.
#[divan::bench]
fn generate(bencher: Bencher<'_, '_>) {
    let mut config = Config::default();
    (config.max_rows, config.max_columns) = (24, 8);
    crate::time_generator(bencher, 2, 2048, |u| Valid::generate(&config, u).unwrap());
}

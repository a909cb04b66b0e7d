//! Reading allocates nothing for each row, and building nothing for each value in a JSON document.

use std::hint::black_box;
use std::io::Cursor;

use pagespec::{Result, Value, cdx, davisbase, innodb};

const ROWS: u32 = 20_000;

/// `read` gives a row's first value, and must come to the last row with next to no allocations.
fn assert_frugal(read: impl FnOnce(&mut dyn FnMut(Value<'_>))) {
    let (mut rows, mut line) = (0, Vec::with_capacity(100));
    let allocations = allocation_counter::measure(|| {
        read(&mut |value| {
            line.clear();
            black_box(value).write_json(&mut line);
            rows += 1;
        });
    });
    assert!(rows >= ROWS && allocations.count_total < 100, "{} allocations for {rows} values", allocations.count_total);
}

#[test]
fn innodb_rows_borrow_from_their_page() -> Result<()> {
    let schema = innodb::Schema::from_sql(
        "CREATE TABLE t (id INT PRIMARY KEY, a TEXT, b DECIMAL(9,2), c DATETIME, d BLOB) CHARSET utf8mb4",
        None,
    )?;
    let mut builder = innodb::Builder::new(Cursor::new(Vec::new()), &schema, &Default::default())?;
    (0..ROWS)
        .try_for_each(|id| builder.push(&[id.into(), "é".into(), "1.5".into(), "2016-03-23".into(), "0xff".into()]))?;
    let table = innodb::Table::new(innodb::Tablespace::new(builder.finish()?.into_inner())?, schema)?;
    assert_frugal(|take| table.rows().for_each(|row| row.unwrap().values().for_each(|value| take(value.unwrap()))));
    Ok(())
}

#[test]
fn compact_index_entries_borrow_from_their_node() -> Result<()> {
    let mut builder =
        cdx::Builder::new(Vec::new(), [cdx::TagDefinition::new("NAME", "name", 20)], &Default::default())?;
    (1..=ROWS)
        .try_for_each(|record| builder.push("NAME", cdx::layout::RecordNumber(record), format!("dog {record}")))?;
    let index = cdx::Index::new(builder.finish()?)?;
    let tag = index.tag("NAME")?;
    assert_frugal(|take| tag.rows().for_each(|row| take(row.unwrap().key().into())));
    Ok(())
}

#[test]
fn davisbase_rows_borrow_from_their_page() -> Result<()> {
    let schema = davisbase::Schema::from_sql("CREATE TABLE t (name TEXT, born DATE)", None)?;
    let mut builder = davisbase::Builder::new(Cursor::new(Vec::new()), &schema, &Default::default())?;
    (1..=ROWS as i32).try_for_each(|rowid| builder.push(rowid, &["Rover".into(), "2016-03-23".into()]))?;
    let tree = davisbase::Tree::new(builder.finish()?.into_inner())?;
    let table = tree.table()?;
    assert_frugal(|take| table.rows().for_each(|row| row.unwrap().values().for_each(&mut *take)));
    Ok(())
}

#[test]
fn a_long_json_document_is_built_without_a_tree_or_a_copy() {
    let schema = innodb::Schema::from_sql("CREATE TABLE t (j JSON)", None).unwrap();
    let options = innodb::BuildOptions::for_engine(innodb::Engine::MySql);
    let builder = innodb::Builder::new(Cursor::new(Vec::new()), &schema, &options).unwrap();
    let text = format!("[{}1]", "1,".repeat(100_000));
    let allocations = allocation_counter::measure(|| drop(builder.encoder().encode(&[text.as_str().into()]).unwrap()));
    // The counter takes a buffer that grows for two, the old and the new.
    assert!(allocations.count_total < 100 && allocations.bytes_max < 8 * text.len() as u64, "{allocations:?}");
}

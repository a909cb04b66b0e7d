//! Reads each whole structure from a sample with binrw's `read_args`, edits it, writes it back, and labels it.
//!
//! Each edited file must still pass `check`. So a record that changes its size is not written over its old bytes, but
//! given room by its page.
//!
//! `cargo run --example declarations`

use std::error::Error;
use std::fs;
use std::io::{Cursor, Write};

use pagespec::binrw::{BinRead, BinWrite, args};
use pagespec::cdx::layout::{BitmapNode, Expressions, ExteriorNode, IndexHeader, InteriorNode};
use pagespec::davisbase::layout::{Cell, Datum, PageType};
use pagespec::innodb::layout::{NewRecord, OldRecord, Record};
use pagespec::innodb::{Table, Tablespace};
use pagespec::{Describe, Explanation, PageNumber, PagedFile, cdx, davisbase};

type Result<T> = std::result::Result<T, Box<dyn Error>>;
type Edit = fn() -> Result<Explanation>;

/// Each result displays as hex beside the fields, ready for `insta::assert_snapshot!`.
pub const EDITS: [(&str, Edit); 7] = [
    ("index_header", index_header),
    ("interior_node", interior_node),
    ("exterior_node", exterior_node),
    ("bitmap_node", bitmap_node),
    ("old_record", old_record),
    ("new_record", new_record),
    ("cell", cell),
];

fn main() -> Result<()> {
    for (name, edit) in EDITS {
        println!("# {name}\n{}", edit()?);
    }
    Ok(())
}

/// A sample in memory, with the stream at `offset`.
fn sample(format: &str, name: &str, offset: u64) -> Result<Cursor<Vec<u8>>> {
    let mut stream = Cursor::new(fs::read(format!("formats/{format}/samples/{name}"))?);
    stream.set_position(offset);
    Ok(stream)
}

fn verify(file: &impl PagedFile) -> Result<()> {
    assert_eq!(file.check()?.findings(), []);
    Ok(())
}

/// Reads a structure, lets `$edit` change it, and writes it in the same place. It must read back, and `$open` must give a
/// sound file.
macro_rules! edit {
    ($type:ty, $stream:expr, $args:expr, $($open:path,)? |$value:ident| $edit:expr) => {{
        let mut stream = $stream;
        let start = stream.position();
        let mut $value = <$type>::read_args(&mut stream, $args)?;
        $edit;
        stream.set_position(start);
        $value.write(&mut stream)?;
        stream.set_position(start);
        assert_eq!(<$type>::read_args(&mut stream, $args)?, $value);
        $(verify(&$open(stream.into_inner())?)?;)?
        Ok($value.explain()?)
    }};
}

fn index_header() -> Result<Explanation> {
    edit!(IndexHeader, sample("cdx", "lowbytes.cdx", 3 * 512)?, (), cdx::Index::new, |tag| {
        tag.set_expressions(Expressions { key_expression: "UPPER(CODE)".into(), ..Expressions::default() })
    })
}

/// An entry repeats its child's last key, so only a change to the child could change it. This clears the stale bytes.
fn interior_node() -> Result<Explanation> {
    let stream = sample("cdx", "types.cdx", 7 * 512)?;
    edit!(InteriorNode, stream, args! { key_length: 8, page_size: 512 }, cdx::Index::new, |node| {
        node.set_entries(node.entries.clone())?
    })
}

/// The keys of this leaf are the names of the file's tags.
fn exterior_node() -> Result<Explanation> {
    let stream = sample("cdx", "lowbytes.cdx", 2 * 512)?;
    edit!(ExteriorNode, stream, args! { key_length: 10, page_size: 512 }, cdx::Index::new, |node| {
        let mut keys = node.keys(b' ')?;
        keys[0].key = "INSERT".into();
        node.set_keys(&keys, 10, b' ')?
    })
}

/// No sample has a binary tag, so this one is written first.
fn bitmap_node() -> Result<Explanation> {
    let mut page = Cursor::new(Vec::new());
    BitmapNode::from_keys(&[false, true, true], 512)?.write(&mut page)?;
    page.set_position(0);
    edit!(BitmapNode, page, args! { page_size: 512 }, |node| node.bitmap.bits[0] |= 1 << 1)
}

/// A record's stream stands at its origin.
fn old_record() -> Result<Explanation> {
    let table = Table::open("formats/innodb/samples/redundant.ibd")?;
    let mut stream = sample("innodb", "redundant.ibd", 6 * 4096 + 0x88)?;
    let mut record = OldRecord::read_args(&mut stream, args! { above_leaves: false })?;
    record.set_field(table.clustered().record_format(), 4, Some(b"tiny"))?;
    replace(&table, stream, record.clone().into())?;
    Ok(record.explain()?)
}

fn new_record() -> Result<Explanation> {
    let table = Table::open("formats/innodb/samples/dogs.ibd")?;
    let (format, mut stream) = (table.clustered().record_format(), sample("innodb", "dogs.ibd", 3 * 16384 + 0x7f)?);
    let mut record = NewRecord::read_args(&mut stream, args! { format, above_leaves: false })?;
    // The name follows the id, the transaction and the roll pointer.
    record.set_field(format, 3, Some(b"Rex"))?;
    replace(&table, stream, record.clone().into())?;
    Ok(record.explain()?)
}

/// Replaces the record that was just read from `stream`, as the server would.
fn replace(table: &Table, mut stream: Cursor<Vec<u8>>, record: Record) -> Result<()> {
    let page_size = table.tablespace().page_size();
    let number = PageNumber((stream.position() / page_size as u64) as u32);
    let mut page = table.tablespace().page(number)?;
    let mut editor = page.edit_records()?;
    let position = editor.records.iter().position(|old| old.record.header.heap_number() == record.header.heap_number());
    editor.replace(position.ok_or("the record is not on its page")?, record)?;

    stream.set_position(number.offset(page_size));
    stream.write_all(&page.to_sealed_bytes()?)?;
    verify(Table::new(Tablespace::new(stream.into_inner())?, table.schema().clone())?.tablespace())
}

fn cell() -> Result<Explanation> {
    let stream = sample("davisbase", "ramse/dogs/table/dogs.tbl", 0x1e9)?;
    edit!(Cell, stream, args! { page_type: PageType::TABLE_LEAF }, davisbase::Tree::new, |cell| {
        if let Cell::TableLeaf(row) = &mut cell {
            row.set_value(1, Datum::Text("Rex".into()))?;
        }
    })
}

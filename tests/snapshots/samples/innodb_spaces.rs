//! InnoDB's compressed tables, system tablespace and undo tablespaces.

use std::io::Cursor;

use pagespec::binrw::BinRead;
use pagespec::innodb::Tablespace;
use pagespec::innodb::layout::*;
use pagespec::{Describe, Explanation, PageNumber, PagedFile};

use super::{abridged_to, part_of};
use crate::folder::{COMPOSED, Folder, Outcome};
use crate::support::files::{gunzip, sample};

/// A sample, which is kept without the zeros at its end.
fn space(name: &str) -> Outcome<Tablespace<Vec<u8>>> {
    let mut bytes = gunzip(sample("innodb", &format!("spaces/{name}.gz")));
    let start = Tablespace::new(&bytes[..])?;
    let size = start.header().ok_or("the space header cannot be read")?.size as usize * start.page_size();
    // No sample is so large, and a broken declaration must not fill the memory.
    bytes.resize(size.min(32 << 20), 0);
    Ok(Tablespace::new(bytes)?)
}

fn abridged(explanation: Explanation) -> Explanation {
    abridged_to(2, explanation)
}

#[test]
fn the_samples_hold_these_pages() {
    let mut folder = Folder::new("innodb");
    for (name, file, page, path) in [
        ("zip_content", "zip_mariadb", 8, "content"),
        ("zip_trailer_clustered", "zip_mariadb", 8, "trailer"),
        ("zip_trailer_node_pointers", "zip_mariadb", 3, "trailer"),
        ("zip_trailer_secondary", "zip_mariadb", 6, "trailer"),
        ("zip_log_external", "zip_mysql", 4, "content.log[1]"),
        ("zip_blob_page", "zip_mariadb", 11, ""),
        ("zip_lob_first_page", "zip_mysql", 7, "lob"),
        ("zip_lob_index_page", "zip_mysql", 11, "lob"),
        ("zip_fragment_page", "zip_mysql", 10, "lob"),
        ("page_compressed_mysql", "page_mysql_zlib", 4, ""),
        ("page_compressed_mariadb", "page_mariadb_crc32_zlib", 3, ""),
        ("page_compressed_full_crc32", "page_mariadb_full_crc32_zlib", 3, ""),
        ("page_compressed_full_crc32_lz4", "page_mariadb_full_crc32_lz4", 3, ""),
        ("change_buffer_header", "system", 3, "change_buffer"),
        ("transaction_system_header", "system", 5, "transactions"),
        ("binlog_position", "system", 5, "binlog"),
        ("doublewrite_header", "system", 5, "doublewrite"),
        ("dictionary_header", "system", 7, "dictionary"),
        ("rollback_segment_array", "undo_mysql", 3, "array"),
        ("rollback_segment", "undo_mysql", 4, "rollback"),
        ("undo_page_first", "undo_mysql", 5, "undo"),
        ("undo_page_later", "undo_mysql", 7, "undo"),
        ("undo_page_mariadb", "undo_mariadb", 5, "undo"),
    ] {
        let part = || Ok(abridged(part_of(&space(file)?, page, path)?));
        folder.snapshot(name, &format!("spaces/{file}.gz, page {page}"), part);
    }
}

#[test]
fn the_dictionary_holds_these_records() {
    let (mut folder, origin) = (Folder::new("innodb"), "spaces/system.gz, the table d.t");
    let table = || {
        let table = space("system")?.system_tables()?.into_iter().find(|table| table.name() == "d.t");
        Outcome::Ok(table.ok_or("the dictionary has no table d.t")?)
    };
    folder.snapshot("sys_table", origin, || Ok(abridged(table()?.record.explain()?)));
    folder.snapshot("sys_column", origin, || Ok(abridged(table()?.columns[2].explain()?)));
    folder.snapshot("sys_index", origin, || Ok(abridged(table()?.indexes[1].record.explain()?)));
    folder.snapshot("sys_field", origin, || Ok(abridged(table()?.indexes[1].fields[0].explain()?)));
}

#[test]
fn the_samples_hold_these_structures_within_others() {
    let mut folder = Folder::new("innodb");
    let body = |file, page| match space(file)?.page(PageNumber(page))? {
        Page { note: Some(note), .. } => Outcome::Err(note.to_string().into()),
        page => Ok(page.body),
    };
    folder.snapshot("undo_log_xa", "spaces/undo_mysql.gz, page 6", || {
        let Body::Undo(undo) = body("undo_mysql", 6)? else { return Err("not an undo page".into()) };
        Ok(abridged(undo.logs.last().ok_or("the page has no log")?.explain()?))
    });
    folder.snapshot("zip_fields", "spaces/zip_mariadb.gz, page 8", || {
        let Body::ZipIndex(leaf) = body("zip_mariadb", 8)? else { return Err("not a compressed index page".into()) };
        let (mut zlib, mut block) = (zlib_rs::Inflate::new(true, 15), [0; 100]);
        for _header_then_block in 0..2 {
            let rest = &leaf.content.stream[zlib.total_in() as usize..];
            zlib.decompress(rest, &mut block, zlib_rs::InflateFlush::Block).map_err(|error| error.as_str())?;
        }
        let fields = ZipFields::read(&mut Cursor::new(&block[..zlib.total_out() as usize]))?;
        assert_eq!(fields.numbers.iter().map(|number| number.get()).collect::<Vec<_>>(), [9, 27, 2, 126, 126, 1]);
        Ok(abridged(fields.explain()?))
    });
    folder.snapshot("zip_fragment_entry_page", COMPOSED, || {
        let Body::ZipLobFirst(first) = body("zip_mysql", 7)? else { return Err("not a first page".into()) };
        Ok(abridged(ZipFragmentEntryPage { format: 0, entries: first.fragment_entries }.explain()?))
    });
    folder.snapshot("space_flags_early_mariadb", COMPOSED, || {
        Ok(EarlyMariaDbFlags::new()
            .with_page_compression(true)
            .with_compression_level(6)
            .with_page_size(3)
            .explain()?)
    });
}

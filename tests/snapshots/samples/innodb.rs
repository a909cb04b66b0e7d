//! InnoDB's tables, with their `.frm` and `.cfg` files.

use std::fs::File;
use std::io::Cursor;

use pagespec::binrw::meta::WriteEndian;
use pagespec::binrw::{BinRead, BinWrite, args};
use pagespec::innodb::layout::*;
use pagespec::innodb::{FrmFile, Table};
use pagespec::{Describe, Explanation, PageModel, PageNumber, PagedFile};

use super::part_of;
use crate::folder::{COMPOSED, Folder, Outcome};
use crate::support::files::sample;

fn table(name: &str) -> Outcome<Table> {
    Ok(Table::open(sample("innodb", &format!("{name}.ibd")))?)
}

#[test]
fn the_samples_of_mariadb_hold_these_structures() {
    let mut folder = Folder::new("innodb");
    for (name, file, page, path) in [
        ("file_header", "dogs", 3, "header"),
        ("trailer_full_crc32", "dogs", 3, "trailer"),
        ("trailer_classic", "redundant", 3, "trailer"),
        ("space_header_full_crc32", "dogs", 0, "space"),
        ("space_flags_mysql", "redundant", 0, "space.flags"),
        ("extent_descriptor", "dogs", 0, "extents[0]"),
        ("segment_inode", "dogs", 2, "inodes[0]"),
        ("index_header", "dogs", 3, "index"),
        ("index_header_instant_root", "instant_drop", 3, "index.inserts"),
        ("directory", "dynamic", 6, "directory"),
        ("boundaries_new", "dogs", 3, "boundaries"),
        ("boundaries_old", "redundant", 3, "boundaries"),
        ("boundaries_with_column_map", "instant_drop", 3, "boundaries"),
        ("record_new", "dogs", 3, "records[2]"),
        ("record_new_null", "dogs", 3, "records[3]"),
        ("record_new_secondary", "dogs", 4, "records[0]"),
        ("record_new_long_length", "dynamic", 6, "records[0]"),
        ("record_new_external", "dynamic", 6, "records[1]"),
        ("record_new_node_pointer", "dynamic", 3, "records[0]"),
        ("record_new_delete_marked", "deleted", 3, "records[2]"),
        ("record_new_free", "deleted", 3, "free[0]"),
        ("record_new_types", "types", 3, "records[0]"),
        ("record_new_old_temporal", "old_temporal", 3, "records[0]"),
        ("record_mariadb_added_fields", "instant_add", 3, "records[2]"),
        ("record_mariadb_long_added_fields", "instant_add", 3, "records[3]"),
        ("record_mariadb_metadata", "instant_drop", 3, "records[0]"),
        ("record_old_short_ends", "redundant", 6, "records[0]"),
        ("record_old_long_ends", "redundant", 6, "records[2]"),
        ("record_old_external", "redundant", 6, "records[3]"),
        ("record_old_node_pointer", "redundant", 3, "records[1]"),
        ("blob_page", "dynamic", 4, "blob"),
    ] {
        let origin = format!("{file}.ibd, page {page}, written by MariaDB");
        folder.snapshot(name, &origin, || part_of(table(file)?.tablespace(), page, path));
    }
}

#[test]
fn the_samples_of_mysql_hold_what_only_it_writes() {
    let mut folder = Folder::new("innodb");
    for (name, file, page, path) in [
        ("record_mysql_field_count", "mysql_field_counts", 4, "records[1]"),
        ("record_mysql_long_field_count", "mysql_field_counts", 4, "records[2]"),
        ("record_mysql_row_version", "mysql_row_versions", 4, "records[2]"),
        ("record_mysql_row_version_old", "mysql_row_versions_old", 4, "records[2]"),
        ("record_mysql_large_object", "mysql_large_object", 4, "records[0]"),
        ("lob_first_page", "mysql_large_object", 5, "lob"),
        ("lob_data_page", "mysql_large_object", 15, "lob"),
        ("lob_index_page", "mysql_large_object", 16, "lob"),
        ("sdi_root", "mysql_row_versions", 0, "sdi"),
    ] {
        folder.snapshot(name, &format!("{file}.ibd, page {page}, written by MySQL"), || {
            let mut explanation = part_of(table(file)?.tablespace(), page, path)?;
            // The first page's data would fill screens, and one entry shows them all.
            let is_bulk = |path: &str| match path {
                "lob.data" => name == "lob_first_page",
                _ => path.starts_with("lob.entries") && !path.starts_with("lob.entries[0]"),
            };
            explanation.labels.retain(|label| !is_bulk(&label.path));
            Ok(explanation)
        });
    }
}

fn explain<T>(bytes: &[u8]) -> Outcome<Explanation>
where
    T: Describe + WriteEndian + for<'a> BinRead<Args<'a> = ()> + for<'a> BinWrite<Args<'a> = ()>,
{
    Ok(T::read_be(&mut Cursor::new(bytes)).map_err(pagespec::Error::from)?.explain()?)
}

fn record(table: &Table, page: u32, index: usize) -> Outcome<PlacedRecord> {
    match table.tablespace().page(PageNumber(page))? {
        Page { body: Body::Index(mut leaf), note: None, .. } => Ok(leaf.records.swap_remove(index)),
        other => Err(other.note().unwrap_or("not an index page").into()),
    }
}

#[test]
fn the_values_of_some_fields_are_structures_too() {
    let mut folder = Folder::new("innodb");
    folder.snapshot("column_map", "instant_drop.ibd, page 4, written by MariaDB", || {
        match table("instant_drop")?.tablespace().page(PageNumber(4))?.body {
            Body::Blob(blob) => explain::<ColumnMap>(&blob.data),
            _ => Err("not a BLOB page".into()),
        }
    });
    let fields = |file| Outcome::Ok(record(&table(file)?, 3, 0)?.record.fields);
    let origin = "types.ibd, page 3, written by MariaDB";
    folder.snapshot("packed_date", origin, || explain::<PackedDate>(&fields("types")?[11].data));
    folder.snapshot("packed_date_time", origin, || explain::<PackedDateTime>(&fields("types")?[14].data));
    folder.snapshot("sdi_header", "mysql_row_versions.ibd, page 3, written by MySQL", || {
        explain::<SdiHeader>(
            &fields("mysql_row_versions")?.iter().flat_map(|field| field.data.to_vec()).collect::<Vec<_>>(),
        )
    });
}

/// A page as a stream that stands at the origin of one of its records.
fn at_record(table: &Table, page: u32, index: usize) -> Outcome<Cursor<Vec<u8>>> {
    let mut stream = Cursor::new(table.tablespace().page(PageNumber(page))?.to_bytes()?);
    stream.set_position(record(table, page, index)?.origin.0.into());
    Ok(stream)
}

#[test]
fn a_record_computes_its_null_bitmap_lengths_and_end_offsets_from_its_fields() {
    let mut folder = Folder::new("innodb");
    let new = || {
        let dogs = table("dogs")?;
        let format = dogs.clustered().record_format();
        let record = NewRecord::read_args(&mut at_record(&dogs, 3, 2)?, args! { format, above_leaves: false })?;
        Outcome::Ok((record, format.clone()))
    };
    folder.snapshot("new_record", "NewRecord: dogs.ibd, page 3, written by MariaDB", || Ok(new()?.0.explain()?));
    folder.snapshot("new_record_edited", "NewRecord: the same, renamed and with a NULL", || {
        let (mut record, format) = new()?;
        record.fields[3].data = "Rex".into();
        record.set_field(&format, 4, None)?;
        Ok(record.explain()?)
    });

    let old = || {
        Outcome::Ok(OldRecord::read_args(&mut at_record(&table("redundant")?, 6, 0)?, args! { above_leaves: false })?)
    };
    folder.snapshot("old_record", "OldRecord: redundant.ibd, page 6, written by MariaDB", || Ok(old()?.explain()?));
    folder.snapshot("old_record_edited", "OldRecord: the same, too long for short ends", || {
        let mut record = old()?;
        let last = record.fields.len() - 1;
        record.set_field(table("redundant")?.clustered().record_format(), last, Some(&[b'x'; 200]))?;
        Ok(record.explain()?)
    });
}

#[test]
fn the_files_beside_a_table_hold_these_structures() {
    let mut folder = Folder::new("innodb");
    for server in ["mysql", "mariadb"] {
        let frm = || part_of(&FrmFile::open(sample("innodb/frm", &format!("{server}.frm")))?, 0, "");
        folder.snapshot(&format!("frm_{server}"), &format!("frm/samples/{server}.frm"), frm);
    }
    folder.snapshot("export_file", "keys.cfg, written by MariaDB; one of its columns and indexes", || {
        let file = ExportFile::read(&mut File::open(sample("innodb", "keys.cfg"))?).map_err(pagespec::Error::from)?;
        let is_shown =
            |path: &str| !path.contains('[') || path.starts_with("columns[1]") || path.starts_with("indexes[2]");
        let mut explanation = file.explain()?;
        explanation.labels.retain(|label| is_shown(&label.path));
        Ok(explanation)
    });
}

#[test]
fn the_forms_that_no_sample_has_are_these() {
    let mut folder = Folder::new("innodb");
    folder.snapshot(
        "space_flags_mariadb_page_compression",
        COMPOSED,
        || Ok(SpaceFlags::from_bits(0x1_0021).explain()?),
    );
    folder.snapshot("column_compression", COMPOSED, || {
        Ok(ColumnCompression::new().with_method(8).with_bare(true).with_length_size(2).explain()?)
    });
    folder.snapshot("packed_time", COMPOSED, || {
        Ok(PackedTime::new().with_hour(838).with_minute(59).with_second(58).explain()?)
    });
    folder.snapshot("frm_parser_name", COMPOSED, || Ok(frm::ZeroEnded { text: "ngram".into() }.explain()?));
}

#[test]
fn the_canonical_coordinates_of_the_specifications_example_are_these() {
    Folder::new("innodb").snapshot("canonical_coordinates", COMPOSED, || {
        let format = RecordFormat::new([FieldFormat::variable(9).or_null(); 4]);
        let record = Record::new(Style::New, &format, &[Some(b"AA"), None, Some(b"BB"), Some(b"")])?;
        let symbols = record.canonical().enumerate().map(|(coordinate, symbol)| format!("{coordinate}: {symbol:?}\n"));
        Ok(format!("{}\n{}", record.explain()?, symbols.collect::<String>()))
    });
}

#[test]
fn each_checksum_seals_the_same_page_in_its_own_way() {
    use ChecksumKind::{Crc32, Crc32BigEndian, FullCrc32, Innodb};
    let sealed = |kind| {
        let header = FileHeader { lsn: 7, page_type: PageType::UNDO_LOG, ..Default::default() };
        let bytes = Page::new(4096, kind, header, Body::Opaque).to_sealed_bytes()?;
        let page = Page::parse(&bytes, SpaceFlags::from_bits(if kind == FullCrc32 { 0x13 } else { 0xc0 }), None)?;
        assert_eq!((page.sealed_with, page.note()), (Some(kind), None));
        let explanation = page.explain()?;
        Ok(format!("{kind:?}\n{}{}", explanation.clone().only("header.checksum"), explanation.only("trailer")))
    };
    Folder::new("innodb").snapshot("checksums", COMPOSED, || {
        let kinds = [FullCrc32, Crc32, Crc32BigEndian, Innodb, ChecksumKind::None];
        Ok(kinds.into_iter().map(sealed).collect::<Outcome<Vec<_>>>()?.join("\n"))
    });
}

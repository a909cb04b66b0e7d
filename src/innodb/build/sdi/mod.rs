//! MySQL 8's serialized dictionary information: a JSON document for the table and one for the tablespace.

mod column;
mod json;
mod table;

use std::io::{Seek, Write};

use json::{BLANK, array, object, string};
use miniz_oxide::deflate::compress_to_vec_zlib;

use super::Written;
use super::fit::Room;
use super::off_page::OffPage;
use super::space::{DATABASE, SPACE_VERSION, SdiAnchor, SpaceWriter};
use super::tree::TreeWriter;
use crate::Result;
use crate::innodb::layout::{Content, PageType, RollPointer, SdiHeader, SpaceFlags, Style, TransactionId};
use crate::innodb::schema::Schema;
use crate::innodb::types::ColumnType;

const TABLE_ID: u64 = 1;

/// The kinds of object that the tree holds.
const TABLE: u32 = 1;
const TABLESPACE: u32 = 2;

pub(super) fn start_tree<W: Write + Seek>(space: &mut SpaceWriter<W>) -> TreeWriter {
    let mut tree = TreeWriter::new(space, u64::MAX, Style::New, SdiHeader::record_format());
    (tree.page_type, tree.off_page) = (PageType::SDI, OffPage::Chain(PageType::SDI_BLOB_OR_INSTANT_ROOT));
    tree
}

/// The release that a file claims to be from. A server refuses a later one than itself, so it is an early one.
#[derive(Clone, Copy)]
struct Release {
    server: u32,
    dictionary: u32,
}

impl Release {
    fn needed_for(table: &Schema) -> Self {
        if table.columns.iter().any(|column| matches!(column.kind, ColumnType::Vector(_))) {
            Self { server: 90000, dictionary: 90000 }
        } else {
            Self { server: if table::has_row_versions(table) { 80029 } else { 80023 }, dictionary: 80023 }
        }
    }

    fn document(self, kind: &str, content: &str) -> String {
        object! {
            mysqld_version_id: self.server,
            dd_version: self.dictionary,
            sdi_version: 80019,
            dd_object_type: string(kind),
            dd_object: content,
        }
    }
}

pub(super) struct Documents {
    release: Release,
    table: String,
    tablespace: String,
}

impl Documents {
    pub(super) fn new(table: &Schema, indexes: &[Written<'_>], flags: SpaceFlags, auto_increment: u64) -> Result<Self> {
        let (release, name) = (Release::needed_for(table), format!("{DATABASE}/{}", table.name));
        let (flags, server, space_id) = (flags.bits(), release.server, indexes[0].space_id);
        let file = object! {
            ordinal_position: 1,
            filename: string(format!("./{name}.ibd")),
            se_private_data: string(format!("id={space_id};")),
        };
        let tablespace = object! {
            name: string(&name),
            comment: BLANK,
            options: string("autoextend_size=0;encryption=N;"),
            se_private_data: string(format!(
                "flags={flags};id={space_id};server_version={server};space_version={SPACE_VERSION};state=normal;"
            )),
            engine: string("InnoDB"),
            engine_attribute: BLANK,
            files: array([file]),
        };
        let table = table::describe(table, indexes, &name, server, auto_increment)?;
        Ok(Self {
            release,
            table: release.document("Table", &table),
            tablespace: release.document("Tablespace", &tablespace),
        })
    }

    pub(super) fn write<W: Write + Seek>(self, mut tree: TreeWriter, space: &mut SpaceWriter<W>) -> Result<()> {
        const FASTEST: u8 = 1;
        let atomic_blobs = matches!(space.flags, SpaceFlags::MySql(flags) if flags.atomic_blobs());
        let room = Room::new(Style::New, atomic_blobs, space.page_size());
        for (kind, id, json) in [(TABLE, TABLE_ID, self.table), (TABLESPACE, space.id.into(), self.tablespace)] {
            let stream = compress_to_vec_zlib(json.as_bytes(), FASTEST);
            let header = SdiHeader {
                object_type: kind,
                object_id: id,
                transaction: TransactionId::new(),
                roll_pointer: RollPointer::new().with_insert(true),
                inflated_length: json.len() as u32,
                deflated_length: stream.len() as u32,
            };
            let fields = header.to_fields()?.into_iter().chain([stream.into()]);
            let contents = fields.map(|data| Content { data: Some(data), external: None });
            let record = tree.write_off_page(space, room.fit(&tree.format, contents, |_, error| error)?)?;
            tree.push(space, record.borrowed())?;
        }
        space.sdi = Some(SdiAnchor { server_version: self.release.server, root: tree.root });
        tree.finish(space, |_| ())
    }
}

//! The foreign keys of MySQL 5 and MariaDB, which are not in the `.frm` but in two tables of the system tablespace.

use binrw::args;

use super::file_name::decoded_name;
use super::system::{SystemTable, system_tables, system_tree};
use crate::innodb::layout::{RecordFormat, SysForeign, SysForeignColumn};
use crate::innodb::schema::ForeignKey;
use crate::innodb::space::Space;
use crate::page::decode_with;
use crate::{Error, Result, Source};

/// The foreign keys of the table that the dictionary calls `stored_name`, or `None` if it does not have that table.
pub(super) fn foreign_keys<S: Source>(system: &Space<S>, stored_name: &str) -> Result<Option<Vec<ForeignKey>>> {
    let tables = system_tables(system)?;
    if !tables.iter().any(|table| *table.record.name == *stored_name.as_bytes()) {
        return Ok(None);
    }
    let keys = records(system, &tables, "SYS_FOREIGN", &SysForeign::record_format(), |page, origin, lengths| {
        let [id_length, _, _, table_length, referenced_length, _] = lengths;
        decode_with::<SysForeign>(page, origin, args! { id_length, table_length, referenced_length })
    })?;
    let format = SysForeignColumn::record_format();
    let columns = records(system, &tables, "SYS_FOREIGN_COLS", &format, |page, origin, lengths| {
        let [id_length, .., name_length, referenced_length] = lengths;
        decode_with::<SysForeignColumn>(page, origin, args! { id_length, name_length, referenced_length })
    })?;
    let of_table = keys.iter().filter(|key| *key.table == *stored_name.as_bytes());
    of_table.map(|key| foreign_key(key, &columns)).collect::<Result<_>>().map(Some)
}

fn foreign_key(key: &SysForeign, columns: &[SysForeignColumn]) -> Result<ForeignKey> {
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    let (id, referenced, info) = (text(&key.id), text(&key.referenced), key.info);
    let (database, table) = referenced.split_once('/').ok_or_else(|| Error::expected("database/table", &referenced))?;
    // The byte 0xff in an id of MariaDB 12.1 has become a replacement character.
    let name = id.split_once(char::REPLACEMENT_CHARACTER).or(id.split_once('/')).map_or(&*id, |(_, name)| name);
    let pairs = columns.iter().filter(|column| column.id == key.id);
    let action =
        |bits: [bool; 3]| bits.iter().position(|&set| set).map(|bit| ["CASCADE", "SET NULL", "NO ACTION"][bit]);
    Ok(ForeignKey {
        name: name.to_owned(),
        columns: pairs.map(|column| (text(&column.name), text(&column.referenced))).collect(),
        database: (Some(database) != text(&key.table).split('/').next()).then(|| decoded_name(database)),
        table: decoded_name(table),
        on_delete: action([info.delete_cascade(), info.delete_set_null(), info.delete_no_action()]),
        on_update: action([info.update_cascade(), info.update_set_null(), info.update_no_action()]),
    })
}

/// The records of the table `name`. `read` gets the page, the origin and the length of each field.
fn records<T>(
    system: &Space<impl Source>,
    tables: &[SystemTable],
    name: &str,
    format: &RecordFormat,
    read: impl Fn(&[u8], usize, [usize; 6]) -> Result<(T, usize)>,
) -> Result<Vec<T>> {
    let indexes = tables.iter().filter(|table| table.name() == name).flat_map(|table| &table.indexes);
    let clustered = indexes
        .filter(|index| index.record.kind.clustered())
        .find_map(|index| Some((index.record.root?, index.record.id)));
    let (root, index_id) = clustered.ok_or_else(|| Error::damaged(format_args!("the dictionary lacks {name}")))?;
    let mut records = Vec::new();
    system
        .for_each_record(system_tree(system, root, index_id)?, format, |page, origin, spans| {
            let lengths = std::array::from_fn(|field| spans.get(field).map_or(0, |span| span.range().len()));
            read(page, origin.into(), lengths).map(|(record, _)| records.push(record))
        })
        .map_err(|error| error.context(name))?;
    Ok(records)
}

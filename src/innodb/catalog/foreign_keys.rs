//! The foreign keys of MySQL 5 and MariaDB, which are not in the `.frm` but in two tables of the system tablespace.

use super::file_name::decoded_name;
use super::system::{SystemTable, system_tables, system_tree};
use crate::describe::size;
use crate::innodb::layout::{FieldFormat, RecordFormat, RollPointer, TransactionId};
use crate::innodb::schema::ForeignKey;
use crate::innodb::space::Space;
use crate::{Error, Result, Source};

/// The bits in the high byte of `N_COLS` (`DICT_FOREIGN_ON_*`): for a delete, for an update, and what they mean.
const ACTIONS: [(u8, u8, &str); 3] = [(1, 4, "CASCADE"), (2, 8, "SET NULL"), (16, 32, "NO ACTION")];

/// The foreign keys of the table that the dictionary calls `stored_name`, or `None` if it does not have that table.
pub(super) fn foreign_keys<S: Source>(system: &Space<S>, stored_name: &str) -> Result<Option<Vec<ForeignKey>>> {
    let tables = system_tables(system)?;
    if !tables.iter().any(|table| *table.record.name == *stored_name.as_bytes()) {
        return Ok(None);
    }
    let (name, word) = (FieldFormat::blob(), FieldFormat::fixed(4));
    let columns = rows(system, &tables, "SYS_FOREIGN_COLS", &[name, word], &[name.or_null(), name.or_null()])?;
    let all_keys = rows(system, &tables, "SYS_FOREIGN", &[name], &[name.or_null(), name.or_null(), word.or_null()])?;
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    let (home_database, mut keys) = (stored_name.split('/').next(), Vec::new());
    for [stored_id, _, referenced, count] in all_keys.iter().filter(|[_, table, ..]| table == stored_name.as_bytes()) {
        let (id, referenced, flags) = (text(stored_id), text(referenced), count.first().copied().unwrap_or(0));
        let (database, table) =
            referenced.split_once('/').ok_or_else(|| Error::expected("database/table", &referenced))?;
        let pairs = columns.iter().filter(|[key_id, ..]| key_id == stored_id);
        // The id is `database/name`, or from MariaDB 12.1 `database/table`, a byte 0xff, and the name.
        let name = id.split_once(char::REPLACEMENT_CHARACTER).or(id.split_once('/')).map_or(&*id, |(_, name)| name);
        keys.push(ForeignKey {
            name: name.to_owned(),
            columns: pairs.map(|[.., column, referenced]| (text(column), text(referenced))).collect(),
            database: (Some(database) != home_database).then(|| decoded_name(database)),
            table: decoded_name(table),
            on_delete: ACTIONS.iter().find(|(bit, ..)| flags & bit != 0).map(|&(.., action)| action),
            on_update: ACTIONS.iter().find(|(_, bit, _)| flags & bit != 0).map(|&(.., action)| action),
        });
    }
    Ok(Some(keys))
}

/// The four columns of each row of one of InnoDB's own tables, as they are stored.
fn rows(
    system: &Space<impl Source>,
    tables: &[SystemTable],
    name: &str,
    key: &[FieldFormat],
    rest: &[FieldFormat],
) -> Result<Vec<[Vec<u8>; 4]>> {
    let table = tables.iter().find(|table| table.name() == name);
    let indexes = table.into_iter().flat_map(|table| &table.indexes).map(|index| &index.record);
    let clustered = indexes.filter(|index| index.kind.clustered()).find_map(|index| Some((index.root?, index.id)));
    let (root, id) = clustered.ok_or_else(|| Error::damaged(format_args!("the dictionary lacks {name}")))?;
    let system_fields = [size::<TransactionId>(), size::<RollPointer>()].map(|size| FieldFormat::fixed(size as u16));
    let format = RecordFormat::new([key, &system_fields, rest].concat()).with_key_fields(key.len());

    let mut rows = Vec::new();
    system.for_each_record(system_tree(system, root, id)?, &format, |page, _, spans| {
        let field = |column: usize| if column < key.len() { column } else { column + system_fields.len() };
        rows.push(std::array::from_fn(|column| page[spans[field(column)].range()].to_vec()));
        Ok(())
    })?;
    Ok(rows)
}

//! The foreign keys of MySQL 5 and MariaDB, which are not in the `.frm` but in two tables of the system tablespace.

use super::file_name::decoded_name;
use super::system::{SystemTable, system_tables};
use crate::innodb::schema::{ForeignKey, Schema};
use crate::innodb::space::Space;
use crate::innodb::table::Table;
use crate::{Error, Result, Source, Value};

const KEYS: &str = "CREATE TABLE SYS_FOREIGN \
    (ID BLOB, FOR_NAME BLOB, REF_NAME BLOB, N_COLS INT UNSIGNED, PRIMARY KEY (ID))";
const COLUMNS: &str = "CREATE TABLE SYS_FOREIGN_COLS \
    (ID BLOB, POS INT UNSIGNED, FOR_COL_NAME BLOB, REF_COL_NAME BLOB, PRIMARY KEY (ID, POS))";

/// The bits in the high byte of `N_COLS` (`DICT_FOREIGN_ON_*`): for a delete, for an update, and what they mean.
const ACTIONS: [(u8, u8, &str); 3] = [(1, 4, "CASCADE"), (2, 8, "SET NULL"), (16, 32, "NO ACTION")];

/// The foreign keys of the table that the dictionary calls `stored_name`, or `None` if it does not have that table.
pub(super) fn foreign_keys<S: Source>(system: &Space<S>, stored_name: &str) -> Result<Option<Vec<ForeignKey>>> {
    let tables = system_tables(system)?;
    if !tables.iter().any(|table| *table.record.name == *stored_name.as_bytes()) {
        return Ok(None);
    }
    let text = |value: &Value<'_>| String::from_utf8_lossy(value.as_bytes().unwrap_or_default()).into_owned();
    let (home_database, columns) = (stored_name.split('/').next(), rows(system, &tables, COLUMNS)?);
    let mut keys = Vec::new();
    for key in rows(system, &tables, KEYS)?.iter().filter(|key| text(&key[1]) == stored_name) {
        let (id, referenced, flags) = (text(&key[0]), text(&key[2]), (key[3].as_i64().unwrap_or(0) >> 24) as u8);
        let (database, table) =
            referenced.split_once('/').ok_or_else(|| Error::expected("database/table", &referenced))?;
        let pairs = columns.iter().filter(|column| column[0] == key[0]);
        // The id is `database/name`, or from MariaDB 12.1 `database/table`, a byte 0xff, and the name.
        let name = id.split_once(char::REPLACEMENT_CHARACTER).or(id.split_once('/')).map_or(&*id, |(_, name)| name);
        keys.push(ForeignKey {
            name: name.to_owned(),
            columns: pairs.map(|column| (text(&column[2]), text(&column[3]))).collect(),
            database: (Some(database) != home_database).then(|| decoded_name(database)),
            table: decoded_name(table),
            on_delete: ACTIONS.iter().find(|(bit, ..)| flags & bit != 0).map(|&(.., action)| action),
            on_update: ACTIONS.iter().find(|(_, bit, _)| flags & bit != 0).map(|&(.., action)| action),
        });
    }
    Ok(Some(keys))
}

fn rows<S: Source>(system: &Space<S>, tables: &[SystemTable], sql: &str) -> Result<Vec<Vec<Value<'static>>>> {
    let schema = Schema::from_sql(sql, None)?;
    let found = tables.iter().find(|table| table.name() == schema.name);
    let clustered = found.and_then(|table| table.indexes.iter().find(|index| index.record.kind.clustered()));
    let id = clustered.ok_or_else(|| Error::damaged(format_args!("the dictionary lacks {}", schema.name)))?.record.id;
    let table = Table::with_index_id(crate::innodb::Tablespace::new(&system.source)?, schema, id)?;
    table.rows().map(|row| row?.to_vec()).collect()
}

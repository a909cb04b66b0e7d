//! Opens an InnoDB table as the options say.

use std::path::Path;

use pagespec::innodb::{OpenOptions, Schema, Table, Tablespace};
use pagespec::{ErrorKind, Result, Source, file_beside};

use crate::input::Input;
use crate::message;

pub fn options(Input { options: given, .. }: &Input<'_>) -> OpenOptions {
    let mut options = OpenOptions::default();
    (options.schema, options.table) = (given.schema.clone(), given.table.clone());
    (options.index_id, options.page_size) = (given.index_id, given.page_size);
    options
}

pub fn tablespace(input: &Input<'_>) -> Result<Tablespace> {
    options(input).tablespace(input.file()?)
}

pub fn schema(input: &Input<'_>, space: &Tablespace) -> Result<Schema> {
    if let Some(named) = &input.options.schema {
        note_contradiction(input, named);
    }
    options(input).schema_of(space, input.path).inspect(|schema| note_assumptions(schema, Some(input.path)))
}

/// SQL that was asked for is taken, even where it lies beside a `.frm` that it contradicts.
fn note_contradiction(input: &Input<'_>, named: &Path) {
    let beside = file_beside(input.path, "sql").and_then(|sql| sql.canonicalize().ok());
    if beside.is_some_and(|beside| named.canonicalize().is_ok_and(|named| named == beside) && beside.is_file())
        && let Err(error) = Schema::beside(input.path, input.options.table.as_deref())
        && error.kind() == ErrorKind::Mismatch
    {
        input.note(error);
    }
}

pub fn table(input: &Input<'_>, space: Tablespace, schema: Schema) -> Result<Table> {
    options(input).table_in(space, schema).inspect(|table| note_missing_dictionary(input, table))
}

pub fn note_missing_dictionary<S: Source>(input: &Input<'_>, table: &Table<S>) {
    if table.lacks_dictionary() {
        input.note(
            "MySQL 8's dictionary was not found (a partitioned table has it in its first partition), so if a column was \
             dropped instantly by that server, its values may show under another's name",
        );
    }
}

pub fn note_assumptions(schema: &Schema, file: Option<&Path>) {
    if schema.assumes_charset() {
        message::note(file, "the schema names no character set, so text is taken as latin1");
    }
    if schema.assumes_uuid_order() {
        message::note(
            file,
            "UUIDs are taken to be stored as by MariaDB 10.11.5 and later; the table's .frm would tell",
        );
    }
}

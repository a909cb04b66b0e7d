//! Opens an InnoDB table as the options say.

use std::path::Path;

use pagespec::innodb::{OpenOptions, Schema, Table, Tablespace};
use pagespec::{Result, Source};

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
    options(input).schema_of(space, input.path).inspect(|schema| note_assumptions(schema, Some(input.path)))
}

pub fn table(input: &Input<'_>, space: Tablespace, schema: Schema) -> Result<Table> {
    options(input).table_in(space, schema).inspect(|table| note_missing_dictionary(input, table))
}

pub fn note_missing_dictionary<S: Source>(input: &Input<'_>, table: &Table<S>) {
    if table.lacks_dictionary() {
        input.note(
            "MySQL 8's dictionary was not found (a partitioned table has it in its first partition), so if a column was \
             dropped instantly, its values may show under another's name",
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

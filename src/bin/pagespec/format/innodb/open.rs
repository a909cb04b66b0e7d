//! Opens an InnoDB table as the options say.

use std::path::Path;

use pagespec::innodb::{Schema, Table, Tablespace};
use pagespec::{ErrorKind, Result, Source};

use crate::input::Input;
use crate::message;

pub fn tablespace(input: &Input<'_>) -> Result<Tablespace> {
    match input.options.page_size {
        Some(size) => Tablespace::with_page_size(input.file()?, size),
        None => Tablespace::new(input.file()?),
    }
}

/// The schema that `--schema` names, held against the file's dictionary, or else the one that goes with the file.
pub fn schema(input: &Input<'_>, space: &Tablespace) -> Result<Schema> {
    let table = input.options.table.as_deref();
    let schema = match given_schema(input)? {
        Some(given) => match Schema::from_dictionary(space, input.path, table.or(Some(&given.name))) {
            Ok(Some(dictionary)) => {
                table.map_or(Ok(()), |name| dictionary.verify_name(name)).and(given.held_against(dictionary))?
            }
            Err(error) if error.kind() == ErrorKind::Usage => return Err(error),
            _ => given,
        },
        None => Schema::of_file(space, input.path, table)?,
    };
    note_assumptions(&schema, Some(input.path));
    Ok(schema)
}

pub fn given_schema(input: &Input<'_>) -> Result<Option<Schema>> {
    let Some(path) = &input.options.schema else { return Ok(None) };
    // A partition of a table in the system tablespace is `name#P#partition`.
    let table = input.options.table.as_deref().and_then(|name| name.split('#').next());
    let schema = Schema::open(path, table.or(Schema::table_name(input.path).as_deref()))?;
    table.map_or(Ok(()), |table| schema.verify_name(table)).map(|()| Some(schema))
}

pub fn table(input: &Input<'_>, space: Tablespace, schema: Schema) -> Result<Table> {
    let table = match (input.options.index_id, &input.options.table) {
        (Some(id), _) => Table::with_index_id(space, schema, id),
        (None, Some(name)) => schema.placed_in(&space, name).and_then(|schema| Table::new(space, schema)),
        (None, None) => Table::new(space, schema),
    };
    table.inspect(|table| note_missing_dictionary(input, table))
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

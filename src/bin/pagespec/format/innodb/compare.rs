//! InnoDB's `compare`.

use pagespec::innodb::{Column, ColumnType};
use pagespec::{Likeness, PagedFile, Result};

use super::build::kind;
use super::open;
use crate::input::Input;
use crate::request::compare::Sides;
use crate::text::{self, RowInput};

pub fn sides(input: &Input<'_>, rows: RowInput) -> Result<Vec<Sides>> {
    let space = open::tablespace(input)?;
    space.verify_supported().and_then(|()| space.verify_length())?;
    let schema = open::schema(input, &space)?;
    let table = open::table(input, space, schema)?;
    let expected = table.rows().map(|row| row?.to_vec()).collect::<Result<_>>()?;

    let stored: Vec<&Column> = table.clustered().columns().collect();
    let named = |column: &Column| text::Column::new(&column.name, kind(column), column.nullable);
    // A reader may print virtual columns too, of which the file has no values.
    let others = table.schema().columns.iter().filter(|column| stored.iter().all(|known| known.name != column.name));
    let named = stored.iter().map(|column| named(column)).chain(others.map(|column| named(column).optional()));
    let records = rows.records(named.collect(), None)?.into_iter();
    let found = records.map(|record| record.into_iter().take(stored.len()).map(Option::unwrap_or_default).collect());
    let columns = stored.iter().map(|column| (column.name.clone(), likeness(column))).collect();
    Ok(vec![Sides { part: None, columns, expected, found: found.collect() }])
}

fn likeness(column: &Column) -> Likeness {
    match column.kind {
        ColumnType::Float => Likeness::Single,
        ColumnType::Json => Likeness::Json,
        _ => Likeness::Plain,
    }
}

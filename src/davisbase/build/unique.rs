//! Refuses a second row with the same PRIMARY KEY or UNIQUE values.

use std::collections::HashMap;
use std::io::Cursor;

use binrw::BinWrite;

use crate::davisbase::layout::{Datum, Double, Float, RowId};
use crate::davisbase::read::Schema;
use crate::{Bytes, Error, Result};

/// The values that a table's unique keys have had so far.
#[derive(Debug)]
pub(super) struct UniqueKeys(Vec<UniqueKey>);

#[derive(Debug)]
struct UniqueKey {
    positions: Vec<usize>,
    names: String,
    seen: HashMap<Bytes, RowId>,
}

impl UniqueKeys {
    pub(super) fn new(schema: &Schema) -> Result<Self> {
        if let Some(position) = schema.unique_keys.iter().flatten().find(|&&position| position >= schema.columns.len())
        {
            return Err(Error::usage(format_args!("a unique key has column {position}, which the table lacks")));
        }
        let key = |positions: &Vec<usize>| UniqueKey {
            positions: positions.clone(),
            names: schema.names_of(positions),
            seen: HashMap::new(),
        };
        Ok(Self(schema.unique_keys.iter().filter(|positions| !positions.is_empty()).map(key).collect()))
    }

    /// Remembers a row, whose value at a position `datum` gives. One that is refused is not remembered.
    pub(super) fn insert(&mut self, rowid: RowId, datum: impl Fn(usize) -> Result<Datum>) -> Result<()> {
        let mut fresh = Vec::new();
        for key in &mut self.0 {
            let Some(bytes) = comparable(key.positions.iter().map(|&position| datum(position)))? else { continue };
            if let Some(first) = key.seen.get(&bytes) {
                let message =
                    format_args!("column {}: expected a unique value, found that of rowid {first}", key.names);
                return Err(Error::value(message));
            }
            fresh.push((&mut key.seen, bytes));
        }
        fresh.into_iter().for_each(|(seen, bytes)| _ = seen.insert(bytes, rowid));
        Ok(())
    }
}

/// Bytes that are equal if the values are. A key with a NULL has none, since in SQL it equals no other.
fn comparable(values: impl Iterator<Item = Result<Datum>>) -> Result<Option<Bytes>> {
    let mut bytes = Cursor::new(Vec::new());
    for value in values {
        // Adding zero turns -0.0 into 0.0.
        let value = match value? {
            Datum::Null => return Ok(None),
            Datum::Float(Float(number)) => Datum::Float(Float(number + 0.0)),
            Datum::Double(Double(number)) => Datum::Double(Double(number + 0.0)),
            other => other,
        };
        (value.type_code()?, value).write_be(&mut bytes)?;
    }
    Ok(Some(bytes.get_ref()[..].into()))
}

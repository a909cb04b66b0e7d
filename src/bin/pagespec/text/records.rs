//! Another reader's rows, for `compare`: whole, and with each number as it was spelled.

use std::fmt;

use pagespec::{Error, ErrorKind, Result, Value};
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::{Column, RowInput, parse_json};
use crate::lines::Key;

/// The value of each column, or `None` where the row leaves it out.
pub type Record = Vec<Option<Value<'static>>>;

impl RowInput {
    /// An array under the name `spread` holds the columns after the first, and may make the record longer.
    pub fn records(self, columns: Vec<Column>, spread: Option<&str>) -> Result<Vec<Record>> {
        let names: Vec<String> = columns.iter().map(|column| column.name.clone()).collect();
        let keys: Vec<Key> = names.iter().map(|name| Key::new(name)).collect();
        let chunks = self.chunks_if_any(columns, move |values, cells| {
            keys.iter().zip(values).for_each(|(key, value)| value.iter().for_each(|value| cells.value(key, value)));
        })?;
        let mut records = Vec::new();
        chunks.for_each_line(|line| record(parse_json(line)?, &names, spread).map(|record| records.push(record)))?;
        Ok(records)
    }
}

fn record(Members(members): Members<'_>, names: &[String], spread: Option<&str>) -> Result<Record> {
    let mut record = vec![None; names.len()];
    for (name, raw) in members {
        if Some(&*name) == spread && raw.get().starts_with('[') {
            record.truncate(1);
            for item in parse_json::<Vec<&RawValue>>(raw.get())? {
                record.push(Some(value(item)?));
            }
            continue;
        }
        let position = names.iter().position(|known| *known == name);
        let position = position.or_else(|| names.iter().position(|known| known.eq_ignore_ascii_case(&name)));
        match position.and_then(|position| record.get_mut(position)) {
            Some(cell @ None) => *cell = Some(value(raw)?),
            _ => {
                let message = format_args!("{name:?} is no column, or one given twice; there are {}", names.join(", "));
                return Err(Error::new(ErrorKind::Value, message));
            }
        }
    }
    Ok(record)
}

/// A double would round a long decimal, so a number with a fraction stays text, as do an array and an object.
fn value(raw: &RawValue) -> Result<Value<'static>> {
    Ok(match raw.get() {
        text if text.starts_with(['"', 'n', 't', 'f']) => parse_json::<Value<'_>>(text)?.into_owned(),
        text => text.parse::<i128>().map_or_else(|_| text.to_owned().into(), Value::Integer),
    })
}

/// An object with all its members, even two of one name.
struct Members<'a>(Vec<(String, &'a RawValue)>);

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Members<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a row as an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

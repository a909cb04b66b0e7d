//! Reads the rows of an InnoDB table for `build`.

use std::fmt;
use std::fs::File;

use pagespec::innodb::{Builder, Charset, Column, ColumnType};
use pagespec::{Result, Value};
use serde::de::{Deserialize, DeserializeSeed, Deserializer, MapAccess, Visitor};

use crate::lines::Key;
use crate::message::note;
use crate::parallel::ordered;
use crate::text::{self, JsonLine, Kind, RowInput};

/// Encodes the rows on all cores, and gives them to `builder` in order.
pub fn push_all(rows: RowInput, builder: &mut Builder<&mut File>) -> Result<()> {
    let encoder = builder.encoder().clone();
    let names: Vec<String> = encoder.columns().map(|column| column.name.clone()).collect();
    let keys: Vec<Key> = names.iter().map(|name| Key::new(name)).collect();
    let columns = encoder.columns().map(|column| text::Column::new(&column.name, kind(column), column.nullable));
    let chunks = rows.chunks(columns.collect(), move |values, cells| {
        keys.iter().zip(values).for_each(|(key, value)| value.iter().for_each(|value| cells.value(key, value)));
    })?;

    ordered(chunks, &mut (builder, false), |chunk, (), turn| {
        let (chunk, mut odd_day) = (chunk?, None);
        let mut row = Vec::new();
        let mut encode = |number, line| {
            RowOf { names: &names, row: &mut row }.parse(line)?;
            if let Some(position) = encoder.impossible_date(&row) {
                odd_day.get_or_insert_with(|| format!("line {number}, column {}: {}", names[position], row[position]));
            }
            encoder.encode(&row)
        };
        let encoded: Vec<_> = chunk.lines().map(|(number, line)| (number, encode(number, line))).collect();
        let (builder, has_noted) = turn.wait()?;
        encoded.into_iter().try_for_each(|(number, row)| {
            row.and_then(|row| builder.push_encoded(row)).map_err(|error| chunk.context(number, error))
        })?;
        if let Some(day) = odd_day.filter(|_| !std::mem::replace(has_noted, true)) {
            note(None, format_args!("{day} is no day of the calendar; such dates are stored as they are given"));
        }
        Ok(())
    })
}

pub fn kind(column: &Column) -> Kind {
    use ColumnType::*;

    match column.kind {
        Integer { .. } | Bit(_) | Year => Kind::Integer,
        Decimal { .. } | Float | Double => Kind::Fractional,
        Char(_, Charset::BINARY) | VarChar(_, Charset::BINARY) | Text(_, Charset::BINARY) => Kind::Other,
        Char(..) | VarChar(..) | Text(..) | Enum(_) | Set(_) | Json => Kind::Text,
        _ => Kind::Other,
    }
}

/// Reads a JSON object into the values of the named columns. One that the object leaves out is NULL.
struct RowOf<'r, 'de> {
    names: &'r [String],
    row: &'r mut Vec<Value<'de>>,
}

impl<'de> RowOf<'_, 'de> {
    fn parse(self, line: JsonLine<'de>) -> Result<()> {
        self.row.clear();
        self.row.resize_with(self.names.len(), Value::default);
        let mut parser = serde_json::Deserializer::from_str(line.text);
        parser.deserialize_map(self).and_then(|()| parser.end()).map_err(|error| line.error(&error))
    }
}

impl<'de> Visitor<'de> for RowOf<'_, 'de> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object with a value for each column")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        use serde::de::Error;

        let (Self { names, row }, mut key, mut expected) = (self, Value::Null, 0);
        while map.next_key_seed(InPlace(&mut key))?.is_some() {
            let name = key.as_str().unwrap_or_default();
            // Columns mostly come in table order.
            let column = Some(expected).filter(|&next| names.get(next).is_some_and(|known| known == name));
            let column = column.or_else(|| names.iter().position(|known| known.eq_ignore_ascii_case(name)));
            let column =
                column.ok_or_else(|| Error::custom(format_args!("the table has no stored column `{name}`")))?;
            if !row[column].is_null() {
                return Err(Error::custom(format_args!("column `{name}` is given twice")));
            }
            let read = map.next_value_seed(InPlace(&mut row[column]));
            read.map_err(|error| Error::custom(format_args!("column `{name}`: {error}")))?;
            expected = column + 1;
        }
        Ok(())
    }
}

/// Reads a value where it is to stay, since a `Value` is large to move.
struct InPlace<'p, 'de>(&'p mut Value<'de>);

impl<'de> DeserializeSeed<'de> for InPlace<'_, 'de> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        Value::deserialize_in_place(deserializer, self.0)
    }
}

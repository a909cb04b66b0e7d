//! `compare` of a compact index, tag by tag.

use pagespec::cdx::{Pad, Tag};
use pagespec::{Bytes, Likeness, PagedFile, Result, Value};
use serde::Deserialize;
use serde::de::value::{self, StrDeserializer};

use super::build::csv_columns;
use super::open::open;
use crate::input::Input;
use crate::message::usage;
use crate::request::compare::{Args, Sides};
use crate::text::{Record, RowInput};

/// The places of the cells in a record.
const TAG: usize = 0;
const RECORD: usize = 1;
const KEY: usize = 2;
const VALUE: usize = 3;

pub fn sides(input: &Input<'_>, args: &Args, rows: RowInput) -> Result<Vec<Sides>> {
    let (index, mut records) = (open(input)?, rows.records(csv_columns(), None)?);
    index.verify_length()?;
    let tags = match &args.tag {
        Some(name) => vec![index.tag(name)?],
        None => index.tags().collect::<Result<_>>()?,
    };
    let mut sides = Vec::new();
    for tag in &tags {
        let is_its = |record: &mut Record| match record[TAG].as_ref().filter(|name| !name.is_null()) {
            Some(name) => name.to_string().eq_ignore_ascii_case(tag.name()),
            None => tags.len() == 1,
        };
        sides.push(of_tag(input, tag, &Vec::from_iter(records.extract_if(.., is_its)))?);
    }
    if args.tag.is_none() && !records.is_empty() {
        let found = records.into_iter().map(|record| record.into_iter().flatten().collect()).collect();
        sides.push(Sides { part: Some("no tag of the file".into()), columns: Vec::new(), expected: Vec::new(), found });
    }
    Ok(sides)
}

/// It compares the keys if they are given, and the values if they are.
fn of_tag(input: &Input<'_>, tag: &Tag<'_>, records: &[Record]) -> Result<Sides> {
    let (part, pad) = (format!("tag {:?}", tag.name()), tag.definition().pad.map(Pad::byte));
    let (mut expected, mut knows_values) = (Vec::new(), true);
    for row in tag.rows() {
        let row = row?;
        let value = row.value()?.map(Value::into_owned);
        knows_values &= value.is_some();
        expected.push([Value::Null, row.record().0.into(), trimmed(row.key(), pad), value.unwrap_or_default()]);
    }
    let is_given =
        |place: usize| records.iter().any(|record| record[place].as_ref().is_some_and(|cell| !cell.is_null()));
    let (has_keys, has_values) = (is_given(KEY), is_given(VALUE));
    if !knows_values && has_values {
        let unknown =
            format!("{part}: the values are not known, as the keys are collated or no table tells their type");
        if !has_keys {
            return Err(usage(format_args!("{unknown}; give the keys")));
        }
        input.note(format_args!("{unknown}, so only the keys are compared"));
    }
    let wanted = [
        (RECORD, "record", true),
        (KEY, "key", has_keys || !knows_values),
        (VALUE, "value", knows_values && (has_values || !has_keys)),
    ];
    let wanted = || wanted.into_iter().filter(|&(.., is_wanted)| is_wanted);
    let cell = |record: &Record, place: usize| match record[place].clone().unwrap_or_default() {
        Value::Text(text) if place == KEY => Bytes::deserialize(StrDeserializer::<value::Error>::new(&text))
            .map_or(Value::Text(text), |key| trimmed(&key, pad)),
        // Spaces after text are the key's pad.
        Value::Text(text) => text.trim_end_matches(' ').to_owned().into(),
        other => other,
    };
    Ok(Sides {
        part: Some(part),
        columns: wanted().map(|(_, name, _)| (name.to_owned(), Likeness::Plain)).collect(),
        expected: expected.iter().map(|row| wanted().map(|(place, ..)| row[place].clone()).collect()).collect(),
        found: records.iter().map(|record| wanted().map(|(place, ..)| cell(record, place)).collect()).collect(),
    })
}

fn trimmed(key: &[u8], pad: Option<u8>) -> Value<'static> {
    key[..key.iter().rposition(|&byte| Some(byte) != pad).map_or(0, |last| last + 1)].to_vec().into()
}

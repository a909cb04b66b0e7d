//! `rows` of a compact index.

use std::ops::Bound;
use std::sync::Once;

use pagespec::cdx::layout::RecordNumber;
use pagespec::cdx::{KeyType, Rows, Tag, TagDefinition};
use pagespec::{Bytes, Result, Value};

use super::open::{GUESSED_CODE_PAGE, is_beyond_ascii, open, readable_tags, whole_pages};
use crate::input::Input;
use crate::lines::{Cells, Key};
use crate::message::usage;
use crate::request::rows;

const COLUMNS: [&str; 4] = ["tag", "record", "key", "value"];

pub fn rows(input: &Input<'_>, args: &rows::Args, printer: &rows::Printer<'_>) -> Result<()> {
    let (index, formatter, undecodable) = (open(input)?, EntryFormatter::new(), Once::new());
    let guessed = index.code_page().is_none().then(Once::new);
    let tags = match &args.tag {
        Some(name) => vec![index.tag(name)?],
        None => readable_tags(&index, input).collect(),
    };
    let tags = match &args.key_type {
        Some(key_type) => with_key_type(tags, key_type.parse()?)?,
        None => tags,
    };
    let runs = tags.iter().map(|tag| selected_rows(tag, input, args)).collect::<Result<Vec<_>>>()?;
    let is_weighed = |tag: &Tag<'_>| {
        tag.definition().collation.is_some() && tag.definition().key_type.is_none_or(|known| known == KeyType::Text)
    };
    let seeks_text = [&args.from, &args.to].into_iter().flatten().any(|key| !key.starts_with("0x"));
    if index.code_page().is_none() && seeks_text && tags.iter().any(is_weighed) {
        input.note(
            "no code page is marked, so the weights of Windows-1252 are a guess; if it is wrong, give --code-page",
        );
    }
    printer.header(COLUMNS)?;
    for (tag, runs) in tags.iter().zip(runs) {
        printer.print(runs, |row, cells| {
            let value = row.value().unwrap_or_else(|error| {
                undecodable.call_once(|| input.note(format_args!("some keys are given without a value: {error}")));
                None
            });
            if let Some(guessed) = guessed.as_ref().filter(|_| value.as_ref().is_some_and(is_beyond_ascii)) {
                guessed.call_once(|| input.note(GUESSED_CODE_PAGE));
            }
            let value = value.or(printer.is_csv().then_some(Value::Null));
            formatter.format(cells, tag.name(), row.record(), row.key(), value)
        })?;
    }
    whole_pages(&index, input);
    Ok(())
}

/// One tag must take the type. Of several, those take it whose own type is unknown and whose keys allow it.
fn with_key_type<'a>(tags: Vec<Tag<'a>>, key_type: KeyType) -> Result<Vec<Tag<'a>>> {
    if let [only] = &tags[..] {
        return Ok(vec![only.clone().with_key_type(key_type).map_err(|error| usage(error.message()))?]);
    }
    let offer = |tag: Tag<'a>| {
        let &TagDefinition { key_type: known, pad, .. } = tag.definition();
        let agrees = |typed: &Tag<'_>| known.is_none() && pad.is_none_or(|pad| typed.definition().pad == Some(pad));
        tag.clone().with_key_type(key_type).ok().filter(agrees).unwrap_or(tag)
    };
    Ok(tags.into_iter().map(offer).collect())
}

type Runs<'a> = Box<dyn Iterator<Item = Rows<'a>> + Send + 'a>;

fn selected_rows<'a>(tag: &'a Tag<'a>, input: &Input<'_>, args: &rows::Args) -> Result<Runs<'a>> {
    let key = |text: &str| match text.starts_with("0x") {
        true => serde_json::from_value(text.into()).map(|bytes: Bytes| bytes.to_vec().into()).map_err(usage),
        false if tag.definition().nullable && text.eq_ignore_ascii_case("null") => Ok(Value::Null),
        false => Ok(Value::from(text.to_owned())),
    };
    Ok(match args.bounds(key)? {
        Some(bounds) => {
            let guess = [&bounds.0, &bounds.1].into_iter().find_map(|bound| match bound {
                Bound::Included(key) | Bound::Excluded(key) => tag.guessed_type(key.clone()),
                Bound::Unbounded => None,
            });
            let rows = tag.range::<Value<'_>>(bounds).map_err(|error| usage(error.message()))?;
            if let Some(guess) = guess {
                input.note(format_args!(
                    "tag {:?}: the keys are guessed to be {guess}; if not, give --key-type",
                    tag.name()
                ));
            }
            Box::new([rows].into_iter())
        }
        None => Box::new(tag.parts()?.into_iter().map(|part| tag.rows_in(&part))),
    })
}

pub struct EntryFormatter([Key; 4]);

impl EntryFormatter {
    pub fn new() -> Self {
        Self(COLUMNS.map(Key::new))
    }

    #[inline]
    pub fn format(
        &self,
        cells: &mut Cells<'_>,
        tag: &str,
        record: RecordNumber,
        key: &[u8],
        value: Option<Value<'_>>,
    ) -> Result<()> {
        let Self([tag_column, record_column, key_column, value_column]) = self;
        cells.value(tag_column, &tag.into());
        cells.value(record_column, &record.0.into());
        cells.value(key_column, &key.into());
        if let Some(value) = &value {
            cells.value(value_column, value);
        }
        Ok(())
    }
}

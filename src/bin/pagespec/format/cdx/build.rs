//! `build cdx`: from entries, or from a table.

use std::borrow::Cow;
use std::fs::File;
use std::path::Path;

use pagespec::cdx::layout::RecordNumber;
use pagespec::cdx::{self, BuildOptions, Builder, Dbf, Index, Indexer, KeyType, Pad, TagDefinition};
use pagespec::{Bytes, Error, ErrorKind, Result, Value};
use serde::Deserialize;

use super::open::open_table;
use super::schema::{self, Whole};
use crate::input::open_regular;
use crate::lines::Key;
use crate::message::{note, usage};
use crate::request::build::Args;
use crate::text::{Chunks, Column, Kind, RowInput, parse_json};

/// Whether the input is a table, by its name or else by its content. A pipe is never one, and is not opened.
pub fn is_table(path: &Path) -> bool {
    let is_named = |extension: &str| path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension));
    is_named("dbf") || is_named("dbc") || open_regular(path).is_ok_and(|file| Dbf::new(file).is_ok())
}

pub fn from_table(args: &Args, output: &mut File) -> Result<()> {
    let table = open_table(&args.rows, args.code_page)?;
    let indexer = args.skip_tag.iter().fold(Indexer::new(&table), |indexer, tag| indexer.without(tag));
    let mut old = None;
    let (tags, options) = schema(args, |index| indexer.schema_of(old.insert(index)))?;
    let builder = match &old {
        Some(old) => indexer.build_like(old, tags, &options, output),
        None => indexer.build(tags, &options, output),
    };
    let builder = builder.map_err(|error| match error.kind() {
        ErrorKind::Unsupported => {
            let advice = if table.code_page().is_none() {
                "leave a tag out with --skip-tag, or if the code page is lacking, give --code-page"
            } else {
                "leave a tag out with --skip-tag"
            };
            Error::new(error.kind(), format_args!("{error}; {advice}")).context(args.rows.display())
        }
        _ => error,
    })?;
    finish(builder, args)
}

pub fn from_entries(args: &Args, rows: RowInput, output: &mut File) -> Result<()> {
    if !args.skip_tag.is_empty() {
        return Err(usage("--skip-tag applies only to building from a table"));
    }
    let (mut tags, options) = schema(args, |old| {
        let old = old.with_dbf_beside(&args.schema);
        if let Some(code_page) = args.code_page { old.with_code_page(code_page)?.schema() } else { old.schema() }
    })?;
    tags.iter_mut().for_each(|tag| tag.code_page = args.code_page.unwrap_or(tag.code_page));
    let mut builder = Builder::new(output, tags.clone(), &options)?;
    chunks(rows)?.for_each_line(|line| parse_json::<Entry<'_>>(line)?.push(&tags, &mut builder))?;
    finish(builder, args)
}

pub fn csv_columns() -> Vec<Column> {
    vec![
        Column::new("tag", Kind::Text, false).optional(),
        Column::new("record", Kind::Integer, false),
        Column::new("key", Kind::Text, true).optional(),
        Column::new("value", Kind::Text, true).optional(),
    ]
}

/// In CSV an empty `value` is NULL only where no `key` says otherwise: `rows` also leaves it empty if it is unknown.
fn chunks(rows: RowInput) -> Result<Chunks> {
    let columns = csv_columns();
    let keys: Vec<Key> = columns.iter().map(|column| Key::new(&column.name)).collect();
    rows.chunks(columns, move |row, cells| {
        let has_key = row[2].as_ref().is_some_and(|key| !key.is_null());
        for (key, value) in keys.iter().zip(row) {
            value.iter().filter(|value| !(has_key && value.is_null())).for_each(|value| cells.value(key, value));
        }
    })
}

/// The tags and options of `--schema`, which is an index or JSON.
fn schema(
    args: &Args,
    of_index: impl FnOnce(Index) -> Result<(Vec<TagDefinition>, BuildOptions)>,
) -> Result<(Vec<TagDefinition>, BuildOptions)> {
    let (tags, mut options) = match open_regular(&args.schema).ok().filter(cdx::recognizes) {
        Some(file) => Index::new(file).and_then(of_index).map_err(|error| error.context(args.schema.display()))?,
        None => schema::read(&args.schema)?,
    };
    options.page_size = args.page_size.unwrap_or(options.page_size);
    Ok((tags, options))
}

fn finish(builder: Builder<&mut File>, args: &Args) -> Result<()> {
    let warnings = builder.warnings();
    builder.finish()?;
    warnings.into_iter().for_each(|warning| note(Some(&args.output), warning));
    Ok(())
}

/// A line of `rows`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an entry as an object")]
struct Entry<'a> {
    #[serde(borrow, default)]
    tag: Cow<'a, str>,
    record: Whole<u32>,
    #[serde(borrow, default)]
    key: Value<'a>,
    #[serde(borrow, default, deserialize_with = "even_if_null")]
    value: Option<Value<'a>>,
}

fn even_if_null<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Option<Value<'de>>, D::Error> {
    Value::deserialize(deserializer).map(Some)
}

impl Entry<'_> {
    /// The key's bytes are used if they are there, since they are exact.
    fn push(self, tags: &[TagDefinition], builder: &mut Builder<&mut File>) -> Result<()> {
        let (tag, record) = (&*self.tag, RecordNumber(self.record.0));
        match (self.key_bytes(tags)?, self.value) {
            (Some(key), None) => builder.push_key(tag, record, &key),
            (Some(key), Some(value)) => builder.push_checked(tag, record, &key, value),
            (None, Some(value)) => builder.push(tag, record, value),
            (None, None) => Err(Error::new(ErrorKind::Value, "expected a key or a value, found neither")),
        }
    }

    /// A key is hex, or text that stands for its own bytes if the tag's keys can be text.
    fn key_bytes(&self, tags: &[TagDefinition]) -> Result<Option<Bytes>> {
        let can_be_text = |tag: &TagDefinition| match tag.key_type {
            Some(KeyType::Text) => tag.collation.is_none(),
            Some(key_type) => key_type == KeyType::Logical,
            None => tag.pad != Some(Pad::Zero),
        };
        let takes_text = || tags.iter().find(|tag| tag.name.eq_ignore_ascii_case(&self.tag)).is_none_or(can_be_text);
        match &self.key {
            Value::Null => Ok(None),
            Value::Text(text) if text.starts_with("0x") || takes_text() => {
                let text = serde::de::value::StrDeserializer::<serde::de::value::Error>::new(text);
                Bytes::deserialize(text).map(Some).map_err(|error| Error::new(ErrorKind::Value, error).context("key"))
            }
            other => {
                let found = serde_json::to_string(other).unwrap_or_default();
                let message =
                    format_args!("expected the key's bytes as 0x and hex, found {found}: give that as the value");
                Err(Error::new(ErrorKind::Value, message).context(format_args!("tag {:?}", self.tag)))
            }
        }
    }
}

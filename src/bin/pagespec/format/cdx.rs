//! The commands on a FoxPro compact index.

use std::borrow::Cow;
use std::fs::File;
use std::ops::Bound;
use std::sync::Once;

use pagespec::arbitrary::Unstructured;
use pagespec::cdx::generate::{Config, Damaged, Valid};
use pagespec::cdx::layout::RecordNumber;
use pagespec::cdx::{self, BuildOptions, Builder, Index, KeyType, Pad, Rows, Tag, TagDefinition};
use pagespec::{Bytes, Error, ErrorKind, PagedFile, Result, Value};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::Format;
use crate::command::{build, generate, rows};
use crate::input::Input;
use crate::lines::{Cells, Key, Lines};
use crate::message::usage;
use crate::text::{JsonLines, bad_json, parse_json, read_text};

const COLUMNS: [&str; 4] = ["tag", "record", "key", "value"];
const MACHINE: &str = "MACHINE";

pub struct Cdx;

impl Format for Cdx {
    type File = Index;

    const EXTENSIONS: &[&str] = &["cdx", "dcx", "idx"];
    const OPTIONS: &[&str] = &["--tag", "--key-type"];

    fn recognizes(file: &File) -> bool {
        cdx::recognizes(file)
    }

    fn open(input: &Input<'_>) -> Result<Index> {
        let index = match input.options.page_size {
            Some(page_size) => Index::with_page_size(input.file()?, page_size),
            None => Index::new(input.file()?),
        };
        Ok(index?.with_dbf_beside(input.path))
    }

    fn info(input: &Input<'_>) -> Result<serde_json::Value> {
        let index = Self::open(input)?;
        let tags: Vec<_> = readable_tags(&index, input).collect();
        let mut headers: Vec<_> = tags.iter().map(Tag::header_page).collect();
        headers.sort_unstable();
        let describe = |tag: &Tag<'_>| {
            let number = Some(headers.partition_point(|&page| page <= tag.header_page()));
            let entries = tag.entry_count().inspect_err(|error| input.lost(error)).ok();
            TagFacts { number, entries, depth: tag.depth().ok(), ..TagFacts::of(tag.definition()) }
        };
        let tags: Vec<_> = tags.iter().map(describe).collect();
        whole_pages(&index, input);
        Ok(json!({
            "dialect": if index.header().is_harbours() { "Harbour" } else { "FoxPro" },
            "compound": index.is_compound(),
            "page_size": index.page_size(),
            "pages": index.page_count(),
            "tags": tags,
        }))
    }

    fn rows(input: &Input<'_>, args: &rows::Args, printer: &rows::Printer<'_>) -> Result<()> {
        let (index, speller, undecodable) = (Self::open(input)?, Speller::new(), Once::new());
        let tags = match &args.tag {
            Some(name) => vec![index.tag(name)?],
            None => readable_tags(&index, input).collect(),
        };
        let tags = match &args.key_type {
            Some(key_type) => with_key_type(tags, key_type.parse()?)?,
            None => tags,
        };
        let runs = tags.iter().map(|tag| selected_rows(tag, input, args)).collect::<Result<Vec<_>>>()?;
        printer.header(COLUMNS)?;
        for (tag, runs) in tags.iter().zip(runs) {
            printer.print(runs, |row, cells| {
                let value = row.value().unwrap_or_else(|error| {
                    undecodable.call_once(|| input.note(format_args!("some keys are given without a value: {error}")));
                    None
                });
                let value = value.or(printer.is_csv().then_some(Value::Null));
                speller.spell(cells, tag.name(), row.record(), row.key(), value)
            })?;
        }
        whole_pages(&index, input);
        Ok(())
    }

    fn build(args: &build::Args, rows: JsonLines, output: &mut File) -> Result<()> {
        let schema = serde_json::from_str::<Schema>(&read_text(&args.schema)?);
        let mut schema = schema.map_err(|error| {
            usage(bad_json(&error).message())
                .context("expected the output of `info --json`")
                .context(args.schema.display())
        })?;
        schema.tags.sort_by_key(|tag| tag.number.unwrap_or(usize::MAX));
        let tags = schema.tags.into_iter().map(TagFacts::into_definition).collect::<Result<Vec<_>>>()?;
        let mut options = BuildOptions::default();
        options.page_size = args.page_size.unwrap_or(options.page_size);

        let mut builder = Builder::new(output, tags, &options)?;
        rows.for_each_line(|line| match parse_json(line)? {
            Entry { tag, record, key: Some(key), .. } => builder.push_key(&tag, record, &key),
            Entry { tag, record, value: Some(value), .. } => builder.push(&tag, record, value),
            _ => Err(Error::new(ErrorKind::Value, "expected a key or a value, found neither")),
        })?;
        builder.finish().map(drop)
    }

    fn generate(args: &generate::Args, u: &mut Unstructured<'_>) -> Result<Vec<(&'static str, Vec<u8>)>> {
        let mut config = if args.all_forms { Config::all() } else { Config::default() };
        if let Some(page_size) = args.page_size {
            let mut options = BuildOptions::default();
            (options.page_size, config.page_sizes) = (page_size, vec![page_size]);
            Builder::new(Vec::new(), [], &options)?;
        }
        if args.damage {
            let Damaged { bytes, damage, .. } = Damaged::generate(&config, u).map_err(usage)?;
            return Ok(vec![("cdx", bytes), ("cdx.damage.json", generate::damage_json(damage))]);
        }
        let (valid, speller, mut lines) =
            (Valid::generate(&config, u).map_err(usage)?, Speller::new(), Lines::default());
        for tag in &valid.tags {
            for entry in &tag.entries {
                // With no table beside the file, `rows` knows the type of no keys but a bitmap's.
                let value = entry.value.clone().filter(|_| tag.definition.bitmap);
                lines.row(|cells| speller.spell(cells, &tag.definition.name, entry.record, &entry.key, value))?;
            }
        }
        Ok(vec![("cdx", valid.bytes), ("cdx.rows.jsonl", lines.bytes)])
    }
}

fn readable_tags<'a>(index: &'a Index, input: &Input<'_>) -> impl Iterator<Item = Tag<'a>> {
    index.tags().filter_map(|tag| tag.inspect_err(|error| input.lost(error)).ok())
}

/// A cut that loses no node of any tag is still a cut. The others are met on the way.
fn whole_pages(index: &Index, input: &Input<'_>) {
    if !index.size().is_multiple_of(index.page_size() as u64) {
        index.verify_length().unwrap_or_else(|error| input.lost(&error));
    }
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

struct Speller([Key; 4]);

impl Speller {
    fn new() -> Self {
        Self(COLUMNS.map(Key::new))
    }

    #[inline]
    fn spell(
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

/// A line of `rows`. The key's bytes are used if they are there, since they are exact.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry<'a> {
    #[serde(borrow, default)]
    tag: Cow<'a, str>,
    record: RecordNumber,
    key: Option<Bytes>,
    #[serde(borrow, default, deserialize_with = "even_if_null")]
    value: Option<Value<'a>>,
}

fn even_if_null<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Option<Value<'de>>, D::Error> {
    Value::deserialize(deserializer).map(Some)
}

#[derive(Deserialize)]
struct Schema {
    tags: Vec<TagFacts>,
}

/// A tag as `info` prints it and `build` reads it.
#[derive(Serialize, Deserialize)]
struct TagFacts {
    name: String,
    /// The rank of its header in the file, from 1, by which engines know it.
    number: Option<usize>,
    key_expression: String,
    for_expression: Option<String>,
    key_length: u16,
    #[serde(default)]
    unique: bool,
    #[serde(default)]
    candidate: bool,
    #[serde(default)]
    nullable: bool,
    #[serde(default)]
    descending: bool,
    #[serde(default)]
    bitmap: bool,
    #[serde(default)]
    partial: bool,
    #[serde(default)]
    custom: bool,
    collation: Option<String>,
    #[serde(default)]
    pad: PadName,
    key_type: Option<String>,
    code_page: Option<u16>,
    depth: Option<usize>,
    entries: Option<u64>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum PadName {
    Space,
    Zero,
    #[default]
    Unknown,
}

impl TagFacts {
    fn of(tag: &TagDefinition) -> Self {
        let TagDefinition { key_length, unique, candidate, nullable, descending, bitmap, partial, custom, .. } = *tag;
        Self {
            name: tag.name.clone(),
            number: None,
            key_expression: tag.key_expression.clone(),
            for_expression: tag.for_expression.clone(),
            key_length,
            unique,
            candidate,
            nullable,
            descending,
            bitmap,
            partial,
            custom,
            collation: Some(tag.collation.as_deref().unwrap_or(MACHINE).to_owned()),
            pad: match tag.pad {
                Some(Pad::Space) => PadName::Space,
                Some(Pad::Zero) => PadName::Zero,
                None => PadName::Unknown,
            },
            key_type: tag.key_type.map(|key_type| key_type.to_string()),
            code_page: Some(tag.code_page),
            depth: None,
            entries: None,
        }
    }

    fn into_definition(self) -> Result<TagDefinition> {
        let mut tag = TagDefinition::new(self.name, self.key_expression, self.key_length);
        tag.for_expression = self.for_expression;
        (tag.unique, tag.candidate, tag.nullable) = (self.unique, self.candidate, self.nullable);
        (tag.descending, tag.bitmap, tag.partial, tag.custom) =
            (self.descending, self.bitmap, self.partial, self.custom);
        tag.collation = self.collation.filter(|name| !name.is_empty() && !name.eq_ignore_ascii_case(MACHINE));
        tag.pad = match self.pad {
            PadName::Space => Some(Pad::Space),
            PadName::Zero => Some(Pad::Zero),
            PadName::Unknown => None,
        };
        tag.key_type = self.key_type.as_deref().map(str::parse).transpose()?;
        tag.code_page = self.code_page.unwrap_or(tag.code_page);
        Ok(tag)
    }
}

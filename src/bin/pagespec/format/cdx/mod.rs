//! The commands on a FoxPro compact index.

pub mod build;
mod schema;

use std::fs::File;
use std::ops::Bound;
use std::path::Path;
use std::sync::Once;

use pagespec::arbitrary::Unstructured;
use pagespec::cdx::generate::{Config, Damaged, Valid};
use pagespec::cdx::layout::RecordNumber;
use pagespec::cdx::{self, BuildOptions, Builder, Dbf, Index, Indexer, KeyType, Row, Rows, Tag, TagDefinition};
use pagespec::{Bytes, PagedFile, Report, Result, Value};
use serde_json::json;

use self::schema::{HARBOUR, TagFacts};
use super::{Format, has_extension};
use crate::input::{Input, open_regular};
use crate::lines::{Cells, Key, Lines};
use crate::message::{note, usage};
use crate::request::{self, generate, rows};
use crate::text::RowInput;

const COLUMNS: [&str; 4] = ["tag", "record", "key", "value"];
const GUESSED_CODE_PAGE: &str =
    "no code page is marked, so Windows-1252 is a guess for the text beyond ASCII; if it is wrong, give --code-page";

pub struct Cdx;

impl Format for Cdx {
    type File = Index;

    const EXTENSIONS: &[&str] = &["cdx", "dcx", "idx"];
    const OPTIONS: &[&str] = &["--tag", "--key-type", "--dbf", "--code-page", "--skip-tag"];

    fn recognizes(file: &File) -> bool {
        cdx::recognizes(file)
    }

    /// Many other programs call a file `.idx`.
    fn is_data_file(path: &Path) -> bool {
        has_extension(path, &["cdx", "dcx"])
            || has_extension(path, &["idx"]) && File::open(path).is_ok_and(|file| Self::recognizes(&file))
    }

    fn open(input: &Input<'_>) -> Result<Index> {
        let index = match input.options.page_size {
            Some(page_size) => Index::with_page_size(input.file()?, page_size),
            None => Index::new(input.file()?),
        };
        let index = match &input.options.dbf {
            Some(path) => {
                let index = index?;
                open_regular(path)
                    .and_then(|table| index.with_dbf(&table))
                    .map_err(|error| error.context(path.display()))?
            }
            None => index?.with_dbf_beside(input.path),
        };
        if let Some(code_page) = input.options.code_page { index.with_code_page(code_page) } else { Ok(index) }
    }

    fn info(input: &Input<'_>) -> Result<serde_json::Value> {
        let index = Self::open(input)?;
        let tags: Vec<_> = readable_tags(&index, input).collect();
        let mut headers: Vec<_> = tags.iter().map(Tag::header_page).collect();
        headers.sort_unstable();
        let describe = |tag: &Tag<'_>| {
            let number = headers.partition_point(|&page| page <= tag.header_page());
            let entries = tag.entry_count().inspect_err(|error| input.lost(error)).ok();
            TagFacts::of(tag, number, entries)
        };
        if index.code_page().is_none() && tags.iter().any(has_text_beyond_ascii) {
            input.note(GUESSED_CODE_PAGE);
        }
        let tags: Vec<_> = tags.iter().map(describe).collect();
        whole_pages(&index, input);
        Ok(json!({
            "dialect": if index.header().is_harbours() { HARBOUR } else { "FoxPro" },
            "compound": index.is_compound(),
            "compact": index.is_compact(),
            "page_size": index.page_size(),
            "pages": index.page_count(),
            "tags": tags,
        }))
    }

    fn rows(input: &Input<'_>, args: &rows::Args, printer: &rows::Printer<'_>) -> Result<()> {
        let (index, speller, undecodable) = (Self::open(input)?, Speller::new(), Once::new());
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
                speller.spell(cells, tag.name(), row.record(), row.key(), value)
            })?;
        }
        whole_pages(&index, input);
        Ok(())
    }

    fn report(input: &Input<'_>) -> Result<Report> {
        let index = Self::open(input)?;
        let Some(path) = &input.options.dbf else { return index.check() };
        Indexer::new(&open_table(path, input.options.code_page)?).check(&index)
    }

    fn build(args: &request::build::Args, rows: RowInput, output: &mut File) -> Result<()> {
        build::from_entries(args, rows, output)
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

/// Opens a table whose records are to be read.
pub fn open_table(path: &Path, code_page: Option<u16>) -> Result<Dbf> {
    let table = open_regular(path).and_then(Dbf::new).map_err(|error| error.context(path.display()))?;
    if let more @ 1.. = table.uncounted_records()? {
        let count = table.record_count();
        note(Some(path), format_args!("the header counts {count} records; the {more} after those are not read"));
    }
    let table = if let Some(code_page) = code_page { table.with_code_page(code_page)? } else { table };
    Ok(table.with_container_beside(path))
}

fn is_beyond_ascii(value: &Value<'_>) -> bool {
    value.as_str().is_some_and(|text| !text.is_ascii())
}

fn has_text_beyond_ascii(tag: &Tag<'_>) -> bool {
    let TagDefinition { name, key_expression, for_expression, key_type, .. } = tag.definition();
    let shows = |row: Row| row.value().is_ok_and(|value| value.as_ref().is_some_and(is_beyond_ascii));
    [name, key_expression].into_iter().chain(for_expression).any(|text| !text.is_ascii())
        || *key_type == Some(KeyType::Text) && tag.rows().flatten().any(shows)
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

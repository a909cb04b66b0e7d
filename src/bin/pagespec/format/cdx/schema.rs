//! The tags of a compact index as JSON: what `info` prints, and `build` reads.

use std::path::Path;

use pagespec::Result;
use pagespec::cdx::{BuildOptions, Pad, Tag, TagDefinition};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};

use crate::message::usage;
use crate::text::{bad_json, read_text};

pub const HARBOUR: &str = "Harbour";
const MACHINE: &str = "MACHINE";

/// The tags in the order of their numbers, and what the JSON says of the file.
pub fn read(path: &Path) -> Result<(Vec<TagDefinition>, BuildOptions)> {
    let in_schema = |error: pagespec::Error| {
        usage(error.message()).context("expected an index, or the output of `info --json`").context(path.display())
    };
    let mut schema: Schema = serde_json::from_str(&read_text(path)?).map_err(|error| in_schema(bad_json(&error)))?;
    schema.tags.sort_by_key(|tag| tag.number.map_or(usize::MAX, |number| number.0));
    let mut options = BuildOptions::default();
    options.non_compact = schema.compact == Some(false);
    options.harbour_mark =
        schema.dialect.as_deref() == Some(HARBOUR) && !schema.tags.iter().any(|tag| tag.nullable || tag.candidate);
    let tags = schema.tags.into_iter().map(TagFacts::into_definition).collect::<Result<_>>();
    Ok((tags.map_err(in_schema)?, options))
}

#[derive(Deserialize)]
#[serde(expecting = "an object with a list of tags")]
struct Schema {
    dialect: Option<String>,
    compact: Option<bool>,
    tags: Vec<TagFacts>,
}

/// A number whose error does not name its Rust type.
#[derive(Clone, Copy, Serialize)]
pub struct Whole<T>(pub T);

impl<'de, T: TryFrom<u64>> Deserialize<'de> for Whole<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (json, most) = (serde_json::Value::deserialize(deserializer)?, u64::MAX >> (64 - 8 * size_of::<T>()));
        let number =
            json.as_u64().or_else(|| json.to_string().trim_matches('"').trim().trim_end_matches(".0").parse().ok());
        let number = number.and_then(|number| number.try_into().ok()).map(Self);
        number.ok_or_else(|| Error::custom(format_args!("expected a whole number up to {most}, found {json}")))
    }
}

/// A tag as `info` prints it and `build` reads it.
#[derive(Serialize, Deserialize)]
#[serde(expecting = "a tag as an object")]
pub struct TagFacts {
    name: String,
    /// The rank of its header in the file, from 1, by which engines know it.
    number: Option<Whole<usize>>,
    key_expression: String,
    for_expression: Option<String>,
    key_length: Whole<u16>,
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
    #[serde(default)]
    ignore_case: bool,
    collation: Option<String>,
    #[serde(default)]
    national_order: bool,
    #[serde(default)]
    pad: PadName,
    key_type: Option<String>,
    code_page: Option<Whole<u16>>,
    #[serde(skip_deserializing)]
    depth: Option<usize>,
    #[serde(skip_deserializing)]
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
    pub fn of(opened: &Tag<'_>, number: usize, entries: Option<u64>) -> Self {
        let tag = opened.definition();
        let TagDefinition { unique, candidate, nullable, descending, bitmap, partial, custom, ignore_case, .. } = *tag;
        Self {
            name: tag.name.clone(),
            number: Some(Whole(number)),
            key_expression: tag.key_expression.clone(),
            for_expression: tag.for_expression.clone(),
            key_length: Whole(tag.key_length),
            unique,
            candidate,
            nullable,
            descending,
            bitmap,
            partial,
            custom,
            ignore_case,
            national_order: opened.has_national_order(),
            collation: Some(tag.collation.as_deref().unwrap_or(MACHINE).to_owned()),
            pad: match tag.pad {
                Some(Pad::Space) => PadName::Space,
                Some(Pad::Zero) => PadName::Zero,
                None => PadName::Unknown,
            },
            key_type: tag.key_type.map(|key_type| key_type.to_string()),
            code_page: Some(Whole(tag.code_page)),
            depth: opened.depth().ok(),
            entries,
        }
    }

    fn into_definition(self) -> Result<TagDefinition> {
        let mut tag = TagDefinition::new(self.name, self.key_expression, self.key_length.0);
        (tag.ignore_case, tag.national_order) = (self.ignore_case, self.national_order);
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
        tag.code_page = self.code_page.map_or(tag.code_page, |page| page.0);
        Ok(tag)
    }
}

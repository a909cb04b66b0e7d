//! `info` of a compact index.

use pagespec::cdx::{KeyType, Row, Tag, TagDefinition};
use pagespec::{PagedFile, Result};
use serde_json::json;

use super::open::{GUESSED_CODE_PAGE, is_beyond_ascii, open, readable_tags, whole_pages};
use super::schema::{HARBOUR, TagFacts};
use crate::input::Input;

pub fn info(input: &Input<'_>) -> Result<serde_json::Value> {
    let index = open(input)?;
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

fn has_text_beyond_ascii(tag: &Tag<'_>) -> bool {
    let TagDefinition { name, key_expression, for_expression, key_type, .. } = tag.definition();
    let shows = |row: Row| row.value().is_ok_and(|value| value.as_ref().is_some_and(is_beyond_ascii));
    [name, key_expression].into_iter().chain(for_expression).any(|text| !text.is_ascii())
        || *key_type == Some(KeyType::Text) && tag.rows().flatten().any(shows)
}

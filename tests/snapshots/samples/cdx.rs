//! The compact index and its table.

use pagespec::cdx::layout::{Body, Content, LeafHeader, Packing, Page, RecordNumber};
use pagespec::cdx::{BuildOptions, Builder, Dbf, Index, TagDefinition};
use pagespec::{Describe, Explanation, PageModel, PageNumber, PagedFile, Value};

use crate::folder::{COMPOSED, Folder, Outcome};
use crate::support::files::sample;

/// A page with its first three entries, which show the pattern.
fn shown(page: &Page) -> Outcome<Explanation> {
    if let Some(note) = page.note() {
        return Err(note.into());
    }
    let entry = |path: &str| {
        path.strip_prefix("entries[").or(path.strip_prefix("texts["))?.split(']').next()?.parse::<u32>().ok()
    };
    let mut explanation = page.explain()?;
    explanation.labels.retain(|label| label.structure.is_some() && entry(&label.path).is_none_or(|entry| entry < 3));
    Ok(explanation)
}

#[test]
fn the_samples_hold_these_pages() {
    let mut folder = Folder::new("cdx");
    for (name, file, number) in [
        ("file_header", "lowbytes.cdx", 0),
        ("file_header_page_numbers", "largefile.cdx", 0),
        ("file_header_free_list", "dropped.cdx", 0),
        ("tag_header", "lowbytes.cdx", 3),
        ("tag_header_unique_descending_for", "options.cdx", 77),
        ("tag_header_custom", "options.cdx", 90),
        ("directory_leaf", "lowbytes.cdx", 2),
        ("leaf_root", "lowbytes.cdx", 5),
        ("leaf_empty", "options.cdx", 89),
        ("leaf_numeric", "types.cdx", 30),
        ("interior", "types.cdx", 7),
        ("interior_page_numbers", "largefile.cdx", 7),
        ("free_node", "dropped.cdx", 13),
        ("non_compact_header", "uncompressed.idx", 0),
        ("non_compact_leaf", "uncompressed.idx", 1),
    ] {
        let page = || shown(&Index::open(sample("cdx", file))?.page(PageNumber(number))?);
        folder.snapshot(name, &format!("{file}, page {number}"), page);
    }
}

#[test]
fn a_table_has_this_header_and_such_records() {
    let (mut folder, file) = (Folder::new("cdx"), "cases/nulls.dbf");
    folder.snapshot("dbf_header", file, || {
        let mut header = Dbf::open(sample("cdx", file))?.header().explain()?;
        header.labels.retain(|label| !label.path.starts_with("fields") || label.path.starts_with("fields[0]"));
        Ok(header)
    });
    folder.snapshot("dbf_record", file, || Ok(Dbf::open(sample("cdx", file))?.record(RecordNumber(2))?.explain()?));
}

/// A page of a new file of one tag, in which record 1 has the first value, and so on.
fn built_page(tag: TagDefinition, values: &[Value<'_>], page_size: usize, number: u32) -> Outcome<Page> {
    let (name, mut options) = (tag.name.clone(), BuildOptions::default());
    options.page_size = page_size;
    let mut builder = Builder::new(Vec::new(), [tag], &options)?;
    for (record, value) in (1..).zip(values) {
        builder.push(&name, RecordNumber(record), value.clone())?;
    }
    Ok(Index::new(builder.finish()?)?.page(PageNumber(number))?)
}

#[test]
fn the_pages_that_no_sample_has_are_these() {
    let (mut folder, tag) = (Folder::new("cdx"), |key_length| TagDefinition::new("T", "field", key_length));
    folder.snapshot("tag_header_nullable_candidate_collated", COMPOSED, || {
        let mut tag = tag(21);
        (tag.nullable, tag.candidate, tag.collation) = (true, true, Some("GENERAL".into()));
        shown(&built_page(tag, &[Value::Null], 512, 3)?)
    });
    folder.snapshot("single_index_header", COMPOSED, || {
        shown(&built_page(TagDefinition::new("", "name", 15), &["Rover".into()], 512, 0)?)
    });
    folder.snapshot("bitmap", COMPOSED, || {
        let mut tag = tag(1);
        tag.bitmap = true;
        shown(&built_page(tag, &[false, true, true, true].map(Value::from), 512, 5)?)
    });
    folder.snapshot("leaf_one_byte_entries", COMPOSED, || {
        let mut page = built_page(tag(1), &[true, false].map(Value::from), 512, 5)?;
        let Content::Node(node) = &mut page.content else { return Err("not a node".into()) };
        let Body::Leaf(leaf) = &mut node.body else { return Err("not a leaf".into()) };
        node.attributes.set_batch(true);
        leaf.header = LeafHeader::new(Packing::fitting(1, RecordNumber(2), 1), 484)?;
        shown(&page)
    });
    folder.snapshot("leaf_large_page_wide_counts", COMPOSED, || {
        shown(&built_page(tag(300), &["Rover".into()], 2048, 3)?)
    });
}
